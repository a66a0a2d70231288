"""How often a repairable group goes down, and what its upkeep costs an hour."""

import math

import numpy as np

from kofn.systems.groups import life
from kofn.systems.groups.build import ACTIVE, Build, used_units
from kofn.systems.groups.measures import repairs_are_independent
from kofn.systems.groups.ordered_standby import OrderedStandby
from kofn.systems.groups.repair import long_run
from kofn.systems.spec.subsystem import Subsystem, Unit


def outage_frequency(group: Subsystem, build: Build, mission_time: float | None) -> float:
    """Outages an hour. Every unit must have an `mttr`."""
    choice = build.only_choice
    if choice is None and build.arrangement != ACTIVE:
        return OrderedStandby(group, build.counts).settled(mission_time).outages
    if choice is None:
        return _of_unlike_units(group, build, mission_time)
    unit, units = group.alternatives[choice], build.units
    up, down = shares = life.steady_chances(unit, mission_time)
    assert unit.mttr is not None
    if not (repairs_are_independent(group) and up and down):
        each_mttr = long_run(group, build.arrangement, units, shares, unit.start_failure or 0)
        return each_mttr.outages / unit.mttr
    # An outage ends when one of the failed units returns to a group that is one short.
    short, failed = group.required - 1, units - group.required + 1
    ways = math.lgamma(units + 1) - math.lgamma(short + 1) - math.lgamma(failed + 1)
    return failed * math.exp(ways + short * math.log(up) + failed * math.log(down)) / unit.mttr


def _of_unlike_units(group: Subsystem, build: Build, mission_time: float | None) -> float:
    """For each number working below k: its chance, and that times the rate of repairs then."""
    table = np.zeros((2, group.required))
    table[0, 0] = 1
    for unit, count in zip(group.alternatives, build.counts, strict=True):
        for _ in range(count):
            assert unit.mttr is not None
            up, down = life.steady_chances(unit, mission_time)
            grown = table * down
            grown[1] += grown[0] / unit.mttr
            grown[:, 1:] += table[:, :-1] * up
            table = grown
    return float(table[1, -1])


def upkeep_alone(unit: Unit, mission_time: float | None) -> float:
    """An hour, for a unit that always runs and has a crew of its own."""
    if not (unit.repair_cost and unit.mttr):
        return unit.running_cost or 0
    repairs = life.steady_chances(unit, mission_time)[1] / unit.mttr
    return (unit.running_cost or 0) + unit.repair_cost * repairs


def upkeep(group: Subsystem, build: Build, mission_time: float | None) -> float:
    """The cost of running and repairs, an hour."""
    used = used_units(group, build.counts)
    is_alone = repairs_are_independent(group) or (len(used) > 1 and build.arrangement == ACTIVE)
    if is_alone or not any(unit.repair_cost for unit, _ in used):
        return sum(count * upkeep_alone(unit, mission_time) for unit, count in used)
    running = sum(count * (unit.running_cost or 0) for unit, count in used)
    if len(used) > 1:
        chain = OrderedStandby(group, build.counts)
        repairs = chain.settled(mission_time).repairs
        return running + float(repairs @ [unit.repair_cost or 0 for unit in chain.units])
    ((unit, count),) = used
    assert unit.mttr is not None
    shares = life.steady_chances(unit, mission_time)
    each_mttr = long_run(group, build.arrangement, count, shares, unit.start_failure or 0).repairs
    return running + (unit.repair_cost or 0) * each_mttr / unit.mttr
