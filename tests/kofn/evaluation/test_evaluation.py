import math

import pytest

from kofn import InvalidProblem
from kofn.formats.jobs import load_problem


def evaluate(*groups, **problem):
    subsystems = [{"name": f"S{place}", **group} for place, group in enumerate(groups)]
    return load_problem({"kind": "evaluation", "subsystems": subsystems, **problem}).solve()


def test_importance_is_the_reliability_of_the_rest():
    result = evaluate({"reliability": 0.9, "units": 2}, {"reliability": 0.8, "units": 1})
    assert [group.birnbaum for group in result.design] == pytest.approx([0.8, 0.99])
    assert (result.mttf, result.availability) == (None, None)


def test_mean_lives_and_the_curve():
    groups = {"mtbf": 1000, "units": 3, "required": 2}, {"mtbf": 500, "units": 1}
    result = evaluate(*groups, times=[0, 1000])
    assert result.mttf == pytest.approx(350, rel=1e-10)
    assert [group.mttf for group in result.design] == pytest.approx(
        [1000 / 3 + 500, 500], rel=1e-10
    )
    assert result.curve == pytest.approx([1, 3 * math.exp(-4) - 2 * math.exp(-5)])
    assert result.reliability is None


@pytest.mark.parametrize("mtbf", [1e-40, 1, 1e40])
def test_mttf_at_any_scale_and_sharpness(mtbf):
    result = evaluate({"mtbf": mtbf, "units": 5000, "redundancy": "standby"})
    assert result.mttf == pytest.approx(5000 * mtbf, rel=1e-8)


def test_a_system_that_never_fails_has_no_mttf():
    result = evaluate({"failure_rate": 0, "units": 1}, mission_time=5)
    assert (result.reliability, result.unreliability, result.mttf) == (1, 0, None)
    assert "never fail" in result.warnings[0]


def test_a_repairable_pair():
    result = evaluate({"mtbf": 500, "mttr": 25, "units": 2}, mission_time=1000)
    assert result.unavailability == pytest.approx((25 / 525) ** 2)
    assert (result.mttf, result.mttf_with_repair) == pytest.approx((750, 5750))
    assert result.reliability_with_repair == pytest.approx(0.8430249498244131)


def test_an_index_without_a_sound_formula_is_left_out_with_the_reason():
    result = evaluate({"mtbf": 500, "mttr": 25, "units": 2, "switch": {"reliability": 0.9}})
    assert result.availability is None
    assert "availability is left out" in result.warnings[0]


@pytest.mark.parametrize(("switch", "chosen"), [(0.999, "standby"), (0.3, "active")])
@pytest.mark.parametrize("mission", [{}, {"mission_time": 100}])
def test_best_takes_the_better_arrangement(switch, chosen, mission):
    group = {"mtbf": 500, "units": 3, "redundancy": "best", "switch": {"reliability": switch}}
    assert evaluate(group, **mission).design[0].redundancy == chosen


def test_a_mixture_of_choices():
    choices = [
        {"name": "a", "reliability": 0.9, "resources": {"cost": 0.1}},
        {"name": "b", "reliability": 0.5, "resources": {"cost": 0.2, "weight": 3}},
    ]
    group = {"choices": choices, "choice_units": {"a": 1, "b": 2}, "mixing": True, "required": 2}
    result = evaluate(group)
    assert result.reliability == pytest.approx(0.9 * 0.75 + 0.1 * 0.25)
    assert result.resources == {"cost": 0.5, "weight": 6}


def test_a_demand_curve_with_multi_state_units():
    states = [{"capacity": c, "probability": p} for c, p in [(0, 0.05), (30, 0.15), (50, 0.8)]]
    demand = [{"level": 120, "weight": 1}, {"level": 80, "weight": 3}]
    groups = {"units": 3, "states": states}, {"units": 2, "reliability": 0.97, "capacity": 90}
    result = evaluate(*groups, performance={"demand": demand})
    assert (result.reliability, result.mean_performance) == pytest.approx(
        (0.929543421875, 130.802754)
    )


def test_capacities_that_add_up_to_the_level_meet_it():
    choices = [{"name": str(size), "availability": 0.9, "capacity": size} for size in (0.1, 0.7)]
    group = {"choices": choices, "choice_units": {"0.1": 1, "0.7": 1}, "mixing": True}
    result = evaluate(group, performance={"demand": [{"level": 0.8}]})
    assert (result.availability, result.mean_performance) == pytest.approx((0.81, 0.72))


@pytest.mark.parametrize("options", [{"repair_crews": 1, "mttr": 50}, {"common_cause": 0.2}])
def test_a_demand_for_two_units_is_two_out_of_n(options):
    group = {"mtbf": 200, "units": 4, **options}
    plain = evaluate(group | {"required": 2}, mission_time=60)
    demand = {"demand": [{"level": 10}]}
    result = evaluate(group | {"capacity": 5}, mission_time=60, performance=demand, times=[60])
    assert (result.reliability, result.curve[0]) == pytest.approx((plain.reliability,) * 2)
    assert result.availability == pytest.approx(plain.availability)


@pytest.mark.parametrize(
    ("groups", "problem", "pointer"),
    [
        ([{"reliability": 0.9}], {}, "/subsystems/0/units"),
        ([{"reliability": 0.9, "units": 1}], {"times": [1]}, "/times"),
        ([{"reliability": 0.9, "units": 1}], {"cut_set_order": 2}, "/cut_set_order"),
        ([{"reliability": 0.9, "units": 1}, {"mtbf": 9, "units": 1}], {}, "/mission_time"),
    ],
)
def test_refusals(groups, problem, pointer):
    with pytest.raises(InvalidProblem) as refusal:
        evaluate(*groups, **problem)
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


def test_a_choice_that_is_left_out_limits_nothing():
    repairable = {"mtbf": 10, "mttr": 1}
    choices = [
        {"name": "x", **repairable},
        {"name": "y", **repairable},
        {"name": "z", "reliability": 0.9},
    ]
    for counts in ({"x": 2}, {"x": 1, "y": 1}):
        group = {
            "choices": choices,
            "choice_units": counts,
            "mixing": True,
            "switch": {"reliability": 1},
        }
        result = evaluate(group)
        assert (result.mttf, result.unavailability) == pytest.approx((15, 1 / 121))
