"""Solves an allocation problem, and adds the frontier and the working if they are asked for."""

from collections.abc import Callable
from typing import Any

from kofn.allocation.answer.baseline import baseline
from kofn.allocation.answer.figures import (
    FINISHING_SECONDS,
    design_point,
    more_figures,
    objective_fields,
    working_logic,
)
from kofn.allocation.answer.frontier import frontier_fields
from kofn.allocation.answer.infeasible import explain_infeasible
from kofn.allocation.answer.warnings import about_the_data, about_the_design
from kofn.allocation.answer.working import working_fields
from kofn.allocation.result import UNPROVED, AllocationResult, Status
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.methods import METHODS, Found
from kofn.allocation.search.targets import goal_of
from kofn.allocation.spec import AllocationSpec
from kofn.allocation.unit_count import with_count, without_count
from kofn.core.control import Control, EndedBy, OutOfTime, TooLarge
from kofn.core.faults import Fault, listing
from kofn.systems.design import builds_of, labelled
from kofn.systems.warnings import unmet_demand

_NO_DESIGN_YET: dict[EndedBy, str] = {
    "time_limit": "The time limit passed before any design was found; allow more time.",
    "stop": "The search was stopped on request before any design was found.",
    "size_limit": (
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
        fields |= _standing_fields(problem, found, control, [])
        show(AllocationResult(**fields, method=problem.method, warnings=list(warnings)))

    try:
        if (control.on_best or control.on_design) and problem.method == "auto":
            found = allocator.best_with_previews(goal, control.phase(0, share), preview)
        else:
            found = allocator.best(goal, control.phase(0, share), METHODS[problem.method])
    except (TooLarge, OutOfTime) as stop:
        why = "size_limit" if isinstance(stop, TooLarge) else control.interruption()
        fields = _without_design("unknown", _NO_DESIGN_YET[why])
        return AllocationResult(**fields, ended_by=why, method=problem.method, warnings=warnings)
    past_ceiling, ended_by = found.past_ceiling if found else (), _ended_by(problem, found, control)
    standing = _standing_fields(problem, found, control, warnings)
    if found is None or (found.outcome.rows is None and (found.outcome.proved or past_ceiling)):
        status, reason, nearest = explain_infeasible(
            allocator, goal, past_ceiling, control.without_progress()
        )
        found, fields = None, _without_design(status, reason) | {"nearest": nearest}
        if nearest and problem.demand:
            warnings += unmet_demand(problem.demand, builds_of(problem, nearest.design))
    elif found.outcome.rows is None:
        reason = (
            _NO_DESIGN_YET[ended_by]
            if ended_by
            else "Descent found no design; use the method 'auto'."
        )
        fields = _without_design("unknown", reason)
        fields |= objective_fields(problem, goal, None, found.outcome.bound, proved=False)
    else:
        if names := [problem.subsystems[place].name for place in past_ceiling]:
            warnings.append(
                f"More units of {listing(names)} than kofn considers for such a group might do "
                "better, so this design is not proved optimal. Give max_units for a proof up to "
                "that many."
            )
        elif ended_by:
            warnings.append(UNPROVED[ended_by])
        fields = _design_fields(allocator, found, goal, control, warnings)
    fields |= standing | {"ended_by": ended_by}
    if problem.frontier is not None:
        fields |= frontier_fields(allocator, goal, found, control.phase(share, 1), warnings)
    if problem.explain:
        fields |= working_fields(allocator, goal, found, control.without_progress(), warnings)
    return AllocationResult(**fields, method=problem.method, warnings=warnings)


def doubts(problem: AllocationSpec) -> list[str]:
    return list(about_the_data(Allocator(with_count(problem), Control())))


def _ended_by(problem: AllocationSpec, found: Found | None, control: Control) -> EndedBy | None:
    if found is not None and found.past_ceiling:
        return "size_limit"
    # Descent ends by itself, with or without a proof.
    if (
        found is None
        or found.outcome.proved
        or (problem.method == "descent" and not control.expired())
    ):
        return None
    return control.ended_by()


def _design_fields(
    allocator: Allocator, found: Found, goal: Goal, control: Control, warnings: list[str]
) -> dict[str, Any]:
    problem, (design, bound, proved) = allocator.problem, found.outcome
    assert design is not None
    builds = found.options.builds(design)
    point = design_point(allocator, found, design, builds)
    fields = dict(vars(point))
    if problem.performance is not None or problem.index == "mttf" or allocator.is_repaired:
        fields |= more_figures(allocator, found, point, builds, control, warnings)
    fields |= objective_fields(problem, goal, fields, bound, proved)
    warnings += about_the_design(problem, builds, fields)
    fields["design"] = labelled(problem, fields["design"])
    return fields | {"status": "optimal" if proved else "feasible"}


def _standing_fields(
    problem: AllocationSpec, found: Found | None, control: Control, warnings: list[str]
) -> dict[str, Any]:
    if not problem.has_installed:
        return {}
    try:
        standing = baseline(problem, control.with_at_least(FINISHING_SECONDS), working_logic(found))
    except (TooLarge, OutOfTime):
        standing = Fault((), "the job ended first")
    if isinstance(standing, Fault):
        warnings.append(f"as_it_stands is left out: {standing.detail}.")
        return {}
    return {"as_it_stands": standing}


def _without_design(status: Status, reason: str) -> dict[str, Any]:
    nothing = dict.fromkeys(("objective", "bound", "gap", "resources", "design"))
    return nothing | {"status": status, "reason": reason}
