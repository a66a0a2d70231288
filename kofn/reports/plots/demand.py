"""Each group's capacity beside the levels of demand."""

from kofn.analysis.design import DesignAnalysis
from kofn.reports.pieces.summary import Drawing
from kofn.reports.plots.bars import BAR_HEIGHT, MOST_BARS, bars_height
from kofn.reports.plots.canvas import (
    BLUE,
    ORANGE,
    PALETTE,
    as_svg,
    draw_lines,
    name_rows,
    new_figure,
    plain_ticks,
    top_legend,
)
from kofn.systems.spec.structure import Demand

_MOST_LEVELS = 40


def draw_demand(design: DesignAnalysis, demand: Demand) -> Drawing:
    groups = [
        (group.name, *own) for group, own in zip(design.groups, design.capacities, strict=True)
    ]
    caption = (
        "The system can give the least of its groups, and delivers no more than the demand. A "
        "thicker mark is demanded more often."
    )
    if len(groups) > MOST_BARS:
        caption += f" Shown are the {MOST_BARS} of {len(groups):,} groups with the least to spare."
        groups = sorted(groups, key=lambda group: group[2])[:MOST_BARS]
    names, full, reduced = zip(*groups, strict=True)
    levels = sorted((one for one in demand.demand if one.weight), key=lambda one: -one.weight)
    with new_figure(bars_height(len(names)) + 56) as figure:
        axes = figure.add_subplot(xlabel="Capacity")
        rows = range(len(names))
        axes.barh(rows, full, BAR_HEIGHT, color=PALETTE[4], label="All units working")
        axes.barh(rows, reduced, BAR_HEIGHT, color=BLUE, label="Largest unit lost")
        for rank, one in enumerate(levels[:_MOST_LEVELS]):
            marks = [[(one.level, row - 0.2), (one.level, row + 0.26)] for row in rows]
            width = 1 + 2 * one.weight / levels[0].weight
            draw_lines(axes, marks, color=ORANGE, linewidth=width, label=None if rank else "Demand")
        name_rows(axes, names)
        plain_ticks(axes.xaxis)
        top_legend(figure, columns=2)
        return Drawing([as_svg(figure)], caption)
