"""Drawing a structure in real Chromium, with no JSON typed."""

import re

from playwright.sync_api import expect

from kofn.core.records import dump
from tests.kofn.systems.structures.systems import grid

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
    expect(bench.notice).to_contain_text(f"Read {len(names)} subsystems")
    start_drawing(bench)


def test_two_feeds_with_a_shared_switch_are_drawn_solved_compared_and_kept(bench):
    bench.open_file("power.csv", POWER.encode())
    expect(bench.notice).to_contain_text("Read 3 subsystems")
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
    expect(bench.answer).to_contain_text("for cost 2,400")
    outcome = re.compile(r"<b>ATS ×\s2 in .*% of failures")
    expect(bench.page.get_by_role("button", name=outcome)).to_have_count(2)
    answer = bench.answer.text_content()

    bench.button("Compare with the smallest design").click()
    expect(bench.answer).to_contain_text("cost is 400 more and downtime falls from 2.4 hours")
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
    expect(bench.notice).to_contain_text("Read 3 subsystems")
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
    select(bench, "Redo", "Vote")
    bench.field("Add a member").select_option(label="A")
    expect(bench.page.get_by_text("of 4 must work")).to_be_visible()
    expect(bench.button("A").first).to_have_accessible_description(re.compile("Shared"))


def test_a_long_series_is_one_line_that_fits_its_frame_or_the_window(bench):
    open_parts(bench, [f"Part {number}" for number in range(14)])
    last = bench.button("Part 13")
    bench.field("Zoom").select_option(label="To fit")
    expect(last).to_be_in_viewport(ratio=0.99)
    small = last.bounding_box()
    assert small["y"] == bench.button("Part 0").bounding_box()["y"]
    select(bench, "Fill the window")
    expect(last).to_be_in_viewport(ratio=0.99)
    assert last.bounding_box()["width"] > 1.5 * small["width"]


def test_a_bridge_is_linked_as_a_network(bench):
    open_parts(bench, "ABCDE")
    select(bench, "E", "Take out", "A", "B", "In series", "C", "D", "In series")
    expect(bench.page.get_by_text("Not in the diagram yet: E.")).to_be_visible()
    for train in bench.button("Series").all()[1:]:
        train.click()
    select(bench, "In parallel", "As a network", "Junction J1", "Junction J2")
    add(bench, "E")
    bench.solve()
    # The bridge's closed form is 2p² + 2p³ − 5p⁴ + 2p⁵.
    expect(bench.answer).to_contain_text(f"{2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5:.4f}")

    select(bench, "Junction J1", "Junction J2", "Merge the junctions")
    expect(bench.page.get_by_text("Not in the diagram yet: E.")).to_be_visible()


def test_a_block_is_named_used_twice_and_dissolved(bench):
    open_parts(bench, "ABCD")
    select(bench, "A", "B", "In parallel", "Parallel", "As a named block")
    select(bench, "Block 1", "C", "In series", "Block 1", "Take out", "C", "D", "In parallel")
    expect(bench.page.get_by_text("Not in the diagram yet: Block 1.")).to_be_visible()
    bench.field("Show").select_option(label="Block 1")
    for name in "C", "<i>Power":
        bench.field("Name of the block").fill(name)
        bench.field("Name of the block").press("Enter")
    expect(bench.field("Show")).to_contain_text("<i>Power")
    select(bench, "A", "B", "Take out")
    expect(bench.page.get_by_text("Something must be left here.")).to_be_visible()
    bench.field("Show").select_option(label="The whole system")
    for pump in "CD":
        select(bench, pump)
        add(bench, "<i>Power")
    problem = bench.solve()["problem"]
    assert problem["blocks"] == {"<i>Power": {"parallel": ["A", "B"]}}
    assert problem["structure"] == {"parallel": [{"series": [one, "<i>Power"]} for one in "CD"]}
    expect(bench.answer).to_contain_text("0.9801")

    # A part that takes the block's name on its way to another leaves the block in its places.
    for name in "<i>Power", "A":
        bench.page.locator('[data-pointer="/problem/subsystems/0/name"]').fill(name)
        bench.page.keyboard.press("Tab")
    assert bench.solve()["problem"] == problem

    for block in bench.button("<i>Power").all():
        block.click()
    select(bench, "Ungroup")
    assert "blocks" not in bench.solve()["problem"]
    expect(bench.answer).to_contain_text("0.9801")

    bench.page.get_by_role("button", name=re.compile("^C ×")).click()
    select(bench, "As a named block", "Block 1", "Take out")
    bench.field("Show").select_option(label="Block 1")
    select(bench, "Remove this unused block")
    expect(bench.page.get_by_text("Not in the diagram yet: C.")).to_be_visible()


def test_outputs_and_modes_are_drawn_and_carry_over(bench):
    open_parts(bench, ["Hub", "Left", "Right"])
    bench.field("The system").select_option(label="Serves several outputs")
    select(bench, "Right", "Take out", "Add another output", "Left", "Take out")
    outputs = bench.solve()["problem"]["performance"]
    feeders = [{"series": ["Hub", side]} for side in ("Left", "Right")]
    assert outputs == {"outputs": feeders, "levels": [1, 0.5, 0]}
    expect(bench.answer).to_contain_text("0.81")

    bench.field("The system").select_option(label="Can do its job in several ways")
    select(bench, "Add another mode", "Remove mode 3")
    bench.field("Show").select_option(label="Mode 2")
    select(bench, "Right", "Take out", "Undo")
    bench.field("Level of mode 2").fill("0.4")
    bench.solve()
    expect(bench.answer).to_contain_text(f"{0.9**2 + 0.4 * 0.9**2 * 0.1:.3f}")

    bench.field("The system").select_option(label="Either works or fails")
    expect(bench.button("Right")).to_be_visible()
    bench.field("The system").select_option(label="Can do its job in several ways")
    modes = [{"level": 1, "structure": feeders[0]}, {"level": 0.4, "structure": feeders[1]}]
    assert bench.solve()["problem"]["performance"]["modes"] == modes


def test_a_demand_curve_and_the_states_of_a_unit_are_typed(bench):
    open_parts(bench, ["Turbine", "Line"])
    bench.field("The system").select_option(label="Must have capacity for a demand")
    bench.field("Level of demand level 1").fill("30")
    select(bench, "Add a demand level")
    bench.field("Level of demand level 2").fill("50")
    bench.field("Capacity of Line").fill("60")
    bench.field("Reliability of Turbine").fill("")
    bench.field("Add a column").select_option(label="States")
    bench.field("States of Turbine").fill("0: 5%; 30: 15%; 50: 0,8;")
    bench.field("Add a column").select_option(label="Resources by units")
    bench.field("Resources by units of Line").fill("cost: 9, 17, weight: 5, 9")
    select(bench, "Solve")
    expect(bench.faults).to_contain_text("Type it as in cost: 10, 18; weight: 5, 9")
    bench.field("Resources by units of Line").fill("cost: 1,5 180")
    turbine, line = bench.solve()["problem"]["subsystems"]
    assert line["resources_by_units"] == {"cost": [1.5, 180]}
    assert [state["probability"] for state in turbine["states"]] == [0.05, 0.15, 0.8]
    expect(bench.answer).to_contain_text(f"{0.9 * (0.95 + 0.8) / 2:.4f}")


def test_a_long_search_shows_its_design_on_the_diagram_and_is_stopped_there(bench):
    parts = [
        {"name": f"S{n}", "reliability": 0.7 + n / 400, "resources": {"cost": 3 + n % 7}}
        for n in range(60)
    ]
    goal = {"kind": "allocation", "maximize": "reliability", "budgets": {"cost": 600}}
    bench.open_job(goal | {"subsystems": parts, "structure": dump(grid(6, 6).structure)})
    bench.submit()
    table = bench.page.get_by_role("region", name="Best design so far")
    expect(table.get_by_role("row")).to_have_count(61)
    expect(bench.result).to_contain_text("Still searching")
    expect(bench.page.get_by_role("button", name=re.compile(r"^S59 ×\s\d"))).to_be_visible()
    bench.page.once("dialog", lambda question: question.dismiss())
    bench.button("Cancel").click()
    bench.button("Stop here, and take the best so far").click()
    expect(bench.answer).to_contain_text("in 60 subsystems")
