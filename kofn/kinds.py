"""The one list of problem kinds. It drives validation, OpenAPI, the workers and the workbench."""

from dataclasses import dataclass
from typing import Any

from kofn.allocation.problem import Allocation
from kofn.core.problem import Problem
from kofn.dynamic_redundancy.problem import DynamicRedundancy
from kofn.evaluation.problem import Evaluation
from kofn.link_capacity.problem import LinkCapacity
from kofn.safety_function.problem import SafetyFunction
from kofn.sensitivity.problem import Sensitivity
from kofn.time_redundancy.problem import TimeRedundancy
from kofn.total_cost.problem import TotalCost


@dataclass(frozen=True)
class Kind:
    problem_type: type[Problem[Any]]
    example_name: str
    """A file in `examples/`."""


KINDS = {
    kind.problem_type.kind: kind
    for kind in [
        Kind(Allocation, "three-devices"),
        Kind(Evaluation, "evaluate-pump-station"),
        Kind(TotalCost, "total-cost-suppliers"),
        Kind(Sensitivity, "sensitivity-six-units"),
        Kind(SafetyFunction, "safety-high-pressure-trip"),
        Kind(LinkCapacity, "link-capacity-bridge"),
        Kind(TimeRedundancy, "time-redundancy-restarts"),
        Kind(DynamicRedundancy, "dynamic-redundancy-probe"),
    ]
}
