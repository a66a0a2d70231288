"""Faults within one subsystem, whatever is asked of it."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from kofn.core.faults import Fault, Path, show, suggest
from kofn.systems.groups import life
from kofn.systems.groups.build import (
    MOST_STATES,
    has_imperfect_switch,
    mixes_in_standby,
    model_ceiling,
    most_priced,
    switches_per_demand,
    unit_range,
)
from kofn.systems.spec.subsystem import FAILURE_FIELDS, UNIT_DATA, Subsystem, Unit

_failure_data = attrgetter(*FAILURE_FIELDS)
_unit_data = attrgetter(*UNIT_DATA)
_counts = attrgetter("active_units", "min_units", "units", "choice_units")
STEEPEST_STANDBY_WEIBULL = 20
WIDEST_LOGNORMAL = 5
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
        if given != 1 or unit.states or unit.lifetime or unit.repair_cost:
            yield from (fault.under(*path) for fault in _unit_faults(unit))
        if unit.start_failure:
            yield from (fault.under(*path) for fault in _start_faults(group, unit))
        if unit.resources_by_units:
            yield from (fault.under(*path) for fault in _table_faults(group, unit))
    if group.load_exponent:
        yield from _load_faults(group)
    if group.choices is not None or group.choice_units is not None:
        yield from _choice_faults(group)
    if (
        group.required > 1
        or _counts(group) != (None,) * 4
        or group.mixing
        or waits
        or group.load_exponent
    ):
        yield from _count_faults(group)
    if group.active_units or group.dormant_ratio or group.common_cause or group.repair_crews:
        yield from _option_faults(group)
    if waits:
        yield from _waiting_faults(group)
    if group.installed is not None:
        yield from _installed_faults(group)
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
    if (
        unit.lifetime
        and unit.lifetime.distribution == "lognormal"
        and unit.lifetime.shape > WIDEST_LOGNORMAL
    ):
        detail = (
            f"shape is {show(unit.lifetime.shape)}, but a lognormal life's σ must be at most "
            f"{WIDEST_LOGNORMAL}"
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
    """For a group with `choices` or `choice_units`."""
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
    if sum(map(bool, group.choice_units.values())) > 1 and not (
        group.mixing and group.redundancy in ("active", "best", "standby")
    ):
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
        if name == "lognormal":
            yield Fault(
                (*path, "lifetime", "distribution"),
                "a sum of lognormal lives has no closed form, and kofn does not compute it for "
                "waiting spares; use active redundancy, or a gamma or Weibull life of the same "
                "mean and spread",
            )
            return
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
    elif group.redundancy == "mixed":
        why = "a mixed group of unlike units has no sound formula; use 'active' or 'standby'"
    elif mixes_in_standby(group) and has_imperfect_switch(group):
        why = "unlike spares have no sound formula with a switch; give each a start_failure"
    elif mixes_in_standby(group) and not all(map(life.is_exponential, group.alternatives)):
        why = "unlike spares have no sound formula unless their lives are exponential; give mtbf"
    elif mixes_in_standby(group) and (states := _states(group)) > MOST_STATES:
        why = (
            f"its Markov chain has {states:,} states, over the {MOST_STATES} allowed; use fewer "
            "units"
        )
    elif group.load_exponent:
        why = "unlike units have no sound formula for sharing a load; remove load_exponent"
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


def _states(group: Subsystem) -> int:
    counts = [count for count in (group.choice_units or {}).values() if count]
    return math.prod(count + 1 for count in counts) if len(counts) > 1 else 0


def _start_faults(group: Subsystem, unit: Unit) -> Iterator[Fault]:
    if group.redundancy == "active":
        why = "no spare waits in an active group; set redundancy to 'standby'"
    elif has_imperfect_switch(group):
        why = "it has no sound formula beside a switch; work the switch into start_failure"
    elif not life.is_exponential(unit):
        why = "it has no sound formula unless the life is exponential; give mtbf"
    else:
        return
    yield Fault(
        ("start_failure",), f"start_failure is {show(unit.start_failure)}, but {why}, or remove it"
    )


def _load_faults(group: Subsystem) -> Iterator[Fault]:
    if group.redundancy in ("standby", "mixed"):
        yield _inapplicable(group, "load_exponent", "'active' or 'best'")
    elif not all(map(life.is_exponential, group.alternatives)):
        detail = "load_exponent has no sound formula unless lives are exponential; give mtbf"
        yield Fault(("load_exponent",), detail)
    elif group.redundancy == "active" and has_imperfect_switch(group):
        yield Fault(
            ("load_exponent",), "load_exponent has no sound formula beside a switch; remove one"
        )


def _table_faults(group: Subsystem, unit: Unit) -> Iterator[Fault]:
    """The fewest units allowed must have a price. In a mixture, other choices may make them up."""
    needed = unit_range(group)[0] * (not group.mixing)
    if group.choice_units is not None:
        needed = group.choice_units.get(unit.name, 0)
    if needed > most_priced(unit):
        yield Fault(
            ("resources_by_units",),
            f"resources_by_units ends at {most_priced(unit)} units, but there must be {needed}; "
            "lengthen it, or give resources for each further unit",
        )
