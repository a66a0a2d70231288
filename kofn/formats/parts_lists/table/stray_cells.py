"""Cells under no header, which in a text file may mean that a row has slipped."""

from kofn.formats.parts_lists.findings import Findings, Heading, name_rows
from kofn.formats.parts_lists.sheet import Row
from kofn.formats.parts_lists.table.layout import SheetTable


def check_stray_cells(table: SheetTable, rows: list[Row], findings: Findings) -> None:
    top, separator = table.top, table.separator
    named = {heading.position for heading in table.headers}
    last_named = max(named)
    prose = [
        heading
        for heading, header in table.headers.items()
        if header.is_prose and not header.gives_names
    ]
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


def _ends_a_number(row: Row, column: int, separator: str) -> bool:
    """Whether the cell could be what is pushed along when 0,9 or 1,200 is cut at its comma."""
    return (
        separator == "," and row.text(column)[:1].isdigit() and row.text(column - 1)[-1:].isdigit()
    )
