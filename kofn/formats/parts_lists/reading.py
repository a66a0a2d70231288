"""A reading of a table: what each column and row is taken for, and how sure that is.

A reading is a value. Each step of `proposing` returns a new one, and `applying` only follows it.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from kofn.formats.goals import money_among
from kofn.formats.notices import Notice, NoticedFault, Remedy, refusal
from kofn.formats.parts_lists.hazards import hazard
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES, INVERSES
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.result import Certainty, Uses
from kofn.formats.parts_lists.sheet import Row, rows_left_out
from kofn.formats.parts_lists.source import Cells, Source
from kofn.formats.parts_lists.table.layout import Table
from kofn.formats.parts_lists.values import Converted, convert, rounding


@dataclass(frozen=True, eq=False)
class Column(Source):
    """How one column is read."""

    note: str = ""
    """Why it is left out, or how it is read."""
    is_guessed: bool = False
    terms: Sequence[tuple[str, "Column"]] = ()
    """Other columns that go into its values, each with its sign: +, - or ×."""
    remarks: Sequence[Notice] = ()
    remedies: Sequence[Remedy] = ()
    """How to use it, if it is left out."""

    @cached_property
    def converted(self) -> Converted:
        return convert(self, self.terms)

    @property
    def values(self) -> dict[int, Any]:
        return self.converted.values

    @cached_property
    def hazards(self) -> dict[int, float]:
        found = ((row, hazard(self.name, value)) for row, value in self.values.items())
        return {row: value for row, value in found if math.isfinite(value)}

    @property
    def is_open(self) -> bool:
        """Whether nothing is decided about it yet."""
        return self.role == "left_out" and not self.note

    @property
    def certainty(self) -> Certainty:
        is_known = self.role not in ("resource", "left_out") or self.header.is_familiar
        return "guessed" if self.is_guessed else "exact" if is_known else "unknown"

    def rounding(self, row: int, zeros_count: bool = True) -> float:
        return rounding(self, self.converted.scale, row, zeros_count)

    def as_field(self, field: str, **changes: Any) -> "Column":
        """Return it as filling this field, whatever the header says."""
        header = self.header if field in ("labels", "unit") else self.header._replace(field=field)
        name = INVERSES.get(field, field)
        return replace(self, header=header, role="field", name=name, note="", **changes)

    def left_out(self, why: str, *remedies: Remedy, **changes: Any) -> "Column":
        return Column(self.heading, self.header, self.cells, note=why, remedies=remedies, **changes)

    def noting(self, text: str, *remedies: Remedy, rows: Sequence[int] | None = None) -> "Column":
        remark = self.heading.notice(text, *remedies, rows=rows)
        return replace(self, remarks=(*self.remarks, remark))

    def guessing(self, text: str, *remedies: Remedy, **changes: Any) -> "Column":
        """Return it with these changes, marked as a guess that the text explains."""
        return replace(self, is_guessed=True, **changes).noting(text, *remedies)

    def without(self, rows: Collection[int]) -> "Column":
        cells = Cells(item for item in self.cells.items() if item[0] not in rows)
        terms = [(sign, term.without(rows)) for sign, term in self.terms]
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

    def numbers(self, *fields: str) -> dict[int, float]:
        """Return by row the first of these fields that the row gives as a plain number."""
        given = (one.values.items() for name in reversed(fields) for one in self.filling(name))
        return {row: one for items in given for row, one in items if isinstance(one, int | float)}

    @cached_property
    def counts(self) -> dict[int, float]:
        return self.numbers("quantity", "units", "required")

    @cached_property
    def multipliers(self) -> list[dict[int, float]]:
        """What a spreadsheet may multiply a unit's rate by: its count, duty or mode's share."""
        shares = self.numbers("mode_share")
        whole = 100 if max(shares.values(), default=0) > 1 else 1
        own = [self.numbers("duty_cycle"), {row: one / whole for row, one in shares.items()}]
        lines = [{row: one[row] * self.counts.get(row, 1) for row in one} for one in own]
        return [one for one in (self.counts, *own, *lines) if set(one.values()) - {1}]

    @property
    def measures(self) -> list[Column]:
        return self.filling(*FAILURE_MEASURES)

    @property
    def resources(self) -> list[Column]:
        return [column for column in self.columns if column.role == "resource"]

    def needs(self, column: Column) -> bool:
        """Return whether the question uses this column: by its name, or as the money."""
        units = {one.name: one.converted.unit for one in self.resources}
        is_money = self.uses("price") and column.name == money_among(list(units), units)
        return is_money or self.uses(column.name)

    @property
    def naming(self) -> list[Column]:
        """The column of names, and any that tells apart the rows with one name."""
        return list(filter(None, map(self.column, ("names", "second"))))

    @property
    def ends(self) -> list[Column]:
        return list(filter(None, map(self.column, ("from", "to"))))

    @property
    def is_safety(self) -> bool:
        return self.asked.kind == "safety_function"

    @property
    def has_modes(self) -> bool:
        repeats, places = self.asked.repeats, self.places
        by_column = "modes" in places and (repeats is None or "second" in places)
        return not self.is_safety and (repeats == "modes" or by_column)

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

    def having(self, *changed: Column) -> "Reading":
        """Return it with these readings of their columns."""
        by_heading = {column.heading: column for column in changed}
        return replace(self, columns=[by_heading.get(one.heading, one) for one in self.columns])

    def without(self, rows: Sequence[Row], why: str, *remedies: Remedy, **guess: Any) -> "Reading":
        """Return it with these rows left out, and a notice that says why."""
        dropped = dict.fromkeys((row.number for row in rows), why)
        if not (kept := [row for row in self.rows if row.number not in dropped]):
            top = self.table.top.number
            raise refusal(f"there are no parts below the header in row {top}; add a row for each")
        columns = [column.without(dropped) if rows else column for column in self.columns]
        reading = replace(self, rows=kept, columns=columns, left_out={**self.left_out, **dropped})
        return reading.noting(*rows_left_out(rows, why, *remedies), **guess)

    def noting(self, *notices: Notice, confirmed_by: Remedy | None = None) -> "Reading":
        """Return it with these notices. If a remedy would confirm them, they are of guesses."""
        guesses = list(self.guesses)
        if confirmed_by:
            confirming = replace(confirmed_by, when="if that is right")
            guesses += (replace(one, remedies=[confirming, *one.remedies]) for one in notices)
        return replace(self, notices=[*self.notices, *notices], guesses=guesses)

    def asking(self, question: NoticedFault) -> "Reading":
        return replace(self, questions=[*self.questions, question])
