"""What the parts-list tests share."""

import pytest

import kofn
from kofn.core.faults import InvalidProblem
from kofn.formats.parts_lists.reader import read_parts_list
from kofn.formats.parts_lists.result import InvalidPartsList

CLEAN = "Subsystem,Reliability,Cost\nPump,0.9,30\nValve,0.8,15\nSensor,0.5,20\n"
THREE_PARTS = [
    {"name": "Pump", "reliability": 0.9, "resources": {"cost": 30}},
    {"name": "Valve", "reliability": 0.8, "resources": {"cost": 15}},
    {"name": "Sensor", "reliability": 0.5, "resources": {"cost": 20}},
]


def read(content, **options):
    return read_parts_list(content.encode() if isinstance(content, str) else content, **options)


def faults(content, **options):
    """Each fault's detail by its pointer."""
    with pytest.raises(InvalidProblem) as raised:
        read(content, **options)
    return {fault.pointer: fault.detail for fault in raised.value.faults}


def warned(parts_list, *words):
    return any(all(word in warning for word in words) for warning in parts_list.warnings)


def table(*lines, **options):
    return read("\n".join(lines), **options)


def names(parts_list):
    return [one["name"] for one in parts_list.subsystems]


def rates(parts_list):
    """In FIT, whichever way each is given."""
    return [
        pytest.approx(1e9 * (one["failure_rate"] if "failure_rate" in one else 1 / one["mtbf"]))
        for one in parts_list.subsystems
    ]


def counts(parts_list):
    return [(one.get("required"), one.get("units")) for one in parts_list.subsystems]


def refusal(*lines, **options):
    return " ".join(faults("\n".join(lines), **options).values())


def refused(*lines, **options):
    """The notices of a refusal."""
    with pytest.raises(InvalidPartsList) as raised:
        table(*lines, **options)
    return raised.value.preview.notices


def following(*remedies, **options):
    """The options with these remedies added, as a user would add them."""
    for remedy in remedies:
        earlier = options.get(remedy.option)
        if remedy.option in ("column", "fill"):
            options[remedy.option] = [*(earlier or ()), remedy.value]
        elif earlier and remedy.option.endswith(("_rows", "_columns")):
            options[remedy.option] = f"{earlier},{remedy.value}"
        else:
            options[remedy.option] = remedy.value
    return options


def solved(*lines, **options):
    """The list's result as it stands."""
    subsystems = table(*lines, kind="evaluation", **options).subsystems
    return kofn.load({"kind": "evaluation", "subsystems": subsystems}).solve()
