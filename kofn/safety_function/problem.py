"""The safety function: its fields, joined to their checks and their solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.problem import Problem
from kofn.safety_function.checks import safety_function_faults
from kofn.safety_function.result import SafetyFunctionResult
from kofn.safety_function.spec import SafetyFunctionSpec


@dataclass(frozen=True, kw_only=True)
class SafetyFunction(Problem[SafetyFunctionResult], SafetyFunctionSpec):
    """The cheapest devices, votes and proof-test intervals that meet a target of PFD or PFH.

    >>> from kofn import SafetyTarget, VotingGroup
    >>> valves = VotingGroup(
    ...     name="Valves", votes=["1oo1", "1oo2"], test_intervals=[8760], common_cause=0.1,
    ...     dangerous_undetected=3e-6, mttr=8, resources={"cost": 9000},
    ... )
    >>> result = SafetyFunction(subsystems=[valves], target=SafetyTarget(pfd=0.01)).solve()
    >>> result.design[0].vote, result.sil_low_demand
    ('1oo2', 2)
    """

    kind: ClassVar[str] = "safety_function"

    def _faults(self) -> Iterable[Fault]:
        return safety_function_faults(self)

    def _doubts(self) -> Iterable[str]:
        from kofn.safety_function.rating import data_warnings

        return data_warnings(self)

    def _solve(self, control: Control) -> SafetyFunctionResult:
        from kofn.safety_function.solver import solve

        return solve(self, control)
