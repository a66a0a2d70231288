import csv
import io

import pytest

from kofn.reports.design_csv import design_csv
from tests.kofn.reports.jobs import parts, solved, three_devices


def rows_of(problem, **dialect):
    return list(csv.reader(io.StringIO(design_csv(solved(problem))), **dialect))


def evaluation(*subsystems):
    return {"kind": "evaluation", "subsystems": [one | {"units": 1} for one in subsystems]}


def test_one_row_for_each_subsystem():
    headings, *rows = rows_of(three_devices())
    assert headings == ["Subsystem", "Units", "Required", "Reliability", "Unreliability", "cost"]
    assert [(row[0], row[1], float(row[5])) for row in rows] == [
        ("D1", "1", 30),
        ("D2", "2", 30),
        ("D3", "2", 40),
    ]


def test_numbers_keep_every_digit():
    _, row = rows_of(evaluation({"name": "A", "failure_probability": 1.23456789012e-20}))
    assert float(row[4]) == pytest.approx(1.23456789012e-20, rel=1e-13, abs=0)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    "name",
    ["=1+1", "+1", "-1", "@SUM(A1)", "  =1", "\t=1", "\r=1", "a;=1", 'a;"=1', "a\n=1", "＝1"],
)
def test_no_name_becomes_a_formula(name, delimiter):
    rows = rows_of(evaluation(*parts([name], resources={name: 1})), delimiter=delimiter)
    assert len(rows) == 2
    cells = [cell.strip('\ufeff "') for row in rows for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@＝"))]


def test_an_ordinary_name_is_left_alone():
    assert rows_of(evaluation(*parts(['Pump A-1, 3" bore'])))[1][0] == 'Pump A-1, 3" bore'


def test_excel_is_told_of_utf_8_where_it_matters():
    assert design_csv(solved(evaluation(*parts(["Kühler"])))).startswith("\ufeffSubsystem,")


def test_the_nearest_design_does_not_pass_for_an_answer():
    _, *rows = rows_of(three_devices(budgets={"cost": 1}))
    assert {row[-1] for row in rows} == {"Nearest attainable design"}


def test_a_result_with_no_design_is_one_row_of_figures():
    problem = {"kind": "time_redundancy", "scheme": "uninterrupted", "mtbf": 40}
    record = dict(zip(*rows_of(problem | {"task_time": 30, "window": 100}), strict=True))
    assert float(record["Reliability"]) == pytest.approx(0.9679, abs=1e-4)
