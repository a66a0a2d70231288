"""Headers that are not one row above one table: two rows, none, or several tables."""

import re
from collections.abc import Sequence

from kofn.formats.parts_lists.findings import refusal
from kofn.formats.parts_lists.notation.headers import Header, read_header
from kofn.formats.parts_lists.notation.units import is_unit, plain
from kofn.formats.parts_lists.sheet import Row, SheetCell, column_letter
from kofn.formats.parts_lists.table.header_row import is_number

# What each word in the lower row of a header puts before the words above it.
_PREFIXES = {
    **dict.fromkeys(("each", "unit", "per unit", "typ", "typical", "nom", "nominal"), ""),
    **dict.fromkeys(("total", "ext", "extended", "line"), "Total"),
    "min": "Minimum",
    "max": "Maximum",
}
_OF_A_BLOCK = re.compile(r"parameters?|values?|metrics?|results?|assumptions?|inputs?")


def joined_header(top: Row, lower: Row, headers: dict[int, Header]) -> Row | None:
    """Where `lower` divides a cell of `top` into columns, such as Each and Total."""
    names = (at for at, header in headers.items() if header.gives_names)
    if any(at in lower.cells for at in (min(top.cells), *names)):
        return None
    if any(map(is_number, lower.cells.values())):
        return None
    # A merged cell leaves its text in the first of its columns, or in all of them.
    above: dict[int, str] = {}
    for at in sorted(lower.cells):
        above[at] = top.text(at) or above.get(at - 1, "")
    divided = {text for at, text in above.items() if text and text == above.get(at - 1)}
    if not divided:
        return None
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
    return top._replace(cells=dict(sorted(cells.items())))


def first_without_header(rows: list[Row], top: Row, headers: dict[int, Header]) -> Row | None:
    """The first part, where an option names the failure data of a list that has no header."""
    if any(header.gives_names and not header.is_chosen for header in headers.values()):
        return None
    measures = [at for at, header in headers.items() if header.is_chosen and header.gives_failures]
    with_data = (row for row in rows if any(is_number(row.cells.get(at)) for at in measures))
    first = next(with_data, None)
    return first if first and first.number <= top.number else None


def refuse_tables_side_by_side(top: Row, headers: dict[int, Header]) -> None:
    """Each has its own names and its own failure data."""
    measures = [at for at, header in headers.items() if header.gives_failures]
    first = min(headers)
    for at, header in headers.items():
        if not (measures and first < min(measures) < at < max(measures)) or header.is_chosen:
            continue
        follows_gap = at - 1 not in headers and header.gives_names
        if follows_gap or (header == headers[first] and not header.field):
            letters = ",".join(column_letter(one) for one in sorted(headers) if one >= at)
            raise refusal(
                f"row {top.number} heads another table from column {column_letter(at)} on; move "
                "its rows below the first, or if they are no parts of this system, give the option "
                f"skip_columns {letters}",
                *("rows", top.number),
            )


def means_the_same(row: Row, top: Row) -> bool:
    """Whether the row repeats the header, if perhaps in other words."""

    def meaning(cell: SheetCell) -> object:
        header = read_header(cell.text)
        return header.gives_names or header.standard

    return row.cells.keys() == top.cells.keys() and all(
        meaning(cell) == meaning(top.cells[at]) for at, cell in row.cells.items()
    )


def heads_a_table(row: Row, follows_gap: bool) -> bool:
    if len(row.cells) < 2 or any(map(is_number, row.cells.values())):
        return False
    headers = [read_header(cell.text) for cell in row.cells.values()]
    known = [header for header in headers if header.is_known or _OF_A_BLOCK.fullmatch(header.words)]
    has_measure = any(header.gives_failures for header in headers[1:])
    return has_measure or len(known) > (0 if follows_gap else 1)


def refuse_second_table(row: Row, top: Row, below: Sequence[Row], last: int) -> None:
    """Leaving out only its header would read its rows under the wrong one."""
    if any(is_number(cell) for one in below for cell in one.cells.values()):
        raise refusal(
            f"row {row.number} heads another table, with other columns than row {top.number}; put "
            "all parts under one header, or if the rows from there on are no parts of this system, "
            f"give the option skip_rows {row.number}-{last}",
            *("rows", row.number),
        )
