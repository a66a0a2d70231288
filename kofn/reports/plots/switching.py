"""How many units are switched on in each period, and what that gains."""

from kofn.dynamic_redundancy.result import DynamicRedundancyResult
from kofn.reports.pieces.summary import Drawing
from kofn.reports.plots.canvas import BLUE, MUTED, PALETTE, as_svg, new_figure, plain_ticks
from kofn.reports.plots.nines import label_chances, nines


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
