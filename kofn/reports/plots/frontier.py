"""What each amount of a resource can buy, or each pair of amounts, with the design marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kofn.allocation.result import EvaluatedDesign
from kofn.allocation.spec import AllocationSpec
from kofn.analysis.account import AllocationAnalysis
from kofn.analysis.design import DesignAnalysis, figures_of
from kofn.core.years import HOURS_PER_YEAR
from kofn.numerics.arrays import Floats, Ints, evenly_spread
from kofn.reports.pieces.common import figure_cell, resource_label, stated
from kofn.reports.pieces.summary import Drawing, Table, cell_text
from kofn.reports.pieces.system_tables import design_table
from kofn.reports.pieces.system_words import (
    build_text,
    counts_units,
    index_label,
    measure_of,
    qualified_term,
    used_by,
)
from kofn.reports.pieces.wording import amounts, count, series
from kofn.reports.plots.canvas import (
    BLUE,
    INK,
    MUTED,
    PICKABLE,
    as_svg,
    axis_title,
    draw_ring,
    draw_target,
    new_figure,
    plain_ticks,
    shorten,
    top_legend,
)
from kofn.reports.plots.nines import label_chances, nines
from kofn.systems.spec.system import COMPLEMENTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKERS = 120
# The designs behind the markers travel with the plot.
_MOST_GROUPS_CARRIED = 30_000
# Of the map for two resources.
_CELLS = 160
_SHADES = 12
_MARGIN = 0.04


def draw_frontier(analysis: AllocationAnalysis) -> Drawing:
    problem, design, frontier = analysis.problem, analysis.design, analysis.frontier
    if design is None or frontier is None:
        return Drawing(
            (),
            "Left out: the frontier takes more work than a report does by itself. Ask for it in "
            "the problem, with the field frontier.",
        )
    points = [*map(figures_of, frontier.points), design.figures]
    spent = np.array([[used_by(point, name) for name in frontier.resources] for point in points])
    most = max(2, min(_MOST_MARKERS, _MOST_GROUPS_CARRIED // len(design.groups)))
    name = "Chosen" if analysis.result.design else "Nearest"
    best = "best design" if frontier.is_complete else "best design found"
    measure = series(measure_of(problem, one) for one in frontier.resources)
    by = f"by {qualified_term(design.index, problem)}"
    if len(frontier.resources) == 1:
        marked = evenly_spread(len(frontier.points), most)
        svg = _line(problem, points, spent[:, 0], marked, frontier.resources[0], name)
        others = "none lies above the line" if frontier.is_complete else "others lie between"
        caption = f"Each point is the {best} for its {measure}, {by}; {others}."
    else:
        svg, marked = _map(problem, points, spent, most, frontier.resources, name)
        caption = f"The colour is the {best} within that {measure}, {by}. White is no design."
    if problem.budgets.keys() - {*frontier.resources}:
        caption += " All keep to the other budgets."
    if len(marked) < len(frontier.points):
        caption += f" {len(marked):,} of {len(frontier.points):,} designs are marked."
    return Drawing([svg], caption, points=[_point_table(design, points[at]) for at in marked])


def _heights(problem: AllocationSpec, points: Sequence[EvaluatedDesign]) -> tuple[Floats, bool]:
    """Return each point's index, and whether that is on the scale of nines."""
    complements = [getattr(point, COMPLEMENTS.get(problem.index, ""), 0) for point in points]
    if all(complements) and min(complements) < 0.9:
        return nines(complements), True
    return np.array([getattr(point, problem.index) for point in points]), False


def _resource_title(problem: AllocationSpec, resource: str) -> str:
    unit = (problem.resource_units or {}).get(resource)
    return axis_title(shorten(resource_label(resource), 24), unit)


def _line(
    problem: AllocationSpec,
    points: Sequence[EvaluatedDesign],
    spent: Floats,
    marked: Ints,
    resource: str,
    name: str,
) -> str:
    """Return the plot for one resource. The last of `points` is the design, and has `name`."""
    heights, on_nines = _heights(problem, points)
    index = index_label(problem.index, problem, with_unit=True)
    with new_figure(300) as figure:
        axes = figure.add_subplot(xlabel=_resource_title(problem, resource), ylabel=index)
        axes.step(spent[:-1], heights[:-1], where="post", color=BLUE, linewidth=1.2)
        size = 5 if len(marked) < 40 else 2.5
        axes.plot(spent[marked], heights[marked], "o", color=BLUE, markersize=size, gid=PICKABLE)
        draw_ring(axes, spent[-1], heights[-1], label=name)
        _draw_limits(axes, problem, spent, resource, on_nines)
        plain_ticks(axes.xaxis, whole=counts_units(problem, resource))
        label_chances(axes, index, on_nines)
        top_legend(figure)
        return as_svg(figure)


def _draw_limits(
    axes: Axes, problem: AllocationSpec, spent: Floats, resource: str, on_nines: bool
) -> None:
    budget = problem.budgets.get(resource)
    # A budget that nothing comes near would squeeze the frontier into a corner.
    if budget is not None and budget <= 2 * spent.max():
        axes.axvline(budget, color=MUTED, linestyle="--", linewidth=1, label="Budget")
    for field, value in (stated(problem.target) if problem.target else {}).items():
        if field == "downtime_hours_per_year":
            field, value = "unavailability", value / HOURS_PER_YEAR
        fails = value if field in COMPLEMENTS.values() else 1 - value
        level = 1 - value if field in COMPLEMENTS.values() else value
        if fails > 0 or not on_nines:
            draw_target(axes, nines([fails])[0] if on_nines else level)


def _map(
    problem: AllocationSpec,
    points: Sequence[EvaluatedDesign],
    spent: Floats,
    most: int,
    resources: Sequence[str],
    name: str,
) -> tuple[str, Ints]:
    """Return the plot for two resources, and the places of the points that it marks."""
    heights, on_nines = _heights(problem, points[:-1])
    index = index_label(problem.index, problem, with_unit=True)
    low = spent.min(axis=0)
    width = np.maximum(np.ptp(spent, axis=0), 0.01 * spent.max(axis=0) + 1e-9)
    edges = low + width * np.linspace(-_MARGIN, 1 + _MARGIN, _CELLS)[:, None]
    marked = _far_apart((spent[:-1] - low) / width, most)
    with new_figure(330) as figure:
        titles = [_resource_title(problem, one) for one in resources]
        axes = figure.add_subplot(xlabel=titles[0], ylabel=titles[1])
        top = heights.max() + 1e-9 * abs(heights.max()) + 1e-300
        shades = np.linspace(heights.min(), top, _SHADES + 1)
        best = _best_within(edges, spent[:-1], heights)
        filled = axes.contourf(*edges.T, best.T, shades, cmap="YlGnBu", alpha=0.8)
        scale = figure.colorbar(filled, label=index)
        scale.ax.grid(False)
        axes.plot(*spent[marked].T, "o", color=INK, mec="white", mew=0.5, ms=3.5, gid=PICKABLE)
        draw_ring(axes, *spent[-1], label=name)
        for axis, resource in zip((axes.xaxis, axes.yaxis), resources, strict=True):
            plain_ticks(axis, whole=counts_units(problem, resource))
        label_chances(scale.ax, index, on_nines)
        top_legend(figure)
        return as_svg(figure), marked


def _best_within(edges: Floats, spent: Floats, heights: Floats) -> Floats:
    best = np.full((_CELLS, _CELLS), np.nan)
    cells = tuple(edges[:, axis].searchsorted(spent[:, axis]) for axis in (0, 1))
    np.fmax.at(best, cells, heights)
    return np.fmax.accumulate(np.fmax.accumulate(best, axis=0), axis=1)


def _far_apart(points: Floats, most: int) -> Ints:
    """Return the places of some points, each the farthest from those before it."""
    distance = np.full(len(points), np.inf)
    taken: list[int] = []
    while len(taken) < most and distance.max() > 0:
        taken.append(int(distance.argmax()))
        distance = np.minimum(distance, np.hypot(*(points - points[taken[-1]]).T))
    return np.sort(taken)


def _point_table(chosen: DesignAnalysis, point: EvaluatedDesign) -> Table:
    system, design = chosen.system, DesignAnalysis(chosen.system, point)
    units = count(sum(group.units for group in point.design), "unit")
    spent = amounts(design.resources, system.resource_units or {}) or units
    figure = cell_text(figure_cell(point, design.index))
    changes = [
        group.name
        for group, other in zip(point.design, chosen.groups, strict=True)
        if build_text(group) != build_text(other)
    ]
    note = f"Differs from the marked design in {series(changes)}." if changes else ""
    title = f"{index_label(design.index, system)} {figure} for {spent}"
    return design_table(title, design, note or "This is the marked design.")
