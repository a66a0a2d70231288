"""Repairable groups, from the exact birth-death chain on the number of failed units.

In the long run the flows between neighbouring states balance, so each state's share of time is the
last one's times the rate of failure over that of repair.
"""

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.groups.build import Arrangement
from kofn.systems.groups.chains import chain_chances
from kofn.systems.groups.chances import Chances
from kofn.systems.spec.subsystem import Subsystem


def failed_unit_shares(
    group: Subsystem, arrangement: Arrangement, units: int, unit: tuple[float, float]
) -> Floats:
    """The long-run share of time with 0, 1, ... `units` failed, for a unit's (up, down) shares."""
    up, down = unit
    shares = np.zeros(units + 1)
    if not up or not down:
        shares[units if down else 0] = 1
        return shares
    failing, repairing = _rates(group, arrangement, units)
    steps = np.log(failing / repairing) + (np.log(down) - np.log(up))
    log_shares = np.concatenate([[0], np.cumsum(steps)])
    shares = np.exp(log_shares - log_shares.max())
    of_the_whole: Floats = shares / float(shares.sum())
    return of_the_whole


def steady_ladder(
    group: Subsystem,
    arrangement: Arrangement,
    units: Ints,
    unit: tuple[float, float],
    control: Control,
) -> Chances:
    """The availability for each of `units`, as one column."""
    works, fails = np.empty((2, len(units), 1))
    for row, count in enumerate(units.tolist()):
        control.check()
        shares = failed_unit_shares(group, arrangement, count, unit)
        fatal_failures = count - group.required + 1
        works[row], fails[row] = shares[:fatal_failures].sum(), shares[fatal_failures:].sum()
    return Chances(np.minimum(works, 1), np.minimum(fails, 1))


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
    return running + group.dormant_ratio * (good - running), repairing
