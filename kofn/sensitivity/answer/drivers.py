"""Which inputs drive the change from the nominal design.

An input can upset a design from either end of its range, which a correlation would miss. So the
runs are sorted into thirds by each input. Its influence is the correlation ratio η²: the variance
of the change between the thirds over its whole variance, less what chance alone would give.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.sensitivity.inner.interface import MINIMISED
from kofn.sensitivity.inputs.draws import Draws
from kofn.sensitivity.result import Driver
from kofn.sensitivity.runs.solving import Runs, RunSolver

MOST_DRIVERS = 50

# The draws are made again here and not stored, so their number is capped.
_MOST_DRAWS = 30_000_000
_DRAWS_AT_ONCE = 1_000_000
_FALSE_ALARM = 0.05
_LOW, _HIGH = 0, 2


def find_drivers(runner: RunSolver, runs: Runs, control: Control) -> list[Driver]:
    """The inputs that matter most, strongest first."""
    inputs, draws = runner.inner.inputs, runner.draws
    used = slice(_MOST_DRAWS // draws.width)
    numbers, change = runs.numbers[used], runs.change[used]
    if not len(numbers):
        return []
    # An index near 1 keeps its order only as a hazard.
    objectives = runs.figures[used, MINIMISED] * (-1 if runner.inner.maximizes else 1)
    outcomes = np.array([np.ones(len(change)), change == 0, change - change.mean()])
    counts, stays, deviations = _sums_by_third(draws, numbers, outcomes, control)
    correlation = _rank_correlations(draws, numbers, objectives, control)

    # Under chance alone this is χ² with two degrees of freedom, whose tail is exp(−χ²/2).
    chi_squared = (deviations**2 / np.maximum(counts, 1)).sum(axis=0) / (change.var() or 1)
    influence = np.clip((chi_squared - 2) / max(len(numbers) - 2, 1), 0, 1)
    significant = chi_squared > 2 * math.log(draws.width / _FALSE_ALARM)

    def optimal_share(third: int, column: int) -> float | None:
        count = counts.item(third, column)
        return stays.item(third, column) / count if count and runner.nominal else None

    strongest = np.lexsort((-np.abs(correlation), -influence * significant))[:MOST_DRIVERS]
    return [
        Driver(
            **inputs[column]._asdict(),
            label=inputs[column].label,
            influence=influence.item(column),
            significant=significant.item(column),
            optimal_share_low=optimal_share(_LOW, column),
            optimal_share_high=optimal_share(_HIGH, column),
            objective_correlation=correlation.item(column),
        )
        for column in strongest.tolist()
    ]


def _sums_by_third(draws: Draws, numbers: Ints, outcomes: Floats, control: Control) -> Floats:
    """By outcome, third and input. `outcomes` has a column for each run."""
    sums = np.zeros((len(outcomes), 3, draws.width))
    for rows, positions in _positions(draws, numbers, control):
        thirds = np.floor(1.5 * (positions + 1))
        for third in range(3):
            sums[:, third] += np.einsum("or,ri->oi", outcomes[:, rows], 1.0 * (thirds == third))
    return sums


def _rank_correlations(draws: Draws, numbers: Ints, values: Floats, control: Control) -> Floats:
    """Of each input with the values that are not NaN. A uniform draw serves as its own rank."""
    known = ~np.isnan(values)
    _, places, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    ranks = np.zeros(len(values))
    ranks[known] = (np.cumsum(counts) - counts / 2)[places] - known.sum() / 2
    products, sums, squares = np.zeros((3, draws.width))
    for rows, positions in _positions(draws, numbers, control):
        products += np.einsum("r,ri->i", ranks[rows], positions)
        sums += positions[known[rows]].sum(axis=0)
        squares += (positions[known[rows]] ** 2).sum(axis=0)
    spread = np.sqrt(np.maximum(squares - sums**2 / max(known.sum(), 1), 0) * (ranks**2).sum())
    return np.asarray(np.clip(products / np.where(spread > 0, spread, np.inf), -1, 1))


def _positions(draws: Draws, numbers: Ints, control: Control) -> Iterator[tuple[slice, Floats]]:
    """The draws of these runs, in batches of consecutive ones."""
    batch = max(1, _DRAWS_AT_ONCE // draws.width)
    gaps = np.flatnonzero(np.diff(numbers) > 1) + 1
    starts = sorted({*range(0, len(numbers), batch), *gaps.tolist()})
    for start, stop in pairwise([*starts, len(numbers)]):
        control.expired()  # Only to notice a cancel: this is short, and owed at the limit too.
        first = numbers.item(start)
        yield slice(start, stop), draws.positions(range(first, first + stop - start))
