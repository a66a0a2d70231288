"""Columns of whole numbers that may count the units, though their headers do not say so."""

import re

from kofn.formats.parts_lists.columns.column import SheetColumn, filling

_BARE_NUMBER = re.compile(r"(?:no|nr|num|#|n°)\.?")
_FITTED = re.compile(r"installed|hot|cold|stand ?by|redundant")
_LARGEST_USUAL_COUNT = 100


def read_k_and_n(columns: list[SheetColumn]) -> None:
    """Each letter alone may mean much else, but together they are k-out-of-n."""
    by_key = {column.header.key: column for column in columns if column.numeric_share == 1}
    if "k" in by_key and "n" in by_key:
        for key, field in (("k", "required"), ("n", "units")):
            by_key[key].read_as(field)
            by_key[key].warn(f"was read as {field}")


def settle_counts(columns: list[SheetColumn]) -> None:
    """Once every column has its role."""
    for column in filling(columns, "spares"):
        if not (column.header.is_chosen or _FITTED.search(column.header.words)):
            column.leave_out(
                "spares may be on the shelf; if they are fitted, give the option column "
                + column.heading.option("Installed spares")
            )
    for column in filling(columns, "duty_cycle"):
        if column.header.key == "duty" and not column.header.unit:
            _settle_duty(column, has_spares=bool(filling(columns, "spares")))
    if not filling(columns, "quantity", "required", "units"):
        for column in columns:
            _suspect_count(column)


def _settle_duty(column: SheetColumn, has_spares: bool) -> None:
    """In a plant's list, the duty units are those that run, beside those on standby."""
    numbers = column.whole_numbers
    if numbers and has_spares:
        column.read_as("required")
    elif numbers and not column.header.is_chosen and not (10 <= max(numbers) <= 100):
        options = (column.heading.option(one) for one in ("Required", "Duty cycle (%)"))
        column.leave_out(
            f"it may mean several things; give the option column {' or '.join(options)}"
        )


def _suspect_count(column: SheetColumn) -> None:
    header = column.header
    if header.is_chosen or header.unit or header.is_usual_resource or column.warnings:
        return
    is_bare = column.role != "name" and bool(_BARE_NUMBER.fullmatch(header.words))
    numbers = column.whole_numbers if is_bare or column.role == "resource" else []
    if not numbers or not 1 < max(numbers) <= _LARGEST_USUAL_COUNT or min(numbers) < 1:
        return
    if is_bare and numbers != sorted(set(numbers)):
        column.read_as("quantity")
    elif not (is_bare and numbers[0] == 1) and (is_bare or min(numbers) <= 4):
        option = column.heading.option("Required")
        doubt = f"if it counts parts that are all needed, give the option column {option}"
        if column.role == "left_out":
            column.note += f"; {doubt}"
        else:
            column.warn(f"was not read as a count; {doubt}")
