"""What the figures for a system of redundant groups take for granted."""

from collections.abc import Iterator

from kofn.reports.pieces.summary import Json
from kofn.systems.spec.subsystem import FIELDS

_PERFORMANCE = {
    "demand": "Capacities add within a group, and the system delivers the least of its groups. "
    "The index is the weighted chance of meeting the demand.",
    "outputs": "Performance depends only on how many outputs are lost.",
    "modes": "Performance is the highest level among the modes that work, or 0 if none does.",
}


def system_assumptions(system: Json, result: Json) -> list[str]:
    return [*_structure(system), *_groups(system["subsystems"]), *_lives(system, result)]


def _structure(system: Json) -> Iterator[str]:
    if performance := system.get("performance"):
        yield from (text for form, text in _PERFORMANCE.items() if form in performance)
    elif "structure" in system:
        yield "The structure says which subsystems must work. A repeated name is one subsystem."
    else:
        yield "The subsystems are in series: the system works only while every one of them does."


def _groups(subsystems: list[Json]) -> Iterator[str]:
    if not any(subsystem.get("common_cause") for subsystem in subsystems):
        yield "Units fail independently: there is no common cause."
    if any(subsystem.get("redundancy", "active") != "active" for subsystem in subsystems):
        yield "A waiting spare cannot fail, unless its group states a dormant ratio."
    yield (
        "Failures are always detected. Switching to a spare never fails, unless its group states "
        "a switch or a failure to start."
    )
    records = [one for group in subsystems for one in (group, *group.get("choices", ()))]
    yield from dict.fromkeys(
        field.about.assumption
        for name, field in FIELDS.items()
        if field.about.assumption
        and any(one.get(name, field.default) != field.default for one in records)
    )


def _lives(system: Json, result: Json) -> Iterator[str]:
    units = [unit for one in system["subsystems"] for unit in one.get("choices", [one])]
    if "reliability" in result or "mttf" in result:
        yield "Everything works at the start. Reliability and MTTF allow for no repair."
    if "availability" in result:
        yield (
            "Availability is the steady state. Repair times are exponential, crews are unlimited "
            "unless stated, and working units keep running while their group is down."
        )
    if "life_cycle_cost" in result:
        yield (
            "The purchase is paid at the start. Upkeep and downtime cost their long-run average "
            "each hour, discounted. Nothing is replaced for age, or sold at the end."
        )
    if any(unit.get("resources") for unit in units):
        yield "Every unit counts toward the resources, not only the spares."
    if "downtime_hours_per_year" in result:
        yield "Times are in hours, and a year has 8,760."
    elif "mission_time" in system or "mttf" in result:
        yield "Times are in hours (h). If you gave all times and rates in another unit, h is that."
