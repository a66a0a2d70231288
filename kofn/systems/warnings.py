"""Warnings about a system's data and design that hold for allocation and evaluation alike."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from operator import attrgetter

from kofn.core.faults import listing
from kofn.systems.models.group import why_no_standby_mixture
from kofn.systems.spec.subsystem import FIELDS, UNIT_DATA
from kofn.systems.spec.system import GroupDesign, System

_MANY_NINES = 1e-6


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


def optimistic_assumptions(
    system: System, design: Sequence[GroupDesign], complement: float | None
) -> Iterator[str]:
    """Where the model is likely to promise more than the hardware will give."""
    independent, unswitched = [], []
    for group, built in zip(system.subsystems, design, strict=True):
        if built.units == group.required:
            continue
        if built.redundancy != "active":
            if group.switch is None and all(
                unit.start_failure is None for unit in group.alternatives
            ):
                unswitched.append(group.name)
        elif not group.common_cause:
            independent.append(group.name)
    if independent and complement is not None and complement < _MANY_NINES:
        yield (
            f"A chance of failure of {complement:.2g} assumes that the active units of "
            f"{listing(independent)} fail independently. Common causes usually allow far fewer "
            "nines: model them with common_cause, or as a subsystem of their own."
        )
    if unswitched:
        yield (
            f"The waiting spares of {listing(unswitched)} are assumed to be switched in without "
            "fail. A real switch can undo much of their gain."
        )
