"""Settles numbers such as 1,234 and 1.234 by the evidence in the rest of the file."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from kofn.faults import show
from schemas.parts_lists.columns import Column
from schemas.parts_lists.findings import Findings
from schemas.parts_lists.headers import Holds
from schemas.parts_lists.numbers import Mark, Written


class DecimalMarks:
    def __init__(
        self, columns: Iterable[Column], asked: Mark | None, separator: str | None
    ) -> None:
        self._asked = asked
        self._separator = separator
        self._in_file = {mark for column in columns for mark in _marks_shown(column)}

    def settle(self, column: Column, findings: Findings) -> Iterator[tuple[int, Fraction, str]]:
        """The row, the value and the unit of each number in the column."""
        in_column = _marks_shown(column)
        mark = self._asked or self._likeliest(in_column)
        to_confirm = not self._asked and not in_column
        for row, written in column.numbers.items():
            text = show(column.cells[row].text)
            if written is None:
                remedy = _remedy(column.cells[row].text)
                findings.fault(row, column.heading, f"{text} is not a number; {remedy}")
            elif self._asked and self._asked not in written.values:
                cause = f"{text} is not a number when decimal_mark is {self._asked}; correct either"
                findings.fault(row, column.heading, cause)
            elif not written.is_ambiguous or (
                column.holds is Holds.PROBABILITY and not self._asked
            ):
                # As thousands, 1.000 and 99,999% would be no probability.
                yield row, min(written.values.values(), key=abs), written.unit
            elif mark is None:
                findings.fault(row, column.heading, f"{text} {_doubt(written)}")
            else:
                value = written.values[mark]
                if to_confirm and value == max(written.values.values(), key=abs):
                    to_confirm = False
                    findings.warn(
                        f"row {row}, {column.heading}: {text} was read as {show(float(value))}, "
                        "and others alike; if it has decimals, give the option decimal_mark"
                    )
                yield row, value, written.unit

    def _likeliest(self, in_column: set[Mark]) -> Mark | None:
        # Where the comma is the decimal mark, spreadsheets separate cells by something else.
        by_separator: set[Mark] = {"point"} if self._separator == "," else set()
        evidence = in_column or self._in_file or by_separator
        return next(iter(evidence)) if len(evidence) == 1 else None


def _marks_shown(column: Column) -> set[Mark]:
    numbers = filter(None, column.numbers.values())
    return {mark for written in numbers if (mark := written.mark_shown)}


def _doubt(written: Written) -> str:
    small, large = (show(float(value)) for value in sorted(written.values.values(), key=abs))
    return (
        f"may be {small} or {large}, and the file does not show which; give the option "
        "decimal_mark as point or comma"
    )


def _remedy(text: str) -> str:
    if text.startswith(("#", "=")):
        return "mend the formula, and save its value"
    return "write one number, or leave the column out with the option skip_columns"
