"""Reads the sheets of an xls workbook, the format of Excel up to 2003."""

import io
from typing import Any

import olefile
import xlrd

from kofn.formats.parts_lists.files.workbooks import CellCounter, number_cell, unit_shown
from kofn.formats.parts_lists.findings import refusal
from kofn.formats.parts_lists.sheet import Row, Sheet, SheetCell, tidy


def read_sheets(content: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=_workbook_stream(content),
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    counter, sheets = CellCounter(), []
    for place in range(book.nsheets):
        stored, rows = book.sheet_by_index(place), []
        for index in range(stored.nrows):
            shown = (_cell(book, one) for one in stored.row(index))
            if cells := {column: cell for column, cell in enumerate(shown) if cell.text}:
                rows.append(Row(index + 1, cells))
            counter.add(filled=len(cells), positions=1 + stored.row_len(index))
        sheets.append(Sheet(rows, name=stored.name, hidden=bool(stored.visibility)))
        book.unload_sheet(place)
    return sheets


def _workbook_stream(content: bytes) -> bytes:
    """xlrd's own reader of the container never ends where a damaged file's sectors form a ring."""
    with olefile.OleFileIO(io.BytesIO(content)) as container:
        if container.exists("EncryptedPackage"):
            raise refusal("the workbook has a password; save a copy without one")
        name = "Workbook" if container.exists("Workbook") else "Book"
        root: Any = container.root
        if max(container.get_size(name), root.size) > len(content):
            raise ValueError("a stream is longer than its file")
        return container.openstream(name).read()


def _cell(book: Any, stored: Any) -> SheetCell:
    match stored.ctype:
        case xlrd.XL_CELL_NUMBER:
            number_format = book.format_map[book.xf_list[stored.xf_index].format_key]
            return number_cell(stored.value, unit_shown(number_format.format_str or ""))
        case xlrd.XL_CELL_DATE:
            return SheetCell(str(xlrd.xldate_as_datetime(stored.value, book.datemode)))
        case xlrd.XL_CELL_BOOLEAN:
            return SheetCell(str(bool(stored.value)))
        case xlrd.XL_CELL_ERROR:
            return SheetCell(xlrd.error_text_from_code.get(stored.value, "#ERROR"))
    return SheetCell(tidy(stored.value))
