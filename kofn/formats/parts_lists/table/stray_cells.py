"""Cells under no header, which in a text file may mean that a row has slipped."""

import re
from itertools import pairwise

from kofn.formats.parts_lists.findings import Findings, Heading, name_rows
from kofn.formats.parts_lists.sheet import Row
from kofn.formats.parts_lists.table.layout import SheetTable

_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}(?:\.\d+)?")


def check_stray_cells(table: SheetTable, rows: list[Row], findings: Findings) -> None:
    top, separator = table.top, table.separator
    named = {heading.position for heading in table.headers}
    last_named = max(named)
    prose = [
        heading
        for heading, header in table.headers.items()
        if header.is_prose and not header.gives_names
    ]
    if separator == ",":
        _check_cut_thousands(table, rows, findings)
    unnamed: dict[int, list[int]] = {}
    for row in rows:
        if row.field_count <= top.field_count and row.cells.keys() == named:
            continue
        stray = sorted(row.cells.keys() - named)
        slipped = [
            Heading(at, "")
            for at in stray
            if separator
            and at > last_named
            and (at >= top.field_count or _ends_a_number(row, at, separator))
        ]
        if row.field_count > top.field_count and separator:
            slipped += (one for one in prose if _ends_a_number(row, one.position, separator))
        if separator in (" ", "  ") and row.cells.keys() != named:
            cause = "spaces do not show which cell is which; separate them by commas or tabs"
            findings.fault(row.number, Heading(min(row.cells.keys() ^ named), ""), cause)
        elif slipped:
            findings.fault(
                row.number,
                slipped[0],
                f"the row has more cells than the header has names; put quotes around any value "
                f"that holds {separator!r}, or name the column",
            )
        for at in stray:
            unnamed.setdefault(at, []).append(row.number)
    for at, numbers in sorted(unnamed.items()):
        findings.warn(f"{Heading(at, '')} has no header and was left out ({name_rows(numbers)})")


def _check_cut_thousands(table: SheetTable, rows: list[Row], findings: Findings) -> None:
    """Where the last cell of a row is empty, an unquoted 50,000 leaves no cell over."""
    width = table.top.field_count
    some_fit = any(row.field_count <= width for row in rows)
    for (first, own), (_, beside) in pairwise(table.headers.items()):
        if not (own.field or own.is_usual_resource) or beside.is_identifier or beside.gives_names:
            continue
        for row in rows:
            rest = row.text(first.position + 1)
            if len(rest) < 3 or not (rest[0] == "0" or (some_fit and row.field_count > width)):
                continue
            is_left_over = max(row.cells) >= width
            number = f"{row.text(first.position)},{rest}"
            # Under an unknown header, 007 may be a code.
            is_code = not (beside.field or beside.is_usual_resource) and "000" < rest < "1"
            if _THOUSANDS.fullmatch(number) and not (is_left_over or is_code):
                cause = f"{number} seems to be one number, cut at its comma; put quotes around it"
                findings.fault(row.number, first, cause)


def _ends_a_number(row: Row, column: int, separator: str) -> bool:
    """Whether the cell could be what is pushed along when 0,9 or 1,200 is cut at its comma."""
    return (
        separator == "," and row.text(column)[:1].isdigit() and row.text(column - 1)[-1:].isdigit()
    )
