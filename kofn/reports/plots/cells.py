"""A grid of cells, each shaded by the band that its value falls in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kofn.numerics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUES = ("#123f6d", "#1f5f9e", "#3f83bf", "#6fa8d6", "#9fc5e4", "#c6dcef", "#e0ebf6", "#f1f4f8")

_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


def draw_cells(
    axes: Axes, across: range, up: range, values: Floats, edges: Floats, colours: Sequence[str]
) -> None:
    """`values[x, y]` is left blank where it is not finite. The outer bands have no outer limit.

    One path for each band makes a far smaller file than a mesh, and leaves no seams.
    """
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    bands = np.where(np.isfinite(values), np.digitize(values, edges[1:-1]), -1)
    for band, colour in enumerate(colours):
        centres = np.argwhere(bands == band) + np.array([across.start, up.start])
        if len(centres):
            squares = Path.make_compound_path_from_polys(centres[:, None] + _SQUARE)
            axes.add_artist(PathPatch(squares, facecolor=colour, edgecolor=colour, linewidth=0.3))
    axes.set(xlim=(across.start - 0.5, across.stop - 0.5), ylim=(up.start - 0.5, up.stop - 0.5))
    axes.grid(False)


def draw_key(figure: Figure, name: str, edges: Sequence[str], colours: Sequence[str]) -> None:
    """Beneath the axes, with each edge between bands written out."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap, Normalize

    shades = ScalarMappable(Normalize(0, len(colours)), ListedColormap(list(colours)))
    key = figure.colorbar(
        shades, ax=figure.axes, location="bottom", aspect=35, shrink=0.92, pad=0.04
    )
    # Long numbers would run into each other.
    every = 1 if max(map(len, edges)) <= 5 else 2
    key.set_ticks(range(0, len(edges), every), labels=edges[::every], size=11)
    key.set_label(name)
