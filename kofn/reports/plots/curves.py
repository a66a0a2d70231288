"""Reliability against time, and against the length of a window."""

from collections.abc import Sequence

from kofn.reports.pieces.common import stated
from kofn.reports.pieces.summary import Drawing
from kofn.reports.plots.canvas import (
    BLUE,
    MUTED,
    ORANGE,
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
