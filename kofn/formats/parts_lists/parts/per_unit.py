"""Makes each row's figures those of one unit, as it runs: line totals and duty cycles."""

import math
import re

from kofn.formats.parts_lists.columns.column import SheetColumn, filling, first_filling
from kofn.formats.parts_lists.columns.hazards import LIVES
from kofn.formats.parts_lists.findings import name_rows
from kofn.formats.parts_lists.notation.numbers import read_number
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES
from kofn.formats.parts_lists.parts.part import Part
from kofn.formats.parts_lists.sheet import Row

_OF_THE_LINE = re.compile(r"\b(?:(?:sub)?total|ext|extended|line|gesamt\w*)\b(?! cost of owner)")
_EACH = re.compile(r"(\d+(?:\.\d+)?(?:e-?\d+)?) ?[a-z/]* (?:each|ea|apiece|per (?:unit|piece))\b")


def per_unit(parts: list[Part], columns: list[SheetColumn], totals: list[Row]) -> None:
    """`totals` are the rows that were left out as such."""
    if any(part.count > 1 for part in parts):
        measures = filling(columns, *FAILURE_MEASURES)
        for column in measures:
            if column.header.is_total:
                _divide_failures(parts, column)
            elif column.fills("failure_rate") and not column.header.is_chosen:
                _doubt_by_remarks(parts, column, columns)
                if totals:
                    _doubt_by_total(parts, column, totals[-1])
        resources = [column for column in columns if column.role == "resource"]
        for column in [one for one in resources if _is_line_total(one, resources, parts)]:
            _divide_resource(parts, column)
    if duties := first_filling(columns, "duty_cycle"):
        _apply_duty_cycles(parts, duties)


def _divide_failures(parts: list[Part], column: SheetColumn) -> None:
    several = (part for part in parts if part.count > 1 and part.row in column.values)
    if sum(part.scale_failures(1 / part.count) for part in several):
        _note_division(column, column.option(is_total=False))


def _doubt_by_total(parts: list[Part], column: SheetColumn, total: Row) -> None:
    """People add up a column of unit rates too, so this proves nothing."""
    cell = total.cells.get(column.heading.position)
    if not (cell and (stated := read_number(cell))):
        return
    lines = [
        (one.readings[0], part.count) for part in parts if (one := column.numbers.get(part.row))
    ]
    plain, counted = sum(rate for rate, _ in lines), sum(rate * count for rate, count in lines)
    is_plain, is_counted = (
        math.isclose(stated.readings[0], one, rel_tol=0.01) for one in (plain, counted)
    )
    if is_plain and not is_counted:
        column.warn(
            f"was read as each unit's rate, but row {total.number} adds it up without the counts; "
            "if each figure is the whole line's, give the option column "
            + column.option(is_total=True)
        )


def _doubt_by_remarks(parts: list[Part], column: SheetColumn, columns: list[SheetColumn]) -> None:
    """A remark such as "2 FIT each" gives away a single line's total among unit rates."""

    def is_line_total(part: Part) -> bool:
        written = column.numbers.get(part.row)
        remarks = (_EACH.search(one.text(part.row)[:200].lower()) for one in texts)
        return any(
            math.isclose(float(remark[1]) * part.count, written.readings[0], rel_tol=0.01)
            for remark in remarks
            if remark and written
        )

    texts = [one for one in columns if one.role in ("left_out", "name")]
    rows = [part.row for part in parts if part.count > 1 and is_line_total(part)]
    if rows:
        column.warn(
            f"was read as each unit's rate, but a remark makes it the whole line's in "
            f"{name_rows(rows)}; if so, make the count 1 there"
        )


def _is_line_total(column: SheetColumn, resources: list[SheetColumn], parts: list[Part]) -> bool:
    """By its header, or because it is another resource times the count."""

    def multiplies(each: SheetColumn) -> bool:
        pairs = (
            (one.resources.get(column.name, 0), one.resources.get(each.name, 0) * one.count)
            for one in parts
        )
        return all(math.isclose(*pair, rel_tol=0.01) for pair in pairs)

    if column.header.is_chosen or not any(column.values.values()):
        return False
    alike = (one for one in resources if one is not column and _are_alike(one, column))
    return bool(_OF_THE_LINE.search(column.header.words)) or any(map(multiplies, alike))


def _are_alike(first: SheetColumn, second: SheetColumn) -> bool:
    words = [set(one.header.words.replace("price", "cost").split()) for one in (first, second)]
    return bool(words[0] & words[1])


def _divide_resource(parts: list[Part], column: SheetColumn) -> None:
    for part in parts:
        if part.count > 1 and column.name in part.resources:
            part.resources[column.name] /= part.count
    _note_division(column, column.heading.option("Resource"))


def _note_division(column: SheetColumn, option: str) -> None:
    column.note = "the line's total, divided by the count"
    column.warn(
        "was read as the line's total, and divided by the count; if it is one unit's, give the "
        f"option column {option}"
    )


def _apply_duty_cycles(parts: list[Part], duties: SheetColumn) -> None:
    unscaled = []
    for part in parts:
        duty = part.fields.pop("duty_cycle", 1)
        if duty == 1:
            continue
        if part.measure == "lifetime.scale" and duty:
            part.fields["lifetime.scale"] /= duty
        elif part.measure not in LIVES or not part.scale_failures(duty):
            unscaled.append(part.row)
    duties.note = "scales the failure rate"
    duties.warn("was read as a duty cycle, which scales each failure rate: idle parts do not fail")
    if unscaled:
        duties.warn(f"was not applied in {name_rows(unscaled)}, as no rate is given there")
