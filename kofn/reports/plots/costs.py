"""Total cost: by supplier, and over n and k. `ranked` is each supplier's best, cheapest first."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from kofn.core.control import Control
from kofn.reports.pieces.common import cost_unit
from kofn.reports.pieces.follow_up import follow_up
from kofn.reports.pieces.summary import Drawing, Json
from kofn.reports.pieces.wording import label, number
from kofn.reports.plots.bars import MOST_BARS, bars_height
from kofn.reports.plots.canvas import (
    PALETTE,
    as_svg,
    axis_title,
    draw_ring,
    name_rows,
    new_figure,
    plain_ticks,
    shorten,
    top_legend,
)
from kofn.reports.plots.cells import BLUES, draw_cells, draw_key
from kofn.total_cost.pricing import Surface, surface

COST_PARTS = ("build_cost", "launch_cost", "expected_loss", "risk_premium")

_MOST_UNIT_COUNTS = 60
# Costs far above the best would flatten everything near it.
_HEADROOM = 3
_NEAR_BANDS = (1, 1.02, 1.05, 1.1)


def _cost_axis(problem: Json) -> str:
    return axis_title("Total cost", cost_unit(problem))


def draw_supplier_costs(problem: Json, ranked: Sequence[Json]) -> Drawing:
    shown = ranked[:MOST_BARS]
    rows, reached = range(len(shown)), np.zeros(len(shown))
    with new_figure(bars_height(len(shown)) + 40) as figure:
        axes = figure.add_subplot(xlabel=_cost_axis(problem))
        for part, colour in zip(COST_PARTS, PALETTE, strict=False):
            lengths = np.array([design.get(part) or 0 for design in shown])
            if lengths.any():
                axes.barh(rows, lengths, 0.62, reached, color=colour, label=label(part))
                reached = reached + lengths
        for row, total in enumerate(reached):
            axes.annotate(
                number(total), (total, row), (4, 0), textcoords="offset points", va="center"
            )
        names = [
            f"{shorten(one['supplier'], 24)} ({one['required']} of {one['units']})" for one in shown
        ]
        name_rows(axes, names)
        axes.set_xlim(0, 1.16 * reached.max() or 1)
        axes.grid(False, axis="y")
        plain_ticks(axes.xaxis, most=6)
        if reached.any():
            top_legend(figure)
        svg = as_svg(figure)
    cut = f" Shown are {len(shown)} of {len(ranked)}." if len(shown) < len(ranked) else ""
    return Drawing([svg], f"Each supplier's best design, cheapest first.{cut}")


def draw_cost_surface(problem: Json, ranked: Sequence[Json]) -> Drawing:
    if "units" in problem and "required" in problem:
        # The design is given, so show what more or fewer modules would do.
        problem = {**problem, "max_units": max(problem["units"], problem.get("max_units", 200))}
        del problem["units"]
    as_lines = "units" in problem or "required" in problem
    shown = ranked[: len(PALETTE) if as_lines else 4]
    surfaces = follow_up(problem, partial(_surfaces, shown))
    if surfaces is None:
        return Drawing((), "Left out: the designs near the best took too long to price.")
    if as_lines:
        svg = _lines(surfaces, shown, _cost_axis(problem), over_units="required" in problem)
        caption = "A ring marks each supplier's design. Costs far above the best are cut off."
    else:
        svg = _maps(surfaces, shown, _cost_axis(problem))
        caption = "Darker is cheaper, on one scale for all. A ring marks each supplier's best."
    if len(shown) < len(ranked):
        caption += f" Shown are the best {len(shown)} of {len(ranked)} suppliers."
    return Drawing([svg], caption)


def _surfaces(bests: Sequence[Json], problem: Any, control: Control) -> list[Surface]:
    """The designs around each supplier's best."""
    suppliers = {supplier.name: supplier for supplier in problem.suppliers}
    allowed = problem.unit_counts
    widest = max(8, math.ceil(1.7 * max(best["units"] for best in bests)))
    surfaces = []
    for best in bests:
        control.check()
        last = min(widest, max(_MOST_UNIT_COUNTS, best["units"] + _MOST_UNIT_COUNTS // 2))
        last = max(min(last, allowed[-1]), allowed[0])
        units = range(max(allowed[0], last - _MOST_UNIT_COUNTS + 1), last + 1)
        supplier = suppliers[best["supplier"]]
        required = problem.required_counts(supplier, last)
        if len(units) > 1:
            first = max(0, best["required"] - required[0] - _MOST_UNIT_COUNTS // 2)
            required = required[first : first + _MOST_UNIT_COUNTS]
        surfaces.append(surface(problem, supplier, units, required, control))
    return surfaces


def _lines(
    surfaces: Sequence[Surface], bests: Sequence[Json], measure: str, *, over_units: bool
) -> str:
    field = "units" if over_units else "required"
    with new_figure(330) as figure:
        xlabel = "Modules (n)" if over_units else "Modules required (k)"
        axes = figure.add_subplot(xlabel=xlabel, ylabel=measure)
        for one, best, colour in zip(surfaces, bests, PALETTE, strict=False):
            counts = getattr(one, field)
            # A legend would skip a label that starts with an underscore.
            name = f" {shorten(one.supplier, 22)}"
            line = "o-" if len(counts) <= _MOST_UNIT_COUNTS else "-"
            axes.plot(counts, one.total_cost.ravel(), line, ms=4, color=colour, label=name)
            draw_ring(axes, best[field], best["total_cost"], color=colour, ms=12, clip_on=False)
        least, most = min(one.total_cost.min() for one in surfaces), bests[-1]["total_cost"]
        top = min(axes.get_ylim()[1], max(_HEADROOM * least, 1.3 * most))
        if top > least:
            axes.set_ylim(max(0, least - 0.12 * (top - least)), top)
        plain_ticks(axes.xaxis, whole=True, most=12)
        plain_ticks(axes.yaxis)
        top_legend(figure, columns=3)
        return as_svg(figure)


def _maps(surfaces: Sequence[Surface], bests: Sequence[Json], measure: str) -> str:
    columns = len(surfaces) if len(surfaces) < 4 else 2
    rows = math.ceil(len(surfaces) / columns)
    least, most = bests[0]["total_cost"] or 1, bests[-1]["total_cost"] or 1
    # Fine bands near the best, and coarse ones out past the dearest supplier.
    far = np.geomspace(1.25 * least, _HEADROOM * most, len(BLUES) - len(_NEAR_BANDS) + 1)
    edges = np.concatenate([least * np.array(_NEAR_BANDS), far])
    with new_figure(80 + 220 * rows) as figure:
        for at, (one, best) in enumerate(zip(surfaces, bests, strict=True)):
            axes = figure.add_subplot(rows, columns, at + 1, xlabel="Modules (n)")
            draw_cells(axes, one.units, one.required, one.total_cost, edges, BLUES)
            draw_ring(axes, best["units"], best["required"], ms=12, clip_on=False)
            axes.set_title(
                f"{shorten(one.supplier, 54 // columns)}: {number(best['total_cost'], 4)}"
            )
            axes.set_ylabel("" if at % columns else "Required (k)")
            plain_ticks(axes.xaxis, whole=True, most=6)
            plain_ticks(axes.yaxis, whole=True)
        draw_key(figure, measure, [*(number(edge, 4) for edge in edges[:-1]), "more"], BLUES)
        return as_svg(figure)
