"""The three methods, each over any kind of system and index."""

import math
from collections.abc import Callable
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
from kofn.groups.measures import Mission, SteadyState
from kofn.structures.logic import ModularLogic

_LONG_SERIES = 100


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
    # A long series does better from its linearisation, and needs descent only for a first design.
    is_long = isinstance(gauge.logic, SeriesLogic) and len(options.groups) > _LONG_SERIES
    start = descend(options, gauge, goal, control.phase(0, 0, 0 if is_long else math.inf)).end
    return Found(options, gauge, _branch_and_bound(options, gauge, goal, control, start))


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
    no_time = control.phase(1, 1, seconds=0)
    if risks_add(gauge):
        descent = descend_series(options.series_menus, goal, control)
        opening = search_series(options.series_menus, goal, no_time)
        usage, risk = options.series_menus.totals(descent.end)
    else:
        options = options.pruned
        descent = descend(options, gauge, goal, control)
        opening = _branch_and_bound(options, gauge, goal, no_time, descent.end)
        usage, risk = options.usage(descent.end), gauge.risk(options.chances(descent.end))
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
    options: Options, gauge: Gauge, goal: Goal, control: Control, start: Ints
) -> Outcome:
    if not isinstance(gauge.logic, ModularLogic):
        from kofn.allocation.curves.search import search_curves

        return search_curves(options.menus, gauge, goal, control, start)
    from kofn.allocation.structured.search import search_structure

    allowed = goal.allows(options.usage(start), gauge.risk(options.chances(start)))
    return search_structure(
        options.menus, gauge.logic, gauge.weights, goal, control, start if allowed else None
    )
