"""What each index needs of a subsystem. Each function yields the reasons it cannot be had."""

from collections.abc import Callable, Iterator

from kofn.core.faults import Fault, Path, show
from kofn.systems.groups import life
from kofn.systems.groups.build import has_imperfect_switch, mixes_in_standby, usable_choices
from kofn.systems.groups.checks import placed_units
from kofn.systems.spec.subsystem import Subsystem, Unit

Requirement = Callable[[Subsystem, float | None], Iterator[Fault]]

# Stands for the system's own field among paths that otherwise start at a subsystem.
MISSION_TIME = ("mission_time",)


def for_reliability(group: Subsystem, mission_time: float | None) -> Iterator[Fault]:
    for path, unit in _usable(group):
        if unit.availability is not None:
            yield _only_availability(unit, "reliability").under(*path)
        elif mission_time is None and life.gives_life(unit):
            yield _needs_mission_time(unit, "a rate or a life", "a reliability")


def for_life(group: Subsystem, mission_time: float | None) -> Iterator[Fault]:
    """For MTTF, and for reliability against time."""
    for path, unit in _usable(group):
        if unit.availability is not None:
            yield _only_availability(unit, "life").under(*path)
        elif unit.states is not None:
            yield Fault((*path, "states"), "states say nothing of a life; give capacity and mtbf")
        elif mission_time is None and life.gives_mission_chance(unit):
            yield _needs_mission_time(unit, "a chance over the mission", "a life")


def for_availability(group: Subsystem, mission_time: float | None) -> Iterator[Fault]:
    for path, unit in _usable(group):
        if unit.states is not None or (
            unit.availability is not None and not mixes_in_standby(group)
        ):
            continue
        if unit.mttr is None:
            yield Fault(
                (*path, "mttr"),
                f"{show(unit.name)} has no mttr, which availability needs; give mttr with "
                "failure_rate or mtbf, or give availability",
            )
        elif mission_time is None and life.gives_mission_chance(unit):
            yield _needs_mission_time(unit, "a chance over the mission", "an availability")
        elif group.redundancy != "active" and not life.is_exponential(unit):
            yield Fault(
                (*path, "lifetime"),
                "the availability of waiting spares has no sound formula unless lives are "
                "exponential; give mtbf, or use active redundancy",
            )
    yield from _unrepairable_options(group)


def for_demand(group: Subsystem) -> Iterator[Fault]:
    """For a system with a demand curve."""
    for path, unit in _usable(group):
        if unit.states is None and unit.capacity is None:
            yield Fault(
                (*path, "capacity"),
                f"{show(unit.name)} has no capacity, which a demand curve needs; give capacity "
                "or states",
            )
    multi_state = any(unit.states for unit in group.alternatives)
    for name, given, why in [
        ("required", group.required > 1, "capacity decides how many must work; use min_units"),
        ("redundancy", group.redundancy != "active", "every unit must run; use 'active'"),
        ("switch", has_imperfect_switch(group), "units are not switched in; remove it"),
        ("load_exponent", group.load_exponent, "the load varies; remove it"),
        ("common_cause", multi_state and group.common_cause, "states have no p; remove it"),
        ("repair_crews", multi_state and group.repair_crews, "states have no rates; remove it"),
    ]:
        if given:
            yield Fault((name,), f"{name} has no sound formula under a demand curve: {why}")


def without_demand(group: Subsystem) -> Iterator[Fault]:
    """For a system with none."""
    for path, unit in placed_units(group):
        if unit.states is not None:
            yield Fault(
                (*path, "states"),
                "states need a demand curve to say which are good enough; give performance.demand",
            )


def _usable(group: Subsystem) -> list[tuple[Path, Unit]]:
    """A choice that `choice_units` leaves out has no say in what can be computed."""
    placed = placed_units(group)
    return placed if group.choice_units is None else [placed[at] for at in usable_choices(group)]


def _unrepairable_options(group: Subsystem) -> Iterator[Fault]:
    if has_imperfect_switch(group):
        yield Fault(
            ("switch",),
            "availability has no sound formula with an imperfect switch, whose repair is unknown; "
            "remove switch, or make the switch a subsystem of its own",
        )
    if group.common_cause and not all(map(life.is_exponential, group.alternatives)):
        yield Fault(
            ("common_cause",),
            "availability has no sound formula with common_cause unless lives are exponential; "
            "give mtbf, or make the common cause a subsystem of one unit",
        )
    mixes = group.mixing and len(usable_choices(group)) > 1
    if mixes and group.repair_crews is not None:
        yield Fault(
            ("repair_crews",),
            "availability has no sound formula for unlike units that queue for repair_crews, "
            "since their order matters; remove repair_crews, or set mixing to false",
        )


def _only_availability(unit: Unit, wanted: str) -> Fault:
    return Fault(
        ("availability",),
        f"availability is {show(unit.availability)}, which says nothing of the unit's {wanted}; "
        "give failure_rate or mtbf, with mttr",
    )


def _needs_mission_time(unit: Unit, has: str, wanted: str) -> Fault:
    return Fault(
        MISSION_TIME,
        f"mission_time is missing, but {show(unit.name)} gives {has}, which needs it to become "
        f"{wanted}; give mission_time",
    )
