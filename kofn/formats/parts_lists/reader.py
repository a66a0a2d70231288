"""From a file to subsystems: find its table, propose a reading of that, and apply the reading."""

import decimal
import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from kofn.core.declarations import read_record
from kofn.core.faults import Fault, InvalidProblem
from kofn.formats.notices import Notice, Remedy, notice_of
from kofn.formats.parts_lists.applying.counts import fixes_units
from kofn.formats.parts_lists.applying.subsystems import apply
from kofn.formats.parts_lists.files.opening import choose_sheet, read_sheets
from kofn.formats.parts_lists.notation.vocabulary import USUAL_RESOURCE
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.proposing.roles import is_known
from kofn.formats.parts_lists.proposing.steps import propose
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.result import (
    ColumnReading,
    InvalidPartsList,
    PartsList,
    Preview,
    RowReading,
    Uses,
)
from kofn.formats.parts_lists.sheet import Sheet, column_letter
from kofn.formats.parts_lists.table.edits import MOST_COLUMNS, Edits
from kofn.formats.parts_lists.table.layout import find_table
from kofn.formats.parts_lists.values import converted

_MOST_WARNINGS = 100
_ROWS_SHOWN = 50
_MOST_ROWS_SHOWN = 200
_LONGEST_SHOWN = 60


@contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """A long list makes a million small objects and no garbage, and the search for that is slow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting_garbage()
def read_parts_list(
    content: bytes | Sheet, uses: Uses | None = None, *, needs_failures: bool = True, **options: Any
) -> PartsList:
    """Return the list as the fields of `ReadOptions` say. Raises `InvalidPartsList`.

    A bad cell is a fault only in a column that the question `uses`. By default those are the
    repair times and, for an allocation, the usual resources such as cost and weight. Beside a
    fault tree, which has the failure data, a list has no `needs_failures`.
    """
    asked = read_record(ReadOptions, options)

    def usually_used(name: str) -> bool:
        return name == "mttr" or (
            asked.kind != "evaluation" and bool(USUAL_RESOURCE.fullmatch(name))
        )

    sheets: list[Sheet] = []
    reading = None
    try:
        edits = Edits(asked)
        opened = (
            ([content], None, []) if isinstance(content, Sheet) else read_sheets(content, edits)
        )
        sheets, encoding, decoded = opened
        sheet, chosen = choose_sheet(sheets, edits)
        table = find_table(sheet, edits)
        with decimal.localcontext(decimal.Context(prec=40)):
            for reading in propose(table, edits, uses or usually_used, needs_failures):  # noqa: B007
                pass
            assert reading is not None
            for notice in chosen:
                reading = reading.guessing(notice, Remedy("sheet", sheet.name, "if that is right"))
            for notice in decoded:
                confirming = Remedy("encoding", encoding, "if that is right")
                reading = (
                    reading.guessing(notice, confirming)
                    if notice.remedies
                    else reading.noting(notice)
                )
            if asked.strict:
                _refuse_guesses(reading)
            applied = apply(reading)
    except InvalidProblem as invalid:
        notices = list(map(notice_of, invalid.faults))
        raise InvalidPartsList(invalid.faults, _preview(reading, sheets, notices)) from None
    notices = _notices(reading, applied.notices, applied.owners)
    units = {column.name: converted(column).unit for column in reading.resources}
    return PartsList(
        **vars(_preview(reading, sheets, notices)),
        subsystems=applied.subsystems,
        warnings=[notice.worded() for notice in notices],
        resource_units={name: unit for name, unit in units.items() if unit},
        sheet=sheet.name,
        encoding=encoding,
        structure=applied.structure,
    )


def _refuse_guesses(reading: Reading) -> None:
    faults: list[Fault] = list(reading.questions)
    terms = {term.heading: term for column in reading.columns for _, term in column.terms}
    for column in (terms.get(one.heading, one) if not one.name else one for one in reading.columns):
        if column.is_guessed:
            confirming = _confirming(column)
            read_as = (confirming.value or "").partition("=")[2]
            others = [one for remark in column.remarks for one in remark.remedies]
            cause = f"it would only be guessed to be {read_as}"
            top = reading.table.top.number
            faults.append(column.heading.fault(top, cause, confirming, *others, *column.remedies))
    faults += (
        replace(one, text=f"it is only a guess that {one.text}").at() for one in reading.guesses
    )
    if faults:
        raise InvalidProblem(faults)


def _confirming(column: Column) -> Remedy:
    """Return the option that reads a column just as it was guessed."""
    when = "if that is right"
    if column.role == "field" and not column.fills("labels", "unit"):
        return column.option(when)
    headers = {"name": "Subsystem", "choice": "Choice", "left_out": "Ignore"}
    headers["field"] = "Label" if column.fills("labels") else "Unit"
    resource = "Total resource" if column.header.is_total else "Resource"
    return column.heading.read_as(headers.get(column.role, resource), when)


def _notices(reading: Reading, applied: list[Notice], owners: Mapping[int, str]) -> list[Notice]:
    """Return every notice as a sentence, with the values that it describes."""
    notices = list(reading.notices)
    for column in reading.columns:
        notices += (*column.remarks, *converted(column).remarks)
        notices += (
            remark
            for _, term in column.terms
            if not reading.filling(term.name)
            for remark in term.remarks
        )
        notices += (notice for notice in applied if notice.column == column.heading.letter)
        if column.role == "left_out":
            text = f"was left out: {column.note or 'it holds text'}"
            notices.append(column.heading.notice(text, *column.remedies))
    fields = {one.heading.letter: _field_of(one, reading) for one in reading.columns}
    notices += (notice for notice in applied if notice.column not in fields)
    if (more := len(notices) - _MOST_WARNINGS) > 0:
        notices[_MOST_WARNINGS:] = [Notice(f"{more:,} more warnings are not shown")]

    def placed(notice: Notice) -> Notice:
        names = dict.fromkeys(owners[row] for row in notice.rows or () if row in owners)
        is_of_some = 0 < len(names) <= _MOST_ROWS_SHOWN
        rows = notice.rows and notice.rows[:_MOST_ROWS_SHOWN]
        field = notice.field or fields.get(notice.column or "")
        return replace(
            notice, rows=rows, field=field, subsystems=list(names) if is_of_some else None
        )

    return [placed(notice).as_sentence() for notice in notices]


def _field_of(column: Column, reading: Reading) -> str | None:
    if column.fills("quantity") and not reading.first("required"):
        return "required"
    if column.fills("quantity"):
        return "units" if fixes_units(reading) else "installed"
    return column.name or None


def _preview(reading: Reading | None, sheets: list[Sheet], notices: Sequence[Notice]) -> Preview:
    preview = Preview(sheets=[one.name for one in sheets if one.name and one.rows], notices=notices)
    if reading is None:
        return preview
    columns = [
        ColumnReading(
            column=column.heading.letter,
            header=column.heading.text,
            read_as=column.role,
            certainty="guessed"
            if column.is_guessed
            else "exact"
            if is_known(column)
            else "unknown",
            name=_field_of(column, reading),
            unit=column.header.unit or column.bare_unit or None,
            note=column.note or converted(column).note or None,
            example=next((cell.text[:_LONGEST_SHOWN] for cell in column.cells.values()), None),
        )
        for column in reading.columns
    ]
    table, parts = reading.table, {row.number for row in reading.rows}
    faulty = {notice.rows[0] for notice in notices if notice.rows}
    every = table.sheet.rows
    later = [row for row in every[_ROWS_SHOWN:] if row.number not in parts or row.number in faulty]
    unmerged = {row.number: row for row in table.rows} if table.sheet.merged else {}
    rows = [
        RowReading(
            number=row.number,
            read_as="part"
            if row.number in parts
            else "header"
            if row.number == table.top.number
            else "left_out",
            note=reading.left_out.get(row.number),
            cells={
                column_letter(at): cell.text[:_LONGEST_SHOWN]
                for at, cell in list(unmerged.get(row.number, row).cells.items())[:MOST_COLUMNS]
            },
        )
        for row in [*every[:_ROWS_SHOWN], *later][:_MOST_ROWS_SHOWN]
    ]
    return replace(preview, columns=columns, rows=rows, row_count=len(every))
