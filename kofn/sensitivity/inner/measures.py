"""The units of many runs at once: each *point* of these measures is a run.

They only hand each run's factors to the model of a unit. The models of groups need no change.
"""

from collections.abc import Sequence

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances
from kofn.sensitivity.inputs.scaling import Scaled, Scaling
from kofn.systems.models import life
from kofn.systems.models.measures import Measure, SteadyState, Survival
from kofn.systems.spec.subsystem import Unit


def measure_of_runs(scaling: Scaling, scaled: Scaled, control: Control) -> Measure:
    """Return a measure that takes the units as they were given, and applies each run's factors."""
    return (_SteadyRuns if scaling.repaired else _MissionRuns)(scaling, scaled, control)


class _MissionRuns(Survival):
    def __init__(self, scaling: Scaling, scaled: Scaled, control: Control) -> None:
        mission_time = scaling.mission_time or 1.0
        super().__init__(mission_time, control, np.array([mission_time]))
        self.points = len(scaled.speeds)
        self._place_of, self._speeds = scaling.place_of, scaled.speeds.T

    def ages(self, unit: Unit) -> Floats:
        ages: Floats = self.times * self._speeds[self._place_of(unit)]
        return ages

    def failure_rates(self, units: Sequence[Unit]) -> Floats:
        return super().failure_rates(units) * self._speeds[list(map(self._place_of, units))]


class _SteadyRuns(SteadyState):
    def __init__(self, scaling: Scaling, scaled: Scaled, control: Control) -> None:
        super().__init__(scaling.mission_time, control)
        self.points = len(scaled.speeds)
        self._place_of = scaling.place_of
        self._speeds, self._mttr_factors = scaled.speeds.T, scaled.repair_times.T

    def failure_rates(self, units: Sequence[Unit]) -> Floats:
        return super().failure_rates(units) * self._speeds[list(map(self._place_of, units))]

    def repair_times(self, units: Sequence[Unit]) -> Floats:
        factors = self._mttr_factors
        return np.array([life.repair_time(unit, factors[self._place_of(unit)]) for unit in units])

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        up, down = np.empty((len(units), 1)), np.empty((len(units), self.points))
        for row, unit in enumerate(units):
            place = self._place_of(unit)
            factors = self._speeds[place], self._mttr_factors[place]
            up[row], down[row] = life.steady_odds(unit, self.mission_time, *factors)
        whole = up + down
        return Chances(up / whole, down / whole)
