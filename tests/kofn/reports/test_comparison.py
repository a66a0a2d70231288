import pytest

import kofn
from kofn.formats.examples import example_jobs
from kofn.kinds import KINDS
from kofn.reports.page import render_comparison
from kofn.reports.views.comparison import compare_jobs
from tests.kofn.reports.jobs import HOSTILE, series_of, solved, three_devices
from tests.kofn.reports.test_page import Page


def titled(title, problem):
    return solved(problem, metadata={"title": title})


def rows_of(summary):
    tables = [summary.design, *summary.tables]
    return {table.title: table.text(100).rows for table in tables}


def test_an_allocation_alone_is_set_against_the_smallest_design():
    summary = compare_jobs([solved(three_devices())])
    assert summary.answer == (
        "Build 1 × D1, 2 × D2 and 2 × D3, for cost 100. Compared with the smallest design, cost is "
        "35 more and reliability rises from 0.36 to 0.648."
    )
    assert summary.design.headings[1:3] == ["The smallest design", "Chosen"]
    rows = rows_of(summary)
    assert rows["What changes"] == [["D2", "1", "2"], ["D3", "1", "2"]]
    assert ["Cost", "65", "100", "35 more"] in rows["What it costs, and what it buys"]


def test_what_is_installed_already_is_not_bought_again():
    problem = three_devices()
    first, second, third = problem["subsystems"]
    problem["subsystems"] = [first, second | {"installed": 2}, third]
    summary = compare_jobs([solved(problem)])
    assert summary.design.headings[1:3] == ["As it stands", "Chosen"]
    assert summary.decision == "Add 1 × D3, for cost 20."
    assert rows_of(summary)["What changes"] == [["D3", "1", "2"]]


def test_each_result_is_set_against_the_first_and_other_inputs_are_shown():
    jobs = [titled(f"For {cost}", three_devices(budgets={"cost": cost})) for cost in (80, 65, 105)]
    rows = rows_of(compare_jobs(jobs))
    figures = rows["What it costs, and what it buys"]
    assert ["Cost", "80", "65", "15 less", "100", "20 more"] in figures
    assert rows["Inputs that differ"] == [["Budgets: cost", "80", "65", "105"]]


def test_a_result_with_no_design_is_shown_as_that():
    jobs = [solved(three_devices()), solved(three_devices(budgets={"cost": 1}))]
    summary = compare_jobs(jobs)
    assert summary.design.headings[1:3] == ["Allocation (1)", "Allocation (2)"]
    assert summary.proof.detail == "“Allocation (2)”: proved impossible."


def test_unlike_missions_draw_a_warning():
    pump = [{"name": "Pump", "mtbf": 5000, "units": 1}]
    jobs = [
        solved({"kind": "evaluation", "subsystems": pump, "mission_time": hours})
        for hours in (10, 100)
    ]
    assert "different mission times" in compare_jobs(jobs).warnings[0]


def test_any_kind_is_compared_with_itself_and_with_any_other():
    jobs = [solved(example_jobs()[kind.example_name]["problem"]) for kind in KINDS.values()]
    for job in jobs:
        changes = {row[-1] for row in compare_jobs([job, job]).design.rows}
        assert changes == {"the same", None}
    page = Page(jobs, render_comparison)
    page.assert_self_contained()
    assert "None" not in " ".join(page.texts)


def test_titles_and_names_stay_text():
    problem = series_of(HOSTILE)
    jobs = [titled(HOSTILE[0], problem), titled("b", problem | {"target": {"reliability": 0.5}})]
    page = Page(jobs, render_comparison)
    page.assert_self_contained()
    assert HOSTILE[0] in page.texts


def test_the_library_prints_saves_and_refuses(tmp_path):
    problem = kofn.load(three_devices())
    comparison = kofn.Comparison({"Best": (problem, problem.solve())})
    assert "cost is 35 more" in str(comparison)
    comparison.save(tmp_path / "both.html")
    assert "<svg" in (tmp_path / "both.html").read_text()

    alone = kofn.load("examples/bridge-evaluate.json")
    with pytest.raises(kofn.InvalidProblem, match="give another result"):
        kofn.Comparison({"Alone": (alone, alone.solve())})
    with pytest.raises(kofn.InvalidProblem, match="0 results were given"):
        kofn.Comparison({})
