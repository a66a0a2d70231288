"""The best design in a space: branch and bound, taking turns with a tabu search.

At the time limit it gives a good design with a proved bound.
"""

import math

import numpy as np

from kofn.allocation.search.goal import TIE, Outcome
from kofn.allocation.search.structured.branch_and_bound import BranchAndBound
from kofn.allocation.search.structured.cut_bound import cut_bound
from kofn.allocation.search.structured.frank_wolfe import tangent_bound
from kofn.allocation.search.structured.incumbents import Best
from kofn.allocation.search.structured.objective import Objective
from kofn.allocation.search.structured.space import Space
from kofn.allocation.search.structured.tabu_search import tabu_search
from kofn.core.control import Control
from kofn.numerics.arrays import Ints
from kofn.numerics.chances import hazard_of

_SHARE_FOR_BOUND = 0.8
_SHARE_FOR_TABU = 0.25
_LONG_PATIENCE = 200
# A ceiling this near the best design saves too little to be worth a try of its own.
_NEARLY = 0.85
# Below this, a ceiling that is lowered again and again would underflow.
_TINY = 1e-280
_FIRST_RISE = 0.25
# Of the time that is left: what a try should take, and what it may before its ceiling is lowered.
_SHARE_AIMED_AT, _SHARE_FOR_TRY = 0.6, 0.7
# Against the last try: how much longer the next is meant to take, and how much further it reaches.
_MOST_GROWTH, _LONGEST_STRIDE = 4, 1.25
_FIRST_STEPS = 80
_STEPS_BETWEEN_REPORTS = 5
# A larger space is seldom searched within the first steps, so it gets a good design sooner.
_FEW_POSITIONS = 14
_MOST_TRIMS = 200


def best_design(
    space: Space, objective: Objective, start: Ints | None, control: Control
) -> Outcome:
    """`start` and the outcome's rows are rows of the space."""
    best = Best(objective)
    if start is not None:
        best.offer(space.scored(start[None]))
    searching = control.phase(0, 1, (1 - _SHARE_FOR_BOUND) * control.remaining_seconds)
    search = BranchAndBound(space, best)
    _search(search, space, best, searching)
    bound = best.least
    if not search.finished:
        if control.remaining_seconds < math.inf:
            patience = control.without_progress(_SHARE_FOR_TABU * control.remaining_seconds)
            tabu_search(space, best, _LONG_PATIENCE, np.random.default_rng(1), patience)
        patience = control.without_progress(0.3 * control.remaining_seconds)
        bound = max(plain_bound(space, objective), tangent_bound(space, best, patience))
        patience = control.without_progress(0.7 * control.remaining_seconds)
        bound = max(bound, cut_bound(space, best, patience))
        bound = _refuted_up_to(search, best, bound, control)
    proved = bound >= best.least
    if best.design is None:
        return Outcome(None, bound, proved)
    return Outcome(_trimmed(space, best, control), bound, proved)


def _search(search: BranchAndBound, space: Space, best: Best, control: Control) -> None:
    """Depth first search is slow to undo an early mistake, so it takes turns with a local one."""
    rng = np.random.default_rng(0)
    steps, patience = _FIRST_STEPS if len(space) <= _FEW_POSITIONS else _FIRST_STEPS // 16, 50
    while True:
        for _ in range(steps // _STEPS_BETWEEN_REPORTS):
            search.run(control, _STEPS_BETWEEN_REPORTS)
            control.report(search.progress())
            if search.finished or control.expired():
                return
        tabu_search(space, best, patience, rng, control)
        if search.out_of_memory and control.remaining_seconds == math.inf:
            return
        steps, patience = 4 * steps, 2 * patience


def _refuted_up_to(paused: BranchAndBound, best: Best, proved: float, control: Control) -> float:
    """The highest value that no design is found to beat, in the time that is left.

    The lower the ceiling, the sooner the paused search ends, and its time grows about as a power
    of the ceiling. So two tries show how high the next can go. A try that overruns lowers
    its ceiling: what a higher one has ruled out stays so.
    """
    tries: list[tuple[float, float]] = []
    rise = _FIRST_RISE
    while max(proved, _TINY) < best.least < math.inf and rise > 0.05 and not control.expired():
        low = max(proved, best.least / 100)
        best.ceiling = _next_ceiling(tries, low, best.least, rise, control.remaining_seconds)
        search, started = paused.copy(), control.now()
        while not (search.finished or search.out_of_memory or control.expired()):
            search.run(
                control.without_progress(max(0.01, _SHARE_FOR_TRY * control.remaining_seconds))
            )
            if not search.finished:
                best.ceiling *= math.sqrt(max(proved / best.ceiling, 0.01))
        if search.finished:
            proved = best.ceiling
            tries.append((proved, max(1e-3, control.now() - started)))
        else:
            tries, rise = [], rise / 2
    return min(proved, best.least)


def _next_ceiling(
    tries: list[tuple[float, float]], low: float, high: float, rise: float, seconds: float
) -> float:
    """From the ceilings that were refuted, each with its time, and the `seconds` that are left."""
    ceiling = low * (high / low) ** rise
    if len(tries) > 1:
        (lower, shorter), (last, longer) = tries[-2:]
        growth = np.clip(_SHARE_AIMED_AT * seconds / longer, 1.1, _MOST_GROWTH)
        stride = min(math.log(growth, max(longer / shorter, 1.1)), _LONGEST_STRIDE)
        ceiling = last * (last / lower) ** stride
    return high if ceiling > _NEARLY * high else float(ceiling)


def plain_bound(space: Space, objective: Objective) -> float:
    """The value if the most reliable rows used as little as the cheapest."""
    spend = np.minimum.reduceat(space.usage @ objective.prices, space.starts).sum()
    works = np.maximum.reduceat(space.works, space.starts)
    fails = np.minimum.reduceat(space.fails, space.starts)
    hazard = hazard_of(*map(space.mean, space.logic.chances(works, fails)))
    return float(spend + objective.penalty(hazard)[0])


def _trimmed(space: Space, best: Best, control: Control) -> Ints:
    """The best design without what adds nothing, even where that is free of the cost minimised."""
    assert best.design is not None
    design: Ints = best.design.rows[0]
    max_hazard = min(best.design.hazard[0] * (1 + TIE), best.objective.max_hazard)
    importance = space.logic.tangent(space.works[design], space.fails[design])[2]
    own = design[space.position]
    loss = ((space.fails - space.fails[own]) * importance[space.position]) @ space.weights
    saving = space.usage[own] - space.usage
    harmless = (saving >= 0).all(axis=1) & saving.any(axis=1) & (loss <= 2 * TIE * max_hazard)
    for tried, row in enumerate(np.flatnonzero(harmless)):
        position = space.position[row]
        if tried > _MOST_TRIMS and control.expired():
            break
        if (space.usage[row] <= space.usage[design[position]]).all():
            trial = design.copy()
            trial[position] = row
            if space.scored(trial[None]).hazard <= max_hazard:
                design = trial
    return design
