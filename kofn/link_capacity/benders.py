"""Finds the capacities by Benders decomposition.

A small *master problem* proposes capacities. Each failure is a subproblem, and one that does not
fit gives the master a cut. Proposals bound the cost from below, and flows bound it from above.
"""

import math
import time
from contextlib import suppress

import numpy as np

from kofn.core.control import Control, OutOfTime
from kofn.link_capacity.master_problems import FractionalMaster, SolverFailed, WholeMaster
from kofn.link_capacity.sizing import PROVED_GAP, Sizing
from kofn.numerics.arrays import Floats

# Hunts for bottlenecks come first, as their cuts cost far less than a failure's program.
_MOST_HUNTS = 20
_CUTS_PER_VISIT = 12
# The share of the time after which an unfinished search stops to secure a good design.
_SHARE_BEFORE_REPAIR = 0.6
# A failure that fitted is left alone for this many rounds, as it most likely still does.
_REST = 3
# Past this many whole units on a link, HiGHS cannot tell whole numbers from others.
_MOST_WHOLE_UNITS = 1e9
_FIRST_TURN_SECONDS = 1.0
# Real capacities grow in steps of this share of all the traffic.
_REAL_STEP = 1e-3


def search(sizing: Sizing, control: Control) -> None:
    """Improves `sizing` until it is proved or time is up."""
    if sizing.proved:
        return
    fractional = _FractionalSearch(sizing)
    first = control.phase(0, 0.5 if sizing.whole_units else 1)
    with suppress(OutOfTime, SolverFailed):
        try:
            fractional.run(first.phase(0, 1, _SHARE_BEFORE_REPAIR * control.remaining_seconds))
        except OutOfTime:
            # The flows are a poor design until the very end, so secure a good one before going on.
            repair(sizing, fractional.master.capacities, first)
            fractional.run(first)
        countable = sizing.capacities.max() * sizing.network.unit <= _MOST_WHOLE_UNITS
        if sizing.whole_units and countable and not sizing.proved:
            _size_in_whole_units(sizing, fractional.master.capacities, control.phase(0.5, 1))
    sizing.keep_trial_if_cheaper()


class _FractionalSearch:
    """For real capacities, which bound whole ones too."""

    def __init__(self, sizing: Sizing) -> None:
        loads = np.max([flow.loads for flow in sizing.flows], axis=0)
        self._sizing = sizing
        self.master = FractionalMaster(sizing.network, sizing.cuts, sizing.network.costs @ loads)
        self._rest = np.zeros(sizing.network.link_count, int)

    def run(self, control: Control) -> None:
        """Until every failure fits the master's capacities. It can go on after `OutOfTime`."""
        sizing, rest = self._sizing, self._rest
        for _ in range(_MOST_HUNTS):
            if not sizing.cut_by_bottlenecks(self._proposal(control), control):
                break
        while True:
            due, known = np.flatnonzero(rest <= 0).tolist(), len(sizing.cuts)
            rest -= 1
            for failed in due:
                rest[failed] = _REST if self._fits_at_once(failed, control) else 0
            sizing.keep_trial_if_cheaper()
            control.report(_closeness(sizing))
            if len(sizing.cuts) == known:
                if len(due) == len(rest):
                    return
                rest[:] = 0

    def _fits_at_once(self, failed: int, control: Control) -> bool:
        """If not, it stays on this failure for some more cuts, as its program is warm."""
        for cuts in range(_CUTS_PER_VISIT):
            if not self._sizing.cut_by_failure(failed, self._proposal(control), control):
                return cuts == 0
        return False

    def _proposal(self, control: Control) -> Floats:
        self.master.update(control)
        self._sizing.bound = max(self._sizing.bound, self.master.bound)
        return self.master.capacities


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
            sizing.capacities, control.without_progress(seconds=seconds)
        )
        sizing.bound = max(sizing.bound, bound)
        started = time.monotonic()
        repair(sizing, capacities, control)
        repair_seconds = max(repair_seconds, time.monotonic() - started)
        control.report(_closeness(sizing))
        if not master.hold(capacities):
            if finished:
                return
            turn *= 3


def _closeness(sizing: Sizing) -> float:
    """From 0 to 1, by how many digits of the cost are proved."""
    gap = 1 - sizing.bound / sizing.cost if sizing.cost else 0.0
    return math.log(max(gap, PROVED_GAP)) / math.log(PROVED_GAP)


def repair(sizing: Sizing, proposal: Floats, control: Control) -> None:
    """Make a proposal that falls short into a design, by adding capacity greedily.

    It is offered to `sizing`, unless it comes to cost as much as the best one first.
    """
    network = sizing.network
    if sizing.whole_units:
        step, capacities = 1 / network.unit, np.ceil(proposal * network.unit) / network.unit
    else:
        step, capacities = _REAL_STEP * float(network.traffic.sum()), proposal.copy()
    sizing.cut_by_bottlenecks(capacities, control)
    for failed in range(network.link_count):
        while True:
            _meet_cuts(sizing, capacities, step, control)
            if network.costs @ capacities >= sizing.cost:
                return
            if not sizing.cut_by_failure(failed, capacities, control):
                break
    sizing.keep_trial_if_cheaper()


def _meet_cuts(sizing: Sizing, capacities: Floats, step: float, control: Control) -> None:
    """Adds steps of capacity, always where they make up the most shortfall for their cost."""
    cuts, costs = sizing.cuts, sizing.network.costs
    while broken := cuts.broken(capacities):
        control.check()
        which, failed = np.transpose(broken)
        rows, shortfalls = cuts.rows(which, failed), cuts.shortfalls(capacities)[which, failed]
        made_up = np.minimum(rows * step, shortfalls[:, None]).sum(axis=0)
        useful = np.flatnonzero(made_up)
        link = useful[(costs[useful] / made_up[useful]).argmin()]
        helped = rows[:, link] > 0
        enough_for_one = (shortfalls[helped] / rows[helped, link]).min()
        capacities[link] += math.ceil(enough_for_one / step) * step
