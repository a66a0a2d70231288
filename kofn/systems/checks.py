"""Faults in the description of a system, and which indices its data allow."""

from collections.abc import Iterator

from kofn.core.faults import Fault, show, suggest
from kofn.systems.models.checks import MISSION_TIME, group_faults, index_faults, repeated_names
from kofn.systems.models.group import usable_units
from kofn.systems.spec.structure import Branching, Modes
from kofn.systems.spec.system import Index, LifeCycle, System
from kofn.systems.structures.checks import structure_faults


def system_faults(system: System) -> Iterator[Fault]:
    """Yield the faults that hold whatever is asked."""
    for fault in repeated_names(system.subsystems):
        yield fault.under("subsystems")
    under_demand = system.demand is not None
    for place, group in enumerate(system.subsystems):
        for fault in group_faults(group, under_demand):
            yield fault.under("subsystems", place)
    yield from structure_faults(system)
    if system.life_cycle is not None:
        yield from _life_cycle_faults(system, system.life_cycle)


def _life_cycle_faults(system: System, cycle: LifeCycle) -> Iterator[Fault]:
    if lacks_required_level(system):
        yield Fault(
            ("life_cycle",), "life_cycle needs performance.required_level to say when it is down"
        )
    elif obstacle := next(data_faults(system, "availability"), None):
        yield Fault(("life_cycle",), f"life_cycle needs an availability, but {obstacle.detail}")
    if (known := system.resource_names) and cycle.resource not in known:
        detail = (
            f"resource is {show(cycle.resource)}, which no unit uses; "
            f"{suggest(cycle.resource, known)}"
        )
        yield Fault(("life_cycle", "resource"), detail)


def data_faults(system: System, index: Index) -> Iterator[Fault]:
    """Yield the reasons why the subsystems' data do not give this index."""
    basis = natural_index(system) if index == "mean_performance" else index
    asked_for_mission_time = False
    for place, group in enumerate(system.subsystems):
        for fault in index_faults(group, basis, system.mission_time):
            if fault.path != MISSION_TIME:
                yield fault.under("subsystems", place)
            elif not asked_for_mission_time:
                asked_for_mission_time = True
                yield fault


def data_allow(system: System, index: Index) -> bool:
    return next(data_faults(system, index), None) is None


def natural_index(system: System) -> Index:
    """Return what "working" means where the question does not say.

    It is reliability unless the data give only availability. Under a demand curve, availability
    comes first if the units give it.
    """
    units = [unit for group in system.subsystems for unit in usable_units(group)]
    two_state = [unit for unit in units if unit.states is None]
    repairable = [unit.availability is not None or unit.mttr is not None for unit in two_state]
    if not repairable or not all(repairable):
        return "reliability"
    if system.demand or not data_allow(system, "reliability"):
        return "availability"
    return "reliability"


def lacks_required_level(system: System) -> bool:
    """Return whether it degrades without saying when it has failed, so has no probability."""
    performance = system.performance
    return isinstance(performance, Branching | Modes) and performance.required_level is None
