"""A bound from the small cut sets, by bucket elimination.

Put the minimal cut sets in any order. The system fails at least when one fails and no earlier one
does, and by Harris's inequality

    F ≥ Σ_c Π_{i in c} qᵢ · Π_{d before c} (1 − Π_{i in d, not in c} qᵢ).

Each term involves a few positions only. With the budgets priced, the least of such a sum is found
by eliminating one position at a time. Unlike `jensen`, this knows that a row is taken whole or not
at all. Cuts that would make a table too large are left out, which can only lower the result.
"""

import math
from collections.abc import Callable

import numpy as np

from kofn.allocation.search.structured.incumbents import Best
from kofn.allocation.search.structured.space import Space
from kofn.core.control import Control, OutOfTime
from kofn.numerics.arrays import Bools, Floats, Ints
from kofn.systems.structures.cut_sets import cuts_up_to

_HIGHEST_ORDER = 4
_MOST_CUTS = 1000
_FIRST_CUTS = 16
_MOST_ORDERS_TRIED = 250
_MOST_CELLS = 200_000
_MOST_AXES = 30
_MOST_POSITIONS = 400
# Up to this many rows, this near the design's own in the logarithm of the odds, are told apart.
_NEAR = 6.0
_MOST_LEVELS = 200
_PRICES_TRIED = 9
_SAFETY = 1 - 1e-9


def cut_bound(space: Space, best: Best, control: Control) -> float:
    """On the value of any design. Better ones that turn up are offered."""
    if best.design is None or len(space.weights) > 1 or len(space) > _MOST_POSITIONS:
        return 0.0
    objective, (design, usage, hazard) = best.objective, best.design
    most_hazard = min(objective.max_hazard, float(objective.hazard_within(np.array(best.least))))
    most_failure = -math.expm1(-most_hazard)
    penalty = objective.hazard_price + objective.failure_loss
    has_own_price = bool(penalty and objective.has_spend)
    rates = objective.prices if objective.has_spend else 1 / np.maximum(objective.limits, 1e-60)
    cuts, outlay = _likeliest_cuts(space, design[0], control), space.usage @ rates
    buckets, floor = None, math.inf

    def least(price: float) -> tuple[float, Floats, float]:
        """The least of F + price · outlay; and the usage and hazard of a design near it."""
        nonlocal buckets, floor
        # Rows that are kept at one price serve for higher ones.
        if buckets is None or price < floor:
            floor = price if has_own_price else price / 2
            kept = _worth_their_charge(space, cuts, floor * outlay)
            buckets = _Buckets(space, design[0], cuts, kept, most_failure, control)
        value, rows = buckets.minimum(price * outlay, control)
        best.offer(scored := space.scored(rows[None]))
        return value, scored.usage[0], float(scored.hazard[0])

    def at_price(price: float) -> tuple[float, bool]:
        value, used, reached = least(price)
        if objective.has_spend:
            return (value - most_failure) / price, reached < most_hazard
        limit = np.count_nonzero(rates)
        return penalty * (value - price * limit), bool(used @ rates > limit)

    if has_own_price:
        try:
            return penalty * least(1 / penalty)[0] * _SAFETY
        except OutOfTime:
            return 0.0
    return _highest(at_price, 4 * float(hazard[0]) / max(float(usage[0] @ rates), 1e-60))


def _highest(at_price: Callable[[float], tuple[float, bool]], price: float) -> float:
    """By bisection. `at_price` gives a bound, and whether the price is too low."""
    bound, step, was_low = 0.0, 2.0, None
    for _ in range(_PRICES_TRIED if price > 0 else 0):
        try:
            trial, is_low = at_price(price)
        except OutOfTime:
            break
        bound = max(bound, trial * _SAFETY)
        if was_low not in (None, is_low) or step < 2:
            step = math.sqrt(step)
        price, was_low = price * step if is_low else price / step, is_low
    return bound


class _Buckets:
    """A position's *scope* is itself and the later ones that its table depends on."""

    def __init__(
        self,
        space: Space,
        design: Ints,
        cuts: Bools,
        kept: Bools,
        most_failure: float,
        control: Control,
    ) -> None:
        self._space, self._kept = space, kept
        self._levels, self._ends = _levels(space, design, kept)
        self._sizes = np.array(list(map(len, self._levels)))
        patience = control.without_progress(control.remaining_seconds / 2)
        self._scopes = _scopes(cuts, self._sizes, patience)
        self._tables = {one: np.zeros(self._sizes[scope]) for one, scope in self._scopes.items()}
        # The cuts that are eliminated last count as the earliest, so their positions are at hand.
        earlier, unplaced = cuts[:0], cuts
        for position, scope in reversed(self._scopes.items()):
            control.check()
            due = unplaced[:, position] & ~np.delete(unplaced, scope, axis=1).any(axis=1)
            for cut in unplaced[due]:
                self._tables[position] += (1 - most_failure) * self._term(cut, earlier, scope)
                earlier = np.vstack([earlier, cut])
            unplaced = unplaced[~due]

    def minimum(self, charges: Floats, control: Control) -> tuple[float, Ints]:
        """Of the bound on F plus a charge for each row; and a design that comes near it."""
        lowest = np.minimum.reduceat(
            np.where(self._kept, charges, np.inf), np.concatenate(self._levels)
        )
        charge = np.split(lowest, np.cumsum(self._sizes)[:-1])
        tables, total = dict(self._tables), 0.0
        for position, scope in self._scopes.items():
            control.check()
            tables[position] = tables[position] + self._along(charge[position], [position], scope)
            least = tables[position].min(axis=0)
            if len(scope) > 1:
                tables[scope[1]] = tables[scope[1]] + self._along(
                    least, scope[1:], self._scopes[scope[1]]
                )
            else:
                total += float(least)
        design = np.zeros(len(tables), dtype=np.int64)
        for position, scope in reversed(self._scopes.items()):
            design[position] = tables[position][(slice(None), *design[scope[1:]])].argmin()
        return total, np.array(list(map(np.take, self._levels, design)))

    def _term(self, cut: Bools, earlier: Bools, scope: list[int]) -> Floats:
        """Without the earlier cuts that share nothing with this one, which 1 − F covers."""
        space = self._space
        term: Floats = np.ones(())
        for position in np.flatnonzero(cut).tolist():
            term = term * self._along(space.fails[self._ends[position], 0], [position], scope)
        spared, beside = self._spared(cut, earlier, scope)
        for position in beside:
            term = term * self._along(space.works[self._levels[position], 0], [position], scope)
        return np.asarray(term * spared)

    def _spared(self, cut: Bools, earlier: Bools, scope: list[int]) -> tuple[float, list[int]]:
        """The least chance that no earlier cut fails with it, but for some positions in `scope`."""
        rests = earlier[earlier[:, cut].any(axis=1)] & ~cut
        weakest = self._space.fails[self._space.starts, 0]
        alone = rests[rests.sum(axis=1) == 1].any(axis=0)
        others = rests[~rests[:, alone].any(axis=1)]
        beside = [position for position in scope if alone[position]]
        alone[beside] = False
        return np.prod(1 - np.where(others, weakest, 1).prod(axis=1)) * np.prod(
            1 - weakest[alone]
        ), beside

    def _along(self, table: Floats, own: list[int], scope: list[int]) -> Floats:
        return table.reshape([self._sizes[one] if one in own else 1 for one in scope])


def _likeliest_cuts(space: Space, design: Ints, control: Control) -> Bools:
    """A row for each, with a column for each position."""
    patience = control.without_progress(control.remaining_seconds / 3)
    cuts, _ = cuts_up_to(space.logic.root, _HIGHEST_ORDER, patience)
    # Halfway to the weakest rows, since a design may give up what this one has.
    weight = np.sqrt(space.fails[design, 0] * space.fails[space.starts, 0]).tolist()
    cuts.sort(key=lambda cut: -math.prod(weight[position] for position in cut))
    members = np.zeros((min(len(cuts), _MOST_CUTS), len(weight)), dtype=bool)
    for row, cut in zip(members, cuts, strict=False):
        row[list(cut)] = True
    return members


def _worth_their_charge(space: Space, cuts: Bools, charges: Floats) -> Bools:
    """The rows among which the least of the sum plus `charges` is sure to lie.

    The sum is linear in each qᵢ, and no steeper than when all else is at its weakest. So a row is
    wanted only if it is the best bargain at some slope from 0 up to that.
    """
    weakest = np.maximum(space.fails[space.starts, 0], 1e-60)
    steepest = np.where(cuts, weakest, 1).prod(axis=1) @ cuts / weakest
    kept = np.zeros(len(charges), dtype=bool)
    for first, count, slope in zip(space.starts, space.counts, steepest, strict=True):
        rows = np.arange(first, first + count)
        row = rows[charges[rows].argmin()]
        while True:
            kept[row] = True
            gain = space.fails[row, 0] - space.fails[rows, 0]
            extra = charges[rows] - charges[row]
            better = np.flatnonzero((gain > 0) & (extra < slope * gain))
            if not len(better):
                break
            row = rows[better[(extra[better] / gain[better]).argmin()]]
    return kept


def _levels(space: Space, design: Ints, kept: Bools) -> tuple[list[Ints], list[Ints]]:
    """For each position, the first and the last of each run of kept rows that is taken as one."""
    firsts, lasts = [], []
    for first, count, own in zip(space.starts, space.counts, design, strict=True):
        rows = first + np.flatnonzero(kept[first : first + count])
        away = np.abs(space.odds[rows] - space.odds[own])
        distance = np.minimum(away[1:], away[:-1])
        nearest = np.argsort(distance, kind="stable")[: _MOST_LEVELS - 1]
        breaks = np.sort(nearest[distance[nearest] <= _NEAR])
        firsts.append(rows[np.append(0, 1 + breaks)])
        lasts.append(rows[np.append(breaks, -1)])
    return firsts, lasts


def _scopes(cuts: Bools, sizes: Ints, control: Control) -> dict[int, list[int]]:
    """In the order of elimination, for those of the cuts, taken in turn, that keep tables small."""
    scopes = {position: [position] for position in range(len(sizes))}
    taken, untried, count = cuts[:0], cuts, _FIRST_CUTS
    for _ in range(_MOST_ORDERS_TRIED):
        if not len(untried) or control.expired():
            break
        more = np.vstack([taken, untried[:count]])
        if trial := _eliminated(more.astype(float), np.log(sizes)):
            scopes, taken, untried, count = trial, more, untried[count:], 2 * count
        elif count > 1:
            count = max(1, count // 4)
        else:
            untried = untried[1:]
    return scopes


def _eliminated(cuts: Floats, log_sizes: Floats) -> dict[int, list[int]] | None:
    """The position with the smallest table goes first. None if that is too large."""
    linked = cuts.T @ cuts + np.eye(len(log_sizes)) > 0
    left, scopes = np.ones(len(log_sizes), dtype=bool), {}
    while left.any():
        cells = np.where(left, linked @ (log_sizes * left), np.inf)
        if cells.min() > math.log(_MOST_CELLS):
            return None
        position = int(cells.argmin())
        scopes[position] = scope = np.flatnonzero(linked[position] & left)
        linked[np.ix_(scope, scope)], left[position] = True, False
        if len(scope) > _MOST_AXES:
            return None
    rank = {position: place for place, position in enumerate(scopes)}
    return {one: sorted(scope.tolist(), key=rank.__getitem__) for one, scope in scopes.items()}
