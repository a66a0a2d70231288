"""From the bytes of a CSV, TSV or xlsx file to subsystems.

The steps are: cells (`delimited`, `workbook`), the header (`header_row`), the rows that are parts
(`layout`), the meaning of each column (`columns`), its values (`values`), and `subsystems`. What
could be misread is a fault; what is left out, converted or assumed is a warning.
"""

from kofn.faults import listing, show, suggest
from schemas.convert import load
from schemas.parts_lists.columns import read_columns
from schemas.parts_lists.decimal_marks import DecimalMarks
from schemas.parts_lists.decoding import decode
from schemas.parts_lists.delimited import read_delimited
from schemas.parts_lists.findings import Findings, refusal
from schemas.parts_lists.header_row import HeaderRow, find_header_row
from schemas.parts_lists.headers import FAILURE_MEASURES, Holds, read_header
from schemas.parts_lists.layout import find_table
from schemas.parts_lists.options import ReadOptions
from schemas.parts_lists.parts import gather_parts
from schemas.parts_lists.result import PartsList
from schemas.parts_lists.sheet import Sheet
from schemas.parts_lists.stray_cells import check_stray_cells
from schemas.parts_lists.subsystems import build_subsystems
from schemas.parts_lists.values import read_values

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
}


def read_parts_list(content: bytes, **options: str | None) -> PartsList:
    """Takes the fields of `ReadOptions`. Raises `InvalidProblem` with every fault."""
    asked = load(ReadOptions, options)
    findings = Findings()
    sheet, encoding = _open(content, asked, findings)
    top = _complete_header(sheet)
    table = find_table(sheet, top, findings)
    columns = read_columns(table, asked.skip_columns, findings)
    check_stray_cells(table, top, columns, sheet.separator, findings)

    filling = [column for column in columns if column.name]
    numeric = [column for column in filling if column.holds is not Holds.WORD]
    marks = DecimalMarks(numeric, asked.decimal_mark, sheet.separator)
    values = [(one, read_values(one, table.header_number, marks, findings)) for one in filling]
    parts = gather_parts([row.number for row in table.rows], values, findings)
    subsystems = build_subsystems(parts, columns, findings)
    findings.raise_faults()
    return PartsList(
        subsystems=subsystems,
        warnings=findings.warnings,
        columns=[column.reading for column in columns],
        sheet=sheet.name,
        encoding=encoding,
    )


def _open(content: bytes, asked: ReadOptions, findings: Findings) -> tuple[Sheet, str | None]:
    """The sheet to read, and the encoding if the file is text."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise refusal(f"the file is {what}; save the list as plain xlsx or CSV")
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        # openpyxl is slow to import, and most lists are text.
        from schemas.parts_lists.workbook import read_workbook

        if asked.encoding:
            raise refusal("encoding is given, but a workbook has none; remove it", "encoding")
        return _choose_sheet(read_workbook(content), asked.sheet, findings), None
    if asked.sheet:
        raise refusal("sheet is given, but the file is not a workbook; remove it", "sheet")
    text, encoding = decode(content, asked.encoding, findings)
    return read_delimited(text), encoding


def _choose_sheet(sheets: list[Sheet], name: str | None, findings: Findings) -> Sheet:
    if name is not None:
        for sheet in sheets:
            if str(sheet.name).casefold() == name.casefold():
                return sheet
        remedy = suggest(name, (str(sheet.name) for sheet in sheets))
        raise refusal(f"sheet is {show(name)}, which the workbook lacks; {remedy}", "sheet")
    filled = [(sheet, find_header_row(sheet.rows)) for sheet in sheets if sheet.rows]
    if not filled:
        return Sheet([])
    lists = [sheet for sheet, header in filled if header and header.is_complete]
    lists = [sheet for sheet in lists if not sheet.hidden] or lists
    if len(lists) > 1:
        raise refusal(
            f"the sheets {listing(sheet.name for sheet in lists)} each hold a parts list; choose "
            "one with the option sheet",
            "sheet",
        )
    chosen = lists[0] if lists else max(filled, key=lambda one: one[1].merit if one[1] else 0)[0]
    if others := [sheet.name for sheet, _ in filled if sheet is not chosen]:
        findings.warn(f"the sheet {show(chosen.name)} was read, and not {listing(others)}")
    return chosen


def _complete_header(sheet: Sheet) -> HeaderRow:
    if not sheet.rows:
        raise refusal("the file is empty; give a header row, and a row for each part")
    found = find_header_row(sheet.rows)
    if found and found.is_complete:
        return found
    row = found.row if found else max(sheet.rows[:10], key=lambda row: len(row.cells))
    texts = [cell.text for cell in row.cells.values()]
    lacking = []
    if not (found and found.names_parts):
        lacking.append("a column of names (Subsystem, Name, Part or Item)")
    if not (found and found.gives_failures):
        alike = [one for one in texts[:50] if read_header(one).resembled_field in FAILURE_MEASURES]
        lacking.append(
            "a column of failure data (Reliability, Failure probability, Failure rate, FIT, FPMH, "
            f"MTBF or Availability{f'; is it {show(alike[0])}?' if alike else ''})"
        )
    raise refusal(
        f"row {row.number} looks most like the header, with the columns {listing(texts)}, but it "
        f"needs {' and '.join(lacking)}",
        *("rows", row.number),
    )
