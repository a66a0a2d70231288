"""The bound of `jensen` on a whole space, with its reference placed by Frank and Wolfe's method.

At any reference, the inequality makes the problem a series knapsack. Each step solves that for a
bound, and moves the reference a little way toward the knapsack's design.
"""

import math

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.series.search import search_series
from kofn.allocation.search.structured.boxes import Boxes, Inherited
from kofn.allocation.search.structured.incumbents import Best
from kofn.allocation.search.structured.jensen import JensenBound
from kofn.allocation.search.structured.space import Space
from kofn.core.control import Control

_STEPS = 150
_ROUNDING = 1e-9


def tangent_bound(space: Space, best: Best, control: Control) -> float:
    """On the value of any design. Better ones that turn up are offered."""
    if best.design is None or len(space.weights) > 1:
        return 0.0
    objective, starts = best.objective, np.append(space.starts, len(space.usage))
    whole = Boxes(np.arange(len(space.usage)), space.counts[None], Inherited(*np.zeros((4, 1))))
    jensen, spend = JensenBound(space, objective, space.usage.T), space.usage @ objective.prices
    log_fails = np.log(np.maximum(space.fails[:, 0], 1e-100))
    reference, bound = log_fails[best.design.rows[0]], 0.0
    for step in range(_STEPS):
        tangent = jensen.tangent(whole, reference[None])
        if control.expired() or not tangent.usable[0]:
            break
        # The sum of these over a design is a floor on ln(F / F°).
        terms = tangent.terms - (tangent.own_terms[0] + _ROUNDING) / len(space)
        fails = tangent.fails
        if not objective.has_spend:
            values, goal = terms, Goal(objective.limits)
        elif objective.has_penalty:
            values, goal = spend + objective.penalty_slope(fails) * terms, Goal(objective.limits)
        else:
            most = math.log(max(-math.expm1(-objective.max_hazard), 1e-300) / fails[0])
            values, goal = (
                terms,
                Goal(np.append(objective.limits, math.inf), len(objective.limits), most),
            )
        usage = np.column_stack([space.usage, spend])[:, : len(goal.limits)]
        rows, least, _ = search_series(
            SeriesMenus(starts, usage, values), goal, control.without_progress(0)
        )
        if rows is None:
            break
        if not objective.has_spend:
            least = float(objective.penalty(-np.log1p(-fails * math.exp(min(least, 0))))[0])
        elif objective.has_penalty:
            least += float(objective.penalty(-np.log1p(-fails))[0])
        bound = max(bound, least * (1 - _ROUNDING))
        best.offer(space.scored(space.starts + rows[None]))
        reference += (log_fails[space.starts + rows] - reference) * 2 / (step + 8)
    # A chance of 0 was raised to a tiny one, so nothing is concluded near that.
    return bound if bound > 1e-200 else 0.0
