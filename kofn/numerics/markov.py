"""Markov chains: the time to failure of one that never returns, and the long run of any other."""

import math

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances

_TAYLOR_TERMS = 10
_MOST_CELLS = 1_000_000


def chain_chances(rates: Floats, times: Floats, control: Control) -> Chances:
    """The chances of not having reached state 0, from each state (rows) at each time (columns).

    `rates[i, j]` is the rate from state i to a lower state j. The matrix exponential is built by
    scaling and squaring from non-negative terms alone, with its diagonal set exactly at each
    step, so even the smallest entries keep their relative precision.
    """
    states = len(rates)
    leaving = rates.sum(axis=1)
    slowest = max(float(leaving[1:].min()), 1e-290)
    # By this time the chain has certainly ended; going on would only cost squarings.
    times = np.minimum(times, (2 * states + 1500) / slowest)
    works, fails = np.empty((2, states, len(times)))
    batch = max(1, _MOST_CELLS // states**2)
    for first in range(0, len(times), batch):
        control.check()
        columns = slice(first, first + batch)
        transitions = _exponential(rates, leaving, times[columns])
        works[:, columns] = transitions[:, :, 1:].sum(axis=2).T
        fails[:, columns] = transitions[:, :, 0].T
    return Chances(np.minimum(works, 1), np.minimum(fails, 1))


def _exponential(rates: Floats, leaving: Floats, times: Floats) -> Floats:
    states = len(rates)
    fastest = float(leaving.max())
    # Steps so short, and so many, that more than a few jumps within one do not matter.
    span = math.log2(fastest) + math.log2(max(float(times.max()), 1e-300))
    squarings = math.ceil(max(span, math.log2(states))) + 3
    steps = np.ldexp(times, -squarings)
    shifted = (rates + np.diag(fastest - leaving)) * steps[:, None, None]
    identity = np.eye(states)
    matrix = identity + shifted / _TAYLOR_TERMS
    for term in range(_TAYLOR_TERMS - 1, 0, -1):
        matrix = identity + shifted @ matrix / term
    matrix *= np.exp(-fastest * steps)[:, None, None]
    diagonal = np.arange(states)
    with np.errstate(over="ignore"):
        for done in range(1, squarings + 1):
            matrix = matrix @ matrix
            matrix[:, diagonal, diagonal] = np.exp(-np.outer(np.ldexp(steps, done), leaving))
    result: Floats = matrix
    return result


def sum_chances(rates: Floats, times: Floats, control: Control) -> Chances:
    """Return the chances that a sum of exponential times of these rates outlasts each time."""
    if rates.min() == 0:
        return Chances.from_hazard(np.zeros_like(times))
    return chain_chances(np.diag(rates, k=-1), times, control).take(-1)


def sum_survival(rates: Floats, times: Floats, control: Control) -> Floats:
    """Return `sum_chances().works`, much faster where partial fractions do not cancel."""
    with np.errstate(all="ignore"):
        factors = rates / (rates - rates[:, None])
        np.fill_diagonal(factors, 1)
        weights = factors.prod(axis=1)
        if np.abs(weights).sum() < 1e3:
            survival: Floats = np.clip(weights @ np.exp(-np.outer(rates, times)), 0, 1)
            return survival
    return sum_chances(rates, times, control).works


def stationary(rates: Floats) -> Floats:
    """Return each state's share of time. The first state must be reached from all the others.

    It uses Grassmann, Taksar and Heyman's elimination, which keeps digits as it never subtracts.
    """
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    shares = np.ones(len(rates))
    for state in range(1, len(rates)):
        shares[state] = shares[:state] @ rates[:state, state]
        shares[: state + 1] /= max(shares[state], 1)
    return shares / float(shares.sum())
