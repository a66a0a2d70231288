"""Cuts the table out of a sheet: its header, its units, and the rows below."""

from dataclasses import dataclass

from kofn.core.faults import listing, show
from kofn.formats.parts_lists.findings import Findings, Heading, name_rows, refusal
from kofn.formats.parts_lists.notation.headers import Header
from kofn.formats.parts_lists.notation.numbers import read_number
from kofn.formats.parts_lists.notation.units import is_unit, plain
from kofn.formats.parts_lists.sheet import Row, Sheet
from kofn.formats.parts_lists.table.header_row import find_header_row
from kofn.formats.parts_lists.table.odd_headers import (
    first_without_header,
    joined_header,
    refuse_tables_side_by_side,
)
from kofn.formats.parts_lists.table.overrides import MOST_COLUMNS, Overrides


@dataclass(frozen=True)
class SheetTable:
    top: Row
    headers: dict[Heading, Header]
    rows: list[Row]
    separator: str | None


def find_table(sheet: Sheet, overrides: Overrides, findings: Findings) -> SheetTable:
    if not sheet.rows:
        raise refusal("the file is empty; give a header row, and a row for each part")
    rows = [row for row in sheet.rows if row.number not in overrides.skipped_rows]
    skipped = [row for row in sheet.rows if row.number in overrides.skipped_rows]
    if not rows:
        raise refusal("skip_rows leaves no row; name fewer", "skip_rows")
    top, by_position, *_ = find_header_row(rows, overrides)
    if len(top.cells) > MOST_COLUMNS:
        raise refusal(
            f"row {top.number} names {len(top.cells):,} columns; keep at most {MOST_COLUMNS}",
            *("rows", top.number),
        )
    titles = [row for row in rows if row.number < top.number]
    below = rows[len(titles) + 1 :]
    if first := first_without_header(rows, top, by_position):
        titles = [row for row in titles if row.number < first.number]
        below = rows[len(titles) :]
    elif below and (joined := joined_header(top, below[0], by_position)):
        findings.warn(f"rows {top.number} and {below.pop(0).number} were read as one header")
        top, by_position = joined, overrides.headers(joined)
    overrides.check(top, below)
    if first:
        findings.warn(f"the list has no header, so row {first.number} was read as a part")
        by_position = {at: one if one.is_chosen else Header("") for at, one in by_position.items()}
        top = Row(first.number - 1, {}, top.field_count)
    refuse_tables_side_by_side(top, by_position)
    warn_left_out(titles, "above the header", findings)
    warn_left_out(skipped, "as asked", findings)
    # The corner of a table is often left empty, above the names.
    corner = min(top.cells, default=0) - 1
    if 2 * sum(corner in row.cells for row in below) > len(below):
        by_position.setdefault(corner, Header(""))
    headers = {Heading(at, top.text(at)): by_position[at] for at in sorted(by_position)}
    if below and not first and _gives_units(below[0], headers):
        headers = _with_units(headers, below.pop(0), findings)
    return SheetTable(top, headers, below, sheet.separator)


def warn_left_out(rows: list[Row], why: str, findings: Findings, remedy: str = "") -> None:
    if rows:
        texts = listing(_first_words(row) for row in rows)
        numbers = name_rows([row.number for row in rows])
        findings.warn(f"left out {why}: {numbers} ({texts}){remedy}")


def _first_words(row: Row) -> str:
    cells = list(row.cells.values())
    return next((cell for cell in cells if not read_number(cell)), cells[0]).text


def _unit_in(row: Row, column: int) -> str:
    return plain(row.text(column)[:80]).strip("()[]-–— ")


def _gives_units(row: Row, headers: dict[Heading, Header]) -> bool:
    names = [_unit_in(row, at.position) for at, header in headers.items() if header.gives_names]
    texts = [_unit_in(row, column) for column in row.cells]
    numbers = (read_number(cell) for cell in row.cells.values())
    return (
        all(name in ("", "unit", "units", "text") for name in names)
        and (bool(names) or any(map(is_unit, texts)))
        and all(
            number is None or is_unit(text) for number, text in zip(numbers, texts, strict=True)
        )
        # "1000 h" is a unit too, but under a failure measure it is far more often a value.
        and (bool(names) or not any(text[:1].isdigit() and "/" not in text for text in texts))
        and (len(texts) > 1 or is_unit(texts[0]) or texts[0] == "" or min(row.cells) > 0)
    )


def _with_units(
    headers: dict[Heading, Header], row: Row, findings: Findings
) -> dict[Heading, Header]:
    joined = {}
    for heading, header in headers.items():
        unit = _unit_in(row, heading.position)
        if unit and header.unit not in ("", unit) and not header.is_chosen:
            cause = f"the unit is {show(unit)} here but {show(header.unit)} above; keep one"
            findings.fault(row.number, heading, cause)
        keeps_its_own = header.is_chosen and header.named_unit
        joined[heading] = header if keeps_its_own else header._replace(unit=header.unit or unit)
    findings.warn(f"row {row.number} was read as the units of the columns")
    return joined
