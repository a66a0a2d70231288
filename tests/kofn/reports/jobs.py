"""Solved jobs for the tests of views and reports."""

import random

from kofn.core.records import dump
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_problem

HOSTILE = [
    "<script>alert(1)</script>",
    "=HYPERLINK(A1)",
    r"$\frac{a$ [bold]x[/] :smile:",
    "\x1b[2J\x00{{ 7*7 }}",
    "主冷却泵 مضخة पंप",
    "_" + "W" * 199,
]


def solved(problem, **fields):
    result = dump(load_problem(problem).solve())
    return {"status": "succeeded", "problem": problem, "result": result, **fields}


def three_devices(**changes):
    problem = example_jobs()["three-devices"]["problem"] | changes
    return {name: value for name, value in problem.items() if value is not None}


def parts(names, **fields):
    draw = random.Random(1)
    return [
        {
            "name": name,
            "reliability": round(draw.uniform(0.8, 0.99), 3),
            "resources": {"cost": draw.randint(1, 9)},
            **fields,
        }
        for name in names
    ]


def series_of(names):
    target = {"minimize": "cost", "target": {"reliability": 0.99}}
    return {"kind": "allocation", **target, "subsystems": parts(names)}


def bridge(prefix=""):
    pairs = ["sa", "sb", "ab", "at", "bt"]
    links = [{"from": a, "to": b, "subsystem": prefix + a + b} for a, b in pairs]
    return {"network": {"links": links, "terminals": ["s", "t"]}}


def fed_bridge():
    """A bridge behind one supply, which is thus a single point of failure."""
    names = ["Supply", *(link["subsystem"] for link in bridge()["network"]["links"])]
    return {"subsystems": parts(names), "structure": {"series": ["Supply", bridge()]}}


def words_of(summary):
    """Return all that a summary says, but for its plots."""
    tables = [table.text(200) for table in (summary.design, *summary.details) if table]
    texts = [
        summary.answer,
        summary.proof.verdict,
        summary.proof.detail,
        *(f"{name}: {value}" for name, value in summary.key_facts),
        *summary.warnings,
        *summary.reasons,
        *summary.assumptions,
        *(
            " ".join(row)
            for table in tables
            for row in (table.headings, *table.rows, table.total or [], [table.note])
        ),
    ]
    return "\n".join(texts)
