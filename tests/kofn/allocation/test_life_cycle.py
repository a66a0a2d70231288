"""The least life-cycle cost, against the evaluation of every design."""

import dataclasses
import random
from itertools import product

import pytest
from pytest import approx

import kofn
from kofn import Allocation, AtLeast, Evaluation, LifeCycle, Sensitivity, Subsystem, Target, Unit
from tests.support.seeds import first_of


def random_unit(draw, name, waits):
    price = draw.randint(5, 40)
    # Totals that fall as well as rise.
    table = {"cost": [price * draw.uniform(0.4, 1.2) * count for count in (1, 2, 3)]}
    return {
        "name": name,
        "mtbf": draw.uniform(100, 900),
        "mttr": draw.uniform(5, 60),
        "resources": {"cost": price},
        "repair_cost": draw.choice([0, 3, 30]),
        "running_cost": draw.choice([0, 0.01]),
        "start_failure": draw.choice([0, 0.2]) if waits else None,
        "resources_by_units": draw.choice([None, table]),
    }


def random_group(draw, name):
    waits = draw.random() < 0.5
    fields = {
        "required": draw.randint(1, 2),
        "max_units": 4,
        "redundancy": "standby" if waits else "active",
        "overhead_by_units": draw.choice([None, {"cost": [9, 30, 4]}]),
    }
    if name == "A":
        choices = [Unit(**random_unit(draw, choice, waits)) for choice in "ab"]
        return Subsystem(name=name, choices=choices, mixing=draw.random() < 0.7, **fields)
    extras = [{}, {"repair_crews": 1}, *[{"load_exponent": 1}, {"common_cause": 0.1}] * (not waits)]
    return Subsystem(**random_unit(draw, name, waits), **fields, **draw.choice(extras))


def builds_of(group):
    sizes = range(group.required, 5)
    if not group.choices:
        return [dataclasses.replace(group, units=units) for units in sizes]
    return [
        dataclasses.replace(group, choice_units={"a": a, "b": b})
        for a, b in product(range(5), repeat=2)
        if a + b in sizes and (group.mixing or not a * b)
    ]


@pytest.mark.parametrize("seed", first_of(range(24), 6))
def test_the_optimum_is_that_of_enumeration(seed):
    draw = random.Random(seed)
    groups = [random_group(draw, name) for name in "ABC"]
    system = {
        "life_cycle": LifeCycle(horizon=2000, discount_rate=0.1, downtime_cost=draw.choice([0, 5])),
        "structure": draw.choice([None, AtLeast(at_least=2, of=["A", "B", "C"])]),
    }
    every = [
        Evaluation(subsystems=design, **system).solve()
        for design in product(*map(builds_of, groups))
    ]
    middle = sorted(every, key=lambda one: one.unavailability)[len(every) // 4]
    hours = draw.choice([None, middle.downtime_hours_per_year * 1.001])
    budget = draw.choice([1e9, middle.resources["cost"] + 0.01])
    allowed = [
        one.life_cycle_cost.total
        for one in every
        if one.downtime_hours_per_year <= (hours or 8760) and one.resources["cost"] <= budget
    ]
    result = Allocation(
        subsystems=groups,
        minimize="life_cycle_cost",
        target=hours and Target(downtime_hours_per_year=hours),
        budgets={"cost": budget},
        **system,
    ).solve()
    assert result.status == "optimal"
    assert (result.objective, result.life_cycle_cost.total) == approx([min(allowed)] * 2, rel=1e-9)


def test_no_limit_on_the_units_is_needed():
    group = Subsystem(name="A", mtbf=10, mttr=10, resources={"cost": 1})
    cycle = LifeCycle(horizon=1e6, downtime_cost=1e3)
    result = Allocation(subsystems=[group], minimize="life_cycle_cost", life_cycle=cycle).solve()
    assert result.objective == approx(min(units + 1e9 / 2**units for units in range(1, 99)))


def test_a_study_varies_repairs_and_the_cost_of_downtime():
    problem = kofn.load("examples/pumping-station-life-cycle.json")
    vary = {"mttr": 0.3, "repair_cost": 0.2, "downtime_cost": 0.5}
    result = Sensitivity(problem=problem, vary=vary, runs=60).solve()
    assert result.to_dict()["drivers"][0]["name"] == "downtime_cost"
    assert not result.warnings
