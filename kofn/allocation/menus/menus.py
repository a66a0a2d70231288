"""Menus: the ways to build each subsystem, as the searches see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kofn.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class SeriesMenus:
    """The menus of a series, end to end. A design's usage and hazard are the sums over its rows."""

    starts: Ints
    """Subsystem i has rows `starts[i]` up to `starts[i + 1]`, and at least one."""
    usage: Floats
    """One row per option, one column per resource of the goal."""
    hazard: Floats

    @classmethod
    def joining(cls, menus: Sequence[tuple[Floats, Floats]]) -> "SeriesMenus":
        """From each subsystem's (usage, hazard)."""
        usages, hazards = zip(*menus, strict=True)
        starts = np.cumsum([0, *map(len, hazards)])
        return cls(starts, np.concatenate(usages), np.concatenate(hazards))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def owner(self) -> Ints:
        """The subsystem of each row."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def totals(self, rows: Ints) -> tuple[Floats, float]:
        """The usage and the hazard of a design."""
        chosen = self.starts[:-1] + rows
        return self.usage[chosen].sum(axis=0), float(self.hazard[chosen].sum())


@dataclass(frozen=True)
class Menu:
    """One subsystem's undominated options, where the index does not separate by subsystem.

    The index is a weighted sum over *points*: one for a probability, the moments of a quadrature
    for MTTF, or the levels of a demand curve.
    """

    usage: Floats
    """One row per option, one column per resource of the goal."""
    works: Floats
    """One row per option, one column per point."""
    fails: Floats
    """The complement of `works`, at full precision."""
