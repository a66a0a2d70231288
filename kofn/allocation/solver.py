"""Solves an allocation problem, and adds the frontier and the working if they are asked for."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from kofn.allocation.allocator import Allocator
from kofn.allocation.extras import explanation_fields, frontier_fields
from kofn.allocation.goal import LIMIT_SLACK, Goal
from kofn.allocation.methods import METHODS, Found
from kofn.allocation.nearest import explain_infeasible
from kofn.allocation.problem import Allocation, Target
from kofn.allocation.reporting import design_point, objective_fields
from kofn.allocation.result import AllocationResult, DesignPoint
from kofn.cautions import optimistic_assumptions, unused_data
from kofn.control import Control, OutOfTime, TooLarge
from kofn.design import group_designs
from kofn.evaluation.assessment import Assessment
from kofn.faults import listing, show
from kofn.groups import life
from kofn.groups.build import Build
from kofn.system import COMPLEMENTS
from kofn.system_checks import lacks_required_level

_TARGET_SLACK = 1e-9
_FINISHING_SECONDS = 2.0


def allocate(problem: Allocation, control: Control) -> AllocationResult:
    allocator = Allocator(problem, control)
    goal = goal_of(problem, allocator.resources)
    warnings = list(_data_warnings(allocator))
    share = 0.3 if problem.frontier else 1.0
    try:
        found = allocator.best(goal, control.phase(0, share), METHODS[problem.method])
    except (TooLarge, OutOfTime) as stop:
        return _unknown(problem, stop, warnings)
    if found is None or (found.outcome.rows is None and found.outcome.proved):
        reason, nearest = explain_infeasible(allocator, goal, control.phase(share, share))
        fields: dict[str, Any] = {"status": "infeasible", "reason": reason, "nearest": nearest}
        fields |= {"objective": None, "bound": None, "gap": None, "resources": None, "design": None}
        found = None
    elif found.outcome.rows is None:
        fields = objective_fields(problem, goal, None, found.outcome.bound, proved=False)
        reason = "The search stopped with no design and no proof that there is none."
        fields |= {"status": "unknown", "reason": reason, "resources": None, "design": None}
    else:
        fields = _design_fields(allocator, found, goal, control, warnings)
    if problem.frontier is not None:
        fields |= frontier_fields(allocator, goal, found, control.phase(share, 1), warnings)
    if problem.explain and found is not None:
        fields |= explanation_fields(allocator, goal, found, control.phase(1, 1), warnings)
    return AllocationResult(**fields, method=problem.method, warnings=warnings)


def goal_of(problem: Allocation, resources: list[str]) -> Goal:
    limits = np.array([problem.budgets.get(name, math.inf) for name in resources], dtype=float)
    return Goal(
        limits * (1 + LIMIT_SLACK),
        None if problem.minimize is None else resources.index(problem.minimize),
        math.inf if problem.target is None else _max_risk(problem.target),
        problem.failure_loss or 0.0,
    )


def _max_risk(target: Target) -> float:
    ((name, value),) = target.given.items()
    if name in COMPLEMENTS.values():
        works, fails = 1 - value, value
    elif name in COMPLEMENTS:
        works, fails = value, life.complement(value)
        if round(value, 15) != value:
            # A figure copied from a result holds its complement only to the last bit.
            fails += 2.0**-53
    else:
        return _TARGET_SLACK - math.log(value)
    if fails < 0.5:
        return -math.log1p(-fails * (1 + _TARGET_SLACK))
    return min(_TARGET_SLACK * fails / works, 1e-6) - math.log(works) if works else math.inf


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
    complement = fields.get(COMPLEMENTS.get(problem.index, ""))
    warnings += optimistic_assumptions(problem, point.design, complement)
    warnings += _design_warnings(allocator, point)
    return fields | {"status": "optimal" if proved else "feasible"}


def _with_more_figures(
    allocator: Allocator,
    fields: dict[str, Any],
    builds: list[Build],
    control: Control,
    warnings: list[str],
) -> dict[str, Any]:
    """Each group's MTTF; or, for a system that degrades, its index and its mean performance."""
    problem, basis_index = allocator.problem, allocator.gauges.basis_index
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
    assessment.group_figures.pop("birnbaum", None)
    more = {name: assessment.figures.get(name) for name in fields if fields[name] is None}
    return fields | more | {"design": group_designs(problem, builds, assessment.group_figures)}


def _unknown(problem: Allocation, stop: Exception, warnings: list[str]) -> AllocationResult:
    reason = "The time limit passed before any design was found; allow more time."
    if isinstance(stop, TooLarge):
        reason = (
            "The problem is too large to search within the memory bound. Lower max_units, turn "
            "off mixing or simplify the structure."
        )
    return AllocationResult(
        status="unknown",
        method=problem.method,
        objective=None,
        bound=None,
        gap=None,
        resources=None,
        design=None,
        reason=reason,
        warnings=warnings,
    )


def _data_warnings(allocator: Allocator) -> Iterator[str]:
    problem, catalog = allocator.problem, allocator.catalog
    yield from unused_data(problem, [allocator.gauges.basis_index])
    for column, resource in enumerate(allocator.resources):
        free = np.flatnonzero(catalog.usage[:, column] == 0).tolist()
        silent = [
            catalog.owner[entry] for entry in free if resource not in catalog.units[entry].resources
        ]
        if silent:
            names = listing(dict.fromkeys(problem.subsystems[owner].name for owner in silent))
            yield f"No {show(resource)} is given for {names}, so it counts as 0 there."
    if problem.mission_time is not None:
        from_time = (
            life.gives_life
            if allocator.gauges.basis_index == "reliability"
            else life.gives_mission_chance
        )
        if not any(map(from_time, catalog.units)):
            yield f"mission_time is not used: these units give their {problem.index} without it."


def _design_warnings(allocator: Allocator, point: DesignPoint) -> Iterator[str]:
    problem = allocator.problem
    if getattr(point, problem.index) == 0:
        yield f"The {problem.index} is 0, or too small to show: check the data and the limits."
    at_ceiling = [
        group.name
        for group, built, most in zip(
            problem.subsystems, point.design, allocator.catalog.most.tolist(), strict=True
        )
        if built.units == most and not (group.max_units or group.units or group.choice_units)
    ]
    if at_ceiling:
        yield f"{listing(at_ceiling)} reached the most units that kofn considers for such a group."
