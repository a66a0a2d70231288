"""A series of modules, seen as a series of menus that the series engine can solve."""

from collections.abc import Sequence

import numpy as np

from kofn.allocation.goal import risk_of
from kofn.allocation.menus import SeriesMenus
from kofn.allocation.structured.boxes import combinations
from kofn.allocation.structured.condensing import Condensed
from kofn.allocation.structured.keepers import undominated_designs
from kofn.allocation.structured.space import Designs
from kofn.arrays import Ints
from kofn.structures.modules import Module

_MOST_NEIGHBOURS = 1100
_MOST_WORK = 2_000_000


class OpenModule:
    """A module with too many designs to list, and those of them that are known so far."""

    def __init__(self, condensed: Condensed, module: Module | int) -> None:
        self.space, self.numbers = condensed.space_of(module)
        self.limits = condensed.limits_of(self.numbers)
        self.known = self.space.scored(self.space.starts[None])

    def learn(self, designs: Designs) -> None:
        self.known = undominated_designs(self.known.joined(designs))

    def learn_around(self, design: Ints) -> None:
        """Learns a design and those near it, which show what more or less would bring."""
        space = self.space
        most = max(1, min(_MOST_NEIGHBOURS, _MOST_WORK // space.work))
        first, end = space.starts, space.starts + space.counts
        width = np.minimum(space.counts, int(most ** (1 / len(space))))
        box = np.clip(design - width // 2, first, end - width) + combinations(width[None])[1]
        steps = np.eye(min(most, len(space)), len(space), dtype=np.int64)
        one_step = np.clip(design + np.vstack([steps, -steps]), first, end - 1)
        self.learn(space.scored(np.vstack([box, one_step])))


class Chain:
    """Its links are the listed menus, followed by the open modules."""

    def __init__(
        self, condensed: Condensed, listed: Sequence[int], modules: Sequence[Module | int]
    ) -> None:
        self._condensed = condensed
        self._listed = listed
        self.modules = [OpenModule(condensed, module) for module in modules]
        menus = [condensed.menus[number] for number in listed]
        self._sizes = [len(menu.usage) for menu in menus]
        self._rows = []
        if menus:
            works = np.concatenate([menu.works for menu in menus])
            fails = np.concatenate([menu.fails for menu in menus])
            usage = np.concatenate([menu.usage for menu in menus])
            self._rows.append((usage, risk_of(works, fails)[:, 0]))

    def menus(self) -> SeriesMenus:
        """With only the known designs of each open module."""
        known = [(module.known.usage, module.known.risk) for module in self.modules]
        starts = np.cumsum([0, *self._sizes, *(len(risk) for _, risk in known)])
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
