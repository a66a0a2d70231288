from pathlib import Path

import pytest
from click.testing import CliRunner

from service.cli import main

PARTS = "Subsystem,Reliability,Cost\nPump,0.9,30\nValve,0.8,15\nSensor,0.5,20\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(PARTS)
    Path("b.csv").write_text(PARTS.replace("0.5,20", "0.9,40"))


def compare(arguments):
    return CliRunner().invoke(main, f"compare {arguments}", catch_exceptions=False)


def test_two_lists_are_solved_for_one_goal_and_reported():
    ran = compare("a.csv b.csv --budget cost=105 --report both.html")
    assert ran.exit_code == 0
    assert ran.stdout.startswith("From “a.csv” to “b.csv”, unreliability without repair falls")
    assert "They are built differently in" in ran.stdout
    assert ["Sensor:", "cost", "20", "40"] in map(str.split, ran.stdout.splitlines())
    assert "Inputs that differ" in Path("both.html").read_text()


def test_one_list_needs_a_goal_to_be_set_against_what_stands():
    assert "cost is 35 more" in compare("a.csv --budget cost=105").stdout
    refused = compare("a.csv")
    assert (refused.exit_code, "give another result" in refused.stderr) == (2, True)


def test_an_input_is_not_overwritten():
    assert compare("a.csv b.csv --report b.csv").exit_code == 2
    assert Path("b.csv").read_text().startswith("Subsystem")
