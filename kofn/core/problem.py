"""What every kind of problem and result has in common."""

import dataclasses
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from kofn.core.control import Control
from kofn.core.faults import Fault, InvalidProblem
from kofn.core.field_checks import field_faults
from kofn.version import VERSION


@dataclass(frozen=True, kw_only=True)
class Result:
    warnings: Sequence[str] = ()
    """What to know before relying on this answer."""
    solve_seconds: float = 0.0
    """Time spent in the solver."""
    version: str = VERSION
    """The release of kofn that gave this answer."""


ResultT = TypeVar("ResultT", bound=Result)


@dataclass(frozen=True, kw_only=True)
class Problem(ABC, Generic[ResultT]):
    """A question for kofn. Building an unsound one raises `InvalidProblem`."""

    kind: ClassVar[str]

    def __post_init__(self) -> None:
        if faults := field_faults(self) or faults_between_fields(self):
            raise InvalidProblem(faults)

    @abstractmethod
    def _faults(self) -> Iterable[Fault]:
        """Faults between fields, each of which is within its own limits. Must be cheap."""

    @abstractmethod
    def _solve(self, control: Control) -> ResultT: ...

    def solve(self, control: Control | None = None) -> ResultT:
        """The answer. Raises `Cancelled` or `OutOfTime` only if `control` brings that about."""
        started = time.perf_counter()
        result = self._solve(control or Control())
        return dataclasses.replace(result, solve_seconds=time.perf_counter() - started)


def faults_between_fields(problem: Problem[Any]) -> list[Fault]:
    """For a problem whose fields are each known to be within their limits."""
    return list(problem._faults())


class Split(NamedTuple):
    """How a problem divides: into `part_count` parts that all start from `shared`."""

    shared: bytes
    part_count: int


@dataclass(frozen=True, kw_only=True)
class SplitProblem(Problem[ResultT]):
    """A problem whose parts can be solved by different processes, in any order.

    The three steps are the service's interface, not the library's. What passes between them is
    stored, so it is bytes and never a pickle.
    """

    @abstractmethod
    def split(self, control: Control) -> Split:
        """Do the work that all parts share. A part should take about a second."""

    @abstractmethod
    def solve_part(self, shared: bytes, index: int, control: Control) -> bytes:
        """One part. The same arguments give the same bytes unless time runs out."""

    @abstractmethod
    def combine(self, shared: bytes, parts: Sequence[bytes | None], control: Control) -> ResultT:
        """The answer from the parts in order; None stands for one that there was no time for."""

    def _solve(self, control: Control) -> ResultT:
        shared, count = self.split(control.without_progress())
        parts: list[bytes | None] = [None] * count
        for index in range(count):
            if control.expired():
                break
            step = control.phase(index / count, (index + 1) / count)
            parts[index] = self.solve_part(shared, index, step)
        return self.combine(shared, parts, control.without_progress())
