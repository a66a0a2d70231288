"""Finds the row that names the columns, below any titles."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kofn.formats.parts_lists.notation.headers import Header
from kofn.formats.parts_lists.notation.numbers import read_estimate, read_number
from kofn.formats.parts_lists.sheet import Row, SheetCell
from kofn.formats.parts_lists.table.overrides import Overrides

_ROWS_SEARCHED = 100
_ROWS_BELOW = 20
ROWS_WEIGHED = _ROWS_SEARCHED + _ROWS_BELOW


class HeaderRow(NamedTuple):
    row: Row
    headers: dict[int, Header]
    is_complete: bool
    """Whether a column says how the parts fail."""
    is_exact: bool
    """Whether both that column and the one of names go by their usual headers."""
    merit: tuple[int, ...]


def find_header_row(rows: Sequence[Row], overrides: Overrides) -> HeaderRow:
    """The first with the usual headers; failing that, the best above the first row of data."""
    best: HeaderRow | None = None
    is_settled = False
    for found in _candidates(rows, overrides):
        if found.is_exact:
            return found
        if best and best.is_complete and not is_settled:
            measures = (at for at, header in best.headers.items() if header.gives_failures)
            is_settled = any(is_number(found.row.cells.get(at)) for at in measures)
        if best is None or (found.merit > best.merit and not is_settled):
            best = found
    assert best is not None
    return best


def _candidates(rows: Sequence[Row], overrides: Overrides) -> Iterator[HeaderRow]:
    for place, row in enumerate(rows[:_ROWS_SEARCHED]):
        below = rows[place + 1 : place + 1 + _ROWS_BELOW]
        found = _assess(row, below, overrides)
        above = rows[place - 1]
        if found.merit[1] and above.number == row.number - 1 and above.text(0)[:2] != "# ":
            # A header two rows deep, where the upper one shows through the gaps in the lower.
            cells = dict(sorted((above.cells | row.cells).items()))
            joined = _assess(row._replace(cells=cells), below, overrides)
            if (joined.is_exact, joined.merit[:2]) > (found.is_exact, found.merit[:2]):
                found = joined
        yield found


def _assess(row: Row, below: Sequence[Row], overrides: Overrides) -> HeaderRow:
    headers = overrides.headers(row)
    worded = {at: header for at, header in headers.items() if not is_number(row.cells.get(at))}
    measures = {at: header for at, header in worded.items() if header.gives_failures}
    names = any(header.gives_names and not header.is_chosen for header in worded.values())
    is_exact = names and any(header.is_exact for header in measures.values())
    # A title may name a measure too, but has no numbers below it, or stands beside one.
    is_complete = is_exact or any(
        _heads_numbers(at, below) and 2 * len(worded) > len(headers) for at in measures
    )
    known = sum(
        header.is_known
        for at, header in worded.items()
        if at in row.cells and (len(row.cells) > 1 or header.is_exact)
    )
    merit = (is_complete, known, len(worded) - (len(headers) - len(worded)))
    return HeaderRow(row, headers, is_complete, is_exact, merit)


def _heads_numbers(position: int, below: Sequence[Row]) -> bool:
    cells = [row.cells[position] for row in below if position in row.cells]
    numbers = [is_number(cell) for cell in cells if not cell.is_placeholder]
    return any(numbers) and 2 * sum(numbers) >= len(numbers)


def is_number(cell: SheetCell | None) -> bool:
    return bool(cell and (read_number(cell) or read_estimate(cell.text, more_is_better=True)))
