"""The time to failure of a Markov chain that never returns to a state."""

import math

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.systems.groups.chances import Chances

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
