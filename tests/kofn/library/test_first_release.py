"""A program that was written against release 1.0.0 runs unchanged."""

import dataclasses
import json
from pathlib import Path

import pytest

import kofn

EXPORTS = json.loads(Path(__file__).with_name("exports_1_0_0.json").read_text())


@pytest.mark.parametrize("name", EXPORTS)
def test_each_export_keeps_its_fields(name):
    assert name in kofn.__all__
    if fields := EXPORTS[name].split():
        assert set(fields) <= {field.name for field in dataclasses.fields(getattr(kofn, name))}


def test_a_script_of_that_release():
    problem = kofn.Allocation(
        minimize="cost",
        target=kofn.Target(reliability=0.999),
        mission_time=1000,
        frontier="cost",
        subsystems=[
            kofn.Subsystem(name="Pump", mtbf=4000, resources={"cost": 900}, redundancy="standby"),
            kofn.Subsystem(name="Valve", reliability=0.98, resources={"cost": 120}),
        ],
    )
    progress = []
    result = problem.solve(kofn.Control(10, cancelled=lambda: False, on_progress=progress.append))
    assert isinstance(result, kofn.AllocationResult)
    assert [group.units for group in result.design] == [4, 2]
    assert result.frontier[-1].resources == {"cost": 3840}
    assert all(0 <= fraction <= 1 for fraction in progress)
    assert dataclasses.asdict(result)["design"][0]["name"] == "Pump"
    assert set(vars(result)) == {field.name for field in dataclasses.fields(result)}

    stricter = dataclasses.replace(problem, target=kofn.Target(reliability=0.9999))
    assert stricter.solve().objective > result.objective
    with pytest.raises(kofn.InvalidProblem) as refusal:
        dataclasses.replace(problem, minimize="cots")
    assert refusal.value.faults[0].path == ("minimize",)
    with pytest.raises(kofn.Cancelled):
        problem.solve(kofn.Control(cancelled=lambda: True))
