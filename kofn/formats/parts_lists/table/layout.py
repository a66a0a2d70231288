"""Cuts the table out of a sheet: its header, its units, and the rows below."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kofn.core.faults import InvalidProblem, show
from kofn.formats.notices import Notice, Remedy, refusal
from kofn.formats.parts_lists.notation.headers import Header
from kofn.formats.parts_lists.notation.numbers import is_number, read_number
from kofn.formats.parts_lists.notation.units import is_unit, plain
from kofn.formats.parts_lists.sheet import MOST_CELLS, Heading, Row, Sheet, SheetCell, rows_left_out
from kofn.formats.parts_lists.table.edits import MOST_COLUMNS, Edits

_ROWS_SEARCHED, _ROWS_BELOW = 100, 20
ROWS_WEIGHED = _ROWS_SEARCHED + _ROWS_BELOW
# What each word in the lower row of a header puts before the words above it.
_PREFIXES = {
    **dict.fromkeys(("each", "unit", "per unit", "typ", "typical", "nom", "nominal"), ""),
    **dict.fromkeys(("total", "ext", "extended", "line"), "Total"),
    "min": "Minimum",
    "max": "Maximum",
}


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    edits: Edits
    top: Row
    headers: dict[Heading, Header]
    rows: list[Row]
    """Those below the header, with each merged cell in all its rows."""
    notices: list[Notice]


class HeaderRow(NamedTuple):
    row: Row
    headers: dict[int, Header]
    is_complete: bool
    """Whether a column says how the parts fail."""
    is_exact: bool
    """Whether both that column and the one of names go by their usual headers."""
    merit: tuple[int, ...]


def find_table(sheet: Sheet, edits: Edits) -> Table:
    if not sheet.rows:
        raise refusal("the file is empty; give a header row, and a row for each part")
    if not (rows := [row for row in sheet.rows if row.number not in edits.skipped_rows]):
        raise refusal("every row is to be left out; name fewer", at=("skip_rows",))
    top, by_position, *_ = find_header_row(rows, edits)
    if len(top.cells) > MOST_COLUMNS:
        text = f"row {top.number} names {len(top.cells):,} columns; keep at most {MOST_COLUMNS}"
        raise refusal(text, at=("rows", top.number))
    first = _first_without_header(rows, top, by_position)
    titles = [row for row in rows if row.number < (first or top).number]
    below, notices = rows[len(titles) + (not first) :], []
    if not first and below and (joined := _joined_header(top, below[0], by_position)):
        notices = [Notice(f"rows {top.number} and {below.pop(0).number} were read as one header")]
        top, by_position = joined, edits.headers(joined)
    edits.check(top, below)
    if first:
        notices.append(Notice(f"the list has no header, so row {first.number} was read as a part"))
        by_position = {at: one if one.is_chosen else Header("") for at, one in by_position.items()}
        top = Row(first.number - 1, {}, top.field_count)
    _refuse_tables_side_by_side(top, by_position)
    notices += rows_left_out(titles, "above the header")
    notices += rows_left_out([r for r in sheet.rows if r.number in edits.skipped_rows], "as asked")
    # The corner of a table is often left empty, above the names.
    corner = min(top.cells, default=0) - 1
    if 2 * sum(corner in row.cells for row in below) > len(below):
        by_position.setdefault(corner, Header(""))
    texts = Counter(cell.text.lower() for cell in top.cells.values())
    headings = (Heading(at, top.text(at), texts[top.text(at).lower()] == 1) for at in by_position)
    headers = {heading: by_position[heading.position] for heading in sorted(headings)}
    if below and not first and _gives_units(below[0], headers):
        notices.append(Notice(f"row {below[0].number} was read as the units of the columns"))
        headers = _with_units(headers, below.pop(0))
    below = _unmerged(below, sheet, top.number) if sheet.merged else below
    return Table(sheet, edits, top, headers, below, notices)


def _unmerged(rows: list[Row], sheet: Sheet, header_number: int) -> list[Row]:
    cells = {row.number: row.cells for row in sheet.rows}
    rows = [row._replace(cells=dict(row.cells)) for row in rows]
    numbers, copies = [row.number for row in rows], 0
    for first, last, at in sheet.merged:
        if first > header_number and (cell := cells.get(first, {}).get(at)):
            covered = rows[bisect_right(numbers, first) : bisect_right(numbers, last)]
            if (copies := copies + len(covered)) > MOST_CELLS:
                raise refusal(f"merged cells cover over {MOST_CELLS:,} cells; remove some columns")
            for row in covered:
                row.cells.setdefault(at, cell._replace(is_copy=True))
    return [row._replace(cells=dict(sorted(row.cells.items()))) for row in rows]


def find_header_row(rows: Sequence[Row], edits: Edits) -> HeaderRow:
    """Return the first row with the usual headers, or else the best above the first data."""
    best: HeaderRow | None = None
    is_settled = False
    for found in _candidates(rows, edits):
        if found.is_exact:
            return found
        if best and best.is_complete and not is_settled:
            measures = (at for at, header in best.headers.items() if header.gives_failures)
            is_settled = any(is_number(found.row.cells.get(at)) for at in measures)
        if best is None or (found.merit > best.merit and not is_settled):
            best = found
    assert best is not None
    return best


def _candidates(rows: Sequence[Row], edits: Edits) -> Iterator[HeaderRow]:
    for place, row in enumerate(rows[:_ROWS_SEARCHED]):
        below = rows[place + 1 : place + 1 + _ROWS_BELOW]
        found = _assess(row, below, edits)
        above = rows[place - 1]
        if found.merit[1] and above.number == row.number - 1 and above.text(0)[:2] != "# ":
            # A header two rows deep, where the upper one shows through the gaps in the lower.
            cells = dict(sorted((above.cells | row.cells).items()))
            joined = _assess(row._replace(cells=cells), below, edits)
            if (joined.is_exact, joined.merit[:2]) > (found.is_exact, found.merit[:2]):
                found = joined
        yield found


def _assess(row: Row, below: Sequence[Row], edits: Edits) -> HeaderRow:
    headers = edits.headers(row)
    worded = {at: header for at, header in headers.items() if not is_number(row.cells.get(at))}
    measures = {at: header for at, header in worded.items() if header.gives_failures}
    names = any(header.gives_names and not header.is_chosen for header in worded.values())
    is_exact = names and any(header.is_exact for header in measures.values())
    # A title may name a measure too, but has no numbers below it, or stands beside one.
    is_worded = 2 * len(worded) > len(headers)
    is_complete = is_exact or (is_worded and any(_heads_numbers(at, below) for at in measures))
    own = (header for at, header in worded.items() if at in row.cells)
    known = sum(header.is_known for header in own if len(row.cells) > 1 or header.is_exact)
    merit = (is_complete, known, len(worded) - (len(headers) - len(worded)))
    return HeaderRow(row, headers, is_complete, is_exact, merit)


def _heads_numbers(position: int, below: Sequence[Row]) -> bool:
    cells = [row.cells[position] for row in below if position in row.cells]
    numbers = [is_number(cell) for cell in cells if not cell.is_placeholder]
    return any(numbers) and 2 * sum(numbers) >= len(numbers)


def _joined_header(top: Row, lower: Row, headers: dict[int, Header]) -> Row | None:
    """Return one header for both rows, where `lower` divides a cell of `top` into columns."""
    names = (at for at, header in headers.items() if header.gives_names)
    if lower.cells.keys() & {min(top.cells), *names} or any(map(is_number, lower.cells.values())):
        return None
    # A merged cell leaves its text in the first of its columns, or in all of them.
    above: dict[int, str] = {}
    for at in sorted(lower.cells):
        above[at] = top.text(at) or above.get(at - 1, "")
    divided = {text for at, text in above.items() if text and text == above.get(at - 1)}
    cells = dict(top.cells)
    for at, upper in above.items():
        text = lower.text(at)
        if upper in divided and plain(text).rstrip(".") in _PREFIXES:
            joined = f"{_PREFIXES[plain(text).rstrip('.')]} {upper}"
        elif is_unit(unit := plain(text[:80]).strip("()[]")):
            joined = f"{upper} ({unit})"
        else:
            joined = f"{text} {upper}"
        cells[at] = SheetCell(joined.strip())
    return top._replace(cells=dict(sorted(cells.items()))) if divided else None


def _first_without_header(rows: list[Row], top: Row, headers: dict[int, Header]) -> Row | None:
    """Return the first part of a list with no header, whose failure data an option names."""
    if any(header.gives_names and not header.is_chosen for header in headers.values()):
        return None
    measures = [at for at, header in headers.items() if header.is_chosen and header.gives_failures]
    with_data = (row for row in rows if any(is_number(row.cells.get(at)) for at in measures))
    first = next(with_data, None)
    return first if first and first.number <= top.number else None


def _refuse_tables_side_by_side(top: Row, headers: dict[int, Header]) -> None:
    """Each has its own names and its own failure data."""
    measures = [at for at, header in headers.items() if header.gives_failures]
    first = min(headers)
    for at, header in headers.items():
        if not (measures and first < min(measures) < at < max(measures)) or header.is_chosen:
            continue
        follows_gap = at - 1 not in headers and header.gives_names
        if follows_gap or (header == headers[first] and not header.field):
            letters = ",".join(Heading(one, "").letter for one in sorted(headers) if one >= at)
            skipping = Remedy("skip_columns", letters, "if they are no parts of this system")
            text = f"another table starts in {Heading(at, '')}; move its rows below the first"
            raise refusal(text, skipping, at=("rows", top.number))


def _unit_in(row: Row, column: int) -> str:
    return plain(row.text(column)[:80]).strip("()[]-–— ")


def _gives_units(row: Row, headers: dict[Heading, Header]) -> bool:
    names = [_unit_in(row, at.position) for at, header in headers.items() if header.gives_names]
    texts = [_unit_in(row, column) for column in row.cells]
    numbers = (read_number(cell) for cell in row.cells.values())
    return (
        all(name in ("", "unit", "units", "text") for name in names)
        and (bool(names) or any(map(is_unit, texts)))
        and all(not number or is_unit(text) for number, text in zip(numbers, texts, strict=True))
        # "1000 h" is a unit too, but under a failure measure it is far more often a value.
        and (bool(names) or not any(text[:1].isdigit() and "/" not in text for text in texts))
        and (len(texts) > 1 or is_unit(texts[0]) or texts[0] == "" or min(row.cells) > 0)
    )


def _with_units(headers: dict[Heading, Header], row: Row) -> dict[Heading, Header]:
    joined = {}
    for heading, header in headers.items():
        unit = _unit_in(row, heading.position)
        if unit and header.unit not in ("", unit) and not header.is_chosen:
            cause = f"the unit is {show(unit)} here but {show(header.unit)} above; keep one"
            raise InvalidProblem([heading.fault(row.number, cause)])
        keeps_its_own = header.is_chosen and header.named_unit
        joined[heading] = header if keeps_its_own else header._replace(unit=header.unit or unit)
    return joined
