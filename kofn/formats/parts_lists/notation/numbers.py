"""Reads numbers as they are typed in any country, keeping both readings where there are two."""

import math
import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from kofn.formats.parts_lists.notation.units import is_unit, plain, resource_unit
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
    r"| ?(?:[*†‡]+|\[\^?\d+\]|\b(?:each|typ|typical|est|approx)\b\.?)$"
)
_REMARK = re.compile(r" ?\(([^()]*)\)$")
_RANGE = re.compile(r"(.*?[\dkM%]) ?(?:[-–]|to) ?(\d.*)")
_MULTIPLE = re.compile(r"(?<=\d) ?([kK]|M|[mM]illion)\b")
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
    """None if the cell does not hold one number."""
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


def read_estimate(text: str, *, more_is_better: bool) -> Written | None:
    """Reads `~50k h`, `>1M (typical)` and `5-10 years`. Of a range it takes the worse end."""
    if len(text) > _LONGEST_NUMBER:
        return None
    text = _REMARK.sub(lambda remark: f" {remark[1]}" * is_unit(plain(remark[1])), text)
    text = _HEDGES.sub("", text)
    if written := _multiplied(text):
        return written
    ends = _RANGE.fullmatch(text)
    low, high = map(_multiplied, ends.groups()) if ends else (None, None)
    if not (ends and low and high) or low.unit not in ("", high.unit):
        return None
    # In "50-100k" the first end may or may not be in thousands too.
    if low.readings[0] >= high.readings[-1] or bool(_MULTIPLE.search(ends[1])) != bool(
        _MULTIPLE.search(ends[2])
    ):
        return None
    return low._replace(unit=high.unit) if more_is_better else high


def read_duration(text: str) -> Written | None:
    """Reads `4:30`, and the `1 day, 2:00:00` of a workbook, as hours."""
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    days, hours, minutes, seconds = map(Decimal, clock.groups("0"))
    value = 24 * days + hours + minutes / 60 + seconds / 3600
    return Written(value, value, "h:mm")


def _multiplied(text: str) -> Written | None:
    suffix = _MULTIPLE.search(text)
    written = _read_text(plain(_MULTIPLE.sub("", text, 1)))
    if written is None:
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
    parts = _WRITTEN.fullmatch(text.replace("’", "'"))
    if not parts:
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
