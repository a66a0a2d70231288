"""The sensitivity study: the faults between its fields, and the way to its solver."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from kofn.core.control import Control
from kofn.core.faults import Fault, show
from kofn.core.problem import Split, SplitProblem
from kofn.sensitivity.inner.interface import InnerProblem
from kofn.sensitivity.result import SensitivityResult
from kofn.sensitivity.spec import SensitivitySpec
from kofn.total_cost.problem import TotalCost


@dataclass(frozen=True, kw_only=True)
class Sensitivity(SplitProblem[SensitivityResult], SensitivitySpec):
    """Does the best design survive doubtful data? Solves a problem again under random data."""

    kind: ClassVar[str] = "sensitivity"

    @cached_property
    def inner(self) -> InnerProblem:
        """`problem` as the runs see it. It is kept, since it holds what the parts can share."""
        from kofn.sensitivity.inner.allocation import InnerAllocation
        from kofn.sensitivity.inner.total_cost import InnerTotalCost

        if isinstance(self.problem, TotalCost):
            return InnerTotalCost(self.problem, self.vary)
        return InnerAllocation(self.problem, self.vary)

    def _faults(self) -> Iterable[Fault]:
        """Yield what `vary` and `confidence` ask that the inner problem cannot give."""
        for fault in self.inner.faults():
            yield fault.under("vary")
        if self.confidence is not None and not self.inner.is_constrained:
            yield Fault(
                ("confidence",),
                f"confidence is {show(self.confidence)}, but the problem has no target or budget "
                "for a design to keep; remove it",
            )

    def split(self, control: Control) -> Split:
        from kofn.sensitivity.solver import split

        return split(self, self.inner, control)

    def solve_part(self, shared: bytes, index: int, control: Control) -> bytes:
        from kofn.sensitivity.solver import solve_part

        return solve_part(self, self.inner, shared, index, control)

    def combine(
        self, shared: bytes, parts: Sequence[bytes | None], control: Control
    ) -> SensitivityResult:
        from kofn.sensitivity.solver import combine

        return combine(self, self.inner, shared, parts, control)
