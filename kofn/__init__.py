"""How much redundancy, and where?

Build a problem, and call its `solve`:

>>> problem = Allocation(
...     maximize="reliability",
...     budgets={"cost": 105},
...     subsystems=[
...         Subsystem(name="D1", reliability=0.9, resources={"cost": 30}),
...         Subsystem(name="D2", reliability=0.8, resources={"cost": 15}),
...         Subsystem(name="D3", reliability=0.5, resources={"cost": 20}),
...     ],
... )
>>> result = problem.solve()
>>> result.status, round(result.reliability, 3), [group.units for group in result.design]
('optimal', 0.648, [1, 2, 2])

Only the names below are kept from one release to the next. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from kofn.allocation.problem import Allocation
from kofn.allocation.result import AllocationResult
from kofn.allocation.spec import Target
from kofn.core.control import Cancelled, Control, OutOfTime
from kofn.core.faults import InvalidProblem
from kofn.core.problem import Result as _Result
from kofn.dynamic_redundancy.problem import DynamicRedundancy
from kofn.dynamic_redundancy.result import DynamicRedundancyResult
from kofn.evaluation.problem import Evaluation
from kofn.evaluation.result import EvaluationResult
from kofn.formats.jobs import load
from kofn.formats.parts_lists.library import read_parts_list
from kofn.link_capacity.problem import LinkCapacity
from kofn.link_capacity.result import LinkCapacityResult
from kofn.link_capacity.spec import CapacityLink, TrafficDemand
from kofn.reports.report import Comparison, Report
from kofn.safety_function.problem import SafetyFunction
from kofn.safety_function.result import SafetyFunctionResult
from kofn.safety_function.spec import Device, SafetyLifeCycle, SafetyTarget, VotingGroup
from kofn.sensitivity.problem import Sensitivity
from kofn.sensitivity.result import SensitivityResult
from kofn.systems.spec.structure import (
    AtLeast,
    Branching,
    Demand,
    DemandLevel,
    Link,
    Mode,
    Modes,
    Network,
    Not,
    Parallel,
    Series,
)
from kofn.systems.spec.subsystem import Lifetime, Subsystem, Switch, Unit, UnitState
from kofn.systems.spec.system import LifeCycle
from kofn.time_redundancy.problem import TimeRedundancy
from kofn.time_redundancy.result import TimeRedundancyResult
from kofn.time_redundancy.spec import WindowTarget
from kofn.total_cost.problem import TotalCost
from kofn.total_cost.result import TotalCostResult
from kofn.total_cost.spec import LossStep, Supplier
from kofn.version import VERSION

if TYPE_CHECKING:
    from kofn.client import Client, JobFailed, ServiceError, ServiceUnavailable
    from kofn.formats.imports import read_fault_tree
    from kofn.formats.mps import to_mps
    from kofn.formats.open_psa.writer import to_open_psa

__version__ = VERSION

# These would slow every start, so they are loaded when first used.
_LATE = {
    **dict.fromkeys(("Client", "JobFailed", "ServiceError", "ServiceUnavailable"), "kofn.client"),
    "read_fault_tree": "kofn.formats.imports",
    "to_open_psa": "kofn.formats.open_psa.writer",
    "to_mps": "kofn.formats.mps",
}

__all__ = [
    "Allocation",
    "AllocationResult",
    "AtLeast",
    "Branching",
    "Cancelled",
    "CapacityLink",
    "Client",
    "Comparison",
    "Control",
    "Demand",
    "DemandLevel",
    "Device",
    "DynamicRedundancy",
    "DynamicRedundancyResult",
    "Evaluation",
    "EvaluationResult",
    "InvalidProblem",
    "JobFailed",
    "LifeCycle",
    "Lifetime",
    "Link",
    "LinkCapacity",
    "LinkCapacityResult",
    "LossStep",
    "Mode",
    "Modes",
    "Network",
    "Not",
    "OutOfTime",
    "Parallel",
    "Report",
    "SafetyFunction",
    "SafetyFunctionResult",
    "SafetyLifeCycle",
    "SafetyTarget",
    "Sensitivity",
    "SensitivityResult",
    "Series",
    "ServiceError",
    "ServiceUnavailable",
    "Subsystem",
    "Supplier",
    "Switch",
    "Target",
    "TimeRedundancy",
    "TimeRedundancyResult",
    "TotalCost",
    "TotalCostResult",
    "TrafficDemand",
    "Unit",
    "UnitState",
    "VotingGroup",
    "WindowTarget",
    "load",
    "read_fault_tree",
    "read_parts_list",
    "to_mps",
    "to_open_psa",
]


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module 'kofn' has no attribute {name!r}")
    return getattr(import_module(_LATE[name]), name)


def _summary(problem: dict[str, object], result: dict[str, object]) -> str:
    from kofn.reports.terminal import summary_text
    from kofn.reports.views.lookup import summarize

    return summary_text(summarize(problem, result))


_Result.summary_of = _summary
