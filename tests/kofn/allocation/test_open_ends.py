"""Groups without `max_units`, where the index does not separate and time or ceilings run out."""

import pytest

from kofn import Control
from kofn.formats.jobs import load_problem
from tests.support.limited_checks import LimitedChecks

GAMMA = {"distribution": "gamma", "shape": 2, "scale": 10}
MANY = [
    {
        "name": f"s{place}",
        "mtbf": 1000 + 97 * place,
        "resources": {"cost": 1 + place % 7 + place / 100},
    }
    for place in range(60)
]


def group(name, cost, **fields):
    return {"name": name, "resources": {"cost": cost}, **fields}


DUST = group("dust", 1, reliability=1e-4)
SIZES = [("a", 3), ("b", None)]


def solve(subsystems, seconds=60, **problem):
    if "target" in problem:
        problem["minimize"] = "cost"
    return load_problem({"kind": "allocation", "subsystems": subsystems, **problem}).solve(
        Control(seconds)
    )


def units_of(result):
    return [built.units for built in result.design]


@pytest.mark.parametrize("method", ["auto", "descent"])
def test_a_free_unit_with_no_time_left(method):
    groups = [group("a", 1, reliability=0.9), group("b", 0, reliability=0.5, max_units=20)]
    goal = {"maximize": "reliability", "budgets": {"cost": 3}, "method": method}
    result = solve(groups, 0, structure={"parallel": ["a", "b"]}, **goal)
    assert result.objective <= 1 - 0.1**3 * 0.5**20 + 1e-15
    assert result.bound >= 1 - 0.1**3 * 0.5**20 - 1e-15


def test_menus_grow_before_the_search_uses_up_the_time():
    problem = {
        "kind": "allocation",
        "subsystems": MANY,
        "minimize": "cost",
        "target": {"mttf": 3000},
    }
    result = load_problem(problem).solve(LimitedChecks(900))
    assert result.mttf >= 3000 * (1 - 1e-9)
    assert result.gap < 0.05


def test_descent_buys_no_more_than_the_target_needs():
    unit = group("a", 2, availability=0.95, capacity=1)
    demand = {"demand": [{"level": 3}]}
    result = solve([unit], target={"mean_performance": 1.8}, performance=demand, method="descent")
    assert units_of(result) == [2]


def test_descent_starts_from_choices_that_fit_both_budgets():
    choices = [
        {"name": "x", "reliability": 0.9, "resources": {"cost": 1, "weight": 5}},
        {"name": "y", "reliability": 0.8, "resources": {"cost": 5, "weight": 1}},
    ]
    groups = [{"name": name, "choices": choices} for name in "abcd"]
    goal = {"maximize": "reliability", "budgets": {"cost": 12, "weight": 12}, "method": "descent"}
    result = solve(groups, structure={"at_least": 2, "of": list("abcd")}, **goal)
    assert result.resources == {"cost": 12, "weight": 12}


@pytest.mark.parametrize(
    ("groups", "problem", "status"),
    [
        (
            [group("a", 1, mtbf=100, common_cause=0.2), group("b", 2, mtbf=300)],
            {"target": {"mttf": 1000}},
            "infeasible",
        ),
        (
            [group("a", 1, mtbf=100, max_units=3), group("b", 2, mtbf=300)],
            {"target": {"mttf": 1000}},
            "infeasible",
        ),
        ([group("a", 1, mtbf=100)], {"target": {"mttf": 1000}}, "unknown"),
        ([group("a", 1, mtbf=100)], {"target": {"mttf": 10_000}}, "unknown"),
        ([group("a", 1, mtbf=100, common_cause=0.05)], {"target": {"mttf": 1900}}, "unknown"),
        ([group("a", 1, mtbf=100, common_cause=0.05)], {"target": {"mttf": 2100}}, "infeasible"),
        ([group("a", 1, mtbf=1, redundancy="mixed")], {"target": {"mttf": 1e9}}, "unknown"),
        (
            [group("a", 1, mtbf=100), group("b", 1, mtbf=100, redundancy="standby", units=2)],
            {"target": {"mttf": 300}},
            "infeasible",
        ),
        ([group("a", 1, reliability=1e-4)], {"target": {"reliability": 0.9}}, "unknown"),
        (
            [group("a", 1, reliability=1e-4)],
            {"target": {"reliability": 0.9}, "budgets": {"cost": 10_000}},
            "infeasible",
        ),
        (
            [group("a", 1, reliability=1e-4, max_units=10_000)],
            {"target": {"reliability": 0.9}},
            "infeasible",
        ),
        (
            # The best design below the ceiling is far from it.
            [{"name": "a", "choices": [DUST, group("solid", 30_000, reliability=0.8)]}],
            {"target": {"reliability": 0.9}, "budgets": {"cost": 30_000}},
            "unknown",
        ),
        (
            [group("a", 1, mtbf=1, load_exponent=1, resources_by_units={"cost": [1] * 900})],
            {"target": {"reliability": 0.9}, "mission_time": 400},
            "unknown",
        ),
        (
            [group("a", 1, availability=0.9, capacity=1)],
            {"target": {"mean_performance": 50_000}, "performance": {"demand": [{"level": 1}]}},
            "unknown",
        ),
        (
            [group(name, 1, availability=0.9, capacity=1, max_units=n) for name, n in SIZES],
            {"target": {"mean_performance": 4}, "performance": {"demand": [{"level": 1}]}},
            "infeasible",
        ),
        (
            [group("a", 1, reliability=1e-4), group("b", 1, reliability=0.5, units=1)],
            {"target": {"reliability": 0.9}},
            "infeasible",
        ),
        (
            [group("a", 1, lifetime=GAMMA, redundancy="standby")],
            {"target": {"reliability": 0.99}, "mission_time": 2000},
            "unknown",
        ),
        (
            [group("a", 1, availability=0.99, capacity=1)],
            {"target": {"availability": 0.9}, "performance": {"demand": [{"level": 12_000}]}},
            "unknown",
        ),
    ],
)
def test_the_ceiling_on_units_is_never_taken_for_a_proof(groups, problem, status):
    result = solve(groups, **problem)
    assert (result.status, result.design) == (status, None)
    assert ("more units" in result.reason) == (status == "unknown")


@pytest.mark.parametrize(
    ("groups", "problem", "reached"),
    [
        ([DUST], {"maximize": "reliability", "budgets": {"cost": 20_000}}, 1 - 0.9999**20_000),
        (
            [group("a", 1, mtbf=1, redundancy="mixed")],
            {"maximize": "mttf", "budgets": {"cost": 50_000}},
            50_000,
        ),
        (
            [{"name": "a", "choices": [DUST, group("solid", 90_000, reliability=0.95)]}],
            {"target": {"reliability": 0.9}},
            23_025,
        ),
        (
            [group("a", 1e-3, mtbf=100), group("b", 5000, mtbf=1500, max_units=1)],
            {"target": {"mttf": 1200}, "structure": {"parallel": ["a", "b"]}},
            None,
        ),
    ],
)
def test_no_design_is_called_optimal_that_one_past_the_ceiling_beats(groups, problem, reached):
    result = solve(groups, **problem)
    assert result.status == ("feasible" if reached else "optimal")
    if reached:
        low, high = sorted([result.objective, result.bound])
        assert low <= reached <= high * (1 + 1e-9)
        assert any("max_units" in warning for warning in result.warnings)


def test_a_frontier_stops_where_the_ceiling_could_matter():
    unit = group("a", 1, mtbf=1, load_exponent=1)
    goal = {"maximize": "reliability", "budgets": {"cost": 400}, "frontier": "cost"}
    result = solve([unit], mission_time=150, **goal)
    assert result.frontier_thinned
    assert result.frontier[-1].resources == {"cost": 201}


def test_a_frontier_ends_at_the_target_whatever_the_method():
    groups = [
        group("D1", 30, reliability=0.9),
        group("D2", 15, reliability=0.8),
        group("D3", 20, reliability=0.5),
    ]
    result = solve(groups, target={"reliability": 0.65}, method="descent", frontier="cost")
    assert result.frontier[-1].resources == {"cost": 115}


def test_a_perfect_part_that_cannot_keep_the_system_up_allows_an_mttf():
    groups = [group("a", 1, failure_rate=0), group("b", 1, mtbf=10), group("c", 1, mtbf=10)]
    structure = {"series": ["a", {"parallel": ["b", "c"]}]}
    result = solve(groups, structure=structure, maximize="mttf", budgets={"cost": 4})
    assert result.mttf == pytest.approx(10 + 10 / 2 + 10 / 3)


def test_nothing_is_bought_for_a_structure_that_cannot_work():
    groups = [
        group("a", 1, reliability=0),
        group("b", 1, reliability=0.5),
        group("c", 1, reliability=0.5),
    ]
    structure = {"series": ["a", {"parallel": ["b", "c"]}]}
    assert units_of(
        solve(groups, structure=structure, maximize="reliability", budgets={"cost": 100})
    ) == [1, 1, 1]
