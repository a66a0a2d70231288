"""Lists that are more than one header above one run of parts."""

import pytest

from tests.kofn.formats.parts_lists.reading import counts, names, rates, refusal, table, warned


def test_an_assemblys_count_multiplies_its_parts():
    parts = table("WBS,Part,Qty,FIT", "1,PSU,2,", "1.1,A,2,10", "1.2,B,1,10", "2,Fan,1,7")
    assert names(parts) == ["A", "B", "Fan"]
    assert counts(parts) == [(4, None), (2, None), (1, None)]


@pytest.mark.parametrize(
    "rows",
    [
        ("Power,33", "  A,11", "  B,22", "C,5", "D,8"),
        ("Power,33", "A,11", "B,22", "Control,12", "C,5", "D,7"),
        ("A,11", "B,22", "Power,33", "C,5", "D,7", "Control,12", "Robot,45"),
        ("Robot,45", "Power,33", "A,11", "B,22", "Control,12", "C,5", "D,7"),
    ],
)
def test_the_totals_of_sections_are_left_out(rows):
    assert names(table("Part,FIT", *rows)) == ["A", "B", "C", "D"]


@pytest.mark.parametrize(
    "lines",
    [
        ("Part,MTBF (h)", "A,30000", "B,30000", "C,30000", "D,10000"),
        ("Part,FIT", "A,10", "B,20", "C,20", "D,50"),
    ],
)
def test_round_figures_that_add_up_by_chance_stay_with_a_warning(lines):
    parts = table(*lines)
    assert names(parts) == ["A", "B", "C", "D"]
    assert warned(parts, "skip_rows=5")


def test_a_markdown_table_goes_on_past_gaps_and_comments():
    lines = "| Part | FIT |", "|---|---|", "| A | 1 |", "", "| B | 2 |", "<!-- x -->", "| C | 9 |"
    assert names(table(*lines)) == ["A", "B", "C"]


def test_a_second_table_is_never_read_under_the_first_header():
    assert "skip_rows=5-6" in refusal("Part,FIT", "A,1", "B,2", "", "Part,MTBF (h)", "C,1000")
    assert "skip_columns=D,E" in refusal("Part,FIT,,Part,FIT", "A,1,,C,3", "B,2,,D,4")


def test_a_header_of_two_rows_is_joined():
    parts = table("Part,Qty,FIT,", ",,Each,Total", "A,4,3,12", "B,1,9,9")
    assert rates(parts) == [3, 9]
    assert warned(parts, "Rows 1 and 2", "one header")


def test_a_list_without_a_header_is_read_once_its_failure_data_are_named():
    lines = "Pump,0.9", "Valve,0.8"
    assert "parameter column" in refusal(*lines)
    assert names(table(*lines, column=["B=Reliability"])) == ["Pump", "Valve"]
