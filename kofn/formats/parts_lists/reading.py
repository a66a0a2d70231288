"""A reading of a table: what each column and row is taken for, and how sure that is.

A reading is a value. Each step of `proposing` returns a new one, and `applying` only follows it.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

from kofn.formats.notices import Notice, NoticedFault, Remedy, refusal
from kofn.formats.parts_lists.notation.headers import Header
from kofn.formats.parts_lists.notation.numbers import DecimalMark, Written, read_as_field
from kofn.formats.parts_lists.notation.units import plain
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES, INVERSES, Holds
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.result import Role, Uses
from kofn.formats.parts_lists.sheet import Heading, Row, SheetCell
from kofn.formats.parts_lists.table.layout import Table, rows_left_out

T = TypeVar("T")

_SAMPLED_CELLS = 200


class Cells(dict[int, SheetCell]):
    """A column's cells by row. They never change, so what is worked out from them is kept."""

    def __init__(self, cells: Iterable[tuple[int, SheetCell]]) -> None:
        super().__init__(cells)
        self._known: dict[object, Any] = {}

    def once(self, key: object, work: Callable[[], T]) -> T:
        if key not in self._known:
            self._known[key] = work()
        result: T = self._known[key]
        return result

    @cached_property
    def sample(self) -> list[SheetCell]:
        """Some of those that give a value."""
        spread = list(self.values())[:: len(self) // _SAMPLED_CELLS + 1]
        given = (cell for cell in self.values() if not cell.is_placeholder)
        return [cell for cell in spread if not cell.is_placeholder] or list(given)[:_SAMPLED_CELLS]

    @cached_property
    def whole_numbers(self) -> list[int]:
        """The values if all are bare whole numbers, and otherwise nothing."""
        texts = [cell.text for cell in self.values() if not cell.is_placeholder]
        are_whole = all(text.isascii() and text.isdigit() and len(text) < 9 for text in texts)
        return list(map(int, texts)) if are_whole else []


@dataclass(frozen=True, eq=False)
class Column:
    """How one column is read."""

    heading: Heading
    header: Header
    cells: Cells
    role: Role = "left_out"
    name: str = ""
    """The field or the resource."""
    note: str = ""
    """Why it is left out, or how it is read."""
    is_guessed: bool = False
    bare_unit: str = ""
    """The unit of the numbers for which neither the header nor the cell gives one."""
    row_units: "Column | None" = None
    mark: DecimalMark | None = None
    """Without one, a number that has two readings is a fault."""
    mark_is_given: bool = False
    terms: tuple[tuple[str, "Column"], ...] = ()
    """Other columns that go into its values, each with its sign: +, - or ×."""
    remarks: tuple[Notice, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    """How to use it, if it is left out."""

    @property
    def numbers(self) -> dict[int, Written | None]:
        """Each cell that gives a value, as a number if it is one."""
        field = self.header.field
        return self.cells.once(
            field,
            lambda: {
                row: written
                for row, cell in self.cells.items()
                if (written := read_as_field(cell, field)) or not cell.is_placeholder
            },
        )

    @property
    def numeric_share(self) -> float:
        """Of a sample of its values."""
        sample, field = self.cells.sample, self.header.field
        numbers = (bool(read_as_field(cell, field)) for cell in sample)
        return self.cells.once(("share", field), lambda: sum(numbers) / max(1, len(sample)))

    @property
    def is_open(self) -> bool:
        """Whether nothing is decided about it yet."""
        return self.role == "left_out" and not self.note

    @property
    def holds(self) -> Holds:
        return self.header.holds if self.role == "field" else Holds.AMOUNT

    @property
    def unit(self) -> str:
        return self.header.unit or self.header.named_unit or self.bare_unit

    def text(self, row: int) -> str:
        return self.cells[row].text if row in self.cells else ""

    def fills(self, *fields: str) -> bool:
        return self.role == "field" and self.name in fields

    def option(self, when: str = "", **changes: Any) -> Remedy:
        """Return the remedy that gives it its standard header, with these changes."""
        header = self.header._replace(**{"unit": self.header.unit or self.bare_unit, **changes})
        return self.heading.read_as(header.standard, when)

    def as_field(self, field: str, *, is_guessed: bool = False) -> "Column":
        """Return it as filling this field, whatever the header says."""
        header = self.header if field in ("labels", "unit") else self.header._replace(field=field)
        name, is_guessed = INVERSES.get(field, field), is_guessed or self.is_guessed
        return replace(self, header=header, role="field", name=name, note="", is_guessed=is_guessed)

    def left_out(self, why: str, *remedies: Remedy, is_guessed: bool = False) -> "Column":
        unread = Column(self.heading, self.header, self.cells, note=why, is_guessed=is_guessed)
        return replace(unread, remedies=remedies)

    def noting(self, text: str, *remedies: Remedy, rows: Sequence[int] | None = None) -> "Column":
        remark = self.heading.notice(text, *remedies, rows=rows)
        return replace(self, remarks=(*self.remarks, remark))

    def guessing(self, text: str, *remedies: Remedy, **changes: Any) -> "Column":
        """Return it with these changes, marked as a guess that the text explains."""
        return replace(self, is_guessed=True, **changes).noting(text, *remedies)

    def without(self, rows: Collection[int]) -> "Column":
        cells = Cells(item for item in self.cells.items() if item[0] not in rows)
        terms = tuple((sign, term.without(rows)) for sign, term in self.terms)
        return replace(self, cells=cells, terms=terms)


@dataclass(frozen=True, eq=False)
class Reading:
    table: Table
    asked: ReadOptions
    uses: Uses
    needs_failures: bool
    """It is false beside a fault tree, which has the failure data."""
    columns: Sequence[Column]
    rows: Sequence[Row]
    """Those that are parts."""
    left_out: Mapping[int, str] = field(default_factory=dict)
    """Why each other row below the header is no part."""
    totals: Sequence[Row] = ()
    places: Mapping[str, int] = field(default_factory=dict)
    """The positions of the columns for `names`, `second` names, `modes`, `from` and `to`."""
    copies: Mapping[int, int] = field(default_factory=dict)
    """By row, how many there are of the assemblies that hold it, where that is not 1."""
    modes: Sequence[Sequence[int]] = ()
    """If the rows are failure modes, those of each part."""
    whole_share: int | None = None
    """What the shares add up to, if the modes with one rate each repeat the whole of it."""
    repeats: Literal["choices", "parts"] = "parts"
    notices: Sequence[Notice] = ()
    guesses: Sequence[Notice] = ()
    """Those that are not about what a column holds. The first remedy of each confirms it."""
    questions: Sequence[NoticedFault] = ()
    """What only the user can settle. A reading with any is refused."""

    def column(self, place: str) -> Column | None:
        at = self.places.get(place)
        return next((one for one in self.columns if one.heading.position == at), None)

    def filling(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.fills(*fields)]

    def first(self, field: str) -> Column | None:
        return next(iter(self.filling(field)), None)

    @property
    def measures(self) -> list[Column]:
        return self.filling(*FAILURE_MEASURES)

    @property
    def resources(self) -> list[Column]:
        return [column for column in self.columns if column.role == "resource"]

    @property
    def naming(self) -> list[Column]:
        """The column of names, and any that tells apart the rows with one name."""
        return list(filter(None, map(self.column, ("names", "second"))))

    @property
    def has_modes(self) -> bool:
        repeats, places = self.asked.repeats, self.places
        by_column = "modes" in places and (repeats is None or "second" in places)
        return self.asked.kind != "safety_function" and (repeats == "modes" or by_column)

    @cached_property
    def names(self) -> dict[int, tuple[str, str]]:
        """Each row's name and second name. A choice or a mode with no name takes the one above."""
        names, second, modes = map(self.column, ("names", "second", "modes"))
        found, above = {}, ("", "")
        for row in (one.number for one in self.rows):
            name = names.text(row) if names else f"Row {row}"
            other, is_mode = second.text(row) if second else "", modes and row in modes.cells
            if (not name and (other or is_mode)) or (is_mode and name == above[0]):
                name, other = above[0], other or above[1]
            found[row] = above = name, other
        return found

    def with_columns(self, *changed: Column) -> "Reading":
        by_heading = {column.heading: column for column in changed}
        columns = [by_heading.get(column.heading, column) for column in self.columns]
        return replace(self, columns=columns) if changed else self

    def without(self, rows: Sequence[Row], why: str, *remedies: Remedy) -> "Reading":
        """Return it with these rows left out, and a notice that says why."""
        if not (dropped := {row.number for row in rows}):
            return self
        if not (kept := [row for row in self.rows if row.number not in dropped]):
            top = self.table.top.number
            raise refusal(f"there are no parts below the header in row {top}; add a row for each")
        columns = [column.without(dropped) for column in self.columns]
        left_out = {**self.left_out, **dict.fromkeys(dropped, why)}
        reading = replace(self, rows=kept, columns=columns, left_out=left_out)
        return reading.noting(*rows_left_out(rows, why, *remedies))

    def noting(self, *notices: Notice) -> "Reading":
        return replace(self, notices=[*self.notices, *notices])

    def guessing(self, notice: Notice, confirming: Remedy) -> "Reading":
        """Return it with the notice of a guess, which `confirming` would make certain."""
        guess = replace(notice, remedies=[confirming, *notice.remedies])
        return replace(self, notices=[*self.notices, notice], guesses=[*self.guesses, guess])

    def asking(self, *questions: NoticedFault) -> "Reading":
        return replace(self, questions=[*self.questions, *questions])


def name_key(name: str) -> str:
    """Return what is the same for names that differ only in how they were typed."""
    return plain(name).casefold().rstrip(".")
