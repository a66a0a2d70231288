"""Finds the row that names the columns, below any titles."""

from collections.abc import Sequence
from typing import NamedTuple

from schemas.parts_lists.headers import FAILURE_MEASURES, GROUP_HEADERS, read_header
from schemas.parts_lists.sheet import Row

_ROWS_SEARCHED = 100
MOST_COLUMNS = 200


class HeaderRow(NamedTuple):
    row: Row
    names_parts: bool
    gives_failures: bool
    known_columns: int

    @property
    def is_complete(self) -> bool:
        return self.names_parts and self.gives_failures

    @property
    def merit(self) -> int:
        return self.known_columns + MOST_COLUMNS * self.is_complete


def find_header_row(rows: Sequence[Row]) -> HeaderRow | None:
    """The first complete header; failing that, the row most like one."""
    best = above = None
    for row in rows[:_ROWS_SEARCHED]:
        found = _assess(row)
        if found.known_columns and above and above.number == row.number - 1:
            found = max(found, _assess(_joined(above, row)), key=lambda header: header.merit)
        if found.is_complete:
            return found
        if found.merit > (best.merit if best else 0):
            best = found
        above = row
    return best


def _joined(above: Row, row: Row) -> Row:
    """A header two rows deep, where the upper one shows through the gaps in the lower."""
    return row._replace(cells=dict(sorted((above.cells | row.cells).items())))


def _assess(row: Row) -> HeaderRow:
    cells = list(row.cells.values())[:MOST_COLUMNS]
    headers = [read_header(cell.text) for cell in cells if cell.text[0] not in "0123456789"]
    names = sum(header.key in GROUP_HEADERS for header in headers)
    others = sum(bool(header.field) or header.is_usual_resource for header in headers)
    gives_failures = any(header.field in FAILURE_MEASURES for header in headers)
    return HeaderRow(row, names > 0, gives_failures, names + others)
