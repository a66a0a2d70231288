"""A series of modules, seen as a series of menus that the series engine can solve."""

from collections.abc import Sequence

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.structured.boxes import combinations
from kofn.allocation.search.structured.condensing import Condensed
from kofn.allocation.search.structured.incumbents import undominated_designs
from kofn.allocation.search.structured.space import Designs, Space
from kofn.core.control import Control
from kofn.numerics.arrays import Ints
from kofn.numerics.chances import hazard_of
from kofn.systems.structures.modules import Module

# A module with more positions than this is large: its search takes more than a few steps.
_FEW_POSITIONS = 7
_MOST_NEIGHBOURS = 300
_MOST_EVEN_DESIGNS = 60
_MOST_WORK = 2_000_000


class OpenModule:
    """A module with too many designs to list, and those of them that are known so far."""

    def __init__(self, condensed: Condensed, module: Module | int, control: Control) -> None:
        self.space, self.numbers = condensed.space_of(module)
        self.limits = condensed.limits_of(self.numbers)
        count = 2 if control.expired() else min(_MOST_EVEN_DESIGNS, _MOST_WORK // self.space.work)
        self.known = undominated_designs(self.space.scored(_even_designs(self.space, count + 1)))
        self._explored: set[bytes] = set()

    def learn(self, designs: Designs) -> None:
        self.known = undominated_designs(self.known.joined(designs))

    def learn_around(self, design: Ints) -> bool:
        """Learns a design and those near it, unless that has been done. Was there work to do?"""
        if design.tobytes() in self._explored:
            return False
        self._explored.add(design.tobytes())
        space = self.space
        most = max(1, min(_MOST_NEIGHBOURS, _MOST_WORK // space.work))
        first, end = space.starts, space.starts + space.counts
        width = np.minimum(space.counts, int(most ** (1 / len(space))))
        box = np.clip(design - width // 2, first, end - width) + combinations(width[None])[1]
        distance = np.abs(np.arange(len(space.position)) - design[space.position])
        nearest = np.argsort(distance, kind="stable")[len(space) - 1 :][: 1 + most]
        one_change = np.tile(design, (len(nearest), 1))
        one_change[np.arange(len(nearest)), space.position[nearest]] = nearest
        self.learn(space.scored(np.vstack([box, one_change])))
        return True


def _even_designs(space: Space, count: int) -> Ints:
    """For a range of odds of working, the design that has them everywhere most cheaply."""
    levels = np.sort(space.odds)[np.linspace(0, len(space.odds) - 1, count).astype(np.int64)]
    outlay = space.usage @ (1 / np.maximum(space.usage.mean(axis=0), 1e-100))
    highest = np.maximum.reduceat(space.odds, space.starts)
    good_enough = space.odds >= np.minimum(levels[:, None], highest[space.position])
    outlays = np.split(np.where(good_enough, outlay, np.inf), space.starts[1:], axis=1)
    return np.column_stack(
        [start + menu.argmin(axis=1) for start, menu in zip(space.starts, outlays, strict=True)]
    )


class Chain:
    """Its links are the listed menus, followed by the open modules."""

    def __init__(
        self,
        condensed: Condensed,
        listed: Sequence[int],
        modules: Sequence[Module | int],
        control: Control,
    ) -> None:
        self._condensed = condensed
        self._listed = listed
        self.modules = [OpenModule(condensed, module, control) for module in modules]
        menus = [condensed.menus[number] for number in listed]
        self._sizes = [len(menu.usage) for menu in menus]
        self._rows = []
        if menus:
            works = np.concatenate([menu.works for menu in menus])
            fails = np.concatenate([menu.fails for menu in menus])
            usage = np.concatenate([menu.usage for menu in menus])
            self._rows.append((usage, hazard_of(works, fails)[:, 0]))

    @property
    def has_large_module(self) -> bool:
        return any(len(module.space) > _FEW_POSITIONS for module in self.modules)

    def menus(self) -> SeriesMenus:
        """With only the known designs of each open module."""
        known = [(module.known.usage, module.known.hazard) for module in self.modules]
        starts = np.cumsum([0, *self._sizes, *(len(hazard) for _, hazard in known)])
        return SeriesMenus(starts, *map(np.concatenate, zip(*self._rows, *known, strict=True)))

    def subsystem_rows(self, rows: Ints) -> Ints:
        """From rows of `menus()`, along the last axis."""
        count = len(self._listed)
        numbers, chosen = list(self._listed), [rows[..., :count]]
        for link, module in enumerate(self.modules, count):
            numbers += module.numbers
            chosen.append(module.space.to_menu_rows(module.known.rows[rows[..., link]]))
        return self._condensed.subsystem_rows(numbers, np.concatenate(chosen, axis=-1))

    def learn_around(self, subsystem_rows: Ints) -> None:
        rows = self._condensed.at_least_as_good(subsystem_rows)
        for module in self.modules:
            module.learn_around(module.space.from_menu_rows(rows[module.numbers]))
