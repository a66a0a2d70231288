import pytest

from tests.kofn.formats.parts_lists.reading import faults, read, warned


def test_other_numeric_columns_are_resources_without_their_unit():
    text = "Name,FIT,Weight (kg),Rack units,POWER W,Unit Cost [€],Labour hours\nA,1,2,3,4,5,6"
    assert read(text).subsystems[0]["resources"] == {
        "weight": 2,
        "rack units": 3,
        "power": 4,
        "unit cost": 5,
        "labour hours": 6,
    }


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *((header, "17") for header in ("Line", "Notes", "Mission time", "Beta")),
        *((header, "1") for header in ("#", "ID", "Item #")),
        *(("Colour", "red"), ("Units", "pcs"), ("Weight", ""), ("Bought", "2024-03-01")),
    ],
)
def test_line_numbers_and_text_are_left_out_with_a_warning(header, cell):
    parts_list = read(f"{header},Name,FIT\n{cell},A,1")
    assert parts_list.subsystems == [{"name": "A", "failure_rate": 1e-9}]
    assert parts_list.columns[0].read_as == "left_out"
    assert warned(parts_list, repr(header), "left out")


@pytest.mark.parametrize("header", ["Part No", "Part No.", "ID", "P/N", "part_number", "PartID"])
def test_identifiers_are_labels(header):
    (one,) = read(f"{header},Name,FIT\n17,A,1").subsystems
    assert one == {"name": "A", "failure_rate": 1e-9, "labels": {header: "17"}}


def test_a_bad_cell_does_not_turn_a_resource_into_text():
    text = "Name,FIT,Thrust\nA,1,3\nB,1,4\nC,1,tbd"
    assert list(faults(text, uses="thrust".__eq__)) == ["/rows/4/C"]
    assert len(faults("Name,FIT,Cost\nA,1,ask\nB,1,ask")) == 2


def test_qty_is_required_with_a_warning():
    parts_list = read("Name,FIT,Qty\nA,1,2 pcs")
    assert parts_list.subsystems[0]["required"] == 2
    assert warned(parts_list, "'Qty'", "required")
    assert read("Name,FIT,Qty,Required\nA,1,3,2").subsystems[0]["required"] == 2
    assert "whole number" in faults("Name,FIT,Qty\nA,1,2.5")["/rows/2/C"]


def test_a_misspelt_field_is_pointed_out():
    assert warned(read("Name,FIT,Requried\nA,1,2"), "'Requried'", " is required")
    assert warned(read("Name,FIT,k\nA,1,2"), "'k'", " is required")


def test_group_fields_and_nested_fields():
    text = (
        "Name,Weibull shape,Weibull scale (days),Redundancy,Switch reliability,Switch mode,"
        "Max units,Mixing,Common cause\nA,1.5,10,Cold standby,99%,Per demand,4,no,5%"
    )
    assert read(text).subsystems == [
        {
            "name": "A",
            "lifetime": {"distribution": "weibull", "shape": 1.5, "scale": 240},
            "redundancy": "standby",
            "switch": {"reliability": 0.99, "mode": "per_demand"},
            "max_units": 4,
            "mixing": False,
            "common_cause": 0.05,
        }
    ]
    assert "distribution is missing" in faults("Name,Shape,Scale\nA,2,9")["/rows/2/B"]
    assert "'standby'" in faults("Name,FIT,Redundancy\nA,1,standbye")["/rows/2/C"]


@pytest.mark.parametrize(
    "text",
    [
        "Subsystem,Choice,MTBF,Required\nPump,X,1,2\nFan,Z,3,1\nPump,Y,2,2",
        "Subsystem,Part,MTBF,Required\nPump,X,1,\nPUMP,Y,2,2\nFan,Z,3,1",
        "Subsystem,Choice,MTBF,Required\nPump,X,1,2\n,Y,2,\nFan,,3,1",
        "Part,Item,MTBF,Required\nX,Pump,1,2\nY,Pump,2,2\nZ,Fan,3,1",
    ],
)
def test_rows_that_repeat_a_subsystem_are_its_choices(text):
    choices = [{"name": "X", "mtbf": 1}, {"name": "Y", "mtbf": 2}]
    assert read(text).subsystems == [
        {"name": "Pump", "choices": choices, "required": 2},
        {"name": "Fan", "mtbf": 3, "required": 1}
        | ({"labels": {"Part": "Z"}} if "Part" in text else {}),
    ]


def test_choice_units_fix_a_design():
    (pump,) = read("Name,Choice,MTBF,Choice units\nPump,X,1,2\nPump,Y,2,1").subsystems
    assert pump["choice_units"] == {"X": 2, "Y": 1}


@pytest.mark.parametrize(
    ("text", "pointer", "cause"),
    [
        ("Name,FIT\nA,1\nA,2", "/rows/3/A", "also in row 2"),
        ("Name,Choice,FIT\nA,X,1\nA,X,2", "/rows/3/B", "already has 'X'"),
        ("Name,Choice,FIT\nA,X,1\nA,,2", "/rows/3/B", "name each choice"),
        ("Name,Choice,FIT,Qty\nA,X,1,1\nA,Y,2,2", "/rows/3/D", "2 here but 1 in row 2"),
        ("Name,Choice,Reliability\nA,X,1\nA,Y,-1", "/rows/3/C", "between 0 and 1"),
        ("Name,FIT,Cost ($),Cost (€)\nA,1,2,3", "/rows/1/D", "already gives 'cost'"),
        ("Name,FIT,MTBF\nA,1000,5", "/rows/2/C", "mtbf 1e+06 and 5"),
        ("Name,Reliability,MTBF\nA,0.9,5", "/rows/2/B", "compete"),
    ],
)
def test_contradictions_are_refused(text, pointer, cause):
    assert cause in faults(text)[pointer]


def test_rows_may_use_different_measures():
    assert read("Name,FIT,FPMH,Reliability\nA,1,,\nB,,1,-\nC,n/a,,0.9").subsystems == [
        {"name": "A", "failure_rate": 1e-9},
        {"name": "B", "failure_rate": 1e-6},
        {"name": "C", "reliability": 0.9},
    ]


def test_a_measure_that_follows_from_another_is_dropped_with_a_warning():
    parts_list = read("Name,FPMH,MTBF,MTTR,Availability\nA,300,3333,10,99.7%")
    assert parts_list.subsystems == [{"name": "A", "failure_rate": 3e-4, "mttr": 10}]
    assert warned(parts_list, "'MTBF'", "not used")


@pytest.mark.parametrize("skipped", ["B, d", "reliability,Min temp"])
def test_columns_can_be_skipped_by_letter_or_header(skipped):
    parts_list = read("Name,Reliability,MTBF,Min temp (°C)\nA,0.9,5,-40", skip_columns=skipped)
    assert parts_list.subsystems == [{"name": "A", "mtbf": 5}]
