"""Solves an allocation problem, and adds the frontier and the working if they are asked for."""

from typing import Any

from kofn.allocation.answer.figures import design_point, objective_fields
from kofn.allocation.answer.frontier import frontier_fields
from kofn.allocation.answer.infeasible import explain_infeasible
from kofn.allocation.answer.warnings import about_the_data, about_the_design
from kofn.allocation.answer.working import working_fields
from kofn.allocation.result import AllocationResult, Status
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.methods import METHODS, Found
from kofn.allocation.search.targets import goal_of
from kofn.allocation.spec import AllocationSpec
from kofn.allocation.unit_count import counts_units, with_count, without_count
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.evaluation.assessment import Assessment
from kofn.systems.checks import lacks_required_level
from kofn.systems.design import group_designs, labelled
from kofn.systems.groups.build import Build

_FINISHING_SECONDS = 2.0
_WHY_STOPPED: dict[type, str] = {
    OutOfTime: "The time limit passed before any design was found; allow more time.",
    TooLarge: (
        "The problem is too large to search within the memory bound. Lower max_units, turn off "
        "mixing or simplify the structure."
    ),
}


def allocate(problem: AllocationSpec, control: Control) -> AllocationResult:
    if counts_units(problem):
        return without_count(allocate(with_count(problem), control))
    allocator = Allocator(problem, control)
    goal = goal_of(problem, allocator.resources)
    warnings = list(about_the_data(allocator))
    share = 0.3 if problem.frontier else 1.0
    try:
        found = allocator.best(goal, control.phase(0, share), METHODS[problem.method])
    except (TooLarge, OutOfTime) as stop:
        fields = _without_design("unknown", _WHY_STOPPED[type(stop)])
        return AllocationResult(**fields, method=problem.method, warnings=warnings)
    if found is None or (found.outcome.rows is None and found.outcome.proved):
        status, reason, nearest = explain_infeasible(allocator, goal, control.without_progress())
        found, fields = None, _without_design(status, reason) | {"nearest": nearest}
    elif found.outcome.rows is None:
        fields = _without_design(
            "unknown", "The search stopped with no design and no proof that there is none."
        )
        fields |= objective_fields(problem, goal, None, found.outcome.bound, proved=False)
    else:
        fields = _design_fields(allocator, found, goal, control, warnings)
    if problem.frontier is not None:
        fields |= frontier_fields(allocator, goal, found, control.phase(share, 1), warnings)
    if problem.explain:
        fields |= working_fields(allocator, goal, found, control.without_progress(), warnings)
    return AllocationResult(**fields, method=problem.method, warnings=warnings)


def _design_fields(
    allocator: Allocator, found: Found, goal: Goal, control: Control, warnings: list[str]
) -> dict[str, Any]:
    problem, (design, bound, proved) = allocator.problem, found.outcome
    assert design is not None
    point = design_point(allocator, found, design)
    fields = vars(point) | objective_fields(problem, goal, point, bound, proved)
    if problem.performance is not None or problem.index == "mttf":
        builds = found.options.builds(design)
        fields = _with_more_figures(allocator, fields, builds, control, warnings)
    if not proved and problem.method != "descent":
        why = "at its time limit" if control.expired() else "at its size limit"
        warnings.append(f"The search stopped {why}, so this design is not proved optimal.")
    warnings += about_the_design(allocator, point)
    fields["design"] = labelled(problem, fields["design"])
    return fields | {"status": "optimal" if proved else "feasible"}


def _with_more_figures(
    allocator: Allocator,
    fields: dict[str, Any],
    builds: list[Build],
    control: Control,
    warnings: list[str],
) -> dict[str, Any]:
    """Each group's MTTF; or, for a system that degrades, its index and its mean performance."""
    problem, basis_index = allocator.problem, allocator.evaluators.basis_index
    assessment = Assessment(problem, builds, control.with_at_least(_FINISHING_SECONDS))
    try:
        if problem.index == "mttf":
            assessment.add_mttf()
        else:
            if not lacks_required_level(problem):
                assessment.add_probability(basis_index)
            assessment.add_mean_performance(basis_index)
    except (TooLarge, OutOfTime):
        warnings.append("There was no time left for the figures besides the goal's own.")
        return fields
    warnings += assessment.warnings
    for importance in ("birnbaum", "criticality", "risk_achievement_worth", "risk_reduction_worth"):
        assessment.group_figures.pop(importance, None)
    more = {name: assessment.figures.get(name) for name in fields if fields[name] is None}
    return fields | more | {"design": group_designs(problem, builds, assessment.group_figures)}


def _without_design(status: Status, reason: str) -> dict[str, Any]:
    nothing = dict.fromkeys(("objective", "bound", "gap", "resources", "design"))
    return nothing | {"status": status, "reason": reason}
