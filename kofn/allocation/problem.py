"""The allocation problem: its fields, joined to their checks and their solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from kofn.allocation.checks import allocation_faults
from kofn.allocation.result import AllocationResult
from kofn.allocation.spec import AllocationSpec
from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Allocation(Problem[AllocationResult], AllocationSpec):
    """How many of which unit, where: the best within budgets, or the cheapest for a target."""

    kind: ClassVar[str] = "allocation"

    def _faults(self) -> Iterable[Fault]:
        return allocation_faults(self)

    def _doubts(self) -> Iterable[str]:
        from kofn.allocation.solver import doubts

        return doubts(self)

    def _solve(self, control: Control) -> AllocationResult:
        from kofn.allocation.solver import allocate

        return allocate(self, control)
