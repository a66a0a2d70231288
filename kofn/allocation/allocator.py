"""Runs a method on menus that are lengthened until no unlisted group could do better."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from kofn.allocation.catalog import Catalog
from kofn.allocation.gauges import Gauges
from kofn.allocation.goal import Goal, Outcome
from kofn.allocation.listing import list_options
from kofn.allocation.methods import Found, Method, fastest_exact
from kofn.allocation.options import Options
from kofn.allocation.problem import Allocation
from kofn.arrays import Bools, Floats, Ints
from kofn.control import Control, OutOfTime, TooLarge
from kofn.gauge import Gauge

_FIRST_SPARES = 8
# When one menu proves too short, others may be too; up to here they all grow together.
_CHEAP_SPARES = 32
_UNDERFLOW = 1e-300
# Even when time is up, building the first menus may take this long: a design needs them.
_GRACE_SECONDS = 1.0


class Listing(NamedTuple):
    options: Options
    gauge: Gauge
    limits: Floats
    least_failure: float

    def serves(self, limits: Floats, least_failure: float) -> bool:
        return least_failure == self.least_failure and bool((limits <= self.limits).all())


class Allocator:
    """Keeps its menus between searches, which a frontier makes many of."""

    def __init__(self, problem: Allocation, control: Control) -> None:
        self.problem = problem
        named = [problem.minimize, problem.frontier, *problem.budgets]
        self.resources = [name for name in dict.fromkeys(named) if name is not None]
        self.catalog = catalog = Catalog(problem.subsystems, self.resources)
        self.gauges = Gauges(problem, control.with_at_least(_GRACE_SECONDS))
        is_short = ~catalog.mixes & (catalog.most - catalog.least <= 2 * _FIRST_SPARES)
        self._spares = np.where(is_short, 2 * _FIRST_SPARES, _FIRST_SPARES)
        self._listing: Listing | None = None

    def best(self, goal: Goal, control: Control, method: Method = fastest_exact) -> Found | None:
        """None if a subsystem cannot be built within the budgets.

        Raises `TooLarge` or `OutOfTime` only if not even the first menus could be made.
        """
        # For a target of certainty, all that matters is which groups are perfect.
        least_failure = 1e-3 if goal.max_risk == 0 else _UNDERFLOW
        listing = self._listing
        if listing is None or not listing.serves(goal.limits, least_failure):
            listing = self._first_listing(goal.limits, least_failure)
        if listing is None:
            return None
        while True:
            found = method(listing.options, listing.gauge, goal, control)
            design = found.outcome.rows
            if design is None or not (too_short := found.options.open_ended(design)).any():
                return found
            try:
                control.check()
                listing = self.lengthened(too_short)
            except (TooLarge, OutOfTime):
                closed = method(found.options.closed, found.gauge, goal, control)
                return closed._replace(outcome=_beside_bound(closed.outcome, found.outcome.bound))

    def lengthened(self, too_short: Bools) -> Listing:
        """The last menus, with twice the spares for these subsystems."""
        assert self._listing is not None
        grows = too_short | (~self.catalog.mixes & (self._spares < _CHEAP_SPARES))
        spares = np.where(grows, 2 * self._spares, self._spares)
        listing = self._list(spares, self._listing.limits, self._listing.least_failure)
        assert listing is not None
        return listing

    def most_units(self, limits: Floats) -> Ints:
        """For each subsystem, with all the others at their least."""
        return np.maximum.reduceat(self.catalog.affordable(limits), self.catalog.starts[:-1])

    def complete_options(self, limits: Floats) -> Options | None:
        """With every group that fits, and so with no open end."""
        listing = self._list(self.catalog.most, limits, _UNDERFLOW)
        return None if listing is None else listing.options

    def _first_listing(self, limits: Floats, least_failure: float) -> Listing | None:
        """Shorter menus where the usual ones would pass the memory bound."""
        for most_spares in (self.catalog.most, 5, 3):
            with suppress(TooLarge):
                return self._list(np.minimum(self._spares, most_spares), limits, least_failure)
        return self._list(np.ones_like(self._spares), limits, least_failure)

    def _list(self, spares: Ints, limits: Floats, least_failure: float) -> Listing | None:
        catalog, affordable = self.catalog, self.most_units(limits)
        if (affordable < catalog.least).any():
            return None
        listed = np.minimum(affordable, catalog.least + spares)
        gauge = self.gauges.covering(catalog.least, listed, affordable)
        options = list_options(
            catalog, gauge.measure, limits, listed, least_failure * gauge.is_probability
        )
        if options is None:
            return None
        self._spares, self._listing = spares, Listing(options, gauge, limits, least_failure)
        return self._listing


def _beside_bound(closed: Outcome, bound: float) -> Outcome:
    """The best of the listed groups, under a bound that covers the unlisted ones too."""
    reaches = closed.proved and math.isclose(closed.bound, bound, rel_tol=1e-12)
    return Outcome(closed.rows, bound, closed.rows is not None and reaches)
