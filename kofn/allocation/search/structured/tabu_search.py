"""Tabu search: a walk that exchanges a few rows at a time, and never returns to a design.

The gradient says roughly what any exchange would bring, at almost no cost. So thousands are drawn
at each step, and only the most promising are scored. It proves nothing.
"""

import numpy as np

from kofn.allocation.search.goal import TIE
from kofn.allocation.search.structured.incumbents import Best
from kofn.allocation.search.structured.objective import Objective
from kofn.allocation.search.structured.space import Space
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import hazard_of

_DRAWN = 4000
_MOST_ROWS_EXCHANGED = 6
# Rows are drawn by their rank in reduced cost, with a mean of one of these.
_MEAN_RANKS = (6, 15, 40, 120)
_WORK_PER_STEP = 300_000
_FEWEST_SCORED, _MOST_SCORED = 6, 200
# The walk starts again from the best design after this many steps that bring nothing.
_STEPS_AWAY = 12


def tabu_search(
    space: Space, best: Best, patience: int, rng: np.random.Generator, control: Control
) -> None:
    """From the best design, until `patience` steps in a row bring nothing."""
    if best.design is None:
        return
    objective, design = best.objective, best.design.rows[0]
    count = min(max(_WORK_PER_STEP // space.work, _FEWEST_SCORED), _MOST_SCORED)
    visited, failures = {design.tobytes()}, 0
    while failures < patience and not control.expired():
        scored = space.scored(_promising(space, objective, design, count, rng))
        before = best.least
        best.offer(scored)
        failures = 0 if best.least < before * (1 - TIE) else failures + 1
        allowed = scored.take(np.flatnonzero(objective.allows(scored.usage, scored.hazard)))
        ranked = allowed.rows[np.argsort(objective.value(allowed.usage, allowed.hazard))]
        design = next((rows for rows in ranked if rows.tobytes() not in visited), design)
        visited.add(design.tobytes())
        if failures % _STEPS_AWAY == 0:
            design = best.design.rows[0]


def _promising(
    space: Space, objective: Objective, design: Ints, count: int, rng: np.random.Generator
) -> Ints:
    """Designs a few rows away from this one, which should be allowed and good."""
    *chances, importance = space.logic.tangent(space.works[design], space.fails[design])
    works, fails = map(space.mean, chances)
    own = design[space.position]
    loss = ((space.fails - space.fails[own]) * importance[space.position]) @ space.weights
    extra, used = space.usage - space.usage[own], space.usage[design].sum(axis=0)
    rates = objective.prices if objective.has_spend else 1 / np.clip(objective.limits, 1e-60, 1e60)
    ranked = _by_reduced_cost(loss, extra @ rates, np.flatnonzero(own != np.arange(len(own))))
    if not len(ranked):
        return design[None]
    shape = _DRAWN, _MOST_ROWS_EXCHANGED
    ranks = rng.exponential(rng.choice(_MEAN_RANKS, (_DRAWN, 1)), shape).astype(np.int64)
    rows = np.sort(ranked[ranks % len(ranked)], axis=1)
    # A row that is left out, or whose position is taken, gives way to the design's own.
    idle = rng.random(shape) < rng.random((_DRAWN, 1)) * 0.7
    idle[:, 1:] |= np.diff(space.position[rows], axis=1) == 0
    rows = np.where(idle, own[rows], rows)
    usage, rise = used + extra[rows].sum(axis=1), loss[rows].sum(axis=1)
    hazard = hazard_of(np.clip(works - rise, 0, 1), np.clip(fails + rise, 0, 1))
    fitting = np.flatnonzero(objective.allows(usage, hazard))
    values = objective.value(usage[fitting], hazard[fitting])
    chosen = fitting[np.unique(values, return_index=True)[1][:count]]
    designs = np.tile(design, (len(chosen) + 1, 1))
    for column in rows[chosen].T[::-1]:
        moved = np.flatnonzero(column != own[column])
        designs[moved, space.position[column[moved]]] = column[moved]
    return designs


def _by_reduced_cost(loss: Floats, outlay: Floats, rows: Ints) -> Ints:
    """At a price between the best bargain on offer and the worst that was bought."""
    loss, outlay = loss[rows], outlay[rows]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratio = -loss / outlay
    on_offer = ratio[(outlay > 0) & (loss < 0)].max(initial=0)
    bought = ratio[(outlay < 0) & (loss > 0)].min(initial=np.inf)
    price = min(np.sqrt(on_offer) * np.sqrt(bought) if bought < np.inf else on_offer, 1e100)
    return rows[np.argsort(loss + price * outlay, kind="stable")]
