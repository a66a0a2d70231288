"""A column's cells, and all that is needed to turn them into values."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from kofn.formats.notices import Remedy
from kofn.formats.parts_lists.notation.headers import Header
from kofn.formats.parts_lists.notation.numbers import DecimalMark, Written, read_as_field
from kofn.formats.parts_lists.notation.units import plain
from kofn.formats.parts_lists.notation.vocabulary import Holds
from kofn.formats.parts_lists.result import Role
from kofn.formats.parts_lists.sheet import Heading, SheetCell

_SAMPLED_CELLS = 200
_WHOLE = re.compile(r"([0-9]{1,8})(?:[.,]00?)?")


class Cells(dict[int, SheetCell]):
    """A column's cells by row. They never change, so what is worked out from them is kept."""

    def __init__(self, cells: Iterable[tuple[int, SheetCell]]) -> None:
        super().__init__(cells)
        self.known: dict[object, Any] = {}
        spread = list(self.values())[:: len(self) // _SAMPLED_CELLS + 1]
        given = islice((cell for cell in self.values() if not cell.is_placeholder), _SAMPLED_CELLS)
        self.sample = [cell for cell in spread if not cell.is_placeholder] or list(given)

    @cached_property
    def whole_numbers(self) -> list[int]:
        """The values if all are bare whole numbers, such as 3 or 3.0, and otherwise nothing."""
        numbers = []
        for text in (cell.text for cell in self.values() if not cell.is_placeholder):
            if not (found := _WHOLE.fullmatch(text)):
                return []
            numbers.append(int(found[1]))
        return numbers


@dataclass(frozen=True, eq=False)
class Source:
    heading: Heading
    header: Header
    cells: Cells
    role: Role = "left_out"
    name: str = ""
    """The field or the resource."""
    bare_unit: str = ""
    """The unit of the numbers for which neither the header nor the cell gives one."""
    row_units: "Source | None" = None
    mark: DecimalMark | None = None
    """Without one, a number that has two readings is a fault."""
    mark_is_given: bool = False

    @property
    def numbers(self) -> dict[int, Written | None]:
        """Each cell that gives a value, as a number if it is one."""
        if (field := self.header.field) not in self.cells.known:
            self.cells.known[field] = {
                row: written
                for row, cell in self.cells.items()
                if (written := read_as_field(cell, field)) or not cell.is_placeholder
            }
        numbers: dict[int, Written | None] = self.cells.known[field]
        return numbers

    @cached_property
    def numeric_share(self) -> float:
        numbers = sum(bool(read_as_field(cell, self.header.field)) for cell in self.cells.sample)
        return numbers / max(1, len(self.cells.sample))

    @cached_property
    def holds(self) -> Holds:
        return self.header.holds if self.role == "field" else Holds.AMOUNT

    @property
    def is_numeric(self) -> bool:
        return self.name not in ("", "labels", "unit") and self.holds is not Holds.WORD

    @property
    def unit(self) -> str:
        return self.header.unit or self.header.named_unit or self.bare_unit

    @property
    def says_percent(self) -> bool:
        return bool(re.search(r"%|\bpct\b|percent", f"{self.unit} {self.header.words}"))

    def text(self, row: int) -> str:
        return self.cells[row].text if row in self.cells else ""

    def unit_in(self, row: int, written: Written) -> str:
        """Return the unit that stands with a number, in its cell or in the column of units."""
        return written.unit or (plain(self.row_units.text(row)) if self.row_units else "")

    def fills(self, *fields: str) -> bool:
        return self.role == "field" and self.name in fields

    def standard(self, **changes: Any) -> str:
        """Return the header that says in full how it is read, with these changes."""
        return self.header._replace(**{"unit": self.unit, **changes}).standard

    def option(self, when: str = "", **changes: Any) -> Remedy:
        return self.heading.read_as(self.standard(**changes), when)
