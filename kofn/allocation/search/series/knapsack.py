"""A series and a goal, restated as a multiple-choice knapsack with several constraints."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import TIE, Goal
from kofn.numerics.arrays import Floats, Ints

# In place of a column of usage: a constraint that a search has added on the number of steps.
STEP_COUNT = -1


@dataclass(frozen=True)
class Knapsack:
    """Pick one row per subsystem, for the least value with every weight within its room.

    Values and weights are counted from each subsystem's least. Where they are all multiples of
    one amount, such as a cent, they are whole numbers of it, so their sums are exact.
    """

    starts: Ints
    owner: Ints
    menu_row: Ints
    """Each row's place in its subsystem's menu."""
    value: Floats
    weights: Floats
    """A row per constraint, a column per menu row."""
    room: Floats
    offset: float
    scale: float
    """The goal's objective is `offset + scale * value`."""
    whole_value: bool
    columns: list[int | None]
    """The column of usage behind each constraint; None for the hazard."""
    grains: Floats
    """How much of its resource one unit of each weight stands for."""

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def tie_weights(self) -> Floats:
        """Of equal values, the least sum of weights times these wins."""
        if None in self.columns:
            return np.array([float(column is None) for column in self.columns])
        return np.where([column == STEP_COUNT for column in self.columns], 0.0, 1 / self.spans)

    @cached_property
    def spans(self) -> Floats:
        """The rooms, made safe to divide by."""
        return np.where(self.room > 0, np.maximum(self.room, 1e-302), 1.0)

    def least(self, per_row: Floats) -> Floats:
        return np.minimum.reduceat(per_row, self.starts)

    def rows_at(self, per_row: Floats, least: Floats) -> Ints:
        """Each subsystem's first row that has its least."""
        hits: Ints = (per_row == least[self.owner]).nonzero()[0]
        return hits if len(hits) == len(self.starts) else hits[hits.searchsorted(self.starts)]

    def best_rows(self, first: Floats, then: Floats) -> Ints:
        """Each subsystem's least by `first`, and among equals by `then`."""
        contenders = np.where(first == self.least(first)[self.owner], then, np.inf)
        return self.rows_at(contenders, self.least(contenders))

    def load(self, rows: Ints) -> Floats:
        load: Floats = self.weights.take(rows, axis=1).sum(axis=1)
        return load

    def fits(self, rows: Ints) -> bool:
        return bool((self.load(rows) <= self.room).all())

    def tolerance(self, value: float) -> float:
        """Values this close to `value` are equal to it."""
        return TIE * (abs(self.offset) / self.scale + abs(value))

    def better(self, first: Ints | None, second: Ints | None) -> Ints | None:
        """Of two designs that fit; the first if they are equal in every way."""
        if first is None or second is None:
            return second if first is None else first
        value = float(self.value[first].sum())
        lead = float(self.value[second].sum()) - value
        if abs(lead) <= (0 if self.whole_value else self.tolerance(value)):
            lead = float(self.tie_weights @ (self.load(second) - self.load(first)))
        return first if lead >= 0 else second


def restate(menus: SeriesMenus, goal: Goal, hazard_price: float = 0.0) -> Knapsack | None:
    """None if plainly nothing fits. With `hazard_price`, the value is cost + price · hazard."""
    starts, owner = menus.starts[:-1], menus.owner
    columns: list[int | None] = [int(column) for column in np.flatnonzero(goal.limits < np.inf)]
    if goal.cost_column is not None and (not hazard_price or goal.max_hazard < np.inf):
        columns.append(None)
    weights = np.empty((len(columns), len(owner)))
    room, grains = np.empty((2, len(columns)))
    for index, column in enumerate(columns):
        amounts = menus.hazard if column is None else menus.usage[:, column]
        limit = goal.max_hazard if column is None else goal.limits[column]
        weights[index], least, grain = _from_least(amounts, menus, exact=column is not None)
        grains[index] = grain or 1.0
        spare = min((limit - least) / grains[index], weights[index].sum())
        room[index] = np.floor(spare) if grain else spare
    if goal.cost_column is None:
        value, offset, grain = _from_least(menus.hazard, menus, exact=False)
    else:
        amounts = menus.usage[:, goal.cost_column] + hazard_price * menus.hazard
        value, offset, grain = _from_least(amounts, menus, exact=not hazard_price)
    menu_row = np.arange(len(owner)) - starts[owner]
    fitting = (weights <= room[:, None]).all(axis=0)
    if not fitting.all():
        kept = np.flatnonzero(fitting)
        owner, menu_row, value, weights = owner[kept], menu_row[kept], value[kept], weights[:, kept]
        counts = np.bincount(owner, minlength=len(starts))
        if not counts.all():
            return None
        starts = np.cumsum(counts) - counts
    return Knapsack(
        starts,
        owner,
        menu_row,
        value,
        weights,
        room,
        offset,
        grain or 1.0,
        grain > 0,
        columns,
        grains,
    )


def _from_least(amounts: Floats, menus: SeriesMenus, *, exact: bool) -> tuple[Floats, float, float]:
    """Amounts above each subsystem's least, the sum of those leasts, and the grain or else 0."""
    starts = menus.starts[:-1]
    least = np.minimum.reduceat(amounts, starts)
    total = float(least.sum())
    if exact and (largest := amounts.max()) < 1e15:
        per_unit = 1e6 if largest < 1e8 else 1.0
        scaled = amounts * per_unit
        whole = np.rint(scaled)
        if (np.abs(scaled - whole) <= 1e-15 * scaled).all():
            whole -= np.rint(least * per_unit)[menus.owner]
            divisor = int(np.gcd.reduce(whole.astype(np.int64))) or 1
            return whole / divisor, total, divisor / per_unit
    return amounts - least[menus.owner], total, 0.0
