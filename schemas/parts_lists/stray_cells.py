"""Cells under no header, which in a text file may mean that a row has slipped."""

from schemas.parts_lists.columns import Column
from schemas.parts_lists.findings import Findings, Heading, name_rows
from schemas.parts_lists.header_row import HeaderRow
from schemas.parts_lists.layout import Table
from schemas.parts_lists.sheet import Row


def check_stray_cells(
    table: Table, top: HeaderRow, columns: list[Column], separator: str | None, findings: Findings
) -> None:
    last_named = max(top.row.cells)
    prose = [one.heading for one in columns if one.role == "left_out" and one.header.is_prose]
    unnamed: dict[int, list[int]] = {}
    for row in table.rows:
        is_long = row.field_count > top.row.field_count
        stray = sorted(row.cells.keys() - top.row.cells.keys())
        slipped = [
            Heading(at, "")
            for at in stray
            if separator
            and at > last_named
            and (at >= top.row.field_count or _ends_a_number(row, at, separator))
        ]
        if is_long and separator:
            slipped += (one for one in prose if _ends_a_number(row, one.position, separator))
        if separator == " " and row.cells.keys() != top.row.cells.keys():
            cause = "spaces do not show which cell is which; separate them by commas or tabs"
            findings.fault(
                row.number, Heading(min(row.cells.keys() ^ top.row.cells.keys()), ""), cause
            )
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


def _ends_a_number(row: Row, column: int, separator: str) -> bool:
    """Whether the cell could be what is pushed along when 0,9 or 1,200 is cut at its comma."""
    return (
        separator == "," and row.text(column)[:1].isdigit() and row.text(column - 1)[-1:].isdigit()
    )
