"""The figures of the chosen design that its search had no need of."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kofn.allocation.result import DesignPoint
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.methods import Found
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.evaluation.assessment import Assessment
from kofn.evaluation.plant import life_cycle_cost
from kofn.systems.checks import lacks_required_level
from kofn.systems.design import group_designs
from kofn.systems.models.build import Build

_FINISHING_SECONDS = 2.0
_IMPORTANCE = ("birnbaum", "criticality", "risk_achievement_worth", "risk_reduction_worth")


def more_figures(
    allocator: Allocator,
    found: Found,
    point: DesignPoint,
    builds: Sequence[Build],
    control: Control,
    warnings: list[str],
) -> dict[str, Any]:
    """Each group's MTTF; a degrading system's index and mean performance; a plant's figures."""
    problem, basis_index = allocator.problem, allocator.evaluators.basis_index
    logic = None if problem.index == "mean_performance" else found.evaluator.logic
    assessment = Assessment(problem, builds, control.with_at_least(_FINISHING_SECONDS), logic=logic)
    own = {name: value for name, value in vars(point).items() if value is not None}
    try:
        if problem.index == "mttf":
            assessment.add_mttf()
        elif problem.performance is None:
            assessment.figures |= own
            for name, value in vars(point.design[0]).items():
                if isinstance(value, float):
                    assessment.group_figures[name] = np.array(
                        [getattr(one, name) for one in point.design]
                    )
        else:
            if not lacks_required_level(problem):
                assessment.add_probability(basis_index)
            assessment.add_mean_performance(basis_index)
        if allocator.is_repaired:
            if "availability" not in assessment.figures:
                assessment.add_probability("availability")
            assessment.add_plant_figures()
    except (TooLarge, OutOfTime):
        warnings.append("There was no time left for the figures besides the goal's own.")
        down = point.unavailability
        return {} if down is None else {"life_cycle_cost": life_cycle_cost(problem, builds, down)}
    warnings += assessment.warnings
    groups = {
        name: values for name, values in assessment.group_figures.items() if name not in _IMPORTANCE
    }
    return assessment.figures | own | {"design": group_designs(builds, groups)}
