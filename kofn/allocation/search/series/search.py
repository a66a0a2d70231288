"""The exact search for a series: price the constraints, then search the rows that matter."""

import math

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import INFEASIBLE, Goal, Outcome
from kofn.allocation.search.series.beam_search import beam_search
from kofn.allocation.search.series.cardinality import branch_on_cardinality
from kofn.allocation.search.series.core import Core
from kofn.allocation.search.series.expanding_core import ExpandingCore
from kofn.allocation.search.series.expected_loss import search_with_loss
from kofn.allocation.search.series.knapsack import Knapsack, restate
from kofn.allocation.search.series.relaxation import relax
from kofn.allocation.search.series.rounding import round_off
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.numerics.arrays import Ints

_FEW_STATES = 80_000
_MANY_STATES = 1_500_000
_WIDTHS = (32, 512, 8000, 100_000)


def search_series(menus: SeriesMenus, goal: Goal, control: Control) -> Outcome:
    """With no time left, this still gives a good design and the bound of the relaxation."""
    if goal.failure_loss:
        return search_with_loss(
            menus,
            goal,
            lambda price: _search(restate(menus, goal, price), control.without_progress()),
        )
    return _search(restate(menus, goal), control)


def _search(knapsack: Knapsack | None, control: Control) -> Outcome:
    if knapsack is None:
        return INFEASIBLE
    design, bound = _best_of(knapsack, None, control)
    if knapsack.whole_value and bound < math.inf:
        bound = math.ceil(bound)
    if design is None:
        return Outcome(None, knapsack.offset + knapsack.scale * bound, proved=bound == math.inf)
    value = float(knapsack.value[design].sum())
    proved = bound >= value - knapsack.tolerance(value)
    bound = value if proved else max(bound, 0)
    return Outcome(knapsack.menu_row[design], knapsack.offset + knapsack.scale * bound, proved)


def _best_of(knapsack: Knapsack, known: Ints | None, control: Control) -> tuple[Ints | None, float]:
    """The best design found, or `known` if none beats it; and a bound on any better one."""
    unconstrained = knapsack.best_rows(knapsack.value, knapsack.tie_weights @ knapsack.weights)
    if knapsack.fits(unconstrained):
        return unconstrained, math.inf
    prices, bound, fitting = relax(knapsack, control)
    if bound == math.inf:
        return known, math.inf
    search = ExpandingCore(Core(knapsack, prices), knapsack.better(known, fitting))
    for attempt in (_few_states, *FALLBACKS.values()):
        if search.is_settled:
            break
        try:
            attempt(search, control)
        except TooLarge:
            search.learn(round_off(search.core))
        except OutOfTime:
            search.learn(round_off(search.core))
            break
    return search.best, math.inf if search.is_settled else search.bound


def _few_states(search: ExpandingCore, control: Control) -> None:
    search.run(_FEW_STATES if len(search.core.prices) > 1 else _FEW_STATES // 2, control)


def _many_states(search: ExpandingCore, control: Control) -> None:
    search.run(_MANY_STATES, control)


def _cardinality(search: ExpandingCore, control: Control) -> None:
    bounds = []
    for half in branch_on_cardinality(search.core, control):
        design, bound = _best_of(half, search.best, control.without_progress())
        search.learn(design)
        bounds.append(bound)
    search.learn(None, min(bounds, default=-math.inf))


def _beam(search: ExpandingCore, control: Control) -> None:
    for width in _WIDTHS if np.count_nonzero(search.core.prices) == 1 else _WIDTHS[:2]:
        if search.bound < math.inf and search.best is not None:
            design, bound = beam_search(search.core, search.value_to_beat, width, control)
            search.learn(design)
            search.learn(None, math.inf if bound > search.value_to_beat else bound)


def _on_highs(search: ExpandingCore, control: Control) -> None:
    from kofn.allocation.search.series.milp import solve_core  # HiGHS loads slowly.

    search.learn(*solve_core(search.core, search.best, control))


# Nearly every problem ends before these. Each is for a kind of hard core, as its benchmark shows.
FALLBACKS = {
    "cardinality": _cardinality,
    "beam search": _beam,
    "many states": _many_states,
    "HiGHS": _on_highs,
}
