"""A safety function: its votes, its place on the SIL bands, and the designs beside it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kofn.reports.pieces.summary import Drawing
from kofn.reports.pieces.wording import every, rounded
from kofn.reports.plots.canvas import (
    BLUE,
    CHART_WIDTH,
    INK,
    MUTED,
    PALE_BLUE,
    as_svg,
    draw_lines,
    draw_ring,
    draw_target,
    new_board,
    new_figure,
    plain_ticks,
    shorten,
    top_legend,
)
from kofn.safety_function.result import BAND_TOPS, SafetyDesign, VotingDesign
from kofn.safety_function.spec import SafetyTarget

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_IN_A_ROW = 2
_CHANNEL_HEIGHT = 26
_BOX = {"boxstyle": "square,pad=0.3", "facecolor": PALE_BLUE, "edgecolor": BLUE}
_VOTER = {"boxstyle": "circle,pad=0.3", "facecolor": "white", "edgecolor": INK}
_BAND_COLOURS = ("#f4f5f7", "#e3ecf6", "#cddff0", "#b4d0e9", "#9bc0e2")


def draw_votes(design: Sequence[VotingDesign], measure: str) -> Drawing:
    rows = [design[first : first + _IN_A_ROW] for first in range(0, len(design), _IN_A_ROW)]
    caption = "In a vote MooN, M of the N channels must act. The function needs every subsystem."
    return Drawing([_row_of_votes(row, measure) for row in rows], caption)


def _row_of_votes(groups: Sequence[VotingDesign], measure: str) -> str:
    half, step = _CHANNEL_HEIGHT * max(group.units for group in groups) / 2, CHART_WIDTH / _IN_A_ROW
    with new_board(0, -half - 30, 2 * half + 80, CHART_WIDTH) as (figure, axes):
        lines: list[list[tuple[float, float]]] = []
        for place, group in enumerate(groups):
            left, count = place * step, group.units
            middle, voter = left + step / 2, left + 0.84 * step
            lines += [[(left, 0), (left + 8, 0)], [(voter, 0), (left + step, 0)]]
            for channel in range(count):
                y = _CHANNEL_HEIGHT * (channel - (count - 1) / 2)
                lines.append([(left + 8, 0), (left + 8, y), (voter - 30, y), (voter, 0)])
                name = shorten(group.choice or "Channel", 15)
                axes.text(left + 64, y, name, ha="center", va="center", size=11, bbox=_BOX)
            axes.text(voter, 0, group.vote, ha="center", va="center", size=11, bbox=_VOTER)
            axes.text(middle, -half - 12, shorten(group.name, 24), ha="center", weight="bold")
            own = f"{measure.upper()} {rounded(getattr(group, measure))}"
            below = f"tested {every(group.test_interval)}\n{own}"
            axes.text(middle, half + 8, below, ha="center", va="top", size=11, color=MUTED)
        draw_lines(axes, lines, color=MUTED, linewidth=1)
        return as_svg(figure)


def draw_bands(point: SafetyDesign, target: SafetyTarget | None) -> Drawing:
    with new_figure(190) as figure:
        for place, (measure, mode) in enumerate([("pfd", "low"), ("pfh", "high")], start=1):
            axes = figure.add_subplot(2, 1, place, xscale="log", yticks=[], ylim=(0, 1))
            value = getattr(point, measure)
            axes.set_title(f"{measure.upper()} {rounded(value)}, for {mode} demand")
            _band_scale(axes, measure, value, getattr(target, measure, None))
        svg = as_svg(figure)
    return Drawing(
        [svg],
        "The bands alone, safer to the right. A ring is the design, and a dotted line a target.",
    )


def _band_scale(axes: Axes, measure: str, value: float, target: float | None) -> None:
    tops = BAND_TOPS[measure]
    edges = [10 * tops[0], *tops, tops[-1] / 10]
    for level, colour in enumerate(_BAND_COLOURS):
        high, low = edges[level : level + 2]
        axes.axvspan(low, high, color=colour, linewidth=0)
        name = f"SIL {level}" if level else "None"
        axes.text((low * high) ** 0.5, 0.76, name, ha="center", va="center", size=11)
    shown = min(max(value, edges[-1]), edges[0])
    draw_ring(axes, shown, 0.3, ms=11, clip_on=False)
    if target:
        axes.axvline(target, ymax=0.6, color=INK, linestyle=":")
    axes.set_xticks(tops, [rounded(top) for top in tops])
    axes.set_xlim(edges[0], edges[-1])
    axes.minorticks_off()
    axes.grid(False)


def draw_trade_off(
    points: Sequence[tuple[float, float]],
    marked: int,
    titles: tuple[str, str],
    target: float | None,
) -> str:
    """`points` are a cost and a PFD or PFH each, cheapest first."""
    costs, figures = zip(*points, strict=True)
    with new_figure(300) as figure:
        axes = figure.add_subplot(xlabel=titles[0], ylabel=titles[1])
        axes.step(costs, figures, "o-", where="post", color=BLUE, linewidth=1.2, markersize=5)
        draw_ring(axes, *points[marked], label="This design")
        if target:
            draw_target(axes, target)
        if max(figures) > 20 * min(figures) > 0:
            axes.set_yscale("log")
            axes.minorticks_off()
        axes.yaxis.set_major_formatter(lambda value, _: rounded(value))
        plain_ticks(axes.xaxis, most=4)
        top_legend(figure)
        return as_svg(figure)
