"""Failure and repair data in the forms that engineers write them."""

import pytest

from tests.kofn.formats.parts_lists.reading import names, rates, read, refusal, table, warned


@pytest.mark.parametrize(
    ("headers", "cells", "fit"),
    [
        ("Probability of failure per hour", "1e-6", 1000),
        ("Probability of failure per year", "0.00876", 1000),
        ("MTBF (h)", "10^5", 10000),
        ("MTBF in thousands of hours", "100", 10000),
        ("Failure rate (1/h)", "2x10-6", 2000),
        ("λSD (FIT),λSU (FIT),λDD (FIT),λDU (FIT)", "1,2,3,4", 10),
        ("FIT,Duty (h/day)", "24,6", 6),
        ("FIT,MTBF (h)", "333,3000000", 1000 / 3),
    ],
)
def test_forms_of_a_rate(headers, cells, fit):
    assert rates(table(f"Part,{headers}", f"A,{cells}")) == [fit]


@pytest.mark.parametrize(
    ("headers", "cells", "hours"),
    [("MTTR (h),MLDT (h)", "2,10", 12), ("r (h)", "2", 2), ("MTTR", "4:30", 4.5)],
)
def test_forms_of_a_repair_time(headers, cells, hours):
    assert table(f"Part,FIT,{headers}", f"A,1,{cells}").subsystems[0]["mttr"] == hours


@pytest.mark.parametrize(
    "lines",
    [
        ("Part,β,η (h)", "A,2,1000"),
        ("Part,Weibull shape,Weibull scale (h),MTTF (h)", "A,2,1000,886"),
    ],
)
def test_a_weibull_life_keeps_its_wear(lines):
    life = {"distribution": "weibull", "shape": 2, "scale": 1000}
    assert table(*lines).subsystems == [{"name": "A", "lifetime": life}]


@pytest.mark.parametrize("repeated", ["4", ""])
def test_the_modes_rates_are_read_beside_their_sum(repeated):
    rows = "A,Open,3,4", f"A,Short,1,{repeated}", "B,Open,2,4", f"B,Short,2,{repeated}"
    assert rates(table("Part,Failure mode,Mode FIT,Part FIT", *rows)) == [4, 4]


def test_a_bad_cell_in_a_second_measure_blocks_nothing():
    assert rates(table("Part,FIT,MTBF (h)", "A,1000,TBD", "B,2000,500000")) == [1000, 2000]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (("Part,MTBF (lakh hours)", "A,3"), "MTBF (UNIT)"),
        (("Part,λ (FIT),λS (FIT),λDU (FIT)", "A,3,2000,1000"), "far more than its whole"),
        (("Part,MTBF (h),Cost", "A,50,000", "B,60,000"), "cut at its comma"),
        (("| Part | FIT |", "|---|---|", "| A | 5<br>500 |"), "not a number"),
        (("Part,FIT,Duty", "A,10,50", "B,10,0.5"), "may be a fraction"),
        (("Part,Qty,FIT,πQ,Total FIT", "A,2,10,3,70", "B,1,5,2,10"), "compete"),
        (("Part,FIT,Cost,Currency", "A,1,5,EUR", "B,2,6,USD"), "convert it"),
    ],
)
def test_what_could_be_far_off_is_refused(lines, words):
    assert words in refusal(*lines)


def test_what_may_be_thousands_draws_a_warning():
    assert warned(table("Part,MTBF (h)", "A,50.000", "B,60.000"), "decimal_mark")


def test_a_column_of_currencies_gives_the_unit():
    assert table("Part,FIT,Cost,Currency", "A,1,5,EUR").resource_units == {"cost": "EUR"}


def test_big5():
    parts = read("零件,失效率(FIT)\n電源供應器,100\n風扇,200\n".encode("big5"))
    assert names(parts) == ["電源供應器", "風扇"]
