"""Finds the capacities by generating cuts.

A small master program proposes capacities. Each failure is tried against them, and one that does
not fit gives the master a cut. Proposals bound the cost from below, and flows bound it from above.
"""

import math
import time
from contextlib import suppress

import numpy as np

from kofn.arrays import Floats
from kofn.control import Control, OutOfTime
from kofn.link_capacity.masters import FractionalMaster, WholeMaster
from kofn.link_capacity.sizing import PROVED_GAP, Sizing

_CUTS_PER_VISIT = 12
# A failure that fitted is left alone for this many rounds, as it most likely still does.
_REST = 3
# Past this many whole units on a link, HiGHS cannot tell whole numbers from others.
_MOST_WHOLE_UNITS = 1e9
_FIRST_TURN_SECONDS = 1.0


def search(sizing: Sizing, control: Control) -> None:
    """Improves `sizing` until it is proved or time is up."""
    with suppress(OutOfTime):
        if not sizing.proved:
            relaxed = _size_fractionally(sizing, control.phase(0, 0.5 if sizing.whole_units else 1))
            countable = sizing.capacities.max() * sizing.network.unit <= _MOST_WHOLE_UNITS
            if sizing.whole_units and countable and relaxed is not None:
                _size_in_whole_units(sizing, relaxed, control.phase(0.5, 1))
    sizing.keep_trial_if_cheaper()


def _size_fractionally(sizing: Sizing, control: Control) -> Floats | None:
    """The best real capacities, or None if HiGHS fails."""
    network = sizing.network
    known_cost = float(network.costs @ np.max([flow.loads for flow in sizing.flows], axis=0))
    master = FractionalMaster(network, sizing.cuts, known_cost)

    def propose() -> Floats | None:
        capacities, bound, _ = master.propose(control)
        sizing.bound = max(sizing.bound, bound)
        return capacities

    capacities = propose()
    while capacities is not None and sizing.cut_by_bottlenecks(capacities, control):
        capacities = propose()
    rest = np.zeros(network.link_count, int)
    while capacities is not None:
        due, known = np.flatnonzero(rest <= 0).tolist(), len(sizing.cuts)
        rest -= 1
        for failed in due:
            rest[failed] = _REST
            for _ in range(_CUTS_PER_VISIT):
                if capacities is None or not sizing.cut_by_failure(failed, capacities, control):
                    break
                capacities, rest[failed] = propose(), 0
        sizing.keep_trial_if_cheaper()
        control.report(_closeness(sizing))
        if len(sizing.cuts) == known:
            if len(due) == network.link_count:
                break
            rest[:] = 0
    return capacities


def _size_in_whole_units(sizing: Sizing, relaxed: Floats, control: Control) -> None:
    """Gives the master turns of growing length, and makes each proposal into a design."""
    unit = sizing.network.unit
    master = WholeMaster(sizing.network, sizing.cuts, sizing.cost)
    master.hold(np.maximum(np.ceil(relaxed * unit) - 1, 0) / unit)
    turn, repair_seconds = _FIRST_TURN_SECONDS, 0.0
    while not sizing.proved:
        control.check()
        remaining = control.remaining_seconds
        seconds = min(turn, max(remaining - repair_seconds, remaining / 2))
        capacities, bound, finished = master.propose(
            sizing.capacities, control.phase(0, 0, seconds)
        )
        sizing.bound = max(sizing.bound, bound)
        if capacities is None:
            return
        started = time.monotonic()
        _repair(sizing, capacities.copy(), control)
        repair_seconds = max(repair_seconds, time.monotonic() - started)
        control.report(_closeness(sizing))
        if not master.hold(capacities):
            if finished:
                return
            turn *= 3


def _repair(sizing: Sizing, capacities: Floats, control: Control) -> None:
    """Makes whole capacities sufficient, unless they first come to cost as much as the best."""
    sizing.cut_by_bottlenecks(capacities, control)
    for failed in range(sizing.network.link_count):
        while True:
            _meet_cuts(sizing, capacities, control)
            if sizing.network.costs @ capacities >= sizing.cost:
                return
            if not sizing.cut_by_failure(failed, capacities, control):
                break
    sizing.keep_trial_if_cheaper()


def _meet_cuts(sizing: Sizing, capacities: Floats, control: Control) -> None:
    """Adds whole units, always where they make up the most shortfall for their cost."""
    cuts, network = sizing.cuts, sizing.network
    while broken := cuts.broken(capacities):
        control.check()
        which, failed = np.transpose(broken)
        rows, shortfalls = cuts.rows(which, failed), cuts.shortfalls(capacities)[which, failed]
        made_up = np.minimum(rows / network.unit, shortfalls[:, None]).sum(axis=0)
        useful = np.flatnonzero(made_up)
        link = useful[(network.costs[useful] / made_up[useful]).argmin()]
        helped = rows[:, link] > 0
        enough_for_one = (shortfalls[helped] / rows[helped, link]).min()
        capacities[link] += math.ceil(enough_for_one * network.unit) / network.unit


def _closeness(sizing: Sizing) -> float:
    """From 0 to 1, by how many digits of the cost are proved."""
    gap = 1 - sizing.bound / sizing.cost if sizing.cost else 0.0
    return math.log(max(gap, PROVED_GAP)) / math.log(PROVED_GAP)
