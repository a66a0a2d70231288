"""Rare failures keep their relative precision: closed forms, and arithmetic to many digits."""

import math

import mpmath
import numpy as np
import pytest

from kofn.formats.jobs import load_problem
from kofn.numerics.chances import Chances, k_out_of_n


def evaluate(mission_time=1.0, **group):
    problem = {"kind": "evaluation", "mission_time": mission_time}
    return load_problem(problem | {"subsystems": [{"name": "G", **group}]}).solve()


def exactly(value, rel=1e-10):
    return pytest.approx(float(value), rel=rel, abs=0)


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(120):
        yield


def absorbed(rates_by_state, repairs_by_state, time):
    size = len(rates_by_state)
    generator = mpmath.zeros(size + 1)
    for state, (rate, repair) in enumerate(zip(rates_by_state, repairs_by_state, strict=True)):
        generator[state, state + 1], generator[state, state] = rate, -mpmath.mpf(rate) - repair
        if state:
            generator[state, state - 1] = repair
    return mpmath.expm(generator * time)[0, size]


def test_nine_hundred_of_a_thousand():
    fails = mpmath.mpf("0.03")
    expected = sum(
        mpmath.binomial(1000, j) * fails**j * (1 - fails) ** (1000 - j) for j in range(101, 300)
    )
    assert evaluate(reliability=0.97, units=1000, required=900).unreliability == exactly(expected)


def test_a_reliability_of_many_nines_is_read_as_written():
    assert evaluate(reliability=0.999999999999, units=2).unreliability == exactly(1e-24)


def test_a_tiny_reliability_keeps_its_digits_too():
    assert evaluate(reliability=1e-30, units=3).reliability == exactly(3e-30)


@pytest.mark.parametrize("hazard", [1e-9, 1e-3, 30])
@pytest.mark.parametrize(
    ("group", "rates"),
    [
        ({"redundancy": "standby"}, [2, 2, 2, 2]),
        ({"redundancy": "standby", "dormant_ratio": 0.25}, [2.75, 2.5, 2.25, 2]),
        ({"redundancy": "standby", "dormant_ratio": 1e-13}, [2, 2, 2, 2]),
        ({"redundancy": "mixed", "active_units": 3, "dormant_ratio": 0.5}, [4, 3.5, 3, 2]),
    ],
)
def test_waiting_spares(group, rates, hazard):
    result = evaluate(failure_rate=hazard, units=5, required=2, **group)
    fails = absorbed(rates, [0] * 4, hazard)
    assert (result.unreliability, result.reliability) == (exactly(fails), exactly(1 - fails))
    assert result.mttf == exactly(sum(1 / (rate * hazard) for rate in rates), rel=1e-9)


@pytest.mark.parametrize("shape", [0.3, 0.8, 2.5, 7])
@pytest.mark.parametrize("hazard", [1e-8, 0.05, 4])
def test_weibull_spares_against_the_power_series(shape, hazard):
    lives, terms, power = 3, 70, mpmath.mpf(shape)
    one = [
        (-1) ** j * mpmath.gamma(power * (j + 1) + 1) / math.factorial(j + 1) for j in range(terms)
    ]
    series = one
    for _ in range(lives - 1):
        series = [mpmath.fdot(series[: j + 1], one[j::-1]) for j in range(terms)]
    expected = sum(
        factor * mpmath.mpf(hazard) ** (j + lives) / mpmath.gamma(power * (j + lives) + 1)
        for j, factor in enumerate(series)
    )
    lifetime = {"distribution": "weibull", "shape": shape, "scale": 1}
    result = evaluate(hazard ** (1 / shape), lifetime=lifetime, units=lives, redundancy="standby")
    assert result.unreliability == exactly(expected, rel=1e-8)
    assert result.mttf == exactly(lives * math.gamma(1 + 1 / shape), rel=1e-8)


def test_the_first_outage_of_a_very_safe_group():
    result = evaluate(8760, mtbf=1e6, mttr=1, units=5)
    rates = [good / mpmath.mpf(10**6) for good in range(5, 0, -1)]
    climb, total = mpmath.mpf(0), mpmath.mpf(0)
    for failed, rate in enumerate(rates):
        climb = (1 + failed * climb) / rate
        total += climb
    assert result.mttf_with_repair == exactly(total, rel=1e-8)
    assert result.unreliability_with_repair == exactly(absorbed(rates, range(5), 8760), rel=1e-8)


@pytest.mark.parametrize(
    ("group", "leading_term"),
    [
        ({}, math.comb(5, 3)),
        ({"repair_crews": 1}, math.factorial(3) * math.comb(5, 3)),
        ({"redundancy": "standby"}, 3**3 / math.factorial(3)),
        ({"redundancy": "standby", "repair_crews": 1}, 3**3),
    ],
)
def test_availability_tends_to_the_leading_terms_of_ushakovs_tables(group, leading_term):
    result = evaluate(mtbf=1e8, mttr=1, units=5, required=3, **group)
    assert result.unavailability == exactly(leading_term * 1e-24, rel=1e-6)


@pytest.mark.parametrize("units", [1, 2, 30, 10_000])
def test_one_out_of_n_keeps_both_chances_precise(units):
    hazards = [0, 1e-20, 1e-9, 0.1, 1, 4.6, 4.7, 12, 40, 600]
    group = k_out_of_n(Chances.from_hazard(np.array(hazards)), 1, units)
    for hazard, works, fails in zip(hazards, *group, strict=True):
        log_fails = units * mpmath.log1p(-mpmath.exp(-hazard))
        assert works == exactly(-mpmath.expm1(log_fails), rel=1e-13)
        assert fails == exactly(mpmath.exp(log_fails), rel=1e-12)
