"""Makes a proposal that falls short into a design, by adding capacity greedily."""

import math

import numpy as np

from kofn.core.control import Control
from kofn.link_capacity.sizing import Sizing
from kofn.numerics.arrays import Floats

# Real capacities grow in steps of this share of all the traffic.
_REAL_STEP = 1e-3


def repair(sizing: Sizing, proposal: Floats, control: Control) -> None:
    """Offers the design to `sizing`, unless it comes to cost as much as the best one first."""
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
