"""Lists the options of every subsystem, up to a provisional number of units."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from kofn.allocation.menus import mixtures
from kofn.allocation.menus.catalog import Catalog
from kofn.allocation.menus.options import OWNER, UNITS, Options, Rows, recipe
from kofn.core.control import TooLarge
from kofn.numerics.arrays import Bools, Floats, Ints, spread
from kofn.systems.groups.active import k_out_of_n
from kofn.systems.groups.build import ACTIVE, Build, arrangements, fixed_counts
from kofn.systems.groups.chances import HOPELESS, hazard_of
from kofn.systems.groups.measures import Measure

_MOST_ROWS = 3_000_000
_MOST_CELLS = 9_000_000


def list_options(
    catalog: Catalog, measure: Measure, limits: Floats, listed_units: Ints, least_failure: float
) -> Options | None:
    """None if some subsystem cannot be built within `limits`. Raises `TooLarge` or `OutOfTime`."""
    lister = _Lister(catalog, measure, limits, listed_units, least_failure)
    blocks = [*lister.plain_ladders(), *lister.mixtures(), *lister.other_ladders()]
    if not blocks:
        return None
    blocks += lister.open_ends()
    rows = blocks[0]
    if len(blocks) > 1:
        rows = Rows._make(np.concatenate(parts) for parts in zip(*blocks, strict=True))
        rows = rows.take(np.argsort(rows.recipe[:, OWNER], kind="stable"))
    real = rows.recipe[rows.recipe[:, UNITS] > 0, OWNER]
    if not np.bincount(real, minlength=len(catalog.groups)).all():
        return None
    return Options(catalog.groups, rows, lister.counts, list(lister.arrangements), lister.floors())


class _Lister:
    def __init__(
        self,
        catalog: Catalog,
        measure: Measure,
        limits: Floats,
        listed_units: Ints,
        least_failure: float,
    ) -> None:
        self._catalog, self._measure, self._least_failure = catalog, measure, least_failure
        self._room = catalog.room(limits)
        self._affordable = affordable = catalog.affordable(limits)
        self._listed = np.minimum(affordable, listed_units[catalog.owner])
        self._is_open: Bools = self._listed < affordable
        self._is_plain = np.array([measure.is_plain(group) for group in catalog.groups])
        self._rows_so_far = 0
        self._reserve(len(catalog.units))
        self._units = measure.unit_chances(catalog.units)
        self.counts: dict[int, Ints] = {}
        self.arrangements = {ACTIVE: 0}

    def plain_ladders(self) -> Iterator[Rows]:
        """The k-out-of-n groups of one alternative, all at once."""
        catalog = self._catalog
        least = catalog.least[catalog.owner]
        wanted = (self._is_plain & ~catalog.mixes)[catalog.owner]
        sizes = wanted * np.maximum(self._listed - least + 1, 0)
        if not self._reserve(int(sizes.sum())):
            return
        entry, step = spread(sizes)
        owner, units = catalog.owner[entry], least[entry] + step
        each = self._units.take(entry)
        chances = k_out_of_n(each, catalog.required[owner, None], units[:, None])
        top = (np.cumsum(sizes) - 1)[sizes > 0]
        unchanging = (chances.fails[top] <= self._least_failure) | (each.works[top] == 0)
        self._is_open[entry[top]] &= ~unchanging.all(axis=1)
        usage = catalog.usage[entry] * units[:, None]
        yield Rows(recipe(owner, units, catalog.choice[entry]), usage, *chances)

    def other_ladders(self) -> Iterator[Rows]:
        catalog = self._catalog
        for entry in np.flatnonzero(~self._is_plain[catalog.owner]).tolist():
            self._measure.control.check()
            owner, listed = int(catalog.owner[entry]), int(self._listed[entry])
            group, ladders = catalog.groups[owner], []
            if catalog.mixes[owner] and group.choice_units is not None:
                continue
            for arrangement, fewest in arrangements(group, listed):
                units = np.arange(max(fewest, catalog.least[owner]), listed + 1)
                if catalog.mixes[owner] and arrangement.redundancy == "active":
                    continue
                if self._reserve(len(units)):
                    chances = self._measure.ladder(group, catalog.units[entry], arrangement, units)
                    place = self.arrangements.setdefault(arrangement, len(self.arrangements))
                    described = recipe(owner, units, int(catalog.choice[entry]), place)
                    ladders.append(Rows(described, np.outer(units, catalog.usage[entry]), *chances))
            if self._is_open[entry] and not catalog.mixes[owner]:
                self._is_open[entry] = not all(map(self._has_levelled_off, ladders))
            yield from ladders

    def mixtures(self) -> Iterator[Rows]:
        catalog = self._catalog
        alike: dict[tuple[int, int, int], list[int]] = defaultdict(list)
        for owner in np.flatnonzero(catalog.mixes).tolist():
            choices, least = len(catalog.entries(owner)), int(catalog.least[owner])
            listed = int(self._listed[catalog.starts[owner]])
            if catalog.groups[owner].choice_units is not None:
                yield self._fixed_mixture(owner)
            elif (
                self._is_plain[owner]
                and catalog.required[owner] == 1
                and mixtures.mixture_count(choices, listed) <= mixtures.MOST_TABULATED
            ):
                self._reserve(mixtures.mixture_count(choices, listed))
                alike[choices, least, listed].append(owner)
            else:
                rows, self.counts[owner] = mixtures.grown_mixtures(
                    catalog, owner, self._measure, listed, self._room[owner]
                )
                self._reserve(len(rows.recipe))
                yield rows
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

    def floors(self) -> Floats:
        perfect = (self._units.fails == 0).any(axis=1)
        has_perfect = np.logical_or.reduceat(perfect, self._catalog.starts[:-1])
        return np.where(has_perfect, 0, self._least_failure)

    def _fixed_mixture(self, owner: int) -> Rows:
        group = self._catalog.groups[owner]
        counts = fixed_counts(group)
        assert counts is not None
        self.counts[owner] = np.array([counts])
        usage = (
            np.array([[n for n in counts if n]]) @ self._catalog.usage[self._catalog.entries(owner)]
        )
        chances = self._measure.of_build(group, Build(counts))
        return Rows(recipe(owner, np.array([sum(counts)]), 0), usage, *chances)

    def _has_levelled_off(self, ladder: Rows) -> bool:
        """Whether the later half of a ladder gains nothing, as at a common-cause floor."""
        hazard = np.maximum(hazard_of(ladder.works, ladder.fails), self._least_failure)
        earlier = hazard[: (len(hazard) + 1) // 2].min(axis=0)
        gains = hazard.min(axis=0) < earlier * (1 - 1e-14)
        return len(hazard) > 4 and not (gains | (earlier >= HOPELESS)).any()

    def _reserve(self, rows: int) -> int:
        self._rows_so_far += rows
        if self._rows_so_far > min(_MOST_ROWS, _MOST_CELLS // self._measure.points):
            raise TooLarge
        return rows
