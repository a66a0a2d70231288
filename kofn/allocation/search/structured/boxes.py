"""Boxes: sets of designs, each given by the rows that are still open at every position.

Many boxes are held and worked on together, since one alone is too little work for NumPy.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from kofn.numerics.arrays import Bools, Floats, Ints

Scalar = TypeVar("Scalar", bound=np.generic)


class Inherited(NamedTuple):
    """What a box hands down to its halves. Each has a row per box."""

    share: Floats
    """Of the whole search, for reporting progress."""
    least_hazard: Floats
    reference: Floats
    """For each position, the logarithm of a chance of failure near the best in the box."""
    blend: Floats
    """The weight of each budget, when they are taken as one."""


@dataclass(frozen=True, eq=False)
class Boxes:
    rows: Ints
    """The *entries*: open rows, by box, then by position, and then in rising order."""
    counts: Ints
    """How many there are for each box (row) and position (column)."""
    inherited: Inherited

    @classmethod
    def joining(cls, several: Sequence["Boxes"]) -> "Boxes":
        if len(several) == 1:
            return several[0]
        return cls(
            np.concatenate([boxes.rows for boxes in several]),
            np.concatenate([boxes.counts for boxes in several]),
            Inherited(
                *map(np.concatenate, zip(*(boxes.inherited for boxes in several), strict=True))
            ),
        )

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def first(self) -> Ints:
        """The least reliable entry of each box and position."""
        return self.last + 1 - self.counts

    @cached_property
    def last(self) -> Ints:
        last: Ints = self.counts.cumsum().reshape(self.counts.shape) - 1
        return last

    @cached_property
    def _cell(self) -> Ints:
        return np.repeat(np.arange(self.counts.size), self.counts.ravel())

    def spread(self, per_position: NDArray[Scalar]) -> NDArray[Scalar]:
        """For each entry, the value of its box and position."""
        return per_position.reshape(-1, *per_position.shape[2:]).take(self._cell, axis=0)

    def spread_boxes(self, per_box: NDArray[Scalar]) -> NDArray[Scalar]:
        """For each entry, the value of its box."""
        return np.repeat(per_box, self.last[:, -1] + 1 - self.first[:, 0], axis=0)

    def least(self, per_entry: Floats) -> Floats:
        """For each box and position."""
        least = np.minimum.reduceat(per_entry, self.first.ravel())
        return least.reshape(self.counts.shape + per_entry.shape[1:])

    def keeping(self, entries: Bools, inherited: Inherited) -> tuple["Boxes", Bools]:
        """The boxes of these entries; and which are left, having some at every position."""
        counts = np.bincount(self._cell[entries], minlength=self.counts.size)
        counts = counts.reshape(self.counts.shape)
        left = np.all(counts, axis=1)
        if left.all():
            return Boxes(self.rows[entries], counts, inherited), left
        inherited = Inherited(*(part[left] for part in inherited))
        return Boxes(self.rows[entries & self.spread_boxes(left)], counts[left], inherited), left

    def only(self, chosen: Bools) -> "Boxes":
        inherited = Inherited(*(part[chosen] for part in self.inherited))
        return Boxes(self.rows[self.spread_boxes(chosen)], self.counts[chosen], inherited)

    def halves(self, positions: Ints, odds: Floats) -> tuple["Boxes", "Boxes"]:
        """Each box cut at one position, midway in the rows' `odds`: lower halves, then upper."""
        cut = positions[:, None] == np.arange(self.counts.shape[1])
        odds = odds[self.rows]
        is_lower = odds < self.spread(odds[self.first] + odds[self.last]) / 2
        below = np.add.reduceat(is_lower, self.first.ravel(), dtype=np.int64).reshape(cut.shape)
        lower_counts = np.where(cut, below.clip(1, self.counts - 1), self.counts)
        upper_counts = self.counts - cut * lower_counts
        entries = np.arange(len(self.rows))
        lower = self.rows[entries < self.spread(self.first + lower_counts)]
        upper = self.rows[entries > self.spread(self.last - upper_counts)]
        inherited = self.inherited._replace(share=self.inherited.share / 2)
        return Boxes(lower, lower_counts, inherited), Boxes(upper, upper_counts, inherited)

    def designs(self) -> Ints:
        """Every design in them."""
        box, places = combinations(self.counts)
        return self.rows.take(self.first.take(box, axis=0) + places)


def combinations(counts: Ints) -> tuple[Ints, Ints]:
    """For each row of `counts`, every way to pick a number below each: the row, and the picks."""
    sizes = counts.prod(axis=1)
    row = np.repeat(np.arange(len(counts)), sizes)
    number = np.arange(len(row)) - (sizes.cumsum() - sizes)[row]
    picks = np.zeros((counts.shape[1], len(row)), dtype=np.int64)
    for column in np.flatnonzero((counts > 1).any(axis=0)):
        number, picks[column] = np.divmod(number, counts[:, column].take(row))
    return row, picks.T
