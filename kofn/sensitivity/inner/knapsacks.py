"""Solves many small multiple-choice knapsacks at once, by Lagrangian reduced-cost fixing.

Each picks one option per group, for the least total value within limits on some total weights. With
any prices μ ≥ 0 on the limits, no choice has a value below the Lagrangian bound plus the sum of its
options' reduced costs. So only choices whose reduced costs sum to less than some gap are listed,
and the gap widens until the best one listed is within it. All the knapsacks advance together, as
rows of the same arrays.
"""

from typing import Any, NamedTuple

import numpy as np

from kofn.allocation.search.goal import TIE
from kofn.core.control import Control
from kofn.numerics.arrays import Bools, Floats, Ints

# The value of an option that only pads a group to the common width.
ABSENT = 1e300

_LOG_PRICE_REACH = 340.0
_HALVINGS = 16
_WIDENINGS = 12
_WIDENING = 3
_ROUNDING = 1e-9
# Beyond this many partial choices, a search made for one problem is the faster.
_MOST_STATES = 1000


class Knapsacks(NamedTuple):
    values: Floats
    """By knapsack, group and option."""
    weights: Floats
    """By limit, knapsack, group and option."""
    limits: Floats

    def take(self, which: Ints) -> "Knapsacks":
        return Knapsacks(self.values[which], self.weights[:, which], self.limits)


class Solutions(NamedTuple):
    options: Ints
    """By knapsack and group; −1 throughout where there is no solution."""
    settled: Bools
    """Whether the solution is proved best, or it is proved that there is none."""


def solve_knapsacks(knapsacks: Knapsacks, control: Control) -> Solutions:
    """Of equal values, the least weight wins, limit by limit. Raises `OutOfTime`."""
    count, groups, _ = knapsacks.values.shape
    prices = _prices(knapsacks)
    priced = _priced(knapsacks, prices)
    least = priced.min(axis=2)
    reduced = priced - least[:, :, None]
    charged = (prices * knapsacks.limits[:, None]).sum(axis=0)
    bounds = least.sum(axis=1) - charged
    doubt = _ROUNDING * (least.sum(axis=1) + charged)
    gaps = _first_gaps(reduced, doubt)

    solutions = Solutions(np.full((count, groups), -1), np.zeros(count, dtype=bool))
    left = np.arange(count)
    for _ in range(_WIDENINGS):
        control.check()
        found = _search(knapsacks.take(left), reduced[left], gaps[left] + 2 * doubt[left])
        excess = found.values - bounds[left]
        settled = ~found.overflowed & ((excess <= gaps[left] + doubt[left]) | ~found.cut)
        solutions.options[left[settled]] = found.options[settled]
        solutions.settled[left[settled]] = True
        gaps[left] = np.minimum(_WIDENING * gaps[left], excess)
        left = left[~settled & ~found.overflowed]
        if not len(left):
            break
    return solutions


def _priced(knapsacks: Knapsacks, prices: Floats) -> Floats:
    priced = knapsacks.values.copy()
    for price, weights in zip(prices, knapsacks.weights, strict=True):
        priced += price[:, None, None] * weights
    return priced


def _prices(knapsacks: Knapsacks) -> Floats:
    """By limit and knapsack: in turn, the least price at which the cheapest options fit."""
    limit_count, count, groups, width = knapsacks.weights.shape
    prices = np.zeros((limit_count, count))
    firsts = np.arange(count * groups).reshape(count, groups) * width
    for limit in [*range(limit_count)] * min(limit_count, 2):
        prices[limit] = 0
        others, weights = _priced(knapsacks, prices), knapsacks.weights[limit]
        log_price, step = np.full(count, _LOG_PRICE_REACH), _LOG_PRICE_REACH
        for _ in range(_HALVINGS):
            lower = np.exp(log_price - step)[:, None, None]
            cheapest = (others + lower * weights).argmin(axis=2)
            log_price -= step * (
                weights.take(firsts + cheapest).sum(axis=1) <= knapsacks.limits[limit]
            )
            step /= 2
        prices[limit] = np.exp(log_price)
    return prices


def _first_gaps(reduced: Floats, doubt: Floats) -> Floats:
    """A part of what it typically costs to change one group."""
    changes = np.where((reduced > doubt[:, None, None]) & (reduced < ABSENT / 2), reduced, np.inf)
    least = np.sort(changes.min(axis=2), axis=1)
    typical = least[np.arange(len(least)), np.isfinite(least).sum(axis=1) // 2 % least.shape[1]]
    return np.asarray(np.where(np.isfinite(typical), typical / 2, doubt))


class _Found(NamedTuple):
    """For each knapsack, the best choice within its gap."""

    options: Ints
    values: Floats
    """Infinite where there is none."""
    cut: Bools
    """Whether the gap ruled out anything that the limits had not."""
    overflowed: Bools


def _search(knapsacks: Knapsacks, reduced: Floats, gaps: Floats) -> _Found:
    values, weights, limits = knapsacks
    count, groups, _ = values.shape
    present = values < ABSENT
    lightest = np.where(present, weights, np.inf).min(axis=3)
    still_needed = np.zeros((len(limits), count, groups + 1))
    still_needed[:, :, :-1] = np.cumsum(lightest[:, :, ::-1], axis=2)[:, :, ::-1]
    cut, overflowed = np.zeros((2, count), dtype=bool)

    owner = np.flatnonzero((still_needed[:, :, 0] <= limits[:, None] * (1 + TIE)).all(axis=0))
    room, value, weight = gaps[owner], np.zeros(len(owner)), np.zeros((len(limits), len(owner)))
    trail: list[tuple[Any, Any]] = []
    for group in range(groups):
        within = reduced[owner, group] <= room[:, None]
        cut[owner[(present[owner, group] & ~within).any(axis=1)]] = True
        within &= present[owner, group]
        overflowed |= np.bincount(owner, within.sum(axis=1), count) > _MOST_STATES
        parent, option = np.nonzero(within & ~overflowed[owner, None])
        owner = owner[parent]
        weight = weight[:, parent] + weights[:, owner, group, option]
        leeway = 1 if group == groups - 1 else 1 + TIE
        fits = (weight + still_needed[:, owner, group + 1] <= limits[:, None] * leeway).all(axis=0)
        parent, option, owner, weight = parent[fits], option[fits], owner[fits], weight[:, fits]
        room = room[parent] - reduced[owner, group, option]
        value = value[parent] + values[owner, group, option]
        trail.append((parent.astype(np.int32), option.astype(np.int16)))

    states = _winners(owner, [value, *weight], count)
    found = _Found(np.full((count, groups), -1), np.full(count, np.inf), cut, overflowed)
    owner = owner[states]
    found.values[owner] = value[states]
    for group, (parents, options) in reversed(list(enumerate(trail))):
        found.options[owner, group], states = options[states], parents[states]
    return found


def _winners(owner: Ints, keys: list[Floats], count: int) -> Ints:
    """For each owner that has states, the one with the least first key, then second, and so on."""
    states = np.arange(len(owner))
    for key in keys:
        least = np.full(count, np.inf)
        np.minimum.at(least, owner[states], key[states])
        states = states[key[states] <= least[owner[states]] * (1 + TIE)]
    return states[np.unique(owner[states], return_index=True)[1]]
