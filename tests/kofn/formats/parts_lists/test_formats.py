"""Markdown, xls, ods and East Asian code pages; and any bytes at all."""

import datetime
import io
import random
import re
import zipfile

import pytest
import xlwt

from kofn.core.faults import InvalidProblem
from tests.kofn.formats.parts_lists.reading import CLEAN, THREE_PARTS, faults, names, read, warned
from tests.kofn.formats.parts_lists.test_workbooks import ROWS, workbook

MARKDOWN = """# Loop

Some words, with a | in them.

| Subsystem | **Reliability** | Cost |
|:--|--:|---|
| **Wet end** | | |
| [Pump](pump.md) | `0.9` | 30 |
| *Valve* | 0.8 | 15 |
| Sensor<br> | $5 \\times 10^{-1}$ | 20 |

More words.
"""
LINED_UP = "Subsystem   Reliability  Cost\n-----------------------------\n" + (
    CLEAN.partition("\n")[2].replace(",", "      ")
)


def drawn(rule, bar):
    lines = [bar + line.replace(",", f" {bar} ") + bar for line in CLEAN.splitlines()]
    return "\n".join([rule, lines[0], rule, *lines[1:], rule])


@pytest.mark.parametrize(
    "text",
    [
        MARKDOWN,
        MARKDOWN.replace("\n", "\r\n    "),
        CLEAN.replace(",", " | ").replace("Pump", "---|---|---\nPump"),
        f"Parts, as built:\n\n```csv\n{CLEAN}```\n\nEnd.",
        f"~~~\n{LINED_UP}~~~",
        f"```\n{drawn('+------+---+---+', '|')}\n```",
        drawn("├──────┼───┼───┤", "\x1b[32m│\x1b[0m"),
        drawn("├──────┼───┼───┤", "│"),
        "| Date | Who |\n|---|---|\n| May | Stores |\n\n" + MARKDOWN,
    ],
)
def test_tables_in_documents(text):
    assert read(text).subsystems == THREE_PARTS


def test_faults_in_a_document_name_its_lines():
    assert list(faults(MARKDOWN.replace("0.8", "high"))) == ["/rows/9/B"]
    assert list(faults(MARKDOWN.replace("| 15", "| 15 | 1"))) == ["/rows/9/D"]
    assert list(faults(f"Words\n```\n{CLEAN.replace('0.8', 'x')}```")) == ["/rows/5/B"]


def test_several_tables_need_the_option():
    text = MARKDOWN + MARKDOWN.replace("Loop", "Spare loop").replace("Pump", "Fan")
    assert "'Loop', 'Spare loop'" in faults(text)["/sheet"]
    assert names(read(text, sheet="Spare loop"))[0] == "Fan"


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("gbk", ["冷却水泵", "控制阀", "换热器"]),
        ("gbk", ["电源模块", "风扇", "主板"]),
        ("gbk", ["互括", "耿吊"]),
        ("cp949", ["냉각 펌프", "제어 밸브", "센서"]),
        ("cp932", ["冷却ポンプ", "制御弁", "センサー"]),
        ("big5", ["冷卻水泵", "控制閥", "熱交換器"]),
        ("cp1251", ["Насос охлаждения", "Клапан", "Датчик расхода"]),
    ],
)
def test_code_pages_are_told_apart(encoding, words):
    text = "Name,FIT\n" + "".join(f"{word},7\n" for word in words)
    assert names(read(text.encode(encoding))) == words


def xls(merge=None, **cells):
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Parts", cell_overwrite_ok=True)
    for index, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(index, column, value)
    for place, (value, number_format) in cells.items():
        at = int(place[1]) - 1, ord(place[0]) - ord("A")
        if value == "#DIV/0!":
            sheet.row(at[0]).set_cell_error(at[1], value)
        else:
            sheet.write(*at, value, xlwt.easyxf(num_format_str=number_format))
    if merge:
        sheet.write_merge(*merge)
    book.save(saved)
    return saved.getvalue()


def test_an_xls_workbook_keeps_its_formats_and_errors():
    assert read(xls()).subsystems == THREE_PARTS
    shown = xls(B1=("Reliability (%)", ""), B2=(0.9, "0%"), B3=(80, "0"), B4=(0.5, "0%"))
    assert read(shown).subsystems == THREE_PARTS
    assert read(xls(C2=(30, '"$"0.00'))).resource_units == {"cost": "$"}
    assert "formula" in faults(xls(C2=("#DIV/0!", "")))["/rows/2/C"]
    assert "2024-05-01" in faults(xls(C2=(datetime.date(2024, 5, 1), "YYYY-MM-DD")))["/rows/2/C"]


def test_times_merged_cells_and_uncalculated_formulas_in_xls():
    parts = read(xls(B1=("FIT", ""), C1=("MTTR", ""), C2=(26.5 / 24, "[h]:mm"), C3=(0.25, "h:mm")))
    assert [one["mttr"] for one in parts.subsystems] == [26.5, 6, 20]
    assert "formula" in faults(xls(C2=(xlwt.Formula("10*3"), "")))["/rows/2/C"]
    merged = read(xls(merge=(1, 2, 2, 2, 7)))
    assert [one["resources"]["cost"] for one in merged.subsystems] == [7, 7, 20]


def ods(*rows, prologue=""):
    spaces = " ".join(
        f'xmlns:{name[:2]}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr(
            "content.xml",
            f"{prologue}<of:document-content {spaces}><of:body><of:spreadsheet>"
            f'<ta:table ta:name="Parts">{"".join(rows)}</ta:table>'
            "</of:spreadsheet></of:body></of:document-content>",
        )
    return saved.getvalue()


def row(*cells, repeats=1):
    return f'<ta:table-row ta:number-rows-repeated="{repeats}">{"".join(cells)}</ta:table-row>'


def cell(shown, value=None, kind="float", repeats=1):
    stored = f'of:value-type="{kind}" of:value="{value}"' if value is not None else ""
    return (
        f'<ta:table-cell {stored} ta:number-columns-repeated="{repeats}">'
        f"<te:p>{shown}</te:p></ta:table-cell>"
    )


TOP = row(*map(cell, ("Name", "Reliability (%)", "Cost", "Weight")), cell("", repeats=16000))
PUMP = row(cell("Big<te:s/>pump"), cell("90 %", 0.9, "percentage"), cell("1,23", 1.234, repeats=2))


def test_an_ods_workbook():
    parts = read(ods(row(cell(""), repeats=3), TOP, PUMP, row(cell(""), repeats=10**6)))
    assert parts.subsystems == [
        {"name": "Big pump", "reliability": 0.9, "resources": {"cost": 1.234, "weight": 1.234}}
    ]
    priced = row(cell("A"), cell("90", 90), cell("3,00 €", 3, "currency"), cell("1", 1))
    assert read(ods(TOP, priced)).resource_units == {"cost": "€"}
    assert "formula" in faults(ods(TOP, priced.replace("3,00 €", "#DIV/0!")))["/rows/2/C"]


def test_times_merged_cells_and_uncalculated_formulas_in_ods():
    top = row(*map(cell, ("Name", "FIT", "MTTR")))
    time = 'ta:number-rows-spanned="2" of:value-type="time" of:time-value="PT26H30M00S"'
    first = row(cell("A"), cell("1", 1), f"<ta:table-cell {time}><te:p>x</te:p></ta:table-cell>")
    second = row(cell("B"), cell("0", 0), "<ta:covered-table-cell/>")
    assert [one["mttr"] for one in read(ods(top, first, second)).subsystems] == [26.5, 26.5]
    formula = second.replace('of:value="0"', 'of:value="0" ta:formula="of:=2*3"')
    assert "formula" in faults(ods(top, first, formula))["/rows/3/B"]


def test_a_text_file_far_past_the_limit_of_rows_is_refused_before_it_is_read():
    assert "over 100,000 rows" in faults("Part,FIT\n" + "A,1\n" * 200_000)[""]


def test_an_ods_workbook_is_held_to_the_limits():
    assert "500,000 cells" in faults(ods(TOP, row(cell("x", repeats=999), repeats=10**6)))[""]
    assert "damaged" in faults(ods(TOP, PUMP, prologue='<!DOCTYPE a [<!ENTITY b "c">]>'))[""]


def test_other_formats_are_named():
    assert "HTML or XML" in faults("<html><table></table></html>")[""]
    assert "JSON" in faults('{"kind": "allocation"}')[""]
    assert warned(read(workbook(Notes=[["MTBF"], [5]], Parts=ROWS)), "'Notes'")


HEADERS = re.findall(
    "([^,]*),",
    "Part,Subsystem,Choice,Tag,Item,Level,Qty,Units,Required,k,n,Redundancy,FIT,Total FIT,MTBF,AFR,"
    "Vendor MTBF,MTTR,MDT,Repair rate,FOR,Reliability,Availability,Failure probability,Duty cycle,"
    "Failure mode,Share,Unit,Cost,Shape,Weibull scale,Choice units,Min units,Date,Mixing,Switch,"
    "λb,πE,PFD,λDU,λS,r,Pump count,Installed,Standby,MLDT,Total cost,Weibull shape,γ,,",
)
CELLS = re.findall(
    "([^,]*),",
    "A,A,B,Total,System,All modes,,,-,0,1,1,2,3,0.5,0.9,50%,1e-9,1e59,1e-70,1e999,-1,1.234,~5k,1-2,"
    "N+1,2oo3,Cold (2x),warm,None,years,FIT,$3,²,٣,99999,{0},yes,",
)


def outcome(content, **options):
    try:
        return bool(read(content, **options).subsystems)
    except InvalidProblem as invalid:
        assert all(fault.detail for fault in invalid.faults)
        return False


def random_table(rng):
    headers = rng.sample(HEADERS, rng.randint(1, 6))
    pools = [rng.sample(CELLS, rng.randint(1, 3)) for _ in headers]
    rows = [headers, *([rng.choice(pool) for pool in pools] for _ in range(rng.randint(0, 5)))]
    options = {
        "kind": rng.choice(["allocation", "evaluation"]),
        "repeats": rng.choice([None, None, "choices", "parts", "modes"]),
        "column": rng.choice([None, [f"{rng.choice('ABCD')}={rng.choice(HEADERS[:-1])}"]]),
    }
    return "\n".join(map(rng.choice(",;\t|").join, rows)), options


def damage(sample, rng):
    damaged = bytearray(sample)
    for _ in range(rng.randint(1, 6)):
        at, length = rng.randrange(len(damaged)), rng.randint(0, 4)
        damaged[at : at + length] = rng.choice([rng.randbytes(length), bytes(length), b"|", b"\n"])
    return bytes(damaged)


def test_any_table_is_read_or_refused():
    rng = random.Random(2)
    tables = (random_table(rng) for _ in range(1500))
    assert {outcome(text, **options) for text, options in tables} == {True, False}


@pytest.mark.parametrize(
    "sample",
    [MARKDOWN.encode(), xls(), ods(TOP, PUMP), workbook()],
    ids=["md", "xls", "ods", "xlsx"],
)
def test_any_damage_is_read_or_refused(sample):
    rng = random.Random(3)
    assert False in {outcome(damage(sample, rng)) for _ in range(150)}
