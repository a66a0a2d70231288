"""Each scheme against a simulation, and against a formula that shares nothing with it."""

import math

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from kofn.time_redundancy.delay import SETTLED
from kofn.time_redundancy.schemes import Cumulative, ToleratedOutage, Uninterrupted

RUNS = 60_000


def precisely(value, rel=1e-10):
    return approx(float(value), rel=rel, abs=0)


def histories(mtbf, mttr):
    """Each run's times up, the outages that follow them, and when each time up starts."""
    rng = np.random.default_rng(7)
    ups, downs = (rng.exponential(mean, (RUNS, 30)) for mean in (mtbf, mttr))
    return ups, downs, (ups + downs).cumsum(axis=1) - ups - downs


def agrees(chances, successes):
    spread = math.sqrt(chances.reliability * chances.unreliability / RUNS)
    return successes.mean() == approx(chances.reliability, abs=4 * spread)


@pytest.mark.parametrize("window", [30, 45, 100, 200])
def test_uninterrupted_agrees_with_simulation(window):
    ups, _, starts = histories(40, 0)
    assert agrees(
        Uninterrupted(1 / 40, 30)(window), (np.minimum(ups, window - starts) >= 30).any(1)
    )


@pytest.mark.parametrize("window", [86, 100, 130])
def test_cumulative_agrees_with_simulation(window):
    ups, _, starts = histories(40, 4)
    assert agrees(Cumulative(1 / 40, 85, 4)(window), np.clip(window - starts, 0, ups).sum(1) >= 85)


@pytest.mark.parametrize(("window", "mttr"), [(5, 2), (100, 2), (20, 30)])
def test_tolerated_outage_agrees_with_simulation(window, mttr):
    ups, downs, starts = histories(40, mttr)
    unharmed = (np.minimum(downs, window - starts - ups) <= 3).all(1)
    assert agrees(ToleratedOutage(1 / 40, 3, mttr)(window), unharmed)


def no_long_gap(failures_per_task, tasks):
    """exp(−au)·Σ aⁿ·Bₙ(u), where Bₙ is the density of a sum of n + 1 uniforms. All is positive."""
    points = tasks - np.arange(math.floor(tasks) + 1)
    spline, total = (points < 1).astype(float), 0.0
    for count in range(1, 3000):
        total += spline[0]
        spline = points * spline + (count + 1 - points) * np.append(spline[1:], 0)
        spline *= failures_per_task / count
    return total * math.exp(-failures_per_task * tasks)


@pytest.mark.parametrize(
    ("failures_per_task", "tasks"),
    [
        (1e-12, 1.0),
        (1e-9, 7.5),
        (1e-3, 60.2),
        (0.05, 130.5),
        (1, 50),
        (1, 200),
        (1.001, 200),
        (4, 150),
    ],
)
def test_uninterrupted_keeps_a_rare_failure_precise(failures_per_task, tasks):
    chances = Uninterrupted(failures_per_task, 1)(tasks)
    assert chances.unreliability == precisely(no_long_gap(failures_per_task, tasks))


@pytest.mark.parametrize(("failures_per_task", "tasks"), [(8, 5_000), (16, 3e6), (60, 1e9)])
def test_uninterrupted_holds_for_very_many_task_lengths(failures_per_task, tasks):
    with mpmath.workdps(80):
        chance = mpmath.exp(-failures_per_task)
        spare = [failures_per_task * (mpmath.mpf(tasks) - count) for count in range(200)]
        expected = -sum(
            (-chance) ** count
            * spare[count] ** (count - 1)
            * (count + spare[count])
            / math.factorial(count)
            for count in range(1, 200)
        )
        chances = Uninterrupted(failures_per_task, 1)(tasks)
        assert chances == (precisely(expected), precisely(1 - expected))


@pytest.mark.parametrize(
    ("failures", "repairs"),
    [
        (1e-15, 3),
        (1e-6, 300),
        (2, 0),
        (1.2, 0.01),
        (3, 90),
        (200, 1),
        (5_000, 5_050),
        (5_000, 7_000),
        (1e5, 9.9e4),
    ],
)
def test_cumulative_is_a_race_between_two_poisson_counts(failures, repairs):
    counts = np.arange(2 * failures + 400)
    needed = stats.poisson.pmf(counts, failures)
    chances = Cumulative(failures, 1, 1)(1 + repairs)
    assert chances.reliability == precisely(needed @ stats.poisson.sf(counts - 1, repairs), 1e-8)
    assert chances.unreliability == precisely(needed @ stats.poisson.cdf(counts - 1, repairs), 1e-8)


def test_cumulative_tends_to_the_normal_law():
    chances = Cumulative(1e16, 1, 1e-16)(2 + 3 * math.sqrt(2e-16))
    assert chances.unreliability == approx(stats.norm.sf(3), rel=1e-5)


def harm_by_series(failure, repair, window):
    """The Laplace transform, expanded in powers of the delay and inverted term by term."""
    failure, repair = mpmath.mpf(failure), mpmath.mpf(repair)
    harm, total = failure * mpmath.exp(-repair), 0
    for count in range(math.ceil(window) - 1):
        time = mpmath.mpf(window) - count - 1
        for order, factor in (2 * count + 2, 1), (2 * count + 3, repair):
            inverse = mpmath.hyp1f1(count + 1, order, -(failure + repair) * time)
            inverse *= time ** (order - 1) / math.factorial(order - 1)
            total += harm * (-harm * repair) ** count * factor * inverse
    return total


@pytest.mark.parametrize("window", [1.5, 9.25, SETTLED + 20.5])
@pytest.mark.parametrize(
    ("failure", "repair"),
    [(1e-9, 40), (0.075, 1.5), (1, 0.5), (3, 0.01), (50, 0.2), (1e-7, 1e-7), (30, 30)],
)
def test_tolerated_outage_keeps_both_chances_precise(failure, repair, window):
    with mpmath.workdps(250):
        harmed = harm_by_series(failure, 1 / mpmath.mpf(1 / repair), window)
        chances = ToleratedOutage(failure, 1, 1 / repair)(window)
        assert chances == (precisely(1 - harmed), precisely(harmed))


def test_tolerated_outage_tends_to_a_steady_rate_of_long_outages():
    long_outages = 1e9 / (100 + 2) * math.exp(-30)
    assert ToleratedOutage(1 / 100, 60, 2)(1e9).unreliability == approx(long_outages, rel=1e-5)
