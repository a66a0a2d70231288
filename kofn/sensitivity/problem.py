"""The sensitivity problem."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, ClassVar

from kofn.allocation.problem import Allocation
from kofn.allocation.unit_count import counts_units, without_count
from kofn.core.control import Control
from kofn.core.faults import Fault, show
from kofn.core.limits import Length, Name, Probability, Range
from kofn.core.problem import Split, SplitProblem
from kofn.sensitivity import study
from kofn.sensitivity.allocation_subject import AllocationSubject
from kofn.sensitivity.result import SensitivityResult
from kofn.sensitivity.subject import Subject
from kofn.sensitivity.total_cost_subject import TotalCostSubject
from kofn.total_cost.problem import TotalCost

MOST_RUNS = 100_000


@dataclass(frozen=True, kw_only=True)
class Sensitivity(SplitProblem[SensitivityResult]):
    """Does the best design survive doubtful data? Solves a problem again under random data."""

    kind: ClassVar[str] = "sensitivity"

    problem: Allocation | TotalCost
    """With the data as given. Every run is solved by its `method`."""
    vary: Annotated[Mapping[Name, Probability], Length(1, 40)]
    """How far each input may be off, as a fraction: 0.2 is ±20%. A name is `failure_probability`,
    `failure_rate`, `mttr`, a resource, or a cost or loss of the problem."""
    runs: Annotated[int, Range(1, MOST_RUNS)] = 1000
    seed: Annotated[int, Range(0, 2**53)] = 0
    """The same seed gives the same figures, on any number of workers."""
    confidence: Annotated[float, Range(0, 1, open_low=True)] | None = None
    """Adds `robust`: the best design that keeps the target and budgets in this share of runs."""

    @cached_property
    def subject(self) -> Subject:
        if isinstance(self.problem, TotalCost):
            return TotalCostSubject(self.problem, self.vary)
        return AllocationSubject(self.problem, self.vary)

    def _faults(self) -> Iterable[Fault]:
        yield from (fault.under("vary") for fault in self.subject.faults())
        if self.confidence is not None and not self.subject.is_constrained:
            yield Fault(
                ("confidence",),
                f"confidence is {show(self.confidence)}, but the problem has no target or budget "
                "for a design to keep; remove it",
            )

    def split(self, control: Control) -> Split:
        return study.split(self, control)

    def solve_part(self, shared: bytes, index: int, control: Control) -> bytes:
        return study.solve_part(self, shared, index, control)

    def combine(
        self, shared: bytes, parts: Sequence[bytes | None], control: Control
    ) -> SensitivityResult:
        result = study.combine(self, shared, parts, control)
        counted = isinstance(self.problem, Allocation) and counts_units(self.problem)
        return without_count(result) if counted else result
