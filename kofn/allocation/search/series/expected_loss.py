"""Least cost plus expected loss for a series, by Eisner and Severance's parametric search.

The loss L·(1 − e^−hazard) is concave in the hazard, so the best design also minimises
cost + price · hazard for some price between 0 and L. Each price tried gives a line that no design
lies below. Between two neighbouring lines nothing beats their corner, so only corners that beat
the best design so far are looked into.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import TIE, Goal, Outcome
from kofn.numerics.arrays import Ints

_MOST_PRICES = 400
_MOST_UNPROVED_PRICES = 24


class _Line(NamedTuple):
    """cost + price · hazard ≥ level for every design, and one design on or near it."""

    price: float
    level: float
    cost: float
    hazard: float
    objective: float
    rows: Ints


def search_with_loss(
    menus: SeriesMenus, goal: Goal, at_price: Callable[[float], Outcome]
) -> Outcome:
    assert goal.cost_column is not None
    lines: list[_Line] = []
    prices = [goal.failure_loss, 0.0]
    unproved = 0
    settled: set[tuple[float, float]] = set()
    while prices and len(lines) < _MOST_PRICES and unproved < _MOST_UNPROVED_PRICES:
        price = prices.pop(0)
        outcome = at_price(price)
        if outcome.rows is None:
            return Outcome(None, math.inf if outcome.proved else 0.0, outcome.proved)
        unproved += not outcome.proved
        usage, hazard = menus.totals(outcome.rows)
        objective = float(goal.objective(usage, hazard))
        cost = float(usage[goal.cost_column])
        lines.append(_Line(price, outcome.bound, cost, hazard, objective, outcome.rows))
        lines.sort(key=lambda line: line.price)
        prices = prices or _next_price(lines, goal.failure_loss, settled)
    lowest = min(line.objective for line in lines)
    best = min(
        (line for line in lines if line.objective <= lowest * (1 + TIE)),
        key=lambda line: line.hazard,
    )
    bound = min(_corner(pair, goal.failure_loss) for pair in pairwise(lines))
    # With no design unproved, every corner that is left has been looked into and found empty.
    proved = (not unproved and not prices) or bound >= lowest * (1 - TIE)
    return Outcome(best.rows, best.objective if proved else bound, proved)


def _corner(neighbours: tuple[_Line, _Line], loss: float) -> float:
    left, right = neighbours
    hazard = max((right.level - left.level) / (right.price - left.price), 0)
    return left.level - left.price * hazard - loss * math.expm1(-hazard)


def _next_price(lines: list[_Line], loss: float, settled: set[tuple[float, float]]) -> list[float]:
    """The slope between the two designs beside the most promising corner, if any is left."""
    to_beat = min(line.objective for line in lines) * (1 - TIE)
    for left, right in sorted(pairwise(lines), key=lambda pair: _corner(pair, loss)):
        if _corner((left, right), loss) >= to_beat:
            break
        pair = left.hazard, right.hazard
        if left.hazard <= right.hazard or pair in settled:
            continue
        settled.add(pair)
        price = (right.cost - left.cost) / (left.hazard - right.hazard)
        if left.price < price < right.price:
            return [price]
    return []
