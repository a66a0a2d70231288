"""When modules fail, as the time weights see it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import legendre, polynomial

from kofn.numerics.arrays import Floats
from kofn.numerics.binomial import log_coefficients

_NODES, _WEIGHTS = legendre.leggauss(20)
# A module survives this many mean lives with a chance that is lost in rounding.
_MEAN_LIVES_TO_CERTAIN_FAILURE = 48


def time_weighted_chances(
    units: range, mean_lives: float, time_weights: Sequence[float], final: Floats
) -> Floats:
    """E[w on falling to x good modules − w on falling below x], counting only falls that happen.

    The mission lasts `mean_lives` = λT₀, `final` holds the chances at its end, and w is the
    polynomial `time_weights` in u = t/T₀. Integrating by parts gives

        w(1)·P(x at the end) − ∫₀¹ w′(u)·P(x at u) du,

    whose terms are all positive for a falling w. Like `final`, the result has a row for each n
    in `units` and a column for each x; it is meaningful for x < n.
    """
    if mean_lives == 0:
        return np.zeros_like(final)
    most = units[-1]
    moments, spans = _quadrature(most, mean_lives)
    falls = -polynomial.polyval(moments, polynomial.polyder(time_weights))
    exposure = np.maximum(mean_lives * moments, math.ulp(0))[:, None]
    coefficients, good, failed = log_coefficients(units[-1:])
    logs = coefficients - good * exposure + failed * np.log(-np.expm1(-exposure))
    row = (spans * falls) @ np.exp(logs)

    table = np.zeros_like(final)
    table[-1] = row
    for count in reversed(units[1:]):
        # Leaving out one module at random gives the next row, as an average that loses no digits.
        row = (row[:-1] * good[count:0:-1] + row[1:] * good[1 : count + 1]) / count
        table[count - 1 - units.start, :count] = row
    return table + math.fsum(time_weights) * final


def _quadrature(units: int, mean_lives: float) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [0, 1], in panels on which every P(x at u) is smooth."""
    # The chance of a level that is seldom reached climbs like uⁿ towards the end.
    edges = [0.0, 1.0, *(1 - 0.5**halving for halving in range(1, units.bit_length() - 2))]
    # In the angle arcsin √q, every binomial peak has the same width, 1/(2√n).
    angles = np.linspace(0, math.pi / 2, math.isqrt(units) + 2)[1:-1].tolist()
    exposures = [-2 * math.log(math.cos(angle)) for angle in angles]
    exposures += range(4, _MEAN_LIVES_TO_CERTAIN_FAILURE + 1, 4)
    edges += (exposure / mean_lives for exposure in exposures if exposure < mean_lives)
    ends = np.sort(edges)[:, None]
    half_widths = (ends[1:] - ends[:-1]) / 2
    return (ends[:-1] + half_widths * (1 + _NODES)).ravel(), (half_widths * _WEIGHTS).ravel()
