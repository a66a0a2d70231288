"""Column generation, for a series whose groups have too many mixtures to list.

The menus start with the groups of one choice. Each `Pricer` adds the mixtures that beat them at the
`prices` of the linear relaxation, until those settle. It then adds all that lie within the window,
and the best design on those menus is the best of all.
"""

import math

import numpy as np

from kofn.allocation.menus.options import Options
from kofn.allocation.menus.pricing import Mixtures
from kofn.allocation.search.goal import INFEASIBLE, TIE, Goal, Outcome
from kofn.allocation.search.series.prices import Prices, loss_per_hazard
from kofn.allocation.search.series.search import search_series
from kofn.core.control import Control
from kofn.numerics.arrays import Floats

_MOST_ROUNDS_TO_SETTLE = 12
_SETTLED = 1e-3
# How many mixtures of one group are evaluated: at first, and at most.
_FEW_MIXTURES = 10_000
_MOST_MIXTURES = 640_000
_MOST_ROWS = 1_500_000


def generate_columns(options: Options, goal: Goal, control: Control) -> tuple[Options, Outcome]:
    """The outcome's rows are those of the options that come with it."""
    master = _Master(options)
    if master.solve(goal, control.without_progress(seconds=0)).rows is not None:
        return master.search(goal, control)
    within_budgets = Goal(goal.limits)
    if (fitting := master.fit(within_budgets, control)).rows is None:
        return master.options, fitting
    if goal.max_hazard < math.inf:
        patience = control.without_progress(seconds=control.remaining_seconds / 2)
        if master.search(within_budgets, patience)[1].bound > goal.max_hazard:
            return master.options, INFEASIBLE
    return master.search(goal, control)


class _Master:
    """The menus with the mixtures found so far."""

    def __init__(self, options: Options) -> None:
        self._unmixed = self.options = options
        self._found: dict[int, Mixtures] = {}
        self._most = _FEW_MIXTURES
        self._owners = list(options.pricers)

    def solve(self, goal: Goal, control: Control) -> Outcome:
        patience = control.without_progress(seconds=control.remaining_seconds / 2)
        return search_series(self.options.series_menus, goal, patience)

    def fit(self, goal: Goal, control: Control) -> Outcome:
        """Any design within the budgets. Several budgets may leave room for mixtures only."""
        while (outcome := self.solve(goal, control)).rows is None and outcome.proved:
            rates = 1 / np.maximum(goal.limits, 1e-60)
            rooms = [np.where(rates > 0, one.room, 0) for one in self.options.pricers.values()]
            ceilings = np.array(rooms) @ rates * (1 + TIE)
            if (self._add(Prices(rates, 0.0), ceilings, control) == ceilings).all():
                return self.solve(goal, control)
            if not self._try_harder(control):
                break
        return outcome if outcome.rows is not None else Outcome(None, 0.0, proved=False)

    def search(self, goal: Goal, control: Control) -> tuple[Options, Outcome]:
        best = self.options, self.solve(goal, control.without_progress(seconds=0))
        objective = _objective(*best, goal)
        prices, bound = self._settle(goal, objective, control)
        searched, progress = 0.0, 0.0
        while True:
            outcome = self.solve(goal, control)
            if _objective(self.options, outcome, goal) <= objective * (1 + TIE):
                best = self.options, outcome
                objective = _objective(*best, goal)
            if objective == math.inf:
                return self.options, Outcome(None, bound.on_all, proved=False)
            if bound.covers(objective) or (bound.was_cut and not self._try_harder(control)):
                break
            if control.expired() or len(self.options.rows.usage) > _MOST_ROWS:
                break
            control.report(progress := (1 + progress) / 2)
            if goal.failure_loss:
                prices = self._prices(goal, objective, control)
            least = prices.least_values(self.options.series_menus)
            # A part of the window often holds a design that makes the rest needless.
            searched = prices.window(objective, least) / (1 if searched else 4)
            searched += TIE / 2 * (objective + prices.constant) + math.ulp(0)
            earlier, bound = bound, self._list(prices, least, searched, control)
            bound.on_all = max(bound.on_all, earlier.on_all)
        if outcome.proved and (bound.covers(objective) or bound.unlisted >= objective * (1 - TIE)):
            return best[0], Outcome(best[1].rows, objective, proved=True)
        lowest = max(bound.on_all, min(bound.unlisted, outcome.bound))
        return best[0], Outcome(best[1].rows, min(lowest, objective), proved=False)

    def _settle(self, goal: Goal, objective: float, control: Control) -> tuple[Prices, "_Bound"]:
        for _ in range(_MOST_ROUNDS_TO_SETTLE):
            prices = self._prices(goal, objective, control)
            least = prices.least_values(self.options.series_menus)
            bound = self._list(prices, least, 0.0, control)
            gain = least.sum() - prices.least_values(self.options.series_menus).sum()
            if gain <= _SETTLED * abs(least.sum() - prices.constant):
                break
        return prices, bound

    def _prices(self, goal: Goal, objective: float, control: Control) -> Prices:
        menus = self.options.series_menus
        least_cost = float(Prices.of_goal(goal).least_values(menus).sum())
        slope = loss_per_hazard(goal, objective, least_cost)
        return Prices.of_relaxation(menus, goal, slope, control)

    def _list(self, prices: Prices, least: Floats, window: float, control: Control) -> "_Bound":
        ceilings = least[self._owners] + window
        reached = self._add(prices, ceilings, control)
        least = prices.least_values(self.options.series_menus)
        least[self._owners] = np.minimum(least[self._owners], reached)
        margin = float((reached - least[self._owners]).min())
        return _Bound(prices, least, margin, bool((reached < ceilings).any()))

    def _add(self, prices: Prices, ceilings: Floats, control: Control) -> Floats:
        """Lists each group's mixtures up to its ceiling, and says how far it got."""
        reached = np.empty_like(ceilings)
        for place, (owner, pricer) in enumerate(self._unmixed.pricers.items()):
            fresh, reached[place] = pricer.below(
                ceilings[place], prices.usage, prices.hazard, self._most, control
            )
            if fresh is not None and owner in self._found:
                self._found[owner] = Mixtures.joining(self._found[owner], fresh).undominated()
            elif fresh is not None:
                self._found[owner] = fresh
        self.options = self._unmixed.with_mixtures(self._found)
        return reached

    def _try_harder(self, control: Control) -> bool:
        self._most *= 4
        return self._most <= _MOST_MIXTURES and not control.expired()


class _Bound:
    """What one round of pricing proves."""

    def __init__(self, prices: Prices, least: Floats, margin: float, was_cut: bool) -> None:
        """No mixture that is still unlisted comes within `margin` of its group's `least`."""
        self._prices, self._least, self._margin, self.was_cut = prices, least, margin, was_cut
        self.on_all = float(least.sum()) - prices.constant
        self.unlisted = self.on_all + margin
        """On the objective of any design with such a mixture."""

    def covers(self, objective: float) -> bool:
        return self._prices.window(objective, self._least) <= self._margin


def _objective(options: Options, outcome: Outcome, goal: Goal) -> float:
    if outcome.rows is None:
        return math.inf
    return float(goal.objective(*options.series_menus.totals(outcome.rows)))
