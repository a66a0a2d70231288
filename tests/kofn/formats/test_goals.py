import pytest

from kofn.formats.files import File
from kofn.formats.goals import default_goal
from kofn.formats.imports import read_files


@pytest.mark.parametrize(
    ("headers", "cells", "goal"),
    [
        ("Weight (kg),Price ($)", "3,40", ("allocation", "reliability", "price", "price")),
        (
            "Weight (kg),Budget (€),MTTR",
            "3,40,8",
            ("allocation", "availability", "budget", "budget"),
        ),
        ("Price,Cost", "3,40", ("allocation", "reliability", "cost", "cost")),
        (
            "Upkeep per year ($),Hardware cost",
            "3,40",
            ("allocation", "reliability", *["hardware cost"] * 2),
        ),
        ("Weight (kg)", "3", ("allocation", "reliability", None, "weight")),
        ("Weight (kg),Power (W)", "3,40", ("allocation", "reliability", None, None)),
        ("Qty", "3", ("evaluation", "reliability", None, "units")),
        ("Cost,Redundancy", "3,N+1", ("evaluation", "reliability", "cost", "cost")),
    ],
)
def test_the_goal_and_the_money_of_a_list(headers, cells, goal):
    read = read_files([File("list", f"Part,FIT,{headers}\nA,5,{cells}".encode())])
    assert tuple(vars(read.goal).values()) == goal


def test_a_table_of_devices_asks_for_a_safety_function():
    table = "Part,λDU (FIT),Votes,Test interval\nA,5,1oo2,1 year"
    assert read_files([File("list", table.encode())]).goal.kind == "safety_function"


@pytest.mark.parametrize("subsystems", [None, 3, [3, {"choices": "x", "resources": [1]}]])
def test_a_malformed_problem_still_has_a_goal(subsystems):
    assert default_goal({"subsystems": subsystems, "resource_units": 1}).minimize == "units"
