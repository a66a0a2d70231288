import math
import random
import re

import pytest

import kofn
from tests.kofn.formats.open_psa.trees import (
    EVERY,
    RandomTree,
    call,
    evaluated,
    event,
    gate,
    model,
    read,
    tree,
)

TIME = "<system-mission-time/>"
TOP = gate("top", "and", "a", "b")
PAIR = model(tree(TOP, event("a"), event("b", 0.2)))


def one_event(value, *more, **options):
    return read(model(tree(gate("top", "or", "a"), event("a", value), *more)), **options)


@pytest.mark.parametrize(
    ("value", "data"),
    [
        (call("exponential", 1e-4, TIME), {"failure_rate": 1e-4}),
        (call("exponential", 1e-4, call("mul", 2, TIME)), {"failure_rate": 2e-4}),
        (call("exponential", 1e-4, 10), {"failure_probability": -math.expm1(-1e-3)}),
        (
            call("exponential", 1e-4, call("add", 10, TIME)),
            {"failure_probability": -math.expm1(-0.101)},
        ),
        (call("Weibull", 2000, 2, 500, TIME), {"failure_probability": -math.expm1(-1 / 16)}),
        (call("div", call("sub", 3, 1, 1), call("pow", 2, 3)), {"failure_probability": 0.125}),
        (call("ite", call("gt", TIME, 500), 0.3, 0.4), {"failure_probability": 0.3}),
        (call("switch", call("case", call("eq", 1, 2), 0.1), 0.2), {"failure_probability": 0.2}),
        (call("beta-deviate", 1, 9), {"failure_probability": 0.1}),
        (call("lognormal-deviate", 0.01, 3, 0.95), {"failure_probability": 0.01}),
        (call("GLM", 0.01, 1e-3, 2e-3, TIME), {"failure_probability": 0.3172355}),
        # These three figures are SCRAM's.
        (call("periodic-test", 1e-4, 250, 0, TIME), {"failure_probability": 0.0246901}),
        (call("periodic-test", 1e-3, 0.01, 300, 50, TIME), {"failure_probability": 0.192177}),
        (
            call("periodic-test", 1e-4, 2e-4, 0.05, 300, 50, 0, 4, 0, 1, 0, TIME),
            {"failure_probability": 0.00753201},
        ),
    ],
)
def test_expressions(value, data):
    (subsystem,) = one_event(value, mission_time=1000).subsystems
    assert (subsystem.pop("name"), subsystem.pop("units")) == ("a", 1)
    assert subsystem == pytest.approx(data, rel=2e-6)


def test_a_life_through_parameters_and_what_is_assumed():
    life = f'<define-parameter name="life">{call("Weibull", 900, 1.5, 0, TIME)}</define-parameter>'
    system = one_event('<parameter name="life"/>', life)
    assert system.subsystems[0]["lifetime"] == {
        "distribution": "weibull",
        "shape": 1.5,
        "scale": 900,
    }
    assert (system.mission_time, "8,760 hours" in system.warnings[0]) == (8760, True)
    assert "its mean" in one_event(call("uniform-deviate", 0, 1)).warnings[0]


def test_private_names_and_several_tops():
    inner = f'<define-component name="C" role="private">{TOP}{event("a", 0.5)}</define-component>'
    text = model(tree(TOP, event("a"), event("b", 0.2), inner))
    with pytest.raises(
        kofn.InvalidProblem, match=r"'top', 'T\.C\.top'; to pick one, give the parameter top"
    ):
        read(text)
    assert evaluated(text, top="top").unreliability == pytest.approx(0.02)
    assert evaluated(text, top="C.top").unreliability == pytest.approx(0.1)


def group(name="beta-factor"):
    members = '<members><basic-event name="a"/><basic-event name="b"/></members>'
    figures = call("distribution", 0.1) + call("factor", 0.2)
    return f'<define-CCF-group name="G" model="{name}">{members}{figures}</define-CCF-group>'


def test_a_common_cause_is_a_shared_event():
    assert evaluated(model(tree(TOP), group())).unreliability == pytest.approx(
        0.02 + 0.98 * 0.08**2
    )


def test_what_is_left_out_is_named():
    extra = '<define-event-tree name="Leak"/>', tree(event("spare"), name="U")
    said = " ".join(read(PAIR, model(*extra)).warnings)
    assert ("'Leak'" in said, "'spare'" in said) == (True, True)


LOOP = '<define-parameter name="p"><parameter name="p"/></define-parameter>'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(tree(TOP, event("a"))), "line 3: the event 'b' is not defined"),
        (
            model(tree(TOP, event("a"), event("b"), event("a"))),
            "line 6: 'a' is already defined in 0.xml, line 4",
        ),
        (model(tree(gate("g", "or", "h"), gate("h", "or", "g"))), "circle: 'g' → 'h' → 'g'"),
        (model(tree(gate("g", "maybe", "a"), event("a"))), "line 3: <maybe> in the gate 'g'"),
        (model(tree(gate("g", "atleast", "a", attributes='min="2"'), event("a"))), "from 0 to 1"),
        (model(tree(gate("g", "not", "a", "a"), event("a"))), "has 2 arguments, but must have 1"),
        (model(tree(TOP, event("a", 1.5), event("b"))), "line 4: the probability of 'a' is 1.5"),
        (
            model(tree(TOP, event("a", ""), event("b"))),
            "line 4: the basic event 'a' has no probability",
        ),
        (
            model(tree(TOP, event("a", call("div", 1, 0)), event("b"))),
            "<div> has no value for 1, 0",
        ),
        (model(tree(TOP, event("a", '<parameter name="p"/>'), event("b"), LOOP)), "'p' → 'p'"),
        (model(tree(TOP), group("shock")), "'G' has the model 'shock'"),
        (
            model('<define-substitution name="s"/>'),
            "line 2: <define-substitution> 's' is not supported",
        ),
        (PAIR[:-12], "the XML is broken"),
        ("<html/>", "the root is <html>"),
        ('<!DOCTYPE opsa-mef [<!ENTITY e "x">]>' + PAIR, "the entity 'e' is not read"),
        ('<!DOCTYPE opsa-mef SYSTEM "x.dtd">' + PAIR.replace("0.2", "0.&e;2"), "the entity 'e'"),
        (model("<a>" * 200), "nested over 100 deep"),
    ],
)
def test_faults_name_their_place(text, message):
    with pytest.raises(kofn.InvalidProblem, match=re.escape(message)):
        read(text)


def test_only_a_local_file_may_include_another(tmp_path):
    space = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
    text = model(
        tree(TOP), f'<xi:include {space} href="data.xml" xpointer="xpointer(/opsa-mef/*)"/>'
    )
    (tmp_path / "tree.xml").write_text(text)
    (tmp_path / "data.xml").write_text(model(call("model-data", event("a"), event("b"))))
    for names in (["tree.xml"], ["tree.xml", "data.xml"]):
        problem = kofn.read_fault_tree(*(tmp_path / name for name in names))
        assert problem.solve().unreliability == pytest.approx(0.01)
    with pytest.raises(kofn.InvalidProblem, match="only files on your own machine"):
        read(text.replace("data.xml", str(tmp_path / "data.xml")))
    (tmp_path / "data.xml").unlink()
    with pytest.raises(kofn.InvalidProblem) as refusal:
        kofn.read_fault_tree(tmp_path / "tree.xml")
    assert refusal.value.faults[0].detail.partition(": ")[2] == (
        "it includes 'data.xml', which is no file of up to 16 MB; check the path"
    )


def test_the_library_keeps_the_warnings(tmp_path):
    (path := tmp_path / "tree.xml").write_text(
        PAIR.replace('<float value="0.2"/>', call("normal-deviate", 0.2, 0.01))
    )
    problem = kofn.read_fault_tree(path)
    assert (
        problem.solve().warnings[:1]
        == problem.warnings
        == ["Each random deviate is replaced by its mean."]
    )
    assert kofn.load(problem.to_dict()) == problem


def test_a_parts_list_joins_by_name():
    joined = read(PAIR, "Event,Choice,Cost,Failure probability\nA,cheap,1,\nA,good,3,0.01\nc,,2,\n")
    assert [unit["failure_probability"] for unit in joined.subsystems[0]["choices"]] == [0.1, 0.01]
    assert joined.subsystems[1] == {"name": "b", "failure_probability": 0.2, "units": 1}
    assert "name no basic event, and are left out: 'c'" in " ".join(joined.warnings)
    goal = {"kind": "allocation", "maximize": "reliability", "budgets": {"cost": 3}}
    assert kofn.load(goal | joined.system).solve().unreliability == pytest.approx(0.2e-3)
    with pytest.raises(kofn.InvalidProblem, match="no row of the parts list names a basic event"):
        read(PAIR, "Name,Cost\nx,1\n")


LINKS = "From,To,Reliability\n1,2,0.9\n1,3,0.9\n2,3,0.9\n2,4,0.9\n3,4,0.9\n"


def test_a_list_of_links_is_a_network_only_with_terminals():
    assert evaluated(LINKS, terminals="1,4").reliability == pytest.approx(0.97848)
    assert evaluated(LINKS).reliability == pytest.approx(0.9**5)
    assert "parameter terminals" in read(LINKS).warnings[0]
    with pytest.raises(kofn.InvalidProblem, match="'5' is on no link"):
        read(LINKS, terminals="1,5")


def test_any_damage_gives_an_answer_or_a_refusal():
    rng, answered = random.Random(0), 0
    timed = model(
        tree(
            TOP,
            event("a", call("GLM", 0, 1e-3, 0.1, TIME)),
            event("b", call("histogram", 0, call("bin", 1, 1))),
        )
    )
    sources = [
        timed,
        model(tree(TOP), group()),
        *(RandomTree(seed, EVERY).xml for seed in range(4)),
    ]
    pieces = [piece for text in sources for piece in re.findall(r"<[^>]*>", text)]
    for _ in range(1500):
        text = rng.choice(sources)
        pattern, new = rng.choice(
            [
                (r"<[^>]*/>", rng.choice([one for one in pieces if one.endswith("/>")] + [""])),
                (
                    r'(?<=")[^"<=]*(?=")',
                    rng.choice(["", "-1", "nan", "1e999", "a", "g0", "٣", "0"]),
                ),
                (r"<[^>]*>", rng.choice(pieces)),
                (r".", chr(rng.randrange(300))),
            ]
        )
        start, end = rng.choice([found.span() for found in re.finditer(pattern, text)])
        try:
            result = evaluated(
                text[:start] + new + text[end:], top=re.findall(r'gate name="(\w+)', text)[-1]
            )
        except kofn.InvalidProblem:
            continue
        answered += 1
        assert 0 <= result.unreliability <= 1
    assert answered > 100


def saved(folder, **files):
    for name, text in files.items():
        namespace = '<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">'
        (folder / f"{name}.xml").write_text(text.replace("<opsa-mef>", namespace))
    return folder / "main.xml"


def test_a_file_counts_each_time_that_it_is_included(tmp_path):
    supply = '<xi:include href="the%20supply.xml"/></or>'
    sides = (gate(name, "or", own).replace("</or>", supply) for name, own in ("la", "rb"))
    data = '<xi:include href="data.xml"/>'
    main = model(tree(gate("top", "and", "l", "r"), *sides, data), tree(data, name="U"))
    files = {"the supply": '<basic-event name="s"/>', "data": model(*map(event, "abs"))}
    path = saved(tmp_path, main=main, **files)
    assert kofn.read_fault_tree(path).solve().unreliability == pytest.approx(0.1 + 0.9 * 0.01)


def test_includes_that_multiply_are_held_to_the_limit(tmp_path):
    files = {f"f{n}": model(f'<xi:include href="f{n + 1}.xml"/>' * 10) for n in range(9)}
    path = saved(tmp_path, main=model('<xi:include href="f0.xml"/>'), f9=PAIR, **files)
    with pytest.raises(kofn.InvalidProblem, match="over 500,000 elements"):
        kofn.read_fault_tree(path)


@pytest.mark.parametrize(("rate", "unit"), [(0.0876, "years-1"), (1e-5, "hours-1"), (1e4, "fit")])
def test_a_mission_time_in_years(rate, unit):
    named = f'<define-parameter name="p" unit="{unit}"><float value="{rate}"/></define-parameter>'
    arguments = '<parameter name="p"/>', '<system-mission-time unit="years"/>'
    as_life = one_event(call("exponential", *arguments), named, mission_time=17520)
    assert as_life.subsystems[0]["failure_rate"] == pytest.approx(1e-5)
    assert as_life.warnings == []
    unrepaired = call("GLM", 0, arguments[0], 0, arguments[1])
    (as_chance,) = one_event(unrepaired, named, mission_time=17520).subsystems
    assert as_chance["failure_probability"] == pytest.approx(-math.expm1(-0.1752))
    with pytest.raises(kofn.InvalidProblem, match="use hours or years"):
        one_event(call("exponential", 0.1, '<system-mission-time unit="demands"/>'))


def test_a_tree_that_is_too_deep_is_refused_as_it_is_read():
    gates = [gate(f"g{n}", "or", "a", f"g{n + 1}") for n in range(1001)]
    text = model(tree(*gates, event("a"), event("g1001")))
    with pytest.raises(kofn.InvalidProblem, match="1,000 levels deep") as raised:
        read(text)
    assert raised.value.preview.gates[0] == "g0"
    assert kofn.load({"kind": "evaluation", **read(text, top="g1").system})
