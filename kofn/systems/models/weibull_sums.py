"""The distribution of a sum of Weibull lives, which has no closed form.

Each sum is the convolution of the one before with a single life. It is tabulated as
ln(cumulative hazard) against z = shape · ln(time / scale). That curve is nearly straight, so a
spline follows it closely, and it gives both tails at full relative precision.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.interpolate import make_interp_spline

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances
from kofn.systems.models.life import CERTAIN_HAZARD
from kofn.systems.spec.subsystem import Lifetime

_LogHazard = Callable[[Floats], Floats]

# Below this the curve is straight to within e^z.
_LOWEST_Z = -24.0
_MOST_LOG_HAZARD = math.log(CERTAIN_HAZARD)
# Early missions need only the start of each table.
_TABLE_ENDS = (0.0, 3.0, math.inf)


def weibull_sum_chances(
    life: Lifetime, most_lives: int, times: Floats, control: Control
) -> Chances:
    """The chances that 1, 2, ... `most_lives` lives end to end (rows) outlast each time."""
    with np.errstate(divide="ignore"):
        z = np.maximum(life.shape * (np.log(times) - math.log(life.scale)), -1e4)
    end = next(end for end in _TABLE_ENDS if z.max() <= end - 1)
    rows = []
    for lives in range(1, most_lives + 1):
        control.check()
        rows.append(_log_hazard(life.shape, lives, end)(z))
    return Chances.from_hazard(np.exp(np.minimum(rows, _MOST_LOG_HAZARD)))


@lru_cache(maxsize=2048)
def _log_hazard(shape: float, lives: int, end: float) -> _LogHazard:
    if lives == 1:
        return lambda z: z
    highest = min(end, max(shape - 1, 0) * math.log(lives) + 7.5)
    spacing = min(0.08, 0.25 / math.sqrt(lives))
    knots = np.concatenate(
        [np.arange(_LOWEST_Z, -8, 0.5), np.arange(-8, -4, 0.16), np.arange(-4, highest, spacing)]
    )
    values = _convolve(shape, lives, _log_hazard(shape, lives - 1, end), knots)
    spline = make_interp_spline(knots, values, k=7)
    top = knots[-1]

    def log_hazard(z: Floats) -> Floats:
        beyond = lives * np.minimum(z - _LOWEST_Z, 0) + np.maximum(z - top, 0)
        result: Floats = spline(np.clip(z, _LOWEST_Z, top)) + beyond
        return result

    return log_hazard


def _convolve(shape: float, lives: int, earlier: _LogHazard, z: Floats) -> Floats:
    """Integrates over the logit of the share of the time that the last life takes."""
    step = min(0.15, 0.25 / shape)
    stretch = 2.0 if shape <= 2 else 1.0
    reach = math.asinh((40 / min(shape, 1) + math.log(lives)) / stretch)
    node = np.arange(-reach, reach, step / stretch)
    logit = stretch * np.sinh(node) - math.log(lives - 1)
    log_share, log_rest = special.log_expit(logit), special.log_expit(-logit)
    last = z[:, None] + shape * log_share
    log_weight = last - _capped_exp(last) + log_rest + np.log(shape * step * np.cosh(node))
    before = earlier(z[:, None] + shape * log_rest)
    log_fails = special.logsumexp(log_weight + _log_failure(before), axis=1)
    log_works = np.logaddexp(
        -_capped_exp(z), special.logsumexp(log_weight - _capped_exp(before), axis=1)
    )
    fails = np.clip(np.exp(log_fails), 1e-300, 0.5)
    early = log_fails + np.log(-np.log1p(-fails) / fails)
    capped: Floats = np.where(fails < 0.5, early, np.log(np.maximum(-log_works, 0.1)))
    return capped


def _capped_exp(exponent: Floats) -> Floats:
    return np.exp(np.minimum(exponent, 300))


def _log_failure(log_hazard: Floats) -> Floats:
    exact = np.log(-np.expm1(-_capped_exp(np.maximum(log_hazard, -40))))
    return np.where(log_hazard < -40, log_hazard, exact)
