"""The one list of problem kinds. It drives validation, OpenAPI, the workers and the workbench."""

from dataclasses import dataclass
from typing import Any, get_type_hints

import kofn
from kofn.core.hints import read_hint
from kofn.core.problem import Problem, Result
from schemas.convert import load_field
from schemas.derive import field_for
from schemas.examples import example_jobs
from schemas.records import OneOf


@dataclass(frozen=True)
class Kind:
    problem_type: type[Problem[Any]]
    example_name: str
    """A file in `examples/`."""

    @property
    def result_type(self) -> type[Result]:
        solver = getattr(self.problem_type, "combine", self.problem_type._solve)
        result_type: type[Result] = get_type_hints(solver)["return"]
        return result_type

    @property
    def example(self) -> dict[str, Any]:
        """A whole job, ready to post."""
        return example_jobs()[self.example_name]


KINDS = {
    kind.problem_type.kind: kind
    for kind in [
        Kind(kofn.Allocation, "three-devices"),
        Kind(kofn.Evaluation, "evaluate-pump-station"),
        Kind(kofn.TotalCost, "total-cost-suppliers"),
        Kind(kofn.Sensitivity, "sensitivity-six-units"),
        Kind(kofn.LinkCapacity, "link-capacity-bridge"),
        Kind(kofn.TimeRedundancy, "time-redundancy-restarts"),
        Kind(kofn.DynamicRedundancy, "dynamic-redundancy-probe"),
    ]
}


def problem_field(**options: Any) -> OneOf:
    """A field that holds a problem of any kind."""
    types = [kind.problem_type for kind in KINDS.values()]
    return OneOf({one: field_for(read_hint(one)) for one in types}, **options)


_ANY_PROBLEM = problem_field()


def load_problem(data: Any) -> Problem[Any]:
    """Raises `InvalidProblem`, whose paths start inside the problem."""
    problem: Problem[Any] = load_field(_ANY_PROBLEM, data, "problem")
    return problem
