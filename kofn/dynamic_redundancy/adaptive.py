"""The adaptive rule: a Markov decision process, solved exactly by backward induction.

Lives are exponential, so the units running and the spares left are all that the future depends on.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kofn.core.control import Control
from kofn.dynamic_redundancy.mission import Course, Period, Schedule, SparesMission
from kofn.dynamic_redundancy.result import PolicyRule
from kofn.numerics.arrays import Floats, Ints


class PeriodTables(NamedTuple):
    """One period. Each table has a row for each number running and a column for the spares."""

    switch_on: Ints
    """The best number, on entering the period."""
    losses: Floats
    """The least loss from just after switching to the end of the mission."""


def best_policy(periods: Sequence[Period], control: Control) -> list[PeriodTables]:
    """Works back from the last period. Of equally good numbers it takes the largest."""
    size = len(periods[0].loss)
    running, count = np.arange(size)[:, None], np.arange(size)
    # Switching keeps the total of running and spare units, so choose within columns by total.
    spares_by_total, total_by_spares = count - running, np.minimum(count + running, size - 1)
    entering = np.zeros((1, size))
    stages = []
    for period in reversed(periods):
        control.check()
        losses = period.loss[:, None] + period.onward @ entering[: period.onward.shape[1]]
        by_total = np.where(spares_by_total < 0, np.inf, losses[running, spares_by_total])
        least = np.minimum.accumulate(by_total[::-1])[::-1]
        beats_more = by_total < np.vstack([least[1:], np.full(size, np.inf)])
        best_running = np.minimum.accumulate(np.where(beats_more, running, size)[::-1])[::-1]
        entering = least[running, total_by_spares]
        stages.append(PeriodTables(best_running[running, total_by_spares] - running, losses))
    return stages[::-1]


def follow(
    mission: SparesMission, periods: Sequence[Period], stages: Sequence[PeriodTables]
) -> Course:
    """How the policy in `stages` fares."""
    size = mission.units + 1
    entering = np.zeros((1, size))
    entering[0, -1] = 1
    loss, slopes, running, switched_on = 0.0, [], [], []
    for period, stage in zip(periods, stages, strict=True):
        carried, spares = entering.nonzero()
        chances, added = entering[carried, spares], stage.switch_on[carried, spares]
        after = np.zeros((size, size))
        np.add.at(after, (carried + added, spares - added), chances)
        running.append(after.sum(axis=1))
        switched_on.append(float(chances @ added))
        loss += float(running[-1] @ period.loss)
        slopes.append(mission.slope(after, stage.losses))
        entering = period.onward.T @ after
    return Course(loss, np.array(slopes), running, switched_on)


def policy_rules(mission: SparesMission, stages: Sequence[PeriodTables]) -> Iterator[PolicyRule]:
    """The policy in every state that it can lead to, however unlikely."""
    most_running = {mission.units: 0}
    for period, stage in enumerate(stages):
        # With carry-over, a mission that has nothing running has failed.
        fewest = int(mission.carry_over and period > 0)
        following: dict[int, int] = {}
        for spares, most in sorted(most_running.items(), reverse=True):
            numbers = stage.switch_on[fewest : most + 1, spares].tolist()
            for running, added in enumerate(numbers, fewest):
                carried = running + added if mission.carry_over else 0
                following[spares - added] = max(carried, following.get(spares - added, 0))
            switch_on = [0] * fewest + numbers
            while len(switch_on) > 1 and not switch_on[-1]:
                switch_on.pop()
            yield PolicyRule(period=period, spares=spares, switch_on=switch_on)
        most_running = following


def only_schedule(mission: SparesMission, stages: Sequence[PeriodTables]) -> Schedule:
    """Without carry-over there is nothing to see, so the policy is a schedule."""
    schedule: list[int] = []
    for stage in stages:
        schedule.append(stage.switch_on.item(0, mission.units - sum(schedule)))
    return tuple(schedule)
