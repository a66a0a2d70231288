import itertools
import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from kofn.formats.examples import example_jobs
from kofn.reports.page import render_report
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.canvas import new_figure, shorten
from kofn.reports.plots.nines import label_nines
from kofn.reports.views.lookup import summarize_job
from tests.kofn.reports.jobs import fed_bridge, parts, series_of, solved, three_devices
from tests.kofn.reports.svg import pickable_markers, texts_in


def drawing_of(problem, title):
    plots = summarize_job(solved(problem)).plots
    return next(plot for plot in plots if plot.title == title).draw()


def test_a_frontier_is_found_though_nobody_asked_for_it():
    drawing = drawing_of(three_devices(), "Reliability against cost")
    assert {"Chosen", "Budget", "Reliability (scale of nines)"} <= {*texts_in(drawing.sheets[0])}
    titles = [point.title for point in drawing.points]
    assert titles[0] == "Reliability 0.36 for cost 65"
    chosen = drawing.points[titles.index("Reliability 0.648 for cost 100")]
    assert chosen.note.endswith("This is the marked design.")
    assert chosen is not drawing.points[-1], "it shows what more money would buy"
    across, down = zip(*pickable_markers(drawing.sheets[0]), strict=True)
    assert len(across) == len(drawing.points)
    assert (list(across), list(down)) == (sorted(across), sorted(down, reverse=True))


def test_a_frontier_that_takes_too_much_work_is_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr("kofn.analysis.alternatives._SECONDS", 0)
    drawing = drawing_of(series_of(map(str, range(40))), "Reliability against cost")
    assert (drawing.sheets, drawing.caption[:9]) == ((), "Left out:")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["bridge-budget", "buoy-longest-life", "safety-high-pressure-trip"]
)
def test_a_report_is_the_same_however_slow_the_machine(name, monkeypatch):
    problem = dict(example_jobs()[name]["problem"], frontier=None)
    job = solved({field: value for field, value in problem.items() if value is not None})
    page, hours = render_report(job), itertools.count(0, 3600)
    monkeypatch.setattr(time, "monotonic", hours.__next__)
    assert render_report(job) == page
    assert "Left out" not in page


def test_a_share_in_a_series_is_what_a_perfect_subsystem_would_save():
    texts = texts_in(drawing_of(three_devices(), "Where failure comes from").sheets[0])
    assert [text for text in texts if text.startswith("D")] == ["D3", "D1", "D2"]
    # From 0.352 to 0.136, to 0.28 and to 0.325.
    assert [text for text in texts if text.endswith("%")] == ["61%", "20%", "7.7%"]


def test_a_share_in_a_structure_is_what_a_perfect_subsystem_would_save():
    subsystems = [{"name": name, "reliability": 0.9, "units": 1} for name in "ABC"]
    structure = {"series": ["A", {"parallel": ["B", "C"]}]}
    problem = {"kind": "evaluation", "subsystems": subsystems, "structure": structure}
    texts = texts_in(drawing_of(problem, "Where failure comes from").sheets[0])
    # From 0.109 to 0.01 with A perfect, and to 0.1 with B or C perfect.
    assert [text for text in texts if text.endswith("%")] == ["91%", "8.3%", "8.3%"]


def test_an_allocation_on_a_structure_gets_its_cut_sets():
    problem = {"kind": "allocation", "maximize": "reliability", "budgets": {"cost": 60}}
    problem |= fed_bridge()
    doubled = drawing_of(problem, "Block diagram")
    assert ("outlined in red" in doubled.caption, len(doubled.table.rows)) == (False, 5)
    problem["subsystems"][0]["max_units"] = 1
    single = drawing_of(problem, "Block diagram")
    assert single.caption.endswith("Single points of failure are outlined in red: Supply.")


def test_many_bars_are_cut_to_the_leading_ones():
    names = [f"Part {at}" for at in range(300)]
    texts = texts_in(ranked_bars(names, range(300), "{:.0f}".format, "Size"))
    assert [text for text in texts if text.startswith("Part")] == names[:279:-1]
    assert "The first 20 of 300" in texts


def test_polygons_have_a_ray_for_each_subsystem_up_to_a_limit():
    def rays(count):
        study = {"kind": "sensitivity", "runs": 8, "vary": {"cost": 0.3}}
        study["problem"] = series_of(f"Part {at}" for at in range(count))
        texts = texts_in(drawing_of(study, "The optima as polygons").sheets[0])
        assert "Nominal" in texts
        return sum(text.startswith("Part") for text in texts)

    assert (rays(3), rays(40)) == (3, 24)


def test_costs_over_n_and_k_need_no_explain():
    problem = example_jobs()["total-cost-suppliers"]["problem"]
    texts = texts_in(drawing_of(problem, "Total cost over n and k").sheets[0])
    assert {"Modules (n)", "Required (k)", "Total cost"} <= set(texts)
    assert all(any(one["name"] in text for text in texts) for one in problem["suppliers"])


@pytest.mark.parametrize("reliability", [0, 1, 1e-200])
def test_certain_outcomes_can_be_drawn(reliability):
    problem = three_devices(subsystems=parts("AB", reliability=reliability, max_units=2))
    assert all(plot.draw().caption for plot in summarize_job(solved(problem)).plots)


@pytest.mark.parametrize(
    "limits", [(0, 0.3), (0.1, 2), (-0.2, 5), (4.1, 4.2), (3, 3.00001), (12, 14), (0, 300)]
)
def test_every_label_on_the_scale_of_nines_is_true_of_its_place(limits):
    with new_figure(100) as figure:
        axes = figure.add_subplot(ylim=limits)
        label_nines(axes, "Reliability")
        ticks = [(tick.get_position()[1], tick.get_text()) for tick in axes.get_yticklabels()]
    assert 2 <= len({text for _, text in ticks}) == len(ticks) <= 10
    for place, text in ticks:
        complement = float(text[4:]) if text.startswith("1 − ") else 1 - float(text)
        assert complement == pytest.approx(10**-place, rel=1e-6, abs=0)


def test_a_long_name_keeps_its_end():
    assert shorten("Auxiliary feedwater pump 17", 16) == "Auxiliary fee…17"
    assert len(shorten("泵" * 30, 16)) <= 9


def test_threads_draw_the_same_bytes_and_two_plots_share_no_id():
    def draw(name):
        return drawing_of(three_devices(subsystems=parts(name)), "Where failure comes from").sheets[
            0
        ]

    with ThreadPoolExecutor(4) as pool:
        first, second, *again = pool.map(draw, ["AB", "CD"] * 3)
    assert again == [first, second] * 2
    ids = [set(re.findall(r' id="([^"]+)"', svg)) for svg in (first, second)]
    assert ids[0]
    assert ids[0].isdisjoint(ids[1])
