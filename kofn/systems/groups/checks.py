"""Faults within one subsystem, whatever is asked of it."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from kofn.core.faults import Fault, Path, show, suggest
from kofn.systems.groups import life
from kofn.systems.groups.build import has_imperfect_switch, model_ceiling, switches_per_demand
from kofn.systems.spec.subsystem import UNIT_DATA, Subsystem, Unit

FAILURE_FIELDS = (
    "reliability",
    "failure_probability",
    "availability",
    "failure_rate",
    "mtbf",
    "lifetime",
    "states",
)
_failure_data = attrgetter(*FAILURE_FIELDS)
_unit_data = attrgetter(*UNIT_DATA)
_counts = attrgetter("active_units", "min_units", "units", "choice_units")
STEEPEST_STANDBY_WEIBULL = 20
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
    """Each alternative, with the path to its fields from the subsystem."""
    if group.choices is None:
        return [((), group)]
    return [(("choices", place), unit) for place, unit in enumerate(group.choices)]


def repeated_names(named: Sequence[Unit]) -> Iterator[Fault]:
    """A fault for each entry that has the name of an earlier one."""
    first_place: dict[str, int] = {}
    for place, entry in enumerate(named):
        if (first := first_place.setdefault(entry.name, place)) != place:
            yield Fault(
                (place, "name"),
                f"name is {show(entry.name)}, like that of entry {first}; make it unique",
            )


def group_faults(group: Subsystem) -> Iterator[Fault]:
    """Most groups set few options, so each set of rules is skipped unless its fields are used."""
    waits = group.redundancy != "active"
    for path, unit in placed_units(group):
        given = len(FAILURE_FIELDS) - _failure_data(unit).count(None)
        if given != 1 or unit.states:
            yield from (fault.under(*path) for fault in _unit_faults(unit))
    if group.choices is not None or group.choice_units is not None:
        yield from _choice_faults(group)
    if group.required > 1 or _counts(group) != (None,) * 4 or group.mixing or waits:
        yield from _count_faults(group)
    if group.active_units or group.dormant_ratio or group.common_cause or group.repair_crews:
        yield from _option_faults(group)
    if waits:
        yield from _waiting_faults(group)
    if group.mixing:
        yield from _mixing_faults(group)


def _unit_faults(unit: Unit) -> Iterator[Fault]:
    fields = vars(unit)
    given = [name for name in FAILURE_FIELDS if fields[name] is not None]
    if not given:
        yield Fault(
            (), f"{show(unit.name)} has no failure data; give one of {', '.join(FAILURE_FIELDS)}"
        )
    for name in given[1:]:
        yield Fault((name,), f"{name} and {given[0]} both say how the unit fails; keep one")
    if unit.states is not None:
        total = math.fsum(state.probability for state in unit.states)
        if abs(total - 1) > 1e-9:
            yield Fault(("states",), f"the probabilities sum to {show(total)}, but must sum to 1")
        if unit.capacity is not None:
            yield Fault(("capacity",), "capacity cannot stand beside states, which have their own")


def _choice_faults(group: Subsystem) -> Iterator[Fault]:
    if group.choices is None:
        if group.choice_units is not None:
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
    if sum(map(bool, group.choice_units.values())) > 1 and not (
        group.mixing and group.redundancy in ("active", "best")
    ):
        yield Fault(
            ("choice_units",),
            "choice_units has several choices; use one, or set mixing to true in an active group",
        )


def _count_faults(group: Subsystem) -> Iterator[Fault]:
    counts = {"required": group.required}
    for name in ("active_units", "min_units", "units", "max_units"):
        if (count := getattr(group, name)) is not None:
            counts[name] = count
    if group.choice_units is not None:
        counts["choice_units"] = sum(group.choice_units.values())
    ceiling = model_ceiling(group)
    for name, count in counts.items():
        said = f"{name} {'adds up to' if name == 'choice_units' else 'is'} {count}"
        above = [other for other in _FLOORS[name] if counts.get(other, 0) > count]
        if above:
            yield Fault((name,), f"{said}, but must be at least {above[0]} ({counts[above[0]]})")
        elif count > ceiling:
            yield Fault((name,), f"{said}, but this group model takes at most {ceiling:,} units")


def _option_faults(group: Subsystem) -> Iterator[Fault]:
    if group.active_units is not None and group.redundancy != "mixed":
        yield _inapplicable(group, "active_units", "'mixed'")
    if group.dormant_ratio and group.redundancy == "active":
        yield _inapplicable(group, "dormant_ratio", "'standby', 'mixed' or 'best'")
    if group.common_cause and group.redundancy in ("standby", "mixed"):
        yield _inapplicable(group, "common_cause", "'active' or 'best'")
    if group.repair_crews is not None and all(
        unit.mttr is None and unit.availability is None for unit in group.alternatives
    ):
        yield Fault(
            ("repair_crews",),
            f"repair_crews is {group.repair_crews}, but no unit has an mttr; give one",
        )


def _inapplicable(group: Subsystem, name: str, applies_to: str) -> Fault:
    return Fault(
        (name,),
        f"{name} is {show(getattr(group, name))}, but does not apply where redundancy is "
        f"{show(group.redundancy)}; remove it, or set redundancy to {applies_to}",
    )


def _waiting_faults(group: Subsystem) -> Iterator[Fault]:
    for path, unit in placed_units(group):
        if unit.lifetime is None or life.is_exponential(unit):
            continue
        name, shape = unit.lifetime.distribution, unit.lifetime.shape
        if group.redundancy == "mixed":
            yield Fault(
                ("redundancy",),
                f"a mixed group of {name} lives has no sound formula, since its running units "
                "differ in age; use 'active' or 'standby', or an exponential life",
            )
            return
        if group.dormant_ratio:
            yield Fault(
                ("dormant_ratio",),
                f"dormant_ratio is {show(group.dormant_ratio)}, but warm spares with a {name} life "
                "have no sound formula, since they start at unknown ages; set it to 0, or use an "
                "exponential life",
            )
            return
        if name == "weibull" and shape > STEEPEST_STANDBY_WEIBULL:
            yield Fault(
                (*path, "lifetime", "shape"),
                f"shape is {show(shape)}, but must be at most {STEEPEST_STANDBY_WEIBULL} for "
                "standby spares; a gamma life can be as sharp",
            )


def _mixing_faults(group: Subsystem) -> Iterator[Fault]:
    if group.choices is None:
        why = "there are no choices to mix; list choices"
    elif group.redundancy in ("standby", "mixed"):
        why = "unlike spares have no sound formula, since their order matters; use 'active'"
    elif group.common_cause:
        why = "common_cause has no sound formula for unlike units, which differ in p; remove it"
    elif (
        has_imperfect_switch(group)
        and group.redundancy == "active"
        and not switches_per_demand(group)
    ):
        why = "a continuous switch has no sound formula for unlike units; use mode 'per_demand'"
    else:
        return
    yield Fault(("mixing",), f"mixing is true, but {why}, or set mixing to false")
