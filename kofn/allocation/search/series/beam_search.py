"""A beam search of the core, for steps of very different sizes, such as a turbine beside a fuse.

The gap is then set by the coarse steps, and any number of fine ones fit within it. So the coarse
subsystems are settled first, and each state is held to the linear relaxation of what remains. If no
state that the beam dropped could have won, the best design met is proved.
"""

import math
from itertools import pairwise

import numpy as np

from kofn.allocation.search.series.core import (
    REDUCED_COST,
    VALUE,
    WEIGHTS,
    Core,
    Departures,
    traced,
)
from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.pareto import undominated

_MOST_CANDIDATES = 2_000_000
_MOST_WORK = 60_000_000
_MOST_REMEMBERED = 20_000_000


def beam_search(
    core: Core, ceiling: float, width: int, control: Control
) -> tuple[Ints | None, float]:
    """Keeps the `width` most promising states at each stage.

    Gives the best design within `ceiling` that was met, and a bound on the value of the designs
    that were passed over for lack of width. Raises `TooLarge` or `OutOfTime`.
    """
    stages = core.stages(ceiling - core.bound + core.rounding)
    stages.sort(key=lambda stage: -_step(stage, core))
    rests = [_Rest(stages, core, column) for column in np.flatnonzero(core.prices > 0).tolist()]
    states = np.zeros((1, WEIGHTS + len(core.prices)))
    history: list[tuple[Departures, Ints]] = []
    passed_over, work, remembered = math.inf, 0, 0
    for done, stage in enumerate(stages, start=1):
        control.check()
        work += len(states) * len(stage.changes)
        remembered += len(states)
        if (
            len(states) * len(stage.changes) > _MOST_CANDIDATES
            or work > _MOST_WORK
            or remembered > _MOST_REMEMBERED
        ):
            raise TooLarge
        grown = (states[:, None] + stage.changes).reshape(-1, states.shape[1])
        floor = core.bound + grown[:, REDUCED_COST]
        for rest in rests:
            floor = np.maximum(floor, rest.floor(grown, done))
        links = np.flatnonzero(floor <= ceiling + core.rounding)
        if states.shape[1] <= WEIGHTS + 2:
            links = links[undominated(grown[links, VALUE:])]
        if len(links) > width:
            links = links[np.argsort(floor[links], kind="stable")]
            passed_over, links = min(passed_over, float(floor[links[width]])), links[:width]
        states = grown[links]
        history.append((stage, links))
    winner = core.best_that_fits(states)
    design = None if winner is None else core.design(traced(history, winner))
    return design, passed_over - core.rounding


def _step(stage: Departures, core: Core) -> float:
    """The smallest change of weight that the stage offers, at the prices."""
    sizes = np.abs(stage.changes[:, WEIGHTS:]) @ core.prices
    return float(sizes[sizes > 0].min(initial=math.inf))


class _Rest:
    """The relaxation of the later stages, with one constraint kept and the others priced."""

    def __init__(self, stages: list[Departures], core: Core, column: int) -> None:
        self._factors = np.concatenate([[0, 1], core.prices])
        self._factors[WEIGHTS + column] = 0
        self._column, self._slack = WEIGHTS + column, core.slack[column]
        self._offset = core.base_value - float(self._factors[WEIGHTS:] @ core.slack)
        hulls = [
            _lower_hull(stage.changes[:, self._column], stage.changes @ self._factors)
            for stage in stages
        ]
        lightest = np.array([*(hull[0] for hull in hulls), (0, 0)])
        self._lightest = np.cumsum(lightest[::-1], axis=0)[::-1]
        edges = [
            (place, heavier[0] - lighter[0], heavier[1] - lighter[1])
            for place, hull in enumerate(hulls)
            for lighter, heavier in pairwise(hull)
        ]
        table = np.array(edges).reshape(-1, 3)
        self._edges = table[np.argsort(table[:, 2] / table[:, 1], kind="stable")]

    def floor(self, states: Floats, done: int) -> Floats:
        """No completion of these states of the first `done` stages has a lower value."""
        edges = self._edges[self._edges[:, 0] >= done, 1:]
        weight, value = np.cumsum(np.vstack([self._lightest[done], edges]), axis=0).T
        room = self._slack - states[:, self._column]
        rounding = 1e-13 * (abs(weight[0]) + abs(self._slack))
        later = np.interp(room + rounding, weight, value, left=math.inf)
        floor: Floats = self._offset + states @ self._factors + later - 1e-14 * abs(value[0])
        return floor


def _lower_hull(weights: Floats, values: Floats) -> list[tuple[float, float]]:
    """From the lightest point to the one of least value."""
    points = np.column_stack([weights, values])
    hull: list[tuple[float, float]] = []
    for weight, value in points[undominated(points)].tolist():
        while len(hull) > 1:
            (first_weight, first_value), (last_weight, last_value) = hull[-2:]
            if (last_value - first_value) * (weight - last_weight) < (value - last_value) * (
                last_weight - first_weight
            ):
                break
            hull.pop()
        hull.append((weight, value))
    return hull
