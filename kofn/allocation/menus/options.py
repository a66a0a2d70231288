"""Every listed way to build each subsystem: the menus, with what each row stands for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kofn.allocation.menus.menus import Menu, SeriesMenus
from kofn.allocation.menus.pricing import Mixtures, Pricer
from kofn.numerics.arrays import Bools, Floats, Ints
from kofn.numerics.chances import HOPELESS, Chances, hazard_of
from kofn.numerics.pareto import comparable, undominated
from kofn.systems.evaluator import Evaluator
from kofn.systems.models.build import Build, counts_of
from kofn.systems.models.model import Arrangement
from kofn.systems.spec.subsystem import Subsystem

# The columns of `Rows.recipe`.
OWNER, UNITS, CHOICE, ARRANGEMENT = range(4)
# The choice of an open end that stands for mixtures which are too many ever to list.
UNLISTABLE = -1
# That of one that stands for the groups past the ceiling of their model.
PAST_CEILING = -2
_MOST_PRUNED = 20_000_000


class Rows(NamedTuple):
    recipe: Ints
    """Per row: the subsystem; the units, or 0 for an open end; the choice, or the number of
    choices plus a mixture's place in `Options.mixtures`; and the place of its arrangement in
    `Options.arrangements`."""
    usage: Floats
    works: Floats
    fails: Floats

    def take(self, rows: Ints | Bools) -> "Rows":
        return Rows(self.recipe[rows], self.usage[rows], self.works[rows], self.fails[rows])

    @classmethod
    def of_mixtures(
        cls, owner: int, mixtures: Mixtures, arrangement: int = 0, first: int = 0
    ) -> "Rows":
        """Return their rows, if they start at place `first` among the subsystem's mixtures."""
        counts, usage, works, fails = mixtures
        places = counts.shape[1] + first + np.arange(len(counts))
        return cls(recipe(owner, counts.sum(axis=1), places, arrangement), usage, works, fails)

    @classmethod
    def joining(cls, blocks: Sequence["Rows"]) -> "Rows":
        """In order of subsystem."""
        if len(blocks) == 1:
            return blocks[0]
        rows = cls._make(np.concatenate(parts) for parts in zip(*blocks, strict=True))
        return rows.take(np.argsort(rows.recipe[:, OWNER], kind="stable"))


def recipe(owner: Ints | int, units: Ints, choice: Ints | int, arrangement: int = 0) -> Ints:
    table = np.empty((len(units), 4), dtype=np.int64)
    table[:, OWNER], table[:, UNITS] = owner, units
    table[:, CHOICE], table[:, ARRANGEMENT] = choice, arrangement
    return table


_counts_of = lru_cache(maxsize=4096)(counts_of)


@dataclass(frozen=True)
class Options:
    """Rows in order of subsystem.

    A subsystem that could have more units than are listed ends with an *open end*: a row as
    good as any longer group, that uses the least one could. A search that passes over every open
    end has proved that no longer group would do better.
    """

    groups: Sequence[Subsystem]
    rows: Rows
    mixtures: dict[int, Ints]
    """For each subsystem that mixes, a row of counts per mixture."""
    arrangements: Sequence[Arrangement]
    """`ACTIVE` is the first."""
    least_failure: Floats
    """For each subsystem, a floor that keeps an underflow from passing as a perfect group."""
    pricers: dict[int, Pricer]
    """For each subsystem whose mixtures are not listed, but found when they are wanted."""

    def with_mixtures(self, found: dict[int, Mixtures]) -> "Options":
        """With what the pricers found."""
        blocks = [self.rows, *map(Rows.of_mixtures, found, found.values())]
        mixtures = self.mixtures | {owner: each.counts for owner, each in found.items()}
        return replace(self, rows=Rows.joining(blocks), mixtures=mixtures)

    @cached_property
    def starts(self) -> Ints:
        return self.rows.recipe[:, OWNER].searchsorted(np.arange(len(self.groups) + 1))

    @cached_property
    def series_menus(self) -> SeriesMenus:
        hazard = self.hazards()[:, 0]
        least = np.minimum.reduceat(hazard, self.starts[:-1])
        if least.max() >= HOPELESS:
            hazard = np.full_like(hazard, HOPELESS)
        # A gain too small to show in the system's hazard must not be bought.
        negligible = 1e-16 * least.sum() / len(least)
        hazard = np.maximum(hazard, least[self.rows.recipe[:, OWNER]] + negligible)
        return SeriesMenus(self.starts, self.rows.usage, hazard)

    @cached_property
    def menus(self) -> list[Menu]:
        works, fails = self._floored
        return [
            Menu(self.rows.usage[first:end], works[first:end], fails[first:end])
            for first, end in pairwise(self.starts.tolist())
        ]

    @cached_property
    def pruned(self) -> "Options":
        """Without the rows that another of the same subsystem beats. Fewer units win a tie."""
        table = np.hstack([comparable(self.rows.usage), self.hazards()])
        units = self.rows.recipe[:, UNITS]
        preferred = np.lexsort((units, units == 0, self.rows.recipe[:, OWNER]))
        # Along a plain ladder each row uses more and fails less than the last, so none is beaten.
        steps = np.diff(table[preferred], axis=0, append=table[:1])
        is_rung = (steps[:, 0] > 0) & (steps[:, -1] < 0)
        is_rung[self.starts[1:] - 1] = True
        kept = np.ones(len(preferred), dtype=bool)
        for owner in np.flatnonzero(~np.logical_and.reduceat(is_rung, self.starts[:-1])).tolist():
            first, end = self.starts[owner : owner + 2]
            rows = preferred[first:end]
            # Rows that are nearly all undominated, as in one long ladder, are slow to compare.
            if (end - first) * table.shape[1] ** 2 > _MOST_PRUNED:
                rows = rows[np.argsort(table[rows, 0], kind="stable")]
            else:
                rows = rows[undominated(table[rows])]
            preferred[first : first + len(rows)], kept[first + len(rows) : end] = rows, False
        return replace(self, rows=self.rows.take(preferred[kept]))

    @cached_property
    def closed(self) -> "Options":
        """Without the open ends."""
        return replace(self, rows=self.rows.take(self.rows.recipe[:, UNITS] > 0))

    @cached_property
    def listable(self) -> "Options":
        """Return them without the open ends for mixtures that are too many ever to list."""
        return replace(self, rows=self.rows.take(self.rows.recipe[:, CHOICE] != UNLISTABLE))

    @cached_property
    def is_open(self) -> Bools:
        """Which subsystems have an open end of any sort."""
        return np.logical_or.reduceat(self.rows.recipe[:, UNITS] == 0, self.starts[:-1])

    @cached_property
    def can_lengthen(self) -> Bools:
        """Which subsystems could have a longer menu."""
        units, choices = self.rows.recipe[:, UNITS], self.rows.recipe[:, CHOICE]
        return np.logical_or.reduceat((units == 0) & (choices >= 0), self.starts[:-1])

    def hazards(self) -> Floats:
        """Of each row, at each point."""
        return hazard_of(*self._floored)

    def best_chances(self) -> Chances:
        """For each subsystem, the best that any row does at each point."""
        works, fails = self._floored
        firsts = self.starts[:-1]
        return Chances(np.maximum.reduceat(works, firsts), np.minimum.reduceat(fails, firsts))

    def units(self, design: Ints) -> Ints:
        return self.rows.recipe[:, UNITS].take(self.starts[:-1] + design)

    def open_ended(self, design: Ints) -> Bools:
        """Which subsystems of a design, or of rows of designs, are on an open end."""
        return np.equal(self.units(design), 0)

    def too_short(self, design: Ints) -> Bools:
        """Return those of the open ends that a longer menu would do away with."""
        return self.open_ended(design) & np.greater_equal(self._choices(design), 0)

    def unlistable(self, design: Ints) -> Bools:
        """Return those of the open ends that stand for mixtures too many ever to list."""
        return np.equal(self._choices(design), UNLISTABLE)

    def past_ceiling(self, design: Ints) -> Bools:
        """Return those of the open ends that stand for more units than are computed."""
        return np.equal(self._choices(design), PAST_CEILING)

    def _choices(self, design: Ints) -> Ints:
        return self.rows.recipe[:, CHOICE].take(self.starts[:-1] + design)

    def closed_design(self, design: Ints) -> Ints | None:
        """With each open end exchanged for the best row that uses no more, if all have one."""
        design = design.copy()
        for subsystem in np.flatnonzero(self.open_ended(design)).tolist():
            own = self.rows.take(np.arange(*self.starts[subsystem : subsystem + 2]))
            fits = (own.usage <= own.usage[design[subsystem]]).all(axis=1) & (
                own.recipe[:, UNITS] > 0
            )
            if not fits.any():
                return None
            design[subsystem] = np.where(fits, own.fails.sum(axis=1), np.inf).argmin()
        return design

    def chances(self, design: Ints) -> Chances:
        chosen = self.starts[:-1] + design
        return Chances(self.rows.works[chosen], self.rows.fails[chosen])

    def usage(self, design: Ints) -> Floats:
        total: Floats = self.rows.usage[self.starts[:-1] + design].sum(axis=0)
        return total

    def totals(self, design: Ints, evaluator: Evaluator) -> tuple[Floats, float]:
        """The usage and the hazard of a design, which are what a goal judges."""
        return self.usage(design), evaluator.hazard(self.chances(design))

    def builds(self, design: Ints) -> list[Build]:
        return list(map(self.build, *self.rows.recipe[self.starts[:-1] + design].T.tolist()))

    def build(self, owner: int, units: int, choice: int, arrangement: int) -> Build:
        group = self.groups[owner]
        choices = len(group.choices) if group.choices else 1
        if choice < choices:
            counts = _counts_of(choices, choice, units)
        else:
            counts = tuple(self.mixtures[owner][choice - choices].tolist())
        return Build(group, counts, self.arrangements[arrangement])

    @cached_property
    def _floored(self) -> Chances:
        if not self.least_failure.any():
            return Chances(self.rows.works, self.rows.fails)
        floor = self.least_failure[self.rows.recipe[:, OWNER], None]
        return Chances(np.minimum(self.rows.works, 1 - floor), np.maximum(self.rows.fails, floor))
