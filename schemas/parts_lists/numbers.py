"""Reads numbers as they are typed in any country, keeping both readings where there are two."""

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from schemas.parts_lists.sheet import Cell
from schemas.parts_lists.units import is_unit, plain, resource_unit

Mark = Literal["point", "comma"]

_LONGEST_NUMBER = 80
_BARE = re.compile(r"\d{1,15}|0\.\d{1,30}", re.ASCII)
_WRITTEN = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d.,+-]*\.??) ?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?\d+(?:[.,' ]\d+)*)(?:[.,]-?)?"
    r"(?:(?:e| ?[x×*·] ?10 ?\^)(?P<exponent>[-+]?\d{1,3}))? ?(?P<after>\D.*)?",
    re.ASCII,
)
_GROUPING = str.maketrans("", "", ".,' ")
# Thousands come in threes, or in India in twos before the last three.
_FORMS: dict[Mark, re.Pattern[str]] = {
    "point": re.compile(
        r"(\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+(?: \d+)*))?"
    ),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,(\d+(?: \d+)*))?"),
}


class Written(NamedTuple):
    """A number as written: its value under each decimal mark that makes sense of it."""

    values: dict[Mark, Fraction]
    unit: str = ""
    """`fraction` for a workbook's percentage, which is stored already divided."""

    @property
    def mark_shown(self) -> Mark | None:
        """The decimal mark, if only one can be meant."""
        return next(iter(self.values)) if len(self.values) == 1 else None

    @property
    def is_ambiguous(self) -> bool:
        return len(self.values) == 2 and self.values["point"] != self.values["comma"]


def read_number(cell: Cell) -> Written | None:
    """None if the cell does not hold one number."""
    if cell.number is not None:
        unit = plain(cell.unit)
        known = unit == "fraction" or is_unit(unit)
        finite = math.isfinite(cell.number)
        return _certain(Fraction(cell.text), unit if known else "") if finite else None
    if _BARE.fullmatch(cell.text):
        value = Fraction(cell.text)
        return Written({"point": value}) if "." in cell.text else _certain(value, "")
    return _read_text(plain(cell.text)) if len(cell.text) <= _LONGEST_NUMBER else None


def _certain(value: Fraction, unit: str) -> Written:
    return Written({"point": value, "comma": value}, unit)


@lru_cache(maxsize=4096)
def _read_text(text: str) -> Written | None:
    # Exports guard a number against reformatting as '0.9 or ="0.9".
    text = re.sub(r"""^'|^="(.*)"$""", r"\1", text.replace("’", "'"))
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    currency = text.strip("- ")
    if text.count("-") == 1 and currency != "%" and resource_unit(currency):
        return _certain(Fraction(0), currency)  # How the accounting format shows zero.
    parts = _WRITTEN.fullmatch(text)
    if not parts:
        return None
    before, after = parts["before"].strip(), parts["after"] or ""
    # Before a number stand currencies and the Turkish percent sign; "M3" and "G2" are not amounts.
    is_prefix = resource_unit(before) and (len(before) > 2 or not before.isalpha() or " " in text)
    if (before and (after or not is_prefix)) or (after and not is_unit(after)):
        return None
    sign = "-" if "-" in (parts["sign"], parts["late_sign"]) else ""
    values = {}
    for mark, form in _FORMS.items():
        digits = form.fullmatch(parts["digits"])
        # No one groups thousands in front of an exponent.
        if digits and not (parts["exponent"] and re.search(r"\D", digits[1])):
            whole, decimals = (part.translate(_GROUPING) for part in digits.groups(""))
            values[mark] = Fraction(f"{sign}0{whole}.{decimals}0e{parts['exponent'] or 0}")
    return Written(values, before or after) if values else None
