"""Each optimum against every design, what is refused, and the table of devices."""

import dataclasses
import random
from itertools import product

import pytest
from pytest import approx

import kofn
from kofn import Device, SafetyFunction, SafetyLifeCycle, SafetyTarget, VotingGroup
from tests.kofn.refusals import refused_at

VALVES = {
    "name": "Valves",
    "votes": ["1oo1", "1oo2", "1oo3"],
    "test_intervals": [8760],
    "dangerous_undetected": 3e-6,
    "mttr": 8,
    "common_cause": 0.1,
    "resources": {"cost": 10},
}


def random_group(draw, name):
    devices = [
        Device(
            name=choice,
            dangerous_undetected=draw.uniform(1e-7, 3e-6),
            dangerous_detected=draw.uniform(0, 3e-6),
            safe=draw.uniform(0, 3e-6),
            mttr=24,
            test_cost=draw.randint(0, 3),
            resources={"cost": draw.randint(1, 6)},
        )
        for choice in "ab"
    ]
    votes = draw.sample(["1oo1", "1oo2", "2oo2", "2oo3", "1oo3"], 3)
    return VotingGroup(
        name=name, choices=devices, votes=votes, test_intervals=[4380, 8760], common_cause=0.05
    )


def fixed(group):
    return [
        dataclasses.replace(group, choices=[device], votes=[vote], test_intervals=[interval])
        for device, vote, interval in product(group.choices, group.votes, group.test_intervals)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_is_that_of_enumeration(seed):
    draw = random.Random(seed)
    groups = [random_group(draw, name) for name in "AB"]
    cycle = draw.choice([None, SafetyLifeCycle(horizon=5e4, discount_rate=0.1, trip_cost=50)])
    every = [
        SafetyFunction(subsystems=design, life_cycle=cycle).solve()
        for design in product(*map(fixed, groups))
    ]
    measure, some = draw.choice(["pfd", "pfh", None]), draw.choice(every)
    most = getattr(some, measure or "pfd") * 1.01 if measure else 1
    budget, trips = some.resources["cost"] + 3, some.spurious_trip_rate * 2

    def merit(one):
        cost = one.life_cycle_cost.total if cycle else one.resources["cost"]
        return (round(cost, 8), getattr(one, measure)) if measure else (one.pfd,)

    allowed = [
        one
        for one in every
        if getattr(one, measure or "pfd") <= most
        and one.resources["cost"] <= budget
        and one.spurious_trip_rate <= trips
    ]
    result = SafetyFunction(
        subsystems=groups,
        target=measure and SafetyTarget(**{measure: most}),
        budgets={"cost": budget},
        max_spurious_trip_rate=trips,
        life_cycle=cycle,
    ).solve()
    assert result.status == "optimal"
    assert merit(result) == approx(min(map(merit, allowed)), rel=1e-9, abs=0)
    assert result.objective == approx(merit(result)[0])


@pytest.mark.parametrize(
    ("limits", "why"),
    [
        ({"target": SafetyTarget(pfd=1e-3)}, "common cause alone gives 0.00132"),
        (
            {"target": SafetyTarget(pfd=5e-3), "budgets": {"cost": 15}},
            "in the way: the budget of 15 for cost",
        ),
        ({"budgets": {"cost": 5}}, "no design has cost below 10"),
    ],
)
def test_an_unreachable_goal_says_what_limits_it(limits, why):
    result = SafetyFunction(subsystems=[VotingGroup(**VALVES)], **limits).solve()
    assert (result.status, result.design) == ("infeasible", None)
    assert why in result.reason.lower()
    assert (result.nearest is not None) == ("target" in limits)
    assert why in str(result).lower()


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"votes": ["3oo2"]}, "votes"),
        ({"votes": ["two"]}, "votes"),
        ({"overhaul_interval": 100}, "test_intervals"),
        ({"test_coverage": 0.9}, "test_coverage"),
        ({"dangerous_undetected": None}, "dangerous_undetected"),
    ],
)
def test_a_fault_is_at_its_field(fields, field):
    groups = [VotingGroup(**VALVES | fields)]
    assert refused_at(SafetyFunction, subsystems=groups) == [f"/subsystems/0/{field}"]


def test_the_summary_does_not_claim_compliance():
    text = " ".join(str(kofn.load("examples/safety-high-pressure-trip.json").solve()).split())
    assert "not compliance" in text
    assert "Hardware fault tolerance" in text


def read(tmp_path, text):
    (path := tmp_path / "devices.csv").write_text(text)
    return kofn.read_parts_list(path, kind="safety_function")


@pytest.mark.parametrize(
    "columns",
    [
        "λDU (FIT),λDD (FIT),λS (FIT)\nPT,100,700,400",
        "λSD (FIT),λSU (FIT),λDD (FIT),λDU (FIT),SFF\nPT,150,250,700,100,92%",
        "Lambda DU (1/h),Lambda D (1/h),Lambda S (1/h)\nPT,1e-7,8e-7,4e-7",
        "λ DU [1/h],λ DD [1/h],λ S [1/h],Failure rate [1/h]\nPT,1e-7,7e-7,4e-7,1.2e-6",
        "dangerous_undetected,dangerous_detected,safe\nPT,1e-7,7e-7,4e-7",
    ],
)
def test_the_rates_of_a_safety_manual(tmp_path, columns):
    (group,) = read(tmp_path, f"Device,{columns}\n").subsystems
    rates = group.dangerous_undetected, group.dangerous_detected, group.safe
    assert (group.name, rates) == ("PT", approx((1e-7, 7e-7, 4e-7)))


def test_the_plan_in_a_table(tmp_path):
    header = (
        "Name,λDU (FIT),Price (€),β,βD,Voting,Proof test interval (months),PTC,Overhaul (years)"
    )
    (group,) = read(tmp_path, f"{header}\nXV,900,50,10%,2%,1oo1 or 1oo2,6; 12,90%,10\n").subsystems
    assert (group.votes, group.test_intervals) == (("1oo1", "1oo2"), (4380, 8760))
    assert (group.common_cause, group.common_cause_detected, group.test_coverage) == (
        0.1,
        0.02,
        0.9,
    )
    assert (group.overhaul_interval, group.resources) == (87600, {"cost": 50})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,MTBF\nA,5\n", "needs a column λDU"),
        ("Name,λDU (FIT),Votes\nA,5,3oo2\n", "row 2, column C"),
        ("Name,λDU (FIT),Test interval\nA,5,12\n", "6 months; 1 year"),
        ("Name,λDU (FIT),Test interval\nA,5,720; 1 year\n", "6 months; 1 year"),
        ("Name,Choice,λDU (FIT),β\nA,x,5,2%\nA,y,6,3%\n", "0.03 here but 0.02 in row 2"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(kofn.InvalidProblem, match=message):
        read(tmp_path, text)
