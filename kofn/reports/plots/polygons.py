"""Ushakov's polygon plot: a ray for each subsystem, and a polygon for each optimum."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kofn.numerics.arrays import Floats
from kofn.reports.pieces.summary import Drawing, Json
from kofn.reports.plots.canvas import (
    FAINT,
    INK,
    MUTED,
    ORANGE,
    PALETTE,
    WIDTH,
    as_svg,
    draw_lines,
    new_board,
    shorten,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_RAYS = 24
_MOST_POLYGONS = 40
_MOST_RINGS = 8
_RADIUS = 175
_HEIGHT = 2 * _RADIUS + 84


def draw_polygons(result: Json) -> Drawing:
    spreads = result["subsystems"]
    unsettled = sorted(range(len(spreads)), key=lambda at: -(spreads[at]["changed_share"] or 0))
    rays = sorted(unsettled[:_MOST_RAYS])
    rivals = [rival for rival in result["designs"] if not rival["is_nominal"]][:_MOST_POLYGONS]
    nominal, robust = result["nominal"]["design"], result.get("robust", {}).get("design")
    designs = [design for design in (nominal, robust, *(one["design"] for one in rivals)) if design]
    most = max(design[at]["units"] for design in designs for at in rays)
    angles = 2 * np.pi * np.arange(len(rays)) / len(rays)
    directions = np.column_stack([np.sin(angles), -np.cos(angles)])

    def corners(design: Sequence[Json]) -> Floats:
        lengths = np.array([design[at]["units"] for at in rays]) * _RADIUS / most
        return _closed(directions * lengths[:, None])

    with new_board(-WIDTH / 2, -_HEIGHT / 2, _HEIGHT) as (figure, axes):
        _draw_web(axes, directions, [spreads[at]["name"] for at in rays], most)
        for rank, rival in enumerate(rivals):
            weight = rival["share"] / rivals[0]["share"]
            style = {"linewidth": 0.7 + 1.3 * weight, "alpha": 0.4 + 0.6 * weight}
            name = None if rank else "Other optima"
            axes.plot(*corners(rival["design"]).T, color=PALETTE[4], label=name, **style)
        if nominal:
            axes.plot(*corners(nominal).T, "o-", color=INK, linewidth=3.6, ms=6, label="Nominal")
        if robust:
            axes.plot(*corners(robust).T, "--", color=ORANGE, linewidth=1.6, label="Robust")
        axes.legend(loc="upper left", borderaxespad=0)
        svg = as_svg(figure)
    caption = (
        "Each ray counts a subsystem's units, and each polygon is the optimum of some runs: the "
        "commoner, the stronger its line."
    )
    if len(rays) < len(spreads):
        caption += f" Shown are the {len(rays)} of {len(spreads):,} subsystems that change most."
    if result["distinct_designs"] > len(rivals) + 1:
        caption += f" The commonest {len(rivals)} rivals are drawn."
    return Drawing([svg], caption)


def _closed(corners: Floats) -> Floats:
    return np.vstack([corners, corners[:1]])


def _draw_web(axes: Axes, directions: Floats, names: Sequence[str], most_units: int) -> None:
    step = math.ceil(most_units / _MOST_RINGS)
    for units in range(step, most_units + 1, step):
        radius = _RADIUS * units / most_units
        axes.plot(*_closed(directions * radius).T, color=FAINT, linewidth=0.9)
        backdrop = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}
        axes.text(-8, -radius, str(units), size=9, c=MUTED, ha="right", va="center", bbox=backdrop)
    draw_lines(axes, [[(0, 0), tuple(end)] for end in _RADIUS * directions], color=MUTED, lw=0.6)
    for name, (across, down) in zip(names, directions, strict=True):
        upright = abs(across) < 0.05
        side = "center" if upright else "left" if across > 0 else "right"
        reach = _RADIUS + (28 if upright else 12)
        axes.text(across * reach, down * reach, shorten(name, 22), ha=side, va="center")
