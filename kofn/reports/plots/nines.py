"""The scale of nines, on which 0.9, 0.99 and 0.999 are evenly spaced."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kofn.numerics.arrays import Floats
from kofn.reports.pieces.wording import Chance
from kofn.reports.plots.canvas import plain_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 7


def nines(complements: Sequence[float] | Floats) -> Floats:
    """Where each chance of failing lies on the scale. Zero lies nowhere, so it is not drawn."""
    fails = np.asarray(complements, dtype=float)
    return -np.log10(np.where(fails > 0, fails, np.nan))


def label_nines(axes: Axes, name: str) -> None:
    """Label the y axis with probabilities. Call it once everything is drawn."""
    low, high = axes.get_ylim()
    complements = _round_complements(max(low, 0), high)
    labels = [str(Chance(1 - fails, fails, digits=10)) for fails in complements]
    axes.set_yticks(nines(complements), labels)
    axes.set_ylim(low, high)
    axes.set_ylabel(f"{name} (scale of nines)")


def label_chances(axes: Axes, name: str, on_nines: bool) -> None:
    """Label the y axis of a plot that may be on either scale."""
    if on_nines:
        label_nines(axes, name)
    else:
        plain_ticks(axes.yaxis)


def _round_complements(low: float, high: float) -> list[float]:
    if high - low >= 3:
        every = math.ceil((high - low) / _MOST_TICKS)
        return [10.0**-power for power in range(math.ceil(low), math.floor(high) + 1, every)]
    least, most = 10.0**-high, 10.0**-low
    if high - low >= 1:
        powers = range(math.floor(low), math.ceil(high) + 1)
        candidates = [factor * 10.0**-power for power in powers for factor in (5, 2, 1)]
    else:
        from matplotlib.ticker import MaxNLocator

        ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(least / most, 1)
        step = float(f"{(ticks[1] - ticks[0]) * most:.0e}")
        first = math.floor(least / step)
        candidates = [step * (first + at) for at in range(2 * _MOST_TICKS)]
    return [float(f"{fails:.12g}") for fails in candidates if 0 < least <= fails <= most]
