"""The best schedule for given periods, by branch and bound over one period after another.

No program beats the adaptive rule, which therefore bounds every unfinished schedule. Of two that
have used as many units, one is dropped if no continuation could favour it.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from kofn.core.control import Control, OutOfTime
from kofn.dynamic_redundancy.adaptive import PeriodTables, best_policy, only_schedule
from kofn.dynamic_redundancy.mission import (
    TIE,
    Aim,
    Period,
    Schedule,
    SparesMission,
    all_fail,
    improves,
)
from kofn.dynamic_redundancy.program import follow
from kofn.numerics.arrays import Bools, Floats, Ints
from kofn.numerics.binomial import log_coefficients

# How many chances each pass may keep per period. A narrow pass finds the schedule to beat.
_PASS_SIZES = (3_000, 30_000, 600_000)
# So many more schedules are compared than are kept.
_SURPLUS = 8


class BestSchedule(NamedTuple):
    schedule: Schedule
    loss: float
    bound: float
    """Proved: no schedule has a smaller loss."""


class _Beginnings(NamedTuple):
    """Schedules for the periods so far, one in each row, the most promising first."""

    schedules: Ints
    spares: Ints
    loss: Floats
    carried: Floats
    """The chances of having lasted, by how many units are still running."""
    bound: Floats

    def take(self, rows: Ints | Bools | slice) -> "_Beginnings":
        return _Beginnings._make(column[rows] for column in self)


def best_schedule(
    mission: SparesMission, periods: Sequence[Period], control: Control
) -> BestSchedule:
    """Raises `OutOfTime` only if there is not even a first schedule by then."""
    stages = best_policy(periods, control)
    if not mission.carry_over:
        schedule = only_schedule(mission, stages)
        loss = follow(mission, periods, schedule).loss
        return BestSchedule(schedule, loss, loss)
    best = BestSchedule((), math.inf, -math.inf)
    for index, size in enumerate(_PASS_SIZES):
        step = control.phase(index / len(_PASS_SIZES), (index + 1) / len(_PASS_SIZES))
        try:
            best = _improve(best, mission, periods, stages, size // (mission.units + 1), step)
        except OutOfTime:
            if not best.schedule:
                raise
            break
        if not improves(best.bound, best.loss):
            break
    return best


def _improve(
    best: BestSchedule,
    mission: SparesMission,
    periods: Sequence[Period],
    stages: Sequence[PeriodTables],
    width: int,
    control: Control,
) -> BestSchedule:
    """One pass that keeps at most `width` schedules, and the bound of the best that it lets go."""
    to_beat = best.loss - TIE * abs(best.loss) if best.schedule else math.inf
    kept = _Beginnings(
        schedules=np.zeros((1, 0), np.int64),
        spares=np.array([mission.units]),
        loss=np.zeros(1),
        carried=np.eye(1, mission.units + 1),
        bound=np.zeros(1),
    )
    let_go = math.inf
    for index, (period, stage) in enumerate(zip(periods[:-1], stages, strict=False)):
        control.check()
        control.report(index / len(periods))
        kept = _extended(kept, period, stage, to_beat, width * _SURPLUS)
        if len(kept.bound) == width * _SURPLUS:
            let_go = min(let_go, kept.bound[-1])
        marks = _marks(mission.aim, kept, periods[index + 1 :])
        kept = kept.take(_undominated(marks, kept.spares, control))
        if len(kept.bound) > width:
            let_go = min(let_go, kept.bound[width])
            kept = kept.take(slice(width))

    # The last period takes every unit that is left.
    losses = kept.loss + _switched(kept.carried, kept.spares) @ periods[-1].loss
    if len(losses) and losses.min() < to_beat:
        row = losses.argmin()
        schedule = (*kept.schedules[row].tolist(), kept.spares.item(row))
        best = BestSchedule(schedule, losses.item(row), best.bound)
    return best._replace(bound=max(best.bound, min(float(let_go), best.loss)))


def _extended(
    kept: _Beginnings, period: Period, stage: PeriodTables, to_beat: float, most: int
) -> _Beginnings:
    """The most promising ways to go on for one more period."""
    size = len(period.loss)
    bounds = np.full((len(kept.loss), size), math.inf)
    for spares in np.unique(kept.spares).tolist():
        rows = np.flatnonzero(kept.spares == spares)
        running, left = np.arange(size - spares)[:, None], np.arange(spares + 1)
        to_come = kept.carried[rows, : size - spares] @ stage.losses[running + spares - left, left]
        bounds[rows, : spares + 1] = kept.loss[rows, None] + to_come
    rows, left = np.nonzero(bounds < to_beat)
    order = bounds[rows, left].argsort(kind="stable")[:most]
    rows, left = rows[order], left[order]
    added = kept.spares[rows] - left
    running = _switched(kept.carried[rows], added)
    return _Beginnings(
        schedules=np.column_stack([kept.schedules[rows], added]),
        spares=left,
        loss=kept.loss[rows] + running @ period.loss,
        carried=running @ period.onward,
        bound=bounds[rows, left],
    )


def _switched(carried: Floats, added: Ints) -> Floats:
    """Each row of chances, moved up by its own number of units."""
    running = np.zeros_like(carried)
    for count in np.unique(added).tolist():
        rows = added == count
        running[rows, count:] = carried[rows, : carried.shape[1] - count]
    return running


def _marks(aim: Aim, kept: _Beginnings, later: Sequence[Period]) -> Floats:
    """Figures of which the final loss is a sum with positive weights, whatever comes later.

    The running units matter to the rest of the mission only through how long the last one lives.
    """
    size = kept.carried.shape[1]
    if aim is Aim.LIFE:
        # Every moment counts. That j units have failed by one is zʲ for some z from 0 to 1, whose
        # coefficients in the positive Bernstein basis of degree n are C(k, j)/C(n, j).
        coefficients, _, _ = log_coefficients(range(size))
        outlasts = -np.expm1(coefficients - coefficients[-1]).T
        return np.column_stack([kept.loss, -kept.carried @ outlasts])
    ends = accumulate((period.exposure for period in later), initial=0.0)
    fails, lasts = np.transpose([all_fail(np.arange(size), end) for end in ends], (1, 2, 0))
    marks: Floats = kept.loss[:, None] + kept.carried @ (fails if aim is Aim.FAILURE else -lasts)
    return marks


def _undominated(marks: Floats, spares: Ints, control: Control) -> Bools:
    """Which rows have no earlier row with as many spares and no greater mark."""
    undominated = np.zeros(len(marks), bool)
    for count in np.unique(spares):
        rivals = np.flatnonzero(spares == count)
        while len(rivals):
            control.check()
            leader, rivals = rivals[0], rivals[1:]
            undominated[leader] = True
            rivals = rivals[(marks[rivals] < marks[leader]).any(axis=1)]
    return undominated
