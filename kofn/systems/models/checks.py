"""Faults within one subsystem: whatever is asked of it, and for each index."""

import math
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from kofn.core.faults import Fault, Path, listing, show, suggest
from kofn.systems.models import life
from kofn.systems.models.group import (
    OPTIONS_BY_REDUNDANCY,
    ceiling_of,
    is_plain,
    model_ceiling,
    models_of,
    most_priced,
    unit_range,
    usable_choices,
)
from kofn.systems.models.model import Model
from kofn.systems.spec.subsystem import FAILURE_FIELDS, UNIT_DATA, Subsystem, Unit

# Stands for the system's own field among paths that otherwise start at a subsystem.
MISSION_TIME = ("mission_time",)

_failure_data = attrgetter(*FAILURE_FIELDS)
_unit_data = attrgetter(*UNIT_DATA)
_counts = attrgetter("active_units", "min_units", "units", "choice_units")
_WIDEST_LOGNORMAL = 5
# Each count of units, with the counts that it may not be below.
_FLOORS = {
    "required": (),
    "active_units": ("required",),
    "min_units": ("required",),
    "units": ("required", "active_units", "min_units", "choice_units"),
    "choice_units": ("required", "active_units", "min_units", "units"),
    "max_units": ("required", "active_units", "min_units", "units", "choice_units"),
}


def placed_units(group: Subsystem) -> list[tuple[Path, Unit]]:
    """Return each alternative, with the path to its fields from the subsystem."""
    if group.choices is None:
        return [((), group)]
    return [(("choices", place), unit) for place, unit in enumerate(group.choices)]


def repeated_names(named: Sequence[Unit]) -> Iterator[Fault]:
    """Yield a fault for each entry that has the name of an earlier one."""
    first_place: dict[str, int] = {}
    for place, entry in enumerate(named):
        if (first := first_place.setdefault(entry.name, place)) != place:
            yield Fault(
                (place, "name"),
                f"name is {show(entry.name)}, like that of entry {first}; make it unique",
            )


def group_faults(group: Subsystem, under_demand: bool) -> Iterator[Fault]:
    """Yield the faults that hold whatever is asked. Rules on unset fields are skipped."""
    for path, unit in placed_units(group):
        given = len(FAILURE_FIELDS) - _failure_data(unit).count(None)
        if given != 1 or unit.states or unit.lifetime or unit.repair_cost:
            yield from (fault.under(*path) for fault in _unit_faults(unit))
        if unit.resources_by_units:
            yield from (fault.under(*path) for fault in _table_faults(group, unit))
        if unit.states and not under_demand:
            yield Fault(
                (*path, "states"),
                "states need a demand curve to say which are good enough; give performance.demand",
            )
    if group.choices is not None or group.choice_units is not None:
        yield from _choice_faults(group)
    models = models_of(group) if group.mixing or not is_plain(group) else []
    if models or group.required > 1 or _counts(group) != (None,) * 4:
        yield from _count_faults(group, ceiling_of(models))
    if models or group.mixing or group.active_units:
        yield from dict.fromkeys(_model_faults(group, models, under_demand))
    if group.installed is not None:
        yield from _installed_faults(group)
    if under_demand:
        yield from _demand_faults(group)


def _unit_faults(unit: Unit) -> Iterator[Fault]:
    fields = vars(unit)
    given = [name for name in FAILURE_FIELDS if fields[name] is not None]
    if not given:
        yield Fault(
            (), f"{show(unit.name)} has no failure data; give one of {', '.join(FAILURE_FIELDS)}"
        )
    for name in given[1:]:
        yield Fault((name,), f"{name} and {given[0]} both say how the unit fails; keep one")
    if (
        unit.lifetime
        and unit.lifetime.distribution == "lognormal"
        and unit.lifetime.shape > _WIDEST_LOGNORMAL
    ):
        detail = (
            f"shape is {show(unit.lifetime.shape)}, but a lognormal life's σ must be at most "
            f"{_WIDEST_LOGNORMAL}"
        )
        yield Fault(("lifetime", "shape"), detail)
    if unit.repair_cost and (unit.mttr is None or unit.states):
        detail = (
            "repair_cost needs to know how often there is a repair; give mttr, and a rate or a life"
        )
        yield Fault(("repair_cost",), detail)
    if unit.states is not None:
        total = math.fsum(state.probability for state in unit.states)
        if abs(total - 1) > 1e-9:
            yield Fault(("states",), f"the probabilities sum to {show(total)}, but must sum to 1")
        if unit.capacity is not None:
            yield Fault(("capacity",), "capacity cannot stand beside states, which have their own")


def _choice_faults(group: Subsystem) -> Iterator[Fault]:
    if group.choices is None:
        yield Fault(("choice_units",), "choice_units needs choices; for one unit, give units")
        return
    if group.resources or _unit_data(group).count(None) < len(UNIT_DATA):
        stray = [name for name in UNIT_DATA if getattr(group, name) is not None]
        for name in stray + ["resources"] * bool(group.resources):
            yield Fault((name,), f"{name} cannot stand beside choices; give it in each choice")
    for fault in repeated_names(group.choices):
        yield fault.under("choices")
    if group.choice_units is None:
        return
    names = [unit.name for unit in group.choices]
    for name in sorted(group.choice_units.keys() - names):
        yield Fault(("choice_units", name), f"{show(name)} is not a choice; {suggest(name, names)}")
    if sum(map(bool, group.choice_units.values())) > 1 and not group.mixing:
        yield Fault(
            ("choice_units",),
            "choice_units has several choices; use one, or set mixing to true",
        )


def _installed_faults(group: Subsystem) -> Iterator[Fault]:
    """Yield what keeps the units fitted today from being evaluated."""
    installed, names = group.installed, [unit.name for unit in group.alternatives]
    if isinstance(installed, int):
        if len(names) > 1:
            example = f'{{"{names[0]}": {installed}}}'
            detail = f"installed is {installed}, but does not say of which choice; give {example}"
            yield Fault(("installed",), detail)
        installed = {names[0]: installed}
    assert installed is not None
    for name in sorted(installed.keys() - names):
        yield Fault(("installed", name), f"{show(name)} is not a choice; {suggest(name, names)}")
    total, ceiling = sum(installed.values()), model_ceiling(group)
    if sum(map(bool, installed.values())) > 1 and not group.mixing:
        yield Fault(("installed",), "installed has several choices; use one, or set mixing to true")
    elif not group.required <= total <= ceiling:
        detail = (
            f"installed comes to {total}, but must be between required ({group.required}) and "
            f"{ceiling:,}; count the units that run as well as the spares"
        )
        yield Fault(("installed",), detail)


def _count_faults(group: Subsystem, ceiling: int) -> Iterator[Fault]:
    counts = {"required": group.required}
    for name in ("active_units", "min_units", "units", "max_units"):
        if (count := getattr(group, name)) is not None:
            counts[name] = count
    if group.choice_units is not None:
        counts["choice_units"] = sum(group.choice_units.values())
    for name, count in counts.items():
        above = [other for other in _FLOORS[name] if counts.get(other, 0) > count]
        if not above and count <= ceiling:
            continue
        said = f"{name} {'adds up to' if name == 'choice_units' else 'is'} {count}"
        if above:
            yield Fault((name,), f"{said}, but must be at least {above[0]} ({counts[above[0]]})")
        else:
            yield Fault((name,), f"{said}, but this group model takes at most {ceiling:,} units")


def _model_faults(group: Subsystem, models: list[Model], under_demand: bool) -> Iterator[Fault]:
    for model in models:
        if stray := model.options - OPTIONS_BY_REDUNDANCY[group.redundancy]:
            yield from (_inapplicable(model, name) for name in sorted(stray))
            model.options -= stray
        yield from model.faults()
        if under_demand:
            yield from model.demand_faults()
    if group.active_units is not None and group.redundancy != "mixed":
        yield Fault(
            ("active_units",),
            f"active_units is {group.active_units}, but does not apply where redundancy is "
            f"{show(group.redundancy)}; remove it, or set redundancy to 'mixed'",
        )
    if group.mixing and group.choices is None:
        detail = "mixing is true, but there are no choices to mix; list choices, or remove it"
        yield Fault(("mixing",), detail)
    if group.repair_crews is not None and all(
        unit.mttr is None and unit.availability is None for unit in group.alternatives
    ):
        detail = f"repair_crews is {group.repair_crews}, but no unit has an mttr; give one"
        yield Fault(("repair_crews",), detail)


def _inapplicable(model: Model, name: str) -> Fault:
    """Return the fault for an option that no model of the group's redundancy uses."""
    path, said = model.stated(name)
    others = [way for way, options in OPTIONS_BY_REDUNDANCY.items() if name in options]
    if not others:
        return Fault(path, f"{said}, but no model of a group uses it; remove it")
    return Fault(
        path,
        f"{said}, but does not apply where redundancy is {show(model.group.redundancy)}; "
        f"remove it, or set redundancy to one of {listing(others)}",
    )


def _demand_faults(group: Subsystem) -> Iterator[Fault]:
    for path, unit in _usable(group):
        if unit.states is None and unit.capacity is None:
            yield Fault(
                (*path, "capacity"),
                f"{show(unit.name)} has no capacity, which a demand curve needs; give capacity "
                "or states",
            )
    if group.required > 1:
        yield Fault(
            ("required",),
            "required has no sound formula under a demand curve: capacity decides how many must "
            "work; use min_units",
        )


def _table_faults(group: Subsystem, unit: Unit) -> Iterator[Fault]:
    """Yield a fault unless the fewest units have a price. In a mixture, others may fill in."""
    needed = 0 if group.mixing else unit_range(group)[0]
    if group.choice_units is not None:
        needed = group.choice_units.get(unit.name, 0)
    if needed > most_priced(unit):
        yield Fault(
            ("resources_by_units",),
            f"resources_by_units ends at {most_priced(unit)} units, but there must be {needed}; "
            "lengthen it, or give resources for each further unit",
        )


def index_faults(group: Subsystem, index: str, mission_time: float | None) -> Iterator[Fault]:
    """Yield the reasons why the group has no reliability, availability or MTTF."""
    lacking = _LACKING[index]
    for path, unit in _usable(group):
        if fault := lacking(unit, mission_time):
            yield fault if fault.path == MISSION_TIME else fault.under(*path)
    if not is_plain(group):
        repaired = index == "availability"
        yield from dict.fromkeys(
            fault for model in models_of(group) for fault in model.index_faults(repaired)
        )


def _usable(group: Subsystem) -> list[tuple[Path, Unit]]:
    """Return the alternatives, but for those that `choice_units` leaves out: they have no say."""
    placed = placed_units(group)
    return placed if group.choice_units is None else [placed[at] for at in usable_choices(group)]


def _lacking_for_reliability(unit: Unit, mission_time: float | None) -> Fault | None:
    if unit.availability is not None:
        return _only_availability(unit, "reliability")
    if mission_time is None and life.gives_life(unit):
        return _needs_mission_time(unit, "a rate or a life", "a reliability")
    return None


def _lacking_for_life(unit: Unit, mission_time: float | None) -> Fault | None:
    if unit.availability is not None:
        return _only_availability(unit, "life")
    if unit.states is not None:
        return Fault(("states",), "states say nothing of a life; give capacity and mtbf")
    if mission_time is None and life.gives_mission_chance(unit):
        return _needs_mission_time(unit, "a chance over the mission", "a life")
    return None


def _lacking_for_availability(unit: Unit, mission_time: float | None) -> Fault | None:
    if unit.states is not None or unit.availability is not None:
        return None
    if unit.mttr is None:
        return Fault(
            ("mttr",),
            f"{show(unit.name)} has no mttr, which availability needs; give mttr with "
            "failure_rate or mtbf, or give availability",
        )
    if mission_time is None and life.gives_mission_chance(unit):
        return _needs_mission_time(unit, "a chance over the mission", "an availability")
    return None


_LACKING: dict[str, Callable[[Unit, float | None], Fault | None]] = {
    "reliability": _lacking_for_reliability,
    "availability": _lacking_for_availability,
    "mttf": _lacking_for_life,
}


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
