"""Lists the options of every subsystem, up to a provisional number of units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kofn.allocation.menus import mixtures
from kofn.allocation.menus.catalog import Catalog
from kofn.allocation.menus.options import OWNER, UNITS, UNLISTABLE, Options, Rows, recipe
from kofn.allocation.menus.pricing import Mixtures, Pricer
from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Bools, Floats, Ints, spread
from kofn.systems.costs import has_tables
from kofn.systems.evaluator import Evaluator
from kofn.systems.groups.active import k_out_of_n
from kofn.systems.groups.build import (
    ACTIVE,
    STANDBY,
    Arrangement,
    Build,
    arrangements,
    fixed_counts,
    mixes_in_standby,
    most_priced,
)
from kofn.systems.groups.chances import HOPELESS, hazard_of
from kofn.systems.spec.subsystem import Subsystem

_MOST_ROWS = 3_000_000
_MOST_CELLS = 9_000_000
_ROWS_OF_THE_BEST_CHOICES = 50_000


class Extent(NamedTuple):
    """How much to list."""

    limits: Floats
    units: Ints
    """The most for each subsystem."""
    least_failure: float
    """Chances of failure below this are not told apart."""
    may_price: bool
    """Whether a group with many mixtures gets a `Pricer` in their place, where one can serve."""
    every_mixture: bool
    """Of the other groups. If not, open ends stand for all but the smallest."""


def list_options(
    catalog: Catalog, evaluator: Evaluator, extent: Extent, patience: Control
) -> Options | None:
    """None if some subsystem cannot be built within the limits.

    Raises `TooLarge`, or `OutOfTime`; also when listing every mixture outlasts `patience`.
    """
    lister = _Lister(catalog, evaluator, extent, patience)
    blocks = [*lister.mixtures(), *lister.plain_ladders(), *lister.other_ladders()]
    if not blocks:
        return None
    rows, ways = Rows.joining([*blocks, *lister.open_ends()]), list(lister.arrangements)
    options = Options(catalog.groups, rows, lister.counts, ways, lister.floors, lister.pricers)
    if not catalog.is_linear.all():
        options = _with_exact_usage(options, catalog, evaluator.measure.control)
    real = options.rows.recipe[options.rows.recipe[:, UNITS] > 0, OWNER]
    return options if np.bincount(real, minlength=len(catalog.groups)).all() else None


def _with_exact_usage(options: Options, catalog: Catalog, control: Control) -> Options:
    """So far, a group that is not linear had only a floor. Its open ends keep that."""
    rows = options.rows
    usage, kept = rows.usage.copy(), np.ones(len(rows.usage), dtype=bool)
    for row in np.flatnonzero(
        ~catalog.is_linear[rows.recipe[:, OWNER]] & (rows.recipe[:, UNITS] > 0)
    ).tolist():
        control.check()
        described = rows.recipe[row].tolist()
        exact = catalog.tariff.usage(catalog.groups[described[OWNER]], options.build(*described))
        usage[row], kept[row] = exact or 0, exact is not None
    return replace(options, rows=rows._replace(usage=usage).take(kept))


class _Lister:
    def __init__(
        self, catalog: Catalog, evaluator: Evaluator, extent: Extent, patience: Control
    ) -> None:
        self._catalog, self._extent, self._patience = catalog, extent, patience
        self._measure = measure = evaluator.measure
        self._can_price = extent.may_price and evaluator.hazards_add
        self._least_failure = extent.least_failure * evaluator.is_probability
        self._room = catalog.room(extent.limits)
        self._affordable = affordable = catalog.affordable(extent.limits)
        if not catalog.is_linear.all():
            priced = np.array(list(map(most_priced, catalog.units)))
            in_all = np.add.reduceat(priced, catalog.starts[:-1])[catalog.owner]
            self._affordable = affordable = np.minimum(
                affordable, np.where(catalog.mixes[catalog.owner], in_all, priced)
            )
        self._listed = np.minimum(affordable, extent.units[catalog.owner])
        self._may_level_off = ~catalog.mixes & ~np.array(
            [False] if catalog.is_linear.all() else list(map(has_tables, catalog.groups))
        )
        """Whether more units that gain nothing can be left out. By a table, they may cost less."""
        self._is_open: Bools = self._listed < affordable
        self._is_plain = np.array([measure.is_plain(group) for group in catalog.groups])
        self._first_unmixed = np.where(catalog.mixes, catalog.most + 1, catalog.least)
        """The size from which the active groups of one choice are listed as ladders."""
        self._most_unmixed = affordable
        if catalog.mixes.any():
            # One rung stays even if it does not fit, since a mixture of that size might.
            unmixed = np.maximum(
                catalog.affordable(extent.limits, True), catalog.least[catalog.owner]
            )
            self._most_unmixed = np.minimum(affordable, unmixed)
        self._rows_left = min(_MOST_ROWS, _MOST_CELLS // measure.points)
        self._reserve(len(catalog.units))
        self._units = measure.unit_chances(catalog.units)
        perfect = (self._units.fails == 0).any(axis=1)
        has_perfect = np.logical_or.reduceat(perfect, catalog.starts[:-1])
        self.floors = np.where(has_perfect, 0, self._least_failure)
        self.counts: dict[int, Ints] = {}
        self.pricers: dict[int, Pricer] = {}
        self.arrangements = {ACTIVE: 0}

    def plain_ladders(self) -> Iterator[Rows]:
        """The k-out-of-n groups of one alternative, all at once."""
        catalog = self._catalog
        least = self._first_unmixed[catalog.owner]
        sizes = self._is_plain[catalog.owner] * np.maximum(self._top_rungs() - least + 1, 0)
        if not self._reserve(int(sizes.sum())):
            return
        entry, step = spread(sizes)
        owner, units = catalog.owner[entry], least[entry] + step
        each = self._units.take(entry)
        chances = k_out_of_n(each, catalog.required[owner, None], units[:, None])
        top = (np.cumsum(sizes) - 1)[sizes > 0]
        unchanging = (chances.fails[top] <= self._least_failure) | (each.works[top] == 0)
        self._is_open[entry[top]] &= ~unchanging.all(axis=1) | ~self._may_level_off[owner[top]]
        usage = catalog.usage[entry] * units[:, None]
        yield Rows(recipe(owner, units, catalog.choice[entry]), usage, *chances)

    def other_ladders(self) -> Iterator[Rows]:
        catalog, tops = self._catalog, self._top_rungs()
        for entry in np.flatnonzero(~self._is_plain[catalog.owner]).tolist():
            self._measure.control.check()
            owner, listed = int(catalog.owner[entry]), int(tops[entry])
            group, ladders = catalog.groups[owner], []
            if catalog.mixes[owner] and group.choice_units is not None:
                continue
            for arrangement, fewest in arrangements(group, listed):
                least = self._first_unmixed if arrangement == _mixed_as(group) else catalog.least
                units = np.arange(max(fewest, least[owner]), listed + 1)
                if self._reserve(len(units)):
                    chances = self._measure.ladder(group, catalog.units[entry], arrangement, units)
                    place = self._place_of(arrangement)
                    described = recipe(owner, units, int(catalog.choice[entry]), place)
                    ladders.append(Rows(described, np.outer(units, catalog.usage[entry]), *chances))
            if self._is_open[entry] and self._may_level_off[owner]:
                self._is_open[entry] = not all(map(self._has_levelled_off, ladders))
            yield from ladders

    def mixtures(self) -> Iterator[Rows]:
        catalog = self._catalog
        alike: dict[tuple[int, int, int], list[int]] = defaultdict(list)
        for owner in np.flatnonzero(catalog.mixes).tolist():
            choices, least = len(catalog.entries(owner)), int(catalog.least[owner])
            listed = int(self._listed[catalog.starts[owner]])
            count = mixtures.mixture_count(choices, listed)
            is_plain, are_few = self._is_plain[owner], count <= mixtures.FEW
            if catalog.groups[owner].choice_units is not None:
                yield self._fixed_mixture(owner)
            elif is_plain and are_few and catalog.required[owner] == 1:
                self._reserve(count)
                alike[choices, least, listed].append(owner)
            elif is_plain and self._can_price and catalog.is_linear[owner] and not are_few:
                self._leave_to_pricer(owner)
            else:
                yield from self._grown_mixtures(owner, listed)
        for (_, _, listed), owners in alike.items():
            rows, counts = mixtures.tabulated_mixtures(
                catalog, np.array(owners), self._units, listed, self._room
            )
            self.counts |= dict.fromkeys(owners, counts)
            yield rows

    def open_ends(self) -> Iterator[Rows]:
        catalog = self._catalog
        owners = np.flatnonzero(np.logical_or.reduceat(self._is_open, catalog.starts[:-1]))
        if len(owners):
            longer = catalog.usage * (self._listed + 1)[:, None]
            longer[~self._is_open] = np.inf
            usage = np.minimum.reduceat(longer, catalog.starts[:-1])[owners]
            # Twice as many, since the points were not chosen to be accurate for so long a group.
            units = 2 * np.maximum.reduceat(self._affordable, catalog.starts[:-1])[owners]
            groups = [catalog.groups[owner] for owner in owners.tolist()]
            chances = self._measure.at_best(groups, units)
            yield Rows(recipe(owners, np.zeros_like(owners), 0), usage, *chances)

    def _place_of(self, arrangement: Arrangement) -> int:
        return self.arrangements.setdefault(arrangement, len(self.arrangements))

    def _top_rungs(self) -> Ints:
        return np.minimum(self._listed, self._most_unmixed)

    def _leave_to_pricer(self, owner: int) -> None:
        """The groups of one choice are listed, far enough for a search to start from."""
        catalog = self._catalog
        own = slice(*catalog.starts[owner : owner + 2])
        required, most = int(catalog.required[owner]), int(self._affordable[own.start])
        units, sizes = self._units.take(own), range(catalog.least[owner], most + 1)
        self.pricers[owner] = Pricer(
            units, catalog.usage[own], required, sizes, self._room[owner], self.floors[owner]
        )
        listed = self._listed[own] + required // 4
        listed[units.fails.argmin()] += _ROWS_OF_THE_BEST_CHOICES // len(catalog.groups)
        self._listed[own], self._is_open[own] = np.minimum(listed, most), False
        self._first_unmixed[owner] = sizes.start

    def _grown_mixtures(self, owner: int, listed: int) -> Iterator[Rows]:
        catalog, measure, every = self._catalog, self._measure, self._extent.every_mixture
        most = min(mixtures.MOST, self._rows_left // 3) if every else mixtures.FEW
        by_size: list[Mixtures] = []
        group = catalog.groups[owner]
        sizes = mixtures.standby_mixtures if mixes_in_standby(group) else mixtures.grown_mixtures
        for found in sizes(catalog, owner, measure, listed, self._room[owner]):
            (self._patience if every else measure.control).check()
            if (most := most - len(found.counts)) < 0:
                break
            by_size.append(found)
        if len(by_size) < listed and every:
            raise TooLarge
        if wanted := by_size[catalog.least[owner] - 1 :]:
            found = Mixtures.joining(*wanted)
            self._reserve(len(found.counts))
            yield self._rows_of(owner, found)
        self._first_unmixed[owner] = max(catalog.least[owner], len(by_size) + 1)
        if self._reserve(len(units := np.arange(self._first_unmixed[owner], listed + 1))):
            chances = measure.best_mixtures(catalog.groups[owner], units)
            usage = np.outer(units, catalog.lightest[owner])
            yield Rows(recipe(owner, 0 * units, UNLISTABLE), usage, *chances)

    def _fixed_mixture(self, owner: int) -> Rows:
        group = self._catalog.groups[owner]
        counts = fixed_counts(group)
        assert counts is not None
        unit_usage = self._catalog.usage[self._catalog.entries(owner)]
        usage = np.array([[n for n in counts if n]]) @ unit_usage
        chances = self._measure.of_build(group, Build(counts, _mixed_as(group)))
        return self._rows_of(owner, Mixtures(np.array([counts]), usage, *chances))

    def _rows_of(self, owner: int, found: Mixtures) -> Rows:
        self.counts[owner] = found.counts
        arrangement = _mixed_as(self._catalog.groups[owner])
        return Rows.of_mixtures(owner, found, self._place_of(arrangement))

    def _has_levelled_off(self, ladder: Rows) -> bool:
        """Whether the later half of a ladder gains nothing, as at a common-cause floor."""
        hazard = np.maximum(hazard_of(ladder.works, ladder.fails), self._least_failure)
        earlier = hazard[: (len(hazard) + 1) // 2].min(axis=0)
        gains = hazard.min(axis=0) < earlier * (1 - 1e-14)
        return len(hazard) > 4 and not (gains | (earlier >= HOPELESS)).any()

    def _reserve(self, rows: int) -> int:
        self._rows_left -= rows
        if self._rows_left < 0:
            raise TooLarge
        return rows


def _mixed_as(group: Subsystem) -> Arrangement:
    return STANDBY if mixes_in_standby(group) else ACTIVE
