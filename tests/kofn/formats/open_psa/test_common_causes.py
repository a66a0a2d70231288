"""Common-cause groups, against the standard's formulas and against SCRAM."""

import math
import os
import re
import shutil
import subprocess

import pytest
from pytest import approx

import kofn
from tests.kofn.formats.open_psa.trees import call, evaluated, event, gate, model, read, tree

GROUPS = [
    ("beta-factor", {4: 0.1}),
    ("MGL", {2: 0.1, 3: 0.3, 4: 0.6}),
    ("MGL", {2: 0.1, 3: 0.3}),
    ("alpha-factor", {1: 0.9, 2: 0.06, 3: 0.03, 4: 0.01}),
    ("alpha-factor", {1: 0.95, 2: 0.05}),
    ("phi-factor", {1: 0.85, 2: 0.1, 3: 0.04, 4: 0.01}),
]


def group(name, factors, members="abcd"):
    listed = "".join(f'<basic-event name="{member}"/>' for member in members)
    levels = "".join(
        f'<factor level="{level}"><float value="{value}"/></factor>'
        for level, value in factors.items()
    )
    parts = f"<members>{listed}</members>{call('distribution', 0.02)}"
    parts += levels if name == "beta-factor" else f"<factors>{levels}</factors>"
    return f'<define-CCF-group name="G" model="{name}">{parts}</define-CCF-group>'


@pytest.mark.parametrize(
    ("name", "factors", "shares"),
    [
        ("MGL", {2: 0.1, 3: 0.3}, (0.9, 0.1 * 0.7 / 2, 0.1 * 0.3)),
        ("alpha-factor", {1: 0.9, 2: 0.07, 3: 0.03}, (0.9 / 1.13, 0.07 / 1.13, 3 * 0.03 / 1.13)),
        ("phi-factor", {1: 0.9, 2: 0.07, 3: 0.03}, (0.9, 0.07, 0.03)),
    ],
)
def test_each_set_of_members_has_its_event(name, factors, shares):
    text = model(tree(gate("top", "or", *"abc")), group(name, factors, "abc"))
    chances = {one["name"]: one["failure_probability"] for one in read(text).subsystems}
    events = "a", "G (common cause: a, c)", "G (common cause)"
    assert [chances[one] for one in events] == approx([0.02 * share for share in shares])
    survives = math.prod((1 - 0.02 * one) ** n for one, n in zip(shares, (3, 3, 1), strict=True))
    assert evaluated(text).reliability == approx(survives, rel=1e-12)


@pytest.mark.skipif(not (shutil.which("scram") or os.environ.get("CI")), reason="needs SCRAM")
@pytest.mark.parametrize(("name", "factors"), GROUPS)
def test_scram_gives_the_same_probability(name, factors, tmp_path):
    gates = gate("vote", "atleast", *"abcd", attributes='min="3"'), gate("pair", "and", "a", "e")
    text = model(tree(gate("top", "or", "vote", "pair"), *gates, event("e")), group(name, factors))
    (path := tmp_path / "tree.xml").write_text(text)
    options = ["--bdd", "--probability", "true", "--ccf", "true"]
    report = subprocess.check_output(["scram", *options, path], text=True)
    chance = float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1])
    assert evaluated(text).unreliability == approx(chance, rel=1e-5)


def test_factors_without_levels_follow_each_other():
    text = model(tree(gate("top", "and", *"abcd")), group(*GROUPS[1]))
    assert read(re.sub(r' level="."', "", text)).subsystems == read(text).subsystems


@pytest.mark.parametrize(
    ("name", "factors", "members", "message"),
    [
        ("MGL", {2: 0.1, 4: 0.3}, "abcd", "each level from 2"),
        ("MGL", {2: 0.1, 3: 0.3}, "ab", "up to 2"),
        ("alpha-factor", {2: 0.1}, "ab", "each level from 1"),
        ("alpha-factor", {1: 0, 2: 0}, "ab", "add up to 0"),
        ("phi-factor", {1: 0.5, 2: 0.1}, "ab", "add up to 0.6"),
        ("MGL", {2: 1.5}, "ab", "between 0 and 1"),
        ("MGL", dict.fromkeys(range(2, 21), 0.5), "abcdefghijklmnopqrst", "over 20,000 events"),
    ],
)
def test_a_group_that_makes_no_sense_is_refused(name, factors, members, message):
    with pytest.raises(kofn.InvalidProblem, match=message):
        read(model(tree(gate("top", "and", "a", "b")), group(name, factors, members)))
