"""One column of the table, as it goes through the steps of reading."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from kofn.formats.parts_lists.findings import Heading
from kofn.formats.parts_lists.notation.headers import Header
from kofn.formats.parts_lists.notation.numbers import (
    Written,
    read_duration,
    read_estimate,
    read_number,
)
from kofn.formats.parts_lists.notation.vocabulary import Holds
from kofn.formats.parts_lists.result import ColumnReading, Role
from kofn.formats.parts_lists.sheet import SheetCell

_SAMPLED_CELLS = 200
_LONGEST_EXAMPLE = 60
_BETTER_WHEN_MORE = ("mtbf", "reliability", "availability", "lifetime.scale", "repair_rate")
_AROUND_A_COUNT = re.compile(
    r"^[~≈x×] ?(?=\d)|(?<=\d) ?(?:[x×]|units?|off|nos?\.?|ch|sets?|stk?\.?|шт\.?|[个台])$",
    re.IGNORECASE,
)


@dataclass(eq=False)
class SheetColumn:
    heading: Heading
    header: Header
    cells: dict[int, SheetCell]
    """By row number."""
    role: Role = "left_out"
    name: str = ""
    """The field or the resource."""
    note: str = ""
    unit: str = ""
    """Of a resource, as it is typed."""
    row_units: dict[int, str] = field(default_factory=dict)
    """From a column that holds each row's unit."""
    values: dict[int, Any] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    """By row. Like `warnings`, they count only if the column and the row are used in the end."""
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def numbers(self) -> dict[int, Written | None]:
        """Each cell that gives a value, as a number if it is one."""
        return {
            row: written
            for row, cell in self.cells.items()
            if (written := read_number(cell) or self._read_loosely(cell)) or not cell.is_placeholder
        }

    @property
    def numeric_share(self) -> float:
        """Of a sample of its values."""
        cells = [cell for cell in self.sample if not cell.is_placeholder]
        numbers = sum(bool(read_number(cell) or self._read_loosely(cell)) for cell in cells)
        return numbers / max(1, len(cells))

    @property
    def holds_percentages(self) -> bool:
        in_percent = self.header.unit == "%" or all(one.text.endswith("%") for one in self.sample)
        return in_percent and self.numeric_share == 1

    @property
    def sample(self) -> list[SheetCell]:
        return list(self.cells.values())[:: len(self.cells) // _SAMPLED_CELLS + 1]

    @property
    def whole_numbers(self) -> list[int]:
        """Its values if all are bare whole numbers, and otherwise nothing."""
        texts = [cell.text for cell in self.cells.values() if not cell.is_placeholder]
        are_whole = all(text.isascii() and text.isdigit() and len(text) < 9 for text in texts)
        return list(map(int, texts)) if are_whole else []

    @property
    def is_empty(self) -> bool:
        return all(cell.is_placeholder for cell in self.cells.values())

    @property
    def is_open(self) -> bool:
        """Whether nothing is decided about it yet."""
        return self.role == "left_out" and not self.note

    @property
    def holds(self) -> Holds:
        return self.header.holds if self.role == "field" else Holds.AMOUNT

    @property
    def reading(self) -> ColumnReading:
        first = next(iter(self.cells.values()), None)
        return ColumnReading(
            column=self.heading.letter,
            header=self.heading.text,
            read_as=self.role,
            name={"quantity": "required"}.get(self.name, self.name) or None,
            unit=self.header.unit or None,
            note=self.note or None,
            example=first.text[:_LONGEST_EXAMPLE] if first else None,
        )

    def text(self, row: int) -> str:
        return self.cells[row].text if row in self.cells else ""

    def fills(self, *fields: str) -> bool:
        return self.role == "field" and self.name in fields

    def option(self, **changes: Any) -> str:
        """The value of the option `column` that gives its standard header, with these changes."""
        return self.heading.option(self.header._replace(**changes).standard)

    def read_as(self, field: str) -> None:
        """Fill this field, whatever the header says."""
        self.role, self.name, self.note = "field", field, ""
        if field != "labels":
            self.header = self.header._replace(field=field)

    def leave_out(self, why: str) -> None:
        self.role, self.name, self.note = "left_out", "", why

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.heading} {text}")

    def drop_rows(self, rows: Iterable[int]) -> None:
        for row in rows:
            for by_row in (self.cells, vars(self).get("numbers", {}), self.values, self.faults):
                by_row.pop(row, None)

    def _read_loosely(self, cell: SheetCell) -> Written | None:
        header = self.header
        if header.holds is Holds.COUNT:
            return read_number(SheetCell(_AROUND_A_COUNT.sub("", cell.text[:80])))
        if header.field in ("mttr", "logistic_delay") and (duration := read_duration(cell.text)):
            return duration
        if header.gives_failures or header.field in ("mttr", "repair_rate"):
            return read_estimate(cell.text, more_is_better=header.field in _BETTER_WHEN_MORE)
        return None


def filling(columns: Iterable[SheetColumn], *fields: str) -> list[SheetColumn]:
    return [column for column in columns if column.fills(*fields)]


def first_filling(columns: Iterable[SheetColumn], field: str) -> SheetColumn | None:
    return next(iter(filling(columns, field)), None)
