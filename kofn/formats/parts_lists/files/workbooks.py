"""Reads the sheets of xlsx, xls and ods workbooks, in time and memory that follow the filled cells.

Some programs store 0 or nothing for every formula, and leave the calculating to whoever opens the
file. Such a formula is read as its own text, so that it passes for neither a number nor a blank.
"""

import io
import re
import struct
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import lru_cache, partial
from typing import Any, NoReturn
from xml.etree import ElementTree

from kofn.core.faults import InvalidProblem
from kofn.formats.notices import refusal
from kofn.formats.parts_lists import sheet
from kofn.formats.parts_lists.sheet import MOST_CELLS, Row, Sheet, SheetCell, number_cell, tidy

# Rows and cells that are only formatted count towards the second limit alone.
_MOST_UNPACKED_BYTES, _MOST_SCANNED_BYTES = 50_000_000, 400_000_000
# What it costs to parse XML goes by its elements. A cell takes two, and a new text two more.
_MOST_ELEMENTS, _MOST_STYLE_ELEMENTS, _MOST_PARTS = 3 * MOST_CELLS, 200_000, 2000
_LAST_ROW = 1_048_576
# An empty cell or row may go only if the next gives its own place.
_EMPTY_CELLS = re.compile(rb'<(?:x:)?c r="[^<>]*+(?<=/)>(?=<(?:x:)?c r="|</(?:x:)?row>)')
_EMPTY_ROWS = re.compile(
    rb'<(?:x:)?row r="[^<>]*+(?:(?<=/)>|></(?:x:)?row>)\s*(?=<(?:x:)?row r="|</(?:x:)?sheetData>)'
)
_FORMULA = re.compile(
    rb"<(?P<prefix>x:|)c\b(?P<attributes>[^<>]*)>\s*<(?:x:)?f\b[^<>]*>(?:([^<]*)</(?:x:)?f>)?\s*"
    rb"(?:<(?:x:)?v ?/>|<(?:x:)?v>(?P<value>[^<]*)</(?:x:)?v>)?"
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|\\(.)|([%$€£¥])')
_FORMULA_RECORD, _START_RECORD, _WORKSHEET = 0x0006, 0x0809, b"\x10\x00"
_NO_RESULTS = (None, b"", b"0", b"0.0", bytes(8), b"\x03\x00\x00\x00\x00\x00\xff\xff")
_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_NUMBER_SHOWN = re.compile(r"[-−]?\d(?:[\d.,'’\s]*\d)?(?:E[-+]?\d+)?")


def read_workbook(content: bytes) -> list[Sheet] | None:
    """Return the sheets, or None if the file is no workbook."""
    is_ods = b"content.xml" in content and b"xl/workbook" not in content
    if not content.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04", b"PK\x05\x06")):
        return None
    kind = "xls" if not content.startswith(b"PK") else "ods" if is_ods else "xlsx"
    try:
        return list({"xls": _xls, "xlsx": _xlsx, "ods": _ods}[kind](content, _Tally()))
    except InvalidProblem:
        raise
    except Exception as error:
        # A damaged file can raise nearly anything in the container, XML or workbook layers.
        text = f"the file is not an {kind} workbook, or is damaged or has a password"
        raise refusal(f"{text}; save it again as xlsx or CSV") from error


class _Tally:
    """Counts the cells of a workbook as it is read, and refuses it once there are too many."""

    filled = positions = 0

    def add(self, filled: int, positions: int) -> None:
        self.filled, self.positions = self.filled + filled, self.positions + positions
        if self.filled > MOST_CELLS:
            _too_large(f"has over {MOST_CELLS:,} cells")
        if self.positions > sheet.MOST_POSITIONS:
            _too_large(f"spreads over more than {sheet.MOST_POSITIONS:,} cells")


def _too_large(what: str) -> NoReturn:
    remedy = "copy the parts list alone into a new workbook, or save it as CSV"
    raise refusal(f"the workbook is too large: it {what}; {remedy}")


def unpacked(content: bytes) -> dict[str, bytes]:
    """Return the parts of an archive, whose declared sizes may be wrong, without empty cells."""
    parts, scanned, size, elements = {}, 0, 0, 0
    archive = zipfile.ZipFile(io.BytesIO(content))
    if len(archive.infolist()) > _MOST_PARTS:
        _too_large(f"has over {_MOST_PARTS:,} parts")
    for part in archive.infolist():
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("workbooks allow no other compression")
        part.file_size, kept = 2 * _MOST_SCANNED_BYTES, []
        for chunk in iter(partial(archive.open(part).read, 1 << 20), b""):
            kept.append(_EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", chunk)))
            scanned, size = scanned + len(chunk), size + len(kept[-1])
            if size > _MOST_UNPACKED_BYTES or scanned > _MOST_SCANNED_BYTES:
                _too_large(f"unpacks to over {_MOST_UNPACKED_BYTES // 10**6} MB")
        # A second pass takes those that the chunks cut in two.
        parts[part.filename] = data = _EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", b"".join(kept)))
        elements += (opened := data.count(b"<") - data.count(b"</"))
        if elements > _MOST_ELEMENTS:
            _too_large(f"has more data than {MOST_CELLS:,} cells take")
        if part.filename == "xl/styles.xml" and opened > _MOST_STYLE_ELEMENTS:
            _too_large("has too many cell styles")
    return parts


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> str:
    """Return what an Excel format such as `0.0 "years"`, `0%` or `[h]:mm` says of its number."""
    positive = number_format.split(";")[0]
    codes = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", positive.lower())
    if re.search(r"[hs]\]?:|:s|\[[hms]", codes) and not re.search("[dy]", codes):
        return "h:mm"
    shown = tidy("".join(map("".join, _FORMAT_LITERAL.findall(positive))))
    return "fraction" if "%" in codes else shown


def _figure(value: float, unit: str) -> SheetCell:
    """Return a stored number as a cell. A time such as 26:30 is stored in days."""
    return number_cell(round(value * 86_400, 3) / 3600 if unit == "h:mm" else value, unit)


def _xlsx(content: bytes, tally: _Tally) -> Iterator[Sheet]:
    import openpyxl  # It loads slowly, and most lists are text.

    parts, packed = unpacked(content), io.BytesIO()
    results = (found["value"] for part in parts.values() for found in _FORMULA.finditer(part))
    is_calculated = "xl/calcChain.xml" in parts or any(one not in _NO_RESULTS for one in results)
    is_calculated &= not re.search(rb'fullCalcOnLoad="[1t]', parts.get("xl/workbook.xml", b""))
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, _FORMULA.sub(partial(_xlsx_formula, is_calculated), part))
    # Its warnings concern features that a saved copy would lose, and none is saved.
    with warnings.catch_warnings(action="ignore"):
        book: Any = openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False)
        for stored in book.worksheets:
            # Programs often write a wrong extent, which would cut the table short.
            stored.reset_dimensions()
            rows = []
            for number, row in enumerate(stored.iter_rows(), 1):
                if not row and number <= _LAST_ROW:
                    continue
                given = ((at, one) for at, one in enumerate(row) if one.value is not None)
                if cells := {at: cell for at, one in given if (cell := _xlsx_cell(one)).text}:
                    texts = (one for one in row[:2] if isinstance(one.value, str))
                    indent = sum(sheet.indent_of(one.value) + one.alignment.indent for one in texts)
                    rows.append(Row(number, cells, indent=int(indent)))
                tally.add(len(cells), len(row) or number)
            # In its mode for reading, openpyxl passes over merged cells.
            spans = _MERGED.findall(parts[stored._worksheet_path])
            merged = [(int(top), int(end), sheet.column_at(at.decode())) for at, top, end in spans]
            yield Sheet(rows, stored.title, stored.sheet_state != "visible", merged=merged)


def _xlsx_formula(is_calculated: bool, cell: re.Match[bytes]) -> bytes:
    prefix, attributes, formula, value = cell.groups(b"")
    if (is_calculated or value not in _NO_RESULTS) and (value or b't="str"' in attributes):
        return cell[0]
    attributes = re.sub(rb' t="\w+"', b"", attributes)
    return b'<%sc%s t="str"><%sv>=%s</%sv>' % (prefix, attributes, prefix, formula, prefix)


def _xlsx_cell(stored: Any) -> SheetCell:
    from openpyxl.utils.datetime import to_excel

    value, unit = stored.value, "" if stored.data_type == "s" else _unit_shown(stored.number_format)
    if isinstance(value, datetime | time | timedelta) and unit == "h:mm":
        value = float(to_excel(value))  # type: ignore[no-untyped-call]
    return _figure(value, unit) if type(value) in (int, float) else SheetCell(tidy(str(value)))


def _xls(content: bytes, tally: _Tally) -> Iterator[Sheet]:
    import olefile
    import xlrd

    # xlrd's own reader of the container never ends where a damaged file's sectors form a ring.
    container: Any = olefile.OleFileIO(io.BytesIO(content))
    if container.exists("EncryptedPackage"):
        raise refusal("the workbook has a password; save a copy without one")
    name = "Workbook" if container.exists("Workbook") else "Book"
    if max(container.get_size(name), container.root.size) > len(content):
        raise ValueError("a stream is longer than its file")
    uncalculated = _xls_formulas(stream := container.openstream(name).read())
    settings = dict.fromkeys(("formatting_info", "on_demand", "ragged_rows"), True)
    book = xlrd.open_workbook(file_contents=stream, logfile=io.StringIO(), **settings)
    for place in range(book.nsheets):
        stored, rows = book.sheet_by_index(place), []
        for index in range(stored.nrows):
            given = ((at, _xls_cell(book, one)) for at, one in enumerate(stored.row(index)))
            cells = {at: cell for at, cell in given if cell.text}
            cells |= dict.fromkeys(uncalculated.get((place, index), ()), SheetCell("=…"))
            rows += [Row(index + 1, dict(sorted(cells.items())))] if cells else []
            tally.add(len(cells), 1 + max(cells, default=0))
        merged = [(top + 1, end, at) for top, end, at, _ in stored.merged_cells]
        yield Sheet(rows, stored.name, bool(stored.visibility), merged=merged)
        book.unload_sheet(place)


def _xls_formulas(stream: bytes) -> dict[tuple[int, int], list[int]]:
    """Return the formulas' columns by sheet and row, if none has a result. xlrd hides them."""
    found: dict[tuple[int, int], list[int]] = {}
    place, start = -1, 0
    while start + 8 <= len(stream):
        record, size, row, at = struct.unpack_from("<HHHH", stream, start)
        place += record == _START_RECORD and stream[start + 6 : start + 8] == _WORKSHEET
        if record == _FORMULA_RECORD:
            if stream[start + 10 : start + 18] not in _NO_RESULTS:
                return {}
            found.setdefault((place, row), []).append(at)
        start += 4 + size
    return found


def _xls_cell(book: Any, stored: Any) -> SheetCell:
    import xlrd

    if stored.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        style = book.xf_list[stored.xf_index]
        unit = _unit_shown(book.format_map[style.format_key].format_str or "")
        if stored.ctype == xlrd.XL_CELL_NUMBER or unit == "h:mm":
            return _figure(stored.value, unit)
        return SheetCell(str(xlrd.xldate_as_datetime(stored.value, book.datemode)))
    if stored.ctype == xlrd.XL_CELL_ERROR:
        return SheetCell(xlrd.error_text_from_code.get(stored.value, "#ERROR"))
    is_flag = stored.ctype == xlrd.XL_CELL_BOOLEAN
    return SheetCell(str(bool(stored.value)) if is_flag else tidy(stored.value))


def _ods(content: bytes, tally: _Tally) -> Iterator[Sheet]:
    # As UTF-8 text, so that no other encoding can hide a declaration of entities.
    if "<!DOCTYPE" in (text := unpacked(content)["content.xml"].decode()):
        raise ValueError("a spreadsheet declares no document type")
    document = ElementTree.fromstring(text)
    styles = document.iterfind(f".//{_STYLE}style/*[@{_TABLE}display='false']/..")
    hidden = {style.get(f"{_STYLE}name") for style in styles}
    formulas = document.findall(f".//{_TABLE}table-cell[@{_TABLE}formula]")
    is_calculated = any(one.get(f"{_OFFICE}value") not in ("0", "0.0") for one in formulas)
    for table in document.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table"):
        rows: list[Row] = []
        number, merged = 1, []
        # Equal neighbours are stored once with a count, and a million empty ones may end a sheet.
        for stored in table.iter(f"{_TABLE}table-row"):
            repeats, at, cells = _ods_count(stored, "rows-repeated"), 0, dict[int, SheetCell]()
            for element in stored:
                width = _ods_count(element, "columns-repeated")
                if (cell := _ods_cell(element, is_calculated)).text:
                    tally.add(width * repeats, at + width)
                    cells |= dict.fromkeys(range(at, at + width), cell)
                    if (height := _ods_count(element, "rows-spanned")) > 1:
                        merged.append((number, number + height - 1, at))
                at += width
            rows += (Row(number + step, cells) for step in range(repeats if cells else 0))
            number += repeats
        is_hidden = table.get(f"{_TABLE}style-name") in hidden
        yield Sheet(rows, table.get(f"{_TABLE}name"), is_hidden, merged=merged)


def _ods_count(element: ElementTree.Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _ods_cell(element: ElementTree.Element, is_calculated: bool) -> SheetCell:
    for gap in element.iter():
        if gap.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            gap.text = " "
    paragraphs = element.findall(f"{_TEXT}p")
    shown = tidy(" ".join("".join(paragraph.itertext()) for paragraph in paragraphs))
    kind, value = element.get(f"{_OFFICE}value-type"), element.get(f"{_OFFICE}value")
    formula = element.get(f"{_TABLE}formula", "").partition(":")[2]
    if formula and not (is_calculated and (paragraphs or kind)):
        return SheetCell(formula)
    if value and kind in ("float", "currency", "percentage") and not re.match("#|Err:", shown):
        unit = "fraction" if kind == "percentage" else _NUMBER_SHOWN.sub("", shown).strip("-() ")
        return number_cell(float(value), unit)
    if clock := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", element.get(f"{_OFFICE}time-value", "")):
        hours, minutes, seconds = map(float, clock.groups())
        return number_cell(hours + minutes / 60 + seconds / 3600, "h:mm")
    return SheetCell(element.get(f"{_OFFICE}date-value") or shown)
