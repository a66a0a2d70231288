"""The group models for many runs at once: each *point* of these measures is a run."""

from collections.abc import Sequence

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.sensitivity.inputs.scaling import Scaled, Scaling
from kofn.systems.groups import life
from kofn.systems.groups.build import Arrangement
from kofn.systems.groups.chances import Chances
from kofn.systems.groups.measures import Measure, Mission, SteadyState
from kofn.systems.groups.repair import steady_ladder
from kofn.systems.groups.standby import renewal_ladder
from kofn.systems.spec.subsystem import Subsystem, Unit


def measure_of_runs(scaling: Scaling, scaled: Scaled, control: Control) -> Measure:
    """It takes the units as they were given, and applies each run's factors itself."""
    return (_SteadyRuns if scaling.repaired else _MissionRuns)(scaling, scaled, control)


class _MissionRuns(Mission):
    def __init__(self, scaling: Scaling, scaled: Scaled, control: Control) -> None:
        super().__init__(scaling.mission_time, control)
        self.points = len(scaled.speeds)
        self._place_of, self._speeds = scaling.place_of, scaled.speeds
        self._given_hazards = scaling.mission_hazards

    def hazard(self, unit: Unit) -> Floats:
        return self._hazards([unit]).ravel()

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        return Chances.from_hazard(self._hazards(units))

    def ladder(
        self, group: Subsystem, unit: Unit, arrangement: Arrangement, units: Ints
    ) -> Chances:
        if arrangement.redundancy == "active" or life.is_exponential(unit):
            return super().ladder(group, unit, arrangement, units)
        assert unit.lifetime is not None
        return renewal_ladder(group, unit.lifetime, self._ages(unit), units, self.control)

    def _hazards(self, units: Sequence[Unit]) -> Floats:
        places = [self._place_of(unit) for unit in units]
        hazards: Floats = self._given_hazards[places, None] * self._speeds[:, places].T
        for row, unit in enumerate(units):
            if unit.lifetime is not None:
                hazards[row] = life.hazard_at(unit, self._ages(unit), self.mission_time)
        return hazards

    def _ages(self, unit: Unit) -> Floats:
        assert self.mission_time is not None
        return self.mission_time * self._speeds[:, self._place_of(unit)]


class _SteadyRuns(SteadyState):
    def __init__(self, scaling: Scaling, scaled: Scaled, control: Control) -> None:
        super().__init__(scaling.mission_time, control)
        self.points = len(scaled.speeds)
        self._place_of = scaling.place_of
        self._odds_factors = scaled.speeds * scaled.repair_times

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        up, down = super().unit_chances(units)
        down = down * self._odds_factors[:, [self._place_of(unit) for unit in units]].T
        return Chances(up / (up + down), down / (up + down))

    def ladder(
        self, group: Subsystem, unit: Unit, arrangement: Arrangement, units: Ints
    ) -> Chances:
        if self.is_plain(group):
            return super().ladder(group, unit, arrangement, units)
        runs = zip(*(shares[0].tolist() for shares in self.unit_chances([unit])), strict=True)
        ladders = [
            steady_ladder(group, arrangement, units, shares, unit.start_failure or 0, self.control)
            for shares in runs
        ]
        return Chances(*map(np.hstack, zip(*ladders, strict=True)))
