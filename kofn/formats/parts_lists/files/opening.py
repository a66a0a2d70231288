"""Tells a file's format from its content, and picks the sheet that holds the parts list."""

import re
from importlib import import_module

from kofn.core.faults import InvalidProblem, listing, show, suggest
from kofn.formats.notices import Notice, Remedy, refusal
from kofn.formats.parts_lists.files import markdown
from kofn.formats.parts_lists.files.decoding import decode
from kofn.formats.parts_lists.files.delimited import read_delimited
from kofn.formats.parts_lists.sheet import MOST_POSITIONS, Sheet
from kofn.formats.parts_lists.table.edits import Edits
from kofn.formats.parts_lists.table.layout import find_header_row

_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x1f\x8b": "compressed with gzip"}
_OTHER_TEXT = {r"<(?:\?xml|!doctype|html|table)": "HTML or XML", r'\{\s*"|\[\s*\{': "JSON"}


def read_sheets(content: bytes, edits: Edits) -> tuple[list[Sheet], str | None, list[Notice]]:
    """Return the sheets of a file and, if it is text, its encoding and what was said of that."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise _other_format(what)
    if workbook_format := _workbook_format(content):
        if edits.asked.encoding:
            raise refusal("a workbook has no encoding, so give none", at=("encoding",))
        return _workbook_sheets(content, workbook_format), None, []
    text, encoding, notices = decode(content, edits.asked.encoding)
    if max(text.count("\n"), text.count("\r")) > MOST_POSITIONS:
        raise refusal(f"the file has over {MOST_POSITIONS:,} fields; remove the empty rows")
    # Splitting a long file into lines is dear, and most show at once that they are no document.
    if re.search(r"```|~~~|[-=] ?:? ?[|+]|[|+] ?:? ?[-=]|[─━═]", text):
        lines = re.split(r"\r\n?|\n", text)
        if markdown.is_document(lines) and (
            tables := markdown.read_sheets(lines, lambda fenced: read_delimited(fenced, edits))
        ):
            return tables, encoding, notices
    for pattern, what in _OTHER_TEXT.items():
        if re.match(rf"\s*(?:{pattern})", text, re.IGNORECASE):
            raise _other_format(what)
    return [read_delimited(text, edits)], encoding, notices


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
