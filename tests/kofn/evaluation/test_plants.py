"""Repairable groups against a chain on each single unit, and against an event simulation."""

import math
import random
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import kofn
from kofn import Evaluation, LifeCycle, Lifetime, Parallel, Subsystem, Unit
from tests.kofn.refusals import refused_at

PUMP = {"name": "G", "mtbf": 40, "mttr": 10, "repair_cost": 7}
GRID = Unit(name="grid", mtbf=30, mttr=4, repair_cost=1, start_failure=0.3)
DIESEL = Unit(name="diesel", mtbf=15, mttr=12, repair_cost=9, start_failure=0.2)
UNLIKE = {"name": "G", "choices": [GRID, DIESEL], "mixing": True}
STANDBY = {"redundancy": "standby"}
GROUPS = {
    "active": {**PUMP, "units": 3, "required": 2},
    "one crew": {**PUMP, "units": 3, "repair_crews": 1},
    "shared load": {**PUMP, "units": 4, "required": 2, "load_exponent": 1.5},
    "fails to start": {**PUMP, **STANDBY, "units": 3, "start_failure": 0.3},
    "warm, fails to start": {
        **PUMP,
        **STANDBY,
        "units": 4,
        "required": 2,
        "start_failure": 0.2,
        "dormant_ratio": 0.3,
    },
    "unlike, active": {
        **UNLIKE,
        "choices": [Unit(name="a", mtbf=30, mttr=4), Unit(name="b", mtbf=9, mttr=7, repair_cost=2)],
        "choice_units": {"a": 1, "b": 2},
        "required": 2,
    },
    "grid and diesel": {**UNLIKE, **STANDBY, "choice_units": {"grid": 1, "diesel": 1}},
    "two of each, warm": {
        **UNLIKE,
        **STANDBY,
        "choice_units": {"grid": 2, "diesel": 2},
        "required": 2,
        "dormant_ratio": 0.2,
    },
}


def units_in(group):
    counts = group.choice_units or {group.name: group.units}
    return [unit for unit in group.alternatives for _ in range(counts[unit.name])]


def clocks(group, good):
    """For each unit, the rate at which it changes state; and the spares, in order."""
    units = units_in(group)
    working = [at for at in range(len(units)) if good[at]]
    spares = working[group.required :] if group.redundancy == "standby" else []
    load = min(1, group.required / max(1, len(working))) ** group.load_exponent
    mended = [at for at in range(len(units)) if not good[at]][: group.repair_crews]
    rates = [
        (group.dormant_ratio if at in spares else load) / unit.mtbf
        if good[at]
        else (at in mended) / unit.mttr
        for at, unit in enumerate(units)
    ]
    return rates, spares


def by_chain(group):
    """Unavailability, outages an hour, and the cost of repairs an hour."""
    units = units_in(group)
    states = list(product([True, False], repeat=len(units)))
    flows, spending = np.zeros((len(states), len(states))), np.zeros(len(states))
    for row, state in enumerate(states):
        rates, spares = clocks(group, state)
        for at, rate in enumerate(rates):
            after = list(state)
            after[at] = not state[at]
            spending[row] += rate * after[at] * (units[at].repair_cost or 0)
            for spare in spares if state[at] and at not in spares else ():
                fails = units[spare].start_failure or 0
                flows[row, states.index(tuple(after))] += rate * (1 - fails)
                rate, after[spare] = rate * fails, False
            flows[row, states.index(tuple(after))] += rate
    balance = np.vstack([(flows - np.diag(flows.sum(axis=1))).T, np.ones(len(states))])
    shares = np.linalg.lstsq(balance, np.eye(len(balance))[-1])[0]
    down = np.array([sum(state) < group.required for state in states])
    return shares[down].sum(), shares[~down] @ flows[~down][:, down].sum(axis=1), shares @ spending


def by_simulation(group, events=40_000):
    draw, units = random.Random(5), units_in(group)
    good, now, down, outages, spent = [True] * len(units), 0, 0, 0, 0
    for _ in range(events):
        rates, spares = clocks(group, good)
        wait, at = min((draw.expovariate(rate), at) for at, rate in enumerate(rates) if rate)
        was_up = sum(good) >= group.required
        now, down, good[at] = now + wait, down + wait * (not was_up), not good[at]
        spent += good[at] * (units[at].repair_cost or 0)
        for spare in spares if not good[at] and at not in spares else ():
            if draw.random() >= (units[spare].start_failure or 0):
                break
            good[spare] = False
        outages += was_up and sum(good) < group.required
    return down / now, outages / now, spent / now


def by_kofn(*groups, **system):
    result = Evaluation(subsystems=groups, life_cycle=LifeCycle(horizon=1), **system).solve()
    return result.unavailability, result.failure_frequency, result.life_cycle_cost.upkeep


@pytest.mark.parametrize("name", GROUPS)
def test_a_group_agrees_with_a_plain_chain_and_a_simulation(name):
    group = Subsystem(**GROUPS[name])
    assert by_kofn(group) == approx(by_chain(group), rel=1e-9)
    assert by_kofn(group) == approx(by_simulation(group), rel=0.08)


def test_a_common_cause_is_an_event_in_series_that_costs_a_repair_of_every_unit():
    alone = Subsystem(**{**PUMP, "mtbf": 40 / 0.9}, units=3, required=2)
    event = Subsystem(name="event", mtbf=40 / 0.1, mttr=10, repair_cost=21, units=1)
    group = Subsystem(**PUMP, units=3, required=2, common_cause=0.1)
    assert by_kofn(group) == approx(by_kofn(alone, event), rel=1e-12)


def test_a_structure_has_the_outages_of_the_same_units_in_one_group():
    singles = [Subsystem(**{**PUMP, "name": name}, units=1) for name in "ABC"]
    whole = by_kofn(*singles, structure=Parallel(parallel=["A", "B", "C"]))
    assert whole == approx(by_chain(Subsystem(**PUMP, units=3)), rel=1e-9)


def test_tiny_unavailabilities_keep_their_digits():
    sturdy = [Unit(name=name, mtbf=1e12, mttr=1) for name in "ab"]
    group = {**UNLIKE, **STANDBY, "choices": sturdy, "choice_units": {"a": 2, "b": 1}}
    result = Evaluation(subsystems=[Subsystem(**group)]).solve()
    assert result.unavailability == approx(1e-36 / 6, rel=1e-9, abs=0)
    assert result.mean_down_time == approx(1 / 3)


def test_the_life_cycle_cost_is_discounted():
    group = Subsystem(**PUMP, units=1, running_cost=0.5, resources={"cost": 100})
    cycle = LifeCycle(horizon=87600, discount_rate=0.1, downtime_cost=3)
    cost = Evaluation(subsystems=[group], life_cycle=cycle).solve().life_cycle_cost
    hours = 8760 * (1 - 1.1**-10) / math.log(1.1)
    assert (cost.purchase, cost.upkeep, cost.downtime) == approx((100, hours * 0.64, hours * 0.6))


def test_a_lognormal_life():
    life = Lifetime(distribution="lognormal", shape=0.8, scale=500)
    group = Subsystem(name="G", lifetime=life, mttr=20, units=1)
    result, law = (
        Evaluation(subsystems=[group], mission_time=30).solve(),
        stats.lognorm(0.8, 0, 500),
    )
    assert (result.unreliability, result.mttf) == approx((law.cdf(30), law.mean()), rel=1e-7)
    assert result.mean_up_time == approx(law.mean())


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({**PUMP, "units": 2, "start_failure": 0.1}, "start_failure"),
        ({**PUMP, **STANDBY, "units": 2, "load_exponent": 1}, "load_exponent"),
        ({**PUMP, "units": 3, "resources_by_units": {"cost": [5, 8]}}, "resources_by_units"),
        ({**PUMP, "units": 1, "mttr": None}, "repair_cost"),
        ({**UNLIKE, **STANDBY, "choice_units": {"grid": 40, "diesel": 40}}, "mixing"),
    ],
)
def test_what_has_no_sound_formula_is_refused(fields, field):
    assert refused_at(Evaluation, subsystems=[Subsystem(**fields)]) == [f"/subsystems/0/{field}"]


def test_the_summary_leads_with_downtime_and_marks_what_is_without_repair():
    text = str(kofn.load("examples/power-train.json").solve())
    assert text.startswith(
        "The design is down 12 minutes a year (availability 0.999978), "
        "with an outage once in 22 years"
    )
    assert "MTTF without repair" in text
