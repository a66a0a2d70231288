"""The ε-constraint method: a frontier traced by solving at one set of budgets after another."""

import heapq
import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import LIMIT_SLACK, Goal
from kofn.allocation.search.methods import Found
from kofn.core.control import Control
from kofn.numerics.arrays import Floats

_JUST_BELOW = 1 - 1e-11
# Multiples of these, less their whole parts, fill a square evenly.
_LATTICE = np.array([0.7548776662, 0.5698402910])


class Sweep:
    """Yields proved optima, spread evenly at first. `is_complete` says if there are no others."""

    def __init__(self, allocator: Allocator, top: Found, goal: Goal, control: Control) -> None:
        """`top` is the optimum within the goal's own budgets."""
        self._allocator, self._top, self._goal, self._control = allocator, top, goal, control
        self._cheapest: Floats = allocator.catalog.lightest.T @ allocator.catalog.least
        self.is_complete = False

    def along(self, column: int) -> Iterator[Found]:
        """Solves within the widest range that is still unexplored.

        An optimum that costs c at budget b settles all of [c, b].
        """
        low, budget, high = float(self._cheapest[column]), math.inf, math.inf
        # Each range: minus its width, its ends, and whether to try its middle before its top.
        ranges = [(-math.inf, low, low, False)]
        found: Found | None = self._top
        while found is None or found.outcome.proved:
            cost = float(usage[column]) if (usage := _usage(found)) is not None else -math.inf
            if found is not None and cost >= low * (1 - LIMIT_SLACK):
                yield found
            if cost > low * (1 + 10 * LIMIT_SLACK):
                heapq.heappush(
                    ranges, (low - cost, low, cost * _JUST_BELOW, cost - low > 1e-9 * cost)
                )
            if budget < high:
                heapq.heappush(ranges, (budget - high, budget, high, cost >= low))
            self.is_complete = not ranges
            if self.is_complete or self._control.expired():
                return
            _, low, high, halve = heapq.heappop(ranges)
            budget = (low + high) / 2 if halve else high
            found = self._solve([column], np.array([budget * (1 + LIMIT_SLACK)]))

    def across(self, columns: list[int], spread: int) -> Iterator[Found]:
        """Solves at `spread` pairs of budgets, and then just below each optimum on either side.

        An optimum that uses u within budgets b settles every pair between u and b.
        """
        cheapest, most = self._cheapest[columns], _usage(self._top)
        assert most is not None
        shares = np.arange(spread)[:, None] * _LATTICE % 1
        waiting = deque((cheapest + shares * (most[columns] - cheapest)) * (1 + LIMIT_SLACK))
        lows, highs = np.zeros((2, 0, 2))
        budgets = self._goal.limits[columns]
        found: Found | None = self._top
        while found is None or found.outcome.proved:
            used = np.zeros(2) if (usage := _usage(found)) is None else usage[columns]
            if found is not None and usage is not None and not (lows == used).all(axis=1).any():
                yield found
            lows, highs = np.vstack([lows, used]), np.vstack([highs, budgets])
            sides = np.where(np.eye(2), used * _JUST_BELOW, budgets)[used > 0]
            waiting.extend(sides[(sides >= cheapest).all(axis=1)])
            while waiting and ((lows <= waiting[0]) & (waiting[0] <= highs)).all(axis=1).any():
                waiting.popleft()
            self.is_complete = not waiting
            if self.is_complete or self._control.expired():
                return
            budgets = waiting.popleft()
            found = self._solve(columns, budgets)

    def _solve(self, columns: list[int], budgets: Floats) -> Found | None:
        limits = self._goal.limits.copy()
        limits[columns] = budgets
        return self._allocator.best(Goal(limits), self._control.without_progress())


def _usage(found: Found | None) -> Floats | None:
    if found is None or found.outcome.rows is None:
        return None
    return found.options.usage(found.outcome.rows)
