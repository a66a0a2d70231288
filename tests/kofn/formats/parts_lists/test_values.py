import pytest

from tests.kofn.formats.parts_lists.reading import faults, read, warned


def one_part(header, cell, **options):
    return read(f"Name\t{header}\nPump\t{cell}\n", **options).subsystems[0]


def costs(*cells, reliability="1", separator=";", **options):
    rows = [("Name", "Reliability", "Cost")]
    rows += [(f"P{number}", reliability, f'"{cell}"') for number, cell in enumerate(cells)]
    return read("\n".join(map(separator.join, rows)), **options)


def amounts(parts_list):
    return [one["resources"]["cost"] for one in parts_list.subsystems]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *(("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5)),
        *(("1,234,567", 1234567), ("1.234.567", 1234567), ("12,34,567", 1234567)),
        *(("0,125", 0.125), ("1234,567", 1234.567), (",5", 0.5), ("+3", 3), ("３０", 30)),
        *(("$30", 30), ("30,00 €", 30), ("EUR 30", 30), ("R$ 30,5", 30.5), ("30,- €", 30)),
        *(("Fr. 30.-", 30), ("30 zł", 30), ("$ -", 0), ("'30", 30)),
        *(("1.5E+03", 1500), ("1,234E3", 1234), ("2×10⁻³", 0.002)),
    ],
)
def test_numbers_as_each_country_writes_them(cell, value):
    assert amounts(costs(cell)) == [value]


@pytest.mark.parametrize(
    "cell",
    ["30k", "~30", "<30", "30-40", "1.2.3", "12,34,5", "2024-03-01", "01.02.2024", "M3", "1/2",
     "nan", "inf", "#REF!", "=B2*2", "(30)", "−30", "30-", "1e99", "3 x 10", "2 30"],
)  # fmt: skip
def test_what_is_not_one_plain_amount_is_refused(cell):
    assert list(faults(f"Name;Reliability;Cost\nPump;1;{cell}")) == ["/rows/2/C"]


def test_a_lone_ambiguous_number_is_refused_until_the_mark_is_given():
    (detail,) = faults("Name;MTBF\nPump;1.234").values()
    assert "1.234 or 1234" in detail
    assert "decimal_mark" in detail
    assert amounts(costs("1.234", decimal_mark="point")) == [1.234]
    assert amounts(costs("1.234", decimal_mark="comma")) == [1234]
    assert "/rows/2/B" in faults("Name;MTBF\nPump;12.5", decimal_mark="comma")


def test_the_column_settles_an_ambiguous_number_before_the_file_does():
    assert amounts(costs("1.234", "2,5", reliability="0.9")) == [1234, 2.5]
    assert amounts(costs("1.234", "2.5", reliability="0,9")) == [1.234, 2.5]
    assert "/rows/2/B" in faults("Name;MTBF\nA;1.234\nB;2,5\nC;2.5")


def test_thousands_on_weaker_evidence_draw_a_warning():
    by_file, by_separator = costs("1.234", reliability="0,9"), costs("1,234", separator=",")
    for parts_list in (by_file, by_separator):
        assert amounts(parts_list) == [1234]
        assert warned(parts_list, "Row 2", "column C", "decimal_mark")
    assert costs("1.234", separator=",").warnings == []


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Reliability", "95%", "reliability", 0.95),
        ("Reliability", "99,999 %", "reliability", 0.99999),
        ("Reliability", "1.000", "reliability", 1),
        ("Reliability (%)", "95", "reliability", 0.95),
        ("reliability_pct", "95%", "reliability", 0.95),
        ("Failure probability %", "0.5", "failure_probability", 0.005),
        ("FailureProbability", "1E-20", "failure_probability", 1e-20),
        ("Availability", "0.999", "availability", 0.999),
        ("FIT", "250", "failure_rate", 2.5e-7),
        ("fpmh", "250", "failure_rate", 2.5e-4),
        ("FIT (per 10⁹ h)", "250", "failure_rate", 2.5e-7),
        ("Failure rate (FIT)", "250", "failure_rate", 2.5e-7),
        ("Failure rate per million hours", "2", "failure_rate", 2e-6),
        ("λ [×10⁻⁶/h]", "2", "failure_rate", 2e-6),
        ("Failure rate (h⁻¹)", "2e-6", "failure_rate", 2e-6),
        ("Failure rate (1/year)", "0.876", "failure_rate", 1e-4),
        ("Failure rate/yr", "87.6%", "failure_rate", 1e-4),
        ("Failure rate (%/1000 h)", "2", "failure_rate", 2e-5),
        ("Failure rate", "250 FIT", "failure_rate", 2.5e-7),
        ("MTBF", "5000", "mtbf", 5000),
        ("MTBF (years)", "2", "mtbf", 17520),
        ("MTBF（years）", "2", "mtbf", 17520),
        ("mtbf_days", "2", "mtbf", 48),
        ("MTTF in hrs", "2", "mtbf", 2),
        ("MTBF [1000 h]", "2", "mtbf", 2000),
        ("MTBF", "2 years", "mtbf", 17520),
    ],
)
def test_failure_data_are_converted_exactly(header, cell, field, value):
    assert one_part(header, cell) == {"name": "Pump", field: value}


@pytest.mark.parametrize(
    ("header", "cell", "row", "cause"),
    [
        ("Reliability", "95", 2, "percentage"),
        ("Reliability", "101%", 2, "between 0 and 1"),
        ("Reliability (%)", "0.95", 2, "may be a fraction"),
        ("Failure probability (1e-6)", "0.5", 1, "scale"),
        ("MTBF (cycles)", "5", 1, "cannot be converted"),
        ("MTBF (m)", "5", 1, "cannot be converted"),
        ("MTBF (h)", "5 years", 2, "header's unit"),
        ("Failure rate (10^6 h)", "5", 1, "cannot be converted"),
        ("Failure rate (x10^6/h)", "5", 1, "cannot be converted"),
        ("Failure rate (per 106 h)", "5", 1, "cannot be converted"),
        ("Failure rate", "5%", 2, "cannot be converted"),
        ("FIT (per year)", "5", 1, "keep the one"),
    ],
)
def test_doubtful_failure_data_are_refused(header, cell, row, cause):
    assert cause in faults(f"Name\t{header}\nPump\t{cell}\n")[f"/rows/{row}/B"]


def test_a_row_of_units_is_applied():
    assert read("Name,MTBF,MTTR\n,years,min\nPump,1,30").subsystems == [
        {"name": "Pump", "mtbf": 8760, "mttr": 0.5}
    ]


def test_units_may_not_change_down_a_column():
    assert "/rows/3/C" in faults("Name,FIT,Cost\nA,1,$3\nB,1,€3")
    assert "/rows/2/C" in faults("Name,FIT,Weight (kg)\nA,1,300 g")
    assert "/rows/3/B" in faults("Name,MTBF\nA,3 years\nB,4")
    assert read("Name,FIT,Cost (CAD)\nA,1,$3").subsystems[0]["resources"] == {"cost": 3}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,MTBF (years)\nA,2", ("8760", "mission time")),
        ("Name,Failure rate\nA,0.25", ("per hour", "FIT")),
        ("Name,Reliability (1 year)\nA,0.9", ("whole mission",)),
        ("Name,FIT,Cost (k€)\nA,1,2", ("stays in k€",)),
        ("Name,Reliability\nA,0", ("never works",)),
        ("Name,MTBF,MTTR\nA,9,1\nB,9,n/a", ("MTTR", "row 3")),
        ("Name,FIT,Power\nA,9,1\nB,9,", ("Power", "row 3", "0")),
    ],
)
def test_assumptions_are_stated(text, words):
    assert warned(read(text), *words)
