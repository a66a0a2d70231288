"""What each pair of budgets can buy: a map, coloured by the best design within them."""

import numpy as np

from kofn.numerics.arrays import Floats, Ints
from kofn.reports.pieces.summary import Drawing, Json
from kofn.reports.pieces.system_tables import counts_units, measure_of, used_by
from kofn.reports.pieces.wording import label, series
from kofn.reports.plots.canvas import (
    INK,
    PICKABLE,
    as_svg,
    draw_ring,
    new_figure,
    plain_ticks,
    top_legend,
)
from kofn.reports.plots.frontier import heights_of, most_markers, point_table, resource_title
from kofn.reports.plots.nines import label_chances

_CELLS = 160
_SHADES = 12
_MARGIN = 0.04


def draw_frontier_map(problem: Json, result: Json, resources: list[str], index: str) -> Drawing:
    frontier, chosen = result["frontier"], result if result["design"] else result["nearest"]
    spent = np.array(
        [[used_by(point, name) for name in resources] for point in [*frontier, chosen]]
    )
    heights, on_nines = heights_of(frontier, index)
    low = spent.min(axis=0)
    width = np.maximum(np.ptp(spent, axis=0), 0.01 * spent.max(axis=0) + 1e-9)
    edges = low + width * np.linspace(-_MARGIN, 1 + _MARGIN, _CELLS)[:, None]
    marked = _far_apart((spent[:-1] - low) / width, most_markers(chosen))
    with new_figure(420) as figure:
        titles = [resource_title(problem, name) for name in resources]
        axes = figure.add_subplot(xlabel=titles[0], ylabel=titles[1])
        shades = np.linspace(
            heights.min(), heights.max() + 1e-9 * abs(heights.max()) + 1e-300, _SHADES + 1
        )
        best = _best_within(edges, spent[:-1], heights)
        filled = axes.contourf(*edges.T, best.T, shades, cmap="YlGnBu", alpha=0.8)
        scale = figure.colorbar(filled, label=label(index))
        scale.ax.grid(False)
        axes.plot(*spent[marked].T, "o", color=INK, mec="white", mew=0.6, ms=4.5, gid=PICKABLE)
        name = "Chosen design" if result["design"] else "Nearest attainable"
        draw_ring(axes, *spent[-1], label=name)
        for axis, resource in zip((axes.xaxis, axes.yaxis), resources, strict=True):
            plain_ticks(axis, whole=counts_units(problem, resource))
        label_chances(scale.ax, label(index), on_nines)
        top_legend(figure)
        svg = as_svg(figure)
    both = series(measure_of(problem, name) for name in resources)
    found = " found" if result["frontier_thinned"] else ""
    caption = (
        f"The colour is the best design{found} within that {both}; where it is white, none is. "
        f"The dots are {len(marked):,} of the {len(frontier):,} undominated designs."
    )
    points = [point_table(problem, frontier[at], chosen, index) for at in marked]
    return Drawing([svg], caption, points=points)


def _best_within(edges: Floats, spent: Floats, heights: Floats) -> Floats:
    best = np.full((_CELLS, _CELLS), np.nan)
    cells = tuple(edges[:, axis].searchsorted(spent[:, axis]) for axis in (0, 1))
    np.fmax.at(best, cells, heights)
    return np.fmax.accumulate(np.fmax.accumulate(best, axis=0), axis=1)


def _far_apart(points: Floats, most: int) -> Ints:
    """Each next point is the farthest from those so far."""
    distance = np.full(len(points), np.inf)
    taken: list[int] = []
    while len(taken) < most and distance.max() > 0:
        taken.append(int(distance.argmax()))
        distance = np.minimum(distance, np.hypot(*(points - points[taken[-1]]).T))
    return np.sort(taken)
