"""Prices against the definitions, worked out term by term in long arithmetic."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from pytest import approx

from kofn.total_cost.pricing import price, surface
from kofn.total_cost.problem import TotalCost
from kofn.total_cost.spec import LossStep, Supplier


def timed_problem(mean_lives, model=4, **options):
    return TotalCost(
        model=model,
        mission_time=10,
        other_reliability=0.9,
        critical_output=0.3,
        critical_loss=70,
        failure_loss=500 if model == 5 else None,
        suppliers=[Supplier(name="S", failure_rate=mean_lives / 10, full_size_cost=1)],
        **options,
    )


def printed_sum(units, good, mean_lives, weights):
    """E[w(t); t < T₀] for the fall to `good` modules, by the paper's alternating sum."""
    total = 0
    for index in range(units - good):
        rate = mpmath.mpf(mean_lives) * (good + index + 1)
        moment, weighted = -mpmath.expm1(-rate) / rate, 0
        for power, weight in enumerate(weights, 1):
            weighted += weight * moment
            moment = (power * moment - mpmath.exp(-rate)) / rate
        total += (-1) ** index * math.comb(units - good - 1, index) * weighted
    return total * (good + 1) * math.comb(units, good + 1) * mean_lives


def defined_loss(problem, units, required, mean_lives):
    def level(good):
        """The fixed and the timed part of h."""
        if Fraction(good, required) < Fraction(3, 10):
            return (500, 0) if problem.model == 5 else (0, 70)
        return 0, 100 * (1 - mpmath.mpf(good) / required)

    survives, total = mpmath.exp(-mean_lives), 0
    for good in range(required):
        happens = printed_sum(units, good, mean_lives, [1])
        weighted = printed_sum(units, good, mean_lives, problem.time_weights)
        fixed, timed = level(good)
        if problem.timing == "accrued":
            fixed_before, timed_before = level(good + 1)
            total += (fixed - fixed_before) * happens + (timed - timed_before) * weighted
        else:
            ends = math.comb(units, good) * survives**good * (1 - survives) ** (units - good)
            total += ends * (fixed + timed * weighted / happens)
    return float(0.9 * total)


@pytest.mark.parametrize("timing", ["published", "accrued"])
@pytest.mark.parametrize(
    ("model", "units", "required", "mean_lives", "weights"),
    [
        (4, 1, 1, 0.6, (1, -1)),
        (4, 12, 10, 1e-9, (1, -1)),
        (5, 12, 10, 0.6, (1, 0, -1)),
        (4, 20, 7, 3.0, (0.2, 2, -3, 1)),
        (4, 9, 4, 1e5, (0, 1)),
        (4, 200, 1, 0.2, (1, -1)),
        (5, 200, 8, 4.0, (1, -1)),
        (4, 200, 3, 60.0, (1, -1)),
    ],
)
def test_timed_loss_keeps_its_precision(timing, model, units, required, mean_lives, weights):
    problem = timed_problem(mean_lives, model, timing=timing, time_weights=weights)
    with mpmath.workdps(250):
        expected = defined_loss(problem, units, required, mean_lives)
    supplier = problem.suppliers[0]
    alone = price(problem, supplier, units, required)
    among_all = surface(problem, supplier, range(1, 201)).design(units, required)
    assert alone.expected_loss == approx(expected, rel=1e-9, abs=0)
    assert among_all.expected_loss == approx(expected, rel=1e-9, abs=0)


def test_accrued_loss_agrees_with_simulation():
    problem = timed_problem(1.0, timing="accrued")
    lives = np.sort(np.random.default_rng(1).exponential(size=(200_000, 6)), axis=1)
    # With k = 4, the third to sixth failures leave 3, 2, 1 and 0 good modules.
    rises = np.diff([0, 0, 0, 25, 50, 70, 70])
    losses = 0.9 * np.maximum(1 - lives, 0) @ rises
    expected = price(problem, problem.suppliers[0], 6, 4).expected_loss
    assert losses.mean() == approx(expected, abs=4 * losses.std() / len(losses) ** 0.5)


def model_3(reliability, **options):
    supplier = Supplier(name="S", reliability=reliability, full_size_cost=1)
    return TotalCost(model=3, failure_loss=1000, suppliers=[supplier], **options)


def test_output_exactly_on_the_critical_level_is_no_failure():
    on, above = (
        model_3(0.4, critical_output=level, critical_loss=0, units=25, required=25).solve().best
        for level in (0.28, 0.2801)
    )
    chances = [math.comb(25, good) * 0.4**good * 0.6 ** (25 - good) for good in range(26)]
    assert on.expected_loss == approx(1000 * sum(chances[:7]))
    assert on.critical_reliability == approx(sum(chances[7:]))
    assert above.critical_reliability == approx(sum(chances[8:]))
    assert on.reliability == approx(0.4**25, rel=1e-12, abs=0)


def test_a_step_covers_outputs_strictly_below_it():
    steps = [LossStep(below=0.5, loss=40), LossStep(below=0.75, loss=8)]
    best = model_3(0.5, critical_output=0.25, partial_loss=steps, units=4, required=4).solve().best
    assert best.expected_loss == approx((1000 + 4 * 40 + 6 * 8) / 16)


@pytest.mark.parametrize("tolerance", [1e-3, 1, 3.3, 3.4, 200, 1e6])
def test_risk_premium_is_the_certainty_equivalent_less_the_mean(tolerance):
    problem = model_3(
        0.99, critical_output=0.5, critical_loss=90, other_reliability=0.8, risk_tolerance=tolerance
    )
    design = price(problem, problem.suppliers[0], 5, 4)
    with mpmath.workdps(60):
        utility = 1 + 0.8 * sum(
            math.comb(5, good) * 0.99**good * 0.01 ** (5 - good) * mpmath.expm1(loss / tolerance)
            for good, loss in enumerate([1000, 1000, 90, 45])
        )
        equivalent = float(tolerance * mpmath.log(utility))
    assert design.expected_loss + design.risk_premium == approx(equivalent, rel=1e-10)
    assert design.total_cost == approx(design.build_cost + equivalent)


def test_cost_tables_scale_modules_and_end_the_range_of_k():
    supplier = Supplier(
        name="S",
        reliability=0.9,
        full_size_cost=2,
        cost_factors=[1, 1.1, 1.5, 7],
        launch_cost=3,
        launch_factors=[1, 2, 4],
    )
    problem = TotalCost(model=2, failure_loss=1, suppliers=[supplier])
    priced = surface(problem, supplier, range(1, 9))
    assert priced.required == range(1, 4)
    design = priced.design(5, 3)
    assert (design.build_cost, design.launch_cost) == approx((5, 20))
