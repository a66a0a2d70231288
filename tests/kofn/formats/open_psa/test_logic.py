import math

import pytest

import kofn
from tests.kofn.formats.open_psa.trees import (
    EVERY,
    MONOTONE,
    RandomTree,
    evaluated,
    event,
    gate,
    model,
    tree,
)
from tests.support.seeds import further


@pytest.mark.parametrize("connectives", [MONOTONE, EVERY], ids=["monotone", "any"])
@pytest.mark.parametrize("seeds", [range(40), further(range(40, 120))])
def test_random_trees_against_enumeration(connectives, seeds):
    for seed in seeds:
        drawn = RandomTree(seed, connectives)
        result, chance = evaluated(drawn.xml, top=drawn.top), drawn.probability()
        assert (result.unreliability, result.exact) == (pytest.approx(chance, rel=1e-11), True), (
            seed
        )
        for group in result.design[:2] if 0 < chance < 1 - 1e-9 else ():
            perfect, failed = (drawn.probability(**{group.name: q}) for q in (0, 1))
            assert group.criticality == pytest.approx(1 - perfect / chance, abs=1e-11), seed
            assert group.risk_achievement_worth == pytest.approx(failed / chance), seed
            assert group.risk_reduction_worth == (
                pytest.approx(chance / perfect) if perfect else None
            )


def test_cut_sets_against_enumeration():
    for seed in range(200):
        drawn = RandomTree(seed, MONOTONE)
        if (cuts := drawn.minimal_cuts()) not in ([], [set()]):
            result = evaluated(drawn.xml, top=drawn.top)
            chances = sorted((math.prod(map(drawn.chances.get, cut)) for cut in cuts), reverse=True)
            assert result.cut_set_count == len(cuts), seed
            assert [cut.probability for cut in result.likeliest_cut_sets] == pytest.approx(
                chances[:20]
            )
            assert all(set(cut.subsystems) in cuts for cut in result.likeliest_cut_sets), seed


def test_billions_of_cut_sets_are_counted():
    trains = {f"t{train}": [f"e{train}_{place}" for place in range(10)] for train in range(12)}
    gates = (gate(name, "or", *names) for name, names in trains.items())
    events = (event(name) for names in trains.values() for name in names)
    result = evaluated(
        model(tree(gate("top", "atleast", *trains, attributes='min="10"'), *gates, *events))
    )
    assert result.cut_set_count == math.comb(12, 10) * 10**10
    assert len(result.likeliest_cut_sets[0].subsystems) == 10


def ladder(depth):
    """Each gate is used twice by the next level, so it would double if it were written out."""
    gates = [gate("a0", "or", "x0"), gate("b0", "or", "y0")]
    for level in range(1, depth):
        below = f"a{level - 1}", f"b{level - 1}"
        gates.append(gate(f"a{level}", "atleast", *below, f"x{level}", attributes='min="2"'))
        gates.append(gate(f"b{level}", "atleast", *below, f"y{level}", attributes='min="2"'))
    return model(tree(*gates, *(event(f"{side}{n}", 0.5) for side in "xy" for n in range(depth))))


def test_shared_gates_hundreds_deep():
    assert evaluated(ladder(400), top="a399").unreliability == pytest.approx(0.5)
    with pytest.raises(kofn.InvalidProblem, match="more than 1,000 levels deep"):
        evaluated(ladder(1100), top="a1099")


PARTS = [{"name": name, "reliability": 0.9, "units": 1} for name in "ab"]


def faults(**fields):
    with pytest.raises(kofn.InvalidProblem) as refusal:
        kofn.load({"kind": "evaluation", "subsystems": PARTS, **fields})
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


def test_faults_in_blocks():
    circle = {"x": {"series": ["a", "y"]}, "y": {"parallel": ["b", "x"]}}
    assert "'x' → 'y' → 'x'" in faults(structure="x", blocks=circle)["/blocks/x"]
    both = {"series": ["a", "b"]}
    assert "not used" in faults(structure=both, blocks={"x": "a"})["/blocks/x"]
    assert "names a subsystem too" in faults(structure=both, blocks={"a": "b"})["/blocks/a"]
    assert "/structure" in faults(blocks={"x": both})
    assert "/blocks/x/not" in faults(
        structure={"series": ["a", "b", "x"]}, blocks={"x": {"not": "c"}}
    )


def test_a_negation_is_evaluated_but_not_allocated():
    structure = kofn.Series(["a", kofn.Not("b")])
    problem = kofn.Evaluation(
        subsystems=[kofn.Subsystem(**one) for one in PARTS], structure=structure
    )
    result = problem.solve()
    assert (result.reliability, result.cut_sets) == (pytest.approx(0.09), None)
    assert result.design[1].birnbaum == pytest.approx(-0.9)
    assert kofn.load(problem.to_dict()) == problem
    refused = faults(**problem.to_dict() | {"kind": "allocation", "maximize": "reliability"})
    assert "has a 'not'" in refused["/structure"]


def test_a_block_stands_in_a_network_and_in_a_mode():
    blocks = {"pair": {"parallel": ["a", "b"]}}
    network = {"links": [{"from": "s", "to": "t", "subsystem": "pair"}], "terminals": ["s", "t"]}
    modes = {"modes": [{"structure": "pair", "level": 1}], "required_level": 1}
    for logic in ({"structure": {"network": network}}, {"performance": modes}):
        problem = kofn.load({"kind": "evaluation", "subsystems": PARTS, "blocks": blocks, **logic})
        assert problem.solve().reliability == pytest.approx(0.99)
        assert "could not be drawn" not in kofn.Report(problem, problem.solve())._repr_html_()
