"""Faults between the fields of an evaluation."""

from collections.abc import Iterator

from kofn.core.between_fields import is_set
from kofn.core.faults import Fault, show
from kofn.evaluation.spec import EvaluationSpec
from kofn.systems.checks import (
    data_allow,
    data_faults,
    lacks_required_level,
    natural_index,
    system_faults,
)
from kofn.systems.models.group import fixed_counts
from kofn.systems.spec.system import Index, System


def evaluation_faults(problem: EvaluationSpec) -> Iterator[Fault]:
    yield from system_faults(problem)
    yield from _unfixed_groups(problem)
    if not allowed_indices(problem):
        yield from data_faults(problem, natural_index(problem))
    elif problem.times is not None:
        yield from _curve_faults(problem)
    if problem.is_series or problem.demand:
        for name in ("cut_set_order", "seed"):
            if is_set(problem, name):
                detail = f"{name} applies only to a structure with alternatives; remove it"
                yield Fault((name,), detail)


def allowed_indices(system: System) -> list[Index]:
    """Of reliability, availability and MTTF, the most natural first."""
    indices: list[Index] = ["reliability", "availability", "mttf"]
    if system.demand:
        indices.remove("mttf")
        if natural_index(system) == "reliability":
            indices.remove("availability")
        else:
            indices.reverse()
    elif lacks_required_level(system) or system.has_negation:
        indices.remove("mttf")
    return [index for index in indices if data_allow(system, index)]


def _unfixed_groups(problem: EvaluationSpec) -> Iterator[Fault]:
    for place, group in enumerate(problem.subsystems):
        if fixed_counts(group) is None:
            field = "units" if len(group.alternatives) == 1 else "choice_units"
            yield Fault(
                ("subsystems", place, field),
                f"{show(group.name)} has no {field}, which an evaluation needs; give it, or use "
                "the kind 'allocation' to have it chosen",
            )


def _curve_faults(problem: EvaluationSpec) -> Iterator[Fault]:
    if obstacle := next(data_faults(problem, "mttf"), None):
        yield Fault(("times",), f"times needs every unit's life, but {obstacle.detail}")
    if lacks_required_level(problem):
        yield Fault(("times",), "times needs performance.required_level to say when it has failed")
