"""Mean lives, by double-exponential quadrature of survival curves.

The trapezoid rule is used in u, where t = t₀·exp(u − e⁻ᵘ). That covers many orders of magnitude
evenly and converges exponentially: halving the step squares the error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats

Curves = Callable[[Floats], Floats]
"""From times to the chance of surviving to each (columns), for some number of lives (rows)."""

_NEVER = 1e250
_FIRST_U = -3.2
_FINEST_STEP = 2.0**-9
_MOST_VALUES = 40_000_000


class Quadrature(NamedTuple):
    """The rule that was reached, for use on similar curves, and the means that it gave."""

    times: Floats
    weights: Floats
    means: Floats
    """Of each curve; infinite for one that never falls to zero."""


def integrate(curves: Curves, typical_life: float, tolerance: float = 1e-6) -> Quadrature:
    """Halves the step until that changes no mean by more than `tolerance`, relatively."""
    mortal = curves(np.array([_NEVER]))[:, 0] == 0
    if not mortal.any():
        return Quadrature(np.array([typical_life]), np.ones(1), np.full(len(mortal), math.inf))
    first, last = _span(lambda times: curves(times)[mortal], typical_life)
    step = 0.5
    nodes = np.arange(_FIRST_U, math.log(last) - math.log(first) + 1, step)
    times, slopes = _mapped(nodes, first)
    means = curves(times)[mortal] @ slopes * step
    while step > _FINEST_STEP and len(nodes) * len(mortal) < _MOST_VALUES:
        step /= 2
        times, slopes = _mapped(nodes + step, first)
        coarse, means = means, means / 2 + curves(times)[mortal] @ slopes * step
        nodes = np.union1d(nodes, nodes + step)
        if (np.abs(means - coarse) <= tolerance * means).all():
            break
    times, slopes = _mapped(nodes, first)
    every_mean = np.full(len(mortal), math.inf)
    every_mean[mortal] = means
    return Quadrature(times[times <= last], step * slopes[times <= last], every_mean)


def _mapped(nodes: Floats, first: float) -> tuple[Floats, Floats]:
    times = np.exp(math.log(first) + nodes - np.exp(-nodes))
    return times, times * (1 + np.exp(-nodes))


def _span(curves: Curves, typical_life: float) -> tuple[float, float]:
    """A time before any curve has done much falling, and one when all have finished."""
    decades = np.log10(typical_life) + np.arange(-3, 3.5, 0.5)
    areas = curves(10**decades) * 10**decades
    onward = np.arange(0.5, 6.5, 0.5)
    while decades[0] > -240 and (areas.argmax(axis=1) == 0).any():
        earlier = decades[0] - onward[::-1]
        areas = np.hstack([curves(10**earlier) * 10**earlier, areas])
        decades = np.concatenate([earlier, decades])
    while decades[-1] < 250 and (areas[:, -1] > 1e-14 * areas.max(axis=1)).any():
        later = decades[-1] + onward
        areas = np.hstack([areas, curves(10**later) * 10**later])
        decades = np.concatenate([decades, later])
    areas = areas[areas.max(axis=1) > 0]
    if not len(areas):
        return typical_life, typical_life
    matters = (areas > 1e-14 * areas.max(axis=1, keepdims=True)).any(axis=0)
    return 10 ** (decades[areas.argmax(axis=1).min()] - 0.5), 10 ** (decades[matters][-1] + 0.5)
