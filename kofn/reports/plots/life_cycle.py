"""Life-cycle cost against redundancy, with purchase, upkeep and downtime stacked."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kofn.core.control import Control
from kofn.core.records import dump
from kofn.numerics.arrays import evenly_spread
from kofn.reports.pieces.common import purchase_unit
from kofn.reports.pieces.follow_up import follow_up
from kofn.reports.pieces.plant import COST_PARTS
from kofn.reports.pieces.summary import Drawing, Fact, Json, Table
from kofn.reports.pieces.wording import label, number
from kofn.reports.plots.canvas import (
    INK,
    PALETTE,
    as_svg,
    axis_title,
    new_figure,
    plain_ticks,
    top_legend,
)
from kofn.reports.plots.frontier import frontier_problem

_REACH = 1.6
_BARS_EACH_SIDE = 6
# A design with no redundancy may cost so much that it would flatten the rest.
_HEADROOM = 2.5


class _Bar(NamedTuple):
    units: int
    cost: Json


def draw_life_cycle(problem: Json, result: Json) -> Drawing:
    chosen = _Bar(sum(group["units"] for group in result["design"]), result["life_cycle_cost"])
    resource, paid = problem["life_cycle"].get("resource", "cost"), chosen.cost["purchase"]
    most = min(_REACH * paid, problem.get("budgets", {}).get(resource, np.inf))
    wider = frontier_problem(problem, resource, most, "availability")
    sides = follow_up(wider, partial(_cheaper_and_dearer, resource, paid))
    if not sides or not any(sides):
        return Drawing((), "Left out: no other design was found to compare with.")
    bars, marked = [*sides[0], chosen, *sides[1]], len(sides[0])
    caption = (
        "Purchase rises from left to right. Each other bar is the most available design for its "
        "purchase price, whether or not it meets a target. A number marks a bar that is cut off."
    )
    rows = (
        [
            Fact("Units in all", bar.units),
            *(Fact(label(part), bar.cost[part]) for part in (*COST_PARTS, "total")),
            Fact("Remark", "chosen" if bar is chosen else None),
        ]
        for bar in bars
    )
    svg = _draw(bars, marked, purchase_unit(problem))
    return Drawing([svg], caption, Table.of("Life-cycle costs", rows))


def _cheaper_and_dearer(
    resource: str, paid: float, problem: Any, control: Control
) -> tuple[list[_Bar], list[_Bar]]:
    from kofn.evaluation.plant import life_cycle_cost
    from kofn.systems.design import builds_of

    def bars(points: Sequence[Any]) -> list[_Bar]:
        found = []
        for point in (points[at] for at in evenly_spread(len(points), _BARS_EACH_SIDE)):
            builds = builds_of(problem, point.design)
            cost = dump(life_cycle_cost(problem, builds, point.unavailability))
            found.append(_Bar(sum(group.units for group in point.design), cost))
        return found

    frontier = problem.solve(control).frontier or []
    cheaper = [point for point in frontier if point.resources[resource] < paid]
    return bars(cheaper), bars([point for point in frontier if point.resources[resource] > paid])


def _draw(bars: Sequence[_Bar], marked: int, unit: str | None) -> str:
    places, reached = range(len(bars)), np.zeros(len(bars))
    with new_figure(340) as figure:
        axes = figure.add_subplot(xlabel="Units in all", ylabel=axis_title("Life-cycle cost", unit))
        for part, colour in zip(COST_PARTS, PALETTE, strict=False):
            heights = np.array([bar.cost[part] for bar in bars])
            axes.bar(places, heights, 0.7, reached, color=colour, label=label(part))
            reached = reached + heights
        top = min(1.12 * reached.max(), _HEADROOM * reached[marked]) or 1
        for place in np.flatnonzero(reached > top).tolist():
            text = number(reached[place], 3)
            axes.text(place, 0.98 * top, text, rotation=90, ha="center", va="top", color="white")
        axes.annotate("Chosen\n▼", (marked, reached[marked]), ha="center", va="bottom", color=INK)
        axes.set_xticks(places, [number(bar.units) for bar in bars])
        axes.set_ylim(0, max(top, 1.15 * reached[marked]))
        axes.grid(False, axis="x")
        plain_ticks(axes.yaxis)
        top_legend(figure)
        return as_svg(figure)
