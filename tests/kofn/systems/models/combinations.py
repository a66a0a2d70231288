"""Problems that set the fields of a subsystem two at a time, made from their declarations.

A new field that holds a number joins by itself.
"""

from itertools import combinations

import pytest

from kofn import InvalidProblem
from kofn.core.limits import Dimension
from kofn.core.rules import Number
from kofn.formats.jobs import load_problem
from kofn.systems.models.model import OPTIONS
from kofn.systems.spec.subsystem import FAILURE_FIELDS, FIELDS, UNIT_DATA

MISSION = 300
LIFE_CYCLE = {"horizon": 20_000, "downtime_cost": 0.3}
DEMAND = {"demand": [{"level": 3, "weight": 3}, {"level": 6, "weight": 1}]}
REDUNDANCIES = FIELDS["redundancy"].rule.allowed
VALVE = {"name": "Valve", "mtbf": 900, "mttr": 20, "resources": {"cost": 3}, "max_units": 2}

_SAMPLES = {
    "reliability": [0.7],
    "availability": [0.9],
    "lifetime": [{"distribution": "gamma", "shape": 2, "scale": 200}],
    "states": [[{"capacity": 1, "probability": 0.2}, {"capacity": 4, "probability": 0.8}]],
    "capacity": [2],
    "repair_cost": [0.4],
    "running_cost": [0.0003],
    "resources_by_units": [{"cost": [9, 8]}],
    "overhead_by_units": [{"cost": [0, 4, 1]}],
    "choices": [True],
    "choice_units": [{"Good": 1, "Cheap": 2}],
    "mixing": [True],
    "max_units": [3],
    "repair_crews": [1],
    "load_exponent": [1.5],
    "switch": [{"reliability": 0.8}, {"reliability": 0.8, "mode": "per_demand"}],
    # These describe a subsystem, or vary in every problem anyway.
    **{name: [] for name in ("name", "labels", "installed", "resources", "redundancy")},
}


def _samples(field):
    if field.name in _SAMPLES:
        return _SAMPLES[field.name]
    assert isinstance(field.rule, Number), f"give {field.name} a sample value"
    by_dimension = {Dimension.TIME: 350, Dimension.RATE: 0.002, None: 0.2}
    return [2 if field.rule.whole else by_dimension[field.rule.dimension]]


SETTINGS = [(name, value) for name, field in FIELDS.items() for value in _samples(field)]


def subsystem(settings, redundancy="active"):
    """Return the subsystem with these settings. Those of a unit go to its last choice."""
    given = dict(settings)
    unit = {"name": "Cheap", "mtbf": 400, "mttr": 60, "resources": {"cost": 5}}
    if given.keys() & FAILURE_FIELDS:
        del unit["mtbf"]
    unit |= {name: given.pop(name) for name in UNIT_DATA if name in given}
    group = {"redundancy": redundancy, "max_units": 2 + given.get("required", 1), **given}
    if not given.keys() & {"choices", "mixing", "choice_units"}:
        return unit | group | {"name": "G"}
    good = {"name": "Good", "mtbf": 1100, "mttr": 90, "resources": {"cost": 11}}
    return group | {"name": "G", "choices": [good, unit]}


def under_demand(group):
    """Return the subsystem with a capacity for each unit that lacks one."""
    if "choices" in group:
        return group | {"choices": list(map(under_demand, group["choices"]))}
    return group if "states" in group else {"capacity": 4, **group}


GOALS = {
    "reliability": {"maximize": "reliability", "budgets": {"cost": 27}},
    "availability": {"maximize": "availability", "budgets": {"cost": 27}},
    "mttf": {"maximize": "mttf", "budgets": {"cost": 27}},
    "reliability target": {"minimize": "cost", "target": {"reliability": 0.72}},
    "availability target": {"minimize": "cost", "target": {"availability": 0.985}},
    "mttf target": {"minimize": "cost", "target": {"mttf": 560}},
    "loss": {"minimize": "cost", "failure_loss": 70},
    "life cycle": {"minimize": "life_cycle_cost", "life_cycle": LIFE_CYCLE},
    **{
        f"{index} under demand": {"maximize": index, "budgets": {"cost": 27}, "performance": DEMAND}
        for index in ("reliability", "availability", "mean_performance")
    },
}


def allocation(group, goal):
    """Return the problem of this subsystem in series with a valve."""
    groups = [group, VALVE]
    if "performance" in GOALS[goal]:
        groups = list(map(under_demand, groups))
    return {"kind": "allocation", "subsystems": groups, "mission_time": MISSION, **GOALS[goal]}


def accepted(problem):
    """Return the loaded problem, or None if it is refused."""
    try:
        return load_problem(problem)
    except InvalidProblem:
        return None


def _name(setting):
    name, value = setting
    return f"{name} {value['mode']}" if isinstance(value, dict) and "mode" in value else name


def pairs(share=1, every=False):
    """Return the pairs of settings as test cases.

    `make test` takes one in `share` of those in which both settings lead to another formula.
    `make thorough` takes the rest in which one does, or with `every`, all the rest.
    """
    leading = {*OPTIONS, "mixing", "active_units", "lifetime", "repair_cost"}
    cases, count = [], 0
    for pair in combinations(SETTINGS, 2):
        names = {name for name, _ in pair}
        if len(names) == 2 and (every or names & leading):
            count += names <= leading
            mark = "slow" if names <= leading and not count % share else "thorough"
            name = " + ".join(map(_name, pair))
            cases.append(pytest.param(pair, id=name, marks=getattr(pytest.mark, mark)))
    return cases
