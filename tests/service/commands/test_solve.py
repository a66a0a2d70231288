import json
import re
import signal
import subprocess
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from kofn.allocation.problem import Allocation
from service.cli import main
from tests.kofn.reports.jobs import three_devices
from tests.support.processes import KOFN, TRIAL, environment

PARTS = "Subsystem,Reliability,Cost\nPump,0.9,30\nValve,0.8,15\nSensor,0.5,20\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts.csv").write_text(PARTS)
    (tmp_path / "job.json").write_text(json.dumps({"problem": three_devices()}))
    return tmp_path


def solve(arguments, stdin=None):
    return CliRunner().invoke(main, f"solve {arguments}", stdin, catch_exceptions=False)


def result_of(arguments, stdin=None):
    ran = solve(f"{arguments} --json", stdin)
    assert ran.exit_code == 0, ran.stderr
    return json.loads(ran.stdout)


def units_of(arguments, stdin=None):
    return [group["units"] for group in result_of(arguments, stdin)["design"]]


def test_a_job_file_prints_the_answer_and_nothing_on_stderr():
    ran = solve("job.json")
    assert (ran.exit_code, ran.stderr) == (0, "")
    assert "1 × D1, 2 × D2 and 2 × D3" in ran.stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_bare_problem_is_read_from_stdin_in_any_unicode(encoding):
    assert units_of("-", f"\n {json.dumps(three_devices())}".encode(encoding)) == [1, 2, 2]


def test_a_parts_list_takes_its_goal_from_the_options(folder):
    book = openpyxl.Workbook()
    for row in [["Name", "Reliability", "Cost"], ["A", 0.9, 30], ["B", 0.8, 15], ["C", 0.5, 20]]:
        book.active.append(row)
    book.save(folder / "parts.xlsx")
    assert units_of("parts.xlsx --budget cost=105") == [1, 2, 2]
    assert units_of("- --budget cost=105", PARTS) == [1, 2, 2]
    assert units_of("parts.csv --target 64%") == [1, 2, 2]
    assert units_of("parts.csv --target unreliability=0.36") == [1, 2, 2]
    assert units_of("parts.csv --failure-loss 0") == [1, 1, 1]


def test_the_index_follows_the_data():
    repairable = "Name,MTBF,MTTR,Price\nPump,900,100,1\n"
    assert result_of("- --target 0.99", repairable)["availability"] == pytest.approx(0.99)
    mission = result_of("- --budget price=1 --mission-time 900", repairable)
    assert mission["reliability"] == pytest.approx(0.367879441)


def test_a_parts_list_with_units_and_no_goal_is_evaluated():
    assert result_of("-", "Name,Reliability,Units\nPump,0.9,2\n")["reliability"] == pytest.approx(
        0.99
    )


def test_a_plain_list_is_evaluated_as_it_stands():
    result = result_of("-", "Part,Qty,FIT,Cost\nDiode,12,3,ask\nRelay,4,91,2\n")
    assert result["mttf"] == pytest.approx(1e9 / 400)


def test_a_list_with_no_resource_is_asked_for_the_fewest_units():
    assert units_of("- --target 0.99", "Part,Reliability,Required\nJet,0.8,2\n") == [5]


def test_columns_and_repeats_are_options():
    text = "Subsystem,Part,x,y\nWet,Pump,1,2\nWet,Hose,3,2\n"
    options = '--column "x=Failure rate (1/year)" --column y=Cost --maximize mttf --budget cost=4'
    assert units_of(f"- {options}", text) == [2]
    assert result_of(f"- {options} --repeats parts", text)["mttf"] == pytest.approx(8760 / 4)


def test_signs_and_part_numbers_reach_every_output(folder):
    text = "Part,Part No,Reliability,Cost\nPump,P-007,0.9,$30\n"
    ran = solve("- --budget cost=60 --report r.html --csv d.csv", text)
    for shown in (
        ran.stdout,
        *((folder / name).read_text("utf-8") for name in ("r.html", "d.csv")),
    ):
        assert "P-007" in shown and "$" in shown


def test_a_list_that_leaves_nothing_to_choose_says_how_to_free_it():
    ran = solve("- --budget cost=9", "Part,Reliability,Cost,Redundancy\nA,0.9,1,N+1\n")
    assert '--column "column D=Min units"' in ran.stderr


def test_options_take_the_place_of_the_file():
    assert units_of("job.json --budget cost=65") == [1, 1, 1]
    assert units_of("job.json --target 0.4") == [1, 2, 1]
    assert "steps" in result_of("job.json --method descent --explain")


def test_vary_makes_a_study():
    study = result_of("parts.csv --budget cost=105 --vary cost=0.1% --runs 10")
    assert (study["runs"], study["nominal_optimal_share"]) == (10, 1)


def test_files_are_written_and_stdout_stays_json(folder):
    noted = PARTS.replace("\n", ",Acme\n").replace("Cost,Acme", "Cost,Vendor")
    ran = solve("- --budget cost=105 --json --report r.html --csv d.csv", noted)
    assert json.loads(ran.stdout)["status"] == "optimal"
    assert "Vendor" in ran.stderr
    report = (folder / "r.html").read_text("utf-8")
    assert "<svg" in report
    assert "Vendor" in report
    assert (folder / "d.csv").read_text().splitlines()[1].startswith("Pump,1,")


def test_an_impossible_budget_is_printed_and_has_its_own_exit_code():
    ran = solve("job.json --budget cost=10")
    assert (ran.exit_code, ran.stderr) == (3, "")
    assert ran.stdout.startswith("No design fits the budgets.")


@pytest.mark.parametrize(
    ("arguments", "stdin", "message"),
    [
        ("missing.json", None, "missing.json: No such file or directory"),
        (".", None, "Is a directory"),
        ("-", "", "empty"),
        ("-", '{"kind": ', "standard input: not valid JSON at line 1, column 10"),
        ("-", "[{}]", "holds a list, but must hold a problem or a job"),
        ("-", '{"kind": "alocation"}', "standard input: /kind: kind is 'alocation'"),
        (
            "- --target 0.9",
            '{"kind": "allocation", "subsystems": 3}',
            "/subsystems: subsystems is 3",
        ),
        ("- --budget cost=1", '{"problem": 3}', "/problem: problem is 3"),
        ("- --budget cost=1", "Name,Reliability,Cost\nA,high,1\nB,0.9,1\n", "row 2, column B"),
        ("- --target 0.9", "Name,Reliability,Mass,Watts\nA,0.9,1,1\n", "--minimize"),
        (
            "- --budget cost=9",
            "Name,MTBF,Cost\nA,900,1\n",
            "--mission-time: mission_time is missing",
        ),
        ("-", "Name,Choice,FIT\nA,X,1\nA,Y,2", "the list needs a goal"),
        ("- --budget cost=9", "Name,Reliability,Cost\nA,0.9,ask\n", "row 2, column C"),
        ("- --target 0.9", "Name,Reliability,Price\nA,0.9,ask\n", "row 2, column C"),
        ("-", "Name,Old FIT,New FIT\nA,1,2", '--column "Old FIT=Failure rate (FIT)"'),
        ("-", '// loop\n{"kind": "allocation"}', "starts a comment"),
        ("job.json --column a=b", None, "--column is for a parts list"),
        ("parts.csv --budget cots=105", None, "--budget: "),
        ("parts.csv --budget 105", None, "write it like cost=105"),
        ("parts.csv --budget cost=nan", None, "'nan' is not a number"),
        ("parts.csv --budget cost=1 --budget cost=2", None, "given twice"),
        ("parts.csv --target 99", None, "did you mean 0.99?"),
        ("parts.csv --target 0.9 --maximize mttf", None, "maximize"),
        ("job.json --time-limit 0", None, "time_limit_seconds is 0"),
        ("job.json --runs 5", None, "add --vary"),
        ("job.json --sheet Parts", None, "--sheet is for a parts list"),
        ("job.json --report no/such/r.html", None, "there is no folder"),
        ("parts.csv --budget cost=105 --csv ./parts.csv", None, "is the input"),
    ],
)
def test_bad_input_gets_a_plain_message(arguments, stdin, message):
    ran = solve(arguments, stdin)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert message in ran.stderr


def test_every_fault_gets_a_line():
    subsystems = [{"name": "A", "reliability": 95}, {"name": "B", "reliability": -1}]
    lines = solve("-", json.dumps(three_devices(subsystems=subsystems))).stderr.splitlines()
    assert {f"/subsystems/{at}/reliability" for at in (0, 1)} <= {
        line.split(": ")[2] for line in lines
    }


def test_a_fault_in_kofn_is_one_line(monkeypatch):
    monkeypatch.setattr(Allocation, "_solve", lambda *_: 1 / 0)
    ran = solve("job.json")
    assert (ran.exit_code, len(ran.stderr.splitlines())) == (1, 1)


def start_slow_solve(folder, *options):
    (folder / "slow.json").write_text('{"kind": "trial", "seconds": 100}')
    command = [*KOFN, "solve", "slow.json", *options]
    return subprocess.Popen(command, env=environment(**TRIAL), stderr=subprocess.PIPE, text=True)


def test_long_work_shows_progress_and_ctrl_c_ends_it(folder):
    with start_slow_solve(folder) as process:
        assert process.stderr.readline().startswith("Solving: ")
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith("Cancelled.\n")
    assert process.returncode == 130


def test_no_answer_in_time_has_its_own_exit_code(folder):
    with start_slow_solve(folder, "--time-limit", "0.01") as process:
        assert "raise --time-limit" in process.stderr.read()
    assert process.returncode == 4


@pytest.mark.parametrize(
    ("name", "options", "answer"),
    [
        ("plant", "--downtime-cost 900 --horizon 20y --discount-rate 5%", "saves $1.63 million"),
        ("plant", "--target downtime=0.5", "for $46,300. Downtime falls"),
        ("plant", "--horizon 1y", "The design is down 6.3 days a year"),
        ("plant", "--downtime-cost 900", "add --horizon"),
        ("plant", "--report r.pdf", "name it r.html"),
        ("safety-devices", "--target sil=2", "in the SIL 2 band"),
        ("safety-devices", "--minimize pfd --budget cost=40000", "design has a lower PFD"),
        ("safety-devices", "--target sil=5", "must be 1, 2, 3 or 4"),
    ],
)
def test_the_questions_of_a_plant_and_of_a_safety_function(name, options, answer):
    table = Path(__file__).parents[3] / "examples" / f"{name}.csv"
    assert answer in CliRunner().invoke(main, ["solve", str(table), *options.split()]).output


@pytest.mark.slow
def test_a_pipe_in_cp1252_gets_every_sign_spelled_out(folder):
    table = "Part,λ,Cost (€)\nČerpadlo π,0.002,3\nKühler ≥ 5 kW,0.004,5\n"
    (folder / "parts.csv").write_text(table, encoding="utf-8")
    command = [*KOFN, "solve", "parts.csv", "--budget", "cost=20", "--mission-time", "100"]
    ran = subprocess.run(
        [*command, "--explain"], capture_output=True, env=environment(PYTHONIOENCODING="cp1252")
    )
    said = (ran.stdout + ran.stderr).decode("cp1252")
    assert ran.returncode == 0
    assert all(words in said for words in ("Cerpadlo pi", "Kühler >= 5 kW", "€", "('lambda')"))
    assert '--column "column B=' in said
    assert "?" not in said


def test_the_money_is_the_price_wherever_it_stands(folder):
    table = "Part,MTBF (h),MTTR (h),Weight (kg),Purchase (€)\nPump,900,9,40,3000\n"
    (folder / "parts.csv").write_text(table, encoding="utf-8")
    result = result_of("parts.csv --downtime-cost 100 --horizon 1y")
    assert result["life_cycle_cost"]["purchase"] == result["resources"]["purchase"]
    assert result_of("parts.csv --target 0.9999")["objective"] == 6000
    unpriced = solve("parts.csv --skip-columns E --downtime-cost 100 --horizon 1y")
    assert "none of 'weight' is clearly the money" in unpriced.stderr


def test_strict_names_flags_and_a_report_names_none(folder):
    (folder / "parts.csv").write_text("Part,MTBF,Qty\nPump,9000,2\nFan,7000,\n")
    assert '--fill "Qty=VALUE"' in solve("parts.csv").stderr
    refused = solve("parts.csv --fill Qty=1 --strict")
    assert (refused.exit_code, '--column "MTBF=MTBF (h)"' in refused.stderr) == (2, True)
    assert solve("parts.csv --fill Qty=1 --strict --column 'MTBF=MTBF (h)'").exit_code == 0
    assert "--column" in solve("parts.csv --fill Qty=1 --report report.html").stderr
    notes = re.findall(r"Column [BC] [^<]*", (folder / "report.html").read_text(encoding="utf-8"))
    assert len(notes) == 3
    assert not re.search("option|parameter|--", " ".join(notes))
