"""The one list of problem kinds. It drives validation, OpenAPI, the workers and the workbench."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, get_type_hints

from kofn.hints import read_hint
from kofn.problem import Problem, Result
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


def _built_so_far() -> list[Kind]:
    kinds = []
    for package, name, example in [
        ("allocation", "Allocation", "three-devices"),
        ("evaluation", "Evaluation", "evaluate-pump-station"),
        ("total_cost", "TotalCost", "total-cost-suppliers"),
        ("sensitivity", "Sensitivity", "sensitivity-six-units"),
        ("link_capacity", "LinkCapacity", "link-capacity-bridge"),
        ("time_redundancy", "TimeRedundancy", "time-redundancy-restarts"),
        ("dynamic_redundancy", "DynamicRedundancy", "dynamic-redundancy-probe"),
    ]:
        try:
            kinds.append(Kind(getattr(import_module(f"kofn.{package}.problem"), name), example))
        except ImportError:
            continue
    return kinds


KINDS = {kind.problem_type.kind: kind for kind in _built_so_far()}


def problem_field(**options: Any) -> OneOf:
    """A field that holds a problem of any kind."""
    types = [kind.problem_type for kind in KINDS.values()]
    return OneOf({one: field_for(read_hint(one)) for one in types}, **options)


_ANY_PROBLEM = problem_field()


def load_problem(data: Any) -> Problem[Any]:
    """Raises `InvalidProblem`, whose paths start inside the problem."""
    problem: Problem[Any] = load_field(_ANY_PROBLEM, data, "problem")
    return problem
