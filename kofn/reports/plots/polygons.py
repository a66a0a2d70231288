"""Ushakov's polygon plot: a ray for each subsystem, and a polygon for each optimum."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kofn.numerics.arrays import Floats
from kofn.reports.pieces.summary import Drawing
from kofn.reports.plots.canvas import (
    CHART_WIDTH,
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
from kofn.sensitivity.result import RatedDesign, SensitivityResult
from kofn.systems.spec.system import GroupDesign

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_RAYS = 24
_MOST_POLYGONS = 40
_MOST_RINGS = 8
_MOST_RAYS_ON_A_PHONE = 8


def draw_polygons(result: SensitivityResult, nominal: Sequence[GroupDesign]) -> Drawing:
    spreads = result.subsystems
    unsettled = sorted(range(len(spreads)), key=lambda at: -(spreads[at].changed_share or 0))
    rays = sorted(unsettled[:_MOST_RAYS])
    rivals = [rival for rival in result.designs if not rival.is_nominal][:_MOST_POLYGONS]
    robust = _groups(result.robust)
    designs = [design for design in (nominal, robust, *map(_groups, rivals)) if design]
    width = CHART_WIDTH if len(rays) <= _MOST_RAYS_ON_A_PHONE else WIDTH
    reach = 0.26 * width
    height = 2 * reach + 110
    most = max(design[at].units for design in designs for at in rays)
    angles = 2 * np.pi * np.arange(len(rays)) / len(rays)
    directions = np.column_stack([np.sin(angles), -np.cos(angles)])

    def corners(design: Sequence[GroupDesign]) -> Floats:
        lengths = np.array([design[at].units for at in rays]) * reach / most
        return _closed(directions * lengths[:, None])

    with new_board(-width / 2, -height / 2 - 14, height, width) as (figure, axes):
        _draw_web(axes, directions, [spreads[at].name for at in rays], most, reach)
        for rank, rival in enumerate(rivals):
            weight = rival.share / rivals[0].share
            line, alpha = 0.7 + 1.3 * weight, 0.4 + 0.6 * weight
            name = None if rank else "Other optima"
            axes.plot(
                *corners(_groups(rival)).T, color=PALETTE[4], label=name, lw=line, alpha=alpha
            )
        if nominal:
            axes.plot(*corners(nominal).T, "o-", color=INK, linewidth=3.6, ms=6, label="Nominal")
        if robust:
            axes.plot(*corners(robust).T, "--", color=ORANGE, linewidth=1.6, label="Robust")
        axes.legend(loc="upper center", ncols=3, borderaxespad=0, columnspacing=1)
        svg = as_svg(figure)
    caption = (
        "Each ray counts a subsystem's units, and each polygon is the optimum of some runs: the "
        "commoner, the stronger its line."
    )
    if len(rays) < len(spreads):
        caption += f" Shown are the {len(rays)} of {len(spreads):,} subsystems that change most."
    if result.distinct_designs > len(rivals) + 1:
        caption += f" The commonest {len(rivals)} rivals are drawn."
    return Drawing([svg], caption)


def _groups(rated: RatedDesign | None) -> Sequence[GroupDesign]:
    return rated.design if rated and isinstance(rated.design, Sequence) else ()


def _closed(corners: Floats) -> Floats:
    return np.vstack([corners, corners[:1]])


def _draw_web(
    axes: Axes, directions: Floats, names: Sequence[str], most_units: int, reach: float
) -> None:
    step = math.ceil(most_units / _MOST_RINGS)
    for units in range(step, most_units + 1, step):
        radius = reach * units / most_units
        axes.plot(*_closed(directions * radius).T, color=FAINT, linewidth=0.9)
        backdrop = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}
        axes.text(-8, -radius, str(units), size=11, c=MUTED, ha="right", va="center", bbox=backdrop)
    draw_lines(axes, [[(0, 0), tuple(end)] for end in reach * directions], color=MUTED, lw=0.6)
    for name, (across, down) in zip(names, directions, strict=True):
        upright = abs(across) < 0.05
        side = "center" if upright else "left" if across > 0 else "right"
        away, text = reach + (22 if upright else 10), shorten(name, int(reach / 8))
        axes.text(across * away, down * away, text, ha=side, va="center")
