"""Labels and the units of resources change no number, and reach every view."""

import csv
import io

import pytest

from kofn.formats.examples import example_jobs
from kofn.reports.design_csv import design_csv
from kofn.reports.page import render_report
from kofn.reports.pieces.summary import facts_text
from kofn.reports.terminal import print_summary
from kofn.reports.views.lookup import summarize, summarize_job
from tests.kofn.reports.jobs import HOSTILE, solved, three_devices
from tests.kofn.reports.svg import texts_in

PUMP = {"name": "Pump", "reliability": 0.9, "resources": {"cost": 30, "weight": 19}, "units": 2}
SENSOR = {
    "name": "Sensor",
    "labels": {"Tag": "PT-7"},
    "mixing": True,
    "choice_units": {"A": 1, "C": 1},
    "choices": [
        {
            "name": name,
            "reliability": 0.8,
            "resources": {"cost": 20, "weight": 0},
            "labels": {"Part no.": f"{name}-1", "Maker": "Acme"},
        }
        for name in "ABC"
    ],
}
PARTS = [PUMP | {"labels": {"Part no.": "007"}}, SENSOR, PUMP | {"name": "Bare", "resources": {}}]
LABELS = [{"Part no.": "007"}, {"Tag": "PT-7", "Part no.": "A-1, C-1", "Maker": "Acme"}, None]
UNITS = {"cost": "$", "weight": "kg", "unused": "m"}
EVALUATION = {"kind": "evaluation", "subsystems": PARTS, "resource_units": UNITS}
ALLOCATION = EVALUATION | {"kind": "allocation", "maximize": "reliability"}


def study_of(problem):
    vary = {"failure_probability": 0.2}
    return {"kind": "sensitivity", "vary": vary, "runs": 20, "problem": problem}


def csv_rows(job):
    return list(csv.reader(io.StringIO(design_csv(job).removeprefix("\ufeff"))))


def test_a_design_has_the_labels_of_what_is_used_but_a_frontier_has_none():
    best = solved(ALLOCATION | {"frontier": "cost"})["result"]
    nearest = solved(ALLOCATION | {"budgets": {"cost": 1}})["result"]["nearest"]
    study = solved(study_of(ALLOCATION))["result"]
    for point in best, nearest, study["nominal"], study["designs"][0], solved(EVALUATION)["result"]:
        assert [group.get("labels") for group in point["design"]] == LABELS
    assert not any("labels" in group for group in best["frontier"][0]["design"])


@pytest.mark.parametrize("problem", [EVALUATION, ALLOCATION, study_of(ALLOCATION)])
def test_the_csv_keeps_its_headings_and_adds_labels_and_units(problem):
    rows = csv_rows(solved(problem))
    assert [row[-3:-1] for row in rows[:2]] == [["Unit of cost", "Unit of weight"], ["$", "kg"]]
    places = [at for at in range(len(rows[0]) - 3) if rows[0][at] != "Importance index"][-5:]
    assert [[row[at] for at in places] for row in rows] == [
        ["cost", "weight", "Part no.", "Tag", "Maker"],
        ["60.0", "38.0", "007", "", ""],
        ["40.0", "0.0", "A-1, C-1", "PT-7", "Acme"],
        ["0.0", "0.0", "", "", ""],
    ]


def test_a_label_is_no_formula_and_takes_no_heading_from_a_figure():
    labelled = PUMP | {"labels": {"=A1": "@SUM(1)", "Units": "each"}}
    headings, row = csv_rows(solved(EVALUATION | {"subsystems": [labelled]}))
    assert (headings[-5:-3], row[-5:-3]) == (["'=A1", "Units (label)"], ["'@SUM(1)", "each"])


def test_headings_without_end_are_cut_short():
    parts = [PUMP | {"name": f"P{at}", "labels": {f"H{at}": "x"}} for at in range(40)]
    design = summarize_job(solved(EVALUATION | {"subsystems": parts})).design
    assert (design.headings[-1], design.note[-26:]) == ("H31", "The first 32 of 40 labels.")


def test_labels_give_way_to_figures_in_a_narrow_terminal(capsys, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "xterm")
    problem = ALLOCATION | {"subsystems": [PUMP | {"labels": {"Description": "wordy " * 30}}]}
    print_summary(summarize(problem, solved(problem)["result"]))
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("Pump")]
    assert rows[0].split() == ["Pump", "2", "1", "0.99", "0.01", "60", "38"]
    assert "wordy" in rows[1]
    assert max(map(len, rows)) <= 80


def test_an_amount_reads_with_its_unit():
    both = summarize_job(solved(ALLOCATION | {"budgets": {"cost": 120, "weight": 40}}))
    assert both.decision.endswith("for $100 and weight 38 kg.")
    summary = summarize_job(solved(ALLOCATION | {"budgets": {"weight": 40}}))
    assert {("Cost", "$100"), ("Weight (budget 40 kg)", "38 kg")} <= {*facts_text(summary.facts)}
    short = summarize_job(solved(ALLOCATION | {"budgets": {"weight": 4}}))
    assert "uses 38 kg of 'weight', but its budget is 4 kg" in short.answer
    loss = three_devices(maximize=None, budgets=None, minimize="cost", failure_loss=0)
    summary = summarize_job(solved(loss | {"resource_units": {"cost": "€"}}))
    assert summary.answer.endswith("With an expected loss of 0 €, the total is 65 €.")


@pytest.mark.parametrize("unit", ["$", "$x$", *HOSTILE[:3]])
@pytest.mark.parametrize("kind", ["allocation", "total_cost", "link_capacity"])
def test_a_unit_is_text_in_every_view_and_changes_no_number(kind, unit):
    problems = (job["problem"] for job in example_jobs().values())
    problem = three_devices()
    if kind != "allocation":
        problem = next(one for one in problems if one["kind"] == kind)
    job = solved(problem | {"resource_units": {"cost": unit}})
    assert job["result"] | {"solve_seconds": 0} == solved(problem)["result"] | {"solve_seconds": 0}
    summary = summarize_job(job)
    assert unit in summary.answer
    assert any(unit in value for _, value in facts_text(summary.facts))
    assert csv_rows(job)[1][-1].lstrip("'") == unit
    if kind != "link_capacity":
        (sheet,) = summary.plots[0].draw().sheets
        assert any(f"ost ({unit[:8]}" in text for text in texts_in(sheet))
    if "<" in unit:
        assert unit not in render_report(job)


def test_a_study_takes_the_units_of_its_problem():
    supplier = {"name": "A", "reliability": 0.9, "module_cost": 1}
    costed = {"kind": "total_cost", "model": 1, "required": 1, "failure_loss": 100}
    costed |= {"suppliers": [supplier], "resource_units": UNITS}
    for problem, heading in [
        (costed, "Total cost ($)"),
        (three_devices(resource_units=UNITS), "cost ($)"),
    ]:
        optima, *_, spread = summarize_job(solved(study_of(problem))).tables
        assert heading in optima.headings
        assert any("cost ($), nominal" in row[0] for row in spread.rows)


def test_the_fewest_units_read_as_such():
    parts = [{"name": "Pump", "reliability": 0.8}, {"name": "Valve", "reliability": 0.9}]
    problem = {"kind": "allocation", "minimize": "units", "subsystems": parts}
    target = problem | {"target": {"reliability": 0.99}}
    summary = summarize_job(solved(target))
    assert summary.decision == "Build 6 units: 3 × Pump and 3 × Valve."
    assert summary.proof.detail == "No allowed design that meets the target has fewer units."
    assert ("Units", "6") in facts_text(summary.facts)
    assert summary.plots[0].draw().points[0].title == "Reliability 0.72 for 2 units"
    (frontier,) = summarize_job(solved(target | {"frontier": "units"})).tables
    assert [row[0] for row in frontier.rows] == [2, 3, 4, 5, 6]
    assert "Number of units" in summarize_job(solved(study_of(target))).tables[0].headings
    loss = summarize_job(solved(problem | {"failure_loss": 100}))
    assert loss.answer.endswith("the total is 6.79.")
    assert loss.proof.detail.endswith("a lower number of units plus expected loss.")
