import itertools
import random

import pytest

from kofn.formats.restoring import restore_problem
from kofn.formats.results import analysis_of
from kofn.reports.plots.block_diagram import draw_block_diagram
from kofn.reports.plots.canvas import PAGE_HEIGHT
from kofn.reports.plots.graph_layout import lay_out_graph
from kofn.reports.plots.structure_sketch import Sketcher
from tests.kofn.reports.jobs import bridge
from tests.kofn.reports.svg import height_of, texts_in


def sketch_of(**system):
    return Sketcher(100, 40).system(
        restore_problem({"kind": "evaluation", "subsystems": [], **system}), room=650
    )


def random_structure(draw, names, depth=3):
    if not depth or draw.random() < 0.2:
        return next(names)
    parts = [random_structure(draw, names, depth - 1) for _ in range(draw.randint(1, 4))]
    return draw.choice(
        [{"series": parts}, {"parallel": parts}, {"at_least": len(parts), "of": parts}]
    )


def works(structure, up):
    if isinstance(structure, str):
        return structure in up
    parts = structure.get("series") or structure.get("parallel") or structure["of"]
    # A voter is drawn as a parallel stack with a label.
    return (all if "series" in structure else any)(works(part, up) for part in parts)


def conducts(sketch, up):
    """Whether the drawn wires join the two ends when only the blocks in `up` pass current."""
    segments = [pair for wire in sketch.wires for pair in itertools.pairwise(wire)]
    segments += [
        ((one.x - one.width / 2, one.y), (one.x + one.width / 2, one.y))
        for one in sketch.blocks
        if one.subsystem in up
    ]

    def on(point, segment):
        spans = zip(point, *segment, strict=True)
        return all(min(ends) - 1e-6 <= at <= max(ends) + 1e-6 for at, *ends in spans)

    def touch(one, other):
        return any(on(end, other) for end in one) or any(on(end, one) for end in other)

    live = [((0, sketch.entry),) * 2]
    for current in live:
        live += [segment for segment in segments if touch(current, segment)]
        segments = [segment for segment in segments if not touch(current, segment)]
    return any(on((sketch.width, sketch.exit), segment) for segment in live)


def overlapping(blocks):
    return [
        (one, other)
        for one, other in itertools.combinations(blocks, 2)
        if abs(one.x - other.x) < one.width and abs(one.y - other.y) < one.height
    ]


@pytest.mark.parametrize("seed", range(25))
def test_the_wires_conduct_exactly_when_the_structure_works(seed):
    draw = random.Random(seed)
    structure = random_structure(draw, map(str, itertools.count()))
    sketch = sketch_of(structure=structure)
    assert not overlapping(sketch.blocks)
    assert sketch.width <= 650
    for share in (0.3, 0.6, 0.8, 0.9, 1):
        up = {block.subsystem for block in sketch.blocks if draw.random() < share}
        assert conducts(sketch, up) == works(structure, up)


def test_outputs_that_share_parts_are_drawn_as_a_tree():
    outputs = [{"series": [f"leaf{at}", f"hub{at // 2}", "root"]} for at in range(4)]
    sketch = sketch_of(performance={"outputs": outputs, "levels": [4, 3, 2, 1, 0]})
    across = {block.subsystem: block.x for block in sketch.blocks}
    assert len(sketch.blocks) == 7
    assert across["root"] < across["hub0"] == across["hub1"] < across["leaf3"]


def test_a_bridge_runs_from_its_first_terminal_to_its_last():
    sketch = sketch_of(structure=bridge())
    across = {mark.text: mark.x for mark in sketch.marks}
    assert across["s"] < across["a"] == pytest.approx(across["b"], abs=1)
    assert across["b"] < across["t"]
    assert not overlapping(sketch.blocks)


def test_twin_links_and_unjoined_parts_keep_apart():
    graph = lay_out_graph([("A", "B"), ("B", "A"), ("C", "D")], (600, 600), longest_link=100)
    labels = [route.label for route in graph.routes]
    assert len({*labels, *graph.nodes.values()}) == 7


def diagram_of(names, **system):
    design = [{"name": name, "units": 2, "redundancy": "active"} for name in names]
    problem = {"kind": "evaluation", "subsystems": design, **system}
    analysis = analysis_of(problem, {"design": design, "resources": {}})
    return draw_block_diagram(analysis.problem, analysis.design, set())


def test_three_hundred_subsystems_each_appear_once_on_sheets_that_fit_a_page():
    names = [f"Part {at}" for at in range(300)]
    sheets, _ = diagram_of(names)
    assert [text for sheet in sheets for text in texts_in(sheet) if text != "× 2"] == names
    assert max(map(height_of, sheets)) <= PAGE_HEIGHT


def test_a_diagram_that_is_cut_off_says_so(monkeypatch):
    monkeypatch.setattr("kofn.reports.plots.block_diagram._MOST_BLOCKS", 30)
    names = [f"Part {at}" for at in range(80)]
    sheets, caption = diagram_of(names, structure={"parallel": names})
    assert (len(sheets), caption[-23:]) == (2, "cut off after 2 sheets.")


def test_a_shared_subsystem_is_explained():
    _, caption = diagram_of("AB", structure={"parallel": [{"series": ["A", "B"]}, "A"]})
    assert "appears more than once" in caption


def test_a_network_too_large_to_draw_is_named_as_such():
    links = [{"from": str(at), "to": str(at + 1), "subsystem": "A"} for at in range(2000)]
    (sheet,), _ = diagram_of("A", structure={"network": {"links": links, "terminals": ["0", "9"]}})
    assert texts_in(sheet) == ["A network of 2,000 links, not drawn"]
