"""Branching on cardinality, for steps of nearly one size, as among subsystems that are near twins.

The relaxation then takes a fraction of a step that no choice of whole steps can make up for, and
its gap is wide. Asking for at most that many whole steps, or at least one more, closes it.
"""

import math
from dataclasses import replace

import numpy as np

from kofn.allocation.search.series.core import Core
from kofn.allocation.search.series.knapsack import STEP_COUNT, Knapsack
from kofn.allocation.search.series.relaxation import relax
from kofn.core.control import Control
from kofn.numerics.arrays import Floats

_ROWS_SAMPLED = 64
_MOST_SPREAD = 0.1


def branch_on_cardinality(core: Core, control: Control) -> list[Knapsack]:
    """Knapsacks that between them hold every design; none if the steps are not alike."""
    knapsack = core.knapsack
    if STEP_COUNT in knapsack.columns:
        return []
    # Steps may be alike in their weight or in their value. The better bound tells which matters.
    splits = [_split(core, size) for size in (core.prices @ knapsack.weights, -knapsack.value)]
    return max(
        filter(None, splits),
        key=lambda halves: min(relax(half, control).bound for half in halves),
        default=[],
    )


def _split(core: Core, size: Floats) -> list[Knapsack]:
    knapsack = core.knapsack
    size = size - size[core.base][knapsack.owner]
    steps = np.abs(size[np.argsort(core.reduced_cost, kind="stable")[:_ROWS_SAMPLED]])
    step = float(np.median(steps))
    if not step or np.quantile(np.abs(steps - step), 0.55) > _MOST_SPREAD * step:
        return []
    counts, taken = np.rint(size / step), math.floor(core.prices @ core.slack / step)
    halves = []
    for signed, limit in ((counts, taken), (-counts, -taken - 1)):
        least = knapsack.least(signed)
        if limit >= least.sum():
            halves.append(
                replace(
                    knapsack,
                    weights=np.vstack([signed - least[knapsack.owner], knapsack.weights]),
                    room=np.append(limit - least.sum(), knapsack.room),
                    columns=[STEP_COUNT, *knapsack.columns],
                    grains=np.append(1.0, knapsack.grains),
                )
            )
    return halves
