"""The grid of cells that text files and workbooks are both read into."""

import re
from dataclasses import dataclass
from typing import NamedTuple

MOST_CELLS = 500_000
# Gaps count too, since a row is walked from its first column and a sheet from its first row.
MOST_POSITIONS = 10 * MOST_CELLS

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_BREAK_IN_DIGITS = re.compile(r"(?<=\d) *[\r\n]\s*(?=\d)")
_PLACEHOLDERS = frozenset({"-", "--", "–", "—", "n/a", "n.a.", "na", "null"})


class SheetCell(NamedTuple):
    text: str
    number: float | None = None
    """What a workbook stores as a number, which no decimal mark can confuse."""
    unit: str = ""
    """What its number format shows beside that number."""

    @property
    def is_placeholder(self) -> bool:
        """Whether it only says that there is no value."""
        return self.text.lower() in _PLACEHOLDERS


class Row(NamedTuple):
    number: int
    """From 1, as a spreadsheet shows it."""
    cells: dict[int, SheetCell]
    """The cells that hold something, by column from 0."""
    field_count: int = 0
    """In a text file, how many fields the row has, empty ones included."""
    indent: int = 0
    """How far its first cells are set in, which may show what it belongs to."""

    def text(self, column: int | None) -> str:
        return self.cells[column].text if column in self.cells else ""


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    """Those that hold something."""
    name: str | None = None
    hidden: bool = False
    separator: str | None = None
    """Between the cells of a text file. Two spaces stand for columns that are lined up."""


def tidy(text: str) -> str:
    """The text as it looks: one line, no padding, no invisible characters."""
    if not text.isprintable():
        # Two numbers, one above the other, must not run together as thousands.
        text = _BREAK_IN_DIGITS.sub("; ", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def indent_of(text: str) -> int:
    return len(text) - len(stripped) if (stripped := text.lstrip()) else 0


def column_letter(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
