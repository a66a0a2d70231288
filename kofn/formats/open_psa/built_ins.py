"""The format's own functions: chances that depend on time, and the means of random deviates."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

Function = Callable[..., float]


def _exponential(rate: float, time: float) -> float:
    return -math.expm1(-rate * time)


def _weibull(scale: float, shape: float, start: float, time: float) -> float:
    return -math.expm1(-math.pow(max(time - start, 0) / scale, shape))


def _repairable(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    both = rate + repair_rate
    settled = rate / both * _exponential(both, time) if both else 0
    return settled + on_demand * math.exp(-both * time)


def _tested(rate: float, interval: float, first: float, time: float) -> float:
    """Tests and repairs take no time. At the moment of a test, it has not yet been made."""
    return _exponential(rate, time if time <= first else (time - first) % interval or interval)


def _tested_and_repaired(
    rate: float, repair_rate: float, interval: float, first: float, time: float
) -> float:
    return _tested_in_full(rate, rate, repair_rate, interval, first, 0, 0, 1, 1, 0, time)


def _tested_in_full(
    rate: float,
    rate_in_test: float,
    repair_rate: float,
    interval: float,
    first: float,
    broken_by_test: float,
    duration: float,
    serves_in_test: float,
    coverage: float,
    bad_restart: float,
    time: float,
) -> float:
    """A Markov chain over working, failed unseen and under repair."""
    from scipy.linalg import expm

    if time <= first:
        return _exponential(rate, time)

    def waiting(failing: float, hours: float) -> np.ndarray:
        repaired = [repair_rate * (1 - bad_restart), repair_rate * bad_restart, -repair_rate]
        return np.asarray(expm(np.array([[-failing, failing, 0], [0, 0, 0], repaired]) * hours))

    begin = np.array([[1 - broken_by_test, broken_by_test, 0], [0, 1, 0], [0, 0, 1]])
    end = np.array([[1 - bad_restart, bad_restart, 0], [0, 1 - coverage, coverage], [0, 0, 1]])
    test = begin @ waiting(rate_in_test, duration) @ end
    since = (time - first) % interval or interval
    periods = round((time - first - since) / interval)
    state = waiting(rate, first)[0] @ np.linalg.matrix_power(
        test @ waiting(rate, interval - duration), periods
    )
    if since > duration:
        return float((state @ test @ waiting(rate, since - duration))[1:].sum())
    return (
        float((state @ begin @ waiting(rate_in_test, since))[1:].sum()) if serves_in_test else 1.0
    )


def histogram_mean(low: float, *bins: float) -> float:
    """Each bin is its upper end and its weight."""
    middles = [(start + end) / 2 for start, end in pairwise([low, *bins[::2]])]
    return math.fsum(map(math.prod, zip(middles, bins[1::2], strict=True))) / sum(bins[1::2])


# By the number of arguments, which may not be negative.
CHANCES: dict[str, dict[int | None, Function]] = {
    "exponential": {2: _exponential},
    "Weibull": {4: _weibull},
    "GLM": {4: _repairable},
    "periodic-test": {4: _tested, 5: _tested_and_repaired, 11: _tested_in_full},
}
MEANS: dict[str, dict[int | None, Function]] = {
    "uniform-deviate": {2: lambda low, high: (low + high) / 2},
    "normal-deviate": {2: lambda mean, _: mean},
    "lognormal-deviate": {
        2: lambda mu, sigma: math.exp(mu + sigma**2 / 2),
        3: lambda mean, *_: mean,
    },
    "gamma-deviate": {2: lambda shape, scale: shape * scale},
    "beta-deviate": {2: lambda alpha, beta: alpha / (alpha + beta)},
}
