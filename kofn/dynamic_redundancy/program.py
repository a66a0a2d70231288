"""The program rule: how a schedule that is fixed in advance fares.

A forward pass gives the chance of each number running, and a backward one the loss still to come.
"""

from collections.abc import Sequence

import numpy as np

from kofn.dynamic_redundancy.mission import Course, Period, Schedule, SparesMission


def follow(mission: SparesMission, periods: Sequence[Period], schedule: Schedule) -> Course:
    """The schedule's loss, and its slope by each period's length."""
    size = mission.units + 1
    entering = np.ones(1)
    running, switched_on = [], []
    for period, added in zip(periods, schedule, strict=True):
        after = np.zeros(2 * size)
        after[added : added + len(entering)] = entering
        running.append(after[:size])
        switched_on.append(added * float(entering.sum()))
        entering = running[-1] @ period.onward

    to_come, slopes = np.zeros(1), []
    for period, added, chances in zip(periods[::-1], schedule[::-1], running[::-1], strict=True):
        carried = min(len(to_come), period.onward.shape[1])
        losses = period.loss + period.onward[:, :carried] @ to_come[:carried]
        slopes.append(mission.slope(chances, losses))
        to_come = losses[added:]
    return Course(float(to_come[0]), np.array(slopes[::-1]), running, switched_on)
