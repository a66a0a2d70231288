"""Warnings about a system's data and design that hold for allocation and evaluation alike."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from operator import attrgetter

from kofn.core.faults import listing
from kofn.systems.spec.system import GroupDesign, System

_MANY_NINES = 1e-6


def unused_data(system: System, indices: Collection[str]) -> Iterator[str]:
    """What was given but plays no part in these indices."""
    unused = {}
    if "availability" not in indices:
        unused["mttr"] = "this answer is without repair"
    if system.life_cycle is None:
        unused["repair_cost"] = unused["running_cost"] = "there is no life_cycle"
    if system.demand is None:
        unused["capacity"] = "there is no demand curve"
    units = list(chain.from_iterable([group.choices or (group,) for group in system.subsystems]))
    for field, why in unused.items():
        if list(map(attrgetter(field), units)).count(None) == len(units):
            continue
        names = [
            group.name
            for group in system.subsystems
            if any(getattr(unit, field) is not None for unit in group.alternatives)
        ]
        yield f"{field} is not used, because {why}: see {listing(names)}."
    names = [group.name for group in system.subsystems if group.repair_crews]
    if names and "availability" not in indices:
        yield f"repair_crews is not used, because nothing is repaired: see {listing(names)}."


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
