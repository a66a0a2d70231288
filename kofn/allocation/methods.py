"""The three methods, each over any kind of system and index."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from kofn.allocation.descent import descend
from kofn.allocation.goal import TIE, Descent, Goal, Outcome
from kofn.allocation.options import Options
from kofn.allocation.series.descent import descend_series
from kofn.allocation.series.search import search_series
from kofn.allocation.series.stages import best_of_stages, run_stages
from kofn.arrays import Ints
from kofn.control import Control, OutOfTime, TooLarge
from kofn.gauge import Gauge, SeriesLogic
from kofn.groups.chances import HOPELESS
from kofn.groups.measures import Mission, SteadyState
from kofn.structures.logic import ModularLogic

# Counted in chances, of which a gradient looks at one for each row and point.
_START_WORK = 40_000_000
_OVERHEAD_PER_GRADIENT = 20_000
_BOUND_SECONDS = 0.5


class Found(NamedTuple):
    """The rows of `outcome` and `descent` are those of `options`."""

    options: Options
    gauge: Gauge
    outcome: Outcome
    descent: Descent | None = None


Method = Callable[[Options, Gauge, Goal, Control], Found]


def risks_add(gauge: Gauge) -> bool:
    """Whether the system's risk is the sum of its groups' risks."""
    return isinstance(gauge.logic, SeriesLogic) and isinstance(gauge.measure, Mission | SteadyState)


def fastest_exact(options: Options, gauge: Gauge, goal: Goal, control: Control) -> Found:
    if risks_add(gauge):
        return Found(options, gauge, search_series(options.series_menus, goal, control))
    options = options.pruned
    descent = cache(partial(_opening_descent, options, gauge, goal, control))
    outcome = _branch_and_bound(options, gauge, goal, control, lambda: descent().end)
    if goal.cost_column is None and outcome.rows is not None and outcome.bound >= HOPELESS:
        # No design works at all, so nothing is worth buying.
        fits = (options.usage(descent().start) <= goal.limits).all()
        outcome = outcome._replace(rows=descent().start if fits else outcome.rows)
    return Found(options, gauge, outcome)


def rough_design(options: Options, gauge: Gauge, goal: Goal, control: Control) -> Ints:
    """For a series, quickly, and with no open end. It may miss the goal."""
    from kofn.allocation.curves.search import climbed

    design = _opening_descent(options, gauge, goal, control).end
    return climbed(options.closed.menus, gauge, goal, control, design)


def _opening_descent(options: Options, gauge: Gauge, goal: Goal, control: Control) -> Descent:
    """As much of a descent as an exact search can afford to start from."""
    most_gradients = _START_WORK / (options.rows.works.size + _OVERHEAD_PER_GRADIENT)
    return descend(options, gauge, goal, control, most_gradients)


def dynamic_programming(options: Options, gauge: Gauge, goal: Goal, control: Control) -> Found:
    """Over all undominated states; where those are too many, over the ones that can matter."""
    try:
        patience = control.phase(0, 0.5, seconds=control.remaining_seconds / 2)
        layers = run_stages(options.pruned.series_menus, goal, patience)
    except (TooLarge, OutOfTime):
        return fastest_exact(options, gauge, goal, control.phase(0.5, 1))
    return Found(options.pruned, gauge, best_of_stages(layers, goal))


def steepest_descent(options: Options, gauge: Gauge, goal: Goal, control: Control) -> Found:
    """The bound is the one that an exact search starts from."""
    if risks_add(gauge):
        descent = descend_series(options.series_menus, goal, control)
        opening = search_series(options.series_menus, goal, control.phase(1, 1, seconds=0))
        usage, risk = options.series_menus.totals(descent.end)
    else:
        options = options.pruned
        descent = descend(options, gauge, goal, control)
        # A structure has no bound to speak of until its search has run for a moment.
        moment = _BOUND_SECONDS if isinstance(gauge.logic, ModularLogic) else 0
        opening = _branch_and_bound(
            options, gauge, goal, control.phase(1, 1, moment), lambda: descent.end
        )
        usage, risk = options.totals(descent.end, gauge)
    if not goal.allows(usage, risk):
        return Found(options, gauge, opening)
    objective = float(goal.objective(usage, risk))
    proved = math.isclose(objective, opening.bound, rel_tol=TIE)
    return Found(options, gauge, Outcome(descent.end, opening.bound, proved), descent)


METHODS: dict[str, Method] = {
    "auto": fastest_exact,
    "dp": dynamic_programming,
    "descent": steepest_descent,
}


def _branch_and_bound(
    options: Options, gauge: Gauge, goal: Goal, control: Control, start: Callable[[], Ints]
) -> Outcome:
    """`start` gives a good design, and is called only where that helps."""
    if not isinstance(gauge.logic, ModularLogic):
        from kofn.allocation.curves.search import search_curves

        return search_curves(options.menus, gauge, goal, control, start())
    from kofn.allocation.structured.search import search_structure

    def allowed_start() -> Ints | None:
        design = start()
        return design if goal.allows(*options.totals(design, gauge)) else None

    return search_structure(options.menus, gauge.logic, gauge.weights, goal, control, allowed_start)
