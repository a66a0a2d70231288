"""How each varied input moves the chance that the nominal design stays optimal."""

from collections.abc import Sequence

from kofn.reports.pieces.summary import Drawing
from kofn.reports.pieces.wording import percent, term
from kofn.reports.plots.bars import bars_height
from kofn.reports.plots.canvas import (
    BLUE,
    MUTED,
    ORANGE,
    as_svg,
    draw_lines,
    name_rows,
    new_figure,
    top_legend,
)
from kofn.sensitivity.result import Driver

_MOST_DRIVERS = 12


def driver_name(driver: Driver) -> str:
    return driver.label.replace(driver.name, term(driver.name), 1)


def draw_drivers(drivers: Sequence[Driver], overall: float) -> Drawing:
    """`overall` is the share of all runs in which the nominal design is optimal."""
    drivers, ends = drivers[:_MOST_DRIVERS], ("optimal_share_low", "optimal_share_high")
    rows = range(len(drivers))
    lows, highs = ([getattr(driver, end) for driver in drivers] for end in ends)
    with new_figure(bars_height(len(drivers)) + 30) as figure:
        axes = figure.add_subplot(xlabel="Runs in which the nominal design is optimal")
        spans = [[(lows[row], row), (highs[row], row)] for row in rows]
        draw_lines(axes, spans, color=MUTED, linewidth=2)
        axes.plot(lows, rows, "o", color=BLUE, markersize=8, label="Input low")
        axes.plot(highs, rows, "D", color=ORANGE, markersize=7, label="Input high")
        axes.plot([overall] * len(rows), rows, "|", color=MUTED, ms=13, mew=1.5, label="All runs")
        significant = [row for row in rows if drivers[row].significant]
        name_rows(axes, list(map(driver_name, drivers)), bold=significant)
        axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter(lambda share, _: percent(round(share, 9)))
        top_legend(figure)
        svg = as_svg(figure)
    return Drawing(
        [svg],
        "Low and high are the outer thirds of an input's range. An input in bold changes the "
        "optimal design by more than chance would.",
    )
