"""Horizontal bars: ranked, or stacked out of parts."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Literal

import numpy as np

from kofn.numerics.arrays import Floats
from kofn.reports.plots.canvas import MUTED, PALETTE, as_svg, name_rows, new_figure, top_legend

MOST_BARS = 20
BAR_HEIGHT = 0.36


def bars_height(bar_count: int) -> float:
    return 40 + 35 * bar_count


def ranked_bars(
    names: Sequence[str],
    values: Sequence[float] | Floats,
    text: Callable[[float], str],
    measure: str,
    *,
    first: Literal["largest", "smallest", "given"] = "largest",
) -> str:
    """Return the leading few by size, each labelled with its value."""
    sizes = np.asarray(values, dtype=float)
    ranks = {"largest": -np.abs(sizes), "smallest": sizes, "given": np.zeros_like(sizes)}
    shown = np.argsort(ranks[first], kind="stable")[:MOST_BARS]
    if len(shown) < len(sizes):
        measure += f"\nThe first {MOST_BARS} of {len(sizes):,}"
    return stacked_bars([names[at] for at in shown], {"": sizes[shown]}, text, measure)


def stacked_bars(
    names: Sequence[str],
    parts: Mapping[str, Sequence[float] | Floats],
    text: Callable[[float], str],
    measure: str,
    *,
    bold: Collection[int] = (),
    longest: float = np.inf,
) -> str:
    """Return a bar for each name, labelled with its total. One over `longest` is cut off there."""
    rows, totals = range(len(names)), np.zeros(len(names))
    used = [name for name in parts if name and np.any(parts[name])]
    with new_figure(bars_height(len(names)) + 16 * len(used)) as figure:
        axes = figure.add_subplot()
        for (name, lengths), colour in zip(parts.items(), PALETTE, strict=False):
            start, totals = totals.clip(max=longest), totals + lengths
            shown = totals.clip(max=longest) - start
            axes.barh(
                rows, shown, BAR_HEIGHT, start, color=colour, label=name if name in used else ""
            )
        ends = totals.clip(0, longest)
        for row, total in enumerate(totals.tolist()):
            mark = "► " if total > longest else ""
            place = (ends[row], row)
            axes.annotate(
                mark + text(total), place, (4, 0), textcoords="offset points", va="center"
            )
        name_rows(axes, names, bold)
        low, letters = min(0, totals.min()), max(len(text(total)) for total in totals) + 3
        axes.set_xlim(low, low + ((ends.max() - low) or 1) / max(0.5, 1 - 0.02 * letters))
        axes.set_xticks([])
        axes.set_xlabel(measure, color=MUTED, loc="left")
        axes.spines[:].set_visible(False)
        if used:
            top_legend(figure, columns=3 if max(map(len, used)) < 10 else 2)
        return as_svg(figure)
