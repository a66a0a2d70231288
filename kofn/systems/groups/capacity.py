"""Groups whose units' capacities add, by the universal generating function.

That is the distribution of the total capacity. Units are independent, so each one more convolves it
with its own. Alike two-state units are simply k out of n, with k set by the level.
"""

from collections.abc import Sequence

import numpy as np

from kofn.core.control import TooLarge
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.groups import life
from kofn.systems.groups.active import active_ladder, k_out_of_n
from kofn.systems.groups.build import Arrangement
from kofn.systems.groups.chances import Chances
from kofn.systems.groups.convolution import Convolution
from kofn.systems.groups.measures import Measure, Survival
from kofn.systems.groups.repair import failed_unit_shares, split_by_cause
from kofn.systems.spec.subsystem import Subsystem, Unit

MOST_CAPACITY_LEVELS = 200_000
# A sum of capacities this close below a level, relatively, meets it: 0.1 + 0.7 meets 0.8.
_SLACK = 1 - 1e-11


class Capacity(Measure):
    """Whether a group delivers each of `levels`, with two-state units working as `basis` says."""

    def __init__(self, basis: Measure, levels: Floats) -> None:
        super().__init__(basis.mission_time, basis.control)
        self.basis = basis
        self.levels = levels
        self.points = len(levels)

    def unit_chances(self, units: Sequence[Unit]) -> Chances:
        """Whether each unit by itself delivers anything at all."""
        idle = [sum(p for capacity, p in self._outputs(unit) if not capacity) for unit in units]
        fails = np.array(idle, dtype=float)[:, None]
        return Chances(1 - fails, fails)

    def is_plain(self, group: Subsystem) -> bool:
        return False

    def best_mixtures(self, group: Subsystem, units: Ints) -> Chances:
        most = units[:, None] * max(max(unit_capacities(unit)) for unit in group.alternatives)
        return Chances.from_hazard(np.where(most >= self.levels * _SLACK, 0, np.inf))

    def convolution(
        self, group: Subsystem, choices: Sequence[Unit], most_units: int
    ) -> Convolution:
        totals = attainable_capacities(choices, most_units, float(self.levels.max()))
        return _GeneratingFunction(totals, [self._outputs(unit) for unit in choices], self.levels)

    def ladder(
        self, group: Subsystem, unit: Unit, arrangement: Arrangement, units: Ints
    ) -> Chances:
        if unit.states is not None:
            return self._multi_state_ladder(group, unit, units)
        counts = units[:, None]
        too_many = units.max() + 1
        with np.errstate(over="ignore"):
            needed = np.ceil(self.levels * _SLACK / max(unit.capacity or 0, 1e-300))
        needed = np.minimum(needed, too_many).astype(np.int64)
        works, fails = self._at_least(group, unit, arrangement, np.clip(needed, 1, counts), counts)
        certain = [needed == 0, needed > counts]
        return Chances(np.select(certain, [1.0, 0.0], works), np.select(certain, [0.0, 1.0], fails))

    def _at_least(
        self, group: Subsystem, unit: Unit, arrangement: Arrangement, needed: Ints, counts: Ints
    ) -> Chances:
        if isinstance(self.basis, Survival):
            hazard = self.basis.hazard(unit)
            return active_ladder(hazard, needed, counts[:, 0], None, group.common_cause)
        shares, common = split_by_cause(
            life.steady_chances(unit, self.mission_time), group.common_cause
        )
        spared = Chances(*np.array(common)[:, None])
        if group.repair_crews is None:
            return k_out_of_n(Chances(*np.array(shares)[:, None]), needed, counts).and_also(spared)
        works, fails = np.empty((2, *needed.shape))
        for row, count in enumerate(counts[:, 0].tolist()):
            self.control.check()
            working = failed_unit_shares(group, arrangement, count, shares)[::-1]
            works[row], fails[row] = _split(working[None], needed[row])
        return Chances(works, fails).and_also(spared)

    def _multi_state_ladder(self, group: Subsystem, unit: Unit, units: Ints) -> Chances:
        convolution = self.convolution(group, [unit], int(units.max()))
        works, fails = np.empty((2, len(units), self.points))
        state, built = convolution.empty(), 0
        for row, count in enumerate(units.tolist()):
            for _ in range(count - built):
                self.control.check()
                state = convolution.add(state, 0)
            built = count
            works[row], fails[row] = convolution.chances(state)
        return Chances(works, fails)

    def _outputs(self, unit: Unit) -> list[tuple[float, float]]:
        if unit.states is not None:
            total = sum(state.probability for state in unit.states)
            return [(state.capacity, state.probability / total) for state in unit.states]
        works, fails = self.basis.unit_chances([unit])
        return [(0.0, fails.item()), (unit.capacity or 0.0, works.item())]


def unit_capacities(unit: Unit) -> list[float]:
    """What the unit can deliver while it works, or in each of its states."""
    return [state.capacity for state in unit.states] if unit.states else [unit.capacity or 0.0]


def attainable_capacities(units: Sequence[Unit], most_units: int, ceiling: float) -> Floats:
    """Every total that up to `most_units` of these units can deliver, cut off at `ceiling`."""
    steps = distinct_levels(np.array([step for unit in units for step in unit_capacities(unit)]))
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
    """Sorted, with values that differ only by rounding taken as one."""
    ordered = np.sort(values, axis=None)
    distinct: Floats = ordered[np.concatenate([[True], ordered[:-1] < ordered[1:] * _SLACK])]
    return distinct


def _places(totals: Floats, values: Floats) -> Ints:
    return np.minimum(np.searchsorted(totals, values * _SLACK), len(totals) - 1)


def _split(distribution: Floats, first_enough: Ints) -> Chances:
    """Each row's mass from a column on, and before it."""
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
        return _split(state, self._first_enough)

    def weakness(self, state: Floats) -> Floats:
        return np.cumsum(state, axis=1)[:, : max(self._size - 1, 1)]
