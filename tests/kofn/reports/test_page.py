import csv
import io
from html.parser import HTMLParser

import pytest

from kofn.formats.examples import example_jobs
from kofn.reports.design_csv import design_csv
from kofn.reports.page import render_report
from kofn.reports.terminal import print_summary
from kofn.reports.views.lookup import summarize, summarize_job
from tests.kofn.reports.jobs import HOSTILE, parts, series_of, solved, three_devices


class Page(HTMLParser):
    def __init__(self, job, render=render_report):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(render(job))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, text):
        if text.strip() and self.tags[-1] != "style":
            self.texts.append(text.strip())

    def assert_self_contained(self):
        assert {"script", "link", "img", "image", "iframe"}.isdisjoint(self.tags)
        names = {name for name, _ in self.attributes}
        assert not {name for name in names if name in ("src", "style") or name.startswith("on")}
        assert all(value.startswith("#") for name, value in self.attributes if "href" in name)
        assert not [text for text in self.texts if "could not be drawn" in text]


@pytest.mark.slow
@pytest.mark.parametrize("name", example_jobs())
def test_every_example_renders_as_text_report_and_csv(name, capsys):
    example = example_jobs()[name]
    job = solved(example["problem"], metadata=example["metadata"])
    summary = summarize_job(job)
    assert "None" not in summary.answer
    assert len(summary.key_facts) <= 4

    print_summary(summarize(job["problem"], job["result"]))
    assert capsys.readouterr().out.startswith(summary.answer)

    page = Page(job)
    page.assert_self_contained()
    assert {example["metadata"]["title"], summary.decision, "Inputs", "Assumptions"} <= set(
        page.texts
    )
    assert "svg" in page.tags

    headings, *rows = csv.reader(io.StringIO(design_csv(job)))
    assert {len(row) for row in rows} == {len(headings)}


def test_the_answer_leads_and_the_rest_follows_in_order():
    job = solved(three_devices(), id="job-17", metadata={"part": "A-17"})
    job["result"]["warnings"] = ["Mind the gap."]
    texts = Page(job).texts
    expected = [
        "job-17",
        "A-17",
        summarize_job(job).decision,
        "Proved optimal",
        "0.648",
        "Mind the gap.",
    ]
    expected += ["Design", "Why", "Block diagram", "Assumptions", "Inputs"]
    places = [texts.index(text) for text in expected]
    assert places == sorted(places)


def test_long_tables_wait_until_after_the_plots_but_are_whole():
    names = [f"Part {at}" for at in range(60)]
    texts = Page(solved({"kind": "evaluation", "subsystems": parts(names, units=2)})).texts
    after = texts[texts.index("Details") :]
    assert texts.index("Block diagram") < texts.index("Details")
    # In the design, the parts and the importance.
    assert [after.count(name) for name in names] == [3] * 60


def test_a_table_too_wide_for_the_page_goes_on_below():
    resources = {f"resource_{at}": 1 for at in range(12)}
    page = Page(
        solved({"kind": "evaluation", "subsystems": parts("A", units=1, resources=resources)})
    )
    assert "Parts, continued" in page.texts


def hostile_problems():
    cost = HOSTILE[2]
    subsystems = parts(HOSTILE, resources={cost: 1})
    allocation = series_of([]) | {"minimize": cost, "subsystems": subsystems}
    yield {"kind": "sensitivity", "problem": allocation, "runs": 30, "vary": {cost: 0.5}}
    suppliers = [{"name": name, "reliability": 0.9, "module_cost": 1} for name in HOSTILE]
    yield {
        "kind": "total_cost",
        "model": 1,
        "required": 1,
        "failure_loss": 99,
        "suppliers": suppliers,
    }
    ring = [{"from": name, "to": HOSTILE[at - 1]} for at, name in enumerate(HOSTILE)]
    yield {"kind": "link_capacity", "links": ring, "demands": [ring[0] | {"traffic": 1}]}


@pytest.mark.parametrize("problem", list(hostile_problems()), ids=lambda problem: problem["kind"])
def test_names_stay_text(problem):
    page = Page(solved(problem, metadata={"title": HOSTILE[0], HOSTILE[0]: [HOSTILE[0]]}))
    page.assert_self_contained()
    assert {HOSTILE[0], HOSTILE[2], HOSTILE[4], "\ufffd[2J\ufffd{{ 7*7 }}"} <= set(page.texts)


@pytest.mark.parametrize("status", ["queued", "cancelled", "failed"])
def test_a_job_with_no_result_gets_a_page_that_says_so(status):
    error = {"code": "time_limit", "detail": "time ran out"}
    page = Page({"status": status, "problem": three_devices(), "result": None, "error": error})
    assert status.capitalize() in page.texts
    assert "svg" not in page.tags
