"""A bound on the chance of failure that separates by position, and so can be set against budgets.

Take any *reference* design, which need not be on the menus, with chances of failure q°ᵢ and F°.
Let πᵢ be the chance that i has failed given that the system has. For any other design, F / F° is
the mean likelihood ratio of the states in which the system fails, so by Jensen's inequality

    ln F ≥ ln F° + Σᵢ πᵢ ln(qᵢ / q°ᵢ) + (1 − πᵢ) ln((1 − qᵢ) / (1 − q°ᵢ)).

This is an equality at the reference. A box's reference moves a little toward its best design each
time that the box is halved. Neither it nor the prices of the budgets need be right for the bound
to hold.
"""

from typing import NamedTuple

import numpy as np

from kofn.allocation.search.structured.boxes import Boxes
from kofn.allocation.search.structured.objective import Objective
from kofn.allocation.search.structured.space import Space
from kofn.numerics.arrays import Bools, Floats

# Chances are raised to the first, so nothing is concluded about failure below the second.
_TINY = 1e-290
_LEAST_FAILURE = 1e-280
_NEARLY_SURE = 1 - 1e-9
_ROUNDING = 1e-9
# Of the way to where a position's gain would equal its price, if the others stood still.
_STRIDE = 0.5
_LONGEST_STRIDE = 1.0
_BISECTIONS = 6
_MOST_PASSES = 6
_FRUITLESS = 0.93
_WEIGHT_OF_SPAN = 0.25


class _Budget:
    """All budgets taken as one, by each box's own blend of them."""

    def __init__(self, boxes: Boxes, budgeted: Floats, limits: Floats) -> None:
        self._boxes = boxes
        self._limits = limits
        self._parts = budgeted.take(boxes.rows, axis=1)
        self.usage = np.einsum("be,eb->e", self._parts, boxes.spread_boxes(boxes.inherited.blend))
        self.limit = boxes.inherited.blend @ limits
        cheapest = boxes.least(self.usage)
        self.extra = self.usage[boxes.last] - cheapest
        """What the most reliable row of each position uses beyond the cheapest."""
        self.room = self.limit - cheapest.sum(axis=1)

    def price(self, gain: Floats) -> Floats:
        """The gain per unit of usage at which the room runs out, taking the best bargains first."""
        rate = np.maximum(gain, 0) / np.maximum(self.extra, 1e-12)
        order = np.argsort(-rate, axis=1)
        box = np.arange(len(gain))
        used = self.extra[box[:, None], order].cumsum(axis=1)
        affordable = (used <= self.room[:, None]).sum(axis=1)
        marginal = order[box, np.minimum(affordable, gain.shape[1] - 1)]
        return np.where(affordable < gain.shape[1], rate[box, marginal], 0)

    def next_blend(self, favoured: Bools) -> Floats:
        """More weight for the budgets that a design of the `favoured` entries overruns most."""
        blend = self._boxes.inherited.blend
        if len(self._limits) < 2:
            return blend
        entries = np.flatnonzero(favoured)
        design = entries[entries.searchsorted(self._boxes.first)]
        overrun = (self._parts[:, design].sum(axis=2).T - self._limits) * blend
        overrun /= self.extra.sum(axis=1, keepdims=True) + 1e-9
        overrun -= overrun.mean(axis=1, keepdims=True)
        shifted: Floats = blend * np.exp(np.clip(2 * overrun, -1, 1))
        shifted /= (shifted @ self._limits)[:, None]
        return shifted


class Tangent(NamedTuple):
    """The inequality at each box's reference: ln F ≥ ln `fails` + Σ `terms` − `own_terms`."""

    usable: Bools
    fails: Floats
    blame: Floats
    """π for each position."""
    criticality: Floats
    """The slope of ln F against each ln q."""
    terms: Floats
    """One for each entry."""
    own_terms: Floats


class JensenBound:
    """For a space with one point."""

    def __init__(self, space: Space, objective: Objective, budgeted: Floats) -> None:
        """`budgeted` has a row per budget, and a column per row of the space."""
        self._logic = space.logic
        self._objective = objective
        self._budgeted = budgeted
        self._log_fails = np.log(np.maximum(space.fails[:, 0], _TINY))
        self._log_works = np.log(np.maximum(space.works[:, 0], _TINY))
        self._trades_off = objective.has_spend and objective.has_penalty
        self._spend = space.usage @ objective.prices

    def narrowed(
        self, boxes: Boxes, limits: Floats, max_hazard: Floats, cutoff: float
    ) -> tuple[Boxes, Floats]:
        """The boxes without the entries that the bound rules out, and where halving them pays.

        Each pass moves the references on, so passes are repeated while they rule much out.
        """
        for _ in range(_MOST_PASSES):
            before = len(boxes.rows)
            boxes, left, promise = self._one_pass(boxes, limits, max_hazard, cutoff)
            max_hazard = max_hazard[left]
            if not len(boxes) or len(boxes.rows) > _FRUITLESS * before:
                break
        return boxes, promise

    def _one_pass(
        self, boxes: Boxes, limits: Floats, max_hazard: Floats, cutoff: float
    ) -> tuple[Boxes, Bools, Floats]:
        budget = _Budget(boxes, self._budgeted, limits)
        reference = self._filling(boxes, budget)
        tangent = self.tangent(boxes, reference)
        charges, allowed = self._allowance(boxes, tangent.fails, max_hazard, cutoff)
        terms = tangent.terms + charges
        price = budget.price(terms[boxes.first] - terms[boxes.last])
        terms += boxes.spread_boxes(price) * budget.usage
        allowed += tangent.own_terms + price * budget.limit

        least = boxes.least(terms)
        above_least = terms - boxes.spread(least)
        slack = allowed - least.sum(axis=1) + _ROUNDING * (1 + np.abs(allowed))
        slack[~tangent.usable] = np.inf

        gain = tangent.criticality * self._span(boxes)
        outlay = np.maximum(charges[boxes.last] - charges[boxes.first], 0)
        outlay += price[:, None] * budget.extra
        stride = _STRIDE * (np.log(gain + _TINY) - np.log(outlay + _TINY))
        inherited = boxes.inherited._replace(
            reference=reference - stride.clip(-_LONGEST_STRIDE, _LONGEST_STRIDE),
            blend=budget.next_blend(above_least == 0),
        )
        kept, left = boxes.keeping(above_least <= boxes.spread_boxes(slack), inherited)
        return kept, left, tangent.blame[left] * self._looseness(kept, reference[left])

    def _looseness(self, boxes: Boxes, reference: Floats) -> Floats:
        """The bound is weakest where the reference lies between rows, as no design can."""
        reference = boxes.spread(reference.clip(*self._ends(boxes)))
        to_nearest_row = boxes.least(np.abs(self._log_fails[boxes.rows] - reference))
        return to_nearest_row + _WEIGHT_OF_SPAN * self._span(boxes)

    def _ends(self, boxes: Boxes) -> tuple[Floats, Floats]:
        """ln q of the best and of the worst row at each position."""
        return self._log_fails[boxes.rows[boxes.last]], self._log_fails[boxes.rows[boxes.first]]

    def _span(self, boxes: Boxes) -> Floats:
        best, worst = self._ends(boxes)
        return worst - best

    def _filling(self, boxes: Boxes, budget: _Budget) -> Floats:
        """Each box's reference shifted until it fills the room, if usage were linear in ln q."""
        best, worst = self._ends(boxes)
        reference = boxes.inherited.reference.clip(best, worst)
        if not len(self._budgeted):
            return reference
        rate = budget.extra / np.maximum(worst - best, 1e-9)
        low, high = (reference - worst).min(axis=1), (reference - best).max(axis=1)
        if self._trades_off:
            # Spending is already set against the penalty, so room that is left is no loss.
            high = np.zeros_like(high)
        for _ in range(_BISECTIONS):
            shift = (low + high) / 2
            shifted = (reference - shift[:, None]).clip(best, worst)
            over = np.einsum("bp,bp->b", rate, worst - shifted) > budget.room
            low, high = np.where(over, low, shift), np.where(over, shift, high)
        reference -= (low + high)[:, None] / 2
        return reference.clip(best, worst)

    def tangent(self, boxes: Boxes, reference: Floats) -> Tangent:
        chance = np.minimum(np.exp(reference), _NEARLY_SURE)
        by_position = np.ascontiguousarray(chance.T)
        _, fails, importance = self._logic.tangent(1 - by_position, by_position)
        usable = (fails > _LEAST_FAILURE) & (fails < _NEARLY_SURE)
        fails = np.where(usable, fails, 0.5)
        criticality = chance * importance.T / fails[:, None]
        blame = np.clip(chance + (1 - chance) * criticality, _TINY, 1 - 1e-16)
        # A term falls again beyond q = π, where the true chance cannot, so it is held there.
        log_fails = np.minimum(self._log_fails[boxes.rows], boxes.spread(np.log(blame)))
        log_works = np.maximum(self._log_works[boxes.rows], boxes.spread(np.log1p(-blame)))
        terms = boxes.spread(blame) * log_fails + boxes.spread(1 - blame) * log_works
        own_terms = (blame * np.log(chance) + (1 - blame) * np.log1p(-chance)).sum(axis=1)
        return Tangent(usable, fails, blame, criticality, terms, own_terms)

    def _allowance(
        self, boxes: Boxes, fails: Floats, max_hazard: Floats, cutoff: float
    ) -> tuple[Floats, Floats]:
        """A charge for each entry, and the most that ln(F / `fails`) plus those may come to."""
        if not self._trades_off:
            max_failure = np.maximum(-np.expm1(-max_hazard), _LEAST_FAILURE)
            return np.zeros(len(boxes.rows)), np.log(max_failure / fails)
        # The penalty lies above its own tangent, which turns spend into a change in ln F.
        rate = 1 / np.maximum(self._objective.penalty_slope(fails), 1e-200)
        unspent = cutoff - self._objective.penalty(-np.log1p(-fails))
        return boxes.spread_boxes(rate) * self._spend[boxes.rows], rate * unspent
