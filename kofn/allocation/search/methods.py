"""The three methods, each over any kind of system and index."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from kofn.allocation.menus.options import Options
from kofn.allocation.search.goal import LIMIT_SLACK, TIE, Descent, Goal, Outcome
from kofn.allocation.search.series.column_generation import generate_columns
from kofn.allocation.search.series.dynamic_programming import best_of_stages, run_stages
from kofn.allocation.search.series.search import search_series
from kofn.allocation.search.series.steepest_descent import descend_series
from kofn.allocation.search.steepest_descent import descend
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import HOPELESS
from kofn.systems.evaluator import Evaluator
from kofn.systems.structures.logic import ModularLogic

# Counted in chances, of which a gradient looks at one for each row and point.
_START_WORK = 40_000_000
_OVERHEAD_PER_GRADIENT = 20_000
_BOUND_SECONDS = 0.5


class Found(NamedTuple):
    """The rows of `outcome` and `descent` are those of `options`."""

    options: Options
    evaluator: Evaluator
    outcome: Outcome
    descent: Descent | None = None
    past_ceiling: Sequence[int] = ()
    """The subsystems that leave it unproved, as they might do better past their ceiling."""

    def within_objective(self, goal: Goal) -> Floats:
        """The budgets, with the cost held to the objective of this design."""
        limits, design = goal.limits.copy(), self.outcome.rows
        if goal.cost_column is not None and design is not None:
            objective = float(goal.objective(*self.options.totals(design, self.evaluator)))
            limits[goal.cost_column] = min(limits[goal.cost_column], objective * (1 + LIMIT_SLACK))
        return limits


Search = Callable[[Options, Evaluator, Goal, Control], Found]


def fastest_exact(options: Options, evaluator: Evaluator, goal: Goal, control: Control) -> Found:
    if options.pricers:
        options, outcome = generate_columns(options, goal, control)
        return Found(options, evaluator, outcome)
    if evaluator.hazards_add:
        return Found(options, evaluator, search_series(options.series_menus, goal, control))
    options = options.pruned
    descent = cache(partial(_opening_descent, options, evaluator, goal, control))
    outcome = _branch_and_bound(options, evaluator, goal, control, lambda: descent().end)
    if goal.cost_column is None and outcome.rows is not None and outcome.bound >= HOPELESS:
        # No design works at all, so nothing is worth buying.
        fits = (options.usage(descent().start) <= goal.limits).all()
        outcome = outcome._replace(rows=descent().start if fits else outcome.rows)
    return Found(options, evaluator, outcome)


def rough_design(options: Options, evaluator: Evaluator, goal: Goal, control: Control) -> Ints:
    """Return a quick design for a series, as rows of `options.closed`. It may miss the goal."""
    from kofn.allocation.search.curves.search import climbed

    design = _opening_descent(options.closed, evaluator, goal, control).end
    return climbed(options.closed, evaluator, goal, control, design)


def _opening_descent(
    options: Options, evaluator: Evaluator, goal: Goal, control: Control
) -> Descent:
    """As much of a descent as an exact search can afford to start from."""
    most_gradients = _START_WORK / (options.rows.works.size + _OVERHEAD_PER_GRADIENT)
    return descend(options, evaluator, goal, control, most_gradients)


def dynamic_programming(
    options: Options, evaluator: Evaluator, goal: Goal, control: Control
) -> Found:
    """Over all undominated states; where those are too many, over the ones that can matter."""
    if options.pricers:
        return fastest_exact(options, evaluator, goal, control)
    try:
        patience = control.phase(0, 0.5, seconds=control.remaining_seconds / 2)
        layers = run_stages(options.pruned.series_menus, goal, patience)
    except (TooLarge, OutOfTime):
        return fastest_exact(options, evaluator, goal, control.phase(0.5, 1))
    return Found(options.pruned, evaluator, best_of_stages(layers, goal))


def steepest_descent(options: Options, evaluator: Evaluator, goal: Goal, control: Control) -> Found:
    """The bound is the one that an exact search starts from."""
    if evaluator.hazards_add:
        options, _, opening, *_ = fastest_exact(
            options, evaluator, goal, control.without_progress(seconds=0)
        )
        descent = descend_series(options.series_menus, goal, control)
        usage, hazard = options.series_menus.totals(descent.end)
    else:
        options = options.pruned
        descent = descend(options, evaluator, goal, control)
        # A structure has no bound to speak of until its search has run for a moment.
        moment = _BOUND_SECONDS if isinstance(evaluator.logic, ModularLogic) else 0
        opening = _branch_and_bound(
            options, evaluator, goal, control.without_progress(seconds=moment), lambda: descent.end
        )
        usage, hazard = options.totals(descent.end, evaluator)
    if not goal.allows(usage, hazard):
        return Found(options, evaluator, opening)
    objective = float(goal.objective(usage, hazard))
    proved = math.isclose(objective, opening.bound, rel_tol=TIE)
    return Found(options, evaluator, Outcome(descent.end, opening.bound, proved), descent)


METHODS: dict[str, Search] = {
    "auto": fastest_exact,
    "dp": dynamic_programming,
    "descent": steepest_descent,
}


def _branch_and_bound(
    options: Options, evaluator: Evaluator, goal: Goal, control: Control, start: Callable[[], Ints]
) -> Outcome:
    """`start` gives a good design, and is called only where that helps."""
    if not isinstance(evaluator.logic, ModularLogic):
        from kofn.allocation.search.curves.search import search_curves

        return search_curves(options, evaluator, goal, control, start())
    from kofn.allocation.search.structured.search import search_structure

    def allowed_start() -> Ints | None:
        design = start()
        return design if goal.allows(*options.totals(design, evaluator)) else None

    return search_structure(
        options.menus, evaluator.logic, evaluator.weights, goal, control, allowed_start
    )
