"""The designs of a structure: one row from each menu."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kofn.allocation.menus.menus import Menu
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import hazard_of
from kofn.systems.structures.logic import ModularLogic
from kofn.systems.structures.modules import Module


class Designs(NamedTuple):
    """A row for each of several designs."""

    rows: Ints
    usage: Floats
    hazard: Floats

    def take(self, chosen: Ints) -> "Designs":
        return Designs(self.rows[chosen], self.usage[chosen], self.hazard[chosen])

    def joined(self, other: "Designs") -> "Designs":
        return Designs(
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.usage, other.usage]),
            np.concatenate([self.hazard, other.hazard]),
        )


class Space:
    """The menus end to end, each in order of rising reliability.

    A *position* is one of the logic's inputs, and a design is a row for each position. Its hazard
    is that of the mean, by `weights` that add up to 1, of its chance of working at each point.
    """

    def __init__(self, root: Module | int, menus: Sequence[Menu], weights: Floats) -> None:
        self.logic = ModularLogic(root, len(menus))
        self.weights = weights
        self.counts: Ints = np.array([len(menu.usage) for menu in menus])
        self.starts: Ints = self.counts.cumsum() - self.counts
        self.position = np.repeat(np.arange(len(menus)), self.counts)
        works = np.concatenate([menu.works for menu in menus])
        fails = np.concatenate([menu.fails for menu in menus])
        self._order: Ints = np.lexsort((works @ weights, -(fails @ weights), self.position))
        self.works, self.fails = works[self._order], fails[self._order]
        self.usage: Floats = np.concatenate([menu.usage for menu in menus])[self._order]
        logs = np.log(np.maximum([self.works @ weights, self.fails @ weights], 1e-300))
        self.odds: Floats = logs[0] - logs[1]
        """The logarithm of each row's odds of working."""
        self.twins = list(self._twins(root))
        """Sets of positions that have the same menu and can swap rows to no effect."""
        self.work = self.logic.size * len(weights)
        """About how many numbers are computed to score one design."""

    def __len__(self) -> int:
        return len(self.counts)

    def from_menu_rows(self, menu_rows: Ints) -> Ints:
        return np.argsort(self._order).take(self.starts + menu_rows)

    def to_menu_rows(self, rows: Ints) -> Ints:
        return self._order.take(rows) - self.starts

    def chances(self, rows: Ints, control: Control | None = None) -> tuple[Floats, Floats]:
        """The chances that each design works and that it fails."""
        works = self.works.take(rows.T, axis=0).reshape(len(self), -1)
        fails = self.fails.take(rows.T, axis=0).reshape(len(self), -1)
        works, fails = self.logic.chances(works, fails, control)
        return self.mean(works), self.mean(fails)

    def scored(self, rows: Ints, control: Control | None = None) -> Designs:
        return Designs(rows, self.total_usage(rows), hazard_of(*self.chances(rows, control)))

    def total_usage(self, rows: Ints) -> Floats:
        totals: Floats = self.usage.take(rows.T, axis=0).sum(axis=0)
        return totals

    def mean(self, at_points: Floats) -> Floats:
        return at_points.reshape(-1, len(self.weights)) @ self.weights

    def _twins(self, part: Module | int) -> Iterator[list[int]]:
        if isinstance(part, int):
            return
        for peers in [range(len(part.parts))] if part.vote else part.peers:
            by_menu = defaultdict(list)
            for inner in (part.parts[place] for place in peers):
                if isinstance(inner, int) and self.counts[inner] > 1:
                    rows = slice(self.starts[inner], self.starts[inner] + self.counts[inner])
                    menu = np.hstack([self.usage[rows], self.works[rows], self.fails[rows]])
                    by_menu[menu.tobytes()].append(inner)
            yield from (sorted(twins) for twins in by_menu.values() if len(twins) > 1)
        for inner in part.parts:
            yield from self._twins(inner)
