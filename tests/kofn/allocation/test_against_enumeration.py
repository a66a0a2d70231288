import numpy as np
import pytest

from kofn.formats.jobs import load_problem
from tests.kofn import oracle
from tests.kofn.allocation.random_problems import random_problem

CASES = [
    (index, seed)
    for index, seeds in {"reliability": 120, "availability": 50, "mttf": 20, "demand": 60}.items()
    for seed in range(seeds)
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


@pytest.mark.parametrize(("index", "seed"), CASES)
def test_every_method_against_enumeration(index, seed):
    problem, totals, values = random_problem(seed, index)
    best = oracle.optimum(problem, totals, values)
    check_exact(problem, best, "auto")
    if index in ("reliability", "availability"):
        check_exact(problem, best, "dp")
    check_descent(problem, best)
    if "failure_loss" not in problem and (index != "mttf" or seed % 3 == 0):
        check_frontier(problem, totals, values)
