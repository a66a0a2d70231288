"""The pricing step of column generation: the mixtures of one group whose value is below a ceiling.

A mixture's *value* is its usage and its hazard at given prices. Take as a reference n like units
that each fail with chance q°, so that the group fails with chance F°. Let π be the chance that a
unit has failed given that the group has. For any n units, Jensen's inequality gives

    ln F ≥ ln F° + Σ π ln(q / q°) + (1 − π) ln((1 − q) / (1 − q°)),

which is exact when one unit is required. The hazard is convex in ln F, so each reference gives a
*tangent*: a floor on the value that is linear in the counts. The counts that every tangent allows
are listed one choice at a time, and only those are evaluated.
"""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints, spread
from kofn.numerics.chances import Chances, hazard_of, k_out_of_n
from kofn.numerics.pareto import comparable, undominated
from kofn.systems.models.convolution import chances_of_counts

# The references' hazards, as shares of the most that the ceiling allows.
_SHARES = np.exp(-np.linspace(0, 8, 17))
_MOST_TANGENT_HAZARD = 10.0
_TINY = 1e-300
_ROUNDING = 1e-11
_LOWERING = 0.7
_MOST_LOWERINGS = 40
_CELLS_AT_ONCE = 2_000_000


class Mixtures(NamedTuple):
    """A row for each."""

    counts: Ints
    usage: Floats
    works: Floats
    fails: Floats

    def take(self, rows: Ints) -> "Mixtures":
        return Mixtures._make(part[rows] for part in self)

    def undominated(self) -> "Mixtures":
        hazard = hazard_of(self.works, self.fails)
        return self.take(undominated(np.hstack([comparable(self.usage), hazard])))

    @classmethod
    def joining(cls, *several: "Mixtures") -> "Mixtures":
        return cls._make(map(np.concatenate, zip(*several, strict=True)))


def no_counts(mixtures: int, choices: int) -> Ints:
    """In 16 bits, since there may be hundreds of choices."""
    return cast(Ints, np.zeros((mixtures, choices), dtype=np.int16))


class _Tangents(NamedTuple):
    """A mixture's value is at least the `floor` of its size, plus each unit's `extra`."""

    sizes: Ints
    floor: Floats
    """By size and tangent."""
    extra: Floats
    """By size, tangent and choice. The best choice has none."""


class Pricer:
    """For a k-out-of-n group of independent units, at one point."""

    def __init__(
        self, units: Chances, usage: Floats, required: int, sizes: range, room: Floats, floor: float
    ) -> None:
        """`units` and `usage` have a row per choice. No hazard counts as less than `floor`."""
        self._choice_count = len(usage)
        self._choices = undominated(np.hstack([usage, hazard_of(*units)]))
        self._units, self._usage = units.take((self._choices, 0)), usage[self._choices]
        self._required, self._sizes, self._floor = required, sizes, floor
        self.room = room

    def below(
        self, ceiling: float, prices: Floats, hazard_price: float, most: int, control: Control
    ) -> tuple[Mixtures | None, float]:
        """The undominated mixtures up to some value, and that value.

        It is `ceiling`, unless time is up or that would mean evaluating more than about `most`.
        """
        tangents = self._tangents(ceiling, self._usage @ prices, hazard_price)
        if not len(tangents.sizes):
            return None, ceiling
        lowest = float(tangents.floor.max(axis=1).min())
        deciding = min(self._required, int(tangents.sizes[-1]) - self._required + 1)
        most = most * 20 // max(20, deciding if len(self._usage) > 2 else 0)
        for _ in range(_MOST_LOWERINGS):
            if control.expired():
                break
            if (listed := _counts_below(tangents, ceiling, most)) is None:
                ceiling = lowest + _LOWERING * (ceiling - lowest)
                continue
            batches = []
            for batch in self._evaluated(*listed, deciding):
                if control.expired():
                    return None, lowest
                hazard = hazard_of(batch.works, batch.fails)[:, 0]
                value = batch.usage @ prices + hazard_price * hazard
                batches.append(batch.take(np.flatnonzero(value <= ceiling * (1 + 1e-13))))
            return self._with_every_choice(batches, listed[0]), ceiling
        return None, lowest

    def _tangents(self, ceiling: float, unit_values: Floats, hazard_price: float) -> _Tangents:
        """For the sizes that could have a mixture below the ceiling."""
        sizes = np.arange(self._sizes.start, self._sizes.stop)
        sizes = sizes[sizes * unit_values.min() <= ceiling * (1 + _ROUNDING)]
        size = sizes[:, None]
        spare = ceiling - size * unit_values.min()
        most_hazard = np.minimum(spare, _MOST_TANGENT_HAZARD * hazard_price) / (hazard_price or 1)
        unit = self._reference(size, np.maximum(most_hazard * _SHARES, _TINY))
        group = k_out_of_n(unit, self._required, size)
        others = k_out_of_n(unit, self._required, np.maximum(size - 1, self._required))
        fatal = np.where(size > self._required, others.fails, 1)
        blame = np.clip(unit.fails * fatal / np.maximum(group.fails, _TINY), _TINY, 1)
        usable = (group.fails > _TINY) & (group.works > 1e-6)
        slope = hazard_price * usable * group.fails / np.maximum(group.works, 1e-6)
        own = _log_likelihood(blame, unit)
        levels = hazard_price * usable * hazard_of(*group)
        # A term falls again beyond q = π, where the true chance cannot, so it is held there.
        held = Chances(
            np.maximum(self._units.works, 1 - blame[..., None]),
            np.minimum(self._units.fails, blame[..., None]),
        )
        rise = _log_likelihood(blame[..., None], held) - own[..., None]
        levels -= _ROUNDING * slope * (1 + size * np.abs(own))
        # The last tangent is that no hazard is below the floor.
        levels = np.hstack([levels, np.full(size.shape, hazard_price * self._floor)])
        terms = unit_values + np.pad(slope[..., None] * rise, ((0, 0), (0, 1), (0, 0)))
        least = terms.min(axis=2)
        floor = levels + size * least
        floor -= 1e-14 * (np.abs(levels) + size * np.abs(least))
        kept = (floor <= ceiling).all(axis=1)
        return _Tangents(sizes[kept], floor[kept], (terms - least[..., None])[kept])

    def _reference(self, size: Ints, hazard: Floats) -> Chances:
        """The like units that give a group about this hazard."""
        fails = -np.expm1(-hazard)
        if self._required == 1:
            each = fails ** (1 / size)
        else:
            from scipy import special  # SciPy loads slowly, and most problems do without it.

            each = special.betaincinv(size - self._required + 1, self._required, fails)
        each = np.clip(np.nan_to_num(each), _TINY, 1 - 1e-9)
        return Chances(1 - each, each)

    def _evaluated(self, choices: Ints, counts: Ints, deciding: int) -> Iterator[Mixtures]:
        usage = counts @ self._usage[choices]
        fitting = np.flatnonzero((usage <= self.room).all(axis=1))
        step = _CELLS_AT_ONCE // (deciding + 1)
        for first in range(0, len(fitting), step):
            rows = fitting[first : first + step]
            works, fails = chances_of_counts(
                self._units.take(choices), self._required, counts[rows]
            )
            yield Mixtures(counts[rows], usage[rows], works[:, None], fails[:, None])

    def _with_every_choice(self, batches: list[Mixtures], choices: Ints) -> Mixtures | None:
        if not any(len(batch.counts) for batch in batches):
            return None
        found = Mixtures.joining(*batches).undominated()
        counts = no_counts(len(found.counts), self._choice_count)
        counts[:, self._choices[choices]] = found.counts
        return found._replace(counts=counts)


def _log_likelihood(blame: Floats, unit: Chances) -> Floats:
    works, fails = (np.maximum(chance, _TINY) for chance in unit)
    return blame * np.log(fails) + (1 - blame) * np.where(
        fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(works)
    )


def _counts_below(tangents: _Tangents, ceiling: float, most: int) -> tuple[Ints, Ints] | None:
    """The choices that can take part, and a row of their counts for each mixture.

    None if there would be more than `most`.
    """
    sizes, floor, extra = tangents
    spare = ceiling - floor
    with_one = (floor[..., None] + extra).max(axis=1).min(axis=0)
    # The dearest come first, which keeps the partial mixtures few.
    choices = np.argsort(-with_one, kind="stable")[np.count_nonzero(with_one > ceiling) :]
    extra = extra[..., choices]
    later = np.minimum.accumulate(extra[..., ::-1], axis=2)[..., ::-1]
    size, left = np.arange(len(sizes)), sizes
    history = []
    for place in range(len(choices) - 1):
        own, others = extra[size, :, place], later[size, :, place + 1]
        low, high = _allowed_counts(own - others, spare - left[:, None] * others, left)
        ways = np.maximum(high - low + 1, 0)
        if ways.sum() > most:
            return None
        parent, count = spread(ways)
        count += low[parent]
        spare = spare[parent] - count[:, None] * own[parent]
        size, left = size[parent], left[parent] - count
        history.append((parent, count))
    counts = no_counts(len(left) if len(choices) else 0, len(choices))
    counts[:, -1:], state = left[: len(counts), None], np.arange(len(left))
    for place, (parent, count) in reversed(list(enumerate(history))):
        counts[:, place], state = count[state], parent[state]
    return choices, counts


def _allowed_counts(step: Floats, spare: Floats, most: Ints) -> tuple[Ints, Ints]:
    """For each row, the range of counts up to `most` with count · step ≤ spare in every column."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratio = spare / step
    high = np.where(step > 0, ratio, np.where((step == 0) & (spare < 0), -1, np.inf)).min(axis=1)
    low = np.where(step < 0, ratio, 0).max(axis=1)
    return (
        np.ceil(np.clip(low - 1e-9, 0, most + 1)).astype(np.int64),
        np.floor(np.clip(high + 1e-9, -1, most)).astype(np.int64),
    )
