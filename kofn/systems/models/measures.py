"""What it means for a unit to work: through a mission, up to given times, or in the long run."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import chain

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances
from kofn.systems.models import life
from kofn.systems.spec.subsystem import Unit


class Measure(ABC):
    """One sense of working, in which it gives the chances of units at each of its points."""

    points = 1
    repaired = False

    def __init__(self, mission_time: float | None, control: Control) -> None:
        self.mission_time = mission_time
        self.control = control

    @abstractmethod
    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        """Return a row for each unit by itself."""

    def failure_rates(self, units: Sequence[Unit]) -> Floats:
        """Return a row for each unit, with one column unless the rate differs between points."""
        return np.array([life.failure_rate(unit, self.mission_time) for unit in units])[:, None]


class Survival(Measure):
    """Without repair, up to each of `times`."""

    def __init__(self, mission_time: float | None, control: Control, times: Floats) -> None:
        super().__init__(mission_time, control)
        self.times = times
        self.points = len(times)

    def ages(self, unit: Unit) -> Floats:
        """Return how long the unit would have run by each point."""
        return self.times

    def hazard(self, unit: Unit) -> Floats:
        """Return the unit's hazard at each point."""
        return life.hazard_at(unit, self.ages(unit), self.mission_time)

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        hazards = life.exponential_hazard(self.failure_rates(units), self.times)
        for row, unit in enumerate(units):
            if unit.lifetime is not None:
                hazards[row] = self.hazard(unit)
        return Chances.from_hazard(hazards)


class Mission(Survival):
    """Without repair, to the end of the mission. Where no data need its length, that is 1."""

    def __init__(self, mission_time: float | None, control: Control) -> None:
        super().__init__(mission_time or 1.0, control, np.array([mission_time or 1.0]))

    def hazard(self, unit: Unit) -> Floats:
        return np.array([life.mission_hazard(unit, self.mission_time)])

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        return _columns([life.mission_chances(unit, self.mission_time) for unit in units])


class SteadyState(Measure):
    """With repair, in the long run."""

    repaired = True

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        return _columns([life.steady_chances(unit, self.mission_time) for unit in units])

    def repair_times(self, units: Sequence[Unit]) -> Floats:
        """Return a row for each unit, with a column for each point."""
        return np.array([life.repair_time(unit) for unit in units])[:, None]


def _columns(pairs: list[tuple[float, float]]) -> Chances:
    table = np.fromiter(chain.from_iterable(pairs), dtype=float).reshape(-1, 2)
    return Chances(table[:, :1], table[:, 1:])
