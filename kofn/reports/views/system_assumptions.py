"""What the figures for a system of redundant groups take for granted."""

from collections.abc import Iterator

from kofn.analysis.design import DesignAnalysis
from kofn.reports.pieces.wording import series
from kofn.systems.spec.structure import Branching, Demand, Modes
from kofn.systems.spec.subsystem import FIELDS
from kofn.systems.spec.system import System

_PERFORMANCE = {
    Demand: "Capacities add within a group, and the system can give the least of its groups. Its "
    "reliability or availability is the chance of meeting the demand, weighted over the levels.",
    Branching: "Performance depends only on how many outputs are lost.",
    Modes: "Performance is the highest level among the modes that work, or 0 if none does.",
}


def system_assumptions(system: System, design: DesignAnalysis | None) -> list[str]:
    return [_structure(system), *_groups(system), *(_figures(design) if design else ())]


def _structure(system: System) -> str:
    if system.performance:
        return _PERFORMANCE[type(system.performance)]
    if system.is_series:
        return "The subsystems are in series: the system works only while every one of them does."
    return "The structure says which subsystems must work. A repeated name is one subsystem."


def _groups(system: System) -> Iterator[str]:
    groups = system.subsystems
    if not any(group.common_cause for group in groups):
        yield "Units fail independently: there is no common cause."
    if any(group.redundancy != "active" for group in groups):
        yield "A waiting spare cannot fail, unless its group states a dormant ratio."
    yield (
        "Failures are always detected. Switching to a spare never fails, unless its group states "
        "a switch or a failure to start."
    )
    records = [vars(one) for group in groups for one in (group, *(group.choices or ()))]
    yield from dict.fromkeys(
        field.about.assumption
        for name, field in FIELDS.items()
        if field.about.assumption
        and any(one.get(name, field.default) != field.default for one in records)
    )


def _figures(design: DesignAnalysis) -> Iterator[str]:
    figures = design.figures
    if "reliability" in design.chance_indices or figures.mttf is not None:
        yield (
            "Everything works at the start. Reliability and MTTF allow for no repair, unless they "
            "are said to be with repair."
        )
    if "availability" in design.chance_indices:
        yield (
            "Availability is the steady state. Repair times are exponential, crews are unlimited "
            "unless stated, and working units keep running while their group is down."
        )
    if figures.life_cycle_cost:
        yield (
            "The purchase is paid at the start. Upkeep and downtime cost their long-run average "
            "each hour, discounted at the stated rate. Nothing is replaced for age, or sold at "
            "the end."
        )
    if design.resources:
        yield "Every unit counts toward the totals of resources, not only the spares."
    if others := [name for name in figures.resources if name not in design.resources]:
        yield f"Not added up, since no goal or budget names them: {series(others)}."
    if figures.availability is not None:
        yield "Times are in hours, and a year has 8,760."
    elif design.system.mission_time is not None or figures.mttf is not None:
        yield "Times are in hours (h). If you gave all times and rates in another unit, h is that."
