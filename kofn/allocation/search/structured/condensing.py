"""Replaces each small module by one menu of its undominated designs, from the leaves up.

A system works no less often when one of its modules works more often. So a design of a module that
uses more and works less than another is in no optimum.
"""

import math
from collections.abc import Sequence

import numpy as np

from kofn.allocation.menus.menus import Menu
from kofn.allocation.search.structured.boxes import combinations
from kofn.allocation.search.structured.space import Space
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import hazard_of
from kofn.numerics.pareto import comparable, undominated
from kofn.systems.structures.blocks import Block, VoteBlock
from kofn.systems.structures.formulas import Vote
from kofn.systems.structures.modules import Module, leaves_of

# Beyond these, listing every design is slower than searching among them.
_MOST_DESIGNS = 10_000
_MOST_WORK = 2_500_000
# A vote of no more parts than this is listed as readily as a pair, if there is one resource.
_FEW_PARTS = 4
# Pairs of rows in series or in parallel, for one resource, for two, and for more.
_MOST_PAIRS = (400_000, 60_000, 8_000)
_ROUNDING = 1e-13


class Condensed:
    """The menus of the subsystems, followed by those made for modules, all known by number.

    A design is given by a row for each menu; those inside a module follow from the module's.
    """

    def __init__(self, menus: Sequence[Menu], weights: Floats, limits: Floats) -> None:
        self.menus = list(menus)
        self.weights = weights
        self.subsystem_count = len(menus)
        starts = np.cumsum([0, *(len(menu.usage) for menu in menus[:-1])])
        least = np.minimum.reduceat(np.concatenate([menu.usage for menu in menus]), starts)
        self._least: list[Floats] = list(least)
        self._spare: Floats = limits * (1 + _ROUNDING) - least.sum(axis=0)
        self._makeup: dict[int, tuple[list[int], Ints]] = {}

    def limits_of(self, numbers: Sequence[int]) -> Floats:
        """The most that these menus can use, when all the others use their least."""
        return self._least_of(numbers) + self._spare

    def condense(self, part: Module | int, control: Control) -> Module | int:
        """The same logic over fewer menus. Only a chance at one point can be summed up so."""
        if isinstance(part, int) or len(self.weights) > 1 or control.expired():
            return part
        parts = [self.condense(inner, control) for inner in part.parts]
        numbers = [inner for inner in parts if isinstance(inner, int)]
        vote = part.vote
        if vote and (vote.is_series or vote.is_parallel):
            parts = [inner for inner in parts if isinstance(inner, Module)]
            parts += self._paired(numbers, vote.is_series, control)
            fewer = Vote(len(parts) if vote.is_series else 1, len(parts))
            return parts[0] if len(parts) == 1 else Module(VoteBlock(fewer), tuple(parts))
        designs = math.prod(len(self.menus[number].usage) for number in numbers)
        most = _MOST_DESIGNS
        if vote and len(parts) <= _FEW_PARTS and len(self._spare) == 1:
            most = max(most, _MOST_PAIRS[0])
        if len(numbers) == len(parts) and designs <= min(most, _MOST_WORK / part.block.size):
            return self._listed(part.block, numbers)
        return Module(part.block, tuple(parts), part.peers)

    def space_of(self, part: Module | int) -> tuple[Space, list[int]]:
        """The space of a module's designs, and the number of the menu at each position."""
        numbers = list(leaves_of(part))
        position = {number: place for place, number in enumerate(numbers)}

        def renumbered(inner: Module | int) -> Module | int:
            if isinstance(inner, int):
                return position[inner]
            return Module(inner.block, tuple(map(renumbered, inner.parts)), inner.peers)

        menus = [self.menus[number] for number in numbers]
        return Space(renumbered(part), menus, self.weights), numbers

    def at_least_as_good(self, subsystem_rows: Ints) -> Ints:
        """A row for each menu that uses no more and is no less reliable than the given design."""
        rows = subsystem_rows.tolist()
        for number, (numbers, _) in self._makeup.items():
            menu = self.menus[number]
            used = sum(self.menus[inner].usage[rows[inner]] for inner in numbers)
            within = (menu.usage <= used * (1 + 10 * _ROUNDING)).all(axis=1)
            rows.append(np.where(within, hazard_of(menu.works, menu.fails)[:, 0], np.inf).argmin())
        return np.array(rows)

    def subsystem_rows(self, numbers: Sequence[int], chosen: Ints) -> Ints:
        """From the rows of the outermost menus; the last axis runs over `numbers`."""
        rows = np.zeros((*chosen.shape[:-1], len(self.menus)), dtype=np.int64)
        rows[..., numbers] = chosen
        for number, (inner, picks) in reversed(self._makeup.items()):
            rows[..., inner] = picks[rows[..., number]]
        return rows[..., : self.subsystem_count]

    def _least_of(self, numbers: Sequence[int]) -> Floats:
        return sum((self._least[number] for number in numbers), np.zeros_like(self._spare))

    def _paired(self, numbers: Sequence[int], in_series: bool, control: Control) -> list[int]:
        """Joins menus two at a time, for as long as the result stays small."""
        most = _MOST_PAIRS[min(len(self._spare), len(_MOST_PAIRS)) - 1]
        block = VoteBlock(Vote(2 if in_series else 1, 2))
        joined = list(numbers[:1])
        for number in numbers[1:]:
            pairs = len(self.menus[joined[-1]].usage) * len(self.menus[number].usage)
            if pairs <= most and not control.expired():
                joined[-1] = self._listed(block, [joined[-1], number])
            else:
                joined.append(number)
        return joined

    def _listed(self, block: Block, numbers: list[int]) -> int:
        """Adds the menu of a block over these menus, and gives its number."""
        menus = [self.menus[number] for number in numbers]
        _, picks = combinations(np.array([[len(menu.usage) for menu in menus]], dtype=np.int64))
        usage = np.zeros((len(picks), len(self._spare)))
        for menu, rows in zip(menus, picks.T, strict=True):
            usage += menu.usage.take(rows, axis=0)
        fits = np.all(usage <= self.limits_of(numbers), axis=1)
        fits[0] = True  # A menu is never empty; the search finds out that this row does not fit.
        picks, usage = picks[fits], usage[fits]
        inputs = np.empty((2, len(menus), len(picks)))
        for place, (menu, rows) in enumerate(zip(menus, picks.T, strict=True)):
            inputs[:, place] = menu.works[rows, 0], menu.fails[rows, 0]
        works, fails = np.minimum(block.chances(*inputs), 1)
        kept = undominated(comparable(np.column_stack([usage, hazard_of(works, fails)])))
        self.menus.append(Menu(usage[kept], works[kept, None], fails[kept, None]))
        self._least.append(self._least_of(numbers))
        self._makeup[len(self.menus) - 1] = numbers, picks[kept]
        return len(self.menus) - 1
