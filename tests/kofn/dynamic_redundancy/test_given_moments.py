import math
import random
from itertools import accumulate

import numpy as np
import pytest
from pytest import approx

from kofn.core.control import Cancelled, Control
from kofn.dynamic_redundancy import schedule_search
from kofn.dynamic_redundancy.problem import DynamicRedundancy
from tests.kofn.dynamic_redundancy.reference import index_of, schedules

PROBE = {"units": 10, "mtbf": 1000, "periods": [300, 500, 400]}
every_setting = pytest.mark.parametrize(
    ("carry_over", "maximize"),
    [(True, "reliability"), (True, "mttf"), (False, "reliability"), (False, "mttf")],
)


@pytest.mark.parametrize(
    ("options", "reliability"),
    [
        ({}, 0.9923861056863992),
        ({"carry_over": False}, 0.9246732986751064),
        ({"rule": "adaptive"}, 0.9924572797558833),
        ({"schedule": [4, 3, 3]}, 0.9885998512562366),
    ],
)
def test_the_probe_and_its_gain(options, reliability):
    result = DynamicRedundancy(**PROBE, **options).solve()
    at_once = 1 - (1 - math.exp(-1.2)) ** 10
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.bound == result.reliability == approx(reliability, rel=1e-12)
    assert (result.all_at_once.reliability, result.gain) == approx((at_once, reliability - at_once))
    assert [period.end for period in result.by_period] == [300, 800, 1200]


@every_setting
@pytest.mark.parametrize("seed", range(15))
def test_both_rules_agree_with_enumeration(carry_over, maximize, seed):
    rng = random.Random(seed)
    units, scale = rng.randint(1, 9), rng.choice([0.2, 1, 3, 30])
    lengths = [scale * rng.uniform(0.05, 1) for _ in range(rng.randint(1, 5))]
    fields = {"units": units, "mtbf": 1, "periods": lengths, "carry_over": carry_over}
    program, adaptive = (
        DynamicRedundancy(**fields, maximize=maximize, rule=rule).solve()
        for rule in ("program", "adaptive")
    )
    every = {
        schedule: index_of(units, lengths, carry_over, maximize, schedule)
        for schedule in schedules(units, len(lengths))
    }
    best = approx(max(every.values()), rel=1e-9, abs=0)
    assert program.status == adaptive.status == "optimal"
    assert getattr(program, maximize) == best
    assert every[tuple(program.schedule)] == best
    expected = index_of(units, lengths, carry_over, maximize)
    assert getattr(adaptive, maximize) == approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("maximize", ["reliability", "mttf"])
@pytest.mark.parametrize("length", [0.05, 0.4, 3])
def test_dominance_drops_no_schedule_that_could_win(maximize, length, monkeypatch):
    periods = [length * share for share in (1, 0.3, 1.5, 0.8, 0.2, 1, 0.6, 1.1)]
    problem = DynamicRedundancy(units=30, mtbf=1, periods=periods, maximize=maximize)
    monkeypatch.setattr(schedule_search, "_PASS_SIZES", (62, 600_000))
    pruned = problem.solve()
    monkeypatch.setattr(
        schedule_search, "_undominated", lambda marks, *_: np.ones(len(marks), bool)
    )
    unpruned = problem.solve()
    assert (pruned.status, pruned.schedule) == (unpruned.status, unpruned.schedule)
    assert pruned.status == "optimal"


def test_a_search_that_is_cut_short_says_so_and_bounds_the_best(monkeypatch):
    problem = DynamicRedundancy(units=60, mtbf=1, periods=[0.2] * 12)
    best = problem.solve()
    monkeypatch.setattr(schedule_search, "_PASS_SIZES", (61,))
    hasty = problem.solve()
    assert (best.status, hasty.status) == ("optimal", "feasible")
    assert (best.ended_by, hasty.ended_by) == (None, "size_limit")
    assert hasty.reliability <= best.reliability <= hasty.bound
    assert "not proved" in hasty.warnings[0]


def simulated_lives(result, units, carry_over, runs):
    """Follows the schedule or policy as a user would read it. The last period runs on."""
    rng = random.Random(3)
    rules = {(rule.period, rule.spares): rule.switch_on for rule in result.policy or ()}
    moments = list(accumulate(result.periods[:-1], initial=0))
    for _ in range(runs):
        spares, deaths = units, []
        for period, now in enumerate(moments):
            if period and max(deaths) < now:
                break
            deaths = [death for death in deaths if death > now and carry_over]
            if result.schedule:
                added = result.schedule[period]
            else:
                added = dict(enumerate(rules[period, spares])).get(len(deaths), 0)
            spares -= added
            deaths += [now, *(now + rng.expovariate(1) for _ in range(added))]
        yield max(deaths)


@every_setting
@pytest.mark.parametrize("rule", ["program", "adaptive"])
def test_the_answer_agrees_with_a_simulation_of_its_rule(carry_over, maximize, rule):
    result = DynamicRedundancy(
        units=12,
        mtbf=1,
        periods=[0.6, 0.4, 0.9, 0.7],
        carry_over=carry_over,
        maximize=maximize,
        rule=rule,
    ).solve()
    lives = np.array(list(simulated_lives(result, 12, carry_over, runs=10_000)))
    for period in result.by_period:
        spread = math.sqrt(period.reliability * period.unreliability / len(lives))
        assert (lives >= period.end).mean() == approx(period.reliability, abs=4 * spread + 1e-9)
    if maximize == "mttf":
        assert lives.mean() == approx(result.mttf, abs=4 * lives.std() / 100)


def test_a_rare_failure_keeps_its_precision():
    result = DynamicRedundancy(
        units=9, failure_rate=1e-12, periods=[1, 1, 1], carry_over=False
    ).solve()
    assert result.schedule == [3, 3, 3]
    assert result.unreliability == approx(3e-36, rel=1e-9, abs=0)


def test_a_hundred_units_and_twenty_periods_are_proved_under_both_rules():
    program, adaptive = (
        DynamicRedundancy(units=100, mtbf=2, periods=[1] * 20, rule=rule).solve()
        for rule in ("program", "adaptive")
    )
    assert program.status == adaptive.status == "optimal"
    assert adaptive.unreliability < program.unreliability < program.all_at_once.unreliability


@pytest.mark.parametrize("rule", ["program", "adaptive"])
def test_cancelling_stops_it(rule):
    with pytest.raises(Cancelled):
        DynamicRedundancy(**PROBE, rule=rule).solve(Control(cancelled=lambda: True))
