"""Reads the sheets of an xls workbook, the format of Excel up to 2003."""

import io
import struct
from typing import Any

import olefile
import xlrd

from kofn.formats.notices import refusal
from kofn.formats.parts_lists.files.workbooks import (
    CellCounter,
    duration_cell,
    shows_duration,
    unit_shown,
)
from kofn.formats.parts_lists.sheet import Row, Sheet, SheetCell, number_cell, tidy

_FORMULA_RECORD, _START_RECORD, _WORKSHEET = 0x0006, 0x0809, b"\x10\x00"
# What writers that calculate nothing store as a formula's result: 0, or no text.
_NO_RESULTS = (bytes(8), b"\x03\x00\x00\x00\x00\x00\xff\xff")


def read_sheets(content: bytes) -> list[Sheet]:
    stream = _workbook_stream(content)
    uncalculated = _uncalculated_formulas(stream)
    book = xlrd.open_workbook(
        file_contents=stream,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    counter, sheets = CellCounter(), []
    for place in range(book.nsheets):
        stored, rows = book.sheet_by_index(place), []
        for index in range(stored.nrows):
            shown = {
                at: SheetCell("=…") if (place, index, at) in uncalculated else _cell(book, one)
                for at, one in enumerate(stored.row(index))
                if one.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
            }
            if cells := {at: cell for at, cell in shown.items() if cell.text}:
                rows.append(Row(index + 1, cells))
            counter.add(filled=len(cells), positions=1 + max(cells, default=0))
        merged = [(first + 1, last, at) for first, last, at, _ in stored.merged_cells]
        sheets.append(Sheet(rows, stored.name, bool(stored.visibility), merged=merged))
        book.unload_sheet(place)
    return sheets


def _uncalculated_formulas(stream: bytes) -> set[tuple[int, ...]]:
    """Return the sheet, row and column of every formula if none has a result. xlrd hides them."""
    places, sheet, start = set(), -1, 0
    while start + 4 <= len(stream):
        record, size = struct.unpack_from("<HH", stream, start)
        sheet += record == _START_RECORD and stream[start + 6 : start + 8] == _WORKSHEET
        if record == _FORMULA_RECORD:
            if stream[start + 10 : start + 18] not in _NO_RESULTS:
                return set()
            places.add((sheet, *struct.unpack_from("<HH", stream, start + 4)))
        start += 4 + size
    return places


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
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            shown = book.format_map[book.xf_list[stored.xf_index].format_key].format_str or ""
            if shows_duration(shown):
                return duration_cell(stored.value)
            if stored.ctype == xlrd.XL_CELL_NUMBER:
                return number_cell(stored.value, unit_shown(shown))
            return SheetCell(str(xlrd.xldate_as_datetime(stored.value, book.datemode)))
        case xlrd.XL_CELL_BOOLEAN:
            return SheetCell(str(bool(stored.value)))
        case xlrd.XL_CELL_ERROR:
            return SheetCell(xlrd.error_text_from_code.get(stored.value, "#ERROR"))
    return SheetCell(tidy(stored.value))
