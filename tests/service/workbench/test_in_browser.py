"""The workbench's main paths, in real Chromium against a real service."""

import io
import json
import re
import subprocess
import uuid
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from kofn.formats.examples import example_jobs
from kofn.kinds import KINDS
from tests.kofn.reports.jobs import HOSTILE, parts, series_of, three_devices
from tests.support.client import Client
from tests.support.processes import TRIAL, Service

PARTS = "Subsystem;Reliability;Cost;Vendor\nPump;0,9;30;a\nValve;0,8;15;b\nSensor;0,5;20;c\n"
EXAMPLES = Path(__file__).parents[3] / "examples"
ANN, BOB = "the-token-of-ann", "the-token-of-bob"


def test_from_a_spreadsheet_to_a_printed_report(bench):
    bench.open_file("plant.csv", PARTS.encode())
    expect(bench.reading.get_by_role("listitem").filter(has_text="Vendor")).to_be_in_viewport()
    expect(bench.field("Budget for cost")).to_be_focused()
    bench.submit()
    expect(bench.field("Budget for cost")).to_have_accessible_description(
        re.compile("give a budget")
    )
    bench.page.keyboard.type("105")
    bench.page.keyboard.press("Control+Enter")
    expect(bench.answer).to_contain_text("1 × Pump, 2 × Valve and 2 × Sensor")
    with bench.page.expect_download() as download:
        bench.page.get_by_role("link", name="CSV").click()
    assert download.value.path().read_text().startswith("Subsystem,Units")
    with bench.page.expect_popup() as popup:
        bench.page.get_by_role("link", name="Report").click()
    expect(popup.value.get_by_role("heading", level=1)).to_have_text("plant")
    expect(popup.value.locator("main")).to_have_css("max-width", "880px")
    expect(popup.value.get_by_role("listitem").filter(has_text="Vendor")).to_be_visible()
    assert popup.value.pdf().startswith(b"%PDF")


def test_a_file_can_be_dropped_and_cells_pasted(bench):
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "dropped.csv"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    bench.page.evaluate(drop, PARTS)
    expect(bench.field("Reliability of Valve")).to_have_value("0.8")
    bench.paste("Name\tMTBF\r\nFan\t5000\r\n")
    expect(bench.field("MTBF (h) of Fan")).to_have_value("5000")
    bench.button("Back to what you had edited").click()
    expect(bench.field("Reliability of Valve")).to_have_value("0.8")


def test_an_ambiguous_file_is_read_again_with_an_option(bench):
    bench.open_file("parts.tsv", b"Name\tMTBF\tCost\nFan\t5000\t1,234\n")
    expect(bench.reading).to_contain_text("could not be read")
    expect(bench.reading).not_to_contain_text("decimal_mark")
    expect(bench.field("Encoding")).to_have_count(0)
    bench.field("Decimal mark").select_option("Comma")
    expect(bench.field("cost of Fan")).to_have_value("1.234")


def test_a_list_is_put_right_from_the_menus_of_its_columns(bench):
    bench.open_file("fans.md", b"|Thing|Anzahl|Life|\n|---|---|---|\n|Fan|4|2|\n")
    expect(bench.reading).to_contain_text("could not be read")
    bench.field("Read column C as").focus()
    bench.field("Read column C as").select_option("MTBF (years)")
    expect(bench.field("MTBF (h) of Fan")).to_have_value("2 years")
    expect(bench.field("Read column C as")).to_be_focused()
    bench.solve()
    expect(bench.answer).to_contain_text("4,380")
    bench.page.get_by_role("button", name="How it was read").click()
    bench.field("Use the list").select_option("To choose a design")
    expect(bench.field("Minimise")).to_have_value("fewest units")


def test_a_sheet_is_chosen_a_remedy_followed_and_a_row_left_out(bench):
    book = openpyxl.Workbook()
    for side in "North", "South":
        sheet = book.create_sheet(side)
        for row in ["Name", "MTBF (h)", "r", "Cost"], [side, 9000, 8, 10], ["Fan", 500, 4, 12]:
            sheet.append(row)
    book.save(file := io.BytesIO())
    bench.open_file("sides.xlsx", file.getvalue())
    bench.field("Sheet").select_option("North")
    bench.field("cost of North").fill("77")
    bench.field("Sheet").select_option("South")
    expect(bench.field("cost of South")).to_have_value("10")
    expect(bench.reading.get_by_role("columnheader").filter(has_text="Guess")).to_have_count(1)
    bench.field("cost of South").fill("11")
    bench.reading.get_by_role("button", name="Leave out column C").click()
    expect(bench.field("MTTR (h) of Fan")).to_have_count(0)
    bench.page.reload()
    bench.page.get_by_role("button", name="How it was read").click()
    bench.field("Use row 3").click()
    expect(bench.field("cost of Fan")).to_have_count(0)
    expect(bench.field("cost of South")).to_have_value("11")


def test_the_table_and_the_goal_are_edited_by_keyboard(bench):
    keys = bench.page.keyboard
    bench.button("Add a subsystem").press("Enter")
    for text in ("Fan", "95%", "2,5"):
        keys.press("Control+A")
        keys.type(text)
        keys.press("Tab")
    bench.field("New resource").fill("__proto__")
    keys.press("Enter")
    keys.type("1")
    keys.press("ArrowDown")
    expect(bench.field("__proto__ of D2")).to_be_focused()
    bench.button("Remove D3").press("Enter")
    bench.button("+ choice for D2").press("Enter")
    bench.field("Reliability of D2, Choice 2").fill("0.99")
    bench.field("cost of D2, Choice 2").fill("16")
    bench.field("Find").press("ArrowDown")
    expect(bench.field("Find")).to_be_focused()
    bench.field("At least").fill("0.8")
    with bench.page.expect_request("**/v1/jobs") as sent:
        keys.press("Control+Enter")
    choices = [
        {"name": "Choice 1", "reliability": 0.8, "resources": {"cost": 15}},
        {"name": "Choice 2", "reliability": 0.99, "resources": {"cost": 16}},
    ]
    assert json.loads(sent.value.post_data)["problem"] == {
        "kind": "allocation",
        "minimize": "cost",
        "target": {"reliability": 0.8},
        "subsystems": [
            {"name": "D1", "reliability": 0.9, "resources": {"cost": 30, "__proto__": 1}},
            {"name": "D2", "choices": choices},
            {"name": "Fan", "reliability": 0.95, "resources": {"cost": 2.5}},
        ],
    }
    expect(bench.answer).to_contain_text("for cost 48.5")


def test_labels_and_units_survive_edits_and_a_change_of_question(bench):
    subsystems = parts(["Pump"], labels={"Part no.": HOSTILE[0]}, units=2)
    bench.open_job({"kind": "evaluation", "subsystems": subsystems})
    bench.field("Unit of cost").fill("$")
    bench.field("Unit of cost").press("Enter")
    bench.ask("allocation")
    expect(bench.page.get_by_text("Budget for cost ($)")).to_be_visible()
    bench.field("Unit of cost").fill("€")
    expect(bench.page.get_by_text("Budget for cost (€)")).to_be_visible()
    bench.button("+ choice for Pump").click()
    expect(bench.field("Part no. of Pump, Choice 1")).to_have_value(HOSTILE[0])
    bench.button("Remove Pump, Choice 2").click()
    bench.field("Part no. of Pump").fill("007")
    bench.ask("evaluation")
    assert bench.solve()["problem"]["resource_units"] == {"cost": "€"}
    expect(bench.result.get_by_role("cell", name=f"007, {HOSTILE[0]}")).to_be_visible()
    expect(bench.result.get_by_role("columnheader", name="cost (€)")).to_be_visible()


def test_parts_with_no_resource_are_asked_for_the_fewest_units(bench):
    subsystems = [{"name": "Pump", "reliability": 0.8}]
    bench.open_job({"kind": "allocation", "maximize": "reliability", "subsystems": subsystems})
    bench.field("Find").select_option(label="The cheapest design that meets a target")
    expect(bench.field("Minimise")).to_have_value("fewest units")
    bench.submit()
    expect(bench.field("At least")).to_have_accessible_description("Give the target a value")
    bench.field("At least").fill("0.99")
    bench.solve()
    expect(bench.answer).to_contain_text("Build 3 units")


def test_a_column_is_added_and_removed(bench):
    bench.field("Add a column").select_option(label="Max units")
    bench.page.keyboard.type("1")
    bench.field("Max units of D3").fill("1")
    bench.solve()
    expect(bench.answer).to_contain_text("1 × D1, 3 × D2 and 1 × D3")
    bench.button("Remove the column Max units").click()
    assert bench.solve()["problem"] == three_devices()


def test_a_fault_shows_beside_its_cell_on_whichever_page_until_it_is_mended(bench):
    problem = series_of(f"Part {at}" for at in range(120))
    problem["subsystems"][70]["reliability"] = 95
    problem["subsystems"][3]["resources"]["cost"] = -1
    bench.open_job(problem)
    bench.submit()
    cost, reliability = bench.field("cost of Part 3"), bench.field("Reliability of Part 70")
    expect(cost).to_be_focused()
    cost.fill("1")
    bench.page.get_by_role("button", name="did you mean 0.95").click()
    expect(reliability).to_be_focused()
    expect(reliability).to_have_accessible_description(re.compile("did you mean 0.95"))
    reliability.fill("0.95")
    expect(bench.page.locator(".fault")).to_have_count(0)
    bench.button("Previous").click()
    cost.fill("1,234")
    bench.button("Next").click()
    bench.button("Solve").click()
    expect(cost).to_be_focused()
    expect(cost).to_have_accessible_description("Is 1,234 in thousands?")
    bench.button("1234").click()
    assert bench.solve()["problem"]["subsystems"][3]["resources"] == {"cost": 1234}


def test_a_frontier_point_is_picked_by_click_or_by_key(bench):
    bench.solve()
    picker = bench.result.locator(".picker")
    bench.result.locator(".pickable use").first.click()
    expect(picker).to_contain_text("Reliability 0.36 for cost 65")
    expect(picker).to_contain_text("Differs from the marked design in D2 and D3.")
    picker.get_by_role("slider").press("ArrowRight")
    expect(picker).to_contain_text("Reliability 0.432 for cost 80")


def test_a_result_leads_on_to_a_sensitivity_study(bench):
    bench.solve()
    bench.button("Study sensitivity").click()
    bench.field("Cost ±").fill("0.05")
    bench.field("Runs").fill("40")
    assert bench.solve()["problem"]["vary"] == {"failure_probability": 0.2, "cost": 0.05}
    expect(bench.answer).to_contain_text("of 40 runs")
    expect(bench.result.get_by_role("img", name="The optima as polygons")).to_be_visible()
    bench.button("Back to the plain problem").click()
    assert bench.solve()["problem"] == three_devices()


def test_suppliers_are_compared_and_a_model_keeps_what_it_put_aside(bench):
    bench.ask("total_cost")
    bench.field("Model").select_option(index=3)
    expect(bench.field("Loss on failure (c₁)")).to_have_count(0)
    bench.field("Model").select_option(index=1)
    bench.button("Add a supplier").click()
    bench.field("Reliability of Supplier 4").fill("0.9999")
    bench.field("Full-size cost of Supplier 4").fill("0.01")
    bench.solve()
    expect(bench.answer).to_contain_text("from Supplier 4")
    expect(bench.result.get_by_role("img", name="Suppliers compared")).to_be_visible()


def test_every_kind_runs_from_its_example_unchanged_by_its_form(bench):
    for name, kind in KINDS.items():
        bench.ask(name)
        assert bench.solve() == example_jobs()[kind.example_name]
    bench.await_plots()
    expect(bench.result.locator("svg").first).to_be_visible()


def test_edited_parts_carry_over_to_another_question(bench):
    bench.field("Reliability of D1").fill("0.5")
    bench.ask("evaluation")
    for name in ("D1", "D2", "D3"):
        bench.field(f"Units (n) of {name}").fill("1")
    bench.button("JSON").click()
    assert json.loads(bench.field("The job as JSON").input_value()) == bench.solve()
    expect(bench.answer).to_contain_text("reliability 0.2.")


def test_the_units_of_each_choice_are_typed_on_its_row(bench):
    bench.button("+ choice for D1").click()
    bench.field("Reliability of D1, Choice 2").fill("0.5")
    bench.ask("evaluation")
    expect(bench.field("Units (n) of D1, Choice 1")).to_have_value("1")
    bench.field("Units (n) of D1, Choice 2").fill("2")
    bench.field("Subsystem of D1, Choice 2").fill("Cheap")
    bench.page.keyboard.press("Tab")
    expect(bench.field("Units (n) of D1, Cheap")).to_have_value("2")
    bench.field("Add a column").select_option(label="Mixing")
    bench.field("Mixing of D1").check()
    first = bench.solve()["problem"]["subsystems"][0]
    assert first["choice_units"] == {"Choice 1": 1, "Cheap": 2}
    expect(bench.answer).to_contain_text("reliability 0.39.")


def test_every_example_opens_in_its_form(bench):
    examples = bench.page.locator("#examples")
    for title in examples.locator("optgroup option").all_text_contents():
        examples.select_option(label=title)
        assert bench.field("Title").input_value() == title


def test_json_is_edited_and_what_does_not_parse_is_not_sent(bench):
    bench.button("JSON").click()
    text = bench.field("The job as JSON")
    text.fill('{"problem": ')
    bench.button("Solve").click()
    expect(bench.faults).to_contain_text("not valid JSON")
    expect(text).to_have_value('{"problem": ')
    text.fill('{"problem": {"kind": "allocation", "subsystems": [null, 3], "target": 1}}')
    bench.button("Form").click()
    assert bench.submit().status == 422
    bench.button("JSON").click()
    text.fill(json.dumps({"problem": three_devices(budgets={"cost": 1})}))
    bench.solve()
    expect(bench.answer).to_contain_text("No design fits the budgets")


def test_names_stay_text(bench):
    bench.open_job({"problem": series_of(HOSTILE), "metadata": {"title": "<img src=x>"}})
    bench.solve()
    bench.await_plots()
    expect(bench.result.get_by_role("cell", name=HOSTILE[0]).first).to_be_visible()
    bench.button("Earlier jobs").click()
    expect(bench.button("<img src=x>").first).to_be_visible()
    expect(bench.page.locator("main :is(script, img), dialog img")).to_have_count(0)


def test_an_earlier_job_is_found_opened_kept_over_a_reload_and_deleted(bench, live_service):
    title = str(uuid.uuid4())
    job = live_service.client.solve(series_of(["Gyro"]), metadata={"title": title})
    bench.button("Earlier jobs").click()
    bench.page.get_by_role("searchbox").fill(title[:13])
    expect(bench.page.locator("#jobs-rows tr")).to_have_count(1)
    bench.button(title).click()
    expect(bench.answer).to_contain_text("Gyro")
    bench.field("Reliability of Gyro").fill("0.5")
    expect(bench.result.get_by_text("not for the problem as it now stands")).to_be_visible()
    bench.page.reload()
    expect(bench.answer).to_contain_text("Gyro")
    expect(bench.field("Reliability of Gyro")).to_have_value("0.5")
    bench.button("Earlier jobs").click()
    bench.page.once("dialog", lambda question: question.accept())
    bench.button(f"Delete {title}").click()
    expect(bench.button(title)).to_have_count(0)
    assert live_service.client.get(f"/v1/jobs/{job['id']}").status == 404


def test_the_curl_command_runs_as_it_stands(bench, tmp_path):
    name = "it's $(not) `run` \\ JSON"
    bench.open_job({"kind": "evaluation", "subsystems": parts([name], units=1)})
    bench.button("Copy as curl").click()
    command = bench.page.locator("#curl-text").input_value()
    # Stands in for curl, which may not be installed, and gives back what it would send.
    script = f'curl() {{ echo "$1"; cat; }}\n{command}'
    ran = subprocess.run(["sh", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    url, _, body = ran.stdout.partition("\n")
    assert url == f"{bench.page.url}v1/jobs"
    assert json.loads(body)["problem"]["subsystems"][0]["name"] == name


@pytest.fixture(scope="module")
def guarded_service(browser, tmp_path_factory):
    keys = f"ann:{ANN},bob:{BOB}"
    with Service(
        tmp_path_factory.mktemp("keys"), workers=1, KOFN_API_KEYS=keys, **TRIAL
    ) as service:
        yield service


def give_key(bench, key):
    bench.field("Key").fill(key)
    bench.page.keyboard.press("Enter")


def test_a_key_is_asked_for_and_opens_the_report(open_workbench, guarded_service):
    bench = open_workbench(guarded_service.url)
    bench.button("Solve").click()
    give_key(bench, "wrong")
    expect(bench.page.get_by_role("dialog")).to_contain_text("does not know that key")
    give_key(bench, ANN)
    expect(bench.answer).to_contain_text("0.648")
    with bench.page.expect_popup() as popup:
        bench.page.get_by_role("link", name="Report").click()
    expect(popup.value.locator("main")).to_have_css("max-width", "880px")
    bench.button("Copy as curl").click()
    command = bench.page.locator("#curl-text").input_value()
    assert ("$KOFN_API_KEY" in command, ANN in command) == (True, False)

    path = f"/workbench/jobs/{bench.page.url.partition('#job=')[2]}"
    for route in ("summary", "plots/0"):
        statuses = [
            Client(guarded_service.url, key).get(f"{path}/{route}").status for key in (None, BOB)
        ]
        assert statuses == [401, 404]


@pytest.mark.parametrize("key", [BOB, None])
def test_another_key_or_none_leaves_nothing_of_the_last_user(open_workbench, guarded_service, key):
    bench = open_workbench(guarded_service.url)
    bench.field("Title").fill("Secret")
    bench.button("API key").click()
    give_key(bench, ANN)
    assert bench.solve()["metadata"]["title"] == "Secret"
    bench.button("Earlier jobs").click()
    expect(bench.button("Secret").first).to_be_visible()
    bench.button("Close").click()
    bench.button("API key").click()
    give_key(bench, key) if key else bench.button("Forget the key").click()
    for _ in "now", "after a reload":
        expect(bench.field("Title")).to_have_value(re.compile("Three devices"))
        expect(bench.button("Undo")).to_be_disabled()
        expect(bench.answer).to_have_count(0)
        kept = bench.page.evaluate("JSON.stringify(sessionStorage) + location.hash")
        assert not re.search(f"Secret|{ANN}|#job", kept + bench.page.content())
        bench.page.reload()


def test_a_long_job_shows_progress_holds_up_the_next_and_is_cancelled(
    open_workbench, guarded_service
):
    bench = open_workbench(guarded_service.url)
    bench.button("API key").click()
    give_key(bench, ANN)
    bench.open_job({"kind": "trial", "seconds": 100})
    expect(bench.field("The job as JSON")).to_be_visible()
    bench.submit()
    expect(bench.answer).to_have_text(re.compile(r"Running: \d+%"))
    first = bench.page.url
    bench.submit()
    expect(bench.result).to_contain_text("It waits behind your earlier job")
    bench.button("Cancel").click()
    expect(bench.answer).to_contain_text("The job was cancelled")
    bench.page.goto(first)
    bench.button("Cancel").click()
    expect(bench.result).to_contain_text(f"Job {first.partition('#job=')[2]}")


def test_a_fault_tree_and_then_its_prices(bench):
    bench.page.locator("#file").set_input_files(EXAMPLES / "cooling.xml")
    expect(bench.notice).to_contain_text("Read 10 subsystems")
    bench.solve()
    expect(bench.answer).to_contain_text("LossOfCooling has probability 0.00369")
    bench.page.locator("#file").set_input_files(EXAMPLES / "cooling-prices.csv")
    expect(bench.reading).to_contain_text("stay as they are: 'Grid'")
    bench.field("Budget for cost").fill("7000")
    bench.solve()
    expect(bench.answer).to_contain_text("reliability 0.999476")
    expect(bench.result.get_by_role("img", name="Fault tree").first).to_be_visible()
    expect(bench.page.get_by_role("link", name="Open-PSA")).to_be_visible()


def test_a_tree_keeps_its_top_gate_and_mission_time_when_it_gets_prices(bench):
    bench.page.locator("#file").set_input_files(EXAMPLES / "cooling.xml")
    bench.field("Top gate").select_option("NoFlow")
    expect(bench.field("Show")).not_to_contain_text("LossOfCooling")
    bench.field("Mission time (h)").fill("30 days")
    bench.page.locator("#file").set_input_files(EXAMPLES / "cooling-prices.csv")
    bench.field("Budget for cost").fill("7000")
    bench.field("Read column C as").select_option("Ignore")
    expect(bench.field("Max units of PumpA")).to_have_count(0)
    problem = bench.solve()["problem"]
    assert (problem["structure"], problem["mission_time"]) == ("NoFlow", 720)


def test_the_least_life_cycle_cost_of_a_spreadsheet(bench):
    bench.page.locator("#file").set_input_files(EXAMPLES / "plant.csv")
    expect(bench.notice).to_contain_text("Read 4 subsystems")
    bench.field("Find").select_option(label="The least life-cycle cost")
    expect(bench.field("Running cost (per h) of Pump")).to_have_value("$900 a year")
    expect(bench.page.locator(".grid thead")).not_to_contain_text("per h")
    bench.field("Horizon (h)").fill("20 years")
    bench.field("An hour down costs").fill("900")
    bench.field("Yearly discount rate").fill("5")
    bench.solve()
    expect(bench.answer).to_contain_text("Add 1 intake screen, 1 pump and 1 drive, for $29,300.")
    expect(bench.result.get_by_role("img", name="Life-cycle cost with less")).to_be_visible()
    expect(bench.button("Compare with what is installed")).to_be_visible()


def test_a_safety_function_from_a_table_of_devices(bench):
    bench.ask("safety_function")
    bench.page.locator("#file").set_input_files(EXAMPLES / "safety-devices.csv")
    expect(bench.notice).to_contain_text("Read 3 subsystems")
    bench.field("Votes of Logic solver").fill("1oo2, 2oo3")
    bench.field("Test intervals (h) of Logic solver").fill("6, 12, 24 months")
    solver = bench.solve()["problem"]["subsystems"][1]
    assert (solver["votes"], solver["test_intervals"]) == (["1oo2", "2oo3"], [4380, 8760, 17520])
    expect(bench.answer).to_contain_text("in the SIL 2 band")
    expect(bench.result.get_by_role("img", name="Voting diagram").first).to_be_visible()


def test_work_is_pasted_undone_saved_and_opened_again(bench):
    bench.open_file("plant.csv", b"Name,MTBF (h),MTTR (h),Cost\nA,100,5,3\nB,200,5,4\n")
    expect(bench.notice).to_contain_text("Read 2 subsystems")
    bench.field("Budget for cost").fill("20")
    first, second = bench.field("MTBF (h) of A"), bench.field("MTBF (h) of B")
    bench.paste("43,800\r\n2 years\r\n", into=first)
    expect(first).to_have_value("43,800")
    expect(second).to_have_value("2 years")
    bench.button("Undo").click()
    expect(second).to_have_value("200")
    bench.button("Redo").click()
    expect(second).to_have_value("2 years")

    bench.ask("evaluation")
    bench.ask("allocation")
    expect(bench.field("Budget for cost")).to_have_value("20")
    sent = bench.solve()
    with bench.page.expect_download() as saved:
        bench.button("Save").click()
    bench.open_file("result.json", b'{"solve_seconds": 1}')
    expect(bench.reading).to_contain_text("a result without its problem")
    expect(second).to_have_value("2 years")
    second.fill("1")
    bench.open_file("kept.json", saved.value.path().read_bytes())
    expect(second).to_have_value("17520")
    assert bench.solve() == sent


def test_earlier_jobs_are_ticked_and_compared(bench, live_service):
    mark = uuid.uuid4().hex[:8]
    titles = {f"{mark} <i>small": 65, f"{mark} large": 105}
    for title, cost in titles.items():
        live_service.client.solve(three_devices(budgets={"cost": cost}), metadata={"title": title})
    bench.button("Earlier jobs").click()
    for title in titles:
        bench.field(f"Compare {title}").check()
    bench.button("Compare 2 results").click()
    expect(bench.answer).to_contain_text(f"From “{mark} <i>small” to “{mark} large”")
    expect(bench.result.get_by_role("cell", name="35 more")).to_be_visible()


def test_a_time_is_understood_or_its_field_says_how_to_give_it(bench):
    bench.ask("dynamic_redundancy")
    mtbf = bench.field("MTBF (h)")
    mtbf.fill("a while")
    bench.button("Solve").click()
    expect(mtbf).to_have_accessible_description(re.compile("a time, such as 43,800 or 5 years"))
    mtbf.fill("5 years")
    bench.field("Lengths of the periods (h)").fill("2 weeks, 1,000 h; 30 days")
    problem = bench.solve()["problem"]
    assert (problem["mtbf"], problem["periods"]) == (43800, [336, 1000, 720])
    mtbf.fill("6")
    mtbf.blur()
    expect(mtbf).to_have_accessible_description("In which unit is 6?")
    mtbf.fill("7")
    mtbf.blur()
    expect(mtbf).to_have_accessible_description("In which unit is 7?")


def test_solving_ends_a_step_of_undo_and_undoing_makes_the_result_fresh_again(bench):
    budget, keys = bench.field("Budget for cost"), bench.page.keyboard
    stale = bench.result.get_by_text("not for the problem as it now stands")
    budget.fill("80")
    keys.press("Control+Enter")
    expect(bench.answer).to_contain_text("0.432")
    budget.fill("90")
    expect(stale).to_be_visible()
    keys.press("Control+z")
    expect(budget).to_have_value("80")
    expect(stale).to_have_count(0)


def test_unsaved_work_is_asked_about_and_is_there_after_going_away_and_back(bench):
    bench.solve()
    bench.field("Budget for cost").fill("30,000")
    asked = []
    bench.page.once("dialog", lambda question: (asked.append(question.type), question.accept()))
    bench.page.goto(bench.page.url.partition("#")[0] + "healthz")
    bench.page.go_back()
    expect(bench.answer).to_contain_text("0.648")
    expect(bench.field("Budget for cost")).to_have_value("30,000")
    assert asked == ["beforeunload"]


def test_every_field_of_every_example_has_help(bench):
    without = """() => [...document.querySelectorAll("#editor :is(input, textarea)[data-pointer]")]
        .filter((field) => !field.closest(".canvas") && !field.getAttribute("aria-description"))
        .map((field) => field.dataset.pointer)"""
    examples = bench.page.locator("#examples")
    for title in examples.locator("optgroup option").all_text_contents():
        examples.select_option(label=title)
        assert bench.page.evaluate(without) == [], title
    bench.ask("allocation")
    bench.field("Reliability of D1").press("F1")
    expect(bench.page.locator("#help")).to_contain_text("mission")
