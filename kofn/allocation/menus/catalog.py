"""The units that a design may buy, in arrays, and how many of each the budgets allow."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from kofn.numerics.arrays import Floats, Ints, spread
from kofn.systems.costs import Tariff
from kofn.systems.models.group import unit_range, usable_choices
from kofn.systems.spec.subsystem import Subsystem, Unit


class Catalog:
    """An *entry* is one usable alternative of one subsystem."""

    def __init__(self, groups: Sequence[Subsystem], tariff: Tariff) -> None:
        self.groups, self.tariff = groups, tariff
        # Whole lists at a time: with thousands of subsystems, this is much of the solve.
        alternatives = [group.choices or (group,) for group in groups]
        sizes = _ints(map(len, alternatives))
        self.units: list[Unit] = list(chain.from_iterable(alternatives))
        self.owner, self.choice = spread(sizes)
        if any(group.choice_units is not None for group in groups):
            usable = [usable_choices(group) for group in groups]
            sizes = _ints(map(len, usable))
            self.owner, self.choice = spread(sizes)[0], _ints(chain.from_iterable(usable))
            places = zip(self.owner.tolist(), self.choice.tolist(), strict=True)
            self.units = [alternatives[owner][choice] for owner, choice in places]
        self.starts = np.concatenate([[0], np.cumsum(sizes)])
        owners = [groups[owner] for owner in self.owner.tolist()]
        self.usage = (
            np.array(tariff.least_each(owners, self.units), float)
            .reshape(-1, len(self.units))
            .T.copy()
        )
        """Of one unit. In a group that is not linear, it is only a floor."""
        self.is_linear = tariff.linear(groups)
        ranges = _ints(chain.from_iterable(map(unit_range, groups))).reshape(-1, 3)
        self.least, self.most, self.allowed = ranges.T
        """The problem allows up to `allowed` units. `most` may be less: the ceiling of a model."""
        self.required = _ints([group.required for group in groups])
        self.mixes = _ints([group.mixing for group in groups]) * sizes > 1
        self.lightest = np.minimum.reduceat(self.usage, self.starts[:-1])
        """For each subsystem, the least of each resource that one unit uses."""

    def entries(self, subsystem: int) -> range:
        return range(self.starts[subsystem], self.starts[subsystem + 1])

    def room(self, limits: Floats) -> Floats:
        """Return the most that each subsystem can use while all the others get their least."""
        least_usage = self.lightest * self.least[:, None]
        room: Floats = least_usage + (limits - least_usage.sum(axis=0))
        return room

    def affordable(self, limits: Floats, unmixed: bool = False) -> Ints:
        """Return the most units that a group with each entry can have, whatever its ceiling.

        That is `COUNTLESS` where nothing limits them, and below `least` if none will do.
        """
        mixes = self.mixes[self.owner, None] & (not unmixed)
        usage = np.where(mixes, self.lightest[self.owner], self.usage)
        room = self.room(limits)[self.owner]
        with np.errstate(over="ignore"):
            counts = np.divide(room, usage, out=np.where(room < 0, 0, np.inf), where=usage > 0)
        most = counts.min(axis=1, initial=np.inf).clip(0, self.allowed[self.owner])
        units: Ints = most.astype(np.int64)
        return units


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)
