"""Which builds a group allows, and the walk through a design."""

import math

import pytest
from pytest import approx

from kofn import Allocation, Subsystem, Unit
from kofn.formats.jobs import load_problem
from kofn.systems.design import resources_used
from kofn.systems.models.build import Build, walk
from tests.kofn.refusals import refused_at

GOOD = {"name": "Good", "mtbf": 3000, "resources": {"cost": 100}}
CHEAP = {"name": "Cheap", "mtbf": 900, "resources": {"cost": 30}}
BEST = {"name": "Pump", "mixing": True, "redundancy": "best", "choices": [GOOD, CHEAP]}
ONE_OF_EACH = BEST | {"choice_units": {"Good": 1, "Cheap": 1}}
# The good pump lasts, or the cheap one takes over and lasts the rest of the 1,000 hours.
IN_STANDBY = (3000 * math.exp(-1 / 3) - 900 * math.exp(-10 / 9)) / 2100


def solve(kind, group, **fields):
    return load_problem({"kind": kind, "subsystems": [group], **fields}).solve()


def test_the_walk_counts_the_copies_of_each_build():
    pump = Build(Subsystem(name="Pump", resources={"cost": 5}), (3,))
    seal = Build(Subsystem(name="Seal", resources={"cost": 1000}), (1,))
    trains = Subsystem(
        name="Train", choices=[Unit(name="A", resources={"cost": 1}), Unit(name="B")]
    )
    design = [Build(trains, (2, 0), insides=((pump,), (seal,))), pump]
    walked = [(build.group.name, copies) for build, copies in walk(design)]
    assert walked == [("Train", 1), ("Pump", 2), ("Pump", 1)]
    assert resources_used(design) == {"cost": 2 + 2 * 15 + 15}


def test_a_mixed_group_runs_every_unit_if_spares_fail_to_start():
    pump = {"name": "Pump", "mtbf": 10_000, "mttr": 10, "start_failure": 0.05}
    pump |= {"redundancy": "mixed", "resources": {"cost": 100}}
    goal = {"minimize": "cost", "target": {"unavailability": 2e-6}, "budgets": {"cost": 200}}
    for result in (solve("allocation", pump, **goal), solve("evaluation", pump | {"units": 2})):
        assert result.design[0].active_units == 2
        assert result.unavailability == approx((10 / 10_010) ** 2)


@pytest.mark.parametrize(
    ("kind", "group", "goal"),
    [
        (
            "allocation",
            BEST | {"max_units": 2},
            {"maximize": "reliability", "budgets": {"cost": 130}},
        ),
        ("allocation", ONE_OF_EACH, {"maximize": "reliability"}),
        ("evaluation", ONE_OF_EACH, {}),
    ],
)
def test_best_may_be_a_standby_mixture(kind, group, goal):
    result = solve(kind, group, mission_time=1000, **goal)
    assert (result.design[0].redundancy, result.reliability) == ("standby", approx(IN_STANDBY))


def test_best_says_so_where_a_standby_mixture_has_no_formula():
    result = solve("evaluation", ONE_OF_EACH | {"switch": {"reliability": 0.99}}, mission_time=1000)
    assert result.design[0].redundancy == "active"
    assert (
        "Mixtures of 'Pump' are weighed only with all units running: switch has no sound formula "
        "for unlike spares."
    ) in result.warnings


@pytest.mark.parametrize(
    ("group", "pointer"),
    [
        (BEST | {"installed": 2}, "/installed"),
        (BEST | {"installed": {"Dear": 1}}, "/installed/Dear"),
        (BEST | {"installed": {"Good": 1, "Cheap": 1}, "mixing": False}, "/installed"),
        (GOOD | {"installed": 1, "required": 2}, "/installed"),
    ],
)
def test_what_is_installed_must_be_a_design(group, pointer):
    goal = {"maximize": "mttf", "budgets": {"cost": 500}}
    assert refused_at(Allocation, subsystems=[group], **goal) == [f"/subsystems/0{pointer}"]
