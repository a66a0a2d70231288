"""The quick ways to solve and assess runs agree with solving each run as a problem of its own."""

import numpy as np
import pytest

import kofn
from kofn.core.control import Control
from kofn.formats.jobs import load_problem
from kofn.sensitivity.inputs.draws import Draws
from tests.kofn.sensitivity.problems import (
    OTHERS,
    SMALL_SERIES,
    THREE,
    allocation,
    best,
    study,
    unit,
)


def prepared(problem, vary, runs):
    inner = study(problem, vary).inner
    _, nominal = inner.solve_nominal(Control())
    return inner, nominal, Draws(inner.inputs, vary, seed=5).factors(range(runs))


@pytest.mark.parametrize("name", SMALL_SERIES)
def test_runs_solved_together_equal_runs_solved_alone(name):
    inner, nominal, factors = prepared(*SMALL_SERIES[name], runs=40)
    assert inner.block_size(nominal, Control()) > 1
    together = inner.solve(factors, nominal, Control())
    alone = [inner.solve(row[None], nominal, Control()) for row in factors]
    assert together.proved.all()
    assert together.designs == [one.designs[0] for one in alone]
    assert len(set(together.designs)) > 1
    np.testing.assert_allclose(together.figures, [one.figures[0] for one in alone], rtol=1e-7)


@pytest.mark.parametrize("name", SMALL_SERIES | OTHERS)
def test_assessing_a_runs_optimum_gives_the_figures_of_its_solution(name):
    inner, nominal, factors = prepared(*(SMALL_SERIES | OTHERS)[name], runs=4)
    solutions = [inner.solve(row[None], nominal, Control()) for row in factors]
    assert any(one.designs[0] for one in solutions)
    for run, ((design,), (figures,), _) in enumerate(solutions):
        if design is not None:
            assessed = inner.assess(design, factors, Control())
            assert assessed.feasible[run]
            np.testing.assert_allclose(assessed.figures[run], figures, rtol=1e-7)
            assert len(np.unique(assessed.figures, axis=0)) == len(factors)


def test_an_optimum_far_from_the_nominal_design_is_still_found():
    problem = allocation(unit("A", 1, reliability=0.1), **best("reliability", cost=10))
    inner, nominal, _ = prepared(problem, {"cost": 0.99}, runs=0)
    optima = inner.solve(np.array([[1], [0.6], [0.4], [0.1]]), nominal, Control())
    assert [pick.counts for (pick,) in optima.designs] == [(10,), (16,), (25,), (100,)]


@pytest.mark.parametrize("goal", [{"target": {"reliability": 0.97}}, {"failure_loss": 300}])
@pytest.mark.parametrize("method", ["auto", "descent"])
def test_a_run_is_the_problem_with_its_data_multiplied(goal, method):
    goal = {**goal, "minimize": "cost", "method": method}
    vary = {"cost": 0.5, "failure_probability": 0.5} | dict.fromkeys(
        goal.keys() & {"failure_loss"}, 0.5
    )
    inner, nominal, factors = prepared(allocation(*THREE, **goal), vary, runs=6)
    for row in factors.tolist():
        data = zip("ABC", (3, 2, 4), row, (0.1, 0.2, 0.3), row[3:], strict=False)
        groups = [
            unit(name, cost * a, failure_probability=fails * b) for name, cost, a, fails, b in data
        ]
        loss = {"failure_loss": 300 * row[-1]} if "failure_loss" in goal else {}
        expected = load_problem(allocation(*groups, **goal | loss)).solve()
        (design,), (figures,), _ = inner.solve(np.array([row]), nominal, Control())
        assert [sum(pick.counts) for pick in design] == [group.units for group in expected.design]
        assert figures[0] == pytest.approx(expected.objective, rel=1e-12)


@pytest.mark.parametrize(
    "goal",
    [
        {"maximize": "reliability", "budgets": {"cost": 700}},
        {"minimize": "cost", "target": {"reliability": 0.9}},
    ],
)
def test_a_long_series_gives_the_same_optima_together_as_alone(goal):
    subsystems = [
        {"name": f"s{n}", "failure_probability": 0.02 + n / 300, "resources": {"cost": 1 + n % 9}}
        for n in range(50)
    ]
    problem = {"kind": "allocation", "subsystems": subsystems, **goal}
    vary = {"cost": 0.2, "failure_probability": 0.3}
    inner = kofn.load({"kind": "sensitivity", "problem": problem, "vary": vary}).inner
    factors = Draws(inner.inputs, vary, seed=1).factors(range(12))
    nominal = inner.solve_nominal(Control())[1]
    together = inner.solve(factors, nominal, Control())
    alone = [inner.solve(row[None], nominal, Control()) for row in factors]
    assert together.proved.all()
    assert together.designs == [one.designs[0] for one in alone]
    assert together.figures == pytest.approx(np.vstack([one.figures for one in alone]), rel=1e-12)
