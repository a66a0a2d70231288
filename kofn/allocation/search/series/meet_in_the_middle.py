"""Horowitz and Sahni's two-list method, on the core.

Each half of the subsystems lists its undominated partial designs within the allowance. Every design
within the allowance is matched or beaten by a pair of them, so pairing the two lists finds the
best, with about the square root of the states that one list would need.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from kofn.allocation.search.series.core import (
    REDUCED_COST,
    VALUE,
    WEIGHTS,
    Core,
    Departures,
    traced,
)
from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Floats, Ints, spread
from kofn.numerics.pareto import undominated

# Other work, as a multiple of the most states that a half may hold.
_REMEMBERED_PER_STATE = 16
_TRIED_PER_STATE = 12
_PAIRS_PER_STATE = 40
_PAIRS_AT_ONCE = 500_000
# Below this many states, pruning costs more than it saves.
_WORTH_PRUNING = 1000
_FEW_STAGES = 16
_CELLS = 1024


def meet_in_the_middle(
    core: Core, allowance: float, ceiling: float, most_states: int, control: Control
) -> tuple[Ints | None, int]:
    """Consider every design with reduced costs within `allowance` and a value within `ceiling`.

    Gives the best that was met, which fits but may lie beyond the allowance, and the number of
    states. Raises `TooLarge` or `OutOfTime`.
    """
    stages = core.stages(allowance)
    stages.sort(key=lambda stage: stage.counts is None)
    first, second = (_Half(core, stages, allowance, most_states) for _ in range(2))
    for stage in stages:
        control.check()
        (first if len(first.states) <= len(second.states) else second).extend(stage)
    best: tuple[Floats, int, int] | None = None
    pairs_left = _PAIRS_PER_STATE * most_states
    # The dearest budgets rule out the most pairs, so they are tried first.
    by_price = np.argsort(-core.prices * core.knapsack.spans)
    rooms = (core.slack - first.states[:, WEIGHTS:]).T[by_price]
    weights = second.states[:, WEIGHTS:].T[by_price]
    for left, right in _pairs(first.states, second.states, core, ceiling - core.bound):
        control.check()
        pairs_left -= len(left)
        if pairs_left < 0:
            raise TooLarge
        for room, weight in zip(rooms, weights, strict=True):
            if len(left) > _WORTH_PRUNING:
                fits = (weight.take(right) <= room.take(left)).nonzero()[0]
                left, right = left.take(fits), right.take(fits)
        totals = first.states.take(left, axis=0) + second.states.take(right, axis=0)
        if best is not None:
            totals = np.vstack([best[0], totals])
            left, right = np.append(best[1], left), np.append(best[2], right)
        if (winner := core.best_that_fits(totals)) is not None:
            best = totals[winner], int(left[winner]), int(right[winner])
    design = best and core.design(traced(first.history, best[1]) + traced(second.history, best[2]))
    return design, len(first.states) + len(second.states)


class _Half:
    def __init__(
        self, core: Core, every_stage: list[Departures], allowance: float, most_states: int
    ) -> None:
        self.states = np.zeros((1, WEIGHTS + len(core.prices)))
        self._core = core
        self._every_stage = every_stage
        self._allowance = allowance
        self._most_states = most_states
        self.history: list[tuple[Departures, Ints]] = []
        self._remembered = 0
        self._next_pruning = _WORTH_PRUNING

    def extend(self, stage: Departures) -> None:
        ways = len(stage.changes)
        if len(self.states) * ways > _TRIED_PER_STATE * self._most_states:
            raise TooLarge
        spare = self._allowance - stage.changes[:, REDUCED_COST, None]
        links = (self.states[:, REDUCED_COST] <= spare).ravel().nonzero()[0]
        self._remembered += len(links)
        if max(len(links), self._remembered / _REMEMBERED_PER_STATE) > self._most_states:
            raise TooLarge
        way, parent = np.divmod(links, len(self.states))
        states = self.states.take(parent, axis=0) + stage.changes.take(way, axis=0)
        links = parent * ways + way
        if len(states) > self._next_pruning:
            kept = self._worth_keeping(states, stage)
            # Where pruning finds little, as with several real-valued budgets, it is tried less.
            growth = 1.3 if len(kept) < 0.8 * len(states) else 8
            self._next_pruning = max(_WORTH_PRUNING, int(growth * len(kept)))
            states, links = states[kept], links[kept]
        self.states = states
        self.history.append((stage, links))

    def _worth_keeping(self, states: Floats, newest: Departures) -> Ints:
        if states.shape[1] <= WEIGHTS + 2:
            kept = undominated(states[:, VALUE:])
        else:
            kept = _best_of_equal_weights(states)
        if len(self._every_stage) > len(self.history) + _FEW_STAGES:
            return kept
        done = {id(newest)} | {id(stage) for stage, _ in self.history}
        others = [stage.changes for stage in self._every_stage if id(stage) not in done]
        relief = sum(changes[:, WEIGHTS:].min(axis=0) for changes in others)
        return kept[(states[kept, WEIGHTS:] + relief <= self._core.slack).all(axis=1)]


def _best_of_equal_weights(states: Floats) -> Ints:
    """Full dominance is slow in many columns. This drops states that are worse in just one."""
    columns = states[:, VALUE:].T
    is_whole = (columns == np.rint(columns)).all(axis=1)
    if (~is_whole).sum() > 1:
        return np.arange(len(states))
    columns = columns[np.argsort(is_whole, kind="stable")]
    order = np.lexsort(columns)
    keys = columns[1:, order]
    completable: Ints = order[np.concatenate([[True], (keys[:, 1:] != keys[:, :-1]).any(axis=0)])]
    return completable


def _pairs(left: Floats, right: Floats, core: Core, reach: float) -> Iterator[tuple[Ints, Ints]]:
    """Batches that include every pair which fits, and whose unused room is worth at most `reach`.

    The right states are filed by cell in the better-priced weights, and sorted by the best one.
    """
    if not len(left) or not len(right):
        return
    most = core.slack - left[:, WEIGHTS:]
    weights = right[:, WEIGHTS:]
    lowest = weights.min(axis=0)
    extent = weights.max(axis=0) - lowest
    selectivity = extent * core.prices / max(reach, 1e-300)
    main, *others = np.argsort(-selectivity, kind="stable").tolist()
    order = np.argsort(weights[:, main], kind="stable")
    ordered = weights[order, main]
    high = ordered.searchsorted(most[:, main], "right")
    low = np.zeros_like(high)
    if core.prices[main] > reach * 1e-200:
        window = np.maximum(reach - left[:, REDUCED_COST], 0) / core.prices[main]
        low = ordered.searchsorted(most[:, main] - window * (1 + 1e-9))
    filed = [column for column in others[:3] if selectivity[column] > 4]
    if not filed or (high - low).sum() < 8 * (len(left) + len(right)):
        yield from _ranges(low, high, order)
        return
    width = np.maximum(reach * (1 + 1e-9) / core.prices[filed], extent[filed] / _CELLS)
    strides = len(right) * (_CELLS + 4) ** np.arange(len(filed))

    def cell(points: Floats) -> Ints:
        places = np.clip((points[:, filed] - lowest[filed]) // width, -1, _CELLS + 2)
        cells: Ints = places.astype(np.int64) @ strides
        return cells

    keys = np.sort(cell(weights)[order] + np.arange(len(right)))
    order, top_cell = order[keys % len(right)], cell(most)
    for step_down in product((0, 1), repeat=len(filed)):
        probe = top_cell - strides @ np.array(step_down)
        yield from _ranges(keys.searchsorted(probe + low), keys.searchsorted(probe + high), order)


def _ranges(low: Ints, high: Ints, order: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Each left state i with the right states `order[low[i]:high[i]]`."""
    sizes = high - low
    ends = np.cumsum(sizes)
    first = 0
    while first < len(sizes):
        limit = ends[first] - sizes[first] + _PAIRS_AT_ONCE
        end = max(first + 1, int(ends.searchsorted(limit, "right")))
        left, step = spread(sizes[first:end])
        yield left + first, order[low[first:end][left] + step]
        first = end
