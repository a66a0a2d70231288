"""One way to build a group. A design is a tree of builds, and `walk` is the way through it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from kofn.numerics.chances import Chances, k_out_of_n
from kofn.systems.models.capacity import Capacity
from kofn.systems.models.group import arrangements, is_plain, mixture_models, model_for
from kofn.systems.models.measures import Measure
from kofn.systems.models.model import ACTIVE, Arrangement, Model
from kofn.systems.spec.subsystem import Subsystem, Unit


@dataclass(slots=True)
class Build:
    """How many of each unit a group has, and whether its spares run or wait."""

    group: Subsystem
    counts: tuple[int, ...]
    """Units of each of the group's alternatives."""
    arrangement: Arrangement = ACTIVE
    insides: tuple[tuple["Build", ...], ...] = ()
    """For each alternative, the builds inside one such unit. It is empty where all are parts."""
    _model: Model | None = field(default=None, init=False, repr=False, compare=False)

    @property
    def units(self) -> int:
        return sum(self.counts)

    @property
    def lots(self) -> list[tuple[Unit, int]]:
        """Each alternative that is used, with its count."""
        return [lot for lot in zip(self.group.alternatives, self.counts, strict=True) if lot[1]]

    @property
    def model(self) -> Model:
        if self._model is None:
            used = list(compress(self.group.alternatives, self.counts))
            self._model = model_for(self.group, self.arrangement, used)
        return self._model

    @property
    def used_counts(self) -> list[int]:
        """The counts as its model takes them."""
        return list(filter(None, self.counts))

    def outages(self, mission_time: float | None) -> float:
        """Return how often an hour the group goes down. Every unit must have an `mttr`."""
        return self.model.outages(self.used_counts, mission_time)

    def upkeep(self, mission_time: float | None) -> float:
        """Return the cost of running and repairing its units, an hour."""
        return self.model.upkeep(self.used_counts, mission_time)


def walk(design: Sequence[Build], copies: int = 1) -> Iterator[tuple[Build, int]]:
    """Yield each build and then those inside it, with the copies of it in the whole system."""
    for build in design:
        yield build, copies
        if build.insides:
            for inside, count in zip(build.insides, build.counts, strict=True):
                yield from walk(inside if count else (), copies * count)


def counts_of(alternatives: int, choice: int, units: int) -> tuple[int, ...]:
    """Return the counts of a group made of just one of its alternatives."""
    return (0,) * choice + (units,) + (0,) * (alternatives - choice - 1)


def builds_with(group: Subsystem, counts: tuple[int, ...], repaired: bool) -> list[Build]:
    """Return a build with these counts in each arrangement that is worth weighing."""
    units = sum(counts)
    ways = [way for way, fewest in arrangements(group, units, repaired) if fewest <= units]
    if units not in counts:
        models = mixture_models(group, repaired)
        mixed_as = [model.arrangement for model in models if units <= model.most_units]
        ways = [way for way in ways if way in mixed_as]
    return [Build(group, counts, way) for way in ways]


def chances_of(builds: Sequence[Build], measure: Measure) -> Chances:
    """Return a row for each build, with a column for each point of the measure."""
    works, fails = np.empty((2, len(builds), measure.points))
    can_pool = not isinstance(measure, Capacity)
    pooled: list[tuple[int, int, int]] = []
    pooled_units: list[Unit] = []
    for row, build in enumerate(builds):
        group, counts, units = build.group, build.counts, sum(build.counts)
        is_pooled = can_pool and units in counts
        if is_pooled and (is_plain(group) or build.model.is_independent(measure.repaired)):
            pooled.append((row, group.required, units))
            pooled_units.append(group.alternatives[counts.index(units)])
        else:
            measure.control.check()
            own = build.model.chances(measure, build.used_counts)
            works[row : row + 1], fails[row : row + 1] = own
    if pooled:
        rows, required, sizes = np.array(pooled).T
        each = measure.unit_chances(pooled_units)
        works[rows], fails[rows] = k_out_of_n(each, required[:, None], sizes[:, None])
    return Chances(works, fails)
