"""The total-cost problem: its fields, joined to their checks and their solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.problem import Problem
from kofn.total_cost.checks import total_cost_faults
from kofn.total_cost.result import TotalCostResult
from kofn.total_cost.spec import TotalCostSpec


@dataclass(frozen=True, kw_only=True)
class TotalCost(Problem[TotalCostResult], TotalCostSpec):
    """The supplier, n and k that make build cost + launch cost + expected loss least.

    >>> from kofn import Supplier
    >>> pump = Supplier(name="pump", reliability=0.95, module_cost=1)
    >>> TotalCost(model=1, required=1, failure_loss=1000, suppliers=[pump]).solve().best.units
    3
    """

    kind: ClassVar[str] = "total_cost"

    def _faults(self) -> Iterable[Fault]:
        return total_cost_faults(self)

    def _solve(self, control: Control) -> TotalCostResult:
        from kofn.total_cost.solver import solve

        return solve(self, control)
