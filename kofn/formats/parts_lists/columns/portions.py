"""Columns that each give a portion of one figure: λSD to λDU, or repair and logistic delay."""

from kofn.core.faults import listing
from kofn.formats.parts_lists.columns.column import SheetColumn, filling, first_filling
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES


def add_up_portions(columns: list[SheetColumn]) -> None:
    """Afterwards one column holds each sum."""
    _add_rates(filling(columns, *FAILURE_MEASURES))
    repairs = first_filling(columns, "mttr")
    for delays in filling(columns, "logistic_delay"):
        if repairs is None or "mdt" in repairs.header.key or "down" in repairs.header.key:
            delays.leave_out("it counts only beside a repair time that does not include it")
        elif not delays.faults:
            _add(delays, repairs, repairs.values.keys() & delays.values.keys())
            repairs.warn(f"was read with {delays.heading} added, as a unit is down for both")


def _add_rates(measures: list[SheetColumn]) -> None:
    portions = {one.header.portion: one for one in measures if one.header.portion}
    whole = next((one for one in measures if not one.header.portion), None)
    # An option that names one portion asks for that one alone.
    if not portions or any(one.header.is_chosen for one in portions.values()):
        return
    for portion, column in list(portions.items()):
        if includer := whole or (portion[1:] and portions.get(portion[0])):
            column.leave_out(f"it is a portion of {includer.heading}")
            del portions[portion]
    if whole or any(one.faults for one in portions.values()):
        return
    first, *others = portions.values()
    for column in others:
        _add(column, first, set(column.values))
    if others:
        first.warn(
            f"was read with {listing(one.heading.text for one in others)} added, so that any of "
            "them counts as a failure; for one alone, give the option column, as in "
            + others[-1].option()
        )
    else:
        first.warn("gives only a portion of the failures, and the answers count no others")


def _add(portion: SheetColumn, total: SheetColumn, rows: set[int]) -> None:
    for row in rows:
        total.values[row] = float(f"{total.values.get(row, 0) + portion.values[row]:.15g}")
    portion.leave_out(f"it was added to {total.heading}")
