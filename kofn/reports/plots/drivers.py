"""How each varied input moves the chance that the nominal design stays optimal."""

from collections.abc import Sequence

from kofn.reports.pieces.summary import Drawing, Json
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
    shorten,
    top_legend,
)

_MOST_DRIVERS = 12


def driver_name(driver: Json) -> str:
    return str(driver["label"]).replace(driver["name"], term(driver["name"]), 1)


def draw_drivers(drivers: Sequence[Json], overall: float) -> Drawing:
    """`overall` is the share of all runs in which the nominal design is optimal."""
    drivers, ends = drivers[:_MOST_DRIVERS], ("optimal_share_low", "optimal_share_high")
    rows = range(len(drivers))
    lows, highs = ([driver[end] for driver in drivers] for end in ends)
    with new_figure(bars_height(len(drivers)) + 30) as figure:
        axes = figure.add_subplot(xlabel="Share of runs in which the nominal design is optimal")
        spans = [[(lows[row], row), (highs[row], row)] for row in rows]
        draw_lines(axes, spans, color=MUTED, linewidth=2)
        axes.plot(lows, rows, "o", color=BLUE, markersize=8, label="Input low")
        axes.plot(highs, rows, "D", color=ORANGE, markersize=7, label="Input high")
        axes.axvline(overall, color=MUTED, linestyle="--", linewidth=1, label="All runs")
        name_rows(axes, [shorten(driver_name(driver), 40) for driver in drivers])
        for name, driver in zip(axes.get_yticklabels(), drivers, strict=True):
            name.set_fontweight("bold" if driver["significant"] else "normal")
        axes.xaxis.set_major_formatter(lambda share, _: percent(round(share, 9)))
        top_legend(figure)
        svg = as_svg(figure)
    return Drawing(
        [svg],
        "Low and high are the outer thirds of an input's range. An input in bold changes the "
        "optimal design by more than chance would.",
    )
