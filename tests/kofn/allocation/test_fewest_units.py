import itertools
import random

import numpy as np
import pytest

from kofn.core.control import Control
from kofn.core.records import dump
from kofn.formats.jobs import load_problem
from tests.kofn import oracle
from tests.kofn.allocation.random_problems import random_problem
from tests.kofn.allocation.test_against_enumeration import check_descent, check_exact
from tests.kofn.refusals import refused_at
from tests.kofn.systems.structures import systems
from tests.support.seeds import first_of

PAIR = [{"name": "Pump", "reliability": 0.8}, {"name": "Valve", "reliability": 0.9}]


def fewest(subsystems=PAIR, **fields):
    goal = {"minimize": "units", "target": {"reliability": 0.99}}
    return {"kind": "allocation", **goal, "subsystems": subsystems, **fields}


def solve(problem):
    return dump(load_problem(problem).solve())


def each_unit_using(subsystems, **resources):
    def using(unit):
        return unit | {"resources": unit.get("resources", {}) | resources}

    return [
        group | {"choices": list(map(using, group["choices"]))}
        if "choices" in group
        else using(group)
        for group in subsystems
    ]


@pytest.mark.parametrize("seed", first_of(range(24), 6))
@pytest.mark.parametrize("index", ["reliability", "availability", "mttf", "demand"])
def test_every_method_against_enumeration(index, seed):
    problem, totals, values = random_problem(seed, index)
    problem |= {"minimize": "units"}
    if "maximize" in problem:
        middling = max(float(np.median(values)) * 0.99999, 1e-3)
        problem["target"] = {problem.pop("maximize"): middling}
    counted = problem | {"subsystems": each_unit_using(problem["subsystems"], cost=1)}
    best = oracle.optimum(
        problem, totals | {"units": oracle.every_design(counted)[0]["cost"]}, values
    )
    check_exact(problem, best, "auto")
    if index in ("reliability", "availability"):
        check_exact(problem, best, "dp")
    check_descent(problem, best)


@pytest.mark.parametrize("seed", range(15))
def test_a_structure_and_its_frontier_against_enumeration(seed):
    rng, names = random.Random(seed), systems.names(5)
    structure = {"parallel": [{"series": names[:2]}, {"series": names[2:]}]}
    if seed % 2:
        ends = zip(["sa", "sb", "ab", "at", "bt"], names, strict=True)
        links = [{"from": a, "to": b, "subsystem": name} for (a, b), name in ends]
        structure = {"network": {"links": links, "terminals": ["s", "t"]}}
    fails = np.array([rng.uniform(0.1, 0.5) for _ in names])
    groups = [
        {"name": name, "failure_probability": chance, "max_units": 3}
        for name, chance in zip(names, fails.tolist(), strict=True)
    ]
    up = np.array(list(itertools.product([False, True], repeat=5)))
    loaded = load_problem(fewest(groups, structure=structure)).structure
    working = up[[systems.works(loaded, set(itertools.compress(names, row))) for row in up]]
    best = {}
    for units in itertools.product([1, 2, 3], repeat=5):
        chance = np.where(working, 1 - fails**units, fails**units).prod(axis=1).sum()
        best[sum(units)] = max(best.get(sum(units), 0), chance)
    target = {"reliability": float(best[8] + best[9]) / 2}
    result = solve(fewest(groups, structure=structure, target=target, frontier="units"))
    assert (result["status"], result["objective"], result["resources"]) == ("optimal", 9, {})
    assert result["reliability"] == pytest.approx(best[9])
    reached = [point["reliability"] for point in result["frontier"]]
    assert reached == pytest.approx([best[units] for units in range(5, 10)])


@pytest.mark.parametrize("method", ["auto", "dp", "descent"])
def test_the_count_is_no_resource_of_the_result(method):
    parts = each_unit_using(PAIR, cost=2)
    result = solve(fewest(parts, method=method, explain=True, frontier="cost"))
    assert (result["objective"], result["resources"]) == (6, {"cost": 12})
    working = result.get("steps") or result["stages"][-1]["states"]
    assert all(list(point["resources"]) == ["cost"] for point in [*working, *result["frontier"]])
    assert solve(fewest(parts, budgets={"cost": 5}))["nearest"]["resources"] == {"cost": 4}


def test_a_resource_named_units_keeps_its_meaning():
    result = solve(fewest(each_unit_using(PAIR, units=10)))
    assert (result["objective"], result["resources"]) == (60, {"units": 60})


def test_the_count_can_have_a_budget():
    problem = {"kind": "allocation", "maximize": "reliability", "subsystems": PAIR}
    result = solve(problem | {"budgets": {"units": 5}})
    assert [group["units"] for group in result["design"]] == [3, 2]
    assert "uses 2 of 'units'" in solve(problem | {"budgets": {"units": 1}})["reason"]


@pytest.mark.parametrize("method", ["auto", "descent"])
@pytest.mark.slow
def test_a_study_is_that_of_a_cost_of_one(method):
    study = {"kind": "sensitivity", "vary": {"failure_probability": 0.5}, "runs": 60}
    study["confidence"] = 0.9
    counted = solve(study | {"problem": fewest(method=method)})
    priced = fewest(each_unit_using(PAIR, cost=1), minimize="cost", method=method)
    priced = solve(study | {"problem": priced})
    assert counted["distinct_designs"] > 1
    for ours, theirs in zip(
        [counted["robust"], counted["percentiles"], *counted["designs"]],
        [priced["robust"], priced["percentiles"], *priced["designs"]],
        strict=True,
    ):
        assert ours == theirs | {"resources": {}}
    assert counted["nominal"]["resources"] == counted["nominal_percentiles"]["resources"] == {}


def test_the_count_cannot_be_varied():
    study = {"kind": "sensitivity", "vary": {"units": 0.2}, "problem": fewest()}
    assert refused_at(lambda: load_problem(study)) == ["/vary/units"]


@pytest.mark.parametrize("field", ["resources", "choices", "labels"])
def test_a_malformed_unit_is_one_fault(field):
    problem = fewest([PAIR[0] | {field: 7}])
    assert refused_at(lambda: load_problem(problem)) == [f"/subsystems/0/{field}"]


def test_an_early_design_is_a_result_in_the_problems_own_terms():
    parts = [{"name": f"S{n}", "reliability": 0.7 + n / 400, "max_units": 4} for n in range(60)]
    mesh = fewest(
        parts, structure=dump(systems.grid(6, 6).structure), target={"reliability": 0.9999}
    )
    early, figures = [], []
    control = Control(
        200,
        stopped=lambda: bool(early),
        on_design=early.append,
        on_best=lambda *best: figures.append(best),
    )
    result = load_problem(mesh).solve(control)
    (first,) = early
    assert (first.status, first.resources) == ("feasible", {})
    assert figures == [(sum(group.units for group in first.design), first.bound, first.gap)]
    assert "It is proved that none has fewer than" in str(first)
    assert result.objective <= first.objective
