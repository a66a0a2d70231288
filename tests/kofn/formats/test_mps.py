import math
import re

import highspy
import pyscipopt
import pytest

import kofn
from kofn.formats.examples import example_jobs
from tests.kofn.allocation.random_problems import random_problem


def proved_by_highs(text, folder):
    """The objective, without its scale; None if the model is infeasible."""
    (path := folder / "model.mps").write_text(text)
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", 0)
    assert model.readModel(str(path)) != highspy.HighsStatus.kError
    model.run()
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    scale = re.search(r"^\* objective_scale: (\S+)$", text, re.MULTILINE)[1]
    return model.getObjectiveValue() / float(scale)


def check(problem, folder):
    loaded = kofn.load(problem)
    result = loaded.solve()
    try:
        objective = proved_by_highs(kofn.to_mps(loaded), folder)
    except kofn.InvalidProblem:
        assert result.status == "infeasible"
        return
    if result.status == "infeasible":
        assert objective is None
    elif "minimize" in problem:
        assert objective == pytest.approx(result.objective, rel=1e-8)
    else:
        fails = getattr(result, f"un{loaded.index}")
        assert objective == pytest.approx(-math.log1p(-fails), rel=1e-6, abs=0)


@pytest.mark.parametrize("index", ["reliability", "availability"])
def test_highs_repeats_the_proof(index, tmp_path):
    for seed in range(40):
        problem = random_problem(seed, index)[0]
        if "failure_loss" not in problem:
            check(problem, tmp_path)


@pytest.mark.parametrize("name", ["three-devices", "six-units-target", "fyffe-mixing"])
def test_groups_need_no_max_units(name, tmp_path):
    check(example_jobs()[name]["problem"], tmp_path)


@pytest.mark.parametrize(
    "goal",
    [
        {"maximize": "reliability", "budgets": {"cost": 90}},
        {"minimize": "units", "target": {"unreliability": 1e-40}},
    ],
)
def test_tiny_chances_and_odd_names(goal, tmp_path):
    names = ["line\nbreak", "* ünï 'MARKER'"]
    groups = [
        {"name": name, "failure_probability": 0.01 * cost, "resources": {"cost": cost}}
        for cost, name in enumerate(names, start=1)
    ]
    check({"kind": "allocation", "subsystems": groups, **goal}, tmp_path)


def test_scip_reads_a_model_whose_names_are_long(tmp_path):
    choices = [
        {"name": f"{cost} " + "насос " * 30, "reliability": chance, "resources": {"cost": cost}}
        for cost, chance in ((1, 0.7), (2, 0.93), (3, 0.97))
    ]
    group = {"name": "Pumps", "choices": choices, "mixing": True}
    goal = {"kind": "allocation", "maximize": "reliability", "budgets": {"cost": 7}}
    problem = kofn.load({**goal, "subsystems": [group]})
    (path := tmp_path / "model.mps").write_text(text := kofn.to_mps(problem))
    assert max(map(len, text.splitlines())) < 80
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    scale = float(re.search(r"objective_scale: (\S+)", text)[1])
    assert model.getObjVal() / scale == pytest.approx(-math.log(problem.solve().reliability))


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("bridge-budget", "not a series"),
        ("buoy-longest-life", "mttf is not a sum"),
        ("total-cost-spares", "only an allocation"),
    ],
)
def test_a_problem_with_no_model_says_why(name, reason):
    with pytest.raises(kofn.InvalidProblem, match=reason):
        kofn.to_mps(kofn.load(example_jobs()[name]))
