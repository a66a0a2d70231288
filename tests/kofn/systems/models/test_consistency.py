"""What must hold between answers, for every pair of a subsystem's fields and under each goal."""

import numpy as np
import pytest
from pytest import approx

from kofn import Control
from kofn.core.records import dump
from kofn.formats.jobs import load_problem
from kofn.sensitivity.inputs.draws import Draws
from kofn.systems.models.group import OPTIONS_BY_REDUNDANCY
from kofn.systems.models.model import OPTIONS
from tests.kofn.systems.models.combinations import (
    GOALS,
    REDUNDANCIES,
    accepted,
    allocation,
    pairs,
    subsystem,
)

FIGURES = (
    *("reliability", "availability", "mttf", "mean_performance", "failure_frequency"),
    *("resources", "life_cycle_cost"),
)
SYSTEM = ("mission_time", "performance", "life_cycle")


def accepted_problems(pair, goals=GOALS):
    for redundancy in REDUNDANCIES:
        for goal in goals:
            if accepted(problem := allocation(subsystem(pair, redundancy), goal)):
                yield problem


def with_group(problem, group):
    return problem | {"subsystems": [group, *problem["subsystems"][1:]]}


def as_only(group, redundancy):
    """Return the subsystem in one arrangement, without what `best` keeps for the other."""
    if group["redundancy"] != "best":
        return group
    stray = set(OPTIONS) - OPTIONS_BY_REDUNDANCY[redundancy]
    stray |= {"switch"} if redundancy == "active" else set()

    def kept(record):
        return {name: value for name, value in record.items() if name not in stray}

    choices = {"choices": list(map(kept, group["choices"]))} if "choices" in group else {}
    return kept(group) | choices | {"redundancy": redundancy}


def narrower(problem):
    """Yield problems that allow only some of this one's designs."""
    group = problem["subsystems"][0]
    most = group["max_units"]
    others = [group | {"max_units": most - 1}, group | {"min_units": most}]
    if group["redundancy"] == "best":
        others += [as_only(group, "active"), as_only(group, "standby")]
    if group["redundancy"] == "mixed" and "active_units" not in group:
        others += [group | {"active_units": running} for running in range(1, most + 1)]
    if group.get("mixing"):
        others.append(group | {"mixing": False})
    yield from (with_group(problem, other) for other in others)
    yield problem | {"budgets": {"cost": 19}}


def loss_of(loaded):
    """Return the proved objective, as a figure that is to be least."""
    result = loaded.solve()
    assert result.status in ("optimal", "infeasible")
    if result.objective is None:
        return np.inf
    return -result.objective if loaded.maximize else result.objective


@pytest.mark.parametrize("pair", pairs(share=9))
def test_allowing_more_never_gives_less(pair):
    for problem in accepted_problems(pair):
        widest = loss_of(load_problem(problem))
        for loaded in filter(None, map(accepted, narrower(problem))):
            own = loss_of(loaded)
            assert widest <= own + 1e-9 * abs(own), (problem, loaded.to_dict())


@pytest.mark.parametrize("pair", pairs(share=7))
def test_the_chosen_design_evaluates_to_the_same_figures(pair):
    for problem in accepted_problems(pair):
        result, groups = load_problem(problem).solve().to_dict(), []
        for group, row in zip(problem["subsystems"], result["design"] or (), strict=False):
            fixed = {
                name: row[name] for name in ("units", "choice_units", "active_units") if name in row
            }
            groups.append(as_only({"redundancy": "active", **group}, row["redundancy"]) | fixed)
        if groups:
            system = {name: problem[name] for name in SYSTEM if name in problem}
            again = (
                load_problem({"kind": "evaluation", "subsystems": groups, **system})
                .solve()
                .to_dict()
            )
            shared = [name for name in FIGURES if name in result and name in again]
            if problem.get("maximize") == "reliability" and "performance" in problem:
                shared.remove("mean_performance")  # The evaluation's is with repair.
            assert len(shared) > 1 or "performance" in problem
            for name in shared:
                assert again[name] == approx(result[name], rel=1e-7), (name, problem)


@pytest.mark.parametrize("pair", pairs(share=5))
def test_a_frontier_is_the_same_whatever_the_goal(pair):
    """Each goal may end it at another cost, but up to there it has the same points."""
    for problem in accepted_problems(
        pair, ["reliability target", "availability target", "loss", "life cycle"]
    ):
        loaded = load_problem(problem | {"frontier": "cost"})
        system = {name: problem[name] for name in ("kind", "subsystems", "mission_time")}
        widest = load_problem(system | {"maximize": loaded.index, "frontier": "cost"})
        result = loaded.solve()
        own, whole = (
            np.array([(point.resources["cost"], getattr(point, loaded.index)) for point in points])
            for points in (result.frontier, widest.solve().frontier)
        )
        assert own == approx(whole[: len(own)], rel=1e-9), problem
        assert len(own) >= (whole[:, 0] <= (result.objective or np.inf)).sum(), problem


@pytest.mark.parametrize("axes", [["cost"], ["weight"], ["cost", "weight"]])
@pytest.mark.parametrize(
    "goal", [{"minimize": "life_cycle_cost"}, {"minimize": "cost", "failure_loss": 9000}]
)
def test_a_frontier_keeps_designs_that_are_dear_in_another_way(goal, axes):
    electric = {"name": "Electric", "mtbf": 1000, "mttr": 50}
    diesel = {"name": "Diesel", "mtbf": 10_000, "mttr": 10, "running_cost": 0.05}
    turbine = {"name": "Turbine", "mtbf": 9000, "mttr": 10}
    choices = [
        electric | {"resources": {"cost": 1000, "weight": 5}},
        diesel | {"resources": {"cost": 900, "weight": 9}},
        turbine | {"resources": {"cost": 90_000, "weight": 2}},
    ]
    system = {
        "kind": "allocation",
        "subsystems": [{"name": "Drive", "choices": choices, "max_units": 4}],
        "life_cycle": {"horizon": 87_600, "downtime_cost": 1},
        "frontier": axes,
    }
    own, whole = (
        [(*map(point.resources.get, axes), point.availability) for point in result.frontier]
        for result in (
            load_problem(system | one).solve() for one in (goal, {"maximize": "availability"})
        )
    )
    ends = np.max(own, axis=0)[:-1]
    assert own == [point for point in whole if (point[:-1] <= ends).all()]
    assert whole[0] in own


def study(problem, doubt):
    vary = {"failure_probability": doubt, "cost": doubt}
    whole = {"kind": "sensitivity", "problem": problem, "runs": 3}
    return accepted(whole | {"vary": vary | {"mttr": doubt}}) or load_problem(
        whole | {"vary": vary}
    )


@pytest.mark.parametrize("pair", pairs(share=8))
def test_a_study_with_no_doubt_gives_the_nominal_answer(pair):
    for problem in accepted_problems(pair):
        inner = study(problem, 0).inner
        result, nominal = inner.solve_nominal(Control())
        optima = inner.solve(
            np.ones((inner.block_size(nominal, Control()), len(inner.inputs)))[:3],
            nominal,
            Control(),
        )
        assert optima.proved.all()
        objectives = inner.named_figures(optima.figures)["objective"]
        assert objectives == approx(result.objective or np.nan, rel=1e-7, nan_ok=True), problem


@pytest.mark.parametrize("pair", pairs(share=6))
def test_many_runs_at_once_equal_each_as_a_problem_of_its_own(pair):
    for problem in accepted_problems(pair, ["reliability", "availability", "life cycle"]):
        doubtful = study(problem, 0.4)
        inner, factors = (
            doubtful.inner,
            Draws(doubtful.inner.inputs, doubtful.vary, 1).factors(range(2)),
        )
        for run in range(len(factors)):
            groups = inner._hazards.groups_in(inner.scaling.scale(factors), run)
            alone = study(problem | {"subsystems": dump(groups)}, 0).inner
            result, design = alone.solve_nominal(Control())
            if design:
                figures = inner.assess(design, factors, Control()).figures[run]
                assert inner.named_figures(figures)["objective"] == approx(
                    result.objective, rel=1e-7
                )
