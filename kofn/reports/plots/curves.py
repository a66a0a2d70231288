"""Reliability against time: of a design, of a window, and of a plan for switching units on."""

from collections.abc import Sequence

from kofn.dynamic_redundancy.result import DynamicRedundancyResult
from kofn.reports.pieces.common import stated
from kofn.reports.pieces.summary import Drawing
from kofn.reports.plots.canvas import (
    BLUE,
    MUTED,
    ORANGE,
    PALETTE,
    as_svg,
    draw_target,
    new_figure,
    plain_ticks,
    top_legend,
)
from kofn.reports.plots.nines import label_chances, label_nines, nines
from kofn.time_redundancy.result import TimeRedundancyResult
from kofn.time_redundancy.spec import TimeRedundancySpec


def draw_survival(curve: Sequence[tuple[float, float, float]]) -> Drawing:
    """`curve` holds each time, with the reliability and the unreliability then."""
    times, works, fails = zip(*curve, strict=True)
    # A curve that hugs 1 shows nothing on a linear scale.
    on_nines = min(works) > 0.9 and any(fails)
    with new_figure(280) as figure:
        axes = figure.add_subplot(xlabel="Time (h)", ylabel="Reliability")
        marker = "o" if len(times) <= 40 else ""
        axes.plot(
            times, nines(fails) if on_nines else works, color=BLUE, marker=marker, markersize=4
        )
        plain_ticks(axes.xaxis)
        if on_nines:
            label_nines(axes, "Reliability")
        else:
            axes.set_ylim(0, 1.03)
        return Drawing([as_svg(figure)], "The chance of surviving to each time, with no repair.")


def draw_windows(problem: TimeRedundancySpec, result: TimeRedundancyResult) -> Drawing:
    curve = result.curve
    fails = [point.unreliability for point in curve]
    on_nines = any(0 < chance < 0.1 for chance in fails) and result.unreliability != 0

    def height(chance: float) -> float:
        return float(nines([chance])[0]) if on_nines else 1 - chance

    with new_figure(320) as figure:
        axes = figure.add_subplot(xlabel="Window", ylabel="Reliability")
        windows = [point.window for point in curve]
        axes.plot(windows, list(map(height, fails)), color=BLUE, label="With slack")
        no_slack = height(1 - result.reliability_without_slack)
        axes.axhline(no_slack, color=MUTED, linestyle="--", linewidth=1, label="With no slack")
        for field, value in (stated(problem.target) if problem.target else {}).items():
            draw_target(axes, height(value if field == "unreliability" else 1 - value))
        if result.window is not None and result.unreliability is not None:
            name = "Shortest window" if problem.target else "This window"
            here = height(result.unreliability)
            axes.plot(result.window, here, "o", color=ORANGE, markersize=9, label=name)
        plain_ticks(axes.xaxis)
        label_chances(axes, "Reliability", on_nines)
        top_legend(figure, columns=2)
        return Drawing([as_svg(figure)], "The chance of success in shorter and longer windows.")


def draw_switching(result: DynamicRedundancyResult) -> Drawing:
    periods = result.by_period

    def column(field: str) -> list[float]:
        return [getattr(period, field) for period in periods]

    starts, ends = column("start"), column("end")
    widths = [end - start for start, end in zip(starts, ends, strict=True)]
    style = {"width": widths, "align": "edge", "edgecolor": "white", "linewidth": 0.8}
    added = column("mean_switched_on")
    carried = [running - new for running, new in zip(column("mean_running"), added, strict=True)]
    on_nines = all(column("unreliability")) and min(column("unreliability")) < 0.1
    with new_figure(440) as figure:
        units, chance = figure.subplots(2, sharex=True)
        units.bar(starts, added, color=BLUE, label="Switched on", **style)
        if max(carried) > 1e-9:
            name = "Left over (mean)"
            units.bar(starts, carried, bottom=added, color=PALETTE[4], label=name, **style)
        units.set_ylabel("Units")
        units.margins(y=0.05)
        plain_ticks(units.yaxis, whole=True)
        for prefix, name, colour in (
            ("", "This plan", BLUE),
            ("all_at_once_", "All on at once", MUTED),
        ):
            fails, works = column(f"{prefix}unreliability"), column(f"{prefix}reliability")
            line = "o--" if prefix else "o-"
            chance.plot(
                ends, nines(fails) if on_nines else works, line, color=colour, label=name, ms=4
            )
        chance.set(xlabel="Time", ylabel="Reliability")
        plain_ticks(chance.xaxis)
        label_chances(chance, "Reliability", on_nines)
        for axes in units, chance:
            axes.legend(
                loc="lower right",
                bbox_to_anchor=(1, 1),
                ncols=2,
                borderaxespad=0,
                columnspacing=1,
                handlelength=1.3,
            )
        figure.align_ylabels()
        svg = as_svg(figure)
    means = "" if result.schedule else " Under the adaptive rule, the numbers are means."
    return Drawing(
        [svg],
        "Above, the units running at the start of each period; below, the chance of surviving to "
        f"its end.{means}",
    )
