import numpy as np
import pytest

import kofn
from kofn.allocation.answer import frontier
from kofn.core.control import TooLarge
from tests.kofn import oracle
from tests.kofn.allocation.random_problems import random_problem
from tests.support.seeds import further


def problems(index, seeds):
    for seed in seeds:
        problem, totals, values = random_problem(seed, index)
        if "maximize" in problem and "weight" in problem["budgets"] and len(values) < 3000:
            yield problem | {"frontier": ["cost", "weight"]}, totals, values


def undominated(rows):
    rows = np.unique(rows.round(11), axis=0)
    return [row for row in rows if (rows <= row).all(axis=1).sum() == 1]


def too_large(*_):
    raise TooLarge


@pytest.mark.parametrize(
    ("index", "seeds"),
    [
        ("reliability", range(30)),
        ("demand", range(10)),
        ("mttf", range(6)),
        further("reliability", range(30, 120)),
        further("demand", range(10, 40)),
        further("mttf", range(6, 16)),
    ],
    ids=str,
)
@pytest.mark.parametrize("swept", [False, True])
@pytest.mark.slow
def test_against_enumeration(index, seeds, swept, monkeypatch):
    if swept:
        monkeypatch.setattr(frontier, "_by_stages", too_large)
    cases = list(problems(index, seeds))
    assert cases
    for problem, totals, values in cases:
        result = kofn.load(problem).solve()
        table = np.column_stack([totals["cost"], totals["weight"], -values])
        expected = undominated(table[oracle.within_budgets(problem, totals)])
        got = [
            (one.resources["cost"], one.resources["weight"], -getattr(one, problem["maximize"]))
            for one in result.frontier
        ]
        assert np.array(got) == pytest.approx(np.array(expected), rel=1e-6, abs=1e-9)
        assert not result.frontier_thinned


def parts(count):
    draw = np.random.default_rng(0)
    return [
        {
            "name": f"s{place}",
            "reliability": draw.uniform(0.7, 0.95),
            "resources": {"cost": draw.uniform(1, 20), "weight": draw.uniform(1, 20)},
            "max_units": 4,
        }
        for place in range(count)
    ]


@pytest.mark.thorough
def test_twenty_thousand_points_are_not_thinned():
    goal = {"maximize": "reliability", "frontier": ["cost", "weight"]}
    result = kofn.load({"kind": "allocation", "subsystems": parts(32), **goal}).solve()
    assert (len(result.frontier) >= 20_000, result.frontier_thinned) == (True, False)


def test_with_a_target_it_reaches_the_cheapest_and_the_lightest_design_that_meet_it():
    problem = {"kind": "allocation", "subsystems": parts(6), "target": {"reliability": 0.9}}
    result = kofn.load(problem | {"minimize": "cost", "frontier": ["cost", "weight"]}).solve()
    enough = [point.resources for point in result.frontier if point.reliability >= 0.9]
    for name in ("cost", "weight"):
        least = kofn.load(problem | {"minimize": name}).solve().objective
        assert min(used[name] for used in enough) == pytest.approx(least)


@pytest.mark.parametrize(
    ("axes", "path"),
    [(["cost", "cost"], 1), (["cost", "wieght"], 1), (["cost", "weight", "units"], None)],
)
def test_faults(axes, path):
    goal = {"maximize": "reliability", "frontier": axes}
    with pytest.raises(kofn.InvalidProblem) as refusal:
        kofn.load({"kind": "allocation", "subsystems": parts(2), **goal})
    assert refusal.value.faults[0].path == (("frontier", path) if path else ("frontier",))


def test_the_report_maps_it():
    goal = {"maximize": "reliability", "frontier": ["cost", "units"], "budgets": {"cost": 90}}
    problem = kofn.load({"kind": "allocation", "subsystems": parts(4), **goal})
    page = kofn.Report(problem, problem.solve())._repr_html_()
    assert "within that cost and number of units" in page


def test_a_problem_with_nothing_to_choose_says_so():
    fixed = [{"name": "a", "reliability": 0.9, "units": 2}]
    problem = {"kind": "allocation", "maximize": "reliability", "subsystems": fixed}
    assert "nothing to choose" in kofn.load(problem).solve().warnings[0]
    free = [{"name": "a", "reliability": 0.9, "max_units": 2}]
    assert not kofn.load(problem | {"subsystems": free}).solve().warnings
