import pytest

from kofn.formats.examples import example_jobs
from kofn.formats.results import analysis_of
from kofn.kinds import KINDS
from kofn.reports.pieces.summary import Drawing, Plot, Table, facts_text
from kofn.reports.views.lookup import headline, summarize, summarize_job
from tests.kofn.reports.jobs import fed_bridge, parts, series_of, solved, three_devices

CHEAPEST = {"maximize": None, "budgets": None, "minimize": "cost"}
RING = [{"from": start, "to": end} for start, end in ("AB", "BC", "CA")]
TRAFFIC = [{"from": "A", "to": "B", "traffic": 2}]


def summary_of(problem):
    return summarize_job(solved(problem))


def table_of(summary, title):
    return next(table for table in summary.tables if table.title == title).text(100)


def test_an_allocation_says_what_to_build_and_what_that_buys():
    summary = summary_of(three_devices())
    assert (
        summary.answer == "Build 1 × D1, 2 × D2 and 2 × D3, for cost 100. It has reliability 0.648."
    )
    assert (summary.proof.verdict, summary.proof.tone) == ("Proved optimal", "good")
    assert ("Cost (budget 105)", "100") in facts_text(summary.facts)
    design = summary.design.text(10)
    assert design.rows[1] == ["D2", "2", "1", "0.96", "0.04", "30"]
    assert design.total == ["System", "5", "", "0.648", "0.352", "100"]


def test_a_target_and_a_loss_name_what_is_minimised():
    target = summary_of(three_devices(**CHEAPEST, target={"unreliability": 0.4}))
    assert target.answer.endswith("That meets the target of unreliability at most 0.4.")
    assert target.proof.detail == "No allowed design that meets the target has a lower cost."
    loss = summary_of(three_devices(**CHEAPEST, failure_loss=0))
    assert loss.answer.endswith("With an expected loss of 0, the total is 65.")
    assert loss.proof.detail == "No allowed design has a lower cost plus expected loss."


def test_a_null_field_reads_as_an_absent_one():
    problem = three_devices(**CHEAPEST, target={"reliability": None, "unreliability": 0.4})
    problem |= {"maximize": None, "structure": None}
    assert "unreliability at most 0.4" in summary_of(problem).answer


def test_choices_are_named_and_their_resources_add_up():
    subsystem = {"name": "Pump", "mixing": True, "choices": parts("AB")}
    subsystem["choice_units"] = {"A": 2, "B": 1}
    first, second = (choice["resources"]["cost"] for choice in subsystem["choices"])
    row = summary_of({"kind": "evaluation", "subsystems": [subsystem]}).design.text(1).rows[0]
    assert "2 × A + 1 × B" in row
    assert row[-1] == str(2 * first + second)


def test_a_large_design_is_counted_not_listed():
    assert " units in 30 subsystems" in summary_of(series_of(map(str, range(30)))).answer


def test_an_impossible_budget_shows_the_nearest_design_as_such():
    summary = summary_of(three_devices(budgets={"cost": 10}))
    assert summary.answer.startswith("No design fits the budgets.")
    assert "65" in summary.answer
    assert (summary.proof.tone, summary.design.title) == ("bad", "Nearest attainable design")


def test_an_unproved_design_states_its_bound_and_gap():
    job = solved(three_devices())
    result = job["result"] | {"status": "feasible", "bound": 0.7, "gap": 0.125}
    summary = summarize(job["problem"], result)
    assert "best design found" in summary.proof.detail
    assert headline(analysis_of(job["problem"], result)).endswith("Not proved optimal.")
    assert summary.proof.verdict == "Not proved optimal"
    assert "reliability above 0.7. The gap is 12%" in summary.proof.detail


def test_a_search_that_ends_with_nothing_says_so():
    nothing = dict.fromkeys(["objective", "bound", "gap", "resources", "design"])
    summary = summarize(three_devices(), {"status": "unknown", **nothing})
    assert summary.answer.startswith("No design was found")
    assert (summary.proof.verdict, summary.design, summary.plots) == ("No answer", None, [])


@pytest.mark.parametrize(
    ("options", "title"),
    [
        ({"frontier": "cost"}, "The best design for each cost"),
        ({"method": "dp", "explain": True}, "Stages of the dynamic program"),
        ({"method": "descent", "explain": True}, "Steps of steepest descent"),
    ],
)
def test_what_was_asked_for_gets_a_table(options, title):
    rows = table_of(summary_of(three_devices(**options)), title).rows
    assert "0.648" in [cell.rstrip("0") for row in rows for cell in row]


def test_a_single_point_of_failure_is_called_out():
    system = fed_bridge()
    system["subsystems"] = [subsystem | {"units": 1} for subsystem in system["subsystems"]]
    summary = summary_of({"kind": "evaluation", **system})
    assert "Supply is a single point of failure" in summary.answer
    rows = table_of(summary, "Minimal cut sets").rows
    assert (rows[0][0], rows[0][-1], len(rows)) == ("Supply", "one failed unit is enough", 5)


def test_an_estimate_is_not_called_exact():
    job = solved({"kind": "evaluation", "subsystems": parts("A", units=1)})
    estimate = {"exact": False, "interval": [0.8, 0.9], "bounds": [0.5, 1.0]}
    estimate["complement_bounds"] = [1e-20, 0.5]
    summary = summarize(job["problem"], job["result"] | estimate)
    assert "an estimated reliability" in summary.answer
    assert "is 0.8 to 0.9. Its proved bounds are 0.5 to 1 − 1e-20." in summary.proof.detail


def test_suppliers_are_ranked():
    suppliers = [
        {"name": "Dear", "reliability": 1, "module_cost": 3},
        {"name": "Cheap", "reliability": 1, "module_cost": 2},
    ]
    problem = {"kind": "total_cost", "model": 1, "required": 1, "failure_loss": 9}
    summary = summary_of(problem | {"suppliers": suppliers})
    assert summary.answer == (
        "Build 1-out-of-1 from Cheap, for cost 2. With the expected loss, its total cost is 2. "
        "The next best supplier, Dear, costs 50% more."
    )
    assert [row[0] for row in summary.design.rows] == ["Cheap", "Dear"]


def test_a_study_leads_with_what_to_do():
    study = {"kind": "sensitivity", "runs": 20, "vary": {"cost": 0.001}}
    summary = summary_of(study | {"problem": three_devices()})
    assert summary.answer == (
        "Keep the design. With cost ±0.1%, no other design does better in any of 20 runs."
    )
    assert table_of(summary, "The optima of the runs").rows[0][:2] == ["1 (nominal)", "100%"]


def test_a_design_that_is_seldom_the_optimum_but_close_to_it_is_kept():
    problem = series_of(f"Part {at}" for at in range(150))
    study = {"kind": "sensitivity", "runs": 40, "vary": {"cost": 0.3}, "problem": problem}
    job = solved(study)
    answer = summarize_job(job).answer
    assert job["result"]["nominal_optimal_share"] < 0.1
    assert answer.startswith("Keep the design. With cost ±30%, its cost is on average 0.")
    assert "optimal in" not in answer


@pytest.mark.parametrize(
    ("fields", "lead"), [({}, "Add a margin"), ({"confidence": 0.95}, "Build the robust design")]
)
def test_a_design_that_often_misses_its_target_is_not_kept(fields, lead):
    study = {"kind": "sensitivity", "runs": 200, "vary": {"failure_probability": 0.5}, **fields}
    problem = three_devices(**CHEAPEST, target={"reliability": 0.64})
    assert summary_of(study | {"problem": problem}).answer.startswith(lead)


def test_fixed_units_are_not_called_an_optimum():
    problem = three_devices(subsystems=parts("AB", units=2))
    assert summary_of(problem).proof.verdict == "Nothing to choose"


def test_the_headline_names_the_mission_time():
    pump = {"name": "Pump", "mtbf": 1e6, "units": 1}
    summary = summary_of({"kind": "evaluation", "mission_time": 43800, "subsystems": [pump]})
    assert "5 years" in summary.answer


def test_a_study_of_an_impossible_problem_still_reads():
    study = {"kind": "sensitivity", "runs": 50, "vary": {"cost": 0.2}}
    summary = summary_of(study | {"problem": three_devices(budgets={"cost": 64})})
    assert summary.answer.startswith("The data as given have no design.")
    assert all(plot.draw().caption for plot in summary.plots)


def test_link_capacities_are_set_against_no_protection():
    summary = summary_of({"kind": "link_capacity", "links": RING, "demands": TRAFFIC})
    assert summary.decision.endswith("for cost 6.")
    assert summary.outcome.endswith("That costs 200% more than no protection.")
    assert ["1: A–B", "A – C – B", "2"] in table_of(summary, "Routing after each failure").rows


def test_a_link_that_cuts_traffic_is_named():
    summary = summary_of({"kind": "link_capacity", "links": RING[:1], "demands": TRAFFIC})
    assert summary.answer.startswith("No capacities are enough.")
    assert table_of(summary, "Single points of failure").rows == [["1", "A", "B", "2"]]


def test_time_redundancy_says_what_success_means():
    problem = {"kind": "time_redundancy", "scheme": "cumulative", "mtbf": 40, "mttr": 4}
    problem["task_time"] = 85
    assert summary_of(problem | {"window": 100}).decision == (
        "In a window of 100, the chance that the working time adds up to 85 is 0.8143."
    )
    impossible = summary_of(problem | {"target": {"reliability": 1}})
    assert (impossible.proof.verdict, "window" in impossible.answer) == ("Proved impossible", True)


def test_a_schedule_is_set_against_all_at_once():
    problem = {"kind": "dynamic_redundancy", "units": 10, "mtbf": 1000, "periods": [300, 500, 400]}
    summary = summary_of(problem | {"schedule": [4, 3, 3]})
    assert summary.answer.startswith(
        "Switch on 4 units at the start, 3 more at time 300 and 3 more at time 800. That gives "
        "reliability 0.9886, against 0.97"
    )
    assert summary.proof.verdict == "Exact"


@pytest.mark.parametrize(
    ("job", "answer"),
    [
        ({"status": "cancelled"}, "The job was cancelled before it had an answer."),
        ({"status": "queued"}, "The job is still queued."),
        (
            {"status": "failed", "error": {"code": "worker_lost", "detail": "it died"}},
            "The job failed: it died.",
        ),
    ],
)
def test_a_job_with_no_result_says_why(job, answer):
    assert summarize_job({"problem": three_devices(), **job}).answer == answer


def test_a_kind_with_no_view_gets_a_plain_one():
    result = {
        "status": "optimal",
        "mttf": 5.5,
        "crews": [{"site": "A", "size": 2}],
        "warnings": ["w"],
    }
    summary = summarize({"kind": "repair_crews", "sites": ["A", "B"]}, result)
    assert (summary.title, summary.warnings) == ("Repair crews", ["w"])
    assert ("MTTF", "5.5") in facts_text(summary.facts)
    assert facts_text(summary.settings) == [("Sites", "A and B")]
    assert summary.design.text(9).rows == [["A", "2"]]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_view_of_its_own(kind):
    summary = summary_of(example_jobs()[KINDS[kind].example_name]["problem"])
    assert summary.plots
    assert summary.assumptions


def test_a_long_table_says_that_it_is_cut():
    text = Table("Numbers", ["n"], [[n] for n in range(1500)]).text(2)
    assert (text.rows, text.note) == ([["0"], ["1"]], "The first 2 of 1,500 rows.")


def test_a_plot_that_fails_becomes_a_note_and_a_log_entry(caplog):
    drawing = Plot("Broken", lambda: Drawing([str(1 / 0)], "")).drawn()
    assert (drawing.sheets, "could not be drawn" in drawing.caption) == ((), True)
    assert "ZeroDivisionError" in caplog.text
