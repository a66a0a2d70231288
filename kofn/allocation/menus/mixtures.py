"""Lists the mixtures of choices that a group could hold."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from kofn.allocation.menus.catalog import Catalog
from kofn.allocation.menus.options import Rows, recipe
from kofn.allocation.menus.pricing import Mixtures, no_counts
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints, spread
from kofn.numerics.chances import Chances, hazard_of
from kofn.numerics.pareto import comparable, undominated
from kofn.systems.models.active import ActiveMixture
from kofn.systems.models.build import Build, chances_of
from kofn.systems.models.measures import Measure
from kofn.systems.models.model import Model

FEW = 1500
MOST = 400_000
# Where each mixture needs a Markov chain of its own.
FEW_CHAINS = 300
# An MTTF solves each chain at many times, and again each time that a menu grows on past them.
FEW_CHAINS_OF_A_LIFE = 60
MOST_CHAINS = 5000
_MOST_CELLS = 30_000_000
# Dominance over many columns is quadratic, and worth that only for a few thousand rows.
_MOST_COMPARED = 3000


def mixture_count(choices: int, most_units: int) -> int:
    return math.comb(most_units + choices, choices)


def tabulated_mixtures(
    catalog: Catalog, subsystems: Ints, units: Chances, most_units: int, room: Floats
) -> tuple[Rows, Ints]:
    """Return every mixture, for one-out-of-n groups of equally many choices and one range."""
    choices = len(catalog.entries(subsystems[0]))
    counts = _all_counts(choices, int(catalog.least[subsystems[0]]), most_units)
    entries = catalog.starts[subsystems, None] + np.arange(choices)
    usage = counts @ catalog.usage[entries]
    owner, mixture = (usage <= room[subsystems, None]).all(axis=2).nonzero()
    # A group fails when all its units do, so −ln(fails) adds up.
    safety = counts @ hazard_of(units.fails[entries], units.works[entries])
    fails, works = Chances.from_hazard(safety[owner, mixture])
    described = recipe(subsystems[owner], counts.sum(axis=1)[mixture], choices + mixture)
    return Rows(described, usage[owner, mixture], works, fails), counts


def grown_mixtures(
    catalog: Catalog,
    subsystem: int,
    model: ActiveMixture,
    measure: Measure,
    most_units: int,
    room: Floats,
) -> Iterator[Mixtures]:
    """Yield the mixtures of one unit, then of two, and so on, without those that others beat.

    Only mixtures of one size compete, so that each can still take as many more as the other. The
    sizes end early where the next would be too many.
    """
    unit_usage = catalog.usage[catalog.entries(subsystem)]
    convolution = model.convolution(measure, most_units)
    state, counts = convolution.empty(), no_counts(1, len(unit_usage))
    choices, newest = list(range(len(unit_usage))), np.zeros(1, dtype=np.int64)
    # Where usage is not linear, one mixture may beat another now and not after one more unit.
    most_compared = MOST * catalog.is_linear[subsystem]
    for size in range(1, most_units + 1):
        # Choices are added in order, so that each mixture is made once.
        usage = counts @ unit_usage
        parents = [
            np.flatnonzero((newest <= choice) & (usage + unit_usage[choice] <= room).all(axis=1))
            for choice in choices
        ]
        sizes = list(map(len, parents))
        if sum(sizes) > min(MOST, _MOST_CELLS // (math.prod(state.shape[1:]) + len(choices))):
            return
        if choices:
            state = np.concatenate(
                list(map(convolution.add, (state[one] for one in parents), choices))
            )
            counts, newest = counts[np.concatenate(parents)], np.repeat(choices, sizes)
            counts[np.arange(len(counts)), newest] += 1
        if 0 < len(counts) <= most_compared:
            table = np.hstack([comparable(counts @ unit_usage), convolution.weakness(state)])
            kept = np.sort(undominated(table))
            state, counts, newest = state[kept], counts[kept], newest[kept]
            if table.shape[1] > 3:
                is_futile = len(table) > 100 and len(kept) > 0.95 * len(table)
                most_compared = 0 if is_futile else _MOST_COMPARED
        if size == 1:
            choices = newest.tolist()
        yield Mixtures(counts, counts @ unit_usage, *convolution.chances(state))


def mixtures_of_size(
    model: Model, measure: Measure, size: int, unit_usage: Floats, room: Floats, patience: Control
) -> Mixtures:
    """Return every mixture of two choices or more that fits, each computed by itself."""
    counts = _all_counts(len(unit_usage), size, size)
    counts = counts[(counts @ unit_usage <= room).all(axis=1) & (counts.max(axis=1) < size)]
    works, fails = np.empty((2, len(counts), measure.points))
    for row, own in enumerate(counts.tolist()):
        patience.check()
        build = Build(model.group, tuple(own), model.arrangement)
        works[row], fails[row] = np.vstack(chances_of([build], measure))
    return Mixtures(counts, counts @ unit_usage, works, fails)


@lru_cache(maxsize=64)
def _all_counts(choices: int, least: int, most: int) -> Ints:
    """Fewest units first."""
    counts = np.zeros((1, 0), dtype=np.int64)
    for _ in range(choices):
        parent, count = spread(most - counts.sum(axis=1) + 1)
        counts = np.column_stack([counts[parent], count])
    counts = counts[::-1][counts[::-1].sum(axis=1) >= least]
    by_size: Ints = counts[np.argsort(counts.sum(axis=1), kind="stable")]
    return by_size
