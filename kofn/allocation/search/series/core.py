"""The *core* of a knapsack: the few rows left by reduced-cost fixing, once constraints have prices.

A design's value is the bound, plus the *reduced costs* of its rows, plus its unused room at those
prices. No term is negative, so a design within some *allowance* of the bound uses only rows whose
reduced costs add up to less. Most subsystems have just one such row: that of the *base* design.
*Twins* are subsystems with the same rows, which are counted and not told apart.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kofn.allocation.search.series.knapsack import Knapsack
from kofn.core.control import TooLarge
from kofn.numerics.arrays import Floats, Ints, spread

_MOST_COMBINATIONS = 200_000
_MOST_COUNTING_WORK = 20_000_000
_MOST_TWINS_ONE_BY_ONE = 100

# The columns of a change to the base design; those of the weights follow.
REDUCED_COST, VALUE, WEIGHTS = 0, 1, 2


class Departures(NamedTuple):
    """The ways in which one subsystem, or one set of twins, can depart from the base design."""

    rows: Ints
    changes: Floats
    """A row per way, the first being no change."""
    counts: Ints | None
    """For twins: how many take each of `rows`. A lone subsystem's way j takes row j − 1."""


class Core:
    def __init__(self, knapsack: Knapsack, prices: Floats) -> None:
        self.knapsack = knapsack
        self.prices = prices
        priced = knapsack.value + prices @ knapsack.weights
        least = knapsack.least(priced)
        self.base = knapsack.rows_at(priced, least)
        self.slack = knapsack.room - knapsack.load(self.base)
        self.base_value = float(knapsack.value[self.base].sum())
        self.bound = self.base_value - float(prices @ self.slack)
        self.rounding = knapsack.tolerance(self.base_value) + 1e-14 * float(prices @ knapsack.room)
        self.reduced_cost = priced - least[knapsack.owner]
        self.reduced_cost[self.base] = np.inf
        self._leader = _leaders(knapsack)
        self.twin_count = np.bincount(self._leader, minlength=len(knapsack))

    def rows_within(self, allowance: float) -> Ints:
        """The alternatives to the base design. Twins are represented by the first of them."""
        rows = (self.reduced_cost <= allowance).nonzero()[0]
        return rows[self.twin_count[self.knapsack.owner[rows]] > 0]

    def changes(self, rows: Ints) -> Floats:
        knapsack = self.knapsack
        base = self.base[knapsack.owner[rows]]
        changes = np.empty((len(rows), WEIGHTS + len(self.prices)))
        changes[:, REDUCED_COST] = self.reduced_cost[rows]
        changes[:, VALUE] = knapsack.value[rows] - knapsack.value[base]
        changes[:, WEIGHTS:] = (knapsack.weights[:, rows] - knapsack.weights[:, base]).T
        return changes

    def stages(self, allowance: float) -> list[Departures]:
        """Dearest to change first: those add the fewest states, which so stay few for longest."""
        rows = self.rows_within(allowance)
        if not len(rows):
            return []
        changes = self.changes(rows)
        owners = self.knapsack.owner[rows]
        firsts = np.concatenate([[0], (owners[1:] != owners[:-1]).nonzero()[0] + 1])
        order = np.argsort(-np.minimum.reduceat(changes[:, REDUCED_COST], firsts), kind="stable")
        padded = np.zeros((len(rows) + len(firsts), changes.shape[1]))
        padded[np.arange(len(rows)) + firsts.searchsorted(np.arange(len(rows)), "right")] = changes
        edges, twins = [*firsts.tolist(), len(rows)], self.twin_count[owners[firsts]].tolist()
        stages = []
        for index in order.tolist():
            first, end = edges[index], edges[index + 1]
            count, counts = twins[index], None
            if count > 1:
                counts = _twin_counts(changes[first:end, REDUCED_COST], count, allowance)
            if counts is not None:
                stages.append(Departures(rows[first:end], counts @ changes[first:end], counts))
            elif count <= _MOST_TWINS_ONE_BY_ONE:
                ways = padded[first + index : end + index + 1]
                stages += (Departures(rows[first:end], ways, None) for _ in range(count))
            else:
                raise TooLarge
        return stages

    def best_that_fits(self, changes: Floats) -> int | None:
        """Which of these changes to the base design gives the best design, if any fits."""
        fits = np.flatnonzero((changes[:, WEIGHTS:] <= self.slack).all(axis=1))
        if not len(fits):
            return None
        knapsack, values = self.knapsack, changes[fits, VALUE]
        lowest = values.min()
        tolerance = 0 if knapsack.whole_value else knapsack.tolerance(self.base_value + lowest)
        tied = fits[values <= lowest + tolerance]
        return int(tied[np.argmin(changes[tied, WEIGHTS:] @ knapsack.tie_weights)])

    def design(self, taken: Iterable[tuple[int, int]]) -> Ints:
        """The base design, with each (row, how many twins take it) applied."""
        knapsack, design = self.knapsack, self.base.copy()
        for row, count in taken:
            leader = knapsack.owner[row]
            twins = ((self._leader == leader) & (design == self.base)).nonzero()[0]
            # The earlier twins get the more reliable rows, whichever row is the base.
            chosen = twins[:count] if row > self.base[leader] else twins[len(twins) - count :]
            design[chosen] = knapsack.starts[chosen] + (row - knapsack.starts[leader])
        return design


def traced(history: list[tuple[Departures, Ints]], state: int) -> list[tuple[int, int]]:
    """The (row, count) changes behind a state. A link is parent · (the stage's ways) + way."""
    taken: list[tuple[int, int]] = []
    for stage, links in reversed(history):
        state, way = divmod(int(links[state]), len(stage.changes))
        if stage.counts is not None:
            taken += zip(stage.rows.tolist(), stage.counts[way].tolist(), strict=True)
        elif way:
            taken.append((int(stage.rows[way - 1]), 1))
    return taken


def _twin_counts(reduced_costs: Floats, twins: int, allowance: float) -> Ints | None:
    """Every way to move some of the twins onto these rows within the allowance, if few enough."""
    counts = np.zeros((1, 0), dtype=np.int64)
    spent = np.zeros(1)
    for reduced_cost in reduced_costs.tolist():
        most = twins - counts.sum(axis=1)
        if reduced_cost * twins > allowance - spent.max():
            affordable = np.maximum(allowance - spent, 0) / max(reduced_cost, allowance / twins / 2)
            most = np.minimum(most, affordable.astype(np.int64))
        if (len(most) + most.sum()) * len(
            reduced_costs
        ) ** 2 > _MOST_COUNTING_WORK or most.sum() > _MOST_COMBINATIONS:
            return None
        parent, count = spread(most + 1)
        counts = np.column_stack([counts[parent], count])
        spent = spent[parent] + count * reduced_cost
    return counts


def _leaders(knapsack: Knapsack) -> Ints:
    """For each subsystem, the first with the very same rows."""
    everyone = np.arange(len(knapsack))
    table = np.vstack([knapsack.weights, knapsack.value])
    blend = np.sqrt(np.arange(2, len(table) + 2)) / np.maximum(table.max(axis=1), 1e-200)
    signature = np.add.reduceat((blend[:, None] * table).sum(axis=0), knapsack.starts)
    order = np.argsort(signature, kind="stable")
    ordered = signature[order]
    if not (ordered[1:] == ordered[:-1]).any():
        return everyone
    leader = order[ordered.searchsorted(signature)]
    sizes = np.diff(knapsack.starts, append=table.shape[1])
    leader = np.where(sizes[leader] == sizes, leader, everyone)
    shift = (knapsack.starts[leader] - knapsack.starts)[knapsack.owner]
    same = (table == table[:, np.arange(table.shape[1]) + shift]).all(axis=0)
    return np.where(np.logical_and.reduceat(same, knapsack.starts), leader, everyone)
