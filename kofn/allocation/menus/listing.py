"""Lists the options of every subsystem, up to a provisional number of units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kofn.allocation.menus import mixtures
from kofn.allocation.menus.catalog import Catalog
from kofn.allocation.menus.options import (
    OWNER,
    PAST_CEILING,
    UNITS,
    UNLISTABLE,
    Options,
    Rows,
    recipe,
)
from kofn.allocation.menus.pricing import Mixtures, Pricer
from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Bools, Floats, Ints, spread
from kofn.numerics.chances import HOPELESS, Chances, hazard_of, k_out_of_n
from kofn.systems.evaluator import Evaluator
from kofn.systems.models.active import ActiveMixture
from kofn.systems.models.build import builds_with, chances_of
from kofn.systems.models.capacity import Capacity
from kofn.systems.models.group import (
    arrangements,
    bound_of,
    fixed_counts,
    is_independent,
    like_model,
    mixture_models,
    most_priced,
)
from kofn.systems.models.model import ACTIVE, Arrangement, Model

_MOST_ROWS = 3_000_000
_MOST_CELLS = 9_000_000
_ROWS_OF_THE_BEST_CHOICES = 50_000


class Extent(NamedTuple):
    """How much to list."""

    limits: Floats
    units: Ints
    """The most for each subsystem."""
    reach: Ints
    """The most that the open ends and the points of a life or a capacity stand for."""
    least_failure: float
    """Chances of failure below this are not told apart."""
    may_price: bool
    """Whether a group with many mixtures gets a `Pricer` in their place, where one can serve."""
    every_mixture: bool
    """Of the other groups. If not, open ends stand for all but the smallest."""


def list_options(
    catalog: Catalog, evaluator: Evaluator, extent: Extent, patience: Control
) -> Options | None:
    """Return the options, or None if some subsystem cannot be built within the limits.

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
        exact = catalog.tariff.usage(options.build(*rows.recipe[row].tolist()))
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
        self._by_life = evaluator.index == "mttf"
        self._allowed = allowed = catalog.affordable(extent.limits)
        """The most units of each entry that the budgets and the tables of prices allow."""
        may_get_cheaper = np.zeros(len(catalog.groups), dtype=bool)
        if not catalog.is_linear.all():
            priced = np.array(list(map(most_priced, catalog.units)))
            in_all = np.add.reduceat(priced, catalog.starts[:-1])[catalog.owner]
            np.minimum(allowed, np.where(catalog.mixes[catalog.owner], in_all, priced), out=allowed)
            may_get_cheaper[:] = list(map(catalog.tariff.may_get_cheaper, catalog.groups))
        self._ceiling = catalog.most[catalog.owner]
        self._affordable = affordable = np.minimum(allowed, self._ceiling)
        self._listed = np.minimum(affordable, extent.units[catalog.owner])
        self._covered = self._listed.copy()
        """The size up to which each entry has rows or a pricer. Its open end starts after that."""
        self._is_open: Bools = self._listed < allowed
        self._may_level_off: Bools = ~(catalog.mixes | may_get_cheaper)[catalog.owner]
        """Whether more units of an entry can be left out, once they gain nothing."""
        self._may_level_off |= self._listed == self._ceiling
        self._is_plain = np.zeros(len(catalog.groups), dtype=bool)
        if not isinstance(measure, Capacity):
            self._is_plain[:] = [is_independent(one, measure.repaired) for one in catalog.groups]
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
        """Yield the k-out-of-n groups of one alternative, all at once."""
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
        self._is_open[entry[top]] &= ~unchanging.all(axis=1) | ~self._may_level_off[entry[top]]
        usage = catalog.usage[entry] * units[:, None]
        yield Rows(recipe(owner, units, catalog.choice[entry]), usage, *chances)

    def other_ladders(self) -> Iterator[Rows]:
        """Yield the groups of one alternative that each need a call to their model."""
        catalog, measure, tops = self._catalog, self._measure, self._top_rungs()
        for entry in np.flatnonzero(~self._is_plain[catalog.owner]).tolist():
            measure.control.check()
            owner, listed = int(catalog.owner[entry]), int(tops[entry])
            group, ladders = catalog.groups[owner], []
            if catalog.mixes[owner] and group.choice_units is not None:
                continue
            for arrangement, fewest in arrangements(group, listed, measure.repaired):
                least = self._first_unmixed if arrangement == ACTIVE else catalog.least
                units = np.arange(max(fewest, least[owner]), listed + 1)
                if self._reserve(len(units)):
                    model = like_model(group, arrangement, catalog.units[entry])
                    chances = model.ladder(measure, units)
                    place = self._place_of(arrangement)
                    described = recipe(owner, units, int(catalog.choice[entry]), place)
                    ladders.append(Rows(described, np.outer(units, catalog.usage[entry]), *chances))
            if self._is_open[entry] and self._may_level_off[entry] and ladders:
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
                yield from self._fixed_mixtures(owner)
            elif is_plain and are_few and catalog.required[owner] == 1:
                self._reserve(count)
                alike[choices, least, listed].append(owner)
            elif is_plain and self._can_price and catalog.is_linear[owner] and not are_few:
                self._leave_to_pricer(owner)
            else:
                for model in mixture_models(catalog.groups[owner], self._measure.repaired):
                    yield from self._listed_mixtures(owner, model, listed)
        for (_, _, listed), owners in alike.items():
            rows, counts = mixtures.tabulated_mixtures(
                catalog, np.array(owners), self._units, listed, self._room
            )
            self.counts |= dict.fromkeys(owners, counts)
            yield rows

    def open_ends(self) -> Iterator[Rows]:
        """Yield a row for each subsystem that could have more units than are covered."""
        catalog, firsts = self._catalog, self._catalog.starts[:-1]
        owners = np.flatnonzero(np.logical_or.reduceat(self._is_open, firsts))
        if not len(owners):
            return
        longer = catalog.usage * (self._covered + 1)[:, None]
        longer[~self._is_open] = np.inf
        can_grow = np.logical_or.reduceat(self._is_open & (self._covered < self._ceiling), firsts)
        chances = Chances.from_hazard(np.zeros((len(owners), self._measure.points)))
        if self._by_life:
            # Over a whole life, to suppose a group perfect would be far too hopeful. The sizes are
            # doubled, since the points were not chosen to be accurate for so long a group.
            sizes = 2 * self._extent.reach
            for row, owner in enumerate(owners.tolist()):
                self._measure.control.check()
                bound = bound_of(catalog.groups[owner], self._measure, int(sizes[owner]))
                chances.works[row], chances.fails[row] = np.vstack(bound)
        described = recipe(owners, 0 * owners, np.where(can_grow[owners], 0, PAST_CEILING))
        yield Rows(described, np.minimum.reduceat(longer, firsts)[owners], *chances)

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
        self._listed[own], self._covered[own] = np.minimum(listed, most), most
        self._is_open[own] = most < self._allowed[own]
        self._first_unmixed[owner] = sizes.start

    def _listed_mixtures(self, owner: int, model: Model, listed: int) -> Iterator[Rows]:
        """Yield the model's mixtures while they are few enough, and a bound for each size after."""
        catalog, measure = self._catalog, self._measure
        fewest = dict(arrangements(model.group, listed, measure.repaired))[model.arrangement]
        sizes = range(max(fewest, catalog.least[owner]), min(listed, model.most_units) + 1)
        if isinstance(model, ActiveMixture):
            by_size = self._grown(owner, model, listed)[sizes.start - 1 :]
            self._first_unmixed[owner] = sizes.start + len(by_size)
        else:
            by_size = self._one_by_one(owner, model, sizes)
        if len(by_size) < len(sizes) and self._extent.every_mixture:
            raise TooLarge
        if by_size:
            found = Mixtures.joining(*by_size)
            self._reserve(len(found.counts))
            yield self._rows_of(owner, found, model.arrangement)
        if self._reserve(len(units := np.arange(sizes.start + len(by_size), listed + 1))):
            usage = units[:, None] * catalog.lightest[owner]
            each = catalog.usage[catalog.entries(owner)]
            bound = model.bound_within(measure, units, each, self._room[owner])
            yield Rows(recipe(owner, 0 * units, UNLISTABLE), usage, *bound)

    def _grown(self, owner: int, model: ActiveMixture, listed: int) -> list[Mixtures]:
        """Return the mixtures of one unit, of two, and so on while they are few enough."""
        measure, every = self._measure, self._extent.every_mixture
        most = min(mixtures.MOST, self._rows_left // 3) if every else mixtures.FEW
        by_size, room = [], self._room[owner]
        for found in mixtures.grown_mixtures(self._catalog, owner, model, measure, listed, room):
            (self._patience if every else measure.control).check()
            if (most := most - len(found.counts)) < 0:
                break
            by_size.append(found)
        return by_size

    def _one_by_one(self, owner: int, model: Model, sizes: range) -> list[Mixtures]:
        """Return the mixtures of each of the sizes, while they are few enough."""
        measure, every = self._measure, self._extent.every_mixture
        usage, room = self._catalog.usage[self._catalog.entries(owner)], self._room[owner]
        grows_on = self._by_life and self._catalog.most[owner] > model.most_units
        most = mixtures.FEW_CHAINS_OF_A_LIFE if grows_on else mixtures.FEW_CHAINS
        most = mixtures.MOST_CHAINS if every else most
        few = [size for size in sizes if mixtures.mixture_count(len(usage), size) <= most]
        if every and len(few) < len(sizes):
            return []
        patience = self._patience if every else measure.control
        return [
            mixtures.mixtures_of_size(model, measure, size, usage, room, patience) for size in few
        ]

    def _fixed_mixtures(self, owner: int) -> Iterator[Rows]:
        group = self._catalog.groups[owner]
        counts = fixed_counts(group)
        assert counts is not None
        unit_usage = self._catalog.usage[self._catalog.entries(owner)]
        for build in builds_with(group, counts, self._measure.repaired):
            usage = np.array([build.used_counts]) @ unit_usage
            found = Mixtures(np.array([counts]), usage, *chances_of([build], self._measure))
            yield self._rows_of(owner, found, build.arrangement)

    def _rows_of(self, owner: int, found: Mixtures, arrangement: Arrangement) -> Rows:
        earlier = self.counts.get(owner, found.counts[:0])
        self.counts[owner] = np.concatenate([earlier, found.counts])
        return Rows.of_mixtures(owner, found, self._place_of(arrangement), len(earlier))

    def _has_levelled_off(self, ladder: Rows) -> bool:
        """Return whether the later half of a ladder gains nothing, as at a common-cause floor."""
        hazard = np.maximum(hazard_of(ladder.works, ladder.fails), self._least_failure)
        earlier = hazard[: (len(hazard) + 1) // 2].min(axis=0)
        gains = hazard.min(axis=0) < earlier * (1 - 1e-14)
        return len(hazard) > 4 and not (gains | (earlier >= HOPELESS)).any()

    def _reserve(self, rows: int) -> int:
        self._rows_left -= rows
        if self._rows_left < 0:
            raise TooLarge
        return rows
