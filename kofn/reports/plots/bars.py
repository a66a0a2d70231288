"""Horizontal bars, ranked."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from kofn.numerics.arrays import Floats
from kofn.reports.plots.canvas import BLUE, MUTED, as_svg, name_rows, new_figure, shorten

MOST_BARS = 20


def bars_height(bar_count: int) -> float:
    return 56 + 21 * bar_count


def ranked_bars(
    names: Sequence[str],
    values: Sequence[float] | Floats,
    text: Callable[[float], str],
    measure: str,
    *,
    add_up_rest: bool = False,
    first: Literal["largest", "smallest", "given"] = "largest",
) -> str:
    """The leading few by size, each labelled with its value."""
    sizes = np.asarray(values, dtype=float)
    ranks = {"largest": -np.abs(sizes), "smallest": sizes, "given": np.zeros_like(sizes)}
    order = np.argsort(ranks[first], kind="stable")
    shown, rest = order[:MOST_BARS], order[MOST_BARS:]
    lengths = sizes[shown]
    if len(rest):
        others = f"; the other {len(rest):,} add up to {text(sizes[rest].sum())}"
        measure += f": the first {MOST_BARS} of {len(sizes):,}{others if add_up_rest else ''}"
    with new_figure(bars_height(len(shown)) - 14) as figure:
        axes = figure.add_subplot()
        bars = axes.barh(range(len(shown)), lengths, height=0.66, color=BLUE)
        axes.bar_label(bars, [text(length) for length in lengths], padding=4)
        name_rows(axes, [shorten(names[at], 42) for at in shown])
        axes.set_xticks([])
        axes.set_xlabel(measure, color=MUTED)
        axes.margins(x=0.14)
        axes.axvline(0, color=MUTED, linewidth=0.8)
        axes.grid(False)
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0, pad=6)
        return as_svg(figure)
