"""The simplified equations of IEC 61508-6, Annex B, carried to any vote of M out of N.

The group fails when r = N − M + 1 channels are down. The j-th of them to fail stays down for the
equivalent time t_j, so the chance of all r is a product, taken over the orders in which they fail.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats
from kofn.safety_function.result import BAND_TOPS
from kofn.safety_function.spec import Device, MooN, VotingGroup


class Channels(NamedTuple):
    """The data of some devices, as columns."""

    undetected: Floats
    detected: Floats
    safe: Floats
    mttr: Floats
    test_cost: Floats
    repair_cost: Floats
    running_cost: Floats

    @classmethod
    def of(cls, devices: Sequence[Device]) -> "Channels":
        names = ("dangerous_undetected", "dangerous_detected", *cls._fields[2:])
        table = [[getattr(device, name) or 0 for device in devices] for name in names]
        return cls(*np.array(table, dtype=float)[:, :, None])


class Figures(NamedTuple):
    """A row for each device, and a column for each interval if the figure depends on it."""

    pfd: Floats
    pfh: Floats
    spurious_trip_rate: Floats
    upkeep: Floats
    """An hour."""
    common_cause_pfd: Floats
    common_cause_pfh: Floats
    down_times: list[Floats]
    """t₁ to t_r."""


def hidden_time(group: VotingGroup, intervals: Floats) -> Floats:
    """W: the interval at which an undetected failure is looked for, weighted by coverage."""
    missed = 1 - group.test_coverage
    return group.test_coverage * intervals + missed * (group.overhaul_interval or 0)


def figures(group: VotingGroup, channel: Channels, vote: MooN, intervals: Floats) -> Figures:
    (needed, count), beta, beta_d = vote, group.common_cause, group.beta_detected
    undetected, detected, safe, mttr = channel[:4]
    fatal = count - needed + 1
    dangerous = undetected + detected
    hidden = hidden_time(group, intervals)
    unseen = undetected / np.where(dangerous > 0, dangerous, 1)
    down_times = [unseen * hidden / (j + 1) + mttr for j in range(1, fatal + 1)]
    if fatal == 1:
        pfd, pfh = count * dangerous * down_times[0], count * undetected
        common_pfd = common_pfh = np.zeros_like(pfd)
    else:
        alone = (1 - beta) * undetected + (1 - beta_d) * detected
        all_but_one = math.perm(count, fatal) * math.prod(alone * t for t in down_times[:-1])
        common_pfd = beta_d * detected * mttr + beta * undetected * (hidden / 2 + mttr)
        common_pfh = beta * undetected
        pfd = all_but_one * alone * down_times[-1] + common_pfd
        pfh = all_but_one * (1 - beta) * undetected + common_pfh
    trips = count * safe
    if needed > 1:
        ways = needed * math.comb(count, needed)
        trips = ways * ((1 - beta) * safe) ** needed * mttr ** (needed - 1) + beta * safe
    repairs = channel.repair_cost * (dangerous + safe)
    upkeep = count * (channel.running_cost + channel.test_cost / intervals + repairs)
    return Figures(pfd, pfh, trips, upkeep, common_pfd, common_pfh, down_times)


def band(measure: str, value: float) -> int:
    """The SIL band, from 0 to 4.

    >>> band("pfd", 0.0067), band("pfd", 0.01), band("pfh", 0), band("pfh", 1e-4)
    (2, 1, 4, 0)
    """
    return sum(value < top for top in BAND_TOPS[measure])
