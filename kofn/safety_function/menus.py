"""Every device, vote and interval of each subsystem, as the menus of a series.

PFD and PFH add over subsystems just as hazards do, so either can stand in the hazard's place.
"""

import math
from typing import NamedTuple

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import LIMIT_SLACK
from kofn.core.control import Control
from kofn.core.years import discounted_hours
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.pareto import undominated
from kofn.safety_function.equations import Channels, figures
from kofn.safety_function.spec import COST, Device, MooN, SafetyFunctionSpec, VotingGroup

COST_COLUMN = 0


class Option(NamedTuple):
    device: Device
    vote: MooN
    interval: float


class Menus:
    """The columns of usage are the cost, each budget, and any limited spurious trips."""

    def __init__(self, problem: SafetyFunctionSpec, control: Control) -> None:
        self._problem = problem
        most_trips = problem.max_spurious_trip_rate
        limits = [math.inf, *problem.budgets.values(), *[most_trips] * (most_trips is not None)]
        self.limits: Floats = np.array(limits, dtype=float) * (1 + LIMIT_SLACK)
        self._kept: list[Ints] = []
        menus = []
        for group in problem.subsystems:
            control.check()
            table = self._table(group)
            self._kept.append(kept := undominated(table))
            menus.append((table[kept, :-1], table[kept, -1]))
        self.series = SeriesMenus.joining(menus)

    def options(self, rows: Ints) -> list[Option]:
        chosen = []
        for group, kept, row in zip(self._problem.subsystems, self._kept, rows, strict=True):
            vote, device, interval = np.unravel_index(kept[row], _shape(group))
            interval_hours = group.test_intervals[interval]
            chosen.append(Option(group.alternatives[device], _votes(group)[vote], interval_hours))
        return chosen

    def _table(self, group: VotingGroup) -> Floats:
        """A row for each option: its usage, then its PFD or PFH."""
        problem, devices = self._problem, group.alternatives
        channels, intervals = Channels.of(devices), np.array(group.test_intervals, dtype=float)
        names = [COST, *problem.budgets]
        each = np.array([[device.resources.get(name, 0) for name in names] for device in devices])
        table = np.empty((*_shape(group), len(self.limits) + 1))
        for block, vote in zip(table, _votes(group), strict=True):
            found = figures(group, channels, vote, intervals)
            block[..., : len(names)] = vote.channels * each[:, None]
            if problem.max_spurious_trip_rate is not None:
                block[..., len(names)] = found.spurious_trip_rate
            if cycle := problem.life_cycle:
                hourly = found.upkeep + cycle.trip_cost * found.spurious_trip_rate
                hours = discounted_hours(cycle.horizon, cycle.discount_rate)
                block[..., COST_COLUMN] += hours * hourly
            block[..., -1] = getattr(found, problem.measure)
        return table.reshape(-1, table.shape[-1])


def _shape(group: VotingGroup) -> tuple[int, int, int]:
    return len(group.votes), len(group.alternatives), len(group.test_intervals)


def _votes(group: VotingGroup) -> list[MooN]:
    return list(filter(None, map(MooN.read, group.votes)))
