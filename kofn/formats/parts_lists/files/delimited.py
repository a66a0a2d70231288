"""Splits text into cells, finding the separator by which one yields a header."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from kofn.formats.parts_lists.findings import refusal
from kofn.formats.parts_lists.sheet import (
    MOST_CELLS,
    MOST_POSITIONS,
    Row,
    Sheet,
    SheetCell,
    column_letter,
    indent_of,
    tidy,
)
from kofn.formats.parts_lists.table.header_row import ROWS_WEIGHED, find_header_row
from kofn.formats.parts_lists.table.overrides import Overrides

_LINED_UP = "  "
_SEPARATORS = (",", ";", "\t", "|", _LINED_UP, " ")
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAMPLE_CHARACTERS = 100_000


def read_delimited(text: str, overrides: Overrides) -> Sheet:
    if declared := _DECLARED_SEPARATOR.match(text):
        # Excel hides this line, and numbers the rows without it.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _likeliest_separator(text[:_SAMPLE_CHARACTERS], overrides)
    if text.count(separator) + max(text.count("\n"), text.count("\r")) > MOST_POSITIONS:
        raise refusal(f"the file has over {MOST_POSITIONS:,} fields; remove empty rows and columns")
    try:
        rows = list(_rows(text, separator, strict=True))
    except csv.Error:
        rows = _rows_with_stray_quotes(text, separator)
    return Sheet(rows, separator=separator)


def _likeliest_separator(sample: str, overrides: Overrides) -> str:
    def merit(separator: str) -> tuple[int, ...]:
        rows = list(islice(_rows(sample, separator, strict=False), ROWS_WEIGHED))
        if not rows:
            return ()
        header = find_header_row(rows, overrides)
        # Spaces are also padding and parts of names, so they separate only if nothing else does.
        spaces = {" ": 2, _LINED_UP: 1}.get(separator, 0)
        is_table = len(header.row.cells) > 1 and (header.is_complete or spaces < 2)
        return (
            is_table and header.is_complete,
            is_table,
            -spaces,
            header.merit[-1],
            len(rows[-1][1]),
        )

    return max((one for one in _SEPARATORS if one in sample), key=merit, default=",")


def _records(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    if separator == _LINED_UP:
        return (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
    # Spaces before a cell are kept as its indent, unless they would hide a quote.
    skips = separator == " " or ' "' in text
    return csv.reader(lines, delimiter=separator, skipinitialspace=skips, strict=strict)


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    cell_count = 0
    for number, fields in enumerate(_records(text, separator, strict=strict), 1):
        cell_count += len(fields) - fields.count("")
        if cell_count > MOST_CELLS:
            raise refusal(f"the file has over {MOST_CELLS:,} cells; remove the columns not needed")
        if cells := {
            column: SheetCell(text) for column, text in enumerate(map(tidy, fields)) if text
        }:
            yield Row(number, cells, len(fields), max(map(indent_of, fields[:2])))


def _rows_with_stray_quotes(text: str, separator: str) -> list[Row]:
    """A stray quote is harmless unless it swallows the rows below it."""
    number = 0
    try:
        for number, fields in enumerate(_records(text, separator, strict=False), 1):
            for column, field in enumerate(fields):
                if "\n" in field or "\r" in field:
                    letter = column_letter(column)
                    raise refusal(
                        f"row {number}, column {letter}: a quote opens here and takes in the "
                        "next line, and the file's quotes do not pair up; close or remove it",
                        *("rows", number, letter),
                    )
    except csv.Error:
        raise refusal(
            f"row {number + 1} has a cell that does not end; look for a quote that is not closed",
            *("rows", number + 1),
        ) from None
    return list(_rows(text, separator, strict=False))
