"""Reads columns such as `Cost by units`, whose cells list the totals for 1, 2, 3 ... units."""

import re

from kofn.core.faults import show
from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.notation.numbers import read_number
from kofn.formats.parts_lists.notation.vocabulary import BY_UNITS, COST, TABLES
from kofn.formats.parts_lists.sheet import SheetCell

_BETWEEN = re.compile(r" ?[;|/] ?|, ")


def read_price_tables(columns: list[SheetColumn], decimal_mark: str | None) -> None:
    resources = [column.name for column in columns if column.role == "resource"]
    for column in filling(columns, *TABLES):
        named = BY_UNITS.fullmatch(column.header.words)
        resource = named[1] if named and named[1] not in ("", "resources") else "cost"
        if COST.fullmatch(resource) and resource not in resources:
            resource = next(filter(COST.fullmatch, resources), resource)
        column.note = f"totals of {resource} for 1, 2, 3 ... units"
        for row, cell in column.cells.items():
            totals = [_total(text, decimal_mark) for text in _BETWEEN.split(cell.text)]
            if None not in totals:
                column.values[row] = {resource: totals}
            elif not cell.is_placeholder:
                column.faults[row] = (
                    f"{show(cell.text)} is no clear list of totals; write it like 1200; 2100; 2900"
                )


def _total(text: str, decimal_mark: str | None) -> float | None:
    if (written := read_number(SheetCell(text))) is None:
        return None
    readings = {getattr(written, decimal_mark)} - {None} if decimal_mark else set(written.readings)
    return float(readings.pop()) if len(readings) == 1 else None
