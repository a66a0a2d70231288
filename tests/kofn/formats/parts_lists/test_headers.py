"""Columns that go by other names, or by none, and columns that compete."""

import pytest

from kofn.formats.parts_lists.result import InvalidPartsList
from tests.kofn.formats.parts_lists.reading import names, rates, read, refusal, table, warned


@pytest.mark.parametrize(
    ("header", "cell", "fit"),
    [
        *((one, "20", 20) for one in ("Unit_FIT", "baseFIT", "FIT @ 55°C", "λ total (FIT)")),
        *((one, "20", 20) for one in ("Ausfallrate [FIT]", "lambda_fit", "失效率(FIT)")),
        *((one, "2", 2000) for one in ("λp (FPMH)", "Failures per million hours", "λ (f/10^6 h)")),
        *((one, "0.876", 1e5) for one in ("MeanAnnualFailureRate", "AFR", "failure_rate_per_year")),
        *((one, "0.876", 1e5) for one in ("Failures/yr", "λ (occ/year)", "FailureRate_yr")),
        *((one, "87.6", 1e5) for one in ("AFR (%)", "Annualized failure rate %", "AFR_pct")),
        ("AFR", "87.6%", 1e5),
        ("Failure rate [per unit, per year]", "0.876", 1e5),
        *((one, "5000", 2e5) for one in ("Vendor MTBF (h)", "MTTF Hr", "MTBF (hours, predicted)")),
        *((one, "5000", 2e5) for one in ("MTBF (MIL-HDBK-217F)", "MTBF (horas)", "MTBF min")),
        ("Predicted_MTBF_Years", "0.5", 1e9 / 4380),
        ("MTBF", "2 年", 1e9 / 17520),
        *(("MTBF", one, 2e4) for one in ("~50k h", ">50,000 (typical)", "50000-80000", "50000*")),
        ("FIT", "10 to 20", 20),
    ],
)
def test_a_measure_is_found_among_other_words(header, cell, fit):
    assert rates(table(f"Part\t{header}", f"Pump\t{cell}")) == [fit]


@pytest.mark.parametrize(
    "header",
    ["Failure rate (f/yr/km)", "Failures per km per year", "Field MTBF (cycles)", "MTBF (godziny)",
     "Base failure rate x10^-6", "Vendor MTBF k", "Failure rate per demand", "MTBF (h x 1000)"],
)  # fmt: skip
def test_a_unit_that_is_not_understood_is_never_taken_for_hours(header):
    assert "parameter column" in refusal(f"Part\t{header}", "Pump\t5")


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [("MDT", "8", 8), ("Mean down time (days)", "2", 48), ("Repair rate (1/h)", "0.25", 4)],
)
def test_repair_goes_by_other_names(header, cell, hours):
    assert table(f"Part,FIT,{header}", f"A,1,{cell}").subsystems[0]["mttr"] == hours


def test_a_forced_outage_rate_is_an_unavailability():
    assert table("Unit,FOR", "G1,0.02").subsystems == [{"name": "G1", "availability": 0.98}]
    assert "mtbf" in table("Unit,FOR,MTTF,MTTR", "G1,0.1,450,50").subsystems[0]


@pytest.mark.parametrize(
    ("header", "cell"), [("lambda", 0.01), ("MTBF", 90), ("Field failure rate", 0.01)]
)
def test_no_unit_means_hours_and_says_so(header, cell):
    assert warned(table(f"Part,{header}", f"A,{cell}"), repr(header), "no unit", "hour")


def test_a_column_may_hold_each_rows_unit():
    parts = table("Part,Failure rate,Unit,MTTR", "A,20,FIT,3", "B,0.876,1/year,4", "C,2,FPMH,5")
    assert rates(parts) == [20, 1e5, 2000]
    assert [one["mttr"] for one in parts.subsystems] == [3, 4, 5]
    (pump,) = table("Part,MTBF,MTBF unit,MTTR,MTTR unit", "A,2,years,3,days").subsystems
    assert (pump["mtbf"], pump["mttr"]) == (17520, 72)
    assert "row 3" in refusal("Part,Failure rate,Units", "A,20,FIT", "B,1,per demand")


@pytest.mark.parametrize(
    ("lines", "found"),
    [
        (("Equipment Name,Area,FIT", "Fan,North,1", "Pump,North,2"), ["Fan", "Pump"]),
        (("Tag,Organe,FIT", "P-1,Pompe,1", "V-1,Vanne,2"), ["Pompe", "Vanne"]),
        (("Kind,Tag,FIT", "Pump,P-1,1", "Pump,P-2,2"), ["P-1", "P-2"]),
        (("Comment,Zzz,FIT", "as built,Fan,1", "see drawing,Pump,2"), ["Fan", "Pump"]),
        (("Item,Was,FIT", "1,Fan,1", "2,Pump,2"), ["Fan", "Pump"]),
        (("Gen ID,MW,FIT", "7,50,1", "9,50,2"), ["7", "9"]),
        ((",FIT", "Fan,1", "Pump,2"), ["Fan", "Pump"]),
        (("MTBF study,rev B", "Thing,FIT", ",per 10^9 h", "Fan,1"), ["Fan"]),
    ],
)
def test_the_names_are_inferred_and_the_notes_say_from_where(lines, found):
    parts = table(*lines)
    assert names(parts) == found
    assert warned(parts, "was taken for the names")


def test_rows_with_no_name_at_all_go_by_their_numbers():
    parts = table("Size (MW),MTTF (h)", "12,2940", "20,450")
    assert names(parts) == ["Row 2", "Row 3"]
    assert warned(parts, "No column holds names")


def test_two_that_compete_are_refused_with_the_option_that_settles_it():
    lines = "Part,Vendor MTBF (years),Field MTBF (h)", "A,9,2000"
    assert '"Vendor MTBF (years)=MTBF (years)"' in refusal(*lines)
    assert '"Field MTBF (h)=MTBF (h)"' in refusal(*lines)
    assert rates(table(*lines, column=["Field MTBF (h)=MTBF (h)"])) == [5e5]
    assert rates(table(*lines, column=["B=MTBF"])) == [1e9 / 9 / 8760]
    assert rates(table(*lines, skip_columns="column B")) == [5e5]


def test_a_fields_own_name_outranks_a_longer_one():
    parts = table("Part,Vendor MTBF (h),MTBF (h)", "A,9000,2000")
    assert rates(parts) == [5e5]
    assert warned(parts, "'Vendor MTBF (h)'", "left out", "parameter column")


@pytest.mark.parametrize(
    "lines",
    [
        ("Part,Qty,Unit FIT,Total FIT", "A,5,40,200", "B,1,10,10"),
        ("Part,Qty,FIT,Each FIT", "A,5,200,40", "B,1,10,10"),
        ("Part,Qty,Failure rate (FIT),MTBF (h)", "A,5,40,5e6", "B,1,10,1e8"),
        ("Part,Qty,Failure rate (FIT),MTBF (h)", "A,5,200,2.5e7", "B,1,10,1e8"),
        ("Part,Qty,Total FIT", "A,5,200", "B,1,10"),
        ("Part,Qty,Total FIT,MTBF (h)", "A,5,200,5e6", "B,1,10,1e8"),
        ("Part,Qty,Failure rate,MTBF (h)", "A,5,40,2.5e7", "B,1,10,1e8"),
        ("Part,Qty,FIT,Failure rate (%)", "A,5,40,95", "B,1,10,5"),
        ("Part,Qty,FIT,Reliability", "A,5,40,0.9996", "B,1,10,0.9999"),
    ],
)
def test_the_units_rate_is_told_from_what_is_derived_from_it(lines):
    assert rates(table(*lines)) == [40, 10]


def test_a_line_total_that_is_wrong_in_one_row_is_not_taken_for_the_units():
    assert "compete" in refusal("Part,Qty,FIT,Each FIT", "A,5,200,40", "B,2,20,10", "C,2,9,3")


def test_a_duty_cycle_scales_the_rate_once():
    parts = table("Part,MTBF (h),Duty cycle,Used MTBF (h)", "A,4000,20%,20000", "B,10,100%,10")
    assert [one["mtbf"] for one in parts.subsystems] == [20000, 10]
    assert warned(parts, "duty cycle")
    assert rates(table("Part,FIT,Duty", "A,40,25", "B,10,100")) == [10, 10]
    assert warned(table("Part,Reliability,Duty cycle", "A,.9,0.5"), "not applied")


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Date", "45123"), ("Installed", "45123"), ("Last overhaul", "44001.5"), ("Severity", "7"),
     ("πE", "4"), ("Diagnostic coverage", "0.9"), ("Anzahl", "3"), ("MDT (h)", "3")],
)  # fmt: skip
def test_numbers_that_are_no_resource(header, cell):
    assert "resources" not in table(f"Part,FIT,{header}", f"A,1,{cell}").subsystems[0]


def test_identifiers_become_labels_and_units_survive():
    parts = table("#,Part,Part No.,FIT,Cost,Power (kW),Mass", "1,A,007,1,€3,4,5 kg")
    assert parts.subsystems[0]["labels"] == {"Part No.": "007"}
    assert parts.resource_units == {"cost": "€", "power": "kW", "mass": "kg"}


def test_any_column_can_be_read_as_another():
    chosen = ["what=Subsystem", "x=Failure rate (1/year)", "k=1=Label", "Severity=Resource"]
    assert table("Name,what,x,k=1,Severity", "a,A,0.876,z,3", column=chosen).subsystems == [
        {
            "name": "A",
            "failure_rate": 1e-4,
            "resources": {"severity": 3},
            "labels": {"Name": "a", "k=1": "z"},
        }
    ]


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [(["FIT"], "must be a header, ="), (["FITT=MTBF"], "did you mean 'FIT'?"),
     (["FIT=MTBF", "B=FIT"], "twice")],
)  # fmt: skip
def test_a_wrong_column_option_is_a_fault(chosen, cause):
    assert cause in refusal("Part,FIT", "A,1", column=chosen)


def test_a_refusal_shows_how_far_the_columns_were_read():
    with pytest.raises(InvalidPartsList) as raised:
        table("Thing,Life", "A,9")
    assert [(one.header, one.example) for one in raised.value.columns] == [
        ("Thing", "A"),
        ("Life", "9"),
    ]


def test_a_bad_cell_is_a_fault_only_in_a_column_that_the_question_uses():
    text = "Part,FIT,Cost,Thrust,MTTR\nA,1,ask,3,0\nB,1,4,-2,5"
    parts = read(text, uses=lambda name: False)
    assert [set(one) for one in parts.subsystems] == [{"name", "failure_rate"}] * 2
    assert all(warned(parts, one, "does not use") for one in ("'Cost'", "'Thrust'", "'MTTR'"))
    assert "row 3, column D" in refusal(text, uses="thrust".__eq__)


def test_columns_past_the_limit_give_way_to_those_that_are_used():
    extra = [f"aa{number}" for number in range(40)]
    lines = ",".join(["Part", "FIT", *extra, "Cost"]), "A,1" + ",2" * 41
    assert table(*lines, uses="aa39".__eq__).subsystems[0]["resources"] == {"aa39": 2, "cost": 2}
