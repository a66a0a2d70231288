import random
from decimal import Decimal

import pytest

from kofn.reports.pieces.wording import (
    Chance,
    Exact,
    count,
    estimate,
    exact,
    percent,
    printable,
    rounded,
    series,
)


@pytest.mark.parametrize(
    ("chance", "text"),
    [
        (Chance(0.648, 0.352), "0.648"),
        (Chance(0.99, 0.01), "0.99"),
        (Chance(0.999875, 0.000125), "0.999875"),
        (Chance(1 - 1e-8, 1e-8), "0.99999999"),
        (Chance(1.0, 3.2e-17), "1 − 3.2e-17"),
        (Chance(1.0, 1e-300), "1 − 1e-300"),
        (Chance(1.0, 0.0), "1"),
        (Chance(1.0), "≈ 1"),
        (Chance(2.5e-30, 1.0), "2.5e-30"),
        (Chance(0.0, 1.0), "0"),
    ],
)
def test_a_chance_is_written_truthfully(chance, text):
    assert str(chance) == text


def test_the_complement_can_be_read_back_from_any_chance():
    draw = random.Random(0)
    for _ in range(2000):
        complement = 10 ** draw.uniform(-40, -0.01)
        text = str(Chance(1 - complement, complement))
        read = float(text[4:]) if text.startswith("1 − ") else float(1 - Decimal(text))
        assert read == pytest.approx(complement, rel=5e-3, abs=0), text


def test_an_input_keeps_every_digit():
    assert [str(Exact(value)) for value in (0.99999999999, 30.0, 1e-07, 1e20, 7)] == [
        "0.99999999999",
        "30",
        "1e-7",
        "1e20",
        "7",
    ]


def test_an_estimate_has_the_digits_that_a_person_would_give():
    assert [rounded(value) for value in (244_817.3, 0.1194, 99_960, 1.194e-7, 0)] == [
        "245,000",
        "0.119",
        "100,000",
        "1.19e-7",
        "0",
    ]
    assert [estimate(value, "$") for value in (244_817.3, 1_634_210, 12.345)] == [
        "$245,000",
        "$1.63 million",
        "$12.3",
    ]


def test_a_sum_of_prices_stays_exact():
    assert exact(1_234_567.89 + 0.1 + 0.2) == "1,234,568.19"
    assert [exact(value) for value in (0, -0.0, 105.0, 12500, 2e18, 1 / 3)] == [
        "0",
        "0",
        "105",
        "12,500",
        "2e18",
        "0.333333",
    ]


def test_only_all_is_a_hundred_per_cent():
    assert [percent(share) for share in (0, 0.99999, 1, 1.62)] == ["0%", "99.999%", "100%", "162%"]


def test_phrases():
    assert (count(1, "run"), count(1000, "run")) == ("1 run", "1,000 runs")
    assert (series([]), series(["A"]), series("AB")) == ("", "A", "A and B")


def test_control_characters_are_made_visible_and_scripts_survive():
    assert printable("a\x1b[0m\nb\u202ec") == "a\ufffd[0m b\ufffdc"
    assert printable("泵 مضخة 👩\u200d🔧") == "泵 مضخة 👩\u200d🔧"
