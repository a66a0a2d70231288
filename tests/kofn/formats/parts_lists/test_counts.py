"""How many units a row stands for, where no header says so plainly."""

import pytest

from tests.kofn.formats.parts_lists.reading import counts, rates, refusal, table, warned

ROWS = "A,12,3", "B,4,90", "C,4,7"


@pytest.mark.parametrize(
    "header",
    [
        "Population",
        "No.",
        "#",
        "Installed",
        "No. of pumps",
        "Pump count",
        "Fans fitted",
        "No. fans",
        "Fleet size",
    ],
)
def test_other_names_for_a_count(header):
    assert counts(table(f"Part,{header},FIT", *ROWS)) == [(12, None), (4, None), (4, None)]


@pytest.mark.parametrize("header", ["Failure count", "Pin count", "Off", "Widgets"])
def test_what_may_be_a_count_draws_a_warning(header):
    parts = table(f"Part,{header},FIT", *ROWS)
    assert counts(parts) == [(None, None)] * 3
    assert warned(parts, header, "unused", "parameter column")


def test_a_count_may_be_written_with_a_point():
    assert counts(table("Part,Pump count,FIT", "A,3.0,1", "B,2.0,2")) == [(3, None), (2, None)]
    assert "not a number" in refusal("Part,Pump count,FIT", "A,3,1", "B,TBD,2")


def test_serial_numbers_and_sheet_numbers_count_nothing():
    assert counts(table("Part,Number,FIT", "A,101,3", "B,102,9")) == [(None, None)] * 2
    assert counts(table("Part,Sheet,FIT", "A,1 of 3,3", "B,2 of 3,9")) == [(None, None)] * 2


def test_votes_under_an_unknown_header_are_read_with_a_warning():
    parts = table("Part,Config,FIT", "A,2oo3,3", "B,1oo2,90")
    assert counts(parts) == [(2, 3), (1, 2)]
    assert warned(parts, "Config", "redundancy")


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Req'd,Installed", "2,3", (2, 3)),
        ("Duty,Standby", "2,1", (2, 3)),
        ("Qty,Installed spares", "2,1", (2, 3)),
        ("Qty,Spares", "2,1", (2, 2)),
        ("Qty,Redundancy", "2,Duty/Standby", (1, 2)),
    ],
)
def test_running_units_and_their_spares(headers, cells, expected):
    parts = table(f"Part,FIT,{headers}", f"A,1,{cells}", kind="evaluation")
    assert counts(parts) == [expected]


def test_a_line_of_more_parts_than_a_group_holds_is_one_unit():
    parts = table("Part,Qty,FIT,Cost", "Joint,25000,0.01,2")
    assert (counts(parts), rates(parts)) == ([(1, None)], [250])
    assert parts.subsystems[0]["resources"] == {"cost": 50000}


def test_a_list_with_nothing_fitted_is_refused():
    assert "quantity of 0" in refusal("Part,Qty,FIT", "A,0,1")


def test_a_lines_total_cost_is_shared_among_its_units():
    parts = table("Part,Qty,FIT,Total cost", "A,4,3,100", "B,1,90,7")
    assert [one["resources"]["total cost"] for one in parts.subsystems] == [25, 7]


def test_a_total_that_ignores_the_counts_shows_that_the_rates_are_the_lines():
    parts = table("Part,Qty,FIT", "A,2,3", "B,4,4", "Total,,7")
    assert rates(parts) == [1.5, 1]
    assert warned(parts, "without the counts")
    parts = table("Part,Qty,Unit FIT", "A,2,3", "B,4,4", "Total,,7")
    assert rates(parts) == [3, 4]
    assert warned(parts, "without the counts", "Total failure rate")
