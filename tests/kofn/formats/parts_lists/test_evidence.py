"""A table's own totals, second measures, formulas and captions decide how it is read."""

import math

import pytest
from pytest import approx

from tests.kofn.formats.parts_lists.reading import (
    counts,
    names,
    rates,
    refusal,
    solved,
    table,
    warned,
)

VOTED = "Transmitters,2oo3,2e-4", "Logic,1oo1,5e-5", "Valves,1oo2,3e-3"
IN_SERIES = 1 - (1 - 2e-4) * (1 - 5e-5) * (1 - 3e-3)
AFTER_VOTES = 1 - (1 - 3 * 2e-4**2 + 2 * 2e-4**3) * (1 - 5e-5) * (1 - 3e-3**2)


@pytest.mark.parametrize(
    ("headers", "total", "unreliability"),
    [
        *((f"Voting,{one}", "", IN_SERIES) for one in ("PFD", "PFDavg", "PFD_avg", "PFD (avg)")),
        ("Redundancy,Average probability of failure on demand", "", IN_SERIES),
        ("MooN,Failure probability", "SIF total,,3.25e-3", IN_SERIES),
        ("MooN,Failure probability", "Loop,,3.25e-3", IN_SERIES),
        ("MooN,Failure probability", "", AFTER_VOTES),
        ("MooN,Channel PFD", "", AFTER_VOTES),
        ("MooN,PFD", "Total,,5.9e-5", AFTER_VOTES),
    ],
)
def test_a_vote_is_applied_once(headers, total, unreliability):
    assert solved(f"Subsystem,{headers}", *VOTED, total).unreliability == approx(unreliability)


def test_a_total_shows_that_an_availability_is_that_of_the_group():
    lines = (
        "Stage,Required,Installed,Availability",
        "A,1,2,0.999",
        "B,2,3,0.99",
        "Plant total,,,0.98901",
    )
    assert solved(*lines).availability == approx(0.999 * 0.99)


def test_the_subsystems_pfd_is_read_beside_the_channels():
    lines = "Subsystem,Vote,Channel PFD,Subsystem PFD", "A,1oo2,1e-2,6e-4"
    assert solved(*lines).unreliability == approx(6e-4)


def test_a_pfh_is_the_rate_of_the_voted_subsystem():
    parts = table("Subsystem,Architecture,PFH", "Curtain,1oo2,2e-8", "Relay,1oo1,3e-9")
    assert (rates(parts), counts(parts)) == ([20, 3], [(None, None)] * 2)


def test_a_total_that_differs_is_named_with_both_figures():
    lines = "Part,Qty,FIT", "A,2,30", "B,1,45"
    assert not warned(table(*lines, "Total,,105"), "but the parts")
    assert warned(table(*lines, "Total,,130"), "'130'", "1.05e-07")
    for stated in ("1050", "12"):
        assert "1.05e-07" in refusal(*lines, f"Total,,{stated}")
    assert rates(table(*lines, "Total,,1050", skip_rows="4")) == [30, 45]


@pytest.mark.parametrize(
    "lines",
    [
        ("Part,MTBF (h)", "A,3000", "B,7000", "Total,10000"),
        ("Part,FIT", "A,30", "B,70", "Total,100", "System MTBF (h),10000000"),
        ("Part,FIT", "A,30", "B,70", "Total,100", "Total (FPMH),0.1"),
        ("Part,MTBF (h),Redundancy", "A,3000,N+1", "B,7000,N+1", "Overall system,250000"),
        ("Part,FIT,Duty cycle", "A,30,10%", "B,70,10%", "Total,10,"),
        ("Part,Reliability", "A,0.999", "B,0.998", "Total,1.00"),
    ],
)
def test_a_total_of_another_kind_contradicts_nothing(lines):
    assert names(table(*lines)) == ["A", "B"]


@pytest.mark.parametrize(
    "lines",
    [
        ("Part,Note,FIT", "A,,1.125", "B,,2.25", "C,,3.375", "D,x,5", "D,y,7"),
        ("Part,FIT", "A,10", "B,20", "C,30", "Fuse,60"),
        ("Part,FIT", "A,10", "B,20", "C,31", "Cooling system,60", "D,9"),
        ("Part,Part No,FIT", "A,P1,12", "B,P2,25", "C,P3,40", "Fuse,P4,77"),
        ("Part,FIT", "A,12", "B,25", "C,40", "Control system,77", "Total,154"),
        ("Part,FIT", "Total station,12", "Summing amplifier,25", "Flow totalizer,41"),
    ],
)
def test_a_part_is_not_taken_for_a_total(lines):
    parts = table(*lines, kind="evaluation").subsystems
    assert len(parts) == sum(not line.startswith("Total,") for line in lines) - 1


@pytest.mark.parametrize(
    "last",
    [
        "Total,—,—,103",
        ",Total,,103",
        "—,Line,—,103",
        "Summe,,,103",
        "All cells,,-,103",
        "Total,Cells,148.3,103",
        ",Cell average,,34",
    ],
)
def test_a_closing_row_is_a_total_by_its_label_or_its_sums(last):
    lines = (
        "Tag,Equipment,MTBF (h),Power (kW)",
        "C1,Press,420,55",
        "C2,Welder,310,30",
        "C3,Booth,880,18",
    )
    assert names(table(*lines, last)) == ["Press", "Welder", "Booth"]
    assert "how this part fails" in refusal(*lines, "C4,Oven,,40")


@pytest.mark.parametrize(
    ("headers", "rows", "mtbfs"),
    [
        ("MTBF (years),MTBF (h)", ("1.4,12000", "5.1,45000"), [12000, 45000]),
        ("MTBF (h),MTBF (years)", ("12000,1", "45000,5"), [12000, 45000]),
        ("MTBF (h),MTBF (days)", ("1234,51", "4321,180"), [1234, 4321]),
        ("MTBF (h),FPMH", ("12000,83.3", "45000,22.2"), [12000, 45000]),
        ("MTBF (h),Failure rate (1/year)", ("12000,0.73", "450000,0.02"), [12000, 450000]),
        ("MTBF (h),Failure rate (1/h)", ("12000,0.0001", "45000,0.0000"), [12000, 45000]),
        ("MTBF (h),FIT", ("21300000,47", "7690000,130"), [1e9 / 47, 1e9 / 130]),
        ("MTBF (h),FIT", ("21276596,47", "7692308,130"), [1e9 / 47, 1e9 / 130]),
        ("Failure rate,MTBF (h)", ("0.5,17520", "0.25,35040"), [17520, 35040]),
    ],
)
def test_a_rounded_copy_gives_way(headers, rows, mtbfs):
    parts = table(f"Part,{headers}", f"A,{rows[0]}", f"B,{rows[1]}")
    assert rates(parts) == [1e9 / mtbf for mtbf in mtbfs]


def test_a_rounded_copy_of_a_chance_or_a_repair_time_gives_way():
    parts = table("Part,Reliability,Failure probability", "A,0.98765,0.01", "B,0.99912,0.00")
    assert [one["reliability"] for one in parts.subsystems] == [0.98765, 0.99912]
    parts = table("Part,FIT,MTTR (days),MTTR (h)", "A,1,0.2,5", "B,2,1.3,30")
    assert [one["mttr"] for one in parts.subsystems] == [5, 30]


@pytest.mark.parametrize(
    "lines",
    [
        ("Part,Unit MTBF (h),Qty,FIT", "A,250000,2,8", "B,40000,1,25"),
        ("Part,Unit MTBF (h),FIT", "A,250000,4000000", "B,40000,25000000"),
        ("Part,MTBF (h),Field MTBF (h)", "A,250000,20000", "B,40000,9000"),
        ("Part,MTBF (h),MTTR (h),FOR", "A,990,10,0.1", "B,490,10,0.02"),
    ],
)
def test_measures_that_differ_widely_are_refused(lines):
    assert "compete" in refusal(*lines)


def test_measures_that_differ_a_little_are_named_with_both_figures():
    parts = table("Part,FIT,Quoted MTBF (h)", "A,1000,800000", "B,2000,500000")
    assert rates(parts) == [1000, 2000]
    assert warned(parts, "1e+06 and 800000")
    truncated = table("Part,MTBF (h),MTTR (h),Availability", "A,960,12,98.7%")
    assert warned(truncated, "0.987654 and 0.987")


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("MTBF band", ("< 1", "1 - 2")),
        ("MTBF category (years)", ("0-1", "1-2")),
        ("MTBF (approx. years)", ("<1", "1-2")),
        ("Target MTBF (years)", ("5", "5")),
        ("MTBF lower 90% (years)", ("0.3", "0.7")),
    ],
)
def test_a_band_a_bound_or_an_aim_does_not_compete(headers, cells):
    parts = table(f"Part,Field MTBF (years),{headers}", f"A,0.8,{cells[0]}", f"B,1.6,{cells[1]}")
    assert [one["mtbf"] for one in parts.subsystems] == [7008, 14016]


@pytest.mark.parametrize(
    ("headers", "rows"),
    [
        ("λb (FPMH),πE,λp = Qty × λb × πE", ("3,4,24", "0.5,2,6")),
        ("λb,πE,λp (FPMH)", ("3,4,12", "0.5,2,1")),
        ("Base FIT,Quality factor,Env factor", ("3000,2,2", "500,1,2")),
        ("Generic rate (FIT),πQ,Total FIT", ("3000,4,24000", "500,2,6000")),
        ("FIT,K,Line FIT", ("3000,4,24000", "500,2,6000")),
        ("λb (FPMH),πT,λp", ("3,2.5,12", "0.5,1.5,1")),
        ("λp (FPMH),πE", ("12,4", "1,2")),
        ("Failure rate (FPMH) = 10^6 / MTBF,Note", ("12,x", "1,y")),
        ("λ = n × λi (FPMH),Note", ("24,x", "6,y")),
        ("Unit FIT,Total FIT", ("12000 ea,24000", "1000/unit,6000")),
    ],
)
def test_the_rate_of_one_unit_with_its_factors(headers, rows):
    assert rates(table(f"Part,Qty,{headers}", f"A,2,{rows[0]}", f"B,6,{rows[1]}")) == [12000, 1000]


@pytest.mark.parametrize(
    ("above", "header", "below", "fit"),
    [
        ("**Table 2: Failure rates (per 10⁶ hours)**", "Failure rate", "", 800),
        ("## Predicted rates in FIT", "λ", "", 0.8),
        ("All values are in failures per million hours.", "λ", "", 800),
        ("表1 失效率（单位：10⁻⁶/h）", "失效率", "", 800),
        ("MTBF (thousands of hours)", "MTBF", "", 1.25e6),
        ("Annual failure rates", "Lambda", "", 0.8e9 / 8760),
        ("", "λ", "Note: λ is given in FPMH.", 800),
        ("MTBF in years, MTTR in hours", "MTBF", "", 1e9 / 7008),
        ("MTTR (h) and MTBF (years)", "MTBF", "", 1e9 / 7008),
        ("All figures in million hours", "MTTF", "", 1250),
        ("Mission time: 10 years. The parts fit a rack.", "Failure rate", "", 0.8e9),
        ("The software adds 0.5 failures per year.", "λ", "The target is 100 FIT.", 0.8e9),
        ("Each part is inspected once per year.", "λ", "", 0.8e9),
        ("Rates in FIT", "Failure rate (1/year)", "", 0.8e9 / 8760),
    ],
)
@pytest.mark.parametrize("form", ["| Part | {} |\n|---|---|\n| A | 0.8 |", "Part;{}\nA;0.8"])
def test_a_unit_in_the_caption(above, header, below, fit, form):
    assert rates(table(above, "", form.format(header), "", below)) == [fit]


def test_a_caption_is_that_of_its_own_table():
    parts = "| Part | λ |\n|---|---|\n| A | 0.008 |"
    other = "| Area | Load |\n|---|---|\n| N | 3 |"
    assert rates(table(parts, "", "Rates in FIT:", "", other)) == [8e6]
    assert rates(table("Rates in FIT:", "", other, "", parts)) == [8e6]


@pytest.mark.parametrize(
    ("header", "cell", "fit"),
    [
        *(
            (one, "0.00003", 30000)
            for one in ("故障率（每小时）", "故障率(次/小时)", "故障率(毎時)")
        ),
        *((one, "0.00003", 30000) for one in ("Ausfallrate (pro Stunde)", "고장률(시간당)")),
        ("Интенсивность отказов (в час)", "0.00003", 30000),
        *((one, "30", 30000) for one in ("失效率（每百万小时）", "失效率(10⁻⁶/小时)")),
        *((one, "0.876", 1e5) for one in ("故障率（次/年）", "Taux de panne (par an)")),
        *(("MTBF", one, 125000) for one in ("8-15K hrs", "8k–15k h", "8000-15k", "8 to 15K")),
        ("MTBF (h)", "10⁵ – 10⁶", 10000),
        ("MTBF", "0.8-1.5 million hours", 1250),
        ("Failure rate (1/h)", "2-5e-6", 5000),
    ],
)
def test_other_ways_to_write_a_rate(header, cell, fit):
    assert rates(table(f"Part\t{header}", f"A\t{cell}")) == [fit]


@pytest.mark.parametrize("headers", ["Share,Critical FIT", "DC (%),Residual FIT", "K,λ_SPF"])
def test_a_share_of_the_failures_is_no_factor(headers):
    assert rates(table(f"Part,FIT,{headers}", "A,40,0.5,20", "B,90,0.1,9")) == [40, 90]


def test_a_whole_rate_is_read_beside_its_portions():
    lines = "Part,λcrit (FIT),λS (FIT),λDU (FIT),λDU70% (FIT)", "A,3100,1200,400,470"
    assert rates(table(*lines)) == [3100]
    assert table(*lines, kind="safety_function").subsystems[0]["dangerous_undetected"] == 4e-7
    assert rates(table("Part,λS (FIT),λDU (FIT),λDU 70% (FIT)", "A,1200,400,470")) == [1600]


@pytest.mark.parametrize("header", ["r", "r (h)", "R", "r_hours", "Repair (h)", "Outage time (h)"])
def test_a_repair_time_beside_a_yearly_rate(header):
    result = solved(f"Part,λ (f/yr),{header}", "Cable,0.04,30", "Breaker,0.006,4")
    assert result.availability == approx(1 / (1 + 0.04 * 30 / 8760) / (1 + 0.006 * 4 / 8760))


def test_a_resistance_is_no_repair_time():
    (line,) = table("Line,λ (f/yr),R,X", "L1,0.04,2.5,8").subsystems
    assert "mttr" not in line


@pytest.mark.parametrize(
    "lines",
    [
        ("Unit,FOR,MTTF (h),MTTR (h)", "A,0.05,950,50", "B,0,0,0"),
        ("Unit,Availability,MTBF (h),MTTR (h)", "A,95%,950,50", "B,100%,0,0"),
        ("Unit,Failure rate (1/h),MTTR (h)", f"A,{1 / 950},50", "B,0,0"),
        ("Unit,β,η (h),γ (h),MTBF (h),MTTR (h)", "A,2,900,152.4,950,50"),
        ("Unit,MTBF (h),MTTR (h),Distribution,Weibull beta", "A,950,50,Weibull,1.8"),
        ("Unit,MTBF (h),MTTR (h),Distribution,Shape", "A,950,50,Exponential,1"),
        ("Unit,MTBF (h),MTTR (h),Shape", "A,950,50,2"),
    ],
)
def test_the_mean_life_and_repair_give_the_availability(lines):
    assert solved(*lines).availability == approx(0.95)


def test_a_shape_beside_a_mean_life_keeps_its_wear():
    (part,) = table("Part,MTBF (h),Weibull shape", "A,1000,2").subsystems
    assert part["lifetime"]["scale"] == approx(2000 / math.sqrt(math.pi))
