"""An expanding core: the allowance on reduced costs grows until it holds a design and its proof.

A search of the core at some allowance meets every design that close to the bound. So either it
finds the optimum, or the bound rises by the allowance.
"""

import math

import numpy as np

from kofn.allocation.search.series.core import Core
from kofn.allocation.search.series.meet_in_the_middle import meet_in_the_middle
from kofn.core.control import Control
from kofn.numerics.arrays import Ints


class ExpandingCore:
    """The best design so far, and `bound` on the value of any better one: infinite once proved."""

    def __init__(self, core: Core, best: Ints | None) -> None:
        self.core = core
        self.best = best
        self.bound = core.bound - core.rounding
        self._allowance = self._first = self._first_allowance()

    @property
    def value_to_beat(self) -> float:
        knapsack = self.core.knapsack
        if self.best is None:
            return float(np.maximum.reduceat(knapsack.value, knapsack.starts).sum())
        return float(knapsack.value[self.best].sum())

    @property
    def is_settled(self) -> bool:
        """Ties need not be searched, but for the most reliable of the equally cheap designs."""
        if self.best is None or self.core.knapsack.whole_value:
            return self.bound == math.inf
        return self.value_to_beat <= self.bound + 2 * self.core.rounding

    def learn(self, design: Ints | None, bound: float = -math.inf) -> None:
        """Take in what another search found."""
        self.best = self.core.knapsack.better(self.best, design)
        self.bound = max(self.bound, bound)

    def run(self, most_states: int, control: Control) -> None:
        """Until proved. Raises `TooLarge` or `OutOfTime`, and can then be run again."""
        core = self.core
        while self.bound < math.inf:
            control.check()
            needed, ceiling = self._needed(), self.value_to_beat
            allowance = min(self._allowance, needed)
            if allowance < needed:
                ceiling = min(ceiling, self._ceiling(allowance))
            ceiling += core.rounding
            design, states = meet_in_the_middle(
                core, allowance + core.rounding, ceiling, most_states, control
            )
            self.learn(design)
            needed = self._needed()
            if needed <= allowance + core.rounding and self.value_to_beat <= ceiling:
                self.bound = math.inf
                return
            self.learn(None, min(core.bound + allowance, self.value_to_beat))
            if needed > allowance >= self._first > 0:
                control.report(math.log(allowance / self._first) / math.log(needed / self._first))
            growth = 4 if states < 200 else 2 if states < 5000 else 1.4
            self._allowance = growth * max(allowance, core.rounding, 1e-300)

    def _first_allowance(self) -> float:
        """Enough for a dozen rows or so per constraint, which cost next to nothing to search."""
        core = self.core
        costs = core.reduced_cost[core.reduced_cost < math.inf]
        positive = costs[costs > core.rounding]
        if not len(positive):
            return math.inf
        place = min(10 + 8 * len(core.prices), len(costs) - 1)
        return max(float(np.partition(costs, place)[place]), float(positive.min()) / 16)

    def _ceiling(self, allowance: float) -> float:
        """A whole value rounds up: designs at the next one count even with room to spare."""
        value = self.core.bound + allowance
        return math.ceil(value) if self.core.knapsack.whole_value else value

    def _needed(self) -> float:
        """The allowance that covers every design as good as the best so far."""
        core, knapsack = self.core, self.core.knapsack
        gap = max(self.value_to_beat - core.bound, 0)
        if self.best is None or not knapsack.whole_value:
            return gap
        # A cheaper design is a whole unit cheaper, and a more reliable one leaves more room.
        unused_hazard = knapsack.room[-1] - knapsack.load(self.best)[-1]
        return max(gap - min(1.0, float(core.prices[-1] * unused_hazard)), 0)
