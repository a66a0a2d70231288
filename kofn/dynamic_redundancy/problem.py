"""The dynamic-redundancy problem: its fields, joined to their checks and their solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.problem import Problem
from kofn.dynamic_redundancy.checks import dynamic_redundancy_faults
from kofn.dynamic_redundancy.result import DynamicRedundancyResult
from kofn.dynamic_redundancy.spec import DynamicRedundancySpec


@dataclass(frozen=True, kw_only=True)
class DynamicRedundancy(Problem[DynamicRedundancyResult], DynamicRedundancySpec):
    """How many cold spares to switch on at each of a few moments, when one running unit suffices.

    >>> DynamicRedundancy(units=10, mtbf=1000, periods=[300, 500, 400]).solve().schedule
    [5, 3, 2]
    """

    kind: ClassVar[str] = "dynamic_redundancy"

    def _faults(self) -> Iterable[Fault]:
        return dynamic_redundancy_faults(self)

    def _solve(self, control: Control) -> DynamicRedundancyResult:
        from kofn.dynamic_redundancy.solver import solve

        return solve(self, control)
