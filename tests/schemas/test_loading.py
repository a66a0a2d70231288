import json

import pytest

from kofn import Allocation, InvalidProblem, Subsystem
from kofn.core.records import dump
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_problem
from kofn.formats.json_text import UnreadableJson, parse_json
from kofn.kinds import KINDS
from schemas.descriptions import descriptions


def allocation(*subsystems, **fields):
    groups = [
        {"name": f"S{place}", "reliability": 0.9, "resources": {"cost": 1}} | group
        for place, group in enumerate(subsystems)
    ]
    goal = {"kind": "allocation", "maximize": "reliability", "budgets": {"cost": 9}}
    return goal | {"subsystems": groups} | fields


def faults(data):
    with pytest.raises(InvalidProblem) as refusal:
        load_problem(data)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


def test_faults_within_and_between_fields_come_in_one_answer():
    found = faults(
        allocation(
            {"reliability": 95},
            {"max_unit": 3},
            {"resources": {"a/b": -1, "cost": "1"}},
            {"name": "S1"},
            {"required": 3, "max_units": 2},
            budgets={"cots": 9},
        )
    )
    assert found == {
        "/subsystems/0/reliability": (
            "reliability is 95, but must be between 0 and 1; did you mean 0.95?"
        ),
        "/subsystems/1/max_unit": "'max_unit' is not a field here; did you mean 'max_units'?",
        "/subsystems/2/resources/a~1b": "a/b is -1, but must be at least 0",
        "/subsystems/2/resources/cost": "cost is '1', but must be a number without quotes",
        "/subsystems/3/name": "name is 'S1', like that of entry 1; make it unique",
        "/subsystems/4/max_units": "max_units is 2, but must be at least required (3)",
        "/budgets/cots": "budgets names 'cots', which no unit uses; did you mean 'cost'?",
    }


def test_a_stand_in_raises_no_fault_of_its_own():
    assert list(faults(allocation({"required": 2, "max_units": 2.5}))) == [
        "/subsystems/0/max_units"
    ]


@pytest.mark.parametrize(
    ("data", "pointer"),
    [
        ([], ""),
        ({}, "/kind"),
        ({"kind": ["allocation"]}, "/kind"),
        (allocation(), "/subsystems"),
        (allocation({"reliability": True}), "/subsystems/0/reliability"),
        (allocation({"name": ""}), "/subsystems/0/name"),
        (allocation({"required": None}), "/subsystems/0/required"),
        (allocation({"max_units": 10**400}), "/subsystems/0/max_units"),
        (allocation({"redundancy": "stanby"}), "/subsystems/0/redundancy"),
        (allocation({}, budgets={"cost": float("inf")}), "/budgets/cost"),
        (allocation({}, structure={"serial": ["S0"]}), "/structure"),
        (allocation({}, structure={"network": {"links": []}}), "/structure/network/links"),
    ],
)
def test_each_fault_has_its_place(data, pointer):
    assert pointer in faults(data)


def test_a_body_full_of_faults_gets_a_bounded_answer():
    assert len(faults(allocation(*[{"reliability": 2, "x": 1}] * 5000))) == 1000


@pytest.mark.parametrize("name", example_jobs())
def test_a_problem_survives_the_round_trip(name):
    problem = load_problem(example_jobs()[name]["problem"])
    assert load_problem(dump(problem)) == problem


def test_the_library_holds_a_problem_to_the_same_limits():
    groups = [Subsystem(name="A", reliability=95, max_units=2.5, redundancy="stanby")]
    with pytest.raises(InvalidProblem) as refusal:
        Allocation(subsystems=groups, maximize="reliability")
    fields = [fault.path[-1] for fault in refusal.value.faults]
    assert fields == ["reliability", "max_units", "redundancy"]
    assert "did you mean 0.95?" in str(refusal.value)


def test_every_kind_has_an_example_and_describes_its_fields():
    for name, kind in KINDS.items():
        assert example_jobs()[kind.example_name]["problem"]["kind"] == name
        assert descriptions(kind.problem_type)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_is_read_in_any_unicode_encoding(encoding):
    data = {"name": 'Kühl:"[pumpe]\\ 😀', "values": [1, 2.5, None]}
    assert parse_json(json.dumps(data, ensure_ascii=False).encode(encoding)) == data


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b'{"a": NaN}', "NaN"),
        (b'{"a": 1, "a": 2}', "duplicate"),
        (rb'{"a": 1, "a": "\u003a"}', "duplicate"),
        (rb'{"a": "\ud800"}', "surrogate"),
        (b'{"a": 1,\n}', "line "),
        (b'{"a": "\xff"}', "UTF-8"),
        (b"", "not valid JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_json_that_parsers_disagree_on_is_refused(body, words):
    with pytest.raises(UnreadableJson, match=words):
        parse_json(body)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('{\n"name": "Kühler"}'.encode("cp1252"), "line 2 .* older code page.*save as UTF-8"),
        ('{\n\n"name": "泵"}'.encode("gbk"), "line 3 .* older code page"),
        (b'// pumps\n{"a": 1}', "line 1, column 1: // starts a comment.*remove"),
        (b'{"a": "//",\n /* 3" */ "b": 2}', r"line 2, column 2: /\* starts a comment"),
        (b'{"a": 1}\n# end', "line 2, column 1: # starts a comment"),
        (b'{"a": 1,\r\n}', "line 1, column 8: a trailing comma before }.*remove"),
        (b'{"a":\n[1, ]}', "line 2, column 3: a trailing comma before ]"),
        (b'{"a": ,}', "Expecting value"),
    ],
)
def test_what_is_nearly_json_is_told_just_what_to_mend(body, words):
    with pytest.raises(UnreadableJson, match=words):
        parse_json(body)


def test_a_bad_choice_or_a_missing_name_hides_no_other_fault():
    data = allocation(
        {"redundancy": "hot"},
        {"reliability": 95, "required": 3, "max_units": 2},
        {},
        method="exact",
        budgets={"cots": 1},
    )
    del data["subsystems"][2]["name"]
    assert set(faults(data)) == {
        "/subsystems/0/redundancy",
        "/subsystems/1/reliability",
        "/subsystems/1/max_units",
        "/subsystems/2/name",
        "/method",
        "/budgets/cots",
    }


@pytest.mark.parametrize(("depth", "pointer"), [(50, "/problem/structure"), (50_000, "")])
def test_deep_nesting_is_a_fault_with_a_place(depth, pointer):
    body = b'{"problem": {"structure": ' + b'{"series": [' * depth + b"]}" * depth + b"}}"
    with pytest.raises(InvalidProblem, match="32 levels") as refusal:
        parse_json(body)
    assert refusal.value.faults[0].pointer == pointer
