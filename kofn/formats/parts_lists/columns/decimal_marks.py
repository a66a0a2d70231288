"""Settles numbers such as 1,234 and 1.234 by the evidence in the rest of the file."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from kofn.core.faults import show
from kofn.formats.parts_lists.columns.column import SheetColumn
from kofn.formats.parts_lists.findings import row_option
from kofn.formats.parts_lists.notation.numbers import DecimalMark, Written
from kofn.formats.parts_lists.notation.units import hours_in
from kofn.formats.parts_lists.notation.vocabulary import Holds


class DecimalMarks:
    def __init__(
        self, columns: Iterable[SheetColumn], asked: DecimalMark | None, separator: str | None
    ) -> None:
        self._asked = asked
        self._separator = separator
        self._in_column = {column: _marks_shown(column) for column in columns}
        self._in_file = set().union(*self._in_column.values())

    def settle(self, column: SheetColumn) -> Iterator[tuple[int, Decimal, str]]:
        """The row, the value and the unit of each number. The other cells get a fault."""
        mark = self._asked or self._likeliest(column)
        to_confirm = not self._asked and not self._in_column[column]
        unread = row_option([row for row, written in column.numbers.items() if written is None])
        for row, written in column.numbers.items():
            if written is None:
                column.faults[row] = _not_a_number(column, row, unread)
                continue
            point, comma, unit, _ = written
            value = point if mark == "point" else comma if mark else None
            if point is None or comma is None or point == comma:
                if value is None and self._asked:
                    column.faults[row] = (
                        f"{show(column.cells[row].text)} is not a number when decimal_mark is "
                        f"{self._asked}; correct either"
                    )
                    continue
                value = comma if point is None else point
            elif column.holds is Holds.PROBABILITY and not self._asked:
                # As thousands, 1.000 and 99,999% would be no probability.
                value = written.readings[0]
            elif to_confirm and value is not None and _is_surprising(value, written, column):
                to_confirm = False
                column.warnings.append(
                    f"row {row}, {column.heading}: {show(column.cells[row].text)} was read as "
                    f"{show(float(value))}, and others alike; if that is wrong, give the option "
                    "decimal_mark"
                )
            if value is None:
                column.faults[row] = f"{show(column.cells[row].text)} {_doubt(written)}"
            else:
                yield row, value, unit

    def _likeliest(self, column: SheetColumn) -> DecimalMark | None:
        # Where the comma is the decimal mark, spreadsheets separate cells by something else.
        by_separator: set[DecimalMark] = {"point"} if self._separator == "," else set()
        evidence = self._in_column[column] or self._in_file or by_separator or _by_sense(column)
        return next(iter(evidence)) if len(evidence) == 1 else None


def _marks_shown(column: SheetColumn) -> set[DecimalMark]:
    numbers = list(filter(None, column.numbers.values()))
    marks: set[DecimalMark] = {"point"} if any(one.comma is None for one in numbers) else set()
    return marks | {"comma"} if any(one.point is None for one in numbers) else marks


def _by_sense(column: SheetColumn) -> set[DecimalMark]:
    """No count is 4.096, and no one writes a life of 50 hours as 50,000."""
    is_life = column.name == "mtbf" and hours_in(column.header.unit or "h") == 1
    marks: set[DecimalMark] = set()
    for written in filter(None, column.numbers.values()):
        if len(written.readings) == 2:
            is_whole = written.readings[0] == int(written.readings[0])
            in_hours = is_life and hours_in(written.unit or "h") == 1
            if in_hours if is_whole else column.holds is Holds.COUNT:
                marks.add("point" if written.point == written.readings[1] else "comma")
    return marks


def _is_surprising(value: Decimal, written: Written, column: SheetColumn) -> bool:
    """Thousands always are, and so is a life of 50.000 hours."""
    return value == written.readings[-1] or (column.name == "mtbf" and value == int(value))


def _doubt(written: Written) -> str:
    small, large = (show(float(value)) for value in written.readings)
    return (
        f"may be {small} or {large}, and the file does not show which; give the option "
        "decimal_mark as point or comma"
    )


def _not_a_number(column: SheetColumn, row: int, such_rows: str) -> str:
    text = column.cells[row].text
    remedy = f"write one number, or give {column.heading.skipping}"
    if column.header.gives_failures:
        remedy = f"write one number, or leave such rows out with the option skip_rows {such_rows}"
    if text.startswith(("#", "=", "Err:")):
        remedy = "mend the formula, and save its value"
    return f"{show(text)} is not a number; {remedy}"
