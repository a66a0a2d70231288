"""The life-cycle cost of the chosen design, beside designs that differ in one subsystem."""

from functools import partial

from kofn.analysis.account import AllocationAnalysis
from kofn.reports.pieces.summary import Drawing, Fact, Table
from kofn.reports.pieces.system_words import build_text, purchase_unit
from kofn.reports.pieces.wording import Exact, Rounded, digits_to_tell_apart, headed, label, rounded
from kofn.reports.plots.bars import stacked_bars
from kofn.reports.plots.canvas import axis_title

_PARTS = ("purchase", "upkeep", "downtime")
# A design with no redundancy may cost so much that it would flatten the rest.
_HEADROOM = 2


def draw_life_cycle(analysis: AllocationAnalysis) -> Drawing:
    problem, chosen = analysis.problem, analysis.result.life_cycle_cost
    assert chosen is not None
    if not (neighbours := analysis.neighbours):
        return Drawing((), "No subsystem may be built for another price.")
    bars = [
        (f"{one.other.name}: {build_text(one.other)}, not {build_text(one.chosen)}", one.cost)
        for one in neighbours
    ]
    bars = sorted([("The chosen design", chosen), *bars], key=lambda bar: bar[1].purchase)
    names, costs = zip(*bars, strict=True)
    unit, digits = purchase_unit(problem), digits_to_tell_apart([one.total for one in costs])
    svg = stacked_bars(
        names,
        {label(part): [getattr(cost, part) for cost in costs] for part in _PARTS},
        partial(rounded, digits=min(digits, 5)),
        axis_title("Life-cycle cost", unit),
        bold=[names.index("The chosen design")],
        longest=_HEADROOM * chosen.total or float("inf"),
    )
    caption = (
        "Each other bar changes one subsystem, to the best way of spending a little less on it, or "
        "a little more, by life-cycle cost. The purchase rises from top to bottom."
    )
    if len({one.other.name for one in neighbours}) < len(problem.subsystems):
        caption += " Not every subsystem is shown."
    if problem.target or problem.budgets:
        caption += " Those designs need not keep to the target or the budgets."
    if max(cost.total for cost in costs) > _HEADROOM * chosen.total > 0:
        caption += " A bar with an arrow is cut off."
    rows = (
        [
            Fact("Design", name),
            Fact(headed("Purchase", unit), Exact(cost.purchase)),
            Fact(headed("Upkeep", unit), cost.upkeep),
            Fact(headed("Downtime", unit), cost.downtime),
            Fact(headed("Total", unit), Rounded(cost.total, min(digits, 5))),
        ]
        for name, cost in bars
    )
    note = "Upkeep, downtime and the total are estimates, each rounded by itself."
    return Drawing([svg], caption, Table.of("Life-cycle costs, with repair", rows, note))
