"""Repairable groups of like units, from the exact chain on the number of failed units.

Repairs end one at a time. So in the long run the flow of failures past each number balances the
repairs from the next, which gives each state's share of time from those before it.
"""

from typing import NamedTuple

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.groups.build import ACTIVE, Arrangement
from kofn.systems.groups.chains import chain_chances
from kofn.systems.groups.chances import Chances
from kofn.systems.spec.subsystem import Subsystem

Shares = tuple[float, float]
"""Of time, that something is up and down."""


class LongRun(NamedTuple):
    """Of one group. The rates are for each mean time to repair."""

    up: float
    down: float
    outages: float
    repairs: float


def split_by_cause(unit: Shares, common_cause: float) -> tuple[Shares, Shares]:
    """A unit that fails at only (1 − β)λ; and an event that comes at βλ, and lasts as long."""
    up, down = unit

    def with_share(share: float) -> Shares:
        part = share * down
        return (up / (up + part), part / (up + part)) if part else (1.0, 0.0)

    return with_share(1 - common_cause), with_share(common_cause)


def long_run(
    group: Subsystem, arrangement: Arrangement, units: int, unit: Shares, start_failure: float
) -> LongRun:
    if arrangement == ACTIVE and group.common_cause:
        unit, (spared, struck) = split_by_cause(unit, group.common_cause)
    else:
        spared, struck = 1.0, 0.0
    shares = failed_unit_shares(group, arrangement, units, unit, start_failure)
    fatal, crews = units - group.required + 1, group.repair_crews or units
    up, down = min(float(shares[:fatal].sum()), 1), min(float(shares[fatal:].sum()), 1)
    # Each outage ends with a repair from the first state that is down.
    outages = float(shares[fatal]) * min(fatal, crews)
    repairs = float(shares @ np.minimum(np.arange(units + 1), crews))
    return LongRun(
        up * spared, down + up * struck, outages * spared + up * struck, repairs + units * struck
    )


def failed_unit_shares(
    group: Subsystem, arrangement: Arrangement, units: int, unit: Shares, start_failure: float = 0.0
) -> Floats:
    """The long-run share of time with 0, 1, ... `units` failed."""
    up, down = unit
    shares = np.zeros(units + 1)
    if not up or not down:
        shares[units if down else 0] = 1
        return shares
    failing, repairing = _rates(group, arrangement, units)
    if start_failure and arrangement != ACTIVE:
        running = calls = float(arrangement.active_units or group.required)
        for failed in range(1, units - int(running) + 1):
            # Calls on a spare that pass straight through this state, for each hour spent in it.
            passing = (
                start_failure * calls / failing[failed - 1] * repairing[failed - 1] * up / down
            )
            failing[failed], calls = failing[failed] + passing, running + passing
    steps = np.log(failing / repairing) + (np.log(down) - np.log(up))
    log_shares = np.concatenate([[0], np.cumsum(steps)])
    shares = np.exp(log_shares - log_shares.max())
    of_the_whole: Floats = shares / float(shares.sum())
    return of_the_whole


def steady_ladder(
    group: Subsystem,
    arrangement: Arrangement,
    units: Ints,
    unit: Shares,
    start_failure: float,
    control: Control,
) -> Chances:
    """The availability for each of `units`, as one column."""
    works, fails = np.empty((2, len(units), 1))
    for row, count in enumerate(units.tolist()):
        control.check()
        works[row], fails[row], *_ = long_run(group, arrangement, count, unit, start_failure)
    return Chances(works, fails)


def outage_rates(
    group: Subsystem, arrangement: Arrangement, units: int, failure_rate: float, mttr: float
) -> Floats:
    """The time until the group is first down is a sum of exponential times with these rates.

    They are the eigenvalues of the chain (Keilson's theorem). As the squared singular values of
    a bidiagonal matrix, even the smallest is found at full relative precision.
    """
    states = units - group.required + 1
    failing, repairing = _rates(group, arrangement, units)
    factor = np.diag(np.sqrt(failure_rate * failing[:states]))
    factor += np.diag(np.sqrt(repairing[: states - 1] / mttr), k=1)
    return np.linalg.svdvals(factor) ** 2


def outage_chances(rates: Floats, times: Floats, control: Control) -> Chances:
    """The chances of no outage up to each time."""
    if rates.min() == 0:
        return Chances.from_hazard(np.zeros_like(times))
    return chain_chances(np.diag(rates, k=-1), times, control).take(-1)


def outage_survival(rates: Floats, times: Floats, control: Control) -> Floats:
    """`outage_chances().works`, much faster where partial fractions do not cancel."""
    with np.errstate(all="ignore"):
        factors = rates / (rates - rates[:, None])
        np.fill_diagonal(factors, 1)
        weights = factors.prod(axis=1)
        if np.abs(weights).sum() < 1e3:
            survival: Floats = np.clip(weights @ np.exp(-np.outer(rates, times)), 0, 1)
            return survival
    return outage_chances(rates, times, control).works


def _rates(group: Subsystem, arrangement: Arrangement, units: int) -> tuple[Floats, Floats]:
    """In units of λ and μ: failures with j units failed, and repairs with j + 1, for j < n."""
    most_running = units
    if arrangement.redundancy != "active":
        most_running = arrangement.active_units or group.required
    good = np.arange(units, 0, -1.0)
    running = np.minimum(good, most_running)
    repairing = np.minimum(good[::-1], group.repair_crews or units)
    if group.load_exponent and arrangement == ACTIVE:
        load = np.minimum(group.required / good, 1)  # Too few units still carry no more than all.
        return good * load**group.load_exponent, repairing
    return running + group.dormant_ratio * (good - running), repairing
