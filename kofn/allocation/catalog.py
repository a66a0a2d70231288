"""The units that a design may buy, in arrays, and how many of each the budgets allow."""

from collections.abc import Sequence

import numpy as np

from kofn.arrays import Floats, Ints
from kofn.groups.build import unit_range, usable_choices
from kofn.groups.subsystem import Subsystem, Unit


class Catalog:
    """An *entry* is one usable alternative of one subsystem."""

    def __init__(self, groups: Sequence[Subsystem], resources: Sequence[str]) -> None:
        self.groups = groups
        self.resources = resources
        self.units: list[Unit] = []
        choices: list[int] = []
        starts = [0]
        for group in groups:
            usable = usable_choices(group)
            choices += usable
            self.units += map(group.alternatives.__getitem__, usable)
            starts.append(len(choices))
        self.choice, self.starts = np.array(choices), np.array(starts)
        self.owner = np.repeat(np.arange(len(groups)), np.diff(self.starts))
        self.usage = np.empty((len(choices), len(resources)))
        for column, name in enumerate(resources):
            self.usage[:, column] = [unit.resources.get(name, 0.0) for unit in self.units]
        self.least, self.most = np.array([unit_range(group) for group in groups]).T
        self.required = np.array([group.required for group in groups])
        self.mixes = np.array([group.mixing for group in groups]) & (np.diff(self.starts) > 1)
        self.lightest = np.minimum.reduceat(self.usage, self.starts[:-1])
        """For each subsystem, the least of each resource that one unit uses."""

    def entries(self, subsystem: int) -> range:
        return range(self.starts[subsystem], self.starts[subsystem + 1])

    def room(self, limits: Floats) -> Floats:
        """The most that each subsystem can use while all the others get their least."""
        least_usage = self.lightest * self.least[:, None]
        room: Floats = least_usage + (limits - least_usage.sum(axis=0))
        return room

    def affordable(self, limits: Floats) -> Ints:
        """The most units that a group of each entry can have. Below `least` if none will do."""

        usage = np.where(self.mixes[self.owner, None], self.lightest[self.owner], self.usage)
        room = self.room(limits)[self.owner]
        with np.errstate(over="ignore"):
            counts = np.divide(room, usage, out=np.where(room < 0, 0, np.inf), where=usage > 0)
        most = counts.min(axis=1, initial=np.inf).clip(0, self.most[self.owner])
        units: Ints = most.astype(np.int64)
        return units
