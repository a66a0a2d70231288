"""A column that holds each row's unit, for a time, a rate or a resource beside it."""

import re

from kofn.core.faults import listing
from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.notation.units import (
    hours_in,
    is_currency,
    is_of_a_resource,
    plain,
    rate_per_hour,
)
from kofn.formats.parts_lists.notation.vocabulary import COST, Holds

_UNIT_WORD = re.compile(r"unit|uom|einheit|unidad|единиц|单位|単位|curr|ccy|währung|devise|moneda")


def gives_units(column: SheetColumn) -> bool:
    if not column.is_open or column.header.is_prose or column.is_empty:
        return False
    texts = [plain(cell.text[:40]) for cell in column.sample if not cell.is_placeholder]
    # A value such as "1000 h" would pass for a unit too.
    units = [text for text in texts if rate_per_hour(text) or (hours_in(text) and text.isalpha())]
    if _UNIT_WORD.search(column.header.label):
        return 2 * len(units) >= len(texts) > 0 or all(map(is_of_a_resource, texts))
    return not column.header.field and len(units) == len(texts) and min(map(len, texts)) > 1


def apply_units(units: SheetColumn, columns: list[SheetColumn]) -> None:
    row_units = {row: cell.text for row, cell in units.cells.items() if row in units.numbers}
    named = set(map(plain, row_units.values()))
    free = [column for column in columns if not column.row_units]
    if all(map(is_of_a_resource, named)):
        takers = _resources_in(units, all(map(is_currency, named)), free)
    else:
        takers = _measures_in(units, any(map(rate_per_hour, named)), free)
    for column in takers:
        column.row_units = row_units
        column.warn(f"takes each row's unit from {units.heading}")
    if takers:
        units.role, units.name = "field", "unit"
        units.note = f"the unit of {listing(column.heading.text for column in takers)}"
    else:
        units.leave_out("it holds units, but of no measure that lacks one")


def _resources_in(
    units: SheetColumn, is_money: bool, columns: list[SheetColumn]
) -> list[SheetColumn]:
    """A currency is that of the costs, and any other unit that of the resource before it."""
    resources = [column for column in columns if column.role == "resource"]
    costs = [one for one in resources if COST.search(one.header.words)]
    if is_money and costs:
        return costs
    before = [one for one in resources if one.heading.position == units.heading.position - 1]
    return [one for one in before if one not in costs]


def _measures_in(
    units: SheetColumn, are_rates: bool, columns: list[SheetColumn]
) -> list[SheetColumn]:
    """The measure that its header names, or else those before it that have no unit."""
    timed = [
        column
        for column in columns
        if column.holds in ((Holds.RATE,) if are_rates else (Holds.RATE, Holds.TIME))
        and units.header.field in (None, "units", column.header.field)
        and not (column.header.is_chosen and (column.header.unit or column.header.named_unit))
    ]
    bare = [one for one in timed if not (one.header.unit or one.header.named_unit)]
    if "repair" in units.header.words:
        bare = filling(bare, "mttr")
    before = [one for one in bare if one.heading.position < units.heading.position]
    # Where every measure has a unit in its header, the two must at least agree.
    neighbours = [one for one in timed if one.heading.position == units.heading.position - 1]
    return before or bare or neighbours
