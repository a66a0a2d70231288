"""The published examples, and the edges of budgets, targets and sizes."""

import math
import random

import pytest

from benchmarks.allocation.families import FAMILIES
from benchmarks.allocation.milp import solve
from kofn import Allocation, Control, Subsystem, Target
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_problem
from tests.kofn import oracle


def solve_example(name, **changes):
    return load_problem(example_jobs()[name]["problem"] | changes).solve()


def series(*units, **options):
    return [
        Subsystem(name=f"S{place}", reliability=chance, resources={"cost": cost}, **options)
        for place, (chance, cost) in enumerate(units)
    ]


def most_reliable(subsystems, budget, **options):
    return Allocation(
        subsystems=subsystems, maximize="reliability", budgets={"cost": budget}, **options
    )


def cheapest(subsystems, **target):
    return Allocation(subsystems=subsystems, minimize="cost", target=Target(**target))


def units_of(result):
    return [group.units for group in result.design]


def random_units(count):
    rng = random.Random(count)
    return [(rng.uniform(0.8, 0.99), rng.uniform(1, 9)) for _ in range(count)]


def test_brickers_satellite_for_every_weight():
    result = solve_example("satellite-weight")
    assert units_of(result) == [3, 2, 2, 1]
    assert [point.resources["weight"] for point in result.frontier] == [7, 8, 9, 10, 11, 12]
    printed = [0.3927, 0.51051, 0.638137, 0.682316, 0.733858, 0.784664]
    assert [point.reliability for point in result.frontier] == pytest.approx(printed, abs=1e-6)


def test_the_stages_of_three_devices():
    stages = solve_example("three-devices", method="dp", explain=True).stages
    assert [stage.max_units for stage in stages] == [2, 3, 3]
    assert [state.reliability for state in stages[1].states] == pytest.approx([0.72, 0.864, 0.8928])
    assert [state.resources["cost"] for state in stages[2].states] == [65, 80, 85, 100]
    assert stages[2].states[-1].units == [1, 2, 2]


@pytest.mark.parametrize(
    ("target", "exact", "by_descent"),
    [(0.95, 52, 52), (0.99, 69, 69), (0.995, 74, 76), (0.999, 90, 90)],
)
def test_ushakovs_six_units(target, exact, by_descent):
    goal = {"target": {"reliability": target}}
    assert solve_example("six-units-target", **goal).objective == exact
    descent = solve_example("six-units-target", **goal, method="descent")
    assert descent.bound <= exact <= descent.objective == by_descent


def test_descent_shows_one_step_per_unit_even_across_a_dip():
    groups = series((0.3, 1), (0.9, 3), required=6, max_units=40)
    result = most_reliable(groups, 60, method="descent", explain=True).solve()
    assert len(result.steps) == sum(units_of(result)) - 12
    assert result.steps[-1].reliability == pytest.approx(result.reliability)


@pytest.mark.parametrize(
    ("weight", "optimum"), [(191, 0.986811015872851), (159, 0.9545648138735088)]
)
def test_fyffe_with_mixing(weight, optimum):
    result = solve_example("fyffe-mixing", budgets={"cost": 130, "weight": weight})
    assert (result.status, result.reliability) == ("optimal", pytest.approx(optimum, rel=1e-12))


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
@pytest.mark.slow
def test_agrees_with_a_milp(family):
    problem = family.problem(30, seed=1)
    result = load_problem(problem).solve()
    objective = result.objective if family.target else -math.log1p(-result.unreliability)
    assert objective == pytest.approx(solve("HiGHS", problem, 60).objective, rel=1e-8)


@pytest.mark.parametrize("method", ["auto", "dp", "descent"])
@pytest.mark.parametrize(("budget", "units"), [(0.3, 3), (0.2999999999, 2)])
def test_a_design_on_the_budget_fits_and_one_past_it_does_not(method, budget, units):
    result = most_reliable(series((0.9, 0.1), (0.9, 0.1)), budget, method=method).solve()
    assert sum(units_of(result)) == units
    assert result.resources["cost"] == units / 10


@pytest.mark.parametrize(("target", "units"), [(0.99, 2), (0.9900000001, 3), (0.999999999999, 12)])
def test_a_design_on_the_target_meets_it(target, units):
    assert units_of(cheapest(series((0.9, 1)), reliability=target).solve()) == [units]


def test_no_unit_is_bought_that_adds_nothing():
    assert units_of(most_reliable(series((1, 1), (0.9, 1)), 5).solve()) == [1, 4]
    assert units_of(most_reliable(series((0, 1), (0.9, 1)), 5).solve()) == [1, 1]
    capped = [*series((0.9, 1)), Subsystem(name="cap", reliability=0.5, max_units=1)]
    assert units_of(most_reliable(capped, 1e18).solve())[0] < 20


def test_an_impossible_budget_names_the_least_that_would_do():
    result = most_reliable(series((0.9, 3), (0.9, 4)), 6).solve()
    assert (result.status, result.design, result.nearest.resources) == (
        "infeasible",
        None,
        {"cost": 7},
    )
    assert "7 of 'cost'" in result.reason


@pytest.mark.parametrize(
    ("options", "target", "nearest"),
    [({"max_units": 3}, 0.99, 0.875), ({"common_cause": 0.1}, 0.99, 0.5**0.1), ({}, 1, 1)],
)
def test_an_impossible_target_names_the_best_attainable(options, target, nearest):
    result = cheapest(series((0.5, 1), **options), reliability=target).solve()
    assert (result.status, result.nearest.reliability) == ("infeasible", pytest.approx(nearest))


@pytest.mark.parametrize("options", [{}, {"required": 4}, {"redundancy": "standby"}])
def test_groups_may_need_far_more_units_than_are_first_listed(options):
    groups = [
        {"name": "weak", "reliability": 0.05, "resources": {"cost": 1}, **options},
        {"name": "dear", "reliability": 0.9, "resources": {"cost": 40}, **options},
    ]
    problem = {"kind": "allocation", "maximize": "reliability", "budgets": {"cost": 330}}
    result = load_problem(problem | {"subsystems": groups}).solve()
    running = 1 if "redundancy" in options else None

    def chance(group, units):
        return oracle.group_chance(group, [group] * units, running, "reliability", 1, None)

    best = max(chance(groups[0], 330 - 40 * dear) * chance(groups[1], dear) for dear in range(1, 9))
    assert (result.status, result.reliability) == ("optimal", pytest.approx(best, rel=1e-9))


def test_thousands_of_twins_share_the_units_evenly():
    result = most_reliable(series(*[(0.99, math.pi)] * 5000), 12_345.5 * math.pi).solve()
    assert result.status == "optimal"
    assert sorted(units_of(result)) == [2] * 2655 + [3] * 2345


def test_at_the_time_limit_the_gap_is_proved():
    problem = most_reliable(series(*random_units(400)), 6000)
    hurried, best = problem.solve(Control(0)), problem.solve()
    assert hurried.status == "feasible"
    assert hurried.objective <= best.objective <= hurried.bound
    assert hurried.gap == pytest.approx(1 - (1 - hurried.bound) / hurried.unreliability)
    assert hurried.gap < 0.01


@pytest.mark.slow
def test_a_long_frontier_is_thinned_to_optimal_designs():
    groups = series(*random_units(150))
    result = most_reliable(groups, 2200, frontier="cost").solve()
    assert result.frontier_thinned
    assert any("thinned" in warning for warning in result.warnings)
    assert result.frontier[-1].reliability == pytest.approx(result.reliability)
    middle = result.frontier[len(result.frontier) // 2]
    best = most_reliable(groups, middle.resources["cost"]).solve()
    assert middle.reliability == pytest.approx(best.reliability, rel=1e-10)


def test_mttf_of_a_long_series_gets_a_small_proved_gap():
    groups = series(*random_units(300), max_units=5)
    result = Allocation(
        subsystems=groups, mission_time=1, maximize="mttf", budgets={"cost": 4000}
    ).solve(Control(1))
    assert result.objective <= result.bound
    assert result.gap < 0.05


def test_warnings_name_what_may_mislead():
    groups = [
        Subsystem(name="A", mtbf=1e5, mttr=5, resources={"cost": 1}),
        Subsystem(name="B", mtbf=1e5, redundancy="standby", min_units=3, max_units=3),
    ]
    warnings = " ".join(most_reliable(groups, 5, mission_time=100).solve().warnings)
    for words in ("mttr is not used", "No 'cost' is given for 'B'", "common_cause", "switched in"):
        assert words in warnings


@pytest.mark.parametrize("form", ["budget", "target"])
def test_equal_gains_go_to_the_cheapest_of_thousands(form):
    groups = series(*[(0.9999, 1 + place / 7) for place in range(5000)], max_units=2)
    problem = (
        most_reliable(groups, 2.5e6) if form == "budget" else cheapest(groups, reliability=0.8)
    )
    result = problem.solve()
    assert result.status == "optimal"
    assert units_of(result) == sorted(units_of(result), reverse=True)
    assert set(units_of(result)) == {1, 2}
