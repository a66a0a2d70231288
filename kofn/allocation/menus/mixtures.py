"""Lists the mixtures of choices that an active group could hold."""

import math
from functools import lru_cache

import numpy as np

from kofn.allocation.menus.catalog import Catalog
from kofn.allocation.menus.options import Rows, recipe
from kofn.core.control import TooLarge
from kofn.numerics.arrays import Floats, Ints, spread
from kofn.numerics.pareto import comparable, undominated
from kofn.systems.groups.chances import Chances, hazard_of
from kofn.systems.groups.measures import Measure

MOST_TABULATED = 1500
_MOST_CELLS = 30_000_000
_MOST_MIXTURES = 400_000
# Dominance over many columns is quadratic, and worth that only for a few thousand rows.
_MOST_COMPARED = 3000


def mixture_count(choices: int, most_units: int) -> int:
    return math.comb(most_units + choices, choices)


def tabulated_mixtures(
    catalog: Catalog, subsystems: Ints, units: Chances, most_units: int, room: Floats
) -> tuple[Rows, Ints]:
    """Every mixture, for one-out-of-n groups that have equally many choices and the same range."""
    choices = len(catalog.entries(subsystems[0]))
    counts = _all_counts(choices, int(catalog.least[subsystems[0]]), most_units)
    entries = catalog.starts[subsystems, None] + np.arange(choices)
    usage = counts @ catalog.usage[entries]
    owner, mixture = (usage <= room[subsystems, None]).all(axis=2).nonzero()
    # A group fails when all its units do, so −ln(fails) adds up.
    safety = counts @ hazard_of(units.fails[entries], units.works[entries])
    fails, works = Chances.from_hazard(safety[owner, mixture])
    described = recipe(subsystems[owner], counts.sum(axis=1)[mixture], mixture)
    return Rows(described, usage[owner, mixture], works, fails), counts


def grown_mixtures(
    catalog: Catalog, subsystem: int, measure: Measure, most_units: int, room: Floats
) -> tuple[Rows, Ints]:
    """Takes in one choice at a time, dropping the partial mixtures that others beat."""
    group, least = catalog.groups[subsystem], int(catalog.least[subsystem])
    tally = measure.convolution(group, group.alternatives, most_units)
    unit_usage = catalog.usage[catalog.entries(subsystem)]
    state, counts = tally.empty(), np.zeros((1, len(unit_usage)), dtype=np.int64)
    for choice in range(len(unit_usage)):
        states, tables = [state], [counts]
        while len(counts):
            measure.control.check()
            counts = counts + (np.arange(len(unit_usage)) == choice)
            fits = (counts.sum(axis=1) <= most_units) & (counts @ unit_usage <= room).all(axis=1)
            counts = counts[fits]
            state = tally.add(state[fits], choice)
            states.append(state)
            tables.append(counts)
            listed = sum(map(len, tables))
            if listed > _MOST_MIXTURES or listed * states[0][0].size > _MOST_CELLS:
                raise TooLarge
        state, counts = np.concatenate(states), np.concatenate(tables)
        if choice < len(unit_usage) - 1:
            kept = _promising(counts, counts @ unit_usage, tally.weakness(state))
            state, counts = state[kept], counts[kept]
    units = counts.sum(axis=1)
    kept = np.argsort(units, kind="stable")[np.count_nonzero(units < least) :]
    described = recipe(subsystem, units[kept], np.arange(len(kept)))
    return Rows(described, counts[kept] @ unit_usage, *tally.chances(state[kept])), counts[kept]


def _promising(counts: Ints, usage: Floats, weakness: Floats) -> Ints:
    """Mixtures of the same size compete, so that each can still take as many more as the other."""
    units = counts.sum(axis=1)
    table = np.hstack([comparable(usage), weakness])
    kept = []
    for size in np.unique(units).tolist():
        rivals = np.flatnonzero(units == size)
        worthwhile = table.shape[1] <= 3 or len(rivals) <= _MOST_COMPARED
        kept.append(rivals[undominated(table[rivals])] if worthwhile else rivals)
    return np.concatenate(kept)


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
