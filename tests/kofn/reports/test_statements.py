"""What a report says is tested as a result is."""

import csv
import io
import re

import pytest

import kofn
from kofn.formats.examples import example_jobs
from kofn.reports.design_csv import design_csv
from kofn.reports.views.lookup import summarize, summarize_job
from tests.kofn.reports.jobs import bridge, parts, solved, words_of
from tests.kofn.reports.svg import texts_in

CYCLE = {"minimize": "life_cycle_cost", "life_cycle": {"horizon": 175_200, "downtime_cost": 900}}
PUMP = {"name": "Pump", "mtbf": 9000, "mttr": 72, "resources": {"cost": 17_000}}
VALVE = {
    "name": "Valve",
    "votes": ["1oo1", "1oo2", "1oo3"],
    "test_intervals": [8760],
    "common_cause": 0.1,
    "dangerous_undetected": 2e-6,
    "mttr": 8,
    "resources": {"cost": 1000},
}


def job_of(kind, *subsystems, **fields):
    return solved({"kind": kind, "subsystems": list(subsystems), **fields})


def summary_of(kind, *subsystems, **fields):
    return summarize_job(job_of(kind, *subsystems, **fields))


def warnings_of(kind, *subsystems, **fields):
    return " ".join(job_of(kind, *subsystems, **fields)["result"]["warnings"])


def test_the_tutorials_plant_leads_with_the_decision():
    cycle = kofn.LifeCycle(horizon=175_200, discount_rate=0.05, downtime_cost=900, resource="price")
    plant = kofn.Allocation(
        subsystems=kofn.read_parts_list("examples/plant.csv").subsystems,
        minimize="life_cycle_cost",
        life_cycle=cycle,
        resource_units={"price": "$"},
    )
    summary = summarize(plant.to_dict(), plant.solve().to_dict())
    assert summary.answer == (
        "Add 1 intake screen, 1 pump and 1 drive, for $29,300. Downtime falls from 6.3 days to 2.1 "
        "hours a year, which saves $1.63 million over 20 years."
    )
    assert summary.design.total[:3] == ["System", 5, 8]
    assert summary.key_facts == [
        ("Downtime", "2.1 hours a year"),
        ("Outages", "0.12 a year"),
        ("Life-cycle cost", "$245,000"),
        ("Saving", "$1.63 million"),
    ]


def test_a_study_says_what_to_add_once():
    problem = {"kind": "allocation", "subsystems": [PUMP | {"installed": 1}], **CYCLE}
    study = {"kind": "sensitivity", "problem": problem, "runs": 5, "vary": {"mttr": 0.01}}
    summary = summarize_job(solved(study))
    assert summary.decision == "Keep the design: add 1 pump, for cost 17,000."
    assert summary.reasons[0].startswith("For the data as given: Downtime falls")


def test_with_nothing_installed_the_design_is_set_against_the_smallest():
    job = job_of("allocation", PUMP, **CYCLE)
    words = words_of(summarize_job(job))
    assert "as_it_stands" not in job["result"]
    assert "Compared with the smallest design" in words
    assert "as it stands" not in words.lower()


def test_no_saving_is_claimed_where_nothing_is_bought():
    # By reliability standby is the better, and by availability active.
    pair = PUMP | {"installed": 2, "units": 2, "redundancy": "best", "start_failure": 0.1}
    summary = summary_of("allocation", pair, **CYCLE, mission_time=20_000)
    assert summary.decision == "Keep the design as it stands."
    assert not re.search("sav(es|ing)", words_of(summary), re.IGNORECASE)


def test_a_unit_that_is_paid_for_saves_nothing_by_going():
    summary = summary_of("allocation", PUMP | {"installed": 5}, **CYCLE)
    assert summary.decision.startswith("Do not change")
    assert summary.outcome.startswith("It would remove 3 × Pump.")
    assert "more over 20 years" in summary.outcome
    assert "no refund" in words_of(summary)
    costly = summary_of("allocation", PUMP | {"installed": 5, "running_cost": 1}, **CYCLE)
    assert (costly.decision, "and it saves" in costly.outcome) == ("Remove 3 × Pump.", True)


def test_a_change_of_choice_costs_the_new_units():
    choices = [PUMP | {"name": "Old", "mtbf": 300}, PUMP | {"name": "New"}]
    pump = {"name": "Pump", "choices": choices, "installed": {"Old": 1}, "max_units": 1}
    summary = summary_of("allocation", pump, **CYCLE)
    assert summary.decision == "Add 1 pump (New), for cost 17,000, and remove 1 pump (Old)."


@pytest.mark.parametrize(
    "goal",
    [
        {"maximize": "mttf", "budgets": {"cost": 60_000}},
        {"minimize": "units", "target": {"availability": 0.99999}},
        {"maximize": "availability", "budgets": {"cost": 1}},
    ],
)
def test_what_stands_has_the_figures_of_its_evaluation_under_any_goal(goal):
    standing = job_of("allocation", PUMP | {"installed": 2}, **goal)["result"]["as_it_stands"]
    evaluated = job_of("evaluation", PUMP | {"units": 2})["result"]
    figures = {name: value for name, value in standing.items() if isinstance(value, float)}
    assert figures == pytest.approx({name: evaluated[name] for name in figures})
    assert goal.get("maximize", "availability") in figures
    assert standing["resources"] == {"cost": 34_000}


def test_what_stands_is_left_out_with_a_reason_if_it_has_no_price():
    pump = {"name": "Pump", "mtbf": 9000, "mttr": 72, "resources_by_units": {"cost": [5, 9]}}
    job = job_of("allocation", pump | {"installed": 3}, **CYCLE)
    assert "as_it_stands is left out: resources_by_units ends" in job["result"]["warnings"][0]
    assert summarize_job(job).decision.startswith("Build 2 × Pump")


def test_each_bar_of_the_life_cycle_plot_is_named_and_is_the_best_of_its_side():
    choices = [
        PUMP | {"name": "Plain"},
        PUMP | {"name": "Thirsty", "mtbf": 30_000, "running_cost": 2},
    ]
    (plot, *_) = summary_of("allocation", {"name": "Pump", "choices": choices}, **CYCLE).plots
    drawing = plot.draw()
    names = [row[0] for row in drawing.table.rows]
    assert names == [
        "Pump: 1 × Thirsty, not 2 × Plain",
        "The chosen design",
        "Pump: 3 × Plain, not 2 × Plain",
    ]
    assert set(names) <= set(texts_in(drawing.sheets[0]))


def test_a_plain_series_lists_its_single_points_with_no_warning():
    result = job_of("evaluation", *parts("A", units=4, required=3), *parts("B", units=1))["result"]
    assert (result["single_points_of_failure"], result["warnings"]) == (["B"], [])


def test_a_tolerance_says_what_it_leaves_out():
    (reason,) = summary_of("evaluation", *parts("A", units=3)).reasons
    assert reason == (
        "No single failure of a unit stops the system, nor do any 2 together. Switches and common "
        "causes are not counted."
    )


def test_columns_that_no_goal_names_are_not_added_up():
    resources = {"voltage": 210, "price": 1000, "weight": 7, "slots": 5}
    motor = {"name": "Motor", "reliability": 0.9, "units": 3, "resources": resources}
    goal = {"maximize": "reliability", "budgets": {"slots": 20}, "resource_units": {"price": "ea."}}
    job = job_of("allocation", motor, **goal)
    words = words_of(summarize_job(job))
    assert job["result"]["resources"]["voltage"] == 630
    assert [total in words for total in ("630", "3,000", "Weight: 21", "slots 15")] == [
        False,
        False,
        True,
        True,
    ]
    assert "voltage" not in next(csv.reader(io.StringIO(design_csv(job))))


def test_capacity_above_the_demand_is_not_called_delivered():
    plant = {"name": "G", "availability": 0.9, "capacity": 60, "units": 2}
    words = words_of(summary_of("evaluation", plant, performance={"demand": [{"level": 100}]}))
    # 100 for 81% of the time, and 60 for 18%.
    assert "it delivers 91.8 of a demand of 100" in words
    assert "Mean capacity with repair 108" in words
    assert "mean performance" not in words.lower()


def unproved(control):
    links = bridge()["network"]["links"]
    problem = kofn.load(
        {
            "kind": "allocation",
            "maximize": "reliability",
            "budgets": {"cost": 150},
            "structure": bridge(),
            "subsystems": parts(link["subsystem"] for link in links),
        }
    )
    return problem.to_dict(), problem.solve(control).to_dict()


@pytest.mark.parametrize(
    ("control", "ended_by", "says"),
    [
        (kofn.Control(0), "time_limit", "reached its time limit"),
        (kofn.Control(60, stopped=lambda: True), "stop", "stopped on request"),
    ],
)
def test_a_search_says_what_ended_it(control, ended_by, says):
    problem, result = unproved(control)
    words = words_of(summarize(problem, result))
    assert (result["status"], result["ended_by"], says in words) == ("feasible", ended_by, True)
    assert ("time" in " ".join([*result["warnings"], summarize(problem, result).proof.detail])) == (
        ended_by == "time_limit"
    )


def test_a_proof_has_no_ending():
    assert "ended_by" not in unproved(kofn.Control())[1]


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("sensitivity-six-units", {}),
        ("total-cost-satellite", {"max_units": 2000, "critical_loss": 1e12, "partial_loss": None}),
    ],
)
def test_no_kind_blames_the_time_for_a_stop(name, fields):
    problem = example_jobs()[name]["problem"] | fields
    result = kofn.load(problem).solve(kofn.Control(60, stopped=lambda: True)).to_dict()
    words = words_of(summarize(problem, result)).lower()
    assert result["ended_by"] == "stop"
    assert not re.search("time.limit|time ran out|more time", words)


def test_more_time_is_not_asked_for_at_the_ceiling_on_units():
    lamp = {"name": "Lamp", "mtbf": 500, "resources": {"cost": 1}}
    job = job_of("allocation", lamp, minimize="cost", target={"mttf": 9000})
    assert (job["result"]["status"], job["result"]["ended_by"]) == ("unknown", "size_limit")
    assert "more time" not in words_of(summarize_job(job))


def test_a_peak_that_the_design_cannot_meet_draws_a_warning():
    demand = {"demand": [{"level": 100, "weight": 4}, {"level": 50, "weight": 96}]}
    one, two = (
        warnings_of("evaluation", PUMP | {"capacity": 50, "units": units}, performance=demand)
        for units in (1, 2)
    )
    assert "never meets the peak demand of 100" in one
    assert "4% of the time" in one
    assert not two
    goal = {"minimize": "cost", "target": {"availability": 0.99}, "performance": demand}
    capped = PUMP | {"capacity": 50, "max_units": 1}
    assert "never meets the peak" in warnings_of("allocation", capped, **goal)


def test_an_outage_beyond_belief_draws_a_warning_and_is_not_spelled_out():
    spares = PUMP | {"units": 9, "redundancy": "standby", "start_failure": 0}
    summary = summary_of("evaluation", spares)
    assert "less than once in a million years" in summary.decision
    assert "is a figure of the model" in summary.warnings[-1]


@pytest.mark.parametrize(
    ("fields", "winner"),
    [
        ({"mission_time": 2000}, "standby for 'Pump', by reliability"),
        ({}, "active for 'Pump', by availability"),
    ],
)
def test_best_says_which_arrangement_won_and_what_it_dropped(fields, winner):
    pair = PUMP | {"units": 2, "redundancy": "best", "common_cause": 0.001, "start_failure": 0.03}
    warnings = warnings_of("evaluation", pair, **fields)
    assert f"chose {winner}" in warnings
    assert ("common_cause is not used" in warnings) == ("standby" in winner)


@pytest.mark.parametrize(("horizon", "warns"), [(20_000, True), (2_000_000, False)])
def test_a_horizon_that_is_short_beside_a_weibull_life_draws_a_warning(horizon, warns):
    life = {"distribution": "weibull", "shape": 3, "scale": 60_000}
    bearing = {"name": "Bearing", "lifetime": life, "mttr": 100, "units": 1}
    warnings = warnings_of("evaluation", bearing, life_cycle={"horizon": horizon})
    assert ("steady state is not reached" in warnings) == warns


@pytest.mark.parametrize(
    ("fields", "says", "asks_for_channels"),
    [
        (
            {"target": {"pfd": 5e-4}, "budgets": {"cost": 1000}},
            "the budget of 1,000 .* Common cause alone",
            False,
        ),
        (
            {"target": {"pfd": 1e-3}, "budgets": {"cost": 1000}},
            "the budget of 1,000 .* has cost 2,000",
            False,
        ),
        ({"target": {"pfd": 8.777e-4}}, "gives 100% of that", True),
    ],
)
def test_an_impossible_sil_says_what_is_in_the_way(fields, says, asks_for_channels):
    answer = summary_of("safety_function", VALVE, **fields).answer
    assert re.search(says, answer)
    assert ("with more channels" in answer) == asks_for_channels


def test_trips_with_no_rate_of_safe_failures_are_not_assessed():
    unknown = summary_of("safety_function", VALVE, max_spurious_trip_rate=1e-9)
    assert ("Spurious trips", "not assessed") in unknown.key_facts
    assert "max_spurious_trip_rate takes no account" in unknown.warnings[0]
    partly = summary_of("safety_function", VALVE, VALVE | {"name": "Switch", "safe": 1e-5})
    assert ("Spurious trips", "0.26 a year or more: not all are assessed") in partly.key_facts


def test_costs_of_tests_and_repairs_need_a_horizon():
    valve = VALVE | {"test_cost": 50, "repair_cost": 70}
    unused = warnings_of("safety_function", valve)
    assert re.findall(r"(\w+) is not used", unused) == ["test_cost", "repair_cost"]
    assert not warnings_of("safety_function", valve, life_cycle={"horizon": 87_600})
