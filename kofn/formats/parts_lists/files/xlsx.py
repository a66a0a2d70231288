"""Reads the sheets of an xlsx workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl

from kofn.formats.parts_lists.files.workbooks import (
    CellCounter,
    number_cell,
    unit_shown,
    unpacked_parts,
)
from kofn.formats.parts_lists.sheet import Row, Sheet, SheetCell, indent_of, tidy

_UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def read_sheets(content: bytes) -> list[Sheet]:
    unsaved = [name for name, part in unpacked_parts(content) if _UNSAVED_FORMULA.search(part)]
    with warnings.catch_warnings():
        # They concern features that a saved copy would lose, and none is saved.
        warnings.filterwarnings("ignore", module="openpyxl")
        return list(_sheets(content, has_unsaved_formulas=bool(unsaved)))


def _stored_sheets(content: bytes, *, formulas: bool) -> list[Any]:
    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=not formulas, keep_links=False
    )
    worksheets: list[Any] = book.worksheets
    for worksheet in worksheets:
        # Programs often write a wrong extent, which would cut the table short.
        worksheet.reset_dimensions()
    return worksheets


def _with_formulas(values: Any, formulas: Any) -> Iterator[tuple[Any, ...]]:
    """A formula that was never worked out shows as itself, so that it is not taken for a blank."""
    for saved, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield tuple(
            formula if cell.value is None and cell.data_type == "n" else cell
            for cell, formula in zip(saved, written, strict=True)
        )


def _sheets(content: bytes, *, has_unsaved_formulas: bool) -> Iterator[Sheet]:
    with_formulas = _stored_sheets(content, formulas=True) if has_unsaved_formulas else []
    counter = CellCounter()
    for place, worksheet in enumerate(_stored_sheets(content, formulas=False)):
        rows = []
        every_row = (
            _with_formulas(worksheet, with_formulas[place])
            if with_formulas
            else worksheet.iter_rows()
        )
        for number, stored in enumerate(every_row, 1):
            if cells := _cells(stored):
                rows.append(Row(number, cells, indent=_indent(stored)))
            counter.add(filled=len(cells), positions=1 + len(stored))
        yield Sheet(rows, name=worksheet.title, hidden=worksheet.sheet_state != "visible")


def _indent(stored: tuple[Any, ...]) -> int:
    texts = (cell for cell in stored[:2] if isinstance(cell.value, str))
    return sum(indent_of(cell.value) + int(cell.alignment.indent) for cell in texts)


def _cells(stored: tuple[Any, ...]) -> dict[int, SheetCell]:
    cells = {}
    for column, cell in enumerate(stored):
        if (value := cell.value) is None:
            continue
        if type(value) in (int, float):
            cells[column] = number_cell(value, unit_shown(cell.number_format))
        elif text := tidy(str(value)):
            cells[column] = SheetCell(text)
    return cells
