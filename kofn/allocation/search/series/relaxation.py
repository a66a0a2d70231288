"""Lagrangian prices for the constraints, from the linear relaxation.

The relaxation is solved by Dantzig-Wolfe column generation: a column is a whole design, the best at
the current prices, and the basis has one more column than there are constraints. Any prices give a
valid bound, so rounding in here can cost time but never a proof.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kofn.allocation.search.series.knapsack import Knapsack
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints

_MOST_PIVOTS = 4000
# Time may be up before the search starts, and a bound is owed all the same.
_GRACE_ROWS = 20_000_000
# The share of the best prices so far in those tried next, which damps their swings.
_SMOOTHING = 0.3


class Relaxation(NamedTuple):
    prices: Floats
    """Value per unit of each weight."""
    bound: float
    """No design that fits has a lower value. Infinite if none fits."""
    fitting: Ints | None
    """The best design that fits among those met on the way."""


def relax(knapsack: Knapsack, control: Control) -> Relaxation:
    count = len(knapsack.room)
    if not count:
        return Relaxation(np.zeros(0), 0.0, None)
    table = np.vstack([knapsack.weights / knapsack.spans[:, None], knapsack.value])
    room = knapsack.room / knapsack.spans
    highest = float(np.maximum.reduceat(knapsack.value, knapsack.starts).sum())
    master = (_Secant if count == 1 else _Master)(room, 1e6 * highest or 1.0)
    factors, best_prices = np.ones(count + 1), np.zeros(count)
    bound, fitting, fitting_value = -math.inf, None, math.inf
    smoothing = 0.0
    for pivot in range(_MOST_PIVOTS):
        factors[:count] = prices = master.prices + smoothing * (best_prices - master.prices)
        priced = factors @ table
        least = knapsack.least(priced)
        rows = knapsack.rows_at(priced, least)
        totals = table.take(rows, axis=1).sum(axis=1)
        paid, value = float(prices @ room), float(totals[count])
        if (trial := float(least.sum()) - paid) > bound:
            bound, best_prices = trial, prices
        if value < fitting_value and (totals[:count] <= room).all() and knapsack.fits(rows):
            fitting, fitting_value = rows, value
        if bound > highest + 1e-12 * paid:
            return Relaxation(best_prices / knapsack.spans, math.inf, None)
        if master.value - bound <= 1e-13 * (paid + value):
            break
        improved = master.offer(totals)
        if not improved and not smoothing:
            break
        smoothing = _SMOOTHING if improved and count > 1 and pivot > count else 0.0
        if pivot * len(priced) > _GRACE_ROWS and control.expired():
            break
    return Relaxation(best_prices / knapsack.spans, bound, fitting)


class _Secant:
    """`_Master` for one constraint: the line through a design that fits and one that does not."""

    def __init__(self, room: Floats, dearest: float) -> None:
        self._room = float(room[0])
        self._light: list[float] = [0.0, dearest]
        self._heavy: list[float] | None = None
        self.prices = np.zeros(1)
        self.value = dearest

    def offer(self, totals: Floats) -> bool:
        weight, value = design = totals.tolist()
        price = float(self.prices[0])
        if value + price * (weight - self._room) >= self.value - 1e-13 * (value + price):
            return False
        if weight <= self._room:
            self._light = design
        else:
            self._heavy = design
        weight, value = self._light
        if self._heavy is not None:
            price = max((value - self._heavy[1]) / (self._heavy[0] - weight), 0)
        self.prices, self.value = np.array([price]), value - price * (self._room - weight)
        return True


class _Master:
    """The best blend of the designs in the basis. It starts from a dear one that weighs nothing.

    A column holds a design's excess over the room, which stays well conditioned as the designs
    close in on each other.
    """

    def __init__(self, room: Floats, dearest: float) -> None:
        self._room = np.append(room, 0.0)
        self._basis: Floats = np.eye(len(self._room))
        self._basis[:-1, -1] = -room
        self._inverse: NDArray[np.floating] = np.linalg.inv(self._basis)
        self._values = np.append(np.zeros_like(room), dearest)
        self._duals = self._values.copy()
        self.prices = np.zeros_like(room)
        self.value = dearest

    def offer(self, totals: Floats) -> bool:
        """Take in a design's weights and value if that improves the blend."""
        column = totals - self._room
        value, column[-1] = totals[-1], 1.0
        rounding = 1e-13 * (value + self.prices.sum())
        if value - self._duals @ column >= -rounding or not self._enter(column, value):
            return False
        for _ in range(4 * len(column)):
            loosest = int(self._duals[:-1].argmax())
            if self._duals[loosest] <= rounding:
                break
            self._enter(np.eye(len(column))[loosest], 0.0)
        self.prices = np.maximum(-self._duals[:-1], 0)
        self.value = float(self._duals[-1])
        return True

    def _enter(self, column: Floats, value: float) -> bool:
        direction = (self._inverse @ column).tolist()
        ratios = [
            max(share, 0) / step if step > 1e-11 else math.inf
            for share, step in zip(self._inverse[:, -1].tolist(), direction, strict=True)
        ]
        basis = self._basis.copy()
        leaving = ratios.index(min(ratios))
        basis[:, leaving] = column
        try:
            self._inverse = np.linalg.inv(basis)
        except np.linalg.LinAlgError:
            return False
        self._basis, self._values[leaving] = basis, value
        # The designs' shares add up to 1, so their values can be counted from one of theirs.
        level = float(self._values[basis[-1].argmax()])
        self._duals = (self._values - level * basis[-1]) @ self._inverse
        self._duals[-1] += level
        return True
