"""Active groups of unlike units, by convolving their distributions one unit at a time.

Units are independent, so the chance of j working after one more is p·P(j − 1) + q·P(j).
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from kofn.numerics.arrays import Floats
from kofn.systems.groups.chances import Chances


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

    def __init__(self, units: Sequence[Chances], required: int, switch: float) -> None:
        self._units = units
        self._required = required
        self._switch = switch

    def empty(self) -> Floats:
        state = np.zeros((1, self._required + 2, len(self._units[0].works)))
        state[:, 0] = 1
        return state

    def add(self, state: Floats, choice: int) -> Floats:
        works, fails = self._units[choice]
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
