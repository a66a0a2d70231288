import pytest

from kofn.systems.spec.structure import (
    AtLeast,
    Branching,
    Demand,
    DemandLevel,
    Link,
    Mode,
    Modes,
    Network,
    Parallel,
    Series,
)
from kofn.systems.structures.checks import structure_faults
from tests.kofn.systems.structures.systems import system_of

BOTH = ["S0", "S1"]


def faults(**form):
    return {fault.pointer: fault.detail for fault in structure_faults(system_of(2, **form))}


def network(second=("B", "C"), terminals=("A", "C"), directed=False, nodes=None):
    links = [
        Link(from_="A", to="B", subsystem="S0"),
        Link(from_=second[0], to=second[1], subsystem="S1", directed=directed),
    ]
    return {"structure": Network(links=links, terminals=terminals, nodes=nodes or {})}


def nested(depth):
    structure = Parallel(BOTH)
    for _ in range(depth - 1):
        structure = Series([structure])
    return {"structure": structure}


@pytest.mark.parametrize(
    "form",
    [
        {},
        nested(32),
        network(directed=True, nodes={"B": "S0"}),
        network(second=("C", "B")),
        {"structure": AtLeast(2, BOTH)},
        {"performance": Demand([DemandLevel(level=1, weight=0), DemandLevel(level=2)])},
        {"performance": Branching(outputs=BOTH, levels=[2, 2, 0])},
    ],
)
def test_sound_forms_have_no_faults(form):
    assert faults(**form) == {}


@pytest.mark.parametrize(
    ("form", "pointer", "words"),
    [
        ({"structure": Series([*BOTH, "s1"])}, "/structure/series/2", "did you mean 'S1'?"),
        ({"structure": "S0"}, "/subsystems/1", "'S1' is not used in structure"),
        ({"structure": AtLeast(3, BOTH)}, "/structure/at_least", "at most 2"),
        (nested(33), "/structure" + "/series/0" * 32, "more than 32 deep"),
        (network(terminals=("A", "C", "A")), "/structure/network/terminals/2", "repeated"),
        (network(terminals=("A", "c")), "/structure/network/terminals/1", "did you mean 'C'?"),
        (network(terminals=("Z", "C")), "/structure/network/terminals/0", "on no link"),
        (network(second=("C", "D")), "/structure/network/terminals/1", "no path"),
        (network(second=("C", "B"), directed=True), "/structure/network/terminals/1", "turn one"),
        (network(("B", "B"), ("A", "B")), "/structure/network/links/1/to", "to itself"),
        (network(nodes={"Z": "S0"}), "/structure/network/nodes/Z", "on no link"),
        (network(nodes={"B": "router"}), "/structure/network/nodes/B", "no subsystem is named"),
        (
            {"structure": Series(BOTH), "performance": Demand([DemandLevel(level=1)])},
            "/performance",
            "only one",
        ),
        ({"performance": Demand([DemandLevel(level=1, weight=0)])}, "/performance/demand", "is 0"),
        ({"performance": Branching(outputs=BOTH, levels=[1, 0])}, "/performance/levels", "have 3"),
        (
            {"performance": Branching(outputs=BOTH, levels=[1, 0.2, 0.5])},
            "/performance/levels/2",
            "rises from 0.2 to 0.5",
        ),
        (
            {"performance": Modes(modes=[Mode(structure=Series([*BOTH, "X"]), level=1)])},
            "/performance/modes/0/structure/series/2",
            "no subsystem is named 'X'",
        ),
    ],
)
def test_a_fault_names_its_place_and_cause(form, pointer, words):
    found = faults(**form)
    assert list(found) == [pointer]
    assert words in found[pointer]


def test_all_faults_are_listed_at_once():
    found = faults(performance=Branching(outputs=["X", "S0"], levels=[0, 1]))
    places = ["/performance/outputs/0", "/performance/levels", "/performance/levels/1"]
    assert list(found) == [*places, "/subsystems/1"]
