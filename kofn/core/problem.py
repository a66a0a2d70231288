"""What every kind of problem and result has in common."""

import copy
import dataclasses
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar, get_type_hints

from kofn.core.control import Control
from kofn.core.declarations import rule_of
from kofn.core.faults import MOST_FAULTS, Fault, InvalidProblem
from kofn.core.records import dump
from kofn.core.rules import Refusal
from kofn.version import VERSION

_LONGEST_IN_A_REPR = 60


class _Answering:
    """Knows its problem, in a slot, since `vars` of a result are its fields and nothing else."""

    __slots__ = ("_problem",)

    def __getstate__(self) -> Any:
        return vars(self), getattr(self, "_problem", None)

    def __setstate__(self, state: Any) -> None:
        values, problem = state if isinstance(state, tuple) else (state, None)
        vars(self).update(values)
        object.__setattr__(self, "_problem", problem)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(_Answering):
    warnings: Sequence[str] = ()
    """What to know before relying on this answer."""
    solve_seconds: float = 0.0
    """Time spent in the solver."""
    version: str = VERSION
    """The release of kofn that gave this answer."""

    summary_of: ClassVar[Callable[[Any, Any], str]]
    """From the JSON of a problem and its result. `kofn` plugs in the reports, which lie above."""

    def __init_subclass__(cls) -> None:
        # Or `dataclass` would write one that lists every field.
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def to_dict(self) -> dict[str, Any]:
        """The result as the API gives it."""
        data: dict[str, Any] = dump(self)
        return data

    def __str__(self) -> str:
        """The summary that `kofn solve` prints."""
        problem = getattr(self, "_problem", None)
        return Result.summary_of(problem.to_dict(), self.to_dict()) if problem else repr(self)

    def __repr__(self) -> str:
        """One short line: the status, then the fields that are set."""
        names = sorted(vars(self), key=lambda name: (name != "status", name == "warnings"))
        values = ((name, vars(self)[name]) for name in names if name not in _NOT_IN_A_REPR)
        shown = (f"{name}={_briefly(value)}" for name, value in values if _is_set(value))
        return f"{type(self).__name__}({', '.join(shown)})"


_NOT_IN_A_REPR = ("solve_seconds", "version")


def _is_set(value: Any) -> bool:
    return value is not None and not (isinstance(value, dict | list | tuple) and not value)


def _briefly(value: Any) -> str:
    if isinstance(value, float):
        # A probability near 1 is all in its last digits.
        return repr(float(f"{value:.15g}" if 0.9999 < value < 1 else f"{value:.6g}"))
    if isinstance(value, list | tuple) and not (len(value) < 9 and type(value[0]) is int):
        return f"[{len(value)} {'entry' if len(value) == 1 else 'entries'}]"
    if dataclasses.is_dataclass(value):
        return f"{type(value).__name__}(…)"
    text = repr(value)
    return text if len(text) <= _LONGEST_IN_A_REPR else text[:_LONGEST_IN_A_REPR] + "…"


ResultT = TypeVar("ResultT", bound=Result)


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem(ABC, Generic[ResultT]):
    """A question for kofn. Building an unsound one raises `InvalidProblem`."""

    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # Or `dataclass` would write one that tells a list from a tuple.
        cls.__eq__ = Problem.__eq__  # type: ignore[method-assign]

    def __post_init__(self) -> None:
        # The kind itself, since a user's subclass may add fields of any type.
        declaring_type = next(base for base in type(self).__mro__ if "kind" in vars(base))
        try:
            vars(self).update(vars(rule_of(declaring_type).read_instance(self)))
        except Refusal as refusal:
            raise InvalidProblem(refusal.faults[:MOST_FAULTS]) from None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and dump(other) == dump(self)

    @classmethod
    def result_type(cls) -> type[Result]:
        answer_type: type[Result] = get_type_hints(getattr(cls, "combine", cls._solve))["return"]
        return answer_type

    @abstractmethod
    def _faults(self) -> Iterable[Fault]:
        """Faults between fields, each of which is within its own limits. Must be cheap."""

    def _doubts(self) -> Iterable[str]:
        """Those of a result's warnings that need no solving."""
        return ()

    @abstractmethod
    def _solve(self, control: Control) -> ResultT: ...

    def solve(self, control: Control | None = None) -> ResultT:
        """The answer. Raises `Cancelled` or `OutOfTime` only if `control` brings that about."""
        started, control = time.perf_counter(), control or Control()

        def finished(result: ResultT) -> ResultT:
            result = dataclasses.replace(result, solve_seconds=time.perf_counter() - started)
            object.__setattr__(result, "_problem", self)
            return result

        if show := control.on_design:
            control = copy.copy(control)
            control.on_design = lambda early: show(finished(early))
        return finished(self._solve(control))

    def to_dict(self) -> dict[str, Any]:
        """The problem as the API takes it."""
        data: dict[str, Any] = dump(self)
        return data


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
