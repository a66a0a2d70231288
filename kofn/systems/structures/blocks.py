"""Blocks: the chance that a function of independent inputs works.

Every array has a row per input and a column per point. Both complements are carried, and only
sums of products are formed, so each keeps its relative precision however small it is.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import isqrt
from typing import Protocol

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.systems.structures.formulas import Vote
from kofn.systems.structures.size import Allowance

Cut = tuple[int, ...]

_INPUTS_BETWEEN_CHECKS = 2000


class Block(Protocol):
    """What a module computes from its inputs."""

    @property
    def size(self) -> int:
        """About how many numbers it computes for one point."""

    def chances(self, works: Floats, fails: Floats) -> tuple[Floats, Floats]:
        """The chance that it works and the chance that it fails, at each point."""

    def birnbaum(self, works: Floats, fails: Floats, control: Control, precise: bool) -> Floats:
        """The rise in that chance from each input failed to that input working.

        Unless `precise`, an input that hardly matters may be right only beside the others.
        """

    def cuts(self, weights: Sequence[int], order: int, allowance: Allowance) -> Iterable[Cut]:
        """The minimal sets of inputs that fail it: at least those that weigh `order` or less."""


@dataclass(frozen=True)
class VoteBlock:
    """Series, parallel and at-least blocks.

    It counts the *events*, failures or successes, of which fewer settle the outcome.
    """

    vote: Vote

    @property
    def size(self) -> int:
        return self.vote.size * self._deciding

    @property
    def _counts_failures(self) -> bool:
        return self.vote.fatal <= self.vote.needed

    @property
    def _deciding(self) -> int:
        return min(self.vote.fatal, self.vote.needed)

    def chances(self, works: Floats, fails: Floats) -> tuple[Floats, Floats]:
        event, quiet = (fails, works) if self._counts_failures else (works, fails)
        if self._deciding == 1:
            none_yet = _running_products(quiet)
            short, reached = none_yet[-1], (none_yet[:-1] * event).sum(axis=0)
        else:
            reached = np.zeros(event.shape[1])
            for position, counts in enumerate(_counts(self._no_events(event), event, quiet)):
                if position < len(event):
                    reached += counts[-1] * event[position]
            short = counts.sum(axis=0)
        return (short, reached) if self._counts_failures else (reached, short)

    def birnbaum(self, works: Floats, fails: Floats, control: Control, precise: bool) -> Floats:
        """An input matters when the others are one event short."""
        event, quiet = (fails, works) if self._counts_failures else (works, fails)
        if self._deciding == 1:
            return _running_products(quiet[:-1]) * _running_products(quiet[:0:-1])[::-1]
        start = self._no_events(event)
        before = _counts_in_reverse(start, event[:-1], quiet[:-1])
        after = _counts(start, event[:0:-1], quiet[:0:-1])
        importance = np.empty_like(event)
        for done, (early, late) in enumerate(zip(before, after, strict=True), start=1):
            importance[-done] = np.einsum("cp,cp->p", early, late[::-1])
            if done % _INPUTS_BETWEEN_CHECKS == 0:
                control.check()
        return importance

    def cuts(self, weights: Sequence[int], order: int, allowance: Allowance) -> Iterable[Cut]:
        lightest = sorted(range(self.vote.size), key=weights.__getitem__)

        def completions(cut: Cut, first: int, room: int) -> Iterator[Cut]:
            allowance.spend(1)
            if not (missing := self.vote.fatal - len(cut)):
                yield cut
                return
            for place in range(first, len(lightest) - missing + 1):
                weight = weights[lightest[place]]
                if weight * missing > room:
                    break
                yield from completions((*cut, lightest[place]), place + 1, room - weight)

        return completions((), 0, order)

    def _no_events(self, event: Floats) -> Floats:
        counts = np.zeros((self._deciding, event.shape[1]))
        counts[0] = 1
        return counts


def _running_products(factors: Floats) -> Floats:
    """Row i is the product of the first i rows."""
    products = np.ones((len(factors) + 1, factors.shape[1]))
    if len(factors) > factors.shape[1]:
        np.cumprod(factors, axis=0, out=products[1:])
    else:  # cumprod walks down each column, which is slow when they are many and short.
        for row, factor in enumerate(factors):
            np.multiply(products[row], factor, out=products[row + 1])
    return products


def _counts(counts: Floats, event: Floats, quiet: Floats) -> Iterator[Floats]:
    """The chance of each number of events: at the start, and after each input."""
    yield counts
    for happens, does_not in zip(event, quiet, strict=True):
        following = counts * does_not
        following[1:] += counts[:-1] * happens
        counts = following
        yield counts


def _counts_in_reverse(counts: Floats, event: Floats, quiet: Floats) -> Iterator[Floats]:
    """`_counts` backwards, recomputed from checkpoints so as to hold only a few at once."""
    stride = isqrt(len(event)) + 1
    checkpoints = [
        (position, table)
        for position, table in enumerate(_counts(counts, event, quiet))
        if position % stride == 0
    ]
    for position, table in reversed(checkpoints):
        stretch = slice(position, position + stride - 1)
        yield from reversed(list(_counts(table, event[stretch], quiet[stretch])))
