"""Units whose capacities add, by the universal generating function.

That is the distribution of the total capacity. Units are independent, so each one more convolves it
with its own.
"""

from collections.abc import Sequence

import numpy as np

from kofn.core.control import TooLarge
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import Chances
from kofn.systems.models import life
from kofn.systems.models.convolution import Convolution
from kofn.systems.models.measures import Measure
from kofn.systems.spec.subsystem import Unit

MOST_CAPACITY_LEVELS = 200_000
# A sum of capacities this close below a level, relatively, meets it: 0.1 + 0.7 meets 0.8.
_SLACK = 1 - 1e-11


class Capacity(Measure):
    """Whether a group delivers each of `levels`, with two-state units working as `basis` says."""

    def __init__(self, basis: Measure, levels: Floats) -> None:
        super().__init__(basis.mission_time, basis.control)
        self.basis, self.levels = basis, levels
        self.points, self.repaired = len(levels), basis.repaired

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        """Return the chances that each unit by itself delivers anything at all."""
        idle = [sum(p for capacity, p in self._outputs(unit) if not capacity) for unit in units]
        fails = np.array(idle, dtype=float)[:, None]
        return Chances(1 - fails, fails)

    def units_needed(self, capacity: float, too_many: int) -> Ints:
        """Return how many units of this capacity meet each level, up to `too_many`."""
        with np.errstate(over="ignore"):
            needed = np.ceil(self.levels * _SLACK / max(capacity, 1e-300))
        counts: Ints = np.minimum(needed, too_many).astype(np.int64)
        return counts

    def convolution(self, units: Sequence[Unit], most_units: int) -> Convolution:
        """Return the generating function for groups of up to so many of these units."""
        totals = attainable_capacities(units, most_units, float(self.levels.max()))
        return _GeneratingFunction(totals, [self._outputs(unit) for unit in units], self.levels)

    def _outputs(self, unit: Unit) -> list[tuple[float, float]]:
        if unit.states is not None:
            total = sum(state.probability for state in unit.states)
            return [(state.capacity, state.probability / total) for state in unit.states]
        works, fails = self.basis.unit_chances([unit])
        return [(0.0, fails.item()), (unit.capacity or 0.0, works.item())]


def meets(capacity: float, level: float) -> bool:
    """Return whether a sum of capacities is enough, but for rounding."""
    return capacity >= level * _SLACK


def attainable_capacities(units: Sequence[Unit], most_units: int, ceiling: float) -> Floats:
    """Return every total that up to `most_units` of these can deliver, cut off at `ceiling`."""
    steps = distinct_levels(np.array([step for unit in units for step in life.capacities(unit)]))
    if len(steps) == 1:
        return distinct_levels(np.minimum(steps[0] * np.arange(most_units + 1), ceiling))
    totals = newest = np.zeros(1)
    for _ in range(most_units):
        if len(newest) * len(steps) > 20 * MOST_CAPACITY_LEVELS:
            raise TooLarge
        reached = distinct_levels(np.minimum(np.add.outer(newest, steps), ceiling))
        known = totals[_places(totals, reached)]
        newest = reached[np.abs(known - reached) > (1 - _SLACK) * reached]
        if not len(newest):
            break
        totals = np.union1d(totals, newest)
        if len(totals) > MOST_CAPACITY_LEVELS:
            raise TooLarge
    return totals


def distinct_levels(values: Floats) -> Floats:
    """Return the values in order, with those that differ only by rounding taken as one."""
    ordered = np.sort(values, axis=None)
    distinct: Floats = ordered[np.concatenate([[True], ordered[:-1] < ordered[1:] * _SLACK])]
    return distinct


def _places(totals: Floats, values: Floats) -> Ints:
    return np.minimum(np.searchsorted(totals, values * _SLACK), len(totals) - 1)


def split_at(distribution: Floats, first_enough: Ints) -> Chances:
    """Return each row's mass from a column on, and before it."""
    edge = np.zeros((len(distribution), 1))
    below = np.cumsum(np.hstack([edge, distribution]), axis=1)
    above = np.cumsum(np.hstack([distribution, edge])[:, ::-1], axis=1)[:, ::-1]
    return Chances(np.minimum(above[:, first_enough], 1), np.minimum(below[:, first_enough], 1))


class _GeneratingFunction:
    """The chance of each attainable total capacity."""

    def __init__(
        self, totals: Floats, outputs: Sequence[list[tuple[float, float]]], levels: Floats
    ) -> None:
        from scipy import sparse  # SciPy loads slowly, and most problems do without it.

        self._size = size = len(totals)
        self._first_enough = np.searchsorted(totals, levels * _SLACK)
        self._moves = []
        for states in outputs:
            capacities, probabilities = np.array(states).T
            reached = _places(totals, np.add.outer(totals, capacities).ravel())
            starts = np.arange(size + 1) * len(states)
            moves = sparse.csc_array((np.tile(probabilities, size), reached, starts), (size, size))
            self._moves.append(moves)

    def empty(self) -> Floats:
        return np.eye(1, self._size)

    def add(self, state: Floats, choice: int) -> Floats:
        grown: Floats = (self._moves[choice] @ state.T).T
        return grown

    def chances(self, state: Floats) -> Chances:
        return split_at(state, self._first_enough)

    def weakness(self, state: Floats) -> Floats:
        return np.cumsum(state, axis=1)[:, : max(self._size - 1, 1)]
