"""Headers, rows and cells that look like something they are not."""

import io

import openpyxl
import pytest

from kofn import InvalidProblem
from kofn.formats.parts_lists.reader import read_parts_list


def read(*lines):
    return read_parts_list("\n".join(lines).encode())


def test_least_and_greatest_quantities_bound_the_units():
    parts = read("Part,Reliability,Cost,Min Qty,Max Qty,Qty per system", "A,0.9,30,1,2,1")
    assert (parts.subsystems[0]["min_units"], parts.subsystems[0]["max_units"]) == (1, 2)
    assert "'Qty per system') was read as required" in " ".join(parts.warnings)


def test_a_row_of_averages_is_no_part():
    parts = read("Name,Reliability,Cost", "A,.9,1", "B,.8,2", "Average,.85,1.5")
    assert [group["name"] for group in parts.subsystems] == ["A", "B"]


def test_a_cost_per_year_is_a_resource_and_a_year_is_not():
    parts = read("Name,Reliability,Upkeep per year,Year", "A,.9,120.5,2019")
    assert parts.subsystems[0]["resources"] == {"upkeep per year": 120.5}


def test_line_numbers_give_way_to_descriptions():
    parts = read("Item,Description,Reliability", "1,Pump,.9", "2,Valve,.8")
    assert [group["name"] for group in parts.subsystems] == ["Pump", "Valve"]


def test_a_formula_with_no_saved_value_is_named():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Name", "Reliability", "Cost"])
    book.active.append(["A", 0.9, "=1+2"])
    book.save(file)
    with pytest.raises(InvalidProblem, match=r"row 2, column C.*=1\+2"):
        read_parts_list(file.getvalue())
