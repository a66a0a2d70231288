"""Decides what each column is read as."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from kofn.faults import show, suggest
from schemas.parts_lists.findings import Findings, Heading, refusal
from schemas.parts_lists.headers import (
    CHOICE_HEADERS,
    FAILURE_MEASURES,
    FIELDS,
    GROUP_HEADERS,
    QUANTITY_HEADERS,
    Header,
    Holds,
)
from schemas.parts_lists.layout import Table
from schemas.parts_lists.numbers import Written, read_number
from schemas.parts_lists.result import ColumnReading, Role
from schemas.parts_lists.sheet import Cell

# Headers that name a field, but that parts lists also use for text: "pcs", "round", "1:50".
_ALSO_TEXT = ("units", "shape", "scale", "switch")
# Numbers that are no resource, and that fill no field as they stand.
_NOT_READ = {
    "missiontime": "the mission time belongs to the problem, not to a part",
    "lifetime": "a lifetime needs the columns Distribution, Shape and Scale; a mean life is MTBF",
    "states": "the states of a multi-state unit can be given only in JSON",
    "beta": "it may be a Weibull shape or a common-cause factor; name it as one of those",
    "unavailability": "give Availability, or MTBF and MTTR",
}


@dataclass
class Column:
    heading: Heading
    header: Header
    cells: dict[int, Cell]
    """By row number."""
    role: Role = "left_out"
    name: str = ""
    """The field or the resource."""
    note: str = ""

    @cached_property
    def numbers(self) -> dict[int, Written | None]:
        """Each cell that gives a value, as a number if it is one."""
        cells = self.cells.items()
        return {row: read_number(cell) for row, cell in cells if not cell.is_placeholder}

    @property
    def numeric_share(self) -> float:
        return sum(map(bool, self.numbers.values())) / max(1, len(self.numbers))

    @property
    def holds(self) -> Holds:
        return FIELDS[self.name][0] if self.role == "field" else Holds.AMOUNT

    @property
    def reading(self) -> ColumnReading:
        return ColumnReading(
            column=self.heading.letter,
            header=self.heading.text,
            read_as=self.role,
            name=self.name or None,
            unit=self.header.unit or None,
            note=self.note or None,
        )


def read_columns(table: Table, skip_columns: str | None, findings: Findings) -> list[Column]:
    columns = [
        Column(heading, header, _cells_under(heading, table))
        for heading, header in table.headers.items()
    ]
    for column in _asked_to_skip(columns, skip_columns or ""):
        column.note = "skip_columns names it"
    open_columns = [column for column in columns if not column.note]
    _assign_names(open_columns, table)
    has_required = any(
        column.header.field == "required" and column.cells for column in open_columns
    )
    for column in open_columns:
        if column.role == "left_out":
            _assign(column, has_required, findings)
    _refuse_twins(columns, table, findings)
    for column in columns:
        if column.role == "left_out":
            findings.warn(f"{column.heading} was left out: {column.note}")
    if not any(column.role == "field" and column.name in FAILURE_MEASURES for column in columns):
        raise refusal(
            f"row {table.header_number}: no column with values says how the parts fail; fill in "
            "Reliability, Failure probability, Failure rate, FIT, FPMH, MTBF or Availability",
            *("rows", table.header_number),
        )
    return columns


def _cells_under(heading: Heading, table: Table) -> dict[int, Cell]:
    at = heading.position
    return {row.number: row.cells[at] for row in table.rows if at in row.cells}


def _asked_to_skip(columns: list[Column], names: str) -> list[Column]:
    skipped = []
    for name in filter(None, (name.strip().lower() for name in names.split(","))):
        named = [one for one in columns if name in (one.heading.text.lower(), one.header.label)]
        named = named or [one for one in columns if name == one.heading.letter.lower()]
        if not named:
            remedy = suggest(name, (column.heading.text for column in columns))
            detail = f"skip_columns names {show(name)}, which is not a column; {remedy}"
            raise refusal(detail, "skip_columns")
        skipped += named
    return skipped


def _assign_names(columns: list[Column], table: Table) -> None:
    def preference(column: Column) -> tuple[bool, bool, float]:
        repeats = len({cell.text for cell in column.cells.values()}) < len(column.cells)
        # Beside Part, Item is a line number or a tag, unless it repeats and so makes groups.
        groups = column.header.key == "item" and repeats and column.numeric_share == 0
        rank = GROUP_HEADERS.index("part") - 0.5 if groups else None
        is_line_number = column.header.key == "item" and column.numeric_share == 1
        return not column.cells, is_line_number, rank or GROUP_HEADERS.index(column.header.key)

    candidates = [column for column in columns if column.header.key in GROUP_HEADERS]
    if not candidates:
        raise refusal(
            f"row {table.header_number}: the column of names cannot be skipped", "skip_columns"
        )
    group = min(candidates, key=preference)
    group.role = "name"
    others = [one for one in columns if one.header.key in CHOICE_HEADERS and one is not group]
    if filled := [column for column in others if column.cells]:
        min(filled, key=lambda column: CHOICE_HEADERS.index(column.header.key)).role = "choice"


def _assign(column: Column, has_required: bool, findings: Findings) -> None:
    header = column.header
    if note := _reason_to_leave_out(column, has_required):
        column.note = note
    elif header.key in QUANTITY_HEADERS:
        column.role, column.name = "field", "required"
        findings.warn(
            f"{column.heading} was read as required, the number of units that must work; if it "
            "counts the spares too, name it Units"
        )
    elif header.field:
        column.role, column.name = "field", header.field
    else:
        column.role, column.name = "resource", header.label
        if field := header.resembled_field:
            findings.warn(f"{column.heading} was read as a resource; if it is {field}, name it so")
        elif re.match(r"(total|ext|extended|line)\b", header.label):
            findings.warn(f"{column.heading} was read as what one unit uses, not as a line's total")


def _reason_to_leave_out(column: Column, has_required: bool) -> str | None:
    header = column.header
    if not column.cells or all(cell.is_placeholder for cell in column.cells.values()):
        return "it is empty"
    if header.key in QUANTITY_HEADERS:
        return "another column gives required" if has_required else None
    if header.field:
        return "it holds text" if header.key in _ALSO_TEXT and not column.numeric_share else None
    if header.key in _NOT_READ:
        return _NOT_READ[header.key]
    if header.is_prose:
        return "it holds text"
    if header.is_identifier or header.key in GROUP_HEADERS + CHOICE_HEADERS:
        return "it holds identifiers"
    return None if header.is_usual_resource or column.numeric_share >= 0.5 else "it holds text"


def _refuse_twins(columns: list[Column], table: Table, findings: Findings) -> None:
    """Two columns may share a field, as FIT and FPMH do, as long as they share no row."""
    earlier: dict[tuple[str, str], list[Column]] = defaultdict(list)
    for column in columns:
        if not column.name:
            continue
        for twin in earlier[column.role, column.name]:
            is_measure = column.role == "field" and column.name in FAILURE_MEASURES
            if not is_measure or twin.numbers.keys() & column.numbers.keys():
                findings.fault(
                    table.header_number,
                    column.heading,
                    f"{twin.heading} already gives {show(column.name)}; rename one of them, or "
                    "leave one out with the option skip_columns",
                )
        earlier[column.role, column.name].append(column)
