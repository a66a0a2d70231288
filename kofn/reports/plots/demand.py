"""Each group's capacity beside the levels of demand."""

from collections.abc import Sequence

from kofn.reports.pieces.summary import Drawing, Json
from kofn.reports.pieces.system_tables import unit_counts
from kofn.reports.plots.bars import MOST_BARS, bars_height
from kofn.reports.plots.canvas import (
    BLUE,
    ORANGE,
    PALETTE,
    as_svg,
    name_rows,
    new_figure,
    plain_ticks,
    shorten,
    top_legend,
)

_MOST_LEVELS = 40


def draw_demand(system: Json, design: Sequence[Json]) -> Drawing:
    groups = [
        (group["name"], *_capacities(subsystem, group))
        for subsystem, group in zip(system["subsystems"], design, strict=True)
    ]
    caption = "The system delivers the least of its groups. A thicker line is demanded more often."
    if len(groups) > MOST_BARS:
        caption += f" Shown are the {MOST_BARS} of {len(groups):,} groups with the least to spare."
        groups = sorted(groups, key=lambda group: group[2])[:MOST_BARS]
    names, full, reduced = zip(*groups, strict=True)
    levels = sorted(system["performance"]["demand"], key=lambda level: -level.get("weight", 1))
    heaviest = levels[0].get("weight", 1)
    with new_figure(bars_height(len(names)) + 30) as figure:
        axes = figure.add_subplot(xlabel="Capacity")
        rows = range(len(names))
        axes.barh(rows, full, height=0.66, color=PALETTE[4], label="All units working")
        axes.barh(rows, reduced, height=0.66, color=BLUE, label="Largest unit lost")
        for rank, level in enumerate(levels[:_MOST_LEVELS]):
            width = 0.7 + 1.8 * level.get("weight", 1) / heaviest
            name = None if rank else "Demand"
            axes.axvline(level["level"], color=ORANGE, linewidth=width, label=name)
        name_rows(axes, [shorten(name, 34) for name in names])
        axes.grid(False, axis="y")
        plain_ticks(axes.xaxis)
        top_legend(figure)
        return Drawing([as_svg(figure)], caption)


def _capacities(subsystem: Json, group: Json) -> tuple[float, float]:
    """With every unit at its best, and with the largest of them lost."""
    sizes = [
        (max(state.get("capacity", 0) for state in unit.get("states", [unit])), units)
        for unit, units in unit_counts(subsystem, group)
    ]
    full = sum(size * units for size, units in sizes)
    return full, full - max(size for size, _ in sizes)
