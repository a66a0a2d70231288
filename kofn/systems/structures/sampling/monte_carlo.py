"""Estimates the mean of a quantity that is zero unless enough independent events happen.

Where it is seldom above zero, plain Monte Carlo would see nothing, and *multilevel splitting* is
used. Event i, of chance qᵢ, is first given the larger chance qᵢᵗ, with t < 1. Then t rises to 1 in
steps. Each takes back events at random so that they have the new chances, drops the states in which
the quantity has become zero, and clones the rest. The product of the shares kept is unbiased.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kofn.numerics.arrays import Bools, Floats, Ints

Quantity = Callable[[Bools], Floats]
"""From 0 to 1 for each state (column) of the events (rows), and never less with more events."""

_COMMON = 0.01
_KEPT_PER_STEP = 0.3
_PLAIN_RUNS = 8
# Splitting clones states only within a family, so the families' spread gives the interval.
_FAMILIES = 20
_RUNS_FOR_IMPORTANCE = 4
_FEW_SIGHTINGS = 5


class Sampled(NamedTuple):
    mean: float
    interval: tuple[float, float]
    """At 95% confidence."""
    states: Bools
    """A fair sample of the states in which the quantity is above zero."""
    share: float
    """The chance of such a state."""


class MonteCarlo:
    """Samples `quantity`, where each event happens with its one of `chances`."""

    def __init__(
        self, quantity: Quantity, chances: Floats, states_per_run: int, rng: "np.random.Generator"
    ) -> None:
        self._quantity = quantity
        self._chances = chances
        self._count = max(states_per_run // _FAMILIES, 10) * _FAMILIES
        self._rng = rng

    def sample(self) -> Sampled:
        exponent = 1.0
        enough = _COMMON
        pilot = self._count // 4
        while np.mean(self._quantity(self._drawn(exponent, pilot)) > 0) < enough:
            if not self._quantity((self._chances > 0)[:, None]):
                return Sampled(0.0, (0.0, 0.0), np.zeros((len(self._chances), 0), dtype=bool), 0.0)
            exponent, enough = exponent * 0.7, 0.1
        return self._plain() if exponent == 1 else self._split(exponent)

    def importance(self, sampled: Sampled) -> Floats:
        """The rise in the mean from each event ruled out to that event certain.

        It is measured by taking the event back from the sampled states. For an event too rare
        to appear there, it is measured by adding it to ordinary states.
        """
        room = _RUNS_FOR_IMPORTANCE * self._count
        used = int(np.searchsorted(sampled.states.sum(axis=0).cumsum(), room)) + 1
        states = sampled.states[:, :used]
        events, columns = np.nonzero(states)
        effects = self._effects(states, events, columns) * sampled.share / max(1, states.shape[1])
        seen = states.sum(axis=1) >= _FEW_SIGHTINGS
        importance = np.divide(effects, self._chances, out=np.zeros(len(seen)), where=effects > 0)
        if not seen.all():
            unseen = np.flatnonzero(~seen)
            states = self._drawn(1, min(max(1, room // len(unseen)), self._count))
            events, columns = (each.ravel() for each in np.meshgrid(unseen, range(states.shape[1])))
            added = self._effects(states, events, columns) / states.shape[1]
            importance = np.where(added > 0, added, importance)
        return np.minimum(importance, 1)

    def _effects(self, states: Bools, events: Ints, columns: Ints) -> Floats:
        """For each event, the total change from reversing it in the states paired with it."""
        before = self._quantity(states)
        totals = np.zeros(len(states))
        for first in range(0, len(events), self._count):
            batch = slice(first, first + self._count)
            rows, sources = events[batch], columns[batch]
            changed = states.take(sources, axis=1)
            changed[rows, np.arange(len(rows))] ^= True
            np.add.at(totals, rows, np.abs(self._quantity(changed) - before[sources]))
        return totals

    def _drawn(self, exponent: float, count: int) -> Bools:
        states = np.empty((len(self._chances), count), dtype=bool)
        for row, chance in zip(states, self._chances**exponent, strict=True):
            np.less(self._rng.random(count), chance, out=row)
        return states

    def _plain(self) -> Sampled:
        values, hits = [], []
        for _ in range(_PLAIN_RUNS):
            states = self._drawn(1, self._count)
            values.append(self._quantity(states))
            hits.append(states[:, values[-1] > 0][:, : self._count // _PLAIN_RUNS])
        every = np.concatenate(values)
        return Sampled(every.mean(), _interval(every), np.hstack(hits), np.mean(every > 0).item())

    def _split(self, exponent: float) -> Sampled:
        from scipy.special import stdtrit  # SciPy loads slowly, and most problems do without it.

        states = self._drawn(exponent, self._count)
        shares = np.ones(_FAMILIES)
        first_exponent, step = exponent, exponent / 10
        while True:
            values = self._quantity(states).reshape(_FAMILIES, -1)
            kept = (values > 0).mean(axis=1)
            if exponent == 1 or not (shares * kept).any():
                break
            if exponent > first_exponent:
                # The logarithm of the share kept is about in proportion to the step.
                step *= math.log(_KEPT_PER_STEP) / min(math.log(kept[shares > 0].mean()), -0.3)
            shares *= kept
            states = states.take(self._clones(values > 0), axis=1)
            following = min(1.0, exponent + step)
            for row, stays in zip(states, self._chances ** (following - exponent), strict=True):
                (happened,) = row.nonzero()
                row[happened] = self._rng.random(len(happened)) < stays
            exponent = following
        means = shares * values.mean(axis=1)
        mean = float(means.mean())
        if not mean:
            return Sampled(0.0, (0.0, 1.0), states[:, :0], 0.0)
        # The families' estimates are products, so their error is a factor rather than a sum.
        error = (means / mean).std(ddof=1) / math.sqrt(_FAMILIES)
        factor = math.exp(stdtrit(_FAMILIES - 1, 0.975) * error)
        hits = self._rng.permutation(np.flatnonzero(values * shares[:, None]))
        return Sampled(
            mean, (mean / factor, mean * factor), states[:, hits], np.mean(shares * kept)
        )

    def _clones(self, alive: Bools) -> Ints:
        """The state that each place takes: its family's survivors in turn, in random order."""
        places = np.arange(alive.size).reshape(alive.shape)
        for family, survives in zip(places, alive, strict=True):
            if survives.any():
                family[:] = np.resize(self._rng.permutation(family[survives]), len(family))
        return places.ravel()


def _interval(values: Floats) -> tuple[float, float]:
    """Clopper and Pearson's, for as many trials as would give the variance that is seen."""
    from scipy.special import betaincinv  # SciPy loads slowly, and most problems do without it.

    mean, variance = float(values.mean()), float(values.var())
    trials = len(values) * (mean * (1 - mean) / variance if variance > 1e-12 else 1)
    hits = mean * trials
    low = betaincinv(hits, trials - hits + 1, 0.025) if mean > 0 else 0
    high = betaincinv(hits + 1, trials - hits, 0.975) if mean < 1 else 1
    return float(low), float(high)
