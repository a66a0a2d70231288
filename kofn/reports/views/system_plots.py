"""The plots of one design of a system: how it is built, and where it is weak."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.reports.pieces.follow_up import follow_up
from kofn.reports.pieces.summary import Drawing, Fact, Json, Plot, Table
from kofn.reports.pieces.wording import number, percent, series
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.block_diagram import draw_block_diagram
from kofn.reports.plots.demand import draw_demand
from kofn.reports.plots.fault_tree import draw_fault_tree
from kofn.reports.plots.fault_tree_layout import parts_in
from kofn.systems.spec.system import COMPLEMENTS

_CUT_SET_ORDER = 3
_MOST_WRITTEN_OUT = 150


def system_plots(system: Json, point: Json) -> list[Plot]:
    """For `point`: a result, or anything else with a design."""
    index, plots = _probability_index(point["design"]), []
    if "structure" in system and (system.get("blocks") or _written_out(system) is None):
        complement = COMPLEMENTS.get(index or "")
        plots.append(Plot("Fault tree", partial(_fault_tree, system, point, complement)))
    else:
        plots.append(Plot("Block diagram", partial(_diagram, system, point)))
    if "demand" in system.get("performance", ()):
        plots.append(Plot("Capacity against demand", partial(draw_demand, system, point["design"])))
    if index:
        title = f"Where {'downtime' if index == 'availability' else 'failure'} comes from"
        plots.append(Plot(title, partial(_weak_spots, system, point, index)))
    elif all(group.get("mttf") for group in point["design"]):
        plots.append(Plot("The shortest-lived subsystems", partial(_lives, point["design"])))
    return plots


def tree_export(system: Json, result: Json) -> list[str]:
    """The file of a design that can be written as a fault tree."""
    has_tree = "structure" in system and result["design"] and _probability_index(result["design"])
    return ["fault-tree.xml"] if has_tree else []


def cut_set_table(
    cut_sets: Sequence[Sequence[str]],
    design: Sequence[Json],
    order: int,
    missing: str | None = None,
) -> Table:
    """The likeliest first, where the design says how likely its groups are to fail."""
    index = _probability_index(design)
    fails = {group["name"]: group[COMPLEMENTS[index]] for group in design} if index else {}
    chances = [math.prod(fails[name] for name in names) if fails else None for names in cut_sets]
    ranked = sorted(
        zip(cut_sets, chances, strict=True), key=lambda cut: (len(cut[0]) > 1, -(cut[1] or 0))
    )
    rows = (
        [
            Fact("If these fail, the system fails", ", ".join(names)),
            Fact("Order", len(names)),
            Fact("Chance that all fail", chance),
            Fact("Remark", "single point of failure" if len(names) == 1 else None),
        ]
        for names, chance in ranked
    )
    note = f"Sets of more than {order} subsystems were not sought"
    return Table.of("Minimal cut sets", rows, note=f"{note}; {missing}." if missing else f"{note}.")


def _probability_index(design: Sequence[Json]) -> str | None:
    if "failure_frequency" in design[0]:
        return "availability"
    return next(
        (name for name, other in COMPLEMENTS.items() if all(other in group for group in design)),
        None,
    )


def _has_logic(system: Json) -> bool:
    """Whether something other than a series says when the system works."""
    return "structure" in system or "required_level" in system.get("performance", ())


def _fault_tree(system: Json, point: Json, complement: str | None) -> Drawing:
    _, table = _cut_sets_of(system, point)
    return replace(draw_fault_tree(system, point["design"], complement), table=table)


def _written_out(system: Json) -> Json | None:
    """With no named blocks. None if a block diagram could not show it."""
    blocks, room = system.get("blocks", {}), iter(range(_MOST_WRITTEN_OUT))

    def inlined(part: Any) -> Any:
        if blocks and next(room, None) is None:
            raise ValueError
        if isinstance(part, list):
            return list(map(inlined, part))
        if not isinstance(part, dict):
            return inlined(blocks[part]) if isinstance(part, str) and part in blocks else part
        if "not" in part or ("network" in part and blocks.keys() & parts_in(part)):
            raise ValueError
        return part if "network" in part else {key: inlined(part[key]) for key in part}

    try:
        return {
            **system,
            **{key: inlined(system[key]) for key in ("structure", "performance") if key in system},
        }
    except ValueError:
        return None


def _cut_sets_of(system: Json, point: Json) -> tuple[Sequence[Sequence[str]] | None, Table | None]:
    """The result's own; or else those found now, with their table."""
    if "cut_sets" in point or not _has_logic(system) or not (found := follow_up(system, _cut_sets)):
        return point.get("cut_sets"), None
    cut_sets, missing = found
    table = cut_set_table(cut_sets, point["design"], _CUT_SET_ORDER, missing) if cut_sets else None
    return cut_sets, table


def _diagram(system: Json, point: Json) -> Drawing:
    if (plain := _written_out(system)) is None:
        return Drawing((), "Left out: a block diagram cannot show a negation, or so many blocks.")
    cut_sets, table = _cut_sets_of(system, point)
    singles = [names[0] for names in cut_sets or () if len(names) == 1]
    sheets, caption = draw_block_diagram(plain, point["design"], set(singles))
    if singles:
        caption += f" Single points of failure are outlined in red: {series(singles)}."
    elif cut_sets is not None:
        caption += " No subsystem is a single point of failure."
    return Drawing(sheets, caption, table)


def _cut_sets(system: Any, control: Control) -> tuple[list[list[str]], str | None] | None:
    """The sets by name, and what is missing from them."""
    from kofn.systems.structures.cut_sets import minimal_cut_sets
    from kofn.systems.structures.logic import compile_logic

    if system.has_negation:
        return None
    found = minimal_cut_sets(compile_logic(system, control), _CUT_SET_ORDER, control)
    named = [[system.subsystems[at].name for at in members] for members in found.sets]
    return named, found.warning


def _weak_spots(system: Json, point: Json, index: str) -> Drawing:
    design = point["design"]
    names = [group["name"] for group in design]
    works = np.array([group[index] for group in design], dtype=float)
    fails = np.array([group[COMPLEMENTS[index]] for group in design], dtype=float)
    if not fails.any():
        return Drawing((), "No subsystem has a chance of failing that is large enough to show.")
    if "structure" not in system and "performance" not in system:
        hazards = -np.where(fails < 0.5, np.log1p(-fails.clip(max=0.5)), np.log(works.clip(1e-300)))
        shares = hazards / hazards.sum()
        return Drawing(
            [ranked_bars(names, shares, percent, "Share", add_up_rest=True)],
            f"Each subsystem's share of the system's {COMPLEMENTS[index]}, taken on −ln({index}) "
            "so that the shares add up to 100%.",
            shares=dict(zip(names, shares.tolist(), strict=True)),
        )
    total = point.get(COMPLEMENTS[index])
    birnbaum: Floats | None = None
    if "criticality" in design[0] and "performance" not in system:
        birnbaum = np.array([group["birnbaum"] for group in design])
    elif _has_logic(system):
        birnbaum = follow_up(system, partial(_birnbaum, works, fails))
    if total and birnbaum is not None:
        shares = np.minimum(birnbaum * fails / total, 1)
        return Drawing(
            [ranked_bars(names, shares, percent, "Criticality")],
            f"The share of the system's {COMPLEMENTS[index]} that would go if the subsystem were "
            "perfect. Subsystems that fail together overlap, so shares need not add up to 100%.",
            shares=dict(zip(names, shares.tolist(), strict=True)),
        )
    return Drawing(
        [ranked_bars(names, fails, partial(number, digits=3), COMPLEMENTS[index].capitalize())],
        f"The {COMPLEMENTS[index]} of each subsystem by itself.",
    )


def _birnbaum(works: Floats, fails: Floats, system: Any, control: Control) -> Floats:
    from kofn.systems.structures.logic import compile_logic

    logic = compile_logic(system, control)
    return logic.birnbaum(works[:, None], fails[:, None], control)[:, 0]


def _lives(design: Sequence[Json]) -> Drawing:
    names, lives = [group["name"] for group in design], [group["mttf"] for group in design]
    bars = ranked_bars(names, lives, partial(number, digits=4), "MTTF", first="smallest")
    return Drawing([bars], "The mean life of each subsystem by itself, shortest first.")
