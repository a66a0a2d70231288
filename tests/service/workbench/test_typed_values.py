"""What is typed in a field is read as a file's cell is, or else the page asks."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kofn.formats.parts_lists.notation.numbers import read_times
from service.workbench.typed_values import Typed, read_typed

INTERVALS = {"holds": "interval", "form": "list"}
TIMES = {"holds": "time", "form": "list"}
TOTALS = {"form": "by_units"}


def read(text, field):
    return read_typed(Typed(text=text, **({"holds": field} if isinstance(field, str) else field)))


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("6, 12, 24 months", INTERVALS, [4380, 8760, 17520]),
        ("6,12,24 months", INTERVALS, [4380, 8760, 17520]),
        ("3 or 6 months, 1 year", INTERVALS, [2190, 4380, 8760]),
        ("168,720,8760", INTERVALS, [168, 720, 8760]),
        ("168 720 8760", INTERVALS, [168, 720, 8760]),
        ("0,5 years", INTERVALS, [4380]),
        ("0,5; 1,5 years", INTERVALS, [4380, 13140]),
        ("8,760", INTERVALS, [8760]),
        ("4,380, 8,760", INTERVALS, [4380, 8760]),
        ("6 months,1 year", INTERVALS, [4380, 8760]),
        ("0, 24, 1,000 h", TIMES, [0, 24, 1000]),
        ("1, -1", {"form": "list"}, [1, -1]),
        ("3,2,1", {"holds": "count", "form": "list"}, [3, 2, 1]),
        ("3,2", {"holds": "count", "form": "list"}, [3, 2]),
        ("0.2", "percent", 0.2),
        ("0.05", "percent", 0.05),
        ("5", "percent", 0.05),
        ("±20%", "percent", 0.2),
        ("+/- 0.5 %", "percent", 0.005),
        ("95%", "probability", 0.95),
        ("0,95", "probability", 0.95),
        ("99,999%", "probability", 0.99999),
        ("1.000", "probability", 1),
        ("30,000", "number", 30000),
        ("30 000", "number", 30000),
        ("30k", "number", 30000),
        ("£30000", "number", 30000),
        ("$1,200.00", {"unit": "$"}, 1200),
        ("$1,234", {"unit": "USD"}, 1234),
        ("1.200,50 €", {"unit": "EUR"}, 1200.5),
        ("2.125", "number", 2.125),
        ("2,5", "number", 2.5),
        ("1e-7", "number", 1e-7),
        ("1,024", "count", 1024),
        ("2 off", "count", 2),
        ("$0.20 each", "number", 0.2),
        ("500 FIT", "rate", 5e-7),
        ("876 a year", "rate", 0.1),
        ("87.6%/year", "rate", 1e-4),
        ("2e-6 per hour", {"holds": "rate", "usual": "FIT"}, 2e-6),
        ("43,800", "time", 43800),
        ("20y", "time", 175200),
        ("2 Jahre", "time", 17520),
        ("4:30", "time", 4.5),
        ("$876 a year", {"holds": "amount_per_hour", "unit": "$"}, 0.1),
        ("876 $/year", "amount_per_hour", 0.1),
        ("0: 5%; 30: 0,95;", {"form": "states"}, [(0, 0.05), (30, 0.95)]),
        ("cost: 900, 1,700; weight: 1,5 180", TOTALS, {"cost": [900, 1700], "weight": [1.5, 180]}),
    ],
)
def test_a_clear_text_is_read(text, field, value):
    if field == {"form": "states"}:
        value = [{"capacity": capacity, "probability": chance} for capacity, chance in value]
    assert read(text, field)["value"] == value


@pytest.mark.parametrize(
    ("text", "field", "meanings"),
    [
        ("70.000", "number", [70000, 70]),
        ("1,234", "number", [1234, 1.234]),
        ("€1.234", "number", [1234, 1.234]),
        ("8.760", "time", [8760, 8.76]),
        ("1", "percent", [0.01, 1]),
        ("200", {"holds": "rate", "usual": "FIT"}, [2e-7, 200]),
        ("876", {"holds": "amount_per_hour", "usual": "per year"}, [0.1, 876]),
        ("25", {"holds": "time", "usual": "years"}, [219000, 25]),
        ("6, 12", INTERVALS, [[4380, 8760], [52560, 105120], [6, 12]]),
        ("1,5 years", INTERVALS, [[13140], [8760, 43800]]),
        ("168,720", INTERVALS, [[168720], [168, 720]]),
        ("720, 1 year", INTERVALS, [[720 * 8760, 8760], [720, 8760]]),
        ("18.000, 8.000", TIMES, [None, None]),
        ("cost: 900,1,700", TOTALS, [{"cost": [900, 1, 700]}]),
        ("cost: 5, 70.000", TOTALS, [{"cost": [5, 70000]}, {"cost": [5, 70]}]),
    ],
)
def test_a_text_with_two_meanings_gets_a_question_whose_answers_settle_it(text, field, meanings):
    reading = read(text, field)
    assert "value" not in reading
    assert [read(answer, field).get("value") for answer in reading["answers"]] == meanings


@pytest.mark.parametrize(
    ("text", "field", "remedy"),
    [
        ("a while", "time", "a time, such as 43,800 or 5 years"),
        ("5-10 years", "time", "a time"),
        ("5 kg", "time", "a time"),
        ("500 FIT", "number", "a number"),
        ("5 years", "rate", "a rate"),
        ("3 $", "count", "a whole number"),
        ("9 a fortnight", "amount_per_hour", "900 a year"),
        ("£300", {"unit": "$"}, "another unit than $"),
        ("30 kEUR", "number", "Write the amount out"),
        ("1e999", "number", "a number"),
        ("cost: 9, 17, weight: 5, 9", TOTALS, "cost: 10, 18; weight: 5, 9"),
        ("cost: 9; cost: 8", TOTALS, "given twice"),
    ],
)
def test_a_text_with_no_meaning_is_told_how_to_give_one(text, field, remedy):
    reading = read(text, field)
    assert remedy in reading["question"]
    assert not reading["answers"]


@pytest.mark.parametrize(
    "text",
    ["6, 12, 24 months", "168,720,8760", "0,5 years", "6 months; 1 year", "1 or 2 years", "8,760"],
)
def test_a_list_of_times_is_read_as_in_a_file(text):
    assert read(text, INTERVALS)["value"] == read_times(text, "h")


def test_a_conversion_is_shown():
    assert read("6, 12 months", INTERVALS)["means"] == "4\u202f380; 8\u202f760 h"
    assert read("0.2", "percent")["means"] == "20%"
    assert read("500 FIT", "rate") == {"value": 5e-7, "unit": "FIT", "means": "5e-07 per hour"}
    assert read("95%", "probability")["means"] is None


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from([*"0159,.;: -e%$/", "000", ", ", " years", " FIT", "k"])).map("".join),
    st.sampled_from([INTERVALS, TOTALS, {"form": "states"}, "rate", "percent", "amount_per_hour"]),
)
def test_any_text_gets_a_value_or_a_question_that_moves_on(text, field):
    reading = read(text, field)
    assert ("value" in reading) != ("question" in reading)
    assert text not in reading.get("answers", ())
