"""Branch and bound over boxes of designs, depth first and many boxes at a time.

No design in a box works more often than its most reliable rows would together, nor uses less than
its cheapest rows. Entries that fail on either count are struck out, then those that fail the bound
in `jensen`, and what is left of the box is halved.
"""

import copy
import math

import numpy as np

from kofn.allocation.search.structured.boxes import Boxes, Inherited
from kofn.allocation.search.structured.incumbents import Incumbents
from kofn.allocation.search.structured.jensen import JensenBound
from kofn.allocation.search.structured.space import Designs, Space
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.numerics.arrays import Bools, Floats, Ints
from kofn.numerics.chances import hazard_of

# One step takes this many entries times points, or does this much work in the logic.
_STEP_ENTRIES = 60_000
_STEP_WORK = 1_500_000
_LIGHT_LOAD = 0.04
# Scoring this many designs costs about as much as bounding a box, and this much work as a step.
_DESIGNS_PER_BOX = 8
_WORK_PER_STEP = 100_000
# In the logarithm of the odds: what sets a perfect row apart from ordinary ones.
_GULF = 300
# Nothing beats a hazard that has underflowed, and the designs that tie with it can be countless.
_MOST_STEPS_AT_NO_HAZARD = 15
_MOST_ENTRIES_HELD = 12_000_000


class BranchAndBound:
    """Offers `incumbents` every design that could matter."""

    def __init__(self, space: Space, incumbents: Incumbents) -> None:
        self._space = space
        self._incumbents = incumbents
        self._objective = objective = incumbents.objective
        self._columns = np.vstack([space.usage.T, space.usage @ objective.prices])
        """Each resource, and lastly the spend."""
        self._cost_is_budget = objective.has_spend and not objective.has_penalty
        self._budgets = np.flatnonzero(np.append(objective.limits < math.inf, self._cost_is_budget))
        self._jensen = None
        if len(space.weights) == 1:
            self._jensen = JensenBound(space, objective, self._columns[self._budgets])
        blend = 1 / self._budget_limits()
        inherited = Inherited(np.ones(1), np.zeros(1), np.zeros((1, len(space))), blend[None])
        self._stack = [Boxes(np.arange(len(space.usage)), space.counts[None], inherited)]
        self._steps_at_no_hazard = 0
        self.out_of_memory = False

    @property
    def finished(self) -> bool:
        return not self._stack

    def copy(self) -> "BranchAndBound":
        """A search that goes on from here by itself, with the same incumbents."""
        twin = copy.copy(self)
        twin._stack, twin.out_of_memory = list(self._stack), False
        return twin

    def run(self, control: Control, most_steps: float = math.inf) -> None:
        """Go on until finished, or out of steps, time or memory."""
        while self._stack and most_steps > 0 and not self.out_of_memory and not control.expired():
            most_steps -= 1
            boxes = self._next_boxes()
            try:
                self._stack += self._step(boxes, control)
            except (OutOfTime, TooLarge) as stop:
                self._stack.append(boxes)
                self.out_of_memory = isinstance(stop, TooLarge)
            if self._incumbents.cutoff == 0 and not self._objective.has_spend:
                self._steps_at_no_hazard += 1
            if self._steps_at_no_hazard > _MOST_STEPS_AT_NO_HAZARD:
                self._stack.clear()
            if sum(len(waiting.rows) for waiting in self._stack) > _MOST_ENTRIES_HELD:
                self.out_of_memory = True

    def progress(self) -> float:
        return 1 - sum(float(waiting.inherited.share.sum()) for waiting in self._stack)

    def _next_boxes(self) -> Boxes:
        taken = [self._stack.pop()]
        load = self._load(taken[0])
        while self._stack and (load := load + self._load(self._stack[-1])) <= 1:
            taken.append(self._stack.pop())
        return Boxes.joining(taken)

    def _load(self, boxes: Boxes) -> float:
        """As a share of one step."""
        entries = len(boxes.rows) * math.sqrt(len(self._space.weights))
        return max(entries / _STEP_ENTRIES, len(boxes) * self._space.work / _STEP_WORK)

    def _budget_limits(self) -> Floats:
        """Made finite and above 0, which changes nothing that a design can reach."""
        limits = np.append(self._objective.limits, self._incumbents.cutoff)[self._budgets]
        most_used = self._columns[self._budgets].max(axis=1) * len(self._space)
        return limits.clip(max=most_used).clip(min=1e-100)

    def _step(self, boxes: Boxes, control: Control) -> list[Boxes]:
        boxes, max_hazard = self._affordable(boxes)
        if not len(boxes):
            return []
        boxes, max_hazard, promise = self._reliable_enough(boxes, max_hazard, control)
        if not len(boxes):
            return []
        if self._jensen is not None and self._incumbents.cutoff < math.inf:
            limits = self._budget_limits()
            boxes, promise = self._jensen.narrowed(
                boxes, limits, max_hazard, self._incumbents.cutoff
            )
            if not len(boxes):
                return []
        few = max(_DESIGNS_PER_BOX, _WORK_PER_STEP / self._space.work / len(boxes))
        small = np.log(boxes.counts).sum(axis=1) <= math.log(few)
        if small.any():
            self._score(boxes.only(small).designs(), control)
            boxes, promise = boxes.only(~small), promise[~small]
        return self._split(boxes, promise) if len(boxes) else []

    def _split(self, boxes: Boxes, promise: Floats) -> list[Boxes]:
        """Halves them; and again while they are so few that a step would be all overhead."""
        odds = self._space.odds
        while True:
            # A perfect row among ordinary ones spoils every bound, so it is cut off first.
            gulf = odds[boxes.rows[boxes.last]] - odds[boxes.rows[boxes.first]] > _GULF
            positions = np.where(boxes.counts > 1, promise + _GULF * gulf, -1).argmax(axis=1)
            halves = boxes.halves(positions, odds)
            divisible = all((half.counts > 1).any(axis=1).all() for half in halves)
            if not divisible or self._load(boxes) > _LIGHT_LOAD:
                return list(halves)
            promise[np.arange(len(boxes)), positions] /= 2
            boxes, promise = Boxes.joining(halves), np.vstack([promise, promise])

    def _score(self, rows: Ints, control: Control) -> None:
        usage = self._space.total_usage(rows)
        fits = (usage <= self._objective.limits).all(axis=1)
        fits &= usage @ self._objective.prices <= self._incumbents.cutoff
        if fits.any():
            hazard = hazard_of(*self._space.chances(rows[fits], control))
            self._incumbents.offer(Designs(rows[fits], usage[fits], hazard))

    def _affordable(self, boxes: Boxes) -> tuple[Boxes, Floats]:
        """The entries that leave room for the cheapest others, and each box's most hazard."""
        objective, cutoff = self._objective, self._incumbents.cutoff
        limits = [*objective.limits, cutoff - objective.penalty(boxes.inherited.least_hazard)]
        fitting = self._in_twin_order(boxes)
        totals = np.zeros((len(limits), len(boxes)))
        for column in range(len(limits) - (not objective.has_spend)):
            usage = self._columns[column].take(boxes.rows)
            least = boxes.least(usage)
            totals[column] = least.sum(axis=1)
            fitting &= usage <= boxes.spread(least + (limits[column] - totals[column])[:, None])
        max_hazard = np.minimum(objective.hazard_within(cutoff - totals[-1]), objective.max_hazard)
        max_hazard = np.minimum(max_hazard, self._incumbents.max_hazard(totals[:-1].T))
        boxes, left = boxes.keeping(fitting, boxes.inherited)
        return boxes, max_hazard[left]

    def _in_twin_order(self, boxes: Boxes) -> Bools:
        """The entries that allow each twin to be at least as reliable as the next."""
        if not self._space.twins:
            return np.ones(len(boxes.rows), dtype=bool)
        starts = self._space.starts
        low, high = boxes.rows[boxes.first] - starts, boxes.rows[boxes.last] - starts
        for twins in self._space.twins:
            high[:, twins] = np.minimum.accumulate(high[:, twins], axis=1)
            low[:, twins[::-1]] = np.maximum.accumulate(low[:, twins[::-1]], axis=1)
        lowest, highest = boxes.spread(low + starts), boxes.spread(high + starts)
        return (lowest <= boxes.rows) & (boxes.rows <= highest)

    def _reliable_enough(
        self, boxes: Boxes, max_hazard: Floats, control: Control
    ) -> tuple[Boxes, Floats, Floats]:
        """The entries that are good enough beside the best others; with where halving pays."""
        space = self._space
        works, fails = space.works.take(boxes.rows, axis=0), space.fails.take(boxes.rows, axis=0)
        if len(space.weights) == 1:
            top_works, top_fails = works[boxes.last], fails[boxes.last]
        else:
            top_works, top_fails = -boxes.least(-works), boxes.least(fails)
        up, down = (top.swapaxes(0, 1).reshape(len(space), -1) for top in (top_works, top_fails))
        *chances, importance = space.logic.tangent(up, down, control)
        system_works, system_fails = map(space.mean, chances)
        least_hazard = hazard_of(system_works, system_fails)
        top_rows = boxes.rows[boxes.last]
        self._score(top_rows[least_hazard <= max_hazard], control)

        importance = importance.reshape(len(space), len(boxes), -1).swapaxes(0, 1) * space.weights
        # The logic is linear in each position, so this loss is exact for one entry at a time.
        top_works, top_fails = boxes.spread(top_works), boxes.spread(top_fails)
        drop = np.where(fails < 0.5, fails - top_fails, top_works - works)
        loss = np.einsum("ep,ep->e", drop, boxes.spread(importance))
        ceiling = np.maximum(max_hazard, 0)
        room = np.where(
            system_fails < 0.5, -np.expm1(-ceiling) - system_fails, system_works - np.exp(-ceiling)
        )
        room = np.where(least_hazard <= max_hazard, np.maximum(room, 0) * (1 + 1e-13), -1)
        inherited = boxes.inherited._replace(least_hazard=least_hazard)
        promise = loss[boxes.first]
        boxes, left = boxes.keeping(loss <= boxes.spread_boxes(room), inherited)
        return boxes, max_hazard[left], promise[left]
