"""Sets the goal for the search of a series, and says what it found or what stands in the way."""

import math
from dataclasses import replace

import numpy as np

from kofn.allocation.search.goal import TIE, Goal, Outcome
from kofn.allocation.search.series.search import search_series
from kofn.core.control import ENDINGS, Control
from kofn.core.faults import show
from kofn.core.resource_units import with_unit
from kofn.safety_function.equations import Channels, figures
from kofn.safety_function.menus import COST_COLUMN, Menus
from kofn.safety_function.rating import data_warnings, design_warnings, rated
from kofn.safety_function.result import SafetyDesign, SafetyFunctionResult
from kofn.safety_function.spec import COST, MooN, SafetyFunctionSpec, VotingGroup

_APART = 1e-9


def solve(problem: SafetyFunctionSpec, control: Control) -> SafetyFunctionResult:
    menus, goal = Menus(problem, control), None
    if problem.target:
        most = getattr(problem.target, problem.measure) * (1 + TIE)
        goal = Goal(menus.limits, COST_COLUMN, most)
    outcome = search_series(menus.series, goal or Goal(menus.limits), control)
    if outcome.rows is None:
        return _no_design(problem, menus, outcome, control)
    options = menus.options(outcome.rows)
    design = rated(problem, options)
    objective = design.cost if goal else design.pfd or 0.0
    bound = objective if outcome.proved else min(outcome.bound, objective)
    return SafetyFunctionResult(
        **vars(design),
        status="optimal" if outcome.proved else "feasible",
        ended_by=None if outcome.proved else control.ended_by(),
        objective=objective,
        bound=bound,
        gap=1 - bound / objective if objective else 0.0,
        warnings=[*data_warnings(problem), *design_warnings(problem, options)],
    )


def neighbours(
    problem: SafetyFunctionSpec, cost: float, figure: float, steps: int, control: Control
) -> list[SafetyDesign]:
    """Return the frontier on both sides of a design of this cost and figure, cheapest first."""
    menus, found = Menus(problem, control), []

    def cheaper(cost: float, _: float) -> Goal:
        return Goal(np.array([cost * (1 - _APART) - _APART, *menus.limits[1:]]))

    def safer(_: float, figure: float) -> Goal:
        return Goal(menus.limits, COST_COLUMN, math.nextafter(figure * (1 - _APART), -1))

    for goal_beyond in cheaper, safer:
        last = cost, figure
        for _ in range(steps):
            rows, _, proved = search_series(menus.series, goal_beyond(*last), control)
            if rows is None or not proved:
                break
            found.append(design := rated(problem, menus.options(rows)))
            last = design.cost, getattr(design, problem.measure)
    return sorted(found, key=lambda design: design.cost)


def _no_design(
    problem: SafetyFunctionSpec, menus: Menus, outcome: Outcome, control: Control
) -> SafetyFunctionResult:
    result = SafetyFunctionResult(
        design=None,
        status="infeasible",
        objective=None,
        bound=None,
        gap=None,
        warnings=list(data_warnings(problem)),
    )
    if not outcome.proved:
        ended_by = control.ended_by()
        reason = f"No design was found before {ENDINGS[ended_by]}."
        return replace(result, status="unknown", ended_by=ended_by, reason=reason)
    safest = search_series(menus.series, Goal(menus.limits), control)
    if safest.rows is None:
        return replace(result, reason=_why_nothing_fits(problem, menus))
    options = menus.options(safest.rows)
    nearest = rated(problem, options)
    return replace(
        result,
        reason=why_not_safer(problem, nearest, control, proved=safest.proved),
        nearest=nearest,
        warnings=[*result.warnings, *design_warnings(problem, options)],
    )


def _why_nothing_fits(problem: SafetyFunctionSpec, menus: Menus) -> str:
    series = menus.series
    least = np.minimum.reduceat(series.usage, series.starts[:-1]).sum(axis=0)
    names = [COST, *problem.budgets, "the spurious trip rate"]
    for name, used, limit in zip(names, least, menus.limits, strict=False):
        if used > limit:
            return f"No design has {name} below {used:.6g}, but the limit is {limit:.6g}."
    return "No design keeps to all the limits at once, although each can be met by itself."


def why_not_safer(
    problem: SafetyFunctionSpec, nearest: SafetyDesign, control: Control, *, proved: bool
) -> str:
    """Return what keeps the target out of reach: the limits, common cause, or what is listed."""
    measure, menus = problem.measure, Menus(problem, control)
    best, target = getattr(nearest, measure), getattr(problem.target, measure)
    has_limits = len(menus.limits) > 1
    lead = (
        f"No design{' within the limits' if has_limits else ''} reaches {measure.upper()} "
        f"{target:.6g}. The least {'attainable' if proved else 'found'} is {best:.3g}."
    )
    unlimited = np.full_like(menus.limits, math.inf)
    rows = search_series(menus.series, Goal(unlimited), control).rows
    assert rows is not None
    safest = rated(problem, menus.options(rows))
    if getattr(safest, measure) <= (most := target * (1 + TIE)):
        cheapest = search_series(menus.series, Goal(unlimited, COST_COLUMN, most), control)
        enough = safest if cheapest.rows is None else rated(problem, menus.options(cheapest.rows))
        in_the_way, uses = _limits_passed(problem, enough)
        found = "" if cheapest.proved else " found"
        return (
            f"{lead} In the way: {in_the_way}. The cheapest design{found} that reaches it {uses}."
        )
    if getattr(safest, measure) < best * (1 - _APART):
        in_the_way, _ = _limits_passed(problem, safest)
        lead += (
            f" In the way of a safer design: {in_the_way}. But with no limits the least would "
            f"still be {getattr(safest, measure):.3g}."
        )
    return f"{lead} {_what_would_help(problem, safest, target)}"


def _limits_passed(problem: SafetyFunctionSpec, design: SafetyDesign) -> tuple[str, str]:
    """Return the limits that a design goes over, and what it uses of them."""
    units, limits, uses = problem.resource_units or {}, [], []
    for name, budget in problem.budgets.items():
        if (used := (design.resources or {})[name]) > budget:
            limits.append(
                f"the budget of {with_unit(f'{budget:,.12g}', units.get(name))} for {name}"
            )
            uses.append(f"has {name} {with_unit(f'{used:,.12g}', units.get(name))}")
    most, trips = problem.max_spurious_trip_rate, design.spurious_trip_rate or 0
    if most is not None and trips > most:
        limits.append(f"the limit of {most:.6g} spurious trips an hour")
        uses.append(f"has {trips:.3g} trips an hour")
    return " and ".join(limits), " and ".join(uses)


def _what_would_help(problem: SafetyFunctionSpec, safest: SafetyDesign, target: float) -> str:
    """Return the remedy where even the safest of the listed options miss the target."""
    measure, design = problem.measure, safest.design or ()
    floors = {group.name: _least_common_cause(group, measure) for group in problem.subsystems}
    others = "shorter test intervals or a better device" if measure == "pfd" else "a better device"
    if (floor := math.fsum(floors.values())) >= target and floor:
        name = max(floors, key=floors.__getitem__)
        return (
            f"Common cause alone gives {floor:.3g}, which misses the target however many channels "
            f"there are. So separate the channels of {show(name)}, or allow it {others}."
        )
    worst = max(design, key=lambda row: getattr(row, measure) - floors[row.name])
    share = getattr(worst, measure) / getattr(safest, measure)
    return (
        f"{show(worst.name)} gives {share:.0%} of that; list a vote with more channels to spare "
        f"for it, or {others}."
    )


def _least_common_cause(group: VotingGroup, measure: str) -> float:
    """Return the figure that no vote can get below, with the devices and intervals allowed."""
    intervals = np.array(group.test_intervals, dtype=float)
    found = figures(group, Channels.of(group.alternatives), MooN(1, 2), intervals)
    return float(getattr(found, f"common_cause_{measure}").min())
