"""Numbers and phrases as people read them."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from kofn.core.resource_units import with_unit
from kofn.core.years import HOURS_PER_YEAR

_MOST_NINES_SPELLED_OUT = 8
_HOURS_IN = {"year": HOURS_PER_YEAR, "day": 24, "hour": 1, "minute": 1 / 60, "second": 1 / 3600}
# What would drive a terminal, break XML, or reverse the text that follows a name.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Chance:
    """A probability that is never rounded to 1.

    >>> print(Chance(0.648), Chance(0.9999998766, 1.234e-7), Chance(1.0, 2.5e-20), sep="; ")
    0.648; 0.9999998766; 1 − 2.5e-20
    """

    value: float
    complement: float | None = None
    """One less the value, where that is known to more digits."""
    digits: int = 4
    """How many digits to show after a run of nines."""

    def __str__(self) -> str:
        complement = 1 - self.value if self.complement is None else self.complement
        if complement <= 0:
            return "≈ 1" if self.complement is None else "1"
        if complement > 0.01:
            return number(self.value, self.digits + 2)
        nines = math.floor(-math.log10(complement))
        if nines > _MOST_NINES_SPELLED_OUT:
            return f"1 − {number(complement, self.digits)}"
        return f"{1 - Decimal(complement):.{nines + self.digits}f}".rstrip("0")


@dataclass(frozen=True)
class Given:
    """An input, with every digit that the user gave."""

    value: float

    def __str__(self) -> str:
        return tidy_exponent(repr(self.value).removesuffix(".0"))


def number(value: float, digits: int = 6) -> str:
    """To so many significant digits, but with every whole digit, and thousands to the cent.

    >>> number(0.1 + 0.2), number(12345.678), number(1234567.891), number(0.00001234)
    ('0.3', '12,345.68', '1,234,568', '1.234e-5')
    """
    if 1000 <= abs(value) < 1e12:
        decimals = 2 if digits >= 6 and abs(value) < 1e6 else 0
        return f"{value:,.{decimals}f}".removesuffix(".00")
    return tidy_exponent(f"{value + 0.0:.{digits}g}")


def tidy_exponent(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", text)


def percent(share: float) -> str:
    """To three digits, but 100% only when it is exactly that.

    >>> percent(0.4567), percent(0.99996), percent(1)
    ('45.7%', '99.996%', '100%')
    """
    digits = 3
    while share < 1 and digits < 17 and float(f"{share:.{digits}g}") >= 1:
        digits += 1
    return f"{number(100 * share, digits)}%"


def duration(hours: float) -> str:
    """In the largest unit of which there are two or more.

    >>> duration(0.55), duration(80_000), duration(30), duration(1 / 3600)
    ('33 minutes', '9.13 years', '30 hours', '1 second')
    """
    name = next((name for name, size in _HOURS_IN.items() if hours >= 2 * size), "second")
    amount = number(hours / _HOURS_IN[name], 3)
    return f"{amount} {name}{'s' * (amount != '1')}"


def mission_text(hours: float) -> str:
    """As it was given, and in years too where that is a round number.

    >>> mission_text(2000), mission_text(43_800)
    ('2,000 h', '43,800 h (5 years)')
    """
    years, rest = divmod(hours, HOURS_PER_YEAR)
    return f"{number(hours)} h" + ("" if rest else f" ({count(int(years), 'year')})")


def every(hours: float) -> str:
    """An interval that was planned.

    >>> every(4380), every(8760), every(17520), every(100)
    ('every 6 months', 'every year', 'every 2 years', 'every 100 hours')
    """
    for name, size in ("year", HOURS_PER_YEAR), ("month", HOURS_PER_YEAR / 12), ("day", 24):
        if not hours % size:
            return f"every {count(int(hours // size), name).removeprefix('1 ')}"
    return f"every {number(hours)} hours"


def count(how_many: int, noun: str) -> str:
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def series(phrases: Iterable[object], most: int = 8) -> str:
    """A list in a sentence, cut short if it is long.

    >>> series("ABC"), series("ABCDE", most=3)
    ('A, B and C', 'A, B, C and 2 more')
    """
    words = [str(phrase) for phrase in phrases]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def quantity(amount: float, unit: str | None) -> str:
    return with_unit(number(amount), unit)


def amounts(resources: Mapping[str, float], units: Mapping[str, str]) -> str:
    """Each resource by name, in its unit if it has one.

    >>> amounts({"cost": 1200, "weight": 38, "slots": 4}, {"cost": "$", "weight": "kg"})
    'cost $1,200, weight 38 kg and slots 4'
    """
    return series(f"{name} {quantity(used, units.get(name))}" for name, used in resources.items())


def headed(heading: str, unit: str | None) -> str:
    """The heading of a column or an axis, whose numbers stay bare."""
    return heading if unit is None else f"{heading} ({unit})"


@lru_cache(maxsize=256)
def label(field: str) -> str:
    """A field's name as a heading.

    >>> label("mttf_with_repair"), label("failure_rate")
    ('MTTF with repair', 'Failure rate')
    """
    words = term(field)
    return words[:1].upper() + words[1:]


def term(field: str) -> str:
    """A field's name as it reads inside a sentence."""
    return re.sub(r"\bmt(tf|bf|tr)\b", lambda found: found[0].upper(), field.replace("_", " "))


def sentence(text: str) -> str:
    """A solver's remark, with a capital and a full stop."""
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def printable(text: str) -> str:
    """A user's text on one line, with a mark in place of each control character."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0] in "\t\r\n" else "\ufffd", text)
