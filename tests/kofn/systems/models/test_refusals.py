import pytest

from kofn import InvalidProblem
from kofn.formats.jobs import load_problem

WEIBULL = {"distribution": "weibull", "shape": 2, "scale": 100}
UNIT = {"mtbf": 100, "mttr": 1, "resources": {"cost": 1}}
CHOICES = {"choices": [{"name": "a", **UNIT}, {"name": "b", **UNIT}]}
AGEING = {"lifetime": WEIBULL, "mttr": 1, "resources": {"cost": 1}}
SWITCH = {"reliability": 0.9}
DEMAND = {"performance": {"demand": [{"level": 1}]}}
STATES = [{"capacity": 1, "probability": 0.5}, {"capacity": 0, "probability": 0.4}]


def faults(group, **problem):
    whole = {"kind": "allocation", "maximize": "reliability", "budgets": {"cost": 9}}
    whole |= {"mission_time": 10, "subsystems": [{"name": "G", **group}]} | problem
    with pytest.raises(InvalidProblem) as refusal:
        load_problem(whole)
    return {
        fault.pointer.removeprefix("/subsystems/0"): fault.detail for fault in refusal.value.faults
    }


@pytest.mark.parametrize(
    ("group", "pointer", "words"),
    [
        ({"resources": {"cost": 1}}, "", "no failure data"),
        (UNIT | {"reliability": 0.9}, "/mtbf", "keep one"),
        (UNIT | {"required": 3, "max_units": 2}, "/max_units", "at least required (3)"),
        (UNIT | {"units": 5, "max_units": 2}, "/max_units", "at least units (5)"),
        (UNIT | {"active_units": 2}, "/active_units", "'mixed'"),
        (UNIT | {"dormant_ratio": 0.1}, "/dormant_ratio", "does not apply"),
        (UNIT | {"redundancy": "standby", "common_cause": 0.1}, "/common_cause", "does not apply"),
        (UNIT | {"redundancy": "mixed", "max_units": 500}, "/max_units", "at most 201"),
        (UNIT | {"mixing": True}, "/mixing", "no choices"),
        (UNIT | {"choice_units": {"a": 1}}, "/choice_units", "needs choices"),
        (UNIT | {"resources": {"cost": 0}}, "/max_units", "nothing limits"),
        (
            {"reliability": 0.9, "resources": {"cost": 1}, "repair_crews": 1},
            "/repair_crews",
            "mttr",
        ),
        ({"availability": 0.9, "resources": {"cost": 1}}, "/availability", "says nothing"),
        ({"states": STATES, "resources": {"cost": 1}}, "/states", "demand curve"),
        (CHOICES | {"mtbf": 5}, "/mtbf", "in each choice"),
        (CHOICES | {"choice_units": {"c": 1}}, "/choice_units/c", "not a choice"),
        (CHOICES | {"choice_units": {"a": 1, "b": 1}}, "/choice_units", "mixing"),
        (CHOICES | {"mixing": True, "redundancy": "mixed"}, "/mixing", "no sound formula"),
        (CHOICES | {"mixing": True, "common_cause": 0.1}, "/mixing", "no sound formula"),
        (CHOICES | {"mixing": True, "switch": SWITCH}, "/mixing", "no sound formula"),
        (AGEING | {"redundancy": "mixed"}, "/redundancy", "no sound formula"),
        (
            AGEING | {"redundancy": "best", "dormant_ratio": 0.1},
            "/dormant_ratio",
            "no sound formula",
        ),
    ],
)
def test_for_reliability(group, pointer, words):
    assert words in faults(group)[pointer]


@pytest.mark.parametrize(
    ("group", "pointer"),
    [
        (UNIT | {"mttr": None}, "/mttr"),
        (UNIT | {"switch": SWITCH}, "/switch"),
        (AGEING | {"redundancy": "standby"}, "/lifetime"),
        (CHOICES | {"mixing": True, "repair_crews": 1}, "/repair_crews"),
    ],
)
def test_for_availability(group, pointer):
    assert list(faults(group, maximize="availability")) == [pointer]


@pytest.mark.parametrize(
    ("group", "pointer", "words"),
    [
        (UNIT, "/capacity", "no capacity"),
        (UNIT | {"capacity": 1, "redundancy": "standby"}, "/redundancy", "no sound formula"),
        (UNIT | {"capacity": 1, "required": 2}, "/required", "min_units"),
        ({"states": STATES, "resources": {"cost": 1}}, "/states", "sum to 0.9"),
    ],
)
def test_under_a_demand_curve(group, pointer, words):
    assert words in faults(group, **DEMAND)[pointer]


@pytest.mark.parametrize(
    ("problem", "pointer"),
    [
        ({"mission_time": None}, "/mission_time"),
        ({"maximize": None}, "/maximize"),
        ({"minimize": "cost"}, "/minimize"),
        ({"maximize": None, "minimize": "cost"}, "/target"),
        ({"maximize": None, "minimize": "cost", "target": {}}, "/target"),
        ({"maximize": "mean_performance"}, "/maximize"),
        ({"maximize": "mttf", "method": "dp"}, "/method"),
        ({"maximize": "mttf", "explain": True}, "/explain"),
        ({"budgets": {"cots": 9}}, "/budgets/cots"),
        ({"frontier": "weight"}, "/frontier"),
    ],
)
def test_of_the_goal(problem, pointer):
    assert list(faults(UNIT, **problem)) == [pointer]
