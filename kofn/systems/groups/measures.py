"""What it means for a group to work: through a mission, up to given times, or in the long run."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import chain

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.groups import life
from kofn.systems.groups.active import active_ladder, k_out_of_n
from kofn.systems.groups.build import Arrangement, Build
from kofn.systems.groups.chances import Chances
from kofn.systems.groups.convolution import Convolution, PoissonBinomial, mixture_chances
from kofn.systems.groups.repair import steady_ladder
from kofn.systems.groups.standby import exponential_ladder, renewal_ladder
from kofn.systems.spec.subsystem import Subsystem, Unit


class Measure(ABC):
    """One sense of working, in which it gives a group's chances at each of its points."""

    points = 1

    def __init__(self, mission_time: float | None, control: Control) -> None:
        self.mission_time = mission_time
        self.control = control

    @abstractmethod
    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        """A row for each unit by itself."""

    @abstractmethod
    def ladder(
        self, group: Subsystem, unit: Unit, arrangement: Arrangement, units: Ints
    ) -> Chances:
        """A row for each number of units, all of one alternative."""

    def is_plain(self, group: Subsystem) -> bool:
        """Whether the group is k out of n independent units, which many groups can share."""
        return group.redundancy == "active" and not group.switch and not group.common_cause

    def convolution(
        self, group: Subsystem, choices: Sequence[Unit], most_units: int
    ) -> Convolution:
        """For mixtures of these of the group's alternatives."""
        units = self.unit_chances(choices)
        switch = group.switch.reliability if group.switch and group.redundancy == "active" else 1.0
        each = [units.take(choice) for choice in range(len(choices))]
        return PoissonBinomial(each, group.required, switch)

    def at_best(self, groups: Sequence[Subsystem], most_units: Ints) -> Chances:
        """A row for each group that no build of up to that many units beats at any point."""
        return Chances.from_hazard(np.zeros((len(groups), self.points)))

    def best_mixtures(self, group: Subsystem, units: Ints) -> Chances:
        """A row for each number of active units, that no mixture of so many beats at any point."""
        works, fails = self.unit_chances(group.alternatives)
        best = Chances(works.max(axis=0), fails.min(axis=0))
        return k_out_of_n(best, group.required, units[:, None])

    def of_build(self, group: Subsystem, build: Build) -> Chances:
        """One row."""
        choice = build.only_choice
        if choice is None:
            used = [unit for unit, n in zip(group.alternatives, build.counts, strict=True) if n]
            convolution = self.convolution(group, used, build.units)
            return mixture_chances(convolution, [count for count in build.counts if count])
        unit = group.alternatives[choice]
        return self.ladder(group, unit, build.arrangement, np.array([build.units]))

    def of_design(self, groups: Sequence[Subsystem], builds: Sequence[Build]) -> Chances:
        """A row for each group."""
        works, fails = np.empty((2, len(groups), self.points))
        plain: list[tuple[int, int, int]] = []
        plain_units: list[Unit] = []
        for row, (group, build) in enumerate(zip(groups, builds, strict=True)):
            if self.is_plain(group) and (choice := build.only_choice) is not None:
                plain.append((row, group.required, build.counts[choice]))
                plain_units.append(group.alternatives[choice])
            else:
                self.control.check()
                works[row : row + 1], fails[row : row + 1] = self.of_build(group, build)
        if plain:
            rows, required, units = np.array(plain).T
            each = self.unit_chances(plain_units)
            works[rows], fails[rows] = k_out_of_n(each, required[:, None], units[:, None])
        return Chances(works, fails)


class Survival(Measure):
    """Without repair, up to each of `times`."""

    def __init__(self, mission_time: float | None, control: Control, times: Floats) -> None:
        super().__init__(mission_time, control)
        self.times = times
        self.points = len(times)

    def hazard(self, unit: Unit) -> Floats:
        return life.hazard_at(unit, self.times, self.mission_time)

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        rates = np.array([life.failure_rate(unit, self.mission_time) for unit in units])
        hazards = life.exponential_hazard(rates[:, None], self.times)
        for row, unit in enumerate(units):
            if unit.lifetime is not None:
                hazards[row] = self.hazard(unit)
        return Chances.from_hazard(hazards)

    def ladder(
        self, group: Subsystem, unit: Unit, arrangement: Arrangement, units: Ints
    ) -> Chances:
        if arrangement.redundancy == "active":
            switch = group.switch if group.redundancy == "active" else None
            return active_ladder(
                self.hazard(unit), group.required, units, switch, group.common_cause
            )
        if not life.is_exponential(unit):
            assert unit.lifetime is not None
            return renewal_ladder(group, unit.lifetime, self.times, units, self.control)
        running = arrangement.active_units or group.required
        return exponential_ladder(group, self.hazard(unit), running, units, self.control)


class Life(Survival):
    """Over a whole life, where to suppose a group perfect would be far too hopeful."""

    def at_best(self, groups: Sequence[Subsystem], most_units: Ints) -> Chances:
        best = super().at_best(groups, most_units)
        for row, group in enumerate(groups):
            self.control.check()
            if group.redundancy == "active":
                hazard = np.min([self.hazard(unit) for unit in group.alternatives], axis=0)
                best.works[row], best.fails[row] = active_ladder(
                    hazard, group.required, most_units[row : row + 1], None, group.common_cause
                )
        return best


class Mission(Survival):
    """Without repair, to the end of the mission, whose length the units' data may not need."""

    def __init__(self, mission_time: float | None, control: Control) -> None:
        super().__init__(mission_time, control, np.array([mission_time or np.nan]))

    def hazard(self, unit: Unit) -> Floats:
        return np.array([life.mission_hazard(unit, self.mission_time)])

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        return _columns([life.mission_chances(unit, self.mission_time) for unit in units])


class SteadyState(Measure):
    """With repair, in the long run."""

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        return _columns([life.steady_chances(unit, self.mission_time) for unit in units])

    def is_plain(self, group: Subsystem) -> bool:
        return group.redundancy == "active" and group.repair_crews is None

    def ladder(
        self, group: Subsystem, unit: Unit, arrangement: Arrangement, units: Ints
    ) -> Chances:
        if self.is_plain(group):
            return k_out_of_n(self.unit_chances([unit]), group.required, units[:, None])
        shares = life.steady_chances(unit, self.mission_time)
        return steady_ladder(group, arrangement, units, shares, self.control)


def _columns(pairs: list[tuple[float, float]]) -> Chances:
    table = np.fromiter(chain.from_iterable(pairs), dtype=float).reshape(-1, 2)
    return Chances(table[:, :1], table[:, 1:])
