"""Solves an allocation problem, and adds the frontier and the working if they are asked for."""

from collections.abc import Callable
from typing import Any

from kofn.allocation.answer.figures import design_point, objective_fields
from kofn.allocation.answer.frontier import frontier_fields
from kofn.allocation.answer.infeasible import explain_infeasible
from kofn.allocation.answer.more_figures import more_figures
from kofn.allocation.answer.warnings import about_the_data, about_the_design
from kofn.allocation.answer.working import working_fields
from kofn.allocation.result import AllocationResult, Status
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.methods import METHODS, Found
from kofn.allocation.search.targets import goal_of
from kofn.allocation.spec import AllocationSpec
from kofn.allocation.unit_count import with_count, without_count
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.core.faults import listing
from kofn.systems.design import labelled

_WHY_STOPPED: dict[type, str] = {
    OutOfTime: "The time limit passed before any design was found; allow more time.",
    TooLarge: (
        "The problem is too large to search within the memory bound. Lower max_units, turn off "
        "mixing or simplify the structure."
    ),
}


def allocate(problem: AllocationSpec, control: Control) -> AllocationResult:
    counted = with_count(problem)

    def as_asked(result: AllocationResult) -> AllocationResult:
        return result if counted is problem else without_count(result)

    def show(early: AllocationResult) -> None:
        if control.on_best and early.objective is not None:
            control.on_best(early.objective, early.bound, early.gap)
        if control.on_design:
            control.on_design(as_asked(early))

    return as_asked(_allocate(counted, control, show))


def _allocate(
    problem: AllocationSpec, control: Control, show: Callable[[AllocationResult], None]
) -> AllocationResult:
    allocator = Allocator(problem, control)
    goal = goal_of(problem, allocator.resources)
    warnings = list(about_the_data(allocator))
    share = 0.3 if problem.frontier else 1.0

    def preview(found: Found) -> None:
        fields = _design_fields(allocator, found, goal, control, [])
        show(AllocationResult(**fields, method=problem.method, warnings=list(warnings)))

    try:
        if (control.on_best or control.on_design) and problem.method == "auto":
            found = allocator.best_with_previews(goal, control.phase(0, share), preview)
        else:
            found = allocator.best(goal, control.phase(0, share), METHODS[problem.method])
    except (TooLarge, OutOfTime) as stop:
        fields = _without_design("unknown", _WHY_STOPPED[type(stop)])
        return AllocationResult(**fields, method=problem.method, warnings=warnings)
    past_ceiling = found.past_ceiling if found else ()
    if found is None or (found.outcome.rows is None and (found.outcome.proved or past_ceiling)):
        status, reason, nearest = explain_infeasible(
            allocator, goal, past_ceiling, control.without_progress()
        )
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


def doubts(problem: AllocationSpec) -> list[str]:
    return list(about_the_data(Allocator(with_count(problem), Control())))


def _design_fields(
    allocator: Allocator, found: Found, goal: Goal, control: Control, warnings: list[str]
) -> dict[str, Any]:
    problem, (design, bound, proved) = allocator.problem, found.outcome
    assert design is not None
    point = design_point(allocator, found, design)
    fields = dict(vars(point))
    if problem.performance is not None or problem.index == "mttf" or allocator.is_repaired:
        builds = found.options.builds(design)
        fields |= more_figures(allocator, found, point, builds, control, warnings)
    fields |= objective_fields(problem, goal, fields, bound, proved)
    if names := [problem.subsystems[place].name for place in found.past_ceiling]:
        warnings.append(
            f"More units of {listing(names)} than kofn considers for such a group might do better, "
            "so this design is not proved optimal. Give max_units for a proof up to that many."
        )
    elif not proved and problem.method != "descent":
        why = "at its time limit" if control.expired() else "at its size limit"
        warnings.append(f"The search stopped {why}, so this design is not proved optimal.")
    warnings += about_the_design(allocator, point)
    fields["design"] = labelled(problem, fields["design"])
    return fields | {"status": "optimal" if proved else "feasible"}


def _without_design(status: Status, reason: str) -> dict[str, Any]:
    nothing = dict.fromkeys(("objective", "bound", "gap", "resources", "design"))
    return nothing | {"status": status, "reason": reason}
