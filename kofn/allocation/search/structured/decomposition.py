"""Lagrangian decomposition of a chain: each open module is asked only for what can matter.

At the `prices` of the linear relaxation, a design as good as the best so far lies within a window
of each link's least value. So every module can be searched alone for what lies within it.
"""

import math

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import TIE, Goal, Outcome
from kofn.allocation.search.series.prices import Prices, loss_per_hazard
from kofn.allocation.search.series.search import search_series
from kofn.allocation.search.structured.best_design import best_design, plain_bound
from kofn.allocation.search.structured.branch_and_bound import BranchAndBound
from kofn.allocation.search.structured.chain import Chain, OpenModule
from kofn.allocation.search.structured.incumbents import Shortlist
from kofn.allocation.search.structured.objective import Objective
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints

# A needlessly wide window is slow to search in a large module, so prices are first let settle.
_ROUNDS_TO_SETTLE = 3
_MOST_CLIMBS = 10
_SHARE_OF_TIME = 0.9
_MARGIN = 1.3
# Of a module's hazard: a window that is no slower to search than a narrower one.
_SLIGHT_SHARE = 0.1


def search_chain(chain: Chain, goal: Goal, control: Control) -> Outcome:
    """Finds nothing unless the designs that are known make up an allowed one."""
    return _Decomposition(chain, goal, control).solve()


class _Decomposition:
    def __init__(self, chain: Chain, goal: Goal, control: Control) -> None:
        self._chain = chain
        self._goal = goal
        self._control = control
        self._modules = slice(-len(chain.modules), None)
        self._menus = chain.menus()
        self._best: Ints | None = None
        self._chosen: list[Ints] = []
        """The design of each open module in the best so far."""
        self._objective = math.inf
        self._typical_hazard = 0.0
        self._bound = 0.0

    def solve(self) -> Outcome:
        self._climb()
        settling = _ROUNDS_TO_SETTLE if self._chain.has_large_module else 0
        progress = 0.0
        while self._best is not None:
            before, progress = progress, (1 + progress) / 2
            control = self._control.phase(before, progress)
            prices = self._prices(self._menus)
            least = prices.least_values(self._menus)
            known_least, window = least.sum(), 0.0
            if settling:
                least[self._modules], finished = self._find_least(prices, control)
            else:
                window = self._window_to_search(prices, least)
                least[self._modules], finished = self._find_within(prices, window, control)
            self._bound = max(self._bound, float(least.sum()) * (1 - TIE) - prices.constant)
            if not (self._solve_known() and finished):
                break
            if prices.window(self._objective, least) <= window and not settling:
                return Outcome(self._best, self._objective, proved=True)
            # The prices have settled once the search brings little that was not known.
            brought = known_least - least.sum()
            settling = (
                max(0, settling - 1) if brought > prices.window(self._objective, least) / 2 else 0
            )
        return Outcome(self._best, min(self._bound, self._objective), proved=False)

    def _climb(self) -> None:
        """Learns the designs around the best for as long as that moves, which is far cheaper."""
        self._solve_known()
        for _ in range(_MOST_CLIMBS):
            moved = [
                module.learn_around(design)
                for module, design in zip(self._chain.modules, self._chosen, strict=False)
                if not self._control.expired()
            ]
            if not any(moved):
                return
            self._solve_known()

    def _solve_known(self) -> bool:
        """Takes the best of the known designs. Is it proved to be so?"""
        self._menus = self._chain.menus()
        seconds = _SHARE_OF_TIME * self._control.remaining_seconds
        outcome = search_series(
            self._menus, self._goal, self._control.without_progress(seconds=seconds)
        )
        if outcome.rows is None:
            return False
        objective = float(self._goal.objective(*self._menus.totals(outcome.rows)))
        if outcome.proved or objective < self._objective:
            self._best, self._objective = self._chain.subsystem_rows(outcome.rows), objective
            links = zip(self._chain.modules, outcome.rows[self._modules], strict=True)
            self._chosen = [module.known.rows[row] for module, row in links]
            hazards = self._menus.hazard[self._menus.starts[:-1] + outcome.rows]
            self._typical_hazard = float(np.median(hazards[self._modules]))
        return outcome.proved

    def _window_to_search(self, prices: Prices, least: Floats) -> float:
        """The window widens by what the search finds, so a margin often saves a second search."""
        slight = _SLIGHT_SHARE * prices.hazard * self._typical_hazard if prices.usage.any() else 0.0
        return max(_MARGIN * prices.window(self._objective, least), slight)

    def _prices(self, menus: SeriesMenus) -> Prices:
        goal, slope = self._goal, 0.0
        if goal.failure_loss:
            free = Prices.of_goal(goal)
            costs = free.least_values(menus)
            for link, module in enumerate(self._chain.modules, -len(self._chain.modules)):
                costs[link] = plain_bound(module.space, self._priced(module, free))
            slope = loss_per_hazard(goal, self._objective, float(costs.sum()))
        return Prices.of_relaxation(menus, goal, slope, self._control)

    def _priced(self, module: OpenModule, prices: Prices) -> Objective:
        return Objective(module.limits, self._goal.max_hazard, prices.usage, prices.hazard)

    def _find_least(self, prices: Prices, control: Control) -> tuple[list[float], bool]:
        """Learns each module's best design. Gives a bound on its value, and if all are tight."""
        modules = self._chain.modules
        outcomes = {}
        for done, module in enumerate(sorted(modules, key=lambda module: len(module.space))):
            objective = self._priced(module, prices)
            known = module.known
            values = objective.value(known.usage, known.hazard)
            start = known.rows[np.where(objective.allows(*known[1:]), values, math.inf).argmin()]
            seconds = _SHARE_OF_TIME * control.remaining_seconds / (len(modules) - done)
            step = control.phase(done / len(modules), (done + 1) / len(modules), seconds)
            outcome = outcomes[module] = best_design(module.space, objective, start, step)
            if outcome.rows is not None:
                module.learn_around(outcome.rows)
        proved = all(outcome.proved for outcome in outcomes.values())
        return [outcomes[module].bound for module in modules], proved

    def _find_within(
        self, prices: Prices, window: float, control: Control
    ) -> tuple[list[float], bool]:
        """The same, but learns every design within the window of the least value."""
        least, finished = [], True
        for done, module in enumerate(self._chain.modules):
            control.report(done / len(self._chain.modules))
            objective = self._priced(module, prices)
            shortlist = Shortlist(objective, window, module.known)
            search = BranchAndBound(module.space, shortlist)
            search.run(control)
            module.learn(shortlist.designs)
            bound = shortlist.least if search.finished else plain_bound(module.space, objective)
            least.append(bound)
            finished &= search.finished
        return least, finished
