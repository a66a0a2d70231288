import random
from pathlib import Path

import pytest

from kofn.core.faults import InvalidProblem
from kofn.core.records import dump
from kofn.formats.parts_lists.result import PartsList
from schemas.records import load
from tests.kofn.formats.parts_lists.reading import CLEAN, THREE_PARTS, faults, read, warned

SAMPLE = Path(__file__).parents[4] / "examples" / "parts.csv"
BODY = CLEAN.partition("\n")[2]


def test_a_clean_file_draws_no_warning():
    parts_list = read(CLEAN)
    assert parts_list.subsystems == THREE_PARTS
    assert parts_list.warnings == []
    assert [(one.column, one.read_as, one.name) for one in parts_list.columns] == [
        ("A", "name", None),
        ("B", "field", "reliability"),
        ("C", "resource", "cost"),
    ]


def test_the_sample_is_read_and_fits_the_schema_of_the_answer():
    answer = dump(read(SAMPLE.read_bytes()))
    assert [len(one.get("choices", [])) for one in answer["subsystems"]] == [2, 0, 2, 0, 0, 0]
    assert dump(load(PartsList, answer)) == answer


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", " ; ", " ", "   "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_separators_and_line_ends(separator, line_end):
    assert read(CLEAN.replace(",", separator).replace("\n", line_end)).subsystems == THREE_PARTS


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    parts_list = read("Name;Reliability;Cost (€)\nKühler;0,9;30,00\n".encode(encoding))
    assert parts_list.subsystems == [THREE_PARTS[0] | {"name": "Kühler"}]
    assert warned(parts_list, "parameter encoding") == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Насос охлаждения", "cp1251"), ("冷却ポンプ", "cp932"), ("Čerpadlo", "cp1250")],
)
def test_a_code_page_is_guessed_openly_or_given(name, encoding):
    content = CLEAN.replace("Pump", name).encode(encoding)
    assert warned(read(content), "parameter encoding")
    told = read(content, encoding=encoding)
    assert (told.subsystems[0]["name"], told.warnings) == (name, [])


@pytest.mark.parametrize(
    "text",
    [
        "Cooling loop, rev B\n\n" + CLEAN,
        "Parts; costs; notes; more; and more\nName,Loop 7\n" + CLEAN,
        "sep=:\n" + CLEAN.replace(",", ":"),
        ",,Per unit\nSubsystem,Reliability,Cost\n" + BODY,
        "Subsystem,Data,\n,Reliability,Cost\n" + BODY,
        " NAME , reliability* , COST [USD] \n" + BODY,
        "Item,Reliability,Cost\n,-,€\n" + BODY,
        "# Part,Reliability,cost_eur\n" + BODY,
        CLEAN.replace("Valve", ",,\n\nValve"),
        CLEAN.replace("Valve", "Subsystem,Reliability,Cost\nValve"),
        CLEAN.replace("Valve", "# spare: ask Stores,,\nValve"),
        CLEAN.replace("\n", ",\n"),
        CLEAN + "Total,,65\n",
        CLEAN + "GRAND TOTAL:,0.36,65\n",
        CLEAN + "System,0.36,65\n",
        CLEAN + ",,65\n",
        CLEAN + ",Total,65\n",
        CLEAN.replace("Sensor", "Hydraulics total,,45\nSensor"),
        CLEAN.replace("Sensor", "Subtotal wet end,0.72,45\nSensor") + "Dry end total,0.5,20\n",
        CLEAN + "Total for the loop,0.36,65\n",
        CLEAN + "\nPrepared by,Stores\n",
        CLEAN + "* list prices\n",
        CLEAN + "\x1a",
        "".join(f'"{line}"\n'.replace(",", '","') for line in CLEAN.splitlines()),
        CLEAN.replace("Pump", '"Pump" '),
        CLEAN.replace("Pump", "\u200bPump\u00a0"),
        ",Name,Reliability,Cost\n0,Pump,0.9,30\n1,Valve,0.8,15\n2,Sensor,0.5,20\n",
        "Item,Cost,Part,Reliability\n1,30,Pump,.9\n2,15,Valve,.8\n3,20,Sensor,.5\n",
    ],
)
def test_layouts_give_the_clean_result(text):
    assert read(text).subsystems == THREE_PARTS


def test_every_row_left_out_is_named():
    parts_list = read("Loop 7\n" + CLEAN + "Total,,65\n\nDraft\n")
    assert warned(parts_list, "row 1", "Loop 7")
    assert warned(parts_list, "row 6", "total")
    assert warned(parts_list, "row 8", "Draft")


def test_parts_that_only_resemble_totals_are_kept():
    text = "Name,FIT,Cost,Supplier\nA,10,1,Total\nTotal pressure probe,20,2,B\nC,30,3,B\n"
    parts_list = read(text)
    assert [one["name"] for one in parts_list.subsystems] == ["A", "Total pressure probe", "C"]
    assert warned(parts_list, "Row 4", "sums")
    assert len(read(CLEAN + "System controller,0.9,65\nSystem,0.9,4\n").subsystems) == 5


@pytest.mark.parametrize(
    ("content", "pointer", "cause"),
    [
        ("", "", "empty"),
        ("Subsystem,Reliability,Cost\n", "", "no parts"),
        (BODY, "/rows/1", "a column of failure data"),
        ("Name,Reliabilty,Cost\n" + BODY, "/rows/1", "if 'Reliabilty' is reliability"),
        (CLEAN + "Fan,,\n", "/rows/5/B", "empty"),
        (CLEAN + "Fan,0.9,\n", "/rows/5/C", "the cell is empty"),
        (CLEAN + ",0.9,4\n", "/rows/5/A", "name the subsystem"),
        (CLEAN + "Total flow meter,0.9,65\n", "/rows/5/A", "a part or the sum"),
        ("Name MTBF Weight (kg) Cost\nFan 9 2 30\n", "/rows/2/E", "commas or tabs"),
        (CLEAN + "Fan,0,9,4\n", "/rows/5/D", "put quotes"),
        ("Name,MTBF,Cost,Notes\nFan,50,000,4,\n", "/rows/2/D", "put quotes"),
        ("Name,MTBF,Cost,\nFan,50,000,4\n", "/rows/2/D", "put quotes"),
        (CLEAN.replace("Valve", '"Valve'), "/rows/3/A", "quote"),
        (CLEAN + '"' + "x" * 200_000, "/rows/5", "quote"),
        (CLEAN.replace("Pump", "Kühlgerät für Öl").encode() + b"\xe9,0.9,1", "", "row 5 is not"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "", "zero byte"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "", "not an xls workbook"),
        (("a," * 99 + "1\n") * 5001, "", "500,000 cells"),
        ("," * 6_000_000, "", "fields"),
    ],
    ids=lambda value: repr(value)[-24:],
)
def test_refusals_name_the_place_and_the_cause(content, pointer, cause):
    assert cause in faults(content)[pointer]


def test_all_faults_come_at_once_in_the_order_of_the_file():
    found = faults("Name,Reliability,Cost\nA,95,x\nB,0.9,-3\nA,0.9,1\n")
    assert list(found) == ["/rows/2/B", "/rows/2/C", "/rows/3/C", "/rows/4/A"]
    assert found["/rows/2/C"].startswith("row 2, column C ('Cost'): 'x' is not a number")


@pytest.mark.parametrize(
    "options",
    [
        {"encoding": "punycode"},
        {"encoding": "klingon"},
        {"decimal_mark": "dot"},
        {"sheet": "Parts"},
        {"skip_columns": "Colour"},
        {"separator": ";"},
    ],
)
def test_an_option_that_cannot_apply_is_a_fault(options):
    assert list(faults(CLEAN, **options)) == [f"/{next(iter(options))}"]


def test_damaged_files_are_read_or_refused_but_never_crash():
    rng = random.Random(1)
    sample = SAMPLE.read_bytes()
    outcomes = set()
    for _ in range(400):
        damaged = bytearray(sample)
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(damaged))
            damaged[at : at + rng.randint(0, 9)] = rng.choice(
                [b"", *(bytes([one]) for one in b',;"\n%e-.9(\xff')]
            )
        try:
            outcomes.add(bool(read(bytes(damaged)).subsystems))
        except InvalidProblem:
            outcomes.add(False)
    assert outcomes == {True, False}
