"""The grid of cells that every file is read into, and how messages name its rows and columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kofn.core.faults import listing, show
from kofn.formats.notices import Notice, NoticedFault, Remedy

MOST_CELLS = 500_000
MOST_ROWS = 100_000
# Gaps count too, since a row is walked from its first column and a sheet from its first row.
MOST_POSITIONS = 10 * MOST_CELLS

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_BREAK_IN_DIGITS = re.compile(r"(?<=\d) *[\r\n]\s*(?=\d)")
_PLACEHOLDERS = frozenset({"-", "--", "–", "—", "n/a", "n.a.", "na", "null"})
_MOST_RUNS = 40


class SheetCell(NamedTuple):
    text: str
    number: float | None = None
    """What a workbook stores as a number, which no decimal mark can confuse."""
    unit: str = ""
    """What its number format shows beside that number."""
    is_copy: bool = False
    """Whether it is a later row of a merged cell."""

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

    @property
    def first_words(self) -> str:
        texts = [cell.text for cell in self.cells.values()]
        return next((text for text in texts if re.search(r"[^\W\d]", text)), texts[0])


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    """Those that hold something."""
    name: str | None = None
    hidden: bool = False
    separator: str | None = None
    """Between the cells of a text file. Two spaces stand for columns that are lined up."""
    merged: Sequence[tuple[int, int, int]] = ()
    """The first row, the last row and the column of each merged cell."""
    captions: Sequence[str] = ()
    """The prose around a table in a document."""


class Heading(NamedTuple):
    """A column, and the text at its head."""

    position: int
    text: str
    is_unique: bool = True

    @property
    def letter(self) -> str:
        return column_letter(self.position)

    @property
    def label(self) -> str:
        return self.text[:200] or f"Column {self.letter}"

    def read_as(self, header: str, when: str = "", option: str = "column") -> Remedy:
        """Return the remedy that gives the column this header. `UNIT` is left to the user."""
        # Only a header that any shell and console leave as it is can stand for the column.
        is_plain = self.is_unique and re.fullmatch(r"[^\"$`\\!\x80-\U0010ffff]{1,50}", self.text)
        value = f"column {self.letter}={header}"
        written = f"{self.text}={header}" if is_plain else value
        return Remedy(option, None if re.search("UNIT|VALUE", header) else value, when, written)

    def skipping(self, when: str = "") -> Remedy:
        return Remedy("skip_columns", self.letter, when)

    def notice(self, text: str, *remedies: Remedy, rows: Sequence[int] | None = None) -> Notice:
        return Notice(f"{self} {text}", remedies, self.letter, rows)

    def fault(self, row: int, cause: str, *remedies: Remedy) -> NoticedFault:
        notice = Notice(f"row {row}, {self}: {cause}", remedies, self.letter, [row])
        return notice.at("rows", row, self.letter)

    def __str__(self) -> str:
        return f"column {self.letter}" + (f" ({show(self.text)})" if self.text else "")


def for_rows(option: str, numbers: Sequence[int], when: str = "") -> Remedy:
    """Return `skip_rows` or `keep_rows` for these rows, or for the first of very many."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return Remedy(option, ",".join("-".join(map(str, run)) for run in runs[:_MOST_RUNS]), when)


def rows_left_out(rows: Sequence[Row], why: str, *remedies: Remedy) -> list[Notice]:
    """Return the notice that says so, if there are any."""
    numbers, texts = [row.number for row in rows], listing(row.first_words for row in rows)
    text = f"left out {why}: {name_rows(numbers)} ({texts})"
    return [Notice(text, remedies, rows=numbers)] if rows else []


def name_rows(numbers: Sequence[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listing(numbers)}"


def number_cell(value: float, unit: str) -> SheetCell:
    return SheetCell(f"{value:.15g}", float(value), unit)


def tidy(text: str) -> str:
    """Return the text as it looks: one line, no padding, no invisible characters."""
    if not text.isprintable():
        # Two numbers, one above the other, must not run together as thousands.
        text = _BREAK_IN_DIGITS.sub("; ", _INVISIBLE.sub("", text))
    elif " " not in text:
        return text
    return " ".join(text.split())


def indent_of(text: str) -> int:
    return len(text) - len(stripped) if (stripped := text.lstrip()) else 0


def column_at(letters: str) -> int:
    """Return the position of the column with these letters; -1 for none."""
    return 26 * (column_at(letters[:-1]) + 1) + ord(letters[-1].upper()) - 65 if letters else -1


def column_letter(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
