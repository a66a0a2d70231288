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


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Uptime", ("99.4%", "100%")), ("SLA (%)", ("99.9", "99.5")), ("A", ("0.9995", "0.998"))],
)
def test_figures_just_under_the_whole_are_no_resource(header, cells):
    parts = read(f"Name,MTBF (h),{header}", f"Fan,900,{cells[0]}", f"Pump,800,{cells[1]}")
    assert not any(group.get("resources") for group in parts.subsystems)
    assert "like an availability" in " ".join(parts.warnings)


@pytest.mark.parametrize("header", ["Cost", "Prix", "Power (kW)"])
def test_an_amount_just_under_1_stays_a_resource(header):
    parts = read(f"Name,MTBF (h),{header}", "Fan,900,0.99", "Pump,800,0.95")
    assert list(parts.subsystems[0]["resources"].values()) == [0.99]


def test_the_dollar_signs_around_a_symbol_are_no_currency():
    parts = read("| Name | MTBF (h) | $P_i$ |", "|---|---|---|", "| Fan | 900 | 40 |")
    assert parts.subsystems[0]["resources"] == {"p_i": 40}
    assert not parts.resource_units


@pytest.mark.parametrize("footer", ["Prepared by QA,2024", "Approved on,45300", "Revision,3"])
def test_a_signature_is_no_part(footer):
    parts = read("Name,MTBF (h)", "Fan,900", "Date printer,800", footer)
    assert [group["name"] for group in parts.subsystems] == ["Fan", "Date printer"]
    assert "row 4" in " ".join(parts.warnings)


def test_a_remark_gives_away_a_total_among_unit_rates():
    parts = read("Name,Qty,FIT,Source", "Relay,2,7,7 FIT each", "Plug,6,18,Handbook (3 FIT each)")
    assert "a remark makes it the whole line's in row 3;" in " ".join(parts.warnings)


@pytest.mark.parametrize(("uptime", "mtbf"), [("99.8%", 2400), ("99,8%", 2.4)])
def test_percentages_that_are_left_out_still_show_the_decimal_mark(uptime, mtbf):
    parts = read("Name;MTBF (h);Uptime", f"Fan;2,400;{uptime}")
    assert parts.subsystems[0]["mtbf"] == mtbf
