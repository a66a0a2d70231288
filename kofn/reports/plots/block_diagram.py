"""The reliability block diagram of a design, on as many sheets as it takes."""

from __future__ import annotations

from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from kofn.analysis.design import DesignAnalysis
from kofn.reports.pieces.common import figure_cell
from kofn.reports.pieces.summary import cell_text
from kofn.reports.pieces.system_words import qualified_term
from kofn.reports.plots.canvas import (
    BLUE,
    CHART_WIDTH,
    INK,
    MUTED,
    PAGE_HEIGHT,
    PALE_BLUE,
    RED,
    WIDTH,
    as_svg,
    draw_lines,
    new_board,
    shorten,
)
from kofn.reports.plots.sketch import Box, Ornament, Sketch
from kofn.reports.plots.structure_sketch import Sketcher
from kofn.systems.spec.system import GroupDesign, Index, System

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGIN = 14
_MOST_SHEETS = 16
_MOST_BLOCKS = 700
_WIDEST = 3 * WIDTH
# The most subsystems that each size of block is used for, with its width and height.
_BLOCK_SIZES = (
    (2, 146, 52),
    (3, 110, 52),
    (4, 146, 52),
    (5, 112, 50),
    (6, 96, 50),
    (40, 112, 50),
    (20_000, 90, 32),
)
_TALL_BLOCK = 40
_LETTER_WIDTH = 0.52


@dataclass(frozen=True)
class _Legend:
    """What is written on and around the blocks."""

    groups: Mapping[str, GroupDesign]
    required: Mapping[str, int]
    index: Index | None
    critical: Set[str]
    repeated: Set[str]

    def size(self, subsystem: str) -> str:
        group = self.groups[subsystem]
        mode = "" if group.redundancy == "active" else f" {group.redundancy}"
        if self.required[subsystem] > 1:
            return f"{self.required[subsystem]} of {group.units}{mode}"
        return f"× {group.units}{mode}"


def draw_block_diagram(
    system: System, design: DesignAnalysis, critical: Set[str]
) -> tuple[list[str], str]:
    """Return the sheets and their caption. Subsystems in `critical` are outlined in red."""
    has_lives = design.index == "mttf" and design.groups[0].mttf is not None
    sketch = _sketch(system)
    if sketch.width > _WIDEST:
        return [], "Left out: the structure is nested too deeply to be read on a page."
    uses = Counter(block.subsystem for block in sketch.blocks)
    legend = _Legend(
        groups={group.name: group for group in design.groups},
        required={one.name: one.required for one in system.subsystems},
        index="mttf" if has_lives else next(iter(design.chance_indices), None),
        critical=critical,
        repeated={name for name, times in uses.items() if times > 1},
    )
    spans = list(_sheet_spans(sketch))
    depths = sorted(block.y for block in sketch.blocks)
    drawn = [span for span in spans[:_MOST_SHEETS] if bisect(depths, span[0]) < _MOST_BLOCKS]
    sheets = [_draw_sheet(sketch, legend, *span) for span in drawn]
    key = "of which one must work, and “k of n” needs k"
    if system.demand:
        key = "whose capacities add"
    remarks = [f"“× n” is n units {key}.", *_remarks(sketch, legend)]
    if len(drawn) < len(spans):
        remarks.append(f"The diagram is cut off after {len(drawn)} sheets.")
    return sheets, " ".join(remarks)


def _sketch(system: System) -> Sketch:
    """Return the layout with the largest blocks that fit the page."""
    room = WIDTH - 2 * _MARGIN
    for most, width, height in _BLOCK_SIZES:
        if len(system.subsystems) <= most:
            sketch = Sketcher(width, height).system(system, room)
            if sketch.width <= room:
                break
    sketch.wires.append([(2 - _MARGIN, sketch.entry), (0, sketch.entry)])
    if system.performance is None or system.demand:
        sketch.wires.append(
            [(sketch.width, sketch.exit), (sketch.width + _MARGIN - 2, sketch.exit)]
        )
    return sketch


def _remarks(sketch: Sketch, legend: _Legend) -> Iterator[str]:
    if legend.index and any(block.height >= _TALL_BLOCK for block in sketch.blocks):
        unit = ", in hours" if legend.index == "mttf" else ""
        yield f"Below that is the group's {qualified_term(legend.index)}{unit}."
    if any(mark.shape == "terminal" for mark in sketch.marks):
        yield "The dark nodes of a network are its terminals, which must stay connected."
    if legend.repeated:
        yield "A dashed block appears more than once, but is one subsystem."


def _sheet_spans(sketch: Sketch) -> Iterator[tuple[float, float]]:
    """The top and the bottom of each sheet, cut between blocks where that is possible."""
    extents = [(one.y - one.height / 2 - 2, one.y + one.height / 2 + 2) for one in sketch.blocks]
    extents += [(mark.y - 10, mark.y + 10) for mark in sketch.marks]
    # Only the links of a network slant.
    extents += [
        (min(start[1], end[1]), max(start[1], end[1]))
        for wire in sketch.wires
        for start, end in pairwise(wire)
        if abs(start[0] - end[0]) > 1 and abs(start[1] - end[1]) > 1
    ]
    gaps, reached = [], 0.0
    for upper, lower in sorted(extents):
        if upper > reached:
            gaps.append(upper)
        reached = max(reached, lower)
    top, end = -_MARGIN / 2, sketch.height + _MARGIN / 2
    while end - top > PAGE_HEIGHT:
        limit = top + PAGE_HEIGHT
        cut = max((gap for gap in gaps if top + PAGE_HEIGHT / 4 < gap <= limit), default=limit)
        yield top, cut
        top = cut
    yield top, end


def _draw_sheet(sketch: Sketch, legend: _Legend, top: float, bottom: float) -> str:
    width = max(CHART_WIDTH, sketch.width + 2 * _MARGIN)
    with new_board((sketch.width - width) / 2, top, bottom - top, width) as (figure, axes):
        wires = [
            wire
            for wire in sketch.wires
            if min(y for _, y in wire) <= bottom and max(y for _, y in wire) >= top
        ]
        draw_lines(axes, wires, color=MUTED, linewidth=1, zorder=1)
        for block in sketch.blocks:
            if top < block.y + block.height / 2 and block.y - block.height / 2 < bottom:
                _draw_block(axes, block, legend)
        for mark in sketch.marks:
            if top <= mark.y < bottom:
                _draw_mark(axes, mark, legend)
        return as_svg(figure)


def _write(axes: Axes, x: float, y: float, text: str, size: float, **style: Any) -> None:
    axes.text(x, y, text, **{"size": size, "ha": "center", "va": "center_baseline", **style})


def _draw_block(axes: Axes, block: Box, legend: _Legend) -> None:
    from matplotlib.patches import Rectangle

    name, critical = block.subsystem, block.subsystem in legend.critical
    outline = Rectangle(
        (block.x - block.width / 2, block.y - block.height / 2),
        block.width,
        block.height,
        facecolor=PALE_BLUE,
        edgecolor=RED if critical else BLUE,
        linewidth=2 if critical else 1,
        linestyle="--" if name in legend.repeated else "-",
        zorder=2,
    )
    axes.add_artist(outline)
    tall = block.height >= _TALL_BLOCK
    size = 12 if tall else 11
    lines = [shorten(name, int((block.width - 6) / (_LETTER_WIDTH * size))), legend.size(name)]
    if tall and legend.index:
        lines.append(cell_text(figure_cell(legend.groups[name], legend.index)))
    for at, line in enumerate(lines):
        y = block.y + (at - (len(lines) - 1) / 2) * 1.28 * size
        _write(axes, block.x, y, line, size - bool(at) / 2, color=MUTED if at == 2 else INK)


def _draw_mark(axes: Axes, mark: Ornament, legend: _Legend) -> None:
    colour = RED if mark.subsystem in legend.critical else BLUE
    room = 9 if mark.shape == "link" else 14
    group = mark.subsystem and f"{shorten(mark.subsystem, room)} {legend.size(mark.subsystem)}"
    backdrop = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    match mark.shape:
        case "text":
            _write(axes, mark.x, mark.y, mark.text, 11, ha="left")
        case "arrow":
            axes.plot(mark.x, mark.y, marker=(3, 0, mark.angle - 90), color=MUTED, markersize=8)
        case "link":
            turned = {"rotation": mark.angle, "rotation_mode": "anchor", "bbox": backdrop}
            _write(axes, mark.x, mark.y, group or "", 9.5, color=colour, **turned)
        case _:
            _draw_node(axes, mark)
            if group:
                _write(axes, mark.x, mark.y + 15, group, 10, color=colour, bbox=backdrop)


def _draw_node(axes: Axes, mark: Ornament) -> None:
    dark = mark.shape == "terminal"
    if not mark.text:
        axes.plot(mark.x, mark.y, "s" if mark.subsystem else "o", color=MUTED, markersize=4)
        return
    outline = {
        "boxstyle": "circle,pad=0.3" if len(mark.text) < 3 else "round,pad=0.35,rounding_size=0.8",
        "facecolor": INK if dark else "white",
        "edgecolor": INK if dark else MUTED,
    }
    text = mark.text if mark.shape == "voter" else shorten(mark.text, 9)
    _write(axes, mark.x, mark.y, text, 11, color="white" if dark else INK, bbox=outline)
