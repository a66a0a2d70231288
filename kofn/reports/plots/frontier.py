"""What each amount of a resource can buy, with the chosen design marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kofn.core.records import dump
from kofn.core.years import HOURS_PER_YEAR
from kofn.numerics.arrays import Floats, evenly_spread
from kofn.reports.pieces.common import figure_cell, units_of
from kofn.reports.pieces.follow_up import SECONDS, follow_up
from kofn.reports.pieces.summary import Drawing, Json, Table, cell_text
from kofn.reports.pieces.system_tables import counts_units, design_table, measure_of, used_by
from kofn.reports.pieces.wording import amounts, count, label, number, series
from kofn.reports.plots.canvas import (
    BLUE,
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

# A frontier that was not asked for goes this far past the design, to show what more would buy.
_REACH = 1.3
_MOST_MARKERS = 120
# The designs behind the markers travel with the plot.
_MOST_GROUPS_CARRIED = 30_000
_GOAL_FIELDS = ("minimize", "target", "failure_loss", "method", "explain")


def draw_frontier(problem: Json, result: Json, resource: str, index: str) -> Drawing:
    chosen = result if result["design"] else result["nearest"]
    source = result if result.get("frontier") else _solve_for(problem, chosen, resource, index)
    frontier = (source or {}).get("frontier") or []
    # One point of a frontier that was cut short would show nothing.
    if not source or len(frontier) < 1 + bool(source.get("frontier_thinned")):
        return Drawing(
            (),
            f"Left out: no frontier could be found in {number(SECONDS)} seconds. Ask for "
            "the frontier in the problem to give it the job's whole time limit.",
        )
    marked = evenly_spread(len(frontier), most_markers(chosen))
    measure = measure_of(problem, resource)
    caption = f"Each point is the best design for its {measure}; none lies above the line."
    if source.get("frontier_thinned") or source["status"] not in ("optimal", "infeasible"):
        caption = f"Each point is the best design found for its {measure}; others lie between."
    if problem.get("budgets", {}).keys() - {resource}:
        caption += " All keep to the other budgets."
    if len(marked) < len(frontier):
        caption += f" {len(marked)} of {len(frontier):,} designs are marked."
    name = "Chosen design" if result["design"] else "Nearest attainable"
    svg = _draw(problem, [*frontier, chosen], marked.tolist(), resource, index, name)
    points = [point_table(problem, frontier[at], chosen, index) for at in marked]
    return Drawing([svg], caption, points=points)


def most_markers(chosen: Json) -> int:
    return max(2, min(_MOST_MARKERS, _MOST_GROUPS_CARRIED // len(chosen["design"])))


def heights_of(points: Sequence[Json], index: str) -> tuple[Floats, bool]:
    """Each point's index, and whether that is on the scale of nines."""
    complements = [point.get(COMPLEMENTS.get(index, ""), 0) for point in points]
    if all(complements) and min(complements) < 0.9:
        return nines(complements), True
    return np.array([point[index] for point in points]), False


def resource_title(problem: Json, resource: str) -> str:
    return axis_title(shorten(resource, 60), units_of(problem).get(resource))


def _solve_for(problem: Json, chosen: Json, resource: str, index: str) -> Json | None:
    wider = frontier_problem(problem, resource, _REACH * used_by(chosen, resource), index)
    return follow_up(wider, lambda loaded, control: dump(loaded.solve(control)))


def frontier_problem(problem: Json, resource: str, most: float, index: str) -> Json:
    wider = {name: value for name, value in problem.items() if name not in _GOAL_FIELDS}
    budgets = {**problem.get("budgets", {}), resource: most}
    return wider | {"maximize": index, "budgets": budgets, "frontier": resource}


def _draw(
    problem: Json, points: Sequence[Json], marked: list[int], resource: str, index: str, name: str
) -> str:
    """The last of `points` is the chosen design, and the rest are the frontier."""
    spent = np.array([used_by(point, resource) for point in points])
    heights, on_nines = heights_of(points, index)
    with new_figure(340) as figure:
        axes = figure.add_subplot(xlabel=resource_title(problem, resource), ylabel=label(index))
        axes.step(spent[:-1], heights[:-1], where="post", color=BLUE, linewidth=1.2)
        size = 5.5 if len(marked) < 50 else 3
        axes.plot(spent[marked], heights[marked], "o", color=BLUE, markersize=size, gid=PICKABLE)
        draw_ring(axes, spent[-1], heights[-1], label=name)
        _draw_limits(axes, problem, spent, resource, on_nines)
        plain_ticks(axes.xaxis, whole=counts_units(problem, resource))
        label_chances(axes, label(index), on_nines)
        top_legend(figure)
        return as_svg(figure)


def _draw_limits(axes: Axes, problem: Json, spent: Floats, resource: str, on_nines: bool) -> None:
    budget = problem.get("budgets", {}).get(resource)
    # A budget that nothing comes near would squeeze the frontier into a corner.
    if budget is not None and budget <= 2 * spent.max():
        axes.axvline(budget, color=MUTED, linestyle="--", linewidth=1, label="Budget")
    for field, value in problem.get("target", {}).items():
        if field == "downtime_hours_per_year":
            field, value = "unavailability", value / HOURS_PER_YEAR
        fails = value if field in COMPLEMENTS.values() else 1 - value
        level = 1 - value if field in COMPLEMENTS.values() else value
        if fails > 0 or not on_nines:
            draw_target(axes, nines([fails])[0] if on_nines else level)


def point_table(problem: Json, point: Json, chosen: Json, index: str) -> Table:
    units = count(sum(group["units"] for group in point["design"]), "unit")
    spent = amounts(point["resources"], units_of(problem)) or units
    title = f"{label(index)} {cell_text(figure_cell(point, index))} for {spent}"
    changes = [
        group["name"]
        for group, other in zip(point["design"], chosen["design"], strict=True)
        if any(group.get(key) != other.get(key) for key in ("units", "choice_units", "redundancy"))
    ]
    note = f"Differs from the marked design in {series(changes)}." if changes else ""
    return design_table(title, problem, point, note or "This is the marked design.")
