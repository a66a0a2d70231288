"""Drawing a structure in real Chromium, with no JSON typed."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

POWER = "Name,MTBF (h),MTTR (h),Cost\nFeed 1,4000,8,900\nFeed 2,3000,12,700\nSwitch,90000,24,400\n"


def start_drawing(bench):
    bench.page.locator("summary", has_text="Structure").click()
    bench.button("Draw another structure").click()


def select(bench, *names):
    for name in names:
        bench.button(name).click()


def add(bench, part):
    bench.field("Add a part").select_option(label=part)


def open_parts(bench, names):
    rows = "".join(f"{name},0.9\n" for name in names)
    bench.open_file("parts.csv", f"Name,Reliability\n{rows}".encode())
    expect(bench.page.locator("#notice")).to_contain_text(f"Read {len(names)} subsystems")
    start_drawing(bench)


def test_two_feeds_with_a_shared_switch_are_drawn_solved_compared_and_kept(bench):
    bench.open_file("power.csv", POWER.encode())
    expect(bench.page.locator("#notice")).to_contain_text("Read 3 subsystems")
    bench.field("Find").select_option(label="The cheapest design that meets a target")
    bench.field("Target").select_option(label="Downtime hours per year")
    bench.field("At most").fill("1")
    start_drawing(bench)
    select(bench, "Feed 1", "Feed 2", "In parallel", "Switch", "Take out")
    for feed in "Feed 1", "Feed 2":
        select(bench, feed)
        add(bench, "Switch")
    bench.field("Subsystem of Switch").fill("<b>ATS")
    bench.field("At most").focus()
    sent = bench.solve()
    branches = [{"series": [feed, "<b>ATS"]} for feed in ("Feed 1", "Feed 2")]
    assert sent["problem"]["structure"] == {"parallel": branches}
    expect(bench.answer).to_contain_text("at most 60 minutes a year is 2,400")
    outcome = re.compile(r"<b>ATS ×\s2 in .*% of failures")
    expect(bench.page.get_by_role("button", name=outcome)).to_have_count(2)
    answer = bench.answer.text_content()

    bench.button("Compare with as it stands").click()
    expect(bench.answer).to_contain_text("cost is 400 more and downtime goes from 2.41 hours")
    with bench.page.expect_popup() as popup:
        bench.page.get_by_role("link", name="Report").click()
    expect(popup.value.get_by_role("cell", name="<b>ATS")).to_be_visible()
    assert popup.value.pdf().startswith(b"%PDF")
    bench.button("Back to the result").click()
    expect(bench.answer).to_have_text(answer)

    with bench.page.expect_download() as saved:
        bench.button("Save").click()
    bench.page.evaluate("sessionStorage.clear()")
    bench.page.goto(bench.page.url.partition("#")[0])
    bench.page.reload()
    bench.ask("total_cost")
    bench.open_file("kept.json", saved.value.path().read_bytes())
    expect(bench.field("At most")).to_have_value("1")
    assert bench.solve() == sent
    expect(bench.answer).to_have_text(answer)

    bench.open_file("power.csv", POWER.replace("Switch", "<b>ATS").encode())
    expect(bench.page.locator("#notice")).to_contain_text("Read 3 subsystems")
    assert bench.solve()["problem"]["structure"] == sent["problem"]["structure"]


def test_a_vote_is_made_by_keyboard_and_undone(bench):
    open_parts(bench, "ABC")
    keys = bench.page.keyboard
    bench.button("A").focus()
    for key in "Space", "ArrowRight", "Space", "ArrowRight", "Space":
        keys.press(key)
    bench.button("In a vote").press("Enter")
    assert bench.solve()["problem"]["structure"] == {"at_least": 2, "of": ["A", "B", "C"]}
    expect(bench.answer).to_contain_text("0.972")
    bench.button("Undo").click()
    assert bench.solve()["problem"]["structure"] == {"series": ["A", "B", "C"]}


def test_a_bridge_is_linked_as_a_network(bench):
    open_parts(bench, "ABCDE")
    select(bench, "E", "Take out", "A", "B", "In series")
    expect(bench.page.get_by_text("Not in the diagram yet: E.")).to_be_visible()
    select(bench, "B", "D", "Take out", "A", "C", "In parallel")
    for first, second in "AB", "CD":
        select(bench, first)
        add(bench, second)
    select(bench, "As a network", "Junction J1", "Junction J2")
    add(bench, "E")
    bench.solve()
    # The bridge's closed form is 2p² + 2p³ − 5p⁴ + 2p⁵.
    expect(bench.answer).to_contain_text(f"{2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5:.5f}")

    select(bench, "Junction J1", "Junction J2", "Merge the junctions")
    expect(bench.page.get_by_text("Not in the diagram yet: E.")).to_be_visible()


@pytest.mark.parametrize("name", ["dist/dagre.esm.js", "LICENSE"])
def test_the_layout_library_ships_unchanged(node_modules, name):
    shipped = Path(__file__).parents[3] / "service/workbench/assets/vendor/dagre" / Path(name).name
    assert shipped.read_bytes() == (node_modules / "@dagrejs/dagre" / name).read_bytes()
