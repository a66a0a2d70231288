import functools
import os
import re
import shutil
import subprocess

import pytest

import kofn
from kofn.formats.examples import example_jobs
from tests.kofn.formats.open_psa.trees import EVERY, RandomTree, evaluated, read

ODD = ['a <b> & "c"', "A  b c", "1.\x01", "泵"]


def problems():
    for name in (
        "three-devices",
        "fyffe-mixing",
        "bridge-budget",
        "shared-supply",
        "pump-station-availability",
    ):
        yield kofn.load(example_jobs()[name])
    for seed in range(12):
        drawn = RandomTree(seed, EVERY)
        yield kofn.load({"kind": "evaluation", **read(drawn.xml, top=drawn.top).system})
    groups = [{"name": name, "reliability": 0.7, "units": 3, "required": 2} for name in ODD]
    yield kofn.load(
        {
            "kind": "evaluation",
            "subsystems": groups,
            "structure": {"at_least": 3, "of": ODD + ODD[:1]},
        }
    )
    for structure in awkward_structures():
        names = sorted(set(re.findall("'([A-D])'", str(structure))))
        groups = [
            {"name": name, "reliability": 0.5 + at / 10, "units": 1}
            for at, name in enumerate(names)
        ]
        yield kofn.load({"kind": "evaluation", "subsystems": groups, "structure": structure})


def awkward_structures():
    """Yield votes with a member twice, and networks that leave gates to spare."""
    for needed in 2, 3, 4:
        yield {"at_least": needed, "of": ["A", "A", "B", "C", "D"]}
        yield {"at_least": needed, "of": ["A", "B", "A", "B", {"series": ["C"]}]}
    yield {"at_least": 3, "of": [{"series": ["A", "B"]}, {"series": ["B", "A"]}, "C", "D"]}
    yield {"at_least": 2, "of": [{"parallel": ["A", {"series": ["A", "B"]}]}, "A", "C", "D"]}
    pairs = zip(["sa", "sb", "ab", "at", "bt", "bx"], "ABCABD", strict=True)
    links = [{"from": start, "to": end, "subsystem": name} for (start, end), name in pairs]
    for node in "sabx":
        yield {"network": {"links": links, "terminals": ["s", "t"], "nodes": {node: "D"}}}


@functools.cache
def written():
    trees = []
    for problem in problems():
        result = problem.solve()
        chance = result.unavailability if result.unreliability is None else result.unreliability
        trees.append((kofn.to_open_psa(problem, result), chance))
    return trees


def test_it_reads_back_to_the_same_probability():
    for text, chance in written():
        assert evaluated(text).unreliability == pytest.approx(chance, rel=1e-10)


@pytest.mark.skipif(not (shutil.which("scram") or os.environ.get("CI")), reason="needs SCRAM")
def test_scram_reads_it_to_the_same_probability(tmp_path):
    for text, chance in written():
        (path := tmp_path / "design.xml").write_text(text)
        report = subprocess.check_output(
            ["scram", "--bdd", "--probability", "true", path], text=True
        )
        found = re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)
        assert float(found[1]) == pytest.approx(chance, rel=1e-5)


def test_it_has_one_top_gate_and_says_which_index_it_is_by():
    for text, _ in written():
        loose = set(re.findall('<define-gate name="(.*?)"', text)) - set(
            re.findall('<gate name="(.*?)"', text)
        )
        assert len(loose) == 1
        assert re.search("<label>Each probability is an un(reliability|availability)", text)


def test_names_stay_text_in_the_drawing():
    groups = [{"name": name, "reliability": 0.7, "units": 1} for name in ODD]
    problem = kofn.load(
        {
            "kind": "evaluation",
            "subsystems": groups,
            "structure": "<top>",
            "blocks": {"<top>": {"parallel": ODD}},
        }
    )
    page = kofn.Report(problem, problem.solve())._repr_html_()
    assert "A pointed gate" in page
    assert "<top>" not in page
    assert "<b> &" not in page


def test_a_system_that_degrades_has_none():
    problem = kofn.load(example_jobs()["branching-feeders"])
    with pytest.raises(kofn.InvalidProblem, match="no single top event"):
        kofn.to_open_psa(problem, problem.solve())
