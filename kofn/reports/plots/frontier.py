"""What each amount of a resource can buy, with the chosen design marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kofn.core.records import dump
from kofn.numerics.arrays import Floats
from kofn.reports.pieces.common import figure_cell, units_of
from kofn.reports.pieces.follow_up import SECONDS, follow_up
from kofn.reports.pieces.summary import Drawing, Json, Table, cell_text
from kofn.reports.pieces.system_tables import counts_units, design_table, used_by
from kofn.reports.pieces.wording import amounts, count, headed, label, number, series
from kofn.reports.plots.canvas import (
    BLUE,
    MUTED,
    ORANGE,
    PICKABLE,
    as_svg,
    new_figure,
    plain_ticks,
    shorten,
    top_legend,
)
from kofn.reports.plots.nines import label_nines, nines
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
    most = max(2, min(_MOST_MARKERS, _MOST_GROUPS_CARRIED // len(chosen["design"])))
    marked = np.unique(np.linspace(0, len(frontier) - 1, most).round().astype(int))
    measure = "number of units" if counts_units(problem, resource) else resource
    caption = f"Each point is the best design for its {measure}; none lies above the line."
    if source.get("frontier_thinned") or source["status"] not in ("optimal", "infeasible"):
        caption = f"Each point is the best design found for its {measure}; others lie between."
    if problem.get("budgets", {}).keys() - {resource}:
        caption += " All keep to the other budgets."
    if len(marked) < len(frontier):
        caption += f" {len(marked)} of {len(frontier):,} designs are marked."
    name = "Chosen design" if result["design"] else "Nearest attainable"
    svg = _draw(problem, [*frontier, chosen], marked.tolist(), resource, index, name)
    points = [_point_table(problem, frontier[at], chosen, index) for at in marked]
    return Drawing([svg], caption, points=points)


def _solve_for(problem: Json, chosen: Json, resource: str, index: str) -> Json | None:
    wider = {name: value for name, value in problem.items() if name not in _GOAL_FIELDS}
    budgets = {**problem.get("budgets", {}), resource: _REACH * used_by(chosen, resource)}
    wider |= {"maximize": index, "budgets": budgets, "frontier": resource}
    return follow_up(wider, lambda loaded, control: dump(loaded.solve(control)))


def _draw(
    problem: Json, points: Sequence[Json], marked: list[int], resource: str, index: str, name: str
) -> str:
    """The last of `points` is the chosen design, and the rest are the frontier."""
    spent = np.array([used_by(point, resource) for point in points])
    complements = [point.get(COMPLEMENTS.get(index, ""), 0) for point in points]
    on_nines = all(complements) and min(complements) < 0.9
    heights = nines(complements) if on_nines else np.array([point[index] for point in points])
    with new_figure(340) as figure:
        unit = units_of(problem).get(resource)
        xlabel = headed(shorten(resource, 60), unit and shorten(unit, 24))
        axes = figure.add_subplot(xlabel=xlabel, ylabel=label(index))
        axes.step(spent[:-1], heights[:-1], where="post", color=BLUE, linewidth=1.2)
        size = 5.5 if len(marked) < 50 else 3
        axes.plot(spent[marked], heights[marked], "o", color=BLUE, markersize=size, gid=PICKABLE)
        axes.plot(
            spent[-1:], heights[-1:], "o", color=ORANGE, label=name, ms=13, mfc="none", mew=2.2
        )
        _draw_limits(axes, problem, spent, resource, on_nines)
        plain_ticks(axes.xaxis, whole=counts_units(problem, resource))
        if on_nines:
            label_nines(axes, label(index))
        else:
            plain_ticks(axes.yaxis)
        top_legend(figure)
        return as_svg(figure)


def _draw_limits(axes: Axes, problem: Json, spent: Floats, resource: str, on_nines: bool) -> None:
    budget = problem.get("budgets", {}).get(resource)
    # A budget that nothing comes near would squeeze the frontier into a corner.
    if budget is not None and budget <= 2 * spent.max():
        axes.axvline(budget, color=MUTED, linestyle="--", linewidth=1, label="Budget")
    for field, value in problem.get("target", {}).items():
        fails = value if field in COMPLEMENTS.values() else 1 - value
        level = 1 - value if field in COMPLEMENTS.values() else value
        if fails > 0 or not on_nines:
            height = nines([fails])[0] if on_nines else level
            axes.axhline(height, color=MUTED, linestyle=":", linewidth=1.4, label="Target")


def _point_table(problem: Json, point: Json, chosen: Json, index: str) -> Table:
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
