"""axe-core finds no serious fault on any screen, and every screen fits a phone."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from kofn.formats.examples import example_jobs
from kofn.kinds import KINDS

SERIOUS_FAULTS = """async () => (await axe.run({ resultTypes: ["violations"], preload: false }))
    .violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)} ${nodes[0].failureSummary}`)"""
TOO_WIDE = """() => [...document.querySelectorAll("html, body *")]
    .filter((one) => one.matches("html") || getComputedStyle(one).overflowX === "auto")
    .filter((one) => one.scrollWidth > one.clientWidth)
    .map((one) => `${one.tagName} ${one.className}`)"""


@pytest.fixture
def faults_on(node_modules):
    axe = (node_modules / "axe-core/axe.min.js").read_text()

    def faults(page):
        if not page.evaluate("'axe' in window"):
            page.evaluate(axe)
        return page.evaluate(SERIOUS_FAULTS)

    return faults


def test_each_form_and_its_result(bench, faults_on):
    found = faults_on(bench.page)
    for name in KINDS:
        bench.ask(name)
        bench.solve()
        bench.await_plots()
        found += faults_on(bench.page)
    assert found == []


def test_the_forms_of_systems_that_degrade(bench, faults_on):
    for example in "branching-feeders", "navigation-modes", "plant-demand-curve":
        bench.open_job(example_jobs()[example])
        expect(bench.field("Title")).to_have_value(example_jobs()[example]["metadata"]["title"])
        assert faults_on(bench.page) == []


def test_an_import_a_fault_and_the_dialogs(bench, faults_on):
    bench.open_file("parts.csv", b"Name,Reliability,Cost\nPump,0.9,3\n")
    expect(bench.notice).to_contain_text("Read 1 subsystem")
    assert bench.submit().status == 422
    expect(bench.page.locator(".fault").first).to_be_visible()
    found = faults_on(bench.page)
    for opener in "Earlier jobs", "Copy as curl":
        bench.button(opener).click()
        found += faults_on(bench.page)
        bench.page.keyboard.press("Escape")
    assert found == []


@pytest.mark.parametrize("example", ["bridge-budget", "shared-supply"])
def test_a_diagram_its_comparison_and_their_reports(bench, faults_on, example):
    bench.open_job(example_jobs()[example])
    bench.solve()
    bench.await_plots()
    found = faults_on(bench.page)
    for is_comparison in False, True:
        if is_comparison:
            bench.button("Compare with the smallest design").click()
            expect(bench.button("Back to the result")).to_be_visible()
            found += faults_on(bench.page)
        with bench.page.expect_popup() as popup:
            bench.page.get_by_role("link", name="Report").click()
        expect(popup.value.get_by_role("heading", level=1)).to_be_visible()
        found += faults_on(popup.value)
    assert found == []


def test_nothing_scrolls_sideways_on_a_phone(bench, faults_on):
    bench.page.set_viewport_size({"width": 390, "height": 844})
    bench.page.locator("#file").set_input_files(Path(__file__).parents[3] / "examples/plant.csv")
    expect(bench.reading.get_by_role("listitem").first).to_be_in_viewport()
    bench.submit()
    expect(bench.faults).to_be_in_viewport()
    assert (bench.page.evaluate(TOO_WIDE), faults_on(bench.page)) == ([], [])
    for example in "safety-high-pressure-trip", "bridge-budget", "shared-supply":
        bench.page.locator("#examples").select_option(example)
        assert bench.page.evaluate(TOO_WIDE) == [], example
    bench.solve()
    expect(bench.answer).to_be_in_viewport()
    bench.await_plots()
    bench.button("Earlier jobs").click()
    expect(bench.page.locator("#jobs-rows tr").first).to_be_visible()
    assert bench.page.evaluate(TOO_WIDE) == []
