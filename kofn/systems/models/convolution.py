"""Active groups of unlike units, by convolving their distributions one unit at a time.

Units are independent, so the chance of j working after one more is p·P(j − 1) + q·P(j).
"""

from collections.abc import Sequence
from itertools import pairwise, repeat
from typing import Protocol

import numpy as np

from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import Chances


class Convolution(Protocol):
    """Follows many groups at once. A *state* holds a distribution for each, along axis 0."""

    def empty(self) -> Floats:
        """The state of one group with no units."""

    def add(self, state: Floats, choice: int) -> Floats:
        """The state after one more unit of this alternative."""

    def chances(self, state: Floats) -> Chances:
        """A row per group and a column per point."""

    def weakness(self, state: Floats) -> Floats:
        """A group no higher than another in any column stays as good whatever both are given."""


class PoissonBinomial:
    """The chances of 0, 1, ... k − 1 working units, of k or more, and of a failed switch-over."""

    def __init__(self, units: Chances, required: int, switch: float) -> None:
        self._units = units
        self._required = required
        self._switch = switch

    def empty(self) -> Floats:
        state = np.zeros((1, self._required + 2, self._units.works.shape[1]))
        state[:, 0] = 1
        return state

    def add(self, state: Floats, choice: int) -> Floats:
        works, fails = self._units.take(choice)
        enough = self._required
        grown: Floats = state * (fails * self._switch)
        grown[:, 1 : enough + 1] += state[:, :enough] * works
        grown[:, enough] += state[:, enough] * works
        grown[:, -1] = state[:, -1]
        if self._switch < 1:
            grown[:, -1] += state[:, :-1].sum(axis=1) * (fails * (1 - self._switch))
        return grown

    def chances(self, state: Floats) -> Chances:
        fails = state[:, : self._required].sum(axis=1) + state[:, -1]
        return Chances(np.minimum(state[:, self._required], 1), np.minimum(fails, 1))

    def weakness(self, state: Floats) -> Floats:
        too_few = np.cumsum(state[:, : self._required], axis=1)
        if self._switch < 1:
            too_few = np.concatenate([too_few + state[:, -1:], state[:, -1:]], axis=1)
        return too_few.reshape(len(state), -1)


def mixture_chances(convolution: Convolution, counts: Sequence[int]) -> Chances:
    """Of one group, as one row."""
    state = convolution.empty()
    for choice, count in enumerate(counts):
        for _ in range(count):
            state = convolution.add(state, choice)
    return convolution.chances(state)


def chances_of_counts(units: Chances, required: int, counts: Ints) -> Chances:
    """For many mixtures at one point: a row of `counts` each, with a column for each of `units`.

    It counts the *events*, failures or successes, of which fewer settle the outcome. Each choice
    adds a binomial number of them, so 900 cells take no more steps than 9.
    """
    fatal = counts.sum(axis=1) - required + 1
    counts_failures = fatal.max() < required
    deciding = fatal if counts_failures else np.full_like(fatal, required)
    most = int(deciding.max())
    quiet, event = units if counts_failures else units[::-1]
    tables = map(_binomials, event, quiet, counts.max(axis=0), repeat(most))
    so_far = next(tables)[counts[:, 0]]
    for own in counts.T[1:-1]:
        rows = np.flatnonzero(own)
        so_far[rows] = _convolved(so_far[rows], next(tables)[own[rows]])
    # Of the last choice, only whether it makes up the rest matters.
    last = next(tables, np.eye(1, most + 1))
    own = counts[:, -1:] * (counts.shape[1] > 1)
    missing = np.maximum(deciding[:, None] - np.arange(most + 1), 0)
    below = np.cumsum(np.hstack([0 * last[:, :1], last]), axis=1)
    reached = np.minimum(np.einsum("me,me->m", so_far, _tails(last)[own, missing]), 1)
    short = np.minimum(np.einsum("me,me->m", so_far, below[own, missing]), 1)
    return Chances(short, reached) if counts_failures else Chances(reached, short)


def _binomials(event: float, quiet: float, most_units: int, most_events: int) -> Floats:
    """By units and events. The last column is for that many events or more."""
    table = np.zeros((most_units + 1, most_events + 1))
    table[0, 0] = 1
    for before, after in pairwise(table):
        after[:-1], after[-1] = before[:-1] * quiet, before[-1]
        after[1:] += before[:-1] * event
    return table


def _convolved(first: Floats, second: Floats) -> Floats:
    both, most = np.zeros_like(first), first.shape[1] - 1
    for events in range(most):
        both[:, events:most] += first[:, events, None] * second[:, : most - events]
    both[:, most] = np.einsum("me,me->m", first, _tails(second)[:, ::-1])
    return both


def _tails(table: Floats) -> Floats:
    return np.cumsum(table[:, ::-1], axis=1)[:, ::-1]
