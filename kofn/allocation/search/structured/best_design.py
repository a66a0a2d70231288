"""The best design in a space: branch and bound, taking turns with a large neighbourhood search.

At the time limit it gives a good design with a proved bound.
"""

import math

import numpy as np

from kofn.allocation.search.goal import TIE, Outcome
from kofn.allocation.search.structured.branch_and_bound import BranchAndBound
from kofn.allocation.search.structured.incumbents import Best
from kofn.allocation.search.structured.objective import Objective
from kofn.allocation.search.structured.space import Space
from kofn.core.control import Control
from kofn.numerics.arrays import Ints
from kofn.systems.groups.chances import hazard_of

_SHARE_FOR_BOUND = 0.15
_FIRST_STEPS = 80
_STEPS_BETWEEN_REPORTS = 20
# A neighbourhood frees this many positions, each by up to this many rows either way.
_POSITIONS_FREED = 10
_ROWS_FREED = 4
_STEPS_PER_NEIGHBOURHOOD = 25
_MOST_TRIMS = 200


def best_design(
    space: Space, objective: Objective, start: Ints | None, control: Control
) -> Outcome:
    """`start` and the outcome's rows are rows of the space."""
    best = Best(objective)
    if start is not None:
        best.offer(space.scored(start[None]))
    searching = control.phase(0, 1, (1 - _SHARE_FOR_BOUND) * control.remaining_seconds)
    proved = _search(space, best, searching)
    bound = best.least if proved else _refuted_up_to(space, best, control)
    if best.design is None:
        return Outcome(None, bound, proved)
    return Outcome(_trimmed(space, best, control), bound, proved)


def _search(space: Space, best: Best, control: Control) -> bool:
    """Depth first search is slow to undo an early mistake, so it takes turns with a local one."""
    search = BranchAndBound(space, best)
    rng = np.random.default_rng(0)
    steps, tries = _FIRST_STEPS, max(4, len(space) // 3)
    while True:
        for _ in range(steps // _STEPS_BETWEEN_REPORTS):
            search.run(control, _STEPS_BETWEEN_REPORTS)
            control.report(search.progress())
            if search.finished or control.expired():
                return search.finished
        before = best.least
        _improve_locally(space, best, tries, rng, control)
        if search.out_of_memory and best.least == before:
            return False
        steps *= 4


def _improve_locally(
    space: Space, best: Best, tries: int, rng: np.random.Generator, control: Control
) -> None:
    """Search random neighbourhoods of the best design until so many in a row bring nothing."""
    failures = 0
    while best.design is not None and failures < tries and not control.expired():
        freed = rng.permutation(len(space)) < min(_POSITIONS_FREED, 2 * len(space) // 3)
        reach = freed * np.maximum(_ROWS_FREED, space.counts // 4)
        distance = np.abs(np.arange(len(space.usage)) - best.design.rows[0, space.position])
        before = best.least
        nearby = BranchAndBound(space, best, distance <= reach[space.position])
        nearby.run(control, _STEPS_PER_NEIGHBOURHOOD)
        failures = 0 if best.least < before * (1 - TIE) else failures + 1


def _refuted_up_to(space: Space, best: Best, control: Control) -> float:
    """The highest value that no design is found to beat, by bisection in the time that is left."""
    proved, doubted = plain_bound(space, best.objective), best.least
    while proved < doubted * 0.999 < math.inf and not control.expired():
        best.ceiling = trial = math.sqrt(max(proved, doubted / 100)) * math.sqrt(doubted)
        search = BranchAndBound(space, best)
        search.run(control.without_progress(seconds=max(0.01, control.remaining_seconds / 3)))
        proved, doubted = (trial, doubted) if search.finished else (proved, trial)
        doubted = min(doubted, best.least)
    return min(proved, best.least)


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
