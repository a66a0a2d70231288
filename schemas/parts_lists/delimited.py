"""Splits text into cells, finding the separator by which one yields a header."""

import csv
import io
import re
from collections.abc import Iterator

from schemas.parts_lists.findings import refusal
from schemas.parts_lists.header_row import find_header_row
from schemas.parts_lists.sheet import MOST_CELLS, Cell, Row, Sheet, column_letter, tidy

_SEPARATORS = ",;\t| "
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAMPLE_CHARACTERS = 100_000
_MOST_FIELDS = 10 * MOST_CELLS


def read_delimited(text: str) -> Sheet:
    if declared := _DECLARED_SEPARATOR.match(text):
        # Excel hides this line, and numbers the rows without it.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _likeliest_separator(text[:_SAMPLE_CHARACTERS])
    if text.count(separator) + max(text.count("\n"), text.count("\r")) > _MOST_FIELDS:
        raise refusal(f"the file has over {_MOST_FIELDS:,} fields; remove empty rows and columns")
    try:
        rows = list(_rows(text, separator, strict=True))
    except csv.Error:
        rows = _rows_with_stray_quotes(text, separator)
    return Sheet(rows, separator=separator)


def _likeliest_separator(sample: str) -> str:
    def merit(separator: str) -> tuple[bool, bool, int, int]:
        header = find_header_row(list(_rows(sample, separator, strict=False)))
        # Spaces are also padding and parts of names, so they separate only if nothing else does.
        is_complete, known = (header.is_complete, header.known_columns) if header else (False, 0)
        return is_complete, separator != " ", known, sample.count(separator)

    return max(_SEPARATORS, key=merit)


def _records(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    cell_count = 0
    for number, fields in enumerate(_records(text, separator, strict=strict), 1):
        cell_count += len(fields) - fields.count("")
        if cell_count > MOST_CELLS:
            raise refusal(f"the file has over {MOST_CELLS:,} cells; remove the columns not needed")
        tidied = ((column, tidy(field)) for column, field in enumerate(fields) if field)
        if cells := {column: Cell(shown) for column, shown in tidied if shown}:
            yield Row(number, cells, len(fields))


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
