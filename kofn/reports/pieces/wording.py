"""Numbers and phrases as people read them.

An input, or a sum of inputs, is written exactly. What a model computes is an estimate, however
many digits it has, and is rounded to the few that a person would give.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from kofn.core.resource_units import with_unit
from kofn.core.years import HOURS_PER_YEAR

_MOST_NINES_SPELLED_OUT = 8
# A number with more digits than this was not typed, but came of a division.
_MOST_DIGITS_TYPED = 12
_MOST_DIGITS_ESTIMATED = 7
_HOURS_IN = {"year": HOURS_PER_YEAR, "day": 24, "hour": 1, "minute": 1 / 60, "second": 1 / 3600}
_LARGE_NUMBERS = {"trillion": 1e12, "billion": 1e9, "million": 1e6}
# What would drive a terminal, break XML, or reverse the text that follows a name.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Chance:
    """A probability that is never rounded to 1.

    >>> print(Chance(0.648), Chance(0.9999998766, 1.234e-7), Chance(1.0, 2.5e-20), sep="; ")
    0.648; 0.999999877; 1 − 2.5e-20
    """

    value: float
    complement: float | None = None
    """One less the value, where that is known to more digits."""
    digits: int = 3
    """How many digits to show after a run of nines."""

    def __str__(self) -> str:
        complement = 1 - self.value if self.complement is None else self.complement
        if complement <= 0:
            return "≈ 1" if self.complement is None else "1"
        if complement > 0.01:
            return rounded(self.value, self.digits + 1)
        nines = math.floor(-math.log10(complement))
        if nines > _MOST_NINES_SPELLED_OUT:
            return f"1 − {rounded(complement, self.digits)}"
        return f"{1 - Decimal(complement):.{nines + self.digits}f}".rstrip("0")


@dataclass(frozen=True)
class Exact:
    """An input, or a sum of inputs such as a price, with every digit."""

    value: float

    def __str__(self) -> str:
        return exact(self.value)


@dataclass(frozen=True)
class Rounded:
    """An estimate that needs other than the usual three digits."""

    value: float
    digits: int

    def __str__(self) -> str:
        return rounded(self.value, self.digits)


def rounded(value: float, digits: int = 3) -> str:
    """Return an estimate to so many significant digits.

    >>> rounded(244_817.3), rounded(0.1194, 2), rounded(0.00023939), rounded(2.4751e-5)
    ('245,000', '0.12', '0.000239', '2.48e-5')
    """
    if math.isinf(value):
        return "infinite"
    number = Decimal(f"{value + 0.0:.{digits}g}").normalize()
    if not number or -4 <= number.adjusted() < 15:
        return f"{number:,f}"
    return f"{number:e}".replace("+", "")


def exact(value: float) -> str:
    """Return every digit that was typed, and a thousand or more to the cent.

    >>> exact(0.1 + 0.2), exact(29_300.0), exact(1_234_567.8), exact(900 / 8760), exact(1e-7)
    ('0.3', '29,300', '1,234,567.80', '0.10274', '1e-7')
    """
    if 0.999 < value < 1:
        return repr(value)
    digits = len(Decimal(f"{value:.14g}").normalize().as_tuple().digits)
    if digits > _MOST_DIGITS_TYPED:
        digits = max(6, len(f"{abs(value):.0f}") + 2)
    text = rounded(value, digits)
    return f"{text}0" if re.search(r",\d+\.\d$", text) else text


def estimate(amount: float, unit: str | None, digits: int = 3) -> str:
    """Return an estimated amount as it reads in a sentence.

    >>> estimate(244_817.3, "$"), estimate(1_634_210, "$"), estimate(999_700, "kg")
    ('$245,000', '$1.63 million', '1 million kg')
    """
    amount = float(f"{amount:.{digits}g}")
    for word, size in _LARGE_NUMBERS.items():
        if size <= amount < 1000 * size:
            return with_unit(f"{rounded(amount / size, digits)} {word}", unit)
    return with_unit(rounded(amount, digits), unit)


def quantity(amount: float, unit: str | None) -> str:
    """Return an exact amount with its unit."""
    return with_unit(exact(amount), unit)


def digits_to_tell_apart(
    values: Sequence[float], least: int = 3, text: Callable[[float, int], str] = rounded
) -> int:
    """Return the fewest digits with which values that differ are also written differently.

    >>> digits_to_tell_apart([44_230, 44_729]), digits_to_tell_apart([44_230, 44_241])
    (3, 4)
    """
    distinct = len({text(value, _MOST_DIGITS_ESTIMATED) for value in values})
    for digits in range(least, _MOST_DIGITS_ESTIMATED):
        if len({text(value, digits) for value in values}) >= distinct:
            return digits
    return _MOST_DIGITS_ESTIMATED


def percent(share: float, digits: int = 3) -> str:
    """Return a share as a percentage, which is 100% only when it is exactly that.

    >>> percent(0.4567), percent(0.4567, 2), percent(0.99996), percent(1)
    ('45.7%', '46%', '99.996%', '100%')
    """
    while share < 1 and digits < 17 and float(f"{share:.{digits}g}") >= 1:
        digits += 1
    return f"{rounded(100 * share, digits)}%"


def risk_share(share: float) -> str:
    """Return a subsystem's share of a risk, which no one needs to more than two digits.

    >>> risk_share(0.98992), risk_share(0.9999996), risk_share(1), risk_share(3e-9)
    ('99%', '>99.9%', '100%', '<0.01%')
    """
    if 0.999 < share < 1 - 1e-12:
        return ">99.9%"
    return "<0.01%" if 0 < share < 1e-4 else percent(round(share, 11), 2)


def duration(hours: float, digits: int = 2) -> str:
    """Return an estimated time in the largest unit of which there are two or more.

    >>> duration(0.55), duration(80_000), duration(151), duration(1 / 3600)
    ('33 minutes', '9.1 years', '6.3 days', '1 second')
    """
    name = next((name for name, size in _HOURS_IN.items() if hours >= 1.95 * size), "second")
    amount = rounded(hours / _HOURS_IN[name], digits)
    return f"{amount} {name}" if amount == "1" else f"{amount} {name}s"


def period(hours: float) -> str:
    """Return a time that was given, in the largest unit of which it is a whole number.

    >>> period(175_200), period(4380), period(8760), period(100), period(0.5)
    ('20 years', '6 months', '1 year', '100 hours', '30 minutes')
    """
    sizes = {"year": HOURS_PER_YEAR, "month": HOURS_PER_YEAR / 12, "day": 24, "hour": 1}
    for name, size in sizes.items():
        if hours and not hours % size:
            return count(int(hours // size), name)
    return duration(hours, 6) if 0 < hours < 1 else f"{exact(hours)} hours"


def mission_text(hours: float) -> str:
    """Return a mission time as it was given, and in years too where that is a round number.

    >>> mission_text(2000), mission_text(43_800)
    ('2,000 h', '43,800 h (5 years)')
    """
    return f"{exact(hours)} h" + ("" if hours % HOURS_PER_YEAR else f" ({period(hours)})")


def every(hours: float) -> str:
    """Return an interval that was planned.

    >>> every(4380), every(8760), every(17520), every(100)
    ('every 6 months', 'every year', 'every 2 years', 'every 100 hours')
    """
    return f"every {period(hours).removeprefix('1 ')}"


def how_often(hourly: float) -> str:
    """Return a frequency in words. No data bear out a figure beyond a million years.

    >>> how_often(1 / 78_840), how_often(0.001), how_often(1e-26)
    ('once in 9 years', '8.8 times a year', 'less than once in a million years')
    """
    yearly = hourly * HOURS_PER_YEAR
    if not yearly:
        return "never"
    if yearly < 1e-6:
        return "less than once in a million years"
    figure = rounded(max(yearly, 1 / yearly), 2)
    if figure == "1":
        return "once a year"
    return f"{figure} times a year" if yearly > 1 else f"once in {figure} years"


def per_year(hourly: float) -> str:
    """Return a frequency as a figure that stands alone.

    >>> per_year(0.1194 / 8760), per_year(1e-8)
    ('0.12 a year', 'once in 11,000 years')
    """
    yearly = hourly * HOURS_PER_YEAR
    return f"{rounded(yearly, 2)} a year" if yearly >= 0.01 else how_often(hourly)


def count(how_many: int, noun: str) -> str:
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def series(phrases: Iterable[object], most: int = 8, comma: str = ", ") -> str:
    """Return a list as it reads in a sentence, cut short if it is long.

    >>> series("ABC"), series("ABCDE", most=3)
    ('A, B and C', 'A, B, C and 2 more')
    """
    words = [str(phrase) for phrase in phrases]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join([comma.join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def amounts(resources: Mapping[str, float], units: Mapping[str, str]) -> str:
    """Return each resource by name, in its unit if it has one.

    >>> amounts({"cost": 1200, "weight": 38, "slots": 4}, {"cost": "$", "weight": "kg"})
    'cost $1,200, weight 38 kg and slots 4'
    """
    return series(f"{name} {quantity(used, units.get(name))}" for name, used in resources.items())


def headed(heading: str, unit: str | None) -> str:
    """Return the heading of a column or an axis, whose numbers stay bare."""
    return heading if unit is None else f"{heading} ({unit})"


@lru_cache(maxsize=256)
def label(field: str) -> str:
    """Return a field's name as a heading.

    >>> label("mttf_with_repair"), label("failure_rate")
    ('MTTF with repair', 'Failure rate')
    """
    words = term(field)
    return words[:1].upper() + words[1:]


def term(field: str) -> str:
    """Return a field's name as it reads inside a sentence."""
    return re.sub(r"\bmt(tf|bf|tr)\b", lambda found: found[0].upper(), field.replace("_", " "))


def sentence(text: str) -> str:
    """Return a solver's remark, with a capital and a full stop."""
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def printable(text: str) -> str:
    """Return a user's text on one line, with a mark in place of each control character."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0] in "\t\r\n" else "\ufffd", text)
