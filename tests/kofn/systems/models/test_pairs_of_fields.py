"""Every pair of a subsystem's fields is refused, or agrees with an enumeration under each goal."""

import dataclasses
from itertools import product

import numpy as np
import pytest
from pytest import approx

from kofn.systems.models.active import Active
from tests.kofn.systems.models import reference
from tests.kofn.systems.models.combinations import (
    DEMAND,
    GOALS,
    LIFE_CYCLE,
    MISSION,
    REDUNDANCIES,
    SETTINGS,
    accepted,
    allocation,
    pairs,
    subsystem,
)

LEVELS, LEVEL_WEIGHTS = np.array([[one["level"], one["weight"]] for one in DEMAND["demand"]]).T


def figures_of(way, problem, index, repaired):
    """Return a group's cost, upkeep, outages, and chance of working at each point of the index."""
    if "performance" in problem:
        levels = np.arange(1, 20) if index == "mean_performance" else LEVELS
        return way.usage(), 0, 0, way.delivery(levels, repaired)
    if index == "availability":
        shares, outages, upkeep = way.long_run()
        return way.usage(), upkeep, outages, np.array([shares @ way.is_up])
    return way.usage(), 0, 0, way.survival(reference.TIMES if index == "mttf" else [MISSION])


def every_design(problem, index, repaired, with_standby_mixtures):
    """Yield the cost, upkeep, outages and index of each design."""
    weights = {"mttf": reference.WEIGHTS, "mean_performance": np.ones(19)}.get(index, np.ones(1))
    if "performance" in problem and index != "mean_performance":
        weights = LEVEL_WEIGHTS / LEVEL_WEIGHTS.sum()
    menus = [
        [
            figures_of(reference.Group(group, *way, MISSION), problem, index, repaired)
            for way in reference.ways_to_build(group, with_standby_mixtures)
        ]
        for group in problem["subsystems"]
    ]
    for (cost, upkeep, outages, works), valve in product(*menus):
        in_all = outages * valve[3][0] + valve[2] * works[0]
        yield cost + valve[0], upkeep + valve[1], in_all, (works * valve[3]) @ weights


def objective(problem, cost, upkeep, value):
    """Return what is to be least, which is infinite for a design that is not allowed."""
    if "maximize" in problem:
        return -value if cost <= problem["budgets"]["cost"] else np.inf
    if "target" in problem:
        return cost if value >= next(iter(problem["target"].values())) else np.inf
    if "failure_loss" in problem:
        return cost + problem["failure_loss"] * (1 - value)
    return cost + LIFE_CYCLE["horizon"] * (upkeep + LIFE_CYCLE["downtime_cost"] * (1 - value))


def check_every_goal(group):
    known = {}
    for goal in GOALS:
        if (loaded := accepted(problem := allocation(group, goal))) is None:
            continue
        result, index = loaded.solve(), loaded.index
        repaired = index == "availability" or (index != "reliability" and result.availability)
        mixes_in_standby = not any("only with all units running" in one for one in result.warnings)
        key = index, "performance" in problem
        if key not in known:
            known[key] = list(every_design(problem, index, repaired, mixes_in_standby))
        values = [objective(problem, cost, upkeep, value) for cost, upkeep, _, value in known[key]]
        if min(values) == np.inf:
            assert result.status == "infeasible", (goal, group)
            continue
        assert result.status == "optimal", (goal, group)
        assert result.objective == approx(abs(min(values)), rel=1e-7), (goal, group)
        if key == ("availability", False):
            chosen = [result.resources["cost"], result.failure_frequency, result.availability]
            assert any(chosen == approx([one[0], *one[2:]], rel=1e-7) for one in known[key])


@pytest.mark.parametrize("pair", pairs(every=True))
def test_a_pair_is_refused_or_solved_rightly(pair):
    for redundancy in REDUNDANCIES:
        check_every_goal(subsystem(pair, redundancy))


@pytest.mark.thorough
@pytest.mark.parametrize("pair", pairs())
def test_a_pair_in_a_mixture(pair):
    for redundancy in REDUNDANCIES:
        check_every_goal(subsystem([*pair, ("mixing", True)], redundancy))


@pytest.mark.parametrize("setting", SETTINGS, ids=lambda setting: setting[0])
def test_no_field_is_ignored(setting):
    """Wherever it is accepted it changes the answer or draws a warning, and somewhere it counts."""

    def evaluated(settings, redundancy, **system):
        group = subsystem(settings, redundancy)
        fixed = {"choice_units": {"Cheap": 3}} if "choices" in group else {"units": 3}
        problem = {"kind": "evaluation", "mission_time": MISSION, "subsystems": [fixed | group]}
        loaded = accepted(problem | system)
        return loaded and dataclasses.replace(loaded.solve(), solve_seconds=0).to_dict()

    name = setting[0]
    is_accepted = False
    for redundancy, system in product(REDUNDANCIES[:3], [{}, {"life_cycle": LIFE_CYCLE}]):
        if with_it := evaluated([setting], redundancy, **system):
            is_accepted = True
            limits_a_search = name in ("min_units", "max_units", "choices", "mixing")
            assert limits_a_search or with_it != evaluated([], redundancy, **system)
    assert is_accepted or name in ("states", "choice_units")


def test_an_option_that_its_model_does_not_list_is_refused(monkeypatch):
    problem = allocation(subsystem([("common_cause", 0.1)]), "availability")
    assert accepted(problem)
    monkeypatch.setattr(Active, "with_repair", frozenset())
    assert not accepted(problem)
    assert accepted(problem | {"maximize": "reliability"})
    monkeypatch.setattr(Active, "without_repair", frozenset())
    assert not accepted(problem | {"maximize": "reliability"})
