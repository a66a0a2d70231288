"""Tells a file's format from its content, and picks the sheet that holds the parts list."""

import re

from kofn.core.faults import listing, show, suggest
from kofn.formats.notices import Notice, Remedy, refusal
from kofn.formats.parts_lists.files.decoding import decode
from kofn.formats.parts_lists.files.delimited import read_delimited
from kofn.formats.parts_lists.files.markdown import read_tables
from kofn.formats.parts_lists.files.workbooks import read_workbook
from kofn.formats.parts_lists.sheet import MOST_POSITIONS, Sheet
from kofn.formats.parts_lists.table.edits import Edits
from kofn.formats.parts_lists.table.layout import find_header_row

_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x1f\x8b": "compressed with gzip"}
_OTHER_TEXT = {r"<(?:\?xml|!doctype|html|table)": "HTML or XML", r'\{\s*"|\[\s*\{': "JSON"}
_SAVING = "save the list as CSV, xlsx, xls or ods"
_Opened = tuple[list[Sheet], str | None, list[Notice]]


def read_sheets(content: bytes | Sheet, edits: Edits) -> _Opened:
    """Return the sheets of a file and, if it is text, its encoding and what was said of that."""
    if isinstance(content, Sheet):
        return [content], None, []
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise refusal(f"the file is {what}; {_SAVING}")
    if (sheets := read_workbook(content)) is not None:
        if edits.asked.encoding:
            raise refusal("a workbook has no encoding, so give none", at=("encoding",))
        return sheets, None, []
    text, encoding, notices = decode(content, edits.asked.encoding)
    if max(text.count("\n"), text.count("\r")) > MOST_POSITIONS:
        raise refusal(f"the file has over {MOST_POSITIONS:,} fields; remove the empty rows")
    if tables := read_tables(text, lambda fenced: read_delimited(fenced, edits)):
        return tables, encoding, notices
    for pattern, what in _OTHER_TEXT.items():
        if re.match(rf"\s*(?:{pattern})", text, re.IGNORECASE):
            raise refusal(f"the file is {what}; {_SAVING}")
    return [read_delimited(text, edits)], encoding, notices


def choose_sheet(sheets: list[Sheet], edits: Edits) -> tuple[Sheet, list[Notice]]:
    """Return the sheet that holds the parts list, and a notice if others were passed over."""
    if (name := edits.asked.sheet) is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        for sheet in sheets:
            if sheet.name and sheet.name.casefold() == name.casefold():
                return sheet, []
        remedy = suggest(name, names) if names else "it is not a workbook, so name none"
        raise refusal(f"the file has no sheet {show(name)}; {remedy}", at=("sheet",))
    sheets = [sheet for sheet in sheets if sheet.rows]
    if len(sheets) < 2:
        return next(iter(sheets), Sheet([])), []
    noun = "table" if sheets[0].separator else "sheet"
    filled = [(sheet, find_header_row(sheet.rows, edits)) for sheet in sheets]
    complete = [(sheet, header) for sheet, header in filled if header.is_complete]
    complete = [(sheet, header) for sheet, header in complete if not sheet.hidden] or complete
    # A sheet of results or of assumptions often has a failure measure too, but no known names.
    lists = [sheet for sheet, header in complete if header.is_exact] or [one for one, _ in complete]
    if len(lists) > 1:
        text = f"the {noun}s {listing(sheet.name for sheet in lists)} each hold a parts list"
        raise refusal(text, Remedy("sheet", None, "to choose one"), at=("sheet",))
    chosen = lists[0] if lists else max(filled, key=lambda one: one[1].merit)[0]
    others = listing(sheet.name for sheet in sheets if sheet is not chosen)
    return chosen, [Notice(f"the {noun} {show(chosen.name)} was read, and not {others}")]
