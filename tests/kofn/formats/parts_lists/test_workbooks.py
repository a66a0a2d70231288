import datetime
import io
import zipfile

import openpyxl
import pytest

from kofn.formats.parts_lists.files.workbooks import unpacked
from tests.kofn.formats.parts_lists.reading import THREE_PARTS, counts, faults, rates, read, warned

ROWS = [["Name", "Reliability", "Cost"], ["Pump", 0.9, 30], ["Valve", 0.8, 15], ["Sensor", 0.5, 20]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets or {"Parts": ROWS}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def with_cells(formats=None, **values):
    def edit(sheet):
        for place, value in values.items():
            sheet[place] = value
        for place, number_format in (formats or {}).items():
            sheet[place].number_format = number_format

    return workbook(edit)


def with_xml(old, new):
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook())) as source,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        assert old in source.read(SHEET)
        for name in source.namelist():
            data = source.read(name)
            archive.writestr(name, data.replace(old, new) if name == SHEET else data)
    return saved.getvalue()


def test_a_plain_workbook():
    parts_list = read(workbook())
    assert (parts_list.subsystems, parts_list.warnings) == (THREE_PARTS, [])
    assert parts_list.sheet == "Parts"


def test_numbers_stored_as_text_and_an_offset_table():
    rows = [[], ["Loop 7"], *([None, *map(str, row)] for row in ROWS), [None, "Total", None, "=1"]]
    assert read(workbook(Parts=rows)).subsystems == THREE_PARTS


def test_a_stored_number_is_never_ambiguous():
    assert read(with_cells(C2=1.234)).subsystems[0]["resources"] == {"cost": 1.234}


def test_a_percentage_is_not_divided_twice():
    content = with_cells({"B2": "0.0%", "B3": '0"%"'}, B1="Reliability (%)", B3=80, B4=50)
    assert read(content).subsystems == THREE_PARTS


def test_units_in_number_formats_count():
    years = with_cells(dict.fromkeys(["B2", "B3", "B4"], '0.0 "years"'), B1="MTBF")
    assert read(years).subsystems[2]["mtbf"] == 4380
    currencies = {"C2": '_("$"* #,##0.00_);(0)', "C3": "#,##0.00\\ [$€-407]"}
    assert list(faults(with_cells(currencies))) == ["/rows/3/C"]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("#DIV/0!", "formula"),
        ("=10*3", "save its value"),
        (datetime.date(2024, 5, 1), "2024-05-01"),
        (True, "not a number"),
    ],
)
def test_cells_that_hold_no_number(value, cause):
    assert cause in faults(with_cells(C2=value))["/rows/2/C"]


def test_a_name_merged_over_its_choices():
    rows = [["Subsystem", "Part", "MTBF"], ["Pump", "X", 1], [None, "Y", 2]]
    (pump,) = read(workbook(lambda sheet: sheet.merge_cells("A2:A3"), Parts=rows)).subsystems
    assert [choice["name"] for choice in pump["choices"]] == ["X", "Y"]


def test_the_one_sheet_with_a_list_is_found():
    parts_list = read(workbook(Cover=[["Read me"]], Parts=ROWS))
    assert parts_list.subsystems == THREE_PARTS
    assert warned(parts_list, "'Cover'")


def test_several_lists_need_the_option_unless_one_is_hidden():
    content = workbook(Old=ROWS[:2], New=ROWS)
    assert "'Old', 'New'" in faults(content)["/sheet"]
    assert read(content, sheet="new").subsystems == THREE_PARTS
    assert "did you mean 'New'?" in faults(content, sheet="Neww")["/sheet"]
    hidden = workbook(lambda sheet: setattr(sheet, "sheet_state", "hidden"), Old=ROWS[:2], New=ROWS)
    assert read(hidden).sheet == "New"


def test_a_wrong_declared_extent_does_not_cut_the_list():
    assert read(with_xml(b"A1:C4", b"A1:B2")).subsystems == THREE_PARTS


def test_one_far_off_cell_is_only_a_note():
    parts_list = read(with_cells(XFD1048576="x"))
    assert parts_list.subsystems == THREE_PARTS
    assert warned(parts_list, "row 1048576")


@pytest.mark.parametrize(
    ("filler", "repeats", "cause"),
    [
        (b" ", 51_000_000, "unpacks to over 50 MB"),
        (b"<row/>", 1_600_000, "500,000 cells"),
        (b'<row><c r="XFD9"><v>1</v></c></row>', 400, "spreads over"),
        (b'<row r="999999999"><c><v>1</v></c></row>', 1, "spreads over"),
    ],
)
def test_a_workbook_that_is_too_large_is_refused(filler, repeats, cause):
    content = with_xml(b"</sheetData>", filler * repeats + b"</sheetData>")
    assert len(content) < 500_000
    assert cause in faults(content)[""]


def test_a_damaged_workbook_is_refused():
    assert "damaged" in faults(workbook()[:900])[""]
    assert "damaged" in faults(with_xml(b"</sheetData>", b"</oops>"))[""]


def test_a_merged_cell_holds_for_all_its_rows():
    def merge(sheet):
        for cells in ("A1:A2", "B1:B2", "C1:C2", "C3:C6", "A5:A6", "B5:B6"):
            sheet.merge_cells(cells)

    rows = [["Part", "FIT", "Qty", "Note"], [], ["A", 1, 4], ["B", 2], ["C", 3], [*[None] * 3, "x"]]
    parts = read(workbook(merge, Parts=rows))
    assert (rates(parts), counts(parts)) == ([1, 2, 3], [(4, None)] * 3)


def test_a_rate_that_is_merged_over_failure_modes_counts_once():
    rows = [["Part", "Failure mode", "FIT"], ["A", "Open", 4], ["A", "Short"], ["B", "Stuck", 9]]
    assert rates(read(workbook(lambda sheet: sheet.merge_cells("C2:C3"), Parts=rows))) == [4, 9]


def test_a_formula_that_was_stored_as_0_is_refused():
    cell = b'<c r="C2" t="n"><v>30</v></c>'
    assert "'=10*3'" in faults(with_xml(cell, b'<c r="C2"><f>10*3</f><v>0</v></c>'))["/rows/2/C"]
    assert read(with_xml(cell, b'<c r="C2"><f>10*3</f><v>30</v></c>')).subsystems == THREE_PARTS


@pytest.mark.parametrize(
    ("value", "number_format"),
    [(26.5 / 24, "[h]:mm"), (26.5 / 24, "[mm]:ss"), (26.5 / 24, "h:mm"), (26.5, '0.0 "h"')],
)
def test_a_time_is_hours_in_any_format(value, number_format):
    content = with_cells({"C2": number_format}, B1="FIT", C1="MTTR", C2=value)
    assert read(content).subsystems[0]["mttr"] == 26.5


def test_rows_and_cells_that_are_only_formatted_do_not_count():
    height = b'<row r="%d" ht="20" customHeight="1"/>'
    far_cell = b'<row r="%d"><c r="XFD%d" s="0"/></row>'
    filler = [far_cell % (n, n) for n in range(5, 1000)] + [
        height % n for n in range(1000, 300_000)
    ]
    content = with_xml(b"</sheetData>", b"".join(filler) + b"</sheetData>")
    assert read(content).subsystems == THREE_PARTS
    assert sum(map(len, unpacked(content).values())) < 50_000
