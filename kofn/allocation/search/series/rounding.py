"""Greedy rounding of the relaxation: its design is mended until it fits, then topped up.

It proves nothing. It gives a search a design to beat, and an answer when time is up.
"""

import numpy as np

from kofn.allocation.search.series.core import Core
from kofn.numerics.arrays import Floats, Ints

_MOST_PASSES = 30


def round_off(core: Core) -> Ints | None:
    """None if no design that fits was found this way."""
    knapsack, design = core.knapsack, core.base.copy()
    for _ in range(_MOST_PASSES):
        if knapsack.fits(design) or not _mend(core, design):
            break
    if not knapsack.fits(design):
        return None
    for _ in range(_MOST_PASSES):
        if not _top_up(core, design):
            break
    return design if knapsack.fits(design) else None


def _moves(core: Core, design: Ints) -> tuple[Floats, Floats, Floats]:
    """What taking each row would add to the value, to the weights and to the priced value."""
    knapsack = core.knapsack
    current = design[knapsack.owner]
    value = knapsack.value - knapsack.value[current]
    weights = knapsack.weights - knapsack.weights[:, current]
    return value, weights, np.maximum(value + core.prices @ weights, 0)


def _in_order(core: Core, cost: Floats) -> list[int]:
    """Each subsystem's cheapest move, cheapest first."""
    rows = core.knapsack.rows_at(cost, core.knapsack.least(cost))
    rows = rows[np.isfinite(cost[rows])]
    order: list[int] = rows[np.argsort(cost[rows], kind="stable")].tolist()
    return order


def _mend(core: Core, design: Ints) -> bool:
    knapsack = core.knapsack
    _, weights, priced = _moves(core, design)
    over, scale = knapsack.load(design) - knapsack.room, 1 / knapsack.spans
    excess = before = scale @ np.maximum(over, 0)
    relief = excess - scale @ np.maximum(over[:, None] + weights, 0)
    cost = np.divide(priced, relief, out=np.full_like(priced, np.inf), where=relief > 1e-15)
    for row in _in_order(core, cost):
        if (left := scale @ np.maximum(over + weights[:, row], 0)) < excess:
            design[knapsack.owner[row]], over, excess = row, over + weights[:, row], left
        if not excess:
            break
    return bool(excess < before)


def _top_up(core: Core, design: Ints) -> bool:
    knapsack = core.knapsack
    value, weights, priced = _moves(core, design)
    slack = knapsack.room - knapsack.load(design)
    useful = (value < -core.rounding) & (weights <= slack[:, None]).all(axis=0)
    cost = np.divide(priced, -value, out=np.full_like(priced, np.inf), where=useful)
    for row in _in_order(core, cost):
        if (weights[:, row] <= slack).all():
            design[knapsack.owner[row]], slack = row, slack - weights[:, row]
    return bool(useful.any())
