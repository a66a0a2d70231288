"""Tells a file's format from its content, and picks the sheet that holds the parts list."""

import re
from importlib import import_module

from kofn.core.faults import InvalidProblem, listing, show, suggest
from kofn.formats.parts_lists.files import markdown
from kofn.formats.parts_lists.files.decoding import decode
from kofn.formats.parts_lists.files.delimited import read_delimited
from kofn.formats.parts_lists.findings import Findings, refusal
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.sheet import MOST_POSITIONS, Sheet
from kofn.formats.parts_lists.table.header_row import find_header_row
from kofn.formats.parts_lists.table.overrides import Overrides

_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x1f\x8b": "compressed with gzip"}
_OTHER_TEXT = {r"<(?:\?xml|!doctype|html|table)": "HTML or XML", r'\{\s*"|\[\s*\{': "JSON"}


def open_sheet(
    content: bytes, asked: ReadOptions, overrides: Overrides, findings: Findings
) -> tuple[Sheet, str | None]:
    """The sheet to read, and the encoding if the file is text."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise _other_format(what)
    if workbook_format := _workbook_format(content):
        if asked.encoding:
            raise refusal("encoding is given, but a workbook has none; remove it", "encoding")
        sheets = _workbook_sheets(content, workbook_format)
        return _choose(sheets, "sheet", asked.sheet, overrides, findings), None
    text, encoding = decode(content, asked.encoding, findings)
    if max(text.count("\n"), text.count("\r")) > MOST_POSITIONS:
        raise refusal(f"the file has over {MOST_POSITIONS:,} fields; remove the empty rows")
    lines = re.split(r"\r\n?|\n", text)
    if markdown.is_document(lines):
        tables = markdown.read_sheets(lines, lambda fenced: read_delimited(fenced, overrides))
        if tables:
            return _choose(tables, "table", asked.sheet, overrides, findings), encoding
    for pattern, what in _OTHER_TEXT.items():
        if re.match(pattern, text.lstrip(), re.IGNORECASE):
            raise _other_format(what)
    if asked.sheet:
        raise refusal("sheet is given, but the file is not a workbook; remove it", "sheet")
    return read_delimited(text, overrides), encoding


def _other_format(what: str) -> InvalidProblem:
    return refusal(f"the file is {what}; save the list as CSV, xlsx, xls or ods")


def _workbook_format(content: bytes) -> str | None:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "ods" if b"content.xml" in content and b"xl/workbook" not in content else "xlsx"
    return None


def _workbook_sheets(content: bytes, workbook_format: str) -> list[Sheet]:
    # The libraries for workbooks are slow to import, and most lists are text.
    reader = import_module(f"{__package__}.{workbook_format}")
    try:
        sheets: list[Sheet] = reader.read_sheets(content)
    except InvalidProblem:
        raise
    except Exception as error:
        # A damaged file can raise nearly anything in the container, XML or workbook layers.
        raise refusal(
            f"the file is not an {workbook_format} workbook, or is damaged or has a password; save "
            "it again as xlsx or CSV"
        ) from error
    return sheets


def _choose(
    sheets: list[Sheet], noun: str, name: str | None, overrides: Overrides, findings: Findings
) -> Sheet:
    if name is not None:
        for sheet in sheets:
            if str(sheet.name).casefold() == name.casefold():
                return sheet
        remedy = suggest(name, (str(sheet.name) for sheet in sheets))
        raise refusal(f"sheet is {show(name)}, which the file lacks; {remedy}", "sheet")
    filled = [(sheet, find_header_row(sheet.rows, overrides)) for sheet in sheets if sheet.rows]
    if not filled:
        return Sheet([])
    complete = [(sheet, header) for sheet, header in filled if header.is_complete]
    complete = [(sheet, header) for sheet, header in complete if not sheet.hidden] or complete
    # A sheet of results or of assumptions often has a failure measure too, but no known names.
    lists = [sheet for sheet, header in complete if header.is_exact] or [one for one, _ in complete]
    if len(lists) > 1:
        raise refusal(
            f"the {noun}s {listing(sheet.name for sheet in lists)} each hold a parts list; choose "
            "one with the option sheet",
            "sheet",
        )
    chosen = lists[0] if lists else max(filled, key=lambda one: one[1].merit)[0]
    if others := [sheet.name for sheet, _ in filled if sheet is not chosen]:
        findings.warn(f"the {noun} {show(chosen.name)} was read, and not {listing(others)}")
    return chosen
