"""A bound on the chance of failure that separates by position, and so can be set against budgets.

Take any *reference* design, which need not be on the menus, with chances of failure q°ᵢ and F°.
Let πᵢ be the chance that i has failed given that the system has. For any other design, F / F° is
the mean likelihood ratio of the states in which the system fails, so by Jensen's inequality

    ln F ≥ ln F° + Σᵢ πᵢ ln(qᵢ / q°ᵢ) + (1 − πᵢ) ln((1 − qᵢ) / (1 − q°ᵢ)).

This is an equality at the reference. A box's reference moves a little toward its best design each
time that the box is halved. Neither it nor the prices of the budgets need be right for the bound
to hold.
"""

import numpy as np

from kofn.allocation.structured.boxes import Boxes
from kofn.allocation.structured.objective import Objective
from kofn.allocation.structured.space import Space
from kofn.arrays import Bools, Floats

_TINY = 1e-290
_NEARLY_SURE = 1 - 1e-9
_ROUNDING = 1e-9
# Of the way to where a position's gain would equal its price, if the others stood still.
_STRIDE = 0.5
_LONGEST_STRIDE = 2.5
_BISECTIONS = 6


class JensenBound:
    """For a space with one point."""

    def __init__(self, space: Space, objective: Objective, budgeted: Floats) -> None:
        """`budgeted` has a row per budget, and a column per row of the space."""
        self._logic = space.logic
        self._objective = objective
        self._budgeted = budgeted
        self._log_fails = np.log(np.maximum(space.fails[:, 0], _TINY))
        self._log_works = np.log(np.maximum(space.works[:, 0], _TINY))
        trades_off = objective.has_spend and objective.has_penalty
        self._spend = space.usage @ objective.prices if trades_off else None

    def narrowed(
        self, boxes: Boxes, limits: Floats, max_risk: Floats, cutoff: float
    ) -> tuple[Boxes, Floats]:
        """The boxes without the entries that the bound rules out, and where halving them pays."""
        log_fails = self._log_fails[boxes.rows]
        best, worst = log_fails[boxes.last], log_fails[boxes.first]
        usage = self._budgeted.take(boxes.rows, axis=1)
        blend = boxes.notes.blend
        blended = np.einsum("be,eb->e", usage, boxes.spread_boxes(blend))
        cheapest = boxes.least(blended)
        extra = blended[boxes.last] - cheapest
        room = blend @ limits - cheapest.sum(axis=1)
        reference = self._within_room(boxes.notes.reference, best, worst, extra, room)

        chance = np.minimum(np.exp(reference), _NEARLY_SURE)
        by_position = np.ascontiguousarray(chance.T)
        _, fails, importance = self._logic.tangent(1 - by_position, by_position)
        usable = (fails > 1e-280) & (fails < _NEARLY_SURE)
        fails = np.where(usable, fails, 0.5)
        criticality = chance * importance.T / fails[:, None]
        blame = np.clip(chance + (1 - chance) * criticality, _TINY, 1 - 1e-16)
        # A term falls again beyond q = π, where the true chance cannot, so it is held there.
        terms = boxes.spread(blame) * np.minimum(log_fails, boxes.spread(np.log(blame)))
        log_works = np.maximum(self._log_works[boxes.rows], boxes.spread(np.log1p(-blame)))
        terms += boxes.spread(1 - blame) * log_works
        own_terms = (blame * np.log(chance) + (1 - blame) * np.log1p(-chance)).sum(axis=1)

        # The terms of a design that is of interest add up to at most `allowed`.
        outlay = np.zeros_like(extra)
        if self._spend is None:
            allowed = own_terms + np.log(np.maximum(-np.expm1(-max_risk), _TINY) / fails)
        else:
            rate = 1 / np.maximum(self._objective.penalty_slope(fails), 1e-200)
            allowed = own_terms + rate * (cutoff - self._objective.penalty(-np.log1p(-fails)))
            spend = self._spend[boxes.rows]
            terms += boxes.spread_boxes(rate) * spend
            outlay += rate[:, None] * np.maximum(spend[boxes.last] - spend[boxes.first], 0)
        price = _price(terms[boxes.first] - terms[boxes.last], extra, room)
        terms += boxes.spread_boxes(price) * blended
        allowed += price * (blend @ limits)
        least = boxes.least(terms)
        slack = allowed - least.sum(axis=1) + _ROUNDING * (1 + np.abs(allowed))
        above_least = terms - boxes.spread(least)

        gain = criticality * (worst - best)
        outlay += price[:, None] * extra
        stride = _STRIDE * (np.log(gain + _TINY) - np.log(outlay + _TINY))
        notes = boxes.notes._replace(
            reference=reference - stride.clip(-_LONGEST_STRIDE, _LONGEST_STRIDE),
            blend=_reblended(boxes, usage, above_least == 0, limits, extra),
        )
        kept, left = boxes.keeping(
            above_least <= boxes.spread_boxes(np.where(usable, slack, np.inf)), notes
        )
        span = self._log_fails[kept.rows[kept.first]] - self._log_fails[kept.rows[kept.last]]
        return kept, blame[left] * span

    def _within_room(
        self, reference: Floats, best: Floats, worst: Floats, extra: Floats, room: Floats
    ) -> Floats:
        """The reference shifted until it fills the room, if usage were linear in ln q."""
        reference = reference.clip(best, worst)
        if not len(self._budgeted):
            return reference
        rate = extra / np.maximum(worst - best, 1e-9)
        low, high = (reference - worst).min(axis=1), (reference - best).max(axis=1)
        if self._spend is not None:
            # Spending is already set against the penalty, so room that is left is no loss.
            high = np.zeros_like(high)
        for _ in range(_BISECTIONS):
            shift = (low + high) / 2
            shifted = (reference - shift[:, None]).clip(best, worst)
            over = np.einsum("bp,bp->b", rate, worst - shifted) > room
            low, high = np.where(over, low, shift), np.where(over, shift, high)
        reference -= (low + high)[:, None] / 2
        return reference.clip(best, worst)


def _price(gain: Floats, extra: Floats, room: Floats) -> Floats:
    """The gain per unit of usage at which the room runs out, taking the best bargains first."""
    rate = np.maximum(gain, 0) / np.maximum(extra, 1e-12)
    order = np.argsort(-rate, axis=1)
    box = np.arange(len(room))
    affordable = (extra[box[:, None], order].cumsum(axis=1) <= room[:, None]).sum(axis=1)
    marginal = order[box, np.minimum(affordable, gain.shape[1] - 1)]
    return np.where(affordable < gain.shape[1], rate[box, marginal], 0)


def _reblended(
    boxes: Boxes, usage: Floats, cheapest: Bools, limits: Floats, extra: Floats
) -> Floats:
    """More weight for the budgets that the design of the `cheapest` entries overruns most."""
    blend = boxes.notes.blend
    if len(limits) < 2:
        return blend
    entries = np.flatnonzero(cheapest)
    design = entries[entries.searchsorted(boxes.first)]
    overrun = (usage[:, design].sum(axis=2).T - limits) * blend
    overrun /= extra.sum(axis=1, keepdims=True) + 1e-9
    shifted: Floats = blend * np.exp(
        (2 * (overrun - overrun.mean(axis=1, keepdims=True))).clip(-1, 1)
    )
    shifted /= np.maximum(shifted @ limits, 1e-100)[:, None]
    return shifted
