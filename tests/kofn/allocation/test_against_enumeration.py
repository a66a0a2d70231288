import random

import numpy as np
import pytest

from kofn.allocation.search.curves import search as curves_search
from kofn.formats.jobs import load_problem
from tests.kofn import oracle
from tests.kofn.allocation.random_problems import random_problem
from tests.support.limited_checks import LimitedChecks, check_bounds
from tests.support.seeds import further

SEEDS = {"reliability": 120, "availability": 50, "mttf": 20, "demand": 60}


def cases(*indices):
    return [
        (index, seed) if seed < SEEDS[index] / 4 else further(index, seed)
        for index in indices
        for seed in range(SEEDS[index])
    ]


def check_exact(problem, best, method):
    loaded = load_problem(problem | {"method": method})
    result = loaded.solve()
    if best is None:
        assert (result.status, result.design) == ("infeasible", None)
        assert result.reason
        return
    assert (result.status, result.gap) == ("optimal", 0)
    assert (result.objective, getattr(result, loaded.index)) == pytest.approx(best, rel=1e-7)
    assert all(result.resources[name] <= limit + 1e-11 for name, limit in loaded.budgets.items())


def check_descent(problem, best):
    result = load_problem(problem | {"method": "descent", "explain": True}).solve()
    if best is None:
        assert result.status in ("infeasible", "unknown")
    elif result.status != "unknown":
        better = 1 if "maximize" in problem else -1
        slack = 1e-7 * best[0]
        assert better * (result.bound - best[0]) >= -slack
        assert better * (best[0] - result.objective) >= -slack
        assert result.status == "feasible" or result.objective == pytest.approx(best[0], rel=1e-7)
        if result.steps:
            assert result.steps[-1].resources == pytest.approx(result.resources)


def check_frontier(problem, totals, values):
    loaded = load_problem(problem | {"frontier": "cost"})
    result = loaded.solve()
    fits = oracle.within_budgets(problem, totals)
    target = next(iter(problem.get("target", {}).values()), np.inf)
    expected = []
    for cost, negated in sorted(zip(totals["cost"][fits].round(10), -values[fits], strict=True)):
        if not expected or target > expected[-1][1] < -negated * (1 - 1e-12):
            expected.append((cost, -negated))
    got = [(point.resources["cost"], getattr(point, loaded.index)) for point in result.frontier]
    assert np.array(got) == pytest.approx(np.array(expected), rel=1e-7)
    assert not result.frontier_thinned


@pytest.mark.parametrize(("index", "seed"), cases(*SEEDS))
def test_every_method_against_enumeration(index, seed):
    problem, totals, values = random_problem(seed, index)
    best = oracle.optimum(problem, totals, values)
    check_exact(problem, best, "auto")
    if index in ("reliability", "availability"):
        check_exact(problem, best, "dp")
    check_descent(problem, best)
    if "failure_loss" not in problem and (index != "mttf" or seed % 3 == 0):
        check_frontier(problem, totals, values)


@pytest.mark.parametrize(("index", "seed"), cases("mttf", "demand"))
def test_chords_against_enumeration(index, seed, monkeypatch):
    monkeypatch.setattr(curves_search, "_FEW_SUBSYSTEMS", 0)
    problem, totals, values = random_problem(seed, index)
    best = oracle.optimum(problem, totals, values)
    check_exact(problem, best, "auto")
    for checks in (5, 15, 40):
        check_bounds(problem, best, LimitedChecks(checks))


@pytest.mark.parametrize("seed", range(6))
def test_chords_agree_with_plain_branching_on_a_longer_series(seed, monkeypatch):
    rng = random.Random(seed)
    groups = [
        {
            "name": f"s{place}",
            "mtbf": 10 ** rng.uniform(3.5, 5),
            "redundancy": rng.choice(["active", "standby"]),
            "max_units": 5,
            "resources": {"cost": rng.randint(1, 20), "weight": rng.uniform(1, 9)},
        }
        for place in range(22)
    ]
    goals = [
        {"maximize": "mttf", "budgets": {"cost": 550, "weight": 280}},
        {"minimize": "cost", "target": {"mttf": 3500}},
    ]
    problem = load_problem({"kind": "allocation", "subsystems": groups, **goals[seed % 2]})
    by_chords = problem.solve()
    monkeypatch.setattr(curves_search, "_FEW_SUBSYSTEMS", 100)
    plain = problem.solve()
    assert (by_chords.status, plain.status) == ("optimal", "optimal")
    assert (by_chords.objective, by_chords.mttf) == pytest.approx((plain.objective, plain.mttf))


def test_of_designs_that_cost_nothing_the_longest_lived_wins():
    unit = {"redundancy": "standby", "mtbf": 1000, "resources": {"cost": 0, "weight": 1}}
    goal = {"minimize": "cost", "target": {"mttf": 900}, "budgets": {"weight": 8}}
    groups = [{"name": name, **unit} for name in "ab"]
    result = load_problem({"kind": "allocation", "subsystems": groups, **goal}).solve()
    assert (result.status, result.mttf) == ("optimal", pytest.approx(2906.25))
