"""Turns the factors of some runs into each run's units."""

import dataclasses
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from kofn.core.limits import LARGEST, SMALLEST
from kofn.core.records import changed
from kofn.numerics.arrays import Floats, Ints
from kofn.sensitivity.inputs.draws import FAILURE_NAMES, FAILURE_PROBABILITY, FAILURE_RATE
from kofn.sensitivity.inputs.failure_data import ProbabilityScaling, aged
from kofn.systems.spec.subsystem import Unit

MTTR = "mttr"
UPKEEP = ("repair_cost", "running_cost")

UnitT = TypeVar("UnitT", bound=Unit)


class Scaled(NamedTuple):
    """Factors with a row per run and a column per unit. They are 1 where nothing varies."""

    speeds: Floats
    repair_times: Floats
    resources: Mapping[str, Floats]
    """For those that vary, and for the costs in `UPKEEP`."""
    clipped: Ints
    """For each run, how many probabilities were held to 1."""

    def take(self, runs: Ints) -> "Scaled":
        resources = {name: factors[runs] for name, factors in self.resources.items()}
        return Scaled(self.speeds[runs], self.repair_times[runs], resources, self.clipped[runs])

    def applied_to(self, unit: UnitT, run: int, place: int) -> UnitT:
        """The unit with one run's data. `place` is its column."""
        changes = aged(unit, self.speeds.item(run, place))
        if unit.mttr is not None:
            mttr = unit.mttr * self.repair_times.item(run, place)
            changes[MTTR] = min(max(mttr, SMALLEST), LARGEST)
        factors = {name: table.item(run, place) for name, table in self.resources.items()}
        if factors:
            changes["resources"] = {
                name: min(amount * factors.get(name, 1), LARGEST)
                for name, amount in unit.resources.items()
            }
        if tables := unit.resources_by_units:
            changes["resources_by_units"] = {
                name: [total * factors.get(name, 1) for total in tables[name]] for name in tables
            }
        for name in factors.keys() & UPKEEP:
            changes[name] = (cost := getattr(unit, name)) and cost * factors[name]
        return changed(unit, **changes)


@dataclasses.dataclass(frozen=True)
class Scaling:
    """Which units each name in `vary` moves, and how."""

    units: Sequence[Unit]
    moved: Mapping[str, Sequence[int]]
    """The units that each name moves, in the order of the first columns of the factors."""
    mission_time: float | None
    repaired: bool
    """Whether the index is a long-run one."""

    @property
    def resources(self) -> list[str]:
        """Those that vary."""
        return [name for name in self.moved if name not in (*FAILURE_NAMES, MTTR)]

    def scale(self, factors: Floats) -> Scaled:
        shape = len(factors), len(self.units)
        speeds, repair_times, resources = np.ones(shape), np.ones(shape), {}
        clipped = np.zeros(len(factors), dtype=np.int64)
        first = 0
        for name, places in self.moved.items():
            own = factors[:, first : first + len(places)]
            first += len(places)
            if name == FAILURE_PROBABILITY:
                speeds[:, places], over = self._probabilities.speeds(own)
                clipped += over.sum(axis=1)
            elif name == FAILURE_RATE:
                speeds[:, places] = own
            elif name == MTTR:
                repair_times[:, places] = own
            else:
                resources[name] = np.ones(shape)
                resources[name][:, places] = own
        return Scaled(speeds, repair_times, resources, clipped)

    def amounts(self, scaled: Scaled, resources: Sequence[str]) -> Floats:
        """What one unit uses, by resource, run and unit."""
        amounts = np.empty((len(resources), *scaled.speeds.shape))
        for table, name in zip(amounts, resources, strict=True):
            table[:] = [unit.resources.get(name, 0.0) for unit in self.units]
            table *= scaled.resources.get(name, 1.0)
        return amounts

    def place_of(self, unit: Unit) -> int:
        return self._places[id(unit)]

    @cached_property
    def _places(self) -> dict[int, int]:
        return {id(unit): place for place, unit in enumerate(self.units)}

    @cached_property
    def _probabilities(self) -> ProbabilityScaling:
        units = [self.units[place] for place in self.moved[FAILURE_PROBABILITY]]
        return ProbabilityScaling(units, self.mission_time, self.repaired)
