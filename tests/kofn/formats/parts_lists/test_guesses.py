"""No default or guess flatters; each is marked; and the remedies that are offered work."""

import re

import pytest

from kofn.formats.notices import Notice, Remedy
from kofn.formats.parts_lists.options import ReadOptions
from tests.kofn.formats.parts_lists.reading import (
    counts,
    following,
    rates,
    refusal,
    refused,
    table,
    warned,
)

SAFETY = {"kind": "safety_function"}
AS_IT_STANDS = {"kind": "evaluation"}


@pytest.mark.parametrize(
    ("headers", "filled", "blank", "options"),
    [
        ("FIT,Qty", "1,4", "1,", AS_IT_STANDS),
        ("FIT,Units,Required", "1,3,2", "1,3,", AS_IT_STANDS),
        ("FIT,Units,Common cause", "1,2,5%", "1,2,", AS_IT_STANDS),
        ("FIT,Common cause", "1,5%", "1,", {}),
        ("FIT,Redundancy,Failure to start", "1,Cold (2x),2%", "1,Cold (2x),", AS_IT_STANDS),
        ("FIT,MTTR (h),MLDT (h)", "1,2,24", "1,2,", AS_IT_STANDS),
        ("Base FIT,πE", "1,4", "1,", AS_IT_STANDS),
        ("FIT,Purchase (€)", "1,40", "1,", {}),
        ("FIT,Power", "1,40", "1,", {"uses": "power".__eq__}),
        ("λDU (FIT),Test interval", "9,4 years", "9,", SAFETY),
        ("λDU (FIT),Test interval", "9,4 years", "9,n/a", SAFETY),
        ("λDU (FIT),Votes", "9,1oo1", "9,", SAFETY),
        ("λDU (FIT),Votes,β", "9,1oo2,5%", "9,1oo2,", SAFETY),
        ("λDU (FIT),λDD (FIT)", "9,70", "9,", SAFETY),
        ("λDU (FIT),Overhaul (years),PTC", "9,10,90%", "9,10,", SAFETY),
    ],
)
def test_a_blank_that_could_flatter_is_refused_until_it_is_filled(headers, filled, blank, options):
    lines = f"Part,{headers}", f"A,{filled}"
    (notice,) = refused(*lines, f"B,{blank}", **options)
    assert notice.rows == [3]
    assert "could flatter" in notice.text
    fill = [f"column {notice.column}={filled.rpartition(',')[2]}"]
    assert notice.remedies[0].option == "fill"
    as_filled = table(*lines, f"B,{blank}", fill=fill, **options)
    assert as_filled.subsystems == table(*lines, f"B,{filled}", **options).subsystems


@pytest.mark.parametrize(
    ("headers", "filled", "blank", "used", "options"),
    [
        ("FIT,Redundancy", "1,N+1", "1,", "no spares", AS_IT_STANDS),
        ("FIT,Duty cycle", "1,50%", "1,", "100%", AS_IT_STANDS),
        ("FIT,Qty", "1,4", "1,n/a", "so 1 was", AS_IT_STANDS),
        ("FIT,Units,Common cause", "1,2,5%", "1,1,", "so 0 was", AS_IT_STANDS),
        ("FIT,Max units", "1,4", "1,", "the default", {}),
        ("FIT,Power", "1,40", "1,", "so 0 was", {}),
        ("λDU (FIT),Votes,β", "9,1oo2,5%", "9,1oo1,", "so 0 was", SAFETY),
    ],
)
def test_any_other_blank_is_named_with_the_value_used(headers, filled, blank, used, options):
    assert warned(table(f"Part,{headers}", f"A,{filled}", f"B,{blank}", **options), "row 3", used)


@pytest.mark.parametrize(
    ("lines", "when", "fits"),
    [
        (("Part,Failure rate", "A,35", "B,420"), "FIT", [35, 420]),
        (("Part,λ", "A,0.5", "B,2"), "FPMH", [500, 2000]),
        (("Part,Failure rate (1/h)", "A,35", "B,420"), "FIT", [35, 420]),
        (("Part,FIT", "A,3.5e-8", "B,4.2e-7"), "1/h", [35, 420]),
        (("Part,λ (×10⁻⁶/h)", "A,3.5e-6", "B,2e-5"), "1/h", [3500, 20000]),
        (("Part,MTBF", "A,0.5", "B,2"), "years", [1e9 / 4380, 1e9 / 17520]),
        (("Part,MTBF,MTTR (h)", "A,5,8", "B,2,24"), "years", [1e9 / 43800, 1e9 / 17520]),
    ],
)
def test_the_absurd_is_refused_with_the_units_that_mend_it(lines, when, fits):
    (notice,) = refused(*lines)
    (remedy,) = (one for one in notice.remedies if one.when.endswith(when))
    assert rates(table(*lines, **following(remedy))) == fits


def test_no_default_stands_in_for_a_vote_or_an_interval_under_another_header():
    lines = "Part,λDU (FIT),Config,Tested every (months)", "A,9,1oo2,48"
    (notice,) = refused(*lines, **SAFETY)
    (group,) = table(*lines, **following(notice.remedies[0], **SAFETY)).subsystems
    assert (group["votes"], group["test_intervals"]) == (["1oo2"], [35040])


def test_a_list_in_which_nothing_fails_is_refused():
    assert "no part ever fails" in refusal("Part,FIT", "A,0", "B,0")


@pytest.mark.parametrize(
    ("lines", "fits"),
    [
        (("Part,Vendor MTBF (years),Field MTBF (h)", "A,10,2000"), [[1e9 / 87600], [5e5]]),
        (("Part,Qty,Each FIT,Total FIT", "A,5,40,300", "B,2,9,30"), [[40, 9], [60, 15]]),
        (("Part,Base FIT,πE,MTBF (h),FPMH", "A,10,4,1e6,5"), [[1000], [5000]]),
        (("Part,Vendor FIT,Field failure rate", "A,40,0.03"), [[40]]),
        (("Part;MTBF (years)", "A;1.250"), [[1e9 / 10950], [1e9 / 10950000]]),
        (("Part,FIT", "A,1", "B,2", "", "Part,MTBF (h)", "C,1000"), [[1, 2]]),
        (("Part,FIT,,Part,FIT", "A,1,,C,3", "B,2,,D,4"), [[1, 2]]),
        (("Part,FIT", "A,1", "B,TBD"), [[1]]),
        (("Part,FIT", "A,10", "B,25", "System,900"), [[10, 25], [10, 25, 900]]),
        (("Part,Life (years)", "A,10"), [[1e9 / 87600]]),
        (("Part,Life", "A,10"), []),
        (("Part,Qty,FIT", "A,some,1", "B,2,2"), []),
    ],
)
def test_each_remedy_of_a_refusal_gives_the_figures_that_it_promises(lines, fits):
    offered = [remedy for notice in refused(*lines) for remedy in notice.remedies if remedy.value]
    assert [rates(table(*lines, **following(remedy))) for remedy in offered] == fits


@pytest.mark.parametrize(
    ("header", "cell", "remedy"),
    [
        ("Breakdowns (1/year)", "3", "Failure rate (1/year)"),
        ("B10 life (h)", "9000", "MTBF (h)"),
        ("Time to restore (days)", "2", "MTTR (days)"),
        ("Fix", "2.5", None),
        ("K factor", "2.5", "Rate factor"),
        ("Repair", "2.5", "MTTR (UNIT)"),
        ("Spindle count", "3", "Quantity"),
        ("Proof test interval", "1 year", "safety_function"),
        ("Inspection (months)", "6", "safety_function"),
    ],
)
def test_an_unknown_column_is_said_to_be_unused(header, cell, remedy):
    parts = table(f"Part,Qty,FIT,{header}", f"A,1,5,{cell}")
    notice = next(one for one in parts.notices if one.column == "D")
    assert parts.columns[3].certainty == "unknown"
    assert re.search("unused|left out", notice.text)
    assert [(one.written or one.value).split("=")[-1] for one in notice.remedies] == [remedy][
        : bool(remedy)
    ]


GUESSES = [
    ("Thing,Vendor MTBF (years),Cost", "A,5,3", "B,7,4"),
    ("Part,λ,r", "A,0.01,30", "B,0.02,4"),
    ("Rates in FIT", "Part,Machine count,λ", "A,3,20", "B,2,40"),
    ("Part,Qty,FIT,Total cost", "A,2,3,10", "B,4,4,8", "Total,,7,18"),
    ("Part,Vote,PFD", "A,1oo2,0.001", "B,2oo3,0.002"),
    ("Part,Config,FIT,Duty,Running cost", "A,1oo2,5,50,2", "B,2oo3,9,100,3"),
    ("Part,k,n,AFR,πE", "A,2,3,0.1,2", "B,1,2,0.2,4"),
    ("Part,FIT,K,Line FIT", "A,3,4,12", "B,5,2,10"),
    ("Part,FIT,Mode,w", "A,4,Open,.75", "A,4,Drift,.25", "B,16,Stuck,1"),
    ("Subsystem,Part,FIT", "A,X,1", "A,Y,2"),
    ("Part,MTBF (h)", "A,3000", "B,6000", "C,5000", "Robot,1429"),
    ("Part;MTBF (h);MTTR (h)", "A;12.500;2,5"),
    ("Part,Weibull β,η (h)", "A,2,1000"),
]


@pytest.mark.parametrize("lines", GUESSES, ids=lambda lines: lines[0])
def test_strict_refuses_each_guess_and_names_what_confirms_it(lines):
    confirming = [notice.remedies[0] for notice in refused(*lines, strict=True)]
    settled = table(*lines, **following(*confirming, strict=True))
    assert settled.subsystems == table(*lines).subsystems
    assert "guessed" not in {column.certainty for column in settled.columns}


def test_known_headers_are_exact():
    header = "Part,Part No,Anzahl,Failure rate (FIT),MDT (h),Price (€),Power (W),Notes,Colour,Rank"
    parts = table(header, "A,7,2,5,3,9,20,none,red,8", strict=True)
    assert [one.certainty for one in parts.columns] == ["exact"] * 8 + ["unknown"] * 2
    assert parts.subsystems[0]["resources"]["rank"] == 8


@pytest.mark.parametrize("lines", GUESSES, ids=lambda lines: lines[0])
def test_the_text_of_a_notice_names_no_option(lines):
    options = "|".join(name for name in ReadOptions.__dataclass_fields__ if "_" in name)
    for notice in (*table(*lines).notices, *refused(*lines, strict=True)):
        assert not re.search(f"option|parameter|argument|--|{options}", notice.text)


def test_a_notice_says_which_values_it_describes():
    parts = table("Part,MTBF (years),Redundancy", "A,~2,N+1", "B,3,", kind="evaluation")
    described = [(one.field, one.subsystems) for one in parts.notices]
    assert described == [("mtbf", ["A"]), ("mtbf", None), ("redundancy", ["B"])]


def test_each_place_has_its_own_words():
    notice = Notice("Row 4 is odd.", [Remedy("skip_rows", "4", "if it is a total")])
    assert [notice.worded(place) for place in ("command", "api", "library")] == [
        "Row 4 is odd; if it is a total, give the option --skip-rows 4.",
        "Row 4 is odd; if it is a total, give the parameter skip_rows=4.",
        'Row 4 is odd; if it is a total, give the argument skip_rows="4".',
    ]


@pytest.mark.parametrize(
    ("headers", "cells", "required", "installed"),
    [
        ("Qty", "3", 3, 3),
        ("Installed,Required", "3,2", 2, 3),
        ("Qty,Required", "1,2", 2, None),
        ("Duty,Standby", "2,1", 2, 3),
        ("Duty,Standby", "2,0", 2, 2),
        ("Required", "2", 2, None),
        ("Qty,Redundancy", "2,N+1", 2, None),
    ],
)
def test_the_units_fitted_today_are_kept_beside_a_free_design(headers, cells, required, installed):
    lines = f"Part,FIT,{headers}", f"A,5,{cells}"
    (part,) = table(*lines).subsystems
    assert (part["required"], part.get("installed")) == (required, installed)
    if installed:
        (part,) = table(*lines, kind="evaluation").subsystems
        assert (part["units"], part.get("installed")) == (installed, None)


def test_the_choice_that_is_fitted_today():
    lines = "Subsystem,Choice,Required,Installed,FIT", "Pump,Old,1,2,90", "Pump,New,1,0,20"
    (pump,) = table(*lines).subsystems
    assert (len(pump["choices"]), pump["installed"]) == (2, {"Old": 2, "New": 0})
    assert counts(table(*lines, kind="evaluation")) == [(1, 2)]
