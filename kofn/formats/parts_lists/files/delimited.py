"""Splits text into cells, finding the separator by which one yields a header."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from kofn.core.faults import InvalidProblem
from kofn.formats.notices import refusal
from kofn.formats.parts_lists import sheet
from kofn.formats.parts_lists.sheet import MOST_CELLS, MOST_POSITIONS, MOST_ROWS, Row, Sheet, tidy
from kofn.formats.parts_lists.table.edits import Edits
from kofn.formats.parts_lists.table.layout import ROWS_WEIGHED, find_header_row

_LINED_UP = "  "
_SEPARATORS = (",", ";", "\t", "|", _LINED_UP, " ")
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAMPLE_CHARACTERS = 100_000


def read_delimited(text: str, edits: Edits) -> Sheet:
    if declared := _DECLARED_SEPARATOR.match(text):
        # Excel hides this line, and numbers the rows without it.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _likeliest_separator(text[:_SAMPLE_CHARACTERS], edits)
    if text.count(separator) + max(text.count("\n"), text.count("\r")) > MOST_POSITIONS:
        raise refusal(f"the file has over {MOST_POSITIONS:,} fields; remove empty rows and columns")
    try:
        _check_size(_records(text, separator, strict=True))
    except csv.Error:
        _check_size(_with_stray_quotes(text, separator))
    return Sheet(list(_rows(text, separator)), separator=separator)


def _check_size(records: Iterator[list[str]]) -> None:
    """Counting is quick and keeps nothing, so it comes before the cells are made."""
    rows = cells = 0
    for fields in records:
        filled = len(fields) - fields.count("")
        rows, cells = rows + bool(filled), cells + filled
        if cells > MOST_CELLS:
            raise refusal(f"the file has over {MOST_CELLS:,} cells; remove the columns not needed")
        if rows > MOST_ROWS:
            raise refusal(f"the file has over {MOST_ROWS:,} rows; split it, or join like parts")


def _likeliest_separator(sample: str, edits: Edits) -> str:
    def merit(separator: str) -> tuple[int, ...]:
        if not (rows := list(islice(_rows(sample, separator), ROWS_WEIGHED))):
            return ()
        header = find_header_row(rows, edits)
        # Spaces are also padding and parts of names, so they separate only if nothing else does.
        spaces = {" ": 2, _LINED_UP: 1}.get(separator, 0)
        is_table = len(header.row.cells) > 1 and (header.is_complete or spaces < 2)
        is_list = is_table and header.is_complete
        return is_list, is_table, -spaces, header.merit[-1], len(rows[-1].cells)

    return max((one for one in _SEPARATORS if one in sample), key=merit, default=",")


def _records(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    if separator == _LINED_UP:
        return (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
    # Spaces before a cell are kept as its indent, unless they would hide a quote.
    skips = separator == " " or ' "' in text
    return csv.reader(lines, delimiter=separator, skipinitialspace=skips, strict=strict)


def _rows(text: str, separator: str) -> Iterator[Row]:
    for number, fields in enumerate(_records(text, separator, strict=False), 1):
        if cells := {at: sheet.SheetCell(one) for at, one in enumerate(map(tidy, fields)) if one}:
            yield Row(number, cells, len(fields), max(map(sheet.indent_of, fields[:2])))


def _with_stray_quotes(text: str, separator: str) -> Iterator[list[str]]:
    """A stray quote is harmless unless it swallows the rows below it."""
    number = 0
    try:
        for number, fields in enumerate(_records(text, separator, strict=False), 1):
            for at in (at for at, one in enumerate(fields) if "\n" in one or "\r" in one):
                cause = "a quote opens here and takes in the next line; close or remove it"
                raise InvalidProblem([sheet.Heading(at, "").fault(number, cause)])
            yield fields
    except csv.Error:
        text = f"row {number + 1} has a cell that does not end; look for a quote that is not closed"
        raise refusal(text, at=("rows", number + 1)) from None
