"""Which inputs decide whether the nominal design stays optimal.

An input can upset a design from either end of its range, which a correlation would miss. So the
runs are sorted into thirds by each input. Its influence is the correlation ratio η²: the variance
of "stays optimal" between the thirds over its whole variance, less what chance alone would give.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from kofn.arrays import Bools, Floats, Ints
from kofn.control import Control
from kofn.sensitivity.draws import Draws
from kofn.sensitivity.result import Driver
from kofn.sensitivity.runs import Runner

MOST_DRIVERS = 50

# The draws are made again here and not stored, so their number is capped.
_MOST_DRAWS = 30_000_000
_DRAWS_AT_ONCE = 1_000_000
_FALSE_ALARM = 0.05


def find_drivers(
    runner: Runner,
    numbers: Ints,
    stays: Bools,
    objectives: Floats,
    control: Control,
) -> list[Driver]:
    """For each finished run: its number, whether the nominal design stays, and its objective."""
    if not len(numbers):
        return []
    inputs, draws = runner.subject.inputs, runner.draws
    has_nominal = runner.nominal is not None
    if not has_nominal:
        # With no nominal design, what can change is whether there is a design at all.
        stays = ~np.isnan(objectives)
    used = slice(_MOST_DRAWS // draws.width)
    numbers, stays, ranks = numbers[used], stays[used], _centred_ranks(objectives[used])
    runs, hits = np.zeros((2, 3, draws.width))
    products, sums, squares = np.zeros((3, draws.width))
    solved = ~np.isnan(objectives[used])
    for rows, positions in _positions(draws, numbers):
        control.expired()  # Only to notice a cancel: this is short, and owed at the limit too.
        thirds = np.floor(1.5 * (positions + 1))
        for third in range(3):
            within = thirds == third
            runs[third] += within.sum(axis=0)
            hits[third] += within[stays[rows]].sum(axis=0)
        counted = positions[solved[rows]]
        products += (counted * ranks[rows][solved[rows], None]).sum(axis=0)
        sums += counted.sum(axis=0)
        squares += (counted**2).sum(axis=0)

    share = float(stays.mean())
    between = ((hits - share * runs) ** 2 / np.maximum(runs, 1)).sum(axis=0)
    # Under chance alone this is χ² with two degrees of freedom, whose tail is exp(−χ²/2).
    chi_squared = between / (share * (1 - share) or 1)
    influence = np.clip((chi_squared - 2) / max(len(numbers) - 2, 1), 0, 1)
    significant = chi_squared > 2 * math.log(draws.width / _FALSE_ALARM)
    spread = np.sqrt(np.maximum(squares - sums**2 / max(solved.sum(), 1), 0) * (ranks**2).sum())
    correlation = np.clip(products / np.where(spread > 0, spread, np.inf), -1, 1)

    def share_within(third: int, column: int) -> float | None:
        count = runs.item(third, column)
        return hits.item(third, column) / count if count and has_nominal else None

    strongest = np.lexsort((-np.abs(correlation), -influence * significant))[:MOST_DRIVERS]
    return [
        Driver(
            **inputs[column]._asdict(),
            label=inputs[column].label,
            influence=influence.item(column),
            significant=significant.item(column),
            optimal_share_low=share_within(0, column),
            optimal_share_high=share_within(2, column),
            objective_correlation=correlation.item(column),
        )
        for column in strongest.tolist()
    ]


def _positions(draws: Draws, numbers: Ints) -> Iterator[tuple[slice, Floats]]:
    """The draws of these runs, in batches of consecutive ones."""
    batch = max(1, _DRAWS_AT_ONCE // draws.width)
    gaps = np.flatnonzero(np.diff(numbers) > 1) + 1
    starts = sorted({*range(0, len(numbers), batch), *gaps.tolist()})
    for start, stop in pairwise([*starts, len(numbers)]):
        first = numbers.item(start)
        yield slice(start, stop), draws.positions(range(first, first + stop - start))


def _centred_ranks(values: Floats) -> Floats:
    """Ties share a rank, and a run with no value has 0."""
    ranks = np.zeros(len(values))
    known = ~np.isnan(values)
    _, places, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    ranks[known] = (np.cumsum(counts) - counts / 2)[places] - known.sum() / 2
    return ranks
