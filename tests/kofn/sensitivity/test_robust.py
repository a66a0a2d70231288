import itertools

import numpy as np
import pytest

from tests.kofn.sensitivity.problems import (
    ONE_UNIT,
    OTHERS,
    allocation,
    best,
    cheapest_for,
    study,
    unit,
)


def random_case(seed):
    rng = np.random.default_rng(seed)
    fails, costs = rng.uniform(0.1, 0.35, 4), rng.uniform(1, 6, 4)
    groups = [
        unit(f"S{i}", costs.item(i), failure_probability=fails.item(i), max_units=6)
        for i in range(4)
    ]
    return fails, costs, groups, rng.uniform(0.7, 1.3, (2, 4000, 4))


def best_by_enumeration(objective, share, confidence):
    designs = sorted(map(np.array, itertools.product(range(1, 7), repeat=4)), key=objective)
    return next(objective(design) for design in designs if share(design) >= confidence)


@pytest.mark.parametrize("confidence", [0.3, 0.95])
@pytest.mark.parametrize("form", ["target", "budget"])
@pytest.mark.parametrize("seed", range(3))
def test_the_robust_design_is_as_good_as_enumeration_finds(seed, form, confidence):
    fails, costs, groups, (fail_factors, cost_factors) = random_case(seed)
    budget = 3.3 * float(costs.sum())

    def objective(design):
        return design @ costs if form == "target" else -np.prod(1 - fails**design)

    def share(design):
        if form == "budget":
            return np.mean(costs * cost_factors @ design <= budget)
        return np.mean(np.prod(1 - (fails * fail_factors) ** design, axis=1) >= 0.95)

    goal = cheapest_for(reliability=0.95) if form == "target" else best("reliability", cost=budget)
    vary = {"failure_probability": 0.3, "cost": 0.3}
    robust = study(allocation(*groups, **goal), vary, runs=1, confidence=confidence).solve().robust
    design = np.array([group.units for group in robust.design])
    assert robust.validated
    assert robust.feasible_share == pytest.approx(share(design), abs=0.03)
    assert objective(design) <= best_by_enumeration(objective, share, confidence + 0.02)


def test_it_may_be_the_optimum_of_no_run():
    """Some spares meet the target in any one run, but only spares on all four do in every run."""
    groups = [unit(name, 1, failure_probability=0.1) for name in "ABCD"]
    problem = allocation(*groups, **cheapest_for(unreliability=0.025))
    result = study(problem, {"failure_probability": 0.8}, runs=20, confidence=1).solve()
    assert [group.units for group in result.robust.design] == [3, 3, 3, 3]
    assert result.robust.feasible_share == 1
    assert result.percentiles.objective.max < result.robust.objective


def test_half_the_runs_need_a_third_unit():
    result = study(ONE_UNIT, {"failure_probability": 0.2}, runs=4000, confidence=0.95).solve()
    assert result.nominal_feasible_share == pytest.approx(0.5, abs=0.03)
    assert (result.robust.design[0].units, result.robust.feasible_share) == (3, 1)


def test_when_no_design_is_robust_a_warning_says_how_near_one_came():
    capped = ONE_UNIT | {"budgets": {"cost": 2}}
    result = study(capped, {"failure_probability": 0.2}, runs=10, confidence=0.95).solve()
    assert result.robust is None
    assert any("the nearest keeps them in" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", ["mixing", "branching"])
@pytest.mark.slow
def test_it_is_found_where_runs_are_solved_one_at_a_time(name):
    result = study(*OTHERS[name], runs=5, confidence=0.9).solve()
    assert result.robust.validated
    assert result.robust.feasible_interval[1] >= 0.9
