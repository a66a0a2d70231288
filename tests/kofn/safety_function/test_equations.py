"""The simplified equations, against the standard's example and a calculation over time."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom

from kofn import SafetyFunction, VotingGroup

VOTES = ["1oo1", "2oo2", "1oo2", "2oo3", "1oo3", "2oo4"]
YEAR = 8760


def group(vote, undetected, detected=0, beta=0, interval=YEAR, name="A", **more):
    rates = {"dangerous_undetected": undetected, "dangerous_detected": detected, "mttr": 8}
    plan = {"votes": [vote], "test_intervals": [interval], "common_cause": beta}
    return VotingGroup(name=name, **plan, **rates, **more)


def solved(*groups):
    return SafetyFunction(subsystems=groups).solve()


def over_time(one):
    """PFD and PFH from each channel's chance of being down at each moment, averaged."""
    needed, count = map(int, one.votes[0].split("oo"))
    interval, cover, spare = one.test_intervals[0], one.test_coverage, count - needed
    times = (np.arange(20_000) + 0.5) / 20_000 * (one.overhaul_interval or interval)
    unseen = cover * (times % interval) + (1 - cover) * times + one.mttr
    beta, undetected = one.common_cause * bool(spare), one.dangerous_undetected
    mending = one.dangerous_detected * one.mttr
    alone = -np.expm1(-(1 - beta) * undetected * unseen - (1 - beta / 2) * mending)
    common = -np.expm1(-beta * undetected * unseen - beta / 2 * mending)
    lost = binom.sf(spare, count, alone)
    last_straw = binom.pmf(spare, count, alone) * needed * (1 - beta) * undetected
    failing = (1 - common) * (last_straw + (1 - lost) * beta * undetected)
    return np.mean(common + (1 - common) * lost), np.mean(failing)


def ratios(exposure, betas=(0, 0.02, 0.1), **more):
    """The least and the greatest simplified figure over the exact one, for PFD and for PFH."""
    rate, found = exposure / YEAR, []
    for vote, detected, beta in product(VOTES, (0, 9), betas):
        one = group(vote, rate, detected * rate, beta, **more)
        result = solved(one)
        found.append(np.divide((result.pfd, result.pfh), over_time(one)))
    return np.min(found, axis=0), np.max(found, axis=0)


@pytest.mark.parametrize(("interval", "pfd", "band"), [(YEAR, 1.3e-2, 1), (YEAR / 2, 6.7e-3, 2)])
def test_the_worked_example_of_the_standard(interval, pfd, band):
    result = solved(
        group("2oo3", 2.5e-7, 2.25e-6, 0.2, interval, "Sensors"),
        group("1oo2", 5e-8, 4.95e-6, 0.02, interval, "Logic"),
        group("1oo1", 2e-6, 3e-6, 0, interval, "Shutdown valve"),
        group("1oo1", 1e-6, 1.5e-6, 0, interval, "Vent valve"),
    )
    assert (float(f"{result.pfd:.1e}"), result.sil_low_demand) == (pfd, band)
    assert [row.hardware_fault_tolerance for row in result.design] == [1, 1, 0, 0]


@pytest.mark.parametrize(("exposure", "most"), [(0.01, 1.07), (0.1, 1.28)])
def test_with_a_full_test_the_equations_err_a_little_and_on_the_safe_side(exposure, most):
    lowest, highest = ratios(exposure)
    assert min(lowest) >= 1
    assert max(highest) <= most


def test_with_a_partial_test_they_err_more_and_still_on_the_safe_side():
    lowest, highest = ratios(0.01, test_coverage=0.9, overhaul_interval=10 * YEAR)
    assert min(lowest) >= 1
    assert max(highest) <= 1.36


def test_spurious_trips():
    assert solved(group("1oo2", 1e-6, safe=1e-5)).spurious_trip_rate == approx(2e-5)
    two_of_three = solved(group("2oo3", 1e-6, beta=0.1, safe=1e-5))
    assert two_of_three.spurious_trip_rate == approx(6 * 9e-6**2 * 8 + 1e-6)


def test_it_warns_where_the_equations_stop_holding():
    assert solved(group("1oo1", 1e-6)).warnings == []
    assert "λT is above 0.1" in solved(group("1oo1", 2e-5)).warnings[0]
    assert "no common_cause" in solved(group("1oo2", 1e-6)).warnings[0]
