"""The plots of one design of a system: where it is weak, and how it is built."""

from dataclasses import replace
from functools import partial

from kofn.analysis.design import DesignAnalysis
from kofn.core.records import changed
from kofn.reports.pieces.summary import Drawing, Plot
from kofn.reports.pieces.system_tables import small_cut_set_table
from kofn.reports.pieces.system_words import failure_term, qualified_term, risk_term
from kofn.reports.pieces.wording import label, risk_share, rounded, series
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.block_diagram import draw_block_diagram
from kofn.reports.plots.demand import draw_demand
from kofn.reports.plots.fault_tree import draw_fault_tree
from kofn.systems.spec.structure import (
    AtLeast,
    Branching,
    Modes,
    Network,
    Not,
    Structure,
    parts_of,
)
from kofn.systems.spec.system import Index, System

_MOST_WRITTEN_OUT = 150


def system_plots(design: DesignAnalysis) -> list[Plot]:
    system, plots = design.system, []
    if len(design.groups) > 1:
        for index in design.chance_indices:
            what = "downtime" if index == "availability" and not system.demand else "failure"
            plots.append(Plot(f"Where {what} comes from", partial(_weak_spots, design, index)))
        if design.index == "mttf" and all(group.mttf for group in design.groups):
            plots.insert(0, Plot("The shortest-lived subsystems", partial(_lives, design)))
    if system.demand:
        plots.append(Plot("Capacity against demand", partial(draw_demand, design, system.demand)))
    if system.structure and (system.blocks or system.has_negation):
        return [*plots, Plot("Fault tree", partial(_fault_tree, design))]
    return [*plots, Plot("Block diagram", partial(_diagram, design))]


def tree_export(design: DesignAnalysis) -> list[str]:
    """Return the file of a design that can be written as a fault tree."""
    return ["fault-tree.xml"] if design.system.structure and design.chance_indices else []


def _weak_spots(design: DesignAnalysis, index: Index) -> Drawing:
    if shares := design.shares(index):
        risk = risk_term(index, design.system)
        bars = ranked_bars([*shares], [*shares.values()], risk_share, f"Share of the {risk}")
        caption = (
            f"The share of the {risk} that would go if the subsystem were perfect, by {index}. "
            "Shares overlap where subsystems fail together, so they need not add up to 100%."
        )
        return Drawing(
            [bars], caption, shares=shares if index == design.chance_indices[0] else None
        )
    fails = design.fails(index)
    if not any(fails.values()):
        return Drawing((), "No subsystem has a chance of failing that is large enough to show.")
    bars = ranked_bars([*fails], [*fails.values()], rounded, label(failure_term(index)))
    return Drawing([bars], f"The {failure_term(index)} of each subsystem by itself.")


def _lives(design: DesignAnalysis) -> Drawing:
    names, lives = [row.name for row in design.groups], [row.mttf or 0 for row in design.groups]
    bars = ranked_bars(names, lives, rounded, "MTTF (h)", first="smallest")
    return Drawing([bars], f"The {qualified_term('mttf')} of each subsystem by itself.")


def _with_cut_sets(design: DesignAnalysis, drawing: Drawing) -> Drawing:
    """Return the drawing with the cut sets, unless an evaluation has them among its tables."""
    return drawing if design.evaluation else replace(drawing, table=small_cut_set_table(design))


def _fault_tree(design: DesignAnalysis) -> Drawing:
    return _with_cut_sets(design, draw_fault_tree(design))


def _diagram(design: DesignAnalysis) -> Drawing:
    try:
        plain = _written_out(design.system)
    except ValueError:
        return Drawing((), "Left out: a block diagram cannot show a negation, or so many blocks.")
    singles = design.tolerance.single_points or ()
    sheets, caption = draw_block_diagram(plain, design, set(singles))
    if singles and sheets:
        caption += f" Single points of failure are outlined in red: {series(singles)}."
    return _with_cut_sets(design, Drawing(sheets, caption))


def _written_out(system: System) -> System:
    """Return the system with no named blocks. Raises `ValueError` if no diagram could show that."""
    blocks, room = system.blocks or {}, iter(range(_MOST_WRITTEN_OUT))

    def inlined(part: Structure) -> Structure:
        if isinstance(part, Not) or (blocks and next(room, None) is None):
            raise ValueError
        if isinstance(part, str):
            return inlined(blocks[part]) if part in blocks else part
        if isinstance(part, Network):
            if not blocks.keys().isdisjoint(parts_of(part)):
                raise ValueError
            return part
        parts = list(map(inlined, parts_of(part)))
        return AtLeast(part.at_least, parts) if isinstance(part, AtLeast) else type(part)(parts)

    performance = system.performance
    if isinstance(performance, Branching):
        performance = replace(performance, outputs=list(map(inlined, performance.outputs)))
    elif isinstance(performance, Modes):
        modes = [replace(mode, structure=inlined(mode.structure)) for mode in performance.modes]
        performance = replace(performance, modes=modes)
    structure = system.structure and inlined(system.structure)
    return changed(system, structure=structure, performance=performance)
