"""Chooses the moments of switching, by a local search that proves nothing.

Sequential quadratic programming tunes the lengths of the periods, for one schedule after another.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, minimize

from kofn.core.control import Control, OutOfTime
from kofn.dynamic_redundancy import adaptive, program
from kofn.dynamic_redundancy.mission import (
    Aim,
    Course,
    Schedule,
    SparesMission,
    even_split,
    improves,
)
from kofn.dynamic_redundancy.schedule_search import best_schedule
from kofn.numerics.arrays import Floats

SHORTEST_SHARE = 1e-6
"""The shortest period, as a share of an even one."""

# The search stops after this many table entries, so that its answer does not depend on the machine.
_EFFORT = 3e8
_EFFORT_PER_PERIOD = 5_000
# No unit is worth waiting for through this many of its mean lives.
_LONGEST_WAIT = 50
_RANDOM_STARTS = 16


class Timed(NamedTuple):
    """Lengths for the periods, with a schedule and its loss."""

    loss: float
    lengths: Sequence[float]
    schedule: Schedule
    """Empty for the adaptive rule."""


class MomentSearch:
    """Looks for up to `count` periods that add up to `total`, which is infinite if left open."""

    def __init__(self, mission: SparesMission, count: int, total: float, control: Control) -> None:
        self._mission, self._count, self._total, self._control = mission, count, total, control
        self._effort, self._allowance = 0.0, _EFFORT
        self._best = Timed(math.inf, (), ())

    def for_schedule(self, schedule: Schedule) -> Timed:
        with suppress(OutOfTime):
            self._tune(self._even(self._count), schedule)
        return self._best

    def for_program(self) -> Timed:
        """Tunes the moments for a schedule, then for its neighbours, while that helps."""
        units = self._mission.units
        most = min(self._count, units)
        with suppress(OutOfTime):
            self._evaluate(self._even(1), (units,))
            if not self._mission.carry_over:
                for count in range(2, most + 1):
                    self._evaluate(self._even(count), even_split(units, count))
                self._tune(self._best.lengths, self._best.schedule)
            self._tune_best_schedule(self._even(most))
            while self._step():
                pass
        return self._padded(self._best) if self._mission.carry_over else self._best

    def for_policy(self) -> Timed:
        """Starts from the best program's moments, so that it cannot end worse, and from others."""
        self._allowance = _EFFORT / 2
        self._best = self.for_program()._replace(schedule=())
        self._allowance = self._effort + _EFFORT / 2
        even = np.array(self._even(self._count))
        shares = np.random.default_rng(0).dirichlet(np.full(self._count, 4), _RANDOM_STARTS)
        scattered = [self._completed(share[:-1] * even[0] * self._count) for share in shares]
        with suppress(OutOfTime):
            for start in [even.tolist(), self._best.lengths, *scattered]:
                self._tune(start, ())
        return self._best

    def _step(self) -> bool:
        """Whether a change to the best schedule, with its moments tuned again, does better."""
        here = self._best
        for lengths, schedule in _neighbours(here, self._count):
            self._tune(lengths, schedule)
            if self._best is not here:
                return True
        self._tune_best_schedule(here.lengths)
        return self._best is not here

    def _tune_best_schedule(self, lengths: Sequence[float]) -> None:
        periods = self._mission.periods(lengths)
        found = best_schedule(self._mission, periods, self._control.without_progress())
        self._tune(*_without_idle_periods(lengths, found.schedule))

    def _tune(self, start: Sequence[float], schedule: Schedule) -> None:
        """Follows the gradient in all lengths but the last, which takes what is left."""
        self._evaluate(self._completed(np.array(start[:-1])), schedule)
        if len(start) == 1:
            return
        scale, room = self._even(len(start))[0], self._total
        if self._mission.aim is Aim.LIFE:
            room = min(room, _LONGEST_WAIT * len(start) / self._mission.rate)
        room = room / scale - SHORTEST_SHARE

        def objective(shares: Floats) -> tuple[float, Floats]:
            """On a logarithmic scale, which suits a chance of 1e-30 as well as one of a half."""
            shares = np.maximum(shares, SHORTEST_SHARE) * (room / max(room, shares.sum()))
            course = self._evaluate(self._completed(shares * scale), schedule)
            size = max(abs(course.loss), 1e-300)
            sign = 1 if self._mission.aim is Aim.FAILURE else -1
            return sign * math.log(size), (course.slopes[:-1] - course.slopes[-1]) * scale / size

        minimize(
            objective,
            np.array(start[:-1]) / scale,
            jac=True,
            method="SLSQP",
            bounds=[(SHORTEST_SHARE, None)] * (len(start) - 1),
            constraints=LinearConstraint(np.ones(len(start) - 1), ub=room),
            options={"ftol": 1e-11, "maxiter": 60},
        )

    def _evaluate(self, lengths: Sequence[float], schedule: Schedule) -> Course:
        """Keeps the best so far. Once there is one, raises `OutOfTime` when effort is spent too."""
        mission = self._mission
        if self._best.lengths and (self._control.expired() or self._effort > self._allowance):
            raise OutOfTime
        periods = mission.periods(lengths)
        if schedule:
            course = program.follow(mission, periods, schedule)
            self._effort += sum(period.onward.size + _EFFORT_PER_PERIOD for period in periods)
        else:
            course = adaptive.follow(mission, periods, adaptive.best_policy(periods, self._control))
            self._effort += 4 * len(periods) * (mission.units**2 + _EFFORT_PER_PERIOD)
        self._control.report(self._effort / _EFFORT)
        if not self._best.lengths or improves(course.loss, self._best.loss):
            self._best = Timed(course.loss, lengths, schedule)
        return course

    def _even(self, count: int) -> list[float]:
        length = self._total / count
        if self._mission.aim is Aim.LIFE:
            length = min(length, 1 / self._mission.rate)
        return self._completed(np.full(count - 1, length))

    def _completed(self, earlier: Floats) -> list[float]:
        """With the last period added. One that runs on with no set end is shown as a mean life."""
        left = self._total - math.fsum(earlier)
        return [*earlier.tolist(), 1 / self._mission.rate if math.isinf(left) else left]

    def _padded(self, found: Timed) -> Timed:
        """Moments that are of no use divide the last period, and switch nothing on."""
        unused = self._count - len(found.lengths)
        lengths = [*found.lengths[:-1], *[found.lengths[-1] / (unused + 1)] * (unused + 1)]
        return Timed(found.loss, lengths, found.schedule + (0,) * unused)


def _neighbours(here: Timed, most: int) -> Iterator[tuple[Sequence[float], Schedule]]:
    """One unit moved to a period nearby, two periods joined, one divided, one unit moved far."""
    _, lengths, schedule = here

    def moved(giver: int, taker: int, units: int) -> tuple[Sequence[float], Schedule]:
        numbers = list(schedule)
        numbers[giver] -= units
        numbers[taker] += units
        return _without_idle_periods(lengths, numbers)

    pairs = list(permutations(range(len(schedule)), 2))
    yield from (moved(giver, taker, 1) for giver, taker in pairs if abs(giver - taker) == 1)
    yield from (moved(index, index - 1, schedule[index]) for index in range(1, len(schedule)))
    for index, units in enumerate(schedule if len(schedule) < most else ()):
        halves = [*lengths[:index], *[lengths[index] / 2] * 2, *lengths[index + 1 :]]
        for later in range(1, units):
            yield halves, (*schedule[:index], units - later, later, *schedule[index + 1 :])
    yield from (moved(giver, taker, 1) for giver, taker in pairs if abs(giver - taker) > 1)


def _without_idle_periods(
    lengths: Sequence[float], numbers: Sequence[int]
) -> tuple[Sequence[float], Schedule]:
    """A period in which nothing is switched on joins the one before it, or else the next."""
    starts = [index for index, units in enumerate(numbers) if units]
    joined = np.add.reduceat(lengths, [0, *starts[1:]]).tolist()
    return joined, tuple(numbers[index] for index in starts)
