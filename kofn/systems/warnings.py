"""Warnings about a system's data and design that hold for allocation and evaluation alike."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from kofn.core.faults import listing, show
from kofn.core.years import HOURS_PER_YEAR
from kofn.systems.design import capacity_of
from kofn.systems.models import life
from kofn.systems.models.build import Build, walk
from kofn.systems.models.capacity import meets
from kofn.systems.models.group import why_no_standby_mixture
from kofn.systems.models.model import ACTIVE, options_of
from kofn.systems.spec.structure import Demand
from kofn.systems.spec.subsystem import FIELDS, UNIT_DATA
from kofn.systems.spec.system import COMPLEMENTS, System

_MANY_NINES = 1e-6
_MOST_CREDIBLE_YEARS = 100_000
# By the renewal theorem, the failures of so many mean lives are within 10% of the long-run rate
# for any life that wears out.
_LIVES_TO_SETTLE = 5


def unused_data(system: System, indices: Collection[str]) -> Iterator[str]:
    """Yield a warning for each field that is given but plays no part in these indices."""
    unused = {}
    if "availability" not in indices:
        unused["availability"] = "this answer is without repair"
    if system.life_cycle is None:
        unused["life_cycle"] = "there is no life_cycle"
    if system.demand is None:
        unused["demand"] = "there is no demand curve"
    groups = system.subsystems
    units = list(chain.from_iterable([group.choices or (group,) for group in groups]))
    for name, field in FIELDS.items():
        if field.about.only_for not in unused:
            continue
        holders = units if name in UNIT_DATA else groups
        if list(map(attrgetter(name), holders)).count(field.default) == len(holders):
            continue
        names = [
            group.name
            for group in groups
            if any(
                getattr(holder, name) != field.default
                for holder in (group.alternatives if name in UNIT_DATA else [group])
            )
        ]
        yield f"{name} is not used, because {unused[field.about.only_for]}: see {listing(names)}."


def unweighed_mixtures(system: System, repaired: bool) -> Iterator[str]:
    """Yield a warning where `best` can weigh a mixture only as an active group."""
    names_by_reason = defaultdict(list)
    for group in system.subsystems:
        if group.mixing and (fault := why_no_standby_mixture(group, repaired)):
            reason = fault.detail.removeprefix("mixing is true, but ").partition(";")[0]
            names_by_reason[reason].append(group.name)
    for reason, names in names_by_reason.items():
        yield f"Mixtures of {listing(names)} are weighed only with all units running: {reason}."


def design_warnings(
    system: System, builds: Sequence[Build], figures: Mapping[str, Any], picked_by: str
) -> Iterator[str]:
    """Yield what to know of a design. `picked_by` is what settled any open arrangement."""
    every = [build for build, _ in walk(builds)]
    yield from _open_arrangements(every, picked_by)
    yield from _optimistic_assumptions(every, figures)
    if system.demand:
        yield from unmet_demand(system.demand, builds)
    if figures.get("availability") is not None:
        yield from _short_horizon(system, every)


def _open_arrangements(builds: Sequence[Build], picked_by: str) -> Iterator[str]:
    winners, dropped = defaultdict(list), defaultdict(list)
    for build in builds:
        if build.group.redundancy != "best":
            continue
        winners[build.arrangement.redundancy].append(build.group.name)
        if build.arrangement != ACTIVE:
            options = options_of(build.group, [unit for unit, _ in build.lots])
            for name in sorted(options - build.model.options):
                dropped[name].append(build.group.name)
    picked_by = picked_by.replace("mttf", "MTTF")
    for way, names in winners.items():
        yield f"Redundancy 'best' chose {way} for {listing(names)}, by {picked_by}."
    for name, names in dropped.items():
        yield (
            f"{name} is not used for {listing(names)}: it applies only while all units run, and "
            "'best' chose standby. That may flatter standby; set redundancy to 'active' to compare."
        )


def _optimistic_assumptions(builds: Sequence[Build], figures: Mapping[str, Any]) -> Iterator[str]:
    """Yield where the model is likely to promise more than the hardware will give."""
    chances = [
        (figures[name], name) for name in COMPLEMENTS.values() if figures.get(name) is not None
    ]
    chance, name = min(chances, default=(1, ""))
    if chance >= _MANY_NINES:
        builds = [build for build in builds if build.group.redundancy != "active"]
    independent, unswitched = [], []
    for build in builds:
        group = build.group
        if build.units == group.required:
            continue
        if build.arrangement == ACTIVE or build.arrangement.active_units == build.units:
            if not group.common_cause:
                independent.append(group.name)
        elif group.switch is None and all(unit.start_failure is None for unit, _ in build.lots):
            unswitched.append(group.name)
    if independent and chance < _MANY_NINES:
        yield (
            f"An {name} of {chance:.2g} assumes that the active units of {listing(independent)} "
            "fail independently. Common causes usually allow far fewer nines: model them with "
            "common_cause, or as a subsystem of their own."
        )
    if 0 < (figures.get("failure_frequency") or 0) * HOURS_PER_YEAR * _MOST_CREDIBLE_YEARS < 1:
        yield (
            f"An outage less than once in {_MOST_CREDIBLE_YEARS:,} years is a figure of the model, "
            "and not of any plant. Causes that it leaves out, such as fire, flood and human error, "
            "will bring outages far more often."
        )
    if unswitched:
        yield (
            f"The waiting spares of {listing(unswitched)} are assumed to be switched in without "
            "fail. A real switch can undo much of their gain."
        )


def unmet_demand(demand: Demand, builds: Sequence[Build]) -> Iterator[str]:
    """Yield a warning if the peak is out of reach even with no failure."""
    capacities = {build.group.name: capacity_of(build)[0] for build in builds}
    if short := [name for name in capacities if not meets(capacities[name], demand.peak)]:
        most = min(capacities.values())
        unmet = sum(one.weight for one in demand.demand if not meets(most, one.level))
        share = 100 * unmet / sum(one.weight for one in demand.demand)
        yield (
            f"The design never meets the peak demand of {show(demand.peak)}: with every unit "
            f"working it can give only {show(most)}, which is too little for {share:.3g}% of the "
            f"time. Give more capacity to {listing(short)}."
        )


def _short_horizon(system: System, builds: Sequence[Build]) -> Iterator[str]:
    """Yield a warning where new units are far from the long-run rate that the figures assume."""
    horizon = system.life_cycle.horizon if system.life_cycle else system.mission_time
    if horizon is None:
        return
    names = [
        build.group.name
        for build in builds
        for unit, _ in build.lots
        if not life.is_exponential(unit)
        and horizon * life.failure_rate(unit, system.mission_time) < _LIVES_TO_SETTLE
    ]
    if names:
        yield (
            f"The steady state is not reached in {show(horizon)} hours: that is short beside the "
            f"lives of {listing(dict.fromkeys(names))}, which are not exponential. Over that "
            "horizon, new units that wear out fail far less often than the downtime, outages and "
            "their costs assume, and units that fail early, more often."
        )
