"""Total cost: by supplier, and over n and k."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kofn.analysis.account import TotalCostAnalysis
from kofn.reports.pieces.summary import Drawing
from kofn.reports.pieces.wording import digits_to_tell_apart, label, rounded
from kofn.reports.plots.bars import MOST_BARS, stacked_bars
from kofn.reports.plots.canvas import (
    PALETTE,
    as_svg,
    axis_title,
    draw_ring,
    new_figure,
    plain_ticks,
    shorten,
    top_legend,
)
from kofn.reports.plots.cells import BLUES, draw_cells, draw_key
from kofn.total_cost.result import CostedDesign

if TYPE_CHECKING:
    from kofn.total_cost.pricing import Surface

COST_PARTS = ("build_cost", "launch_cost", "expected_loss", "risk_premium")

_MOST_MARKERS = 60
_MOST_MAPS = 4
# Costs far above the best would flatten everything near it.
_HEADROOM = 3
_NEAR_BANDS = (1, 1.02, 1.05, 1.1)


def draw_supplier_costs(analysis: TotalCostAnalysis) -> Drawing:
    ranked = analysis.ranked
    shown = ranked[:MOST_BARS]
    svg = stacked_bars(
        [f"{shorten(one.supplier, 34)} ({one.required} of {one.units})" for one in shown],
        {label(part): [getattr(one, part) or 0 for one in shown] for part in COST_PARTS},
        partial(rounded, digits=digits_to_tell_apart([one.total_cost for one in shown])),
        axis_title("Total cost", analysis.cost_unit),
    )
    cut = f" Shown are {len(shown)} of {len(ranked)}." if len(shown) < len(ranked) else ""
    return Drawing([svg], f"Each supplier's best design by total cost, cheapest first.{cut}")


def draw_cost_surface(analysis: TotalCostAnalysis) -> Drawing:
    problem, ranked = analysis.problem, analysis.ranked
    as_lines = bool(problem.units or problem.required)
    shown = ranked[: len(PALETTE) if as_lines else _MOST_MAPS]
    surfaces, measure = analysis.surfaces(shown), axis_title("Total cost", analysis.cost_unit)
    if as_lines:
        svg = _lines(surfaces, shown, measure, over_units=bool(problem.required))
        caption = "A ring marks each supplier's design. Costs far above the best are cut off."
    else:
        svg = _maps(surfaces, shown, measure)
        caption = "Darker is cheaper, on one scale for all. A ring marks each supplier's best."
    if len(shown) < len(ranked):
        caption += f" Shown are the best {len(shown)} of {len(ranked)} suppliers."
    return Drawing([svg], caption)


def _lines(
    surfaces: Sequence[Surface], bests: Sequence[CostedDesign], measure: str, *, over_units: bool
) -> str:
    field = "units" if over_units else "required"
    with new_figure(330) as figure:
        xlabel = "Modules (n)" if over_units else "Modules required (k)"
        axes = figure.add_subplot(xlabel=xlabel, ylabel=measure)
        for one, best, colour in zip(surfaces, bests, PALETTE, strict=False):
            counts = getattr(one, field)
            # A legend would skip a label that starts with an underscore.
            name = f" {shorten(one.supplier, 18)}"
            line = "o-" if len(counts) <= _MOST_MARKERS else "-"
            axes.plot(counts, one.total_cost.ravel(), line, ms=4, color=colour, label=name)
            draw_ring(
                axes, getattr(best, field), best.total_cost, color=colour, ms=12, clip_on=False
            )
        least, most = min(one.total_cost.min() for one in surfaces), bests[-1].total_cost
        top = min(axes.get_ylim()[1], max(_HEADROOM * least, 1.3 * most))
        if top > least:
            axes.set_ylim(max(0, least - 0.12 * (top - least)), top)
        plain_ticks(axes.xaxis, whole=True, most=8)
        plain_ticks(axes.yaxis)
        top_legend(figure, columns=2)
        return as_svg(figure)


def _maps(surfaces: Sequence[Surface], bests: Sequence[CostedDesign], measure: str) -> str:
    columns = min(len(surfaces), 2)
    rows = (len(surfaces) + 1) // 2
    least, most = bests[0].total_cost or 1, bests[-1].total_cost or 1
    # Fine bands near the best, and coarse ones out past the dearest supplier.
    far = np.geomspace(1.25 * least, _HEADROOM * most, len(BLUES) - len(_NEAR_BANDS) + 1)
    edges = np.concatenate([least * np.array(_NEAR_BANDS), far])
    with new_figure(90 + 190 * rows) as figure:
        for at, (one, best) in enumerate(zip(surfaces, bests, strict=True)):
            axes = figure.add_subplot(rows, columns, at + 1, xlabel="Modules (n)")
            draw_cells(axes, one.units, one.required, one.total_cost, edges, BLUES)
            draw_ring(axes, best.units, best.required, ms=12, clip_on=False)
            axes.set_title(f"{shorten(one.supplier, 24 // columns)}: {rounded(best.total_cost)}")
            axes.set_ylabel("" if at % columns else "Required (k)")
            plain_ticks(axes.xaxis, whole=True, most=4)
            plain_ticks(axes.yaxis, whole=True)
        draw_key(figure, measure, [*(rounded(edge) for edge in edges[:-1]), "more"], BLUES)
        return as_svg(figure)
