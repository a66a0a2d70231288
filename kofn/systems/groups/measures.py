"""What it means for a group to work: through a mission, up to given times, or in the long run."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import chain

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.groups import life
from kofn.systems.groups.active import active_ladder, k_out_of_n, load_sharing_ladder
from kofn.systems.groups.build import ACTIVE, Arrangement, Build, mixes_in_standby, used_units
from kofn.systems.groups.chances import Chances
from kofn.systems.groups.convolution import Convolution, PoissonBinomial, mixture_chances
from kofn.systems.groups.ordered_standby import OrderedStandby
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
        return group.redundancy == "active" and not (
            group.switch or group.common_cause or group.load_exponent
        )

    def convolution(
        self, group: Subsystem, choices: Sequence[Unit], most_units: int
    ) -> Convolution:
        """For mixtures of these of the group's alternatives."""
        switch = group.switch.reliability if group.switch and group.redundancy == "active" else 1.0
        return PoissonBinomial(self.unit_chances(choices), group.required, switch)

    def at_best(self, groups: Sequence[Subsystem], most_units: Ints) -> Chances:
        """A row for each group that no build of up to that many units beats at any point."""
        return Chances.from_hazard(np.zeros((len(groups), self.points)))

    def best_mixtures(self, group: Subsystem, units: Ints) -> Chances:
        """A row for each number of active units, that no mixture of so many beats at any point."""
        if mixes_in_standby(group):
            return Chances.from_hazard(np.zeros((len(units), self.points)))
        works, fails = self.unit_chances(group.alternatives)
        best = Chances(works.max(axis=0), fails.min(axis=0))
        return k_out_of_n(best, group.required, units[:, None])

    def of_build(self, group: Subsystem, build: Build) -> Chances:
        """One row."""
        choice = build.only_choice
        if choice is None and build.arrangement != ACTIVE:
            return self.of_ordered_standby(OrderedStandby(group, build.counts))
        if choice is None:
            used, counts = zip(*used_units(group, build.counts), strict=True)
            return mixture_chances(self.convolution(group, used, build.units), counts)
        unit = group.alternatives[choice]
        return self.ladder(group, unit, build.arrangement, np.array([build.units]))

    def of_ordered_standby(self, chain: OrderedStandby) -> Chances:
        """One row. Only a measure under which spares can wait has it."""
        raise TypeError(f"{type(self).__name__} has no waiting spares")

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
        if arrangement == ACTIVE and group.load_exponent:
            return load_sharing_ladder(self.hazard(unit), group, units, self.control)
        if arrangement == ACTIVE:
            switch = group.switch if group.redundancy == "active" else None
            return active_ladder(
                self.hazard(unit), group.required, units, switch, group.common_cause
            )
        if not life.is_exponential(unit):
            assert unit.lifetime is not None
            return renewal_ladder(group, unit.lifetime, self.times, units, self.control)
        running = arrangement.active_units or group.required
        start_failure = unit.start_failure or 0.0
        return exponential_ladder(
            group, self.hazard(unit), running, units, start_failure, self.control
        )

    def of_ordered_standby(self, chain: OrderedStandby) -> Chances:
        rates = [life.failure_rate(unit, self.mission_time) for unit in chain.units]
        return chain.survival(rates, self.times, self.control)


class Life(Survival):
    """Over a whole life, where to suppose a group perfect would be far too hopeful."""

    def at_best(self, groups: Sequence[Subsystem], most_units: Ints) -> Chances:
        best = super().at_best(groups, most_units)
        for row, group in enumerate(groups):
            self.control.check()
            if group.redundancy == "active" and not group.load_exponent:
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

    def of_ordered_standby(self, chain: OrderedStandby) -> Chances:
        hazards = [self.hazard(unit).item() for unit in chain.units]
        return chain.survival(hazards, np.ones(1), self.control)


class SteadyState(Measure):
    """With repair, in the long run."""

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        return _columns([life.steady_chances(unit, self.mission_time) for unit in units])

    def is_plain(self, group: Subsystem) -> bool:
        return repairs_are_independent(group)

    def ladder(
        self, group: Subsystem, unit: Unit, arrangement: Arrangement, units: Ints
    ) -> Chances:
        if self.is_plain(group):
            return k_out_of_n(self.unit_chances([unit]), group.required, units[:, None])
        shares = life.steady_chances(unit, self.mission_time)
        return steady_ladder(
            group, arrangement, units, shares, unit.start_failure or 0, self.control
        )

    def of_ordered_standby(self, chain: OrderedStandby) -> Chances:
        up, down, *_ = chain.settled(self.mission_time)
        return _columns([(up, down)])


def repairs_are_independent(group: Subsystem) -> bool:
    """Whether each unit fails and is repaired as if it were alone."""
    return group.redundancy == "active" and not (
        group.repair_crews or group.common_cause or group.load_exponent
    )


def _columns(pairs: list[tuple[float, float]]) -> Chances:
    table = np.fromiter(chain.from_iterable(pairs), dtype=float).reshape(-1, 2)
    return Chances(table[:, :1], table[:, 1:])
