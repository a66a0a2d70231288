"""Tables of binomial chances, in logarithms so that no term overflows."""

import math
from functools import cache

import numpy as np

from kofn.numerics.arrays import Floats, Ints

# Stands for ln 0. It is finite, so that zero times it is zero.
LOG_ZERO = -1e200


def log_of(chance: float) -> float:
    """ln, with `LOG_ZERO` for 0."""
    return math.log(chance) if chance > 0 else LOG_ZERO


def log_chances(units: range, log_survives: float, log_fails: float) -> Floats:
    """ln P(x of n units survive): a row for each n, and a column for each x up to the last n."""
    coefficients, good, failed = log_coefficients(units)
    logs: Floats = coefficients + good * log_survives + failed * log_fails
    return logs


def log_coefficients(units: range) -> tuple[Floats, Ints, Ints]:
    """ln C(n, x) in the same layout, with x and n − x."""
    counts = np.arange(units.start, units.stop)[:, None]
    good = np.arange(units.stop)
    failed = np.maximum(counts - good, 0)
    logs = _log_factorials(units.stop.bit_length())
    return np.where(good > counts, LOG_ZERO, logs[counts] - logs[good] - logs[failed]), good, failed


@cache
def _log_factorials(bits: int) -> Floats:
    return np.array([math.lgamma(count + 1) for count in range(2**bits)])
