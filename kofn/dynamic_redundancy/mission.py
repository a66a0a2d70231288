"""A mission as a chain of periods, and how a way of switching fares in it.

Every index is turned into a *loss*, which is to be small.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.binomial import log_chances, log_of

# Losses this close, relatively, differ only by rounding.
TIE = 1e-11


Schedule = tuple[int, ...]


class Aim(Enum):
    """What the loss is. The first two rank alike, but each is precise only where it is small."""

    FAILURE = auto()
    """The unreliability."""
    SUCCESS = auto()
    """Minus the reliability."""
    LIFE = auto()
    """Minus the mean life, counted in mean lives of a unit."""


class Period(NamedTuple):
    """Each table has a row for each number of units running just after switching, from 0."""

    exposure: float
    """Its length times the failure rate."""
    onward: Floats
    """The chance of lasting, by how many units are carried into the next period."""
    loss: Floats
    """What the period adds to the loss."""


class Course(NamedTuple):
    """How a way of switching fares."""

    loss: float
    slopes: Floats
    """The derivative of the loss by each period's length."""
    running: Sequence[Floats]
    """For each period, the chance of reaching it and then having 0, 1, ... units running."""
    switched_on: Sequence[float]
    """For each period, the expected number, with 0 for a mission that does not reach it."""


@dataclass(frozen=True)
class SparesMission:
    """All that is fixed before the periods are."""

    units: int
    rate: float
    carry_over: bool
    aim: Aim

    def periods(self, lengths: Iterable[float]) -> list[Period]:
        *earlier, last = (self.rate * length for length in lengths)
        return [*(self._period(one, last=False) for one in earlier), self._period(last, last=True)]

    def slope(self, chances: Floats, losses: Floats) -> float:
        """How fast a period's length adds to the loss.

        Takes the chances just after switching and the losses still to come, both with a row for
        each number running. A moment more lets one of them fail, and is itself a moment of life.
        """
        alive = chances[1:]
        running = np.arange(1, len(chances))
        failures = float(np.sum(running @ (alive * (losses[:-1] - losses[1:]))))
        return self.rate * (failures - float(alive.sum()) if self.aim is Aim.LIFE else failures)

    def _period(self, exposure: float, *, last: bool) -> Period:
        running = np.arange(self.units + 1)
        fails, lasts = all_fail(running, exposure)
        if self.carry_over and not last:
            onward = np.exp(log_chances(range(self.units + 1), -exposure, _log_fails(exposure)))
            onward[:, 0] = 0
        else:
            onward = lasts[:, None]
        if self.aim is Aim.FAILURE:
            return Period(exposure, onward, fails)
        if self.aim is Aim.SUCCESS:
            return Period(exposure, onward, -lasts * last)
        # With chance q of failing, m units live Σ qʲ/j over j ≤ m. The last period has no end.
        lives = (1 if last else fails[1:]) / running[1:]
        return Period(exposure, onward, np.append(0.0, -lives.cumsum()))


def improves(loss: float, best: float) -> bool:
    """Whether `loss` is smaller than `best` by more than rounding."""
    return loss < best - TIE * abs(best)


def even_split(units: int, count: int) -> Schedule:
    """`units` in `count` batches that differ by at most one."""
    return tuple((units + index) // count for index in range(count))


def parallel_life(units: int) -> float:
    """The mean life of units that start together, counted in mean lives of one."""
    return math.fsum(1 / running for running in range(1, units + 1))


def all_fail(running: Ints, exposure: float) -> tuple[Floats, Floats]:
    """The chance that this many running units all fail within `exposure`, and its complement."""
    logs = running * _log_fails(exposure)
    return np.exp(logs), np.abs(np.expm1(logs))


def _log_fails(exposure: float) -> float:
    """ln(1 − exp(−exposure)), precise at both ends."""
    return math.log1p(-math.exp(-exposure)) if exposure > 1 else log_of(-math.expm1(-exposure))
