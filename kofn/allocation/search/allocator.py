"""Runs a method on menus that are lengthened until no unlisted group could do better."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kofn.allocation.menus.catalog import Catalog
from kofn.allocation.menus.evaluators import Evaluators
from kofn.allocation.menus.listing import Extent, list_options
from kofn.allocation.menus.options import Options
from kofn.allocation.search.goal import TIE, Goal, Outcome
from kofn.allocation.search.methods import Found, Search, fastest_exact, rough_design
from kofn.allocation.spec import AllocationSpec
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.numerics.arrays import Bools, Floats, Ints
from kofn.systems.checks import data_allow, lacks_required_level
from kofn.systems.costs import Tariff
from kofn.systems.evaluator import Evaluator, SeriesLogic
from kofn.systems.models.model import COUNTLESS

_FIRST_SPARES = 8
# When one menu proves too short, others may be too; up to here they all grow together.
_CHEAP_SPARES = 32
_MANY_UNITS = 500
_UNDERFLOW = 1e-300
# Even when time is up, building the first menus may take this long: a design needs them.
_PREVIEW_SECONDS = (0.8, 5.0)
_PREVIEW_RATIO = 12
_GRACE_SECONDS = 1.0


class Listing(NamedTuple):
    options: Options
    evaluator: Evaluator
    limits: Floats
    least_failure: float

    def serves(self, limits: Floats, least_failure: float) -> bool:
        return least_failure == self.least_failure and bool((limits <= self.limits).all())


class Allocator:
    """Keeps its menus between searches, which a frontier makes many of."""

    def __init__(self, problem: AllocationSpec, control: Control) -> None:
        self.problem = problem
        named = [problem.minimize, *problem.frontier_resources, *problem.budgets]
        self.resources = [name for name in dict.fromkeys(named) if name is not None]
        self.catalog = catalog = Catalog(
            problem.subsystems, Tariff(problem, self.resources, problem.by_life_cycle)
        )
        self.evaluators = Evaluators(problem, control.with_at_least(_GRACE_SECONDS))
        is_short = ~catalog.mixes & (catalog.most - catalog.least <= 2 * _FIRST_SPARES)
        self._spares = np.where(is_short, 2 * _FIRST_SPARES, _FIRST_SPARES)
        if not problem.is_series and problem.demand is None and len(catalog.units) < _MANY_UNITS:
            # A perfect group on one of several paths is chosen very readily.
            self._spares = np.where(catalog.mixes, _FIRST_SPARES, _CHEAP_SPARES)
        for place in np.flatnonzero(catalog.mixes).tolist():
            if catalog.groups[place].redundancy != "active":
                self._spares[place] = _FIRST_SPARES // 2  # Each mixture needs a Markov chain.
        self.listing: Listing | None = None
        """The menus that were made last."""
        self._control = control
        # The classical methods and the frontier's stages need every row before they start.
        self._prefers_pricing = problem.method == "auto" and problem.frontier is None
        self._has_too_many_mixtures = False

    @cached_property
    def has_every_resource(self) -> bool:
        """Whether the columns of the menus are just the resources that a result reports."""
        return self.problem.resource_names.keys() == set(self.resources)

    @cached_property
    def is_repaired(self) -> bool:
        """Whether the result has a plant's figures: outages, or a life-cycle cost."""
        problem = self.problem
        if problem.life_cycle or any(unit.mttr is None for unit in self.catalog.units):
            return problem.life_cycle is not None
        return not lacks_required_level(problem) and (
            problem.index == "availability" or data_allow(problem, "availability")
        )

    def best(self, goal: Goal, control: Control, method: Search = fastest_exact) -> Found | None:
        """Return what the method finds, or None if a subsystem cannot be built within the budgets.

        Raises `TooLarge` or `OutOfTime` only if not even the first menus could be made.
        """
        found = self._best_within_reach(goal, control, method)
        if found is None or found.evaluator.is_probability or goal.max_hazard == math.inf:
            return found
        return self._allowing_for_endless_groups(found, goal, control, method)

    def _allowing_for_endless_groups(
        self, found: Found, goal: Goal, control: Control, method: Search
    ) -> Found:
        """Return it with a proof and a bound that hold for groups of any size.

        A life or a capacity can grow without end, but where no budget limits a group, its open end
        reaches only a little past its ceiling.
        """
        assert self.listing is not None and goal.cost_column is not None
        (options, evaluator, *_), catalog = self.listing, self.catalog
        affordable = self._affordable(self.listing.limits)
        endless = np.flatnonzero((affordable == COUNTLESS) & options.is_open)
        prices = catalog.lightest[:, goal.cost_column]
        extra = prices * (catalog.most + 1 - catalog.least)
        least_beyond = float(prices @ catalog.least + extra[endless].min(initial=math.inf))
        rows, bound, proved = found.outcome
        if bound <= least_beyond:
            return found
        if rows is not None and proved:
            self.listing = None  # With the cost held to this design's, no group is endless.
            within = replace(goal, limits=found.within_objective(goal))
            again = self._best_within_reach(within, control, method)
            if again is not None and again.outcome.rows is not None:
                return again
        if rows is None and proved:
            if not self.evaluators.could_meet(
                evaluator, options.best_chances(), affordable, goal.max_hazard
            ):
                return found
            found = found._replace(past_ceiling=endless.tolist())
        return found._replace(outcome=Outcome(rows, least_beyond, False))

    def _best_within_reach(self, goal: Goal, control: Control, method: Search) -> Found | None:
        # For a target of certainty, all that matters is which groups are perfect.
        least_failure = 1e-3 if goal.max_hazard == 0 else _UNDERFLOW
        listing = self.listing
        if listing is None or not listing.serves(goal.limits, least_failure):
            listing = self._first_listing(goal.limits, least_failure)
        if listing is None:
            return None
        if isinstance(listing.evaluator.logic, SeriesLogic) and not listing.evaluator.hazards_add:
            listing = self._extend_menus_for_heuristic(listing, goal, control)
        earlier: list[Found] = []
        last_bound: float | None = None
        while True:
            if last_bound is None:
                found = method(listing.options, listing.evaluator, goal, control)
            else:
                found = method(listing.options.listable, listing.evaluator, goal, control)
                found = found._replace(outcome=Outcome(found.outcome.rows, last_bound, False))
            design = found.outcome.rows
            if design is not None and found.options.open_ended(design).any():
                earlier.append(_mended(found))
                too_short = found.options.too_short(design)
                with suppress(TooLarge, OutOfTime):
                    control.check()
                    if too_short.any() or not found.options.unlistable(design).any():
                        listing = self.lengthened(too_short)
                    else:
                        # The bound can rise no further, but longer menus may hold a better design.
                        last_bound = found.outcome.bound
                    continue
                last_chance = control.with_at_least(_GRACE_SECONDS / 2)
                closed = method(listing.options.closed, listing.evaluator, goal, last_chance)
                best = _best_of([closed, *earlier], found.outcome.bound, goal)
                if best.outcome.proved or control.expired():
                    return best
                past_ceiling = np.flatnonzero(found.options.past_ceiling(design)).tolist()
                return best._replace(past_ceiling=past_ceiling)
            if found.outcome.proved or not earlier:
                return found
            return _best_of([found, *earlier], found.outcome.bound, goal)

    def best_with_previews(
        self, goal: Goal, control: Control, show: Callable[[Found], None]
    ) -> Found | None:
        """As `best`, after short searches whose designs are shown. It is never worse than they."""
        earlier: list[Found] = []
        previews = [
            one for one in _PREVIEW_SECONDS if _PREVIEW_RATIO * one <= control.remaining_seconds
        ]
        for seconds in [*previews, None]:
            try:
                found = self.best(goal, control.without_progress(seconds) if seconds else control)
            except (TooLarge, OutOfTime):
                if not (seconds or earlier):
                    raise
                continue
            if found is None or found.outcome.proved or found.past_ceiling:
                return found
            earlier = [_best_of([found, *earlier], found.outcome.bound, goal)]
            if control.expired():
                break
            if seconds and earlier[0].outcome.rows is not None:
                show(earlier[0])
        return earlier[0]

    def _extend_menus_for_heuristic(
        self, listing: Listing, goal: Goal, control: Control
    ) -> Listing:
        """Branch and bound may use up the time, so it must not start on menus plainly too short."""
        catalog = self.catalog
        with suppress(TooLarge, OutOfTime):
            while listing.options.can_lengthen.any():
                options, evaluator = listing.options, listing.evaluator
                if evaluator.hazard(options.best_chances()) > goal.max_hazard:
                    break
                design = rough_design(options, evaluator, goal, control)
                spares = options.closed.units(design) - catalog.least
                too_short = np.where(catalog.mixes, spares, 2 * spares) >= self._spares
                if (
                    evaluator.hazard(options.closed.chances(design)) > goal.max_hazard
                    and not too_short.any()
                ):
                    too_short = ~catalog.mixes
                if not (too_short & options.can_lengthen).any():
                    break
                control.check()
                listing = self.lengthened(too_short & options.can_lengthen)
        return listing

    def lengthened(self, too_short: Bools) -> Listing:
        """The last menus, with more spares for these subsystems. Raises `TooLarge` if none."""
        assert self.listing is not None
        if not too_short.any():
            raise TooLarge
        grows = too_short | (~self.catalog.mixes & (self._spares < _CHEAP_SPARES))
        is_long = self._spares >= 2 * _CHEAP_SPARES
        spares = self._spares * np.where(grows, np.where(is_long, 4, 2), 1)
        listing = self._list_any([spares], self.listing.limits, self.listing.least_failure)
        assert listing is not None
        return listing

    def most_units(self, limits: Floats) -> Ints:
        """Return the most that are computed for each subsystem, with the others at their least."""
        return np.minimum(self._affordable(limits), self.catalog.most)

    def _affordable(self, limits: Floats) -> Ints:
        return np.maximum.reduceat(self.catalog.affordable(limits), self.catalog.starts[:-1])

    def complete_options(self, limits: Floats) -> Options | None:
        """Return every group that fits, up to the ceilings on units, and so no open end."""
        listing = self._list(self.catalog.most, limits, _UNDERFLOW, self._control, is_complete=True)
        return None if listing is None else listing.options.closed

    def _first_listing(self, limits: Floats, least_failure: float) -> Listing | None:
        """Shorter menus where the usual ones would pass the memory bound."""
        tries = [np.minimum(self._spares, most) for most in (self.catalog.most, 5, 3, 1)]
        return self._list_any(tries, limits, least_failure)

    def _list_any(self, tries: list[Ints], limits: Floats, least_failure: float) -> Listing | None:
        """With the first of these numbers of spares that fits: with every mixture, or else not."""
        seconds = max(_GRACE_SECONDS / 2, self._control.remaining_seconds / 3)
        patience = self._control.with_at_least(seconds).without_progress(seconds)
        if self.catalog.mixes.any() and not self._has_too_many_mixtures:
            for spares in tries[:3]:
                with suppress(TooLarge, OutOfTime):
                    return self._list(spares, limits, least_failure, patience)
            self._has_too_many_mixtures = True
        for spares in tries[:-1]:
            with suppress(TooLarge):
                return self._list(spares, limits, least_failure, patience)
        return self._list(tries[-1], limits, least_failure, patience)

    def _list(
        self,
        spares: Ints,
        limits: Floats,
        least_failure: float,
        patience: Control,
        is_complete: bool = False,
    ) -> Listing | None:
        catalog, affordable = self.catalog, self._affordable(limits)
        if (affordable < catalog.least).any():
            return None
        listed = np.minimum(affordable, np.minimum(catalog.most, catalog.least + spares))
        reach = np.where(affordable < COUNTLESS, affordable, catalog.most + 1)
        evaluator = self.evaluators.covering(catalog.least, listed, reach)
        may_price = not is_complete and (self._prefers_pricing or self._has_too_many_mixtures)
        every_mixture = is_complete or not self._has_too_many_mixtures
        extent = Extent(limits, listed, reach, least_failure, may_price, every_mixture)
        options = list_options(catalog, evaluator, extent, patience)
        if options is None:
            return None
        self._spares, self.listing = spares, Listing(options, evaluator, limits, least_failure)
        return self.listing


def _mended(found: Found) -> Found:
    assert found.outcome.rows is not None
    design = found.options.closed_design(found.outcome.rows)
    return Found(found.options, found.evaluator, Outcome(design, found.outcome.bound, False))


def _best_of(candidates: list[Found], bound: float, goal: Goal) -> Found:
    """The best of some designs, under a bound that covers the unlisted groups too."""

    def objective(candidate: Found) -> float:
        if (rows := candidate.outcome.rows) is None:
            return math.inf
        usage, hazard = candidate.options.totals(rows, candidate.evaluator)
        return float(goal.objective(usage, hazard)) if goal.allows(usage, hazard) else math.inf

    best = min(candidates, key=objective)
    bound = max([bound, *(one.outcome.bound for one in candidates[1:])])
    proved = math.isclose(objective(best), bound, rel_tol=TIE) and best.outcome.rows is not None
    return best._replace(outcome=Outcome(best.outcome.rows, bound, proved))
