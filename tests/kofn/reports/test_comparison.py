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


def plant(structure, names="ABC", **changes):
    subsystems = [
        {"name": name, "reliability": 0.9, "units": 1, **changes.get(name, {})} for name in names
    ]
    return {"kind": "evaluation", "subsystems": subsystems, "structure": structure}


def differences(*problems):
    summary = compare_jobs([titled(f"Plant {at}", one) for at, one in enumerate(problems, 1)])
    return summary, rows_of(summary).get("Inputs that differ", [])


def test_plants_that_differ_in_structure_are_told_apart_by_it():
    bypassed = {"series": ["A", {"parallel": ["B", "C"]}]}
    summary, rows = differences(plant({"series": ["A", "B", "C"]}), plant(bypassed))
    assert rows == [["Structure", "all in series", "series (A, parallel (B, C))"]]
    assert summary.answer == (
        "From “Plant 1” to “Plant 2”, unreliability without repair falls from 0.271 to 0.109. "
        "They have the same parts. Inputs that differ: Structure."
    )


def test_of_long_structures_only_what_differs_is_shown():
    names = [f"Feed pump {at}" for at in range(14)]
    one, other = (
        plant({"series": [*names[3:], {form: names[:3]} | extra]}, names)
        for form, extra in [("parallel", {}), ("of", {"at_least": 2})]
    )
    ((_, first, second),) = differences(one, other)[1]
    assert (first, second) == ("series (parallel (…), …)", "series (at least 2 of (…), …)")


def test_the_order_of_parts_and_a_stated_default_are_no_difference():
    one = plant({"series": ["A", {"parallel": ["B", "C"]}]})
    other = plant({"series": [{"at_least": 1, "of": ["C", "B"]}, "A"]}, "CBA", A={"required": 1})
    summary, rows = differences(one, other)
    assert (rows, summary.tables) == ([], [])


def test_a_part_that_only_one_has_is_one_difference():
    _, rows = differences(plant(None, "AB"), plant(None, "BAC", A={"reliability": 0.8}))
    assert rows == [["A: reliability", "0.9", "0.8"], ["C", "absent", "present"]]


def test_links_are_matched_by_their_ends():
    problem = example_jobs()["link-capacity-bridge"]["problem"]
    turned = [{**link, "from": link["to"], "to": link["from"]} for link in problem["links"][::-1]]
    assert differences(problem, problem | {"links": turned})[0].tables == []
