"""The library as an engineer in a notebook meets it."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import kofn
from kofn.formats.examples import example_jobs
from schemas.job import JobSchema
from schemas.records import load_with

EXAMPLES = Path(__file__).parents[3] / "examples"
PUMP = {"name": "Pump", "reliability": 0.9, "units": 2}


def faults(attempt):
    with pytest.raises(kofn.InvalidProblem) as refusal:
        attempt()
    return [(fault.pointer, fault.detail) for fault in refusal.value.faults]


@pytest.fixture(scope="module")
def solved():
    problem = kofn.load(EXAMPLES / "three-devices.json")
    return problem, problem.solve()


@pytest.mark.parametrize("name", example_jobs())
def test_a_problem_survives_its_own_json(name):
    problem = kofn.load(EXAMPLES / f"{name}.json")
    assert kofn.load(json.loads(json.dumps(problem.to_dict()))) == problem
    assert kofn.load(example_jobs()[name]["problem"]) == problem


def test_a_built_problem_equals_the_loaded_one():
    built = kofn.Evaluation(subsystems=(kofn.Subsystem(**PUMP),))
    assert built == kofn.load({"kind": "evaluation", "subsystems": [PUMP]})
    assert built != kofn.Evaluation(subsystems=[kofn.Subsystem(**PUMP | {"units": 3})])


@pytest.mark.parametrize(
    "change",
    [
        {"required": True},
        {"mixing": "no"},
        {"reliability": "0.9"},
        {"reliability": float("nan")},
        {"units": 2.5},
        {"redundancy": "warm"},
        {"resources": {"cost": -1}},
        {"resources": [1]},
        {"name": ""},
        {"required": 3},
    ],
    ids=str,
)
def test_the_library_refuses_just_what_the_api_refuses(change):
    data = {"kind": "evaluation", "subsystems": [PUMP | change]}
    built = faults(lambda: kofn.Evaluation(subsystems=[kofn.Subsystem(**PUMP | change)]))
    posted = faults(lambda: load_with(JobSchema(), {"problem": data}))
    assert built == faults(lambda: kofn.load(data))
    assert [(f"/problem{pointer}", detail) for pointer, detail in built] == posted


def test_unreadable_files_are_invalid_problems(tmp_path):
    broken = tmp_path / "broken.json"
    broken.write_text('{"kind": "evaluation",\n "subsystems": [}')
    assert "line 2" in faults(lambda: kofn.load(broken))[0][1]
    assert "absent.json" in faults(lambda: kofn.load(tmp_path / "absent.json"))[0][1]
    assert "absent.csv" in faults(lambda: kofn.read_parts_list(tmp_path / "absent.csv"))[0][1]


def test_a_result_prints_as_the_terminal_summary(solved):
    _, result = solved
    assert all(word in str(result) for word in ("0.648", "D1", "D2", "D3"))
    assert "\x1b" not in str(result)


def test_a_repr_is_one_short_line_with_no_unset_field(solved):
    _, result = solved
    assert repr(result).startswith("AllocationResult(status='optimal', ")
    assert len(repr(result)) < 250
    assert "None" not in repr(result)


def test_a_result_is_plain_json(solved):
    data = json.loads(json.dumps(solved[1].to_dict(), allow_nan=False))
    assert [group["units"] for group in data["design"]] == [1, 2, 2]
    assert "mttf" not in data


def test_problems_and_results_can_be_pickled(solved):
    problem, result = pickle.loads(pickle.dumps(solved))
    assert (problem, result) == solved
    assert str(result) == str(solved[1])


def test_a_report_is_saved_and_shown(solved, tmp_path):
    report = kofn.Report(*solved)
    report.save(tmp_path / "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;svg" in report._repr_html_()
    with pytest.raises(TypeError, match="is no answer to"):
        kofn.Report(kofn.load({"kind": "evaluation", "subsystems": [PUMP]}), solved[1])


def test_a_parts_list_goes_straight_into_a_problem(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text("Part,p,Cost ($)\nD1,0.9,30\nD2,0.8,15\nD3,0.5,20\n")
    parts = kofn.read_parts_list(path, column={"p": "Reliability"})
    problem = kofn.Allocation(
        maximize="reliability", budgets={"cost": 105}, subsystems=parts.subsystems
    )
    assert problem.solve().reliability == pytest.approx(0.648)
    assert parts.resource_units == {"cost": "$"}
    assert [column.header for column in parts.columns] == ["Part", "p", "Cost ($)"]


@pytest.mark.slow
def test_it_works_beside_a_users_own_service_schemas_and_workers(tmp_path):
    for name in ("service", "schemas", "workers"):
        (tmp_path / f"{name}.py").write_text(
            "raise SystemExit('a module of the user was imported')"
        )
    script = f"""
import kofn
problem = kofn.load({str(EXAMPLES / "three-devices.json")!r})
result = problem.solve()
kofn.Report(problem, result).save("report.html")
kofn.read_parts_list({str(EXAMPLES / "parts.csv")!r})
print(result)
"""
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert "0.648" in output
