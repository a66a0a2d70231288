"""Reads numbers as they are typed in any country, keeping both readings where there are two."""

import math
import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from kofn.formats.parts_lists.notation.units import hours_in, is_unit, plain, resource_unit
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES, FIELDS, Holds
from kofn.formats.parts_lists.sheet import SheetCell

DecimalMark = Literal["point", "comma"]

_LONGEST_NUMBER = 80
# Nearly every number is of this form, and it is read without the patterns below.
_BARE = re.compile(r"(\d{1,15})(?:([.,])(\d{1,30}))?", re.ASCII)
_WRITTEN = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d.,+-]*\.??) ?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?\d+(?:[.,' ]\d+)*)(?:[.,]-?)?"
    r"(?:(?:e| ?[x×*·] ?10 ?(?:\^|(?=-)))(?P<exponent>[-+]?\d{1,3}))? ?(?P<after>\D.*)?",
    re.ASCII,
)
_GROUPING = str.maketrans("", "", ".,' ")
# Thousands come in threes, or in India in twos before the last three.
_FORMS = (
    re.compile(r"(\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+(?: \d+)*))?"),
    re.compile(r"(\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,(\d+(?: \d+)*))?"),
)
_HEDGES = re.compile(
    r"^(?:.+=|[~≈<>≤≥]=?|ca\.|approx\.?|about) ?|(?<=[\dkM])\+(?!\d)"
    r"| ?(?:[*†‡]+|\[\^?\d+\]|\b(?:typ|typical|est|approx)\b\.?)$"
)
EACH = re.compile(r" ?\(?(?:(?<![a-z])(?:each|ea\.?)|(?:/|per ) ?(?:ea|unit|pc|piece|part))\)?$")
_REMARK = re.compile(r" ?\(([^()]*)\)$")
_RANGE = re.compile(r"(.*?[\dkKM%¹²³⁰⁴-⁹]) ?(?:[-–~]|to) ?(\d.*)")
_MULTIPLE = re.compile(r"(?<=\d) ?([kK]|M|[mM]illion)(?:\b|(?=h(?:rs?|ours)?\b))")
_EXPONENT = re.compile(r"(?<=\d)(?:[eE]| ?[x×] ?10\^?)[-+−⁻]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PERIODS = {"annual": "1 y", "yearly": "1 y", "quarterly": "3 months", "monthly": "1 month"}
_BETTER_WHEN_MORE = ("mtbf", "reliability", "availability", "lifetime.scale", "repair_rate")
_ESTIMATED = (*FAILURE_MEASURES, "unavailability", "mttr", "repair_rate")
_AROUND_A_COUNT = (
    r"^[~≈x×] ?(?=\d)|(?<=\d) ?(?:[x×]|units?|off|ch|sets?|(?:nos?|stk?|шт)\.?|[个台])$"
)
_CLOCK = re.compile(r"(?:(\d{1,4}) days?, )?(\d{1,5}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


class Written(NamedTuple):
    """A number as written: its value under each decimal mark that makes sense of it."""

    point: Decimal | None
    comma: Decimal | None
    unit: str = ""
    """`fraction` for a workbook's percentage, which is stored already divided."""
    is_rough: bool = False
    """Whether words or signs around it were dropped, or it is one end of a range."""

    @property
    def readings(self) -> list[Decimal]:
        """The one nearer to 0 comes first."""
        return sorted({one for one in (self.point, self.comma) if one is not None}, key=abs)


def read_number(cell: SheetCell) -> Written | None:
    """Return None if the cell does not hold one number."""
    if cell.number is not None:
        if not math.isfinite(cell.number):
            return None
        value, unit = Decimal(cell.text), plain(cell.unit)
        return Written(value, value, unit if unit and (unit == "fraction" or is_unit(unit)) else "")
    if not (bare := _BARE.fullmatch(cell.text)):
        return _read_text(plain(cell.text)) if len(cell.text) <= _LONGEST_NUMBER else None
    whole, mark, decimals = bare.groups()
    if not mark:
        value = Decimal(whole)
        return Written(value, value)
    could_be_thousands = len(decimals) == 3 and len(whole) <= 3 and whole[0] != "0"
    thousands = Decimal(whole + decimals) if could_be_thousands else None
    value = Decimal(f"{whole}.{decimals}")
    return Written(value, thousands) if mark == "." else Written(thousands, value)


def read_as_field(cell: SheetCell, field: str | None) -> Written | None:
    """Return the number in a cell, in any form that suits this field; None if there is none."""
    written = read_number(cell)
    if written and written.unit != "ea":
        return written
    text = cell.text[: _LONGEST_NUMBER + 1]
    if FIELDS.get(field or "") is Holds.COUNT:
        return written or read_number(SheetCell(re.sub(_AROUND_A_COUNT, "", text.lower())))
    if EACH.search(text) and (each := read_number(SheetCell(EACH.sub("", text)))):
        return each
    if field in ("mttr", "logistic_delay") and (duration := read_duration(text)):
        return duration
    if field in _ESTIMATED:
        return read_estimate(text, more_is_better=field in _BETTER_WHEN_MORE)
    return written


def read_estimate(text: str, *, more_is_better: bool) -> Written | None:
    """Return the number in `~50k h`, `>1M (typical)` or `5-10 years`; of a range, the worse end."""
    if len(text) > _LONGEST_NUMBER:
        return None
    text = EACH.sub("", text)
    text = _REMARK.sub(lambda remark: f" {remark[1]}" if is_unit(plain(remark[1])) else "", text)
    if written := _multiplied(text := _HEDGES.sub("", text)):
        return written
    if not (ends := _RANGE.fullmatch(text)) or not (high := _multiplied(ends[2])):
        return None
    # In "8-15k" and "2-5e-6" the ends share the multiple, but in "500-2k" they cannot.
    shared = _MULTIPLE.search(ends[2]) or _EXPONENT.search(ends[2])
    for end in (ends[1] + shared[0] if shared else "", ends[1]):
        low = _multiplied(end)
        if low and low.unit in ("", high.unit) and low.readings[0] < high.readings[-1]:
            return low._replace(unit=high.unit) if more_is_better else high
    return None


def is_number(cell: SheetCell | None) -> bool:
    return bool(cell and (read_number(cell) or read_estimate(cell.text, more_is_better=True)))


def read_times(text: str, unit: str = "") -> list[float] | None:
    """Return the hours in a list such as `6, 12 months`, with the header's `unit`; or else None."""
    entries = re.split(r" ?[;|/] ?|, | or |(?<=[a-z]),", plain(text))
    if len(entries) == 1 and not read_number(SheetCell(entries[0])):
        entries = entries[0].split(",")
    hours = []
    for entry in reversed(entries):
        if not (written := read_number(SheetCell(_PERIODS.get(entry, entry)))):
            return None
        unit, amount = written.unit or unit, written.point or written.comma or 0
        # A bare 12 is months far more often than hours, and a bare 720 is never years.
        size = hours_in(unit) if unit else amount > 100
        is_odd = amount > 120 and not written.unit and size not in (1, 24)
        if not size or is_odd or amount <= 0 or (written.comma or 0) > amount:
            return None
        hours.append(float(amount) * float(size))
    return hours[::-1]


def read_duration(text: str) -> Written | None:
    """Return the hours in `4:30` or `1 day, 2:00:00`."""
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    days, hours, minutes, seconds = map(Decimal, clock.groups("0"))
    value = 24 * days + hours + minutes / 60 + seconds / 3600
    return Written(value, value, "h:mm")


def _multiplied(text: str) -> Written | None:
    suffix = _MULTIPLE.search(text)
    if not (written := _read_text(plain(_MULTIPLE.sub("", text, 1)))):
        return None
    power = 0 if not suffix else 3 if suffix[1] in "kK" else 6
    point, comma = (one and one.scaleb(power) for one in (written.point, written.comma))
    return Written(point, comma, written.unit, is_rough=True)


@lru_cache(maxsize=4096)
def _read_text(text: str) -> Written | None:
    # Exports guard a number against reformatting as '0.9 or ="0.9".
    if text.startswith(("'", "’", "=")):
        text = re.sub(r"""^['’]|^="(.*)"$""", r"\1", text)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if text.startswith("10^"):
        text = f"1x{text}"
    currency = text.strip("- ")
    if text.count("-") == 1 and currency != "%" and resource_unit(currency):
        return Written(Decimal(0), Decimal(0), currency)  # How the accounting format shows zero.
    if not (parts := _WRITTEN.fullmatch(text.replace("’", "'"))):
        return None
    before, after = parts["before"].strip(), parts["after"] or ""
    # Before a number stand currencies and the Turkish percent sign; "M3" and "G2" are not amounts.
    is_prefix = resource_unit(before) and (len(before) > 2 or not before.isalpha() or " " in text)
    if (before and (after or not is_prefix)) or (after and not is_unit(after)):
        return None
    point, comma = (_value(parts, form) for form in _FORMS)
    return None if point is None and comma is None else Written(point, comma, before or after)


def _value(parts: re.Match[str], form: re.Pattern[str]) -> Decimal | None:
    digits = form.fullmatch(parts["digits"])
    # No one groups thousands in front of an exponent.
    if not digits or (parts["exponent"] and digits[1] and not digits[1].isdigit()):
        return None
    sign = "-" if "-" in (parts["sign"], parts["late_sign"]) else ""
    whole, decimals = (part.translate(_GROUPING) for part in digits.groups(""))
    return Decimal(f"{sign}0{whole}.{decimals}0e{parts['exponent'] or 0}")
