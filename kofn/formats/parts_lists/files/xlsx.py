"""Reads the sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import to_excel

from kofn.formats.parts_lists.files.workbooks import (
    CellCounter,
    duration_cell,
    shows_duration,
    unit_shown,
    unpacked_parts,
)
from kofn.formats.parts_lists.sheet import Row, Sheet, SheetCell, indent_of, number_cell, tidy

_FORMULA = re.compile(
    rb"<(?P<prefix>x:|)c\b(?P<attributes>[^<>]*)>\s*<(?:x:)?f\b[^<>]*>"
    rb"(?:(?P<formula>[^<]*)</(?:x:)?f>)?"
    rb"\s*(?:<(?:x:)?v ?/>|<(?:x:)?v>(?P<value>[^<]*)</(?:x:)?v>)?"
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_ZEROS = (b"0", b"0.0")


def read_sheets(content: bytes) -> list[Sheet]:
    parts = dict(unpacked_parts(content))
    # Some programs store 0 for every formula, and leave the calculating to whoever opens the file.
    results = (found["value"] for part in parts.values() for found in _FORMULA.finditer(part))
    is_calculated = "xl/calcChain.xml" in parts or any(one and one not in _ZEROS for one in results)
    is_calculated &= not re.search(rb'fullCalcOnLoad="[1t]', parts.get("xl/workbook.xml", b""))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, _FORMULA.sub(lambda one: _shown(one, is_calculated), part))
    with warnings.catch_warnings():
        # They concern features that a saved copy would lose, and none is saved.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False)
        counter = CellCounter()
        return [_sheet(worksheet, parts, counter) for worksheet in book.worksheets]


def _shown(cell: re.Match[bytes], is_calculated: bool) -> bytes:
    """Return a formula that was never worked out as its text, so that it is no blank and no 0."""
    prefix, attributes, formula, value = cell.groups(b"")
    if (is_calculated or value not in _ZEROS) and (value or b't="str"' in attributes):
        return cell[0]
    attributes = re.sub(rb' t="\w+"', b"", attributes)
    return b'<%sc%s t="str"><%sv>=%s</%sv>' % (prefix, attributes, prefix, formula, prefix)


def _sheet(worksheet: Any, parts: dict[str, bytes], counter: CellCounter) -> Sheet:
    # Programs often write a wrong extent, which would cut the table short.
    worksheet.reset_dimensions()
    rows = []
    for number, stored in enumerate(worksheet.iter_rows(), 1):
        if cells := _cells(stored):
            rows.append(Row(number, cells, indent=_indent(stored)))
        counter.add(filled=len(cells), positions=1 + len(stored))
    # In its mode for reading, openpyxl passes over merged cells.
    merged = [
        (int(first), int(last), column_index_from_string(letters.decode()) - 1)
        for letters, first, last in _MERGED.findall(parts[worksheet._worksheet_path])
    ]
    return Sheet(rows, worksheet.title, worksheet.sheet_state != "visible", merged=merged)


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
        elif isinstance(value, datetime | time | timedelta) and shows_duration(cell.number_format):
            cells[column] = duration_cell(to_excel(value))  # type: ignore[no-untyped-call]
        elif text := tidy(str(value)):
            cells[column] = SheetCell(text)
    return cells
