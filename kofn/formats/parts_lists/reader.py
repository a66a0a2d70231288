"""From a file to subsystems: find its table, propose a reading of that, and apply the reading."""

import decimal
import gc
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from kofn.core.declarations import read_record
from kofn.core.faults import Fault, InvalidProblem
from kofn.formats.notices import Notice, Remedy, notice_of
from kofn.formats.parts_lists import result
from kofn.formats.parts_lists.applying.counts import field_of
from kofn.formats.parts_lists.applying.subsystems import apply
from kofn.formats.parts_lists.files.opening import choose_sheet, read_sheets
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.proposing.steps import propose
from kofn.formats.parts_lists.reading import Reading
from kofn.formats.parts_lists.result import InvalidPartsList, PartsList, Preview, Uses
from kofn.formats.parts_lists.sheet import Sheet, column_letter
from kofn.formats.parts_lists.table.edits import MOST_COLUMNS, Edits
from kofn.formats.parts_lists.table.layout import find_table

_MOST_WARNINGS = 100
_ROWS_SHOWN, _MOST_ROWS_SHOWN, _LONGEST = 50, 200, 60


def read_parts_list(
    content: bytes | Sheet, uses: Uses | None = None, *, needs_failures: bool = True, **options: Any
) -> PartsList:
    """Return the list as the fields of `ReadOptions` say. Raises `InvalidPartsList`.

    A bad cell is a fault only in a column that the question `uses`. By default those are the
    repair times and, for an allocation, the usual resources such as cost and weight. Beside a
    fault tree, which has the failure data, a list has no `needs_failures`.
    """
    asked, was_collecting, reading = read_record(ReadOptions, options), gc.isenabled(), None
    sheets: list[Sheet] = []
    # A long list makes a million small objects and no garbage, and the search for that is slow.
    gc.disable()
    try:
        sheets, encoding, decoded = read_sheets(content, edits := Edits(asked))
        sheet, passed_over = choose_sheet(sheets, edits)
        with decimal.localcontext(decimal.Context(prec=40)):
            for step in propose(find_table(sheet, edits), uses, needs_failures):
                reading = step
            reading = step.noting(*passed_over, confirmed_by=Remedy("sheet", sheet.name))
            confirming = None if asked.encoding else Remedy("encoding", encoding)
            reading = reading.noting(*decoded, confirmed_by=confirming)
            if asked.strict and (guesses := _guesses(reading)):
                raise InvalidProblem([*reading.questions, *guesses])
            applied = apply(reading)
        notices = _notices(reading, applied.notices, applied.owners)
        units = {one.name: one.converted.unit for one in reading.resources if one.converted.unit}
        return PartsList(
            **vars(_preview(reading, sheets, notices)),
            subsystems=applied.subsystems,
            warnings=[notice.worded() for notice in notices],
            resource_units=units,
            sheet=sheet.name,
            encoding=encoding,
            structure=applied.structure,
        )
    except InvalidProblem as invalid:
        preview = _preview(reading, sheets, list(map(notice_of, invalid.faults)))
        raise InvalidPartsList(invalid.faults, preview) from None
    finally:
        if was_collecting:
            gc.enable()


def _guesses(reading: Reading) -> list[Fault]:
    """Return each guess as a fault, whose first remedy confirms it."""
    faults: list[Fault] = []
    terms = {term.heading: term for column in reading.columns for _, term in column.terms}
    for column in (terms.get(one.heading, one) for one in reading.columns if one.is_guessed):
        headers = {"name": "Subsystem", "choice": "Choice", "left_out": "Ignore"}
        headers["resource"] = "Total resource" if column.header.is_total else "Resource"
        header = "Label" if column.fills("labels") else headers.get(column.role, column.standard())
        others = [remedy for remark in column.remarks for remedy in remark.remedies]
        remedies = column.heading.read_as(header, "if that is right"), *others, *column.remedies
        cause = f"it would only be guessed to be {header}"
        faults.append(column.heading.fault(reading.table.top.number, cause, *remedies))
    guesses = (replace(one, text=f"it is only a guess that {one.text}") for one in reading.guesses)
    return faults + [guess.at() for guess in guesses]


def _notices(reading: Reading, applied: list[Notice], owners: Mapping[int, str]) -> list[Notice]:
    """Return every notice as a sentence, with the values that it describes."""
    notices = list(reading.notices)
    for column in reading.columns:
        for one in (column, *(term for sign, term in column.terms if sign != "-")):
            notices += (*one.remarks, *one.converted.remarks)
        if column.role == "left_out":
            text = f"was left out: {column.note or 'it holds text'}"
            notices.append(column.heading.notice(text, *column.remedies))
    notices += applied
    if (more := len(notices) - _MOST_WARNINGS) > 0:
        notices[_MOST_WARNINGS:] = [Notice(f"{more:,} more warnings are not shown")]
    fields = {column.heading.letter: field_of(column, reading) for column in reading.columns}

    def placed(notice: Notice) -> Notice:
        rows = notice.rows if len(notice.rows or ()) <= _MOST_ROWS_SHOWN else None
        names = list(dict.fromkeys(owners[row] for row in rows or () if row in owners))
        field = notice.field or fields.get(notice.column or "")
        return replace(notice, rows=rows, field=field, subsystems=names or None)

    return [placed(notice).as_sentence() for notice in notices]


def _preview(reading: Reading | None, sheets: list[Sheet], notices: Sequence[Notice]) -> Preview:
    preview = Preview(sheets=[one.name for one in sheets if one.name and one.rows], notices=notices)
    if reading is None:
        return preview
    columns = [
        result.ColumnReading(
            column=column.heading.letter,
            header=column.heading.text,
            read_as=column.role,
            certainty=column.certainty,
            name=field_of(column, reading),
            unit=column.header.unit or column.bare_unit or None,
            note=column.note or column.converted.note or None,
            example=next((cell.text[:_LONGEST] for cell in column.cells.values()), None),
        )
        for column in reading.columns
    ]
    table = reading.table
    every = list({row.number: row for row in (*table.sheet.rows, *table.rows)}.values())
    roles: dict[int, Any] = dict.fromkeys(reading.names, "part") | {table.top.number: "header"}
    faulty = {notice.rows[0] for notice in notices if notice.rows}
    later = [row for row in every[_ROWS_SHOWN:] if row.number not in roles or row.number in faulty]
    rows = []
    for number, cells, *_ in [*every[:_ROWS_SHOWN], *later][:_MOST_ROWS_SHOWN]:
        shown = {column_letter(at): cells[at].text[:_LONGEST] for at in [*cells][:MOST_COLUMNS]}
        role, note = roles.get(number, "left_out"), reading.left_out.get(number)
        rows.append(result.RowReading(number=number, read_as=role, note=note, cells=shown))
    return replace(preview, columns=columns, rows=rows, row_count=len(every))
