"""The incumbents of a branch and bound: what it keeps, and so what it still has to look for."""

import math
from typing import Protocol

import numpy as np

from kofn.allocation.search.goal import TIE
from kofn.allocation.search.structured.objective import Objective
from kofn.allocation.search.structured.space import Designs
from kofn.core.control import TooLarge
from kofn.numerics.arrays import Floats
from kofn.numerics.pareto import comparable, undominated

_MOST_KEPT = 50_000
# With several resources, boxes are compared with only this many of the designs kept.
_MOST_COMPARED = 64


class Incumbents(Protocol):
    @property
    def objective(self) -> Objective: ...

    @property
    def cutoff(self) -> float:
        """No design with a higher value is of interest."""

    def offer(self, designs: Designs) -> None: ...

    def max_hazard(self, least_usage: Floats) -> Floats:
        """For each row, the most hazard of interest in a design that uses at least that much."""


class Best:
    """The best design. Ties go to the lesser hazard, and then to the lesser usage."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.design: Designs | None = None
        self.least = math.inf
        self.ceiling = math.inf
        """Set below `least` to ask only whether any design is that good."""
        shares = 1 / np.clip(objective.limits, 1e-100, 1e100)
        self._outlay = objective.prices if objective.has_spend else shares

    @property
    def cutoff(self) -> float:
        return min(self.least * (1 + TIE), self.ceiling)

    def offer(self, designs: Designs) -> None:
        allowed = self.objective.allows(designs.usage, designs.hazard)
        values = self.objective.value(designs.usage, designs.hazard)
        self.least = min(self.least, float(values.min(where=allowed, initial=math.inf)))
        worst_tie = self.least * (1 + TIE)
        tied = designs.take(np.flatnonzero(allowed & (values <= worst_tie)))
        if not len(tied.hazard):
            return
        held = self.design
        if held is not None and self.objective.value(held.usage, held.hazard) <= worst_tie:
            tied = held.joined(tied)
        hazard, outlay = comparable(tied.hazard), comparable(tied.usage @ self._outlay)
        order = np.lexsort((outlay, hazard) if self.objective.has_spend else (hazard, outlay))
        self.design = tied.take(order[:1])

    def max_hazard(self, least_usage: Floats) -> Floats:
        if self.design is None:
            return np.full(len(least_usage), math.inf)
        saves = least_usage @ self._outlay < self.design.usage @ self._outlay * (1 - TIE)
        return np.where(saves, math.inf, _just_below(self.design.hazard))


class Shortlist:
    """The undominated designs whose value is within `window` of the least.

    `offer` raises `TooLarge` if they are too many.
    """

    def __init__(self, objective: Objective, window: float, known: Designs) -> None:
        self.objective = objective
        self.least = math.inf
        self.designs = known.take(np.arange(0))
        """In order of their use of the first resource."""
        self._window = window
        self.offer(known)

    @property
    def cutoff(self) -> float:
        return self.least * (1 + TIE) + self._window

    def offer(self, designs: Designs) -> None:
        allowed = self.objective.allows(designs.usage, designs.hazard)
        values = self.objective.value(designs.usage, designs.hazard)
        self.least = min(self.least, float(values.min(where=allowed, initial=math.inf)))
        fresh = designs.take(np.flatnonzero(allowed & (values <= self.cutoff)))
        fresh = fresh.take(np.flatnonzero(fresh.hazard <= self.max_hazard(fresh.usage)))
        if len(fresh.hazard):
            both = self.designs.joined(fresh)
            close = self.objective.value(both.usage, both.hazard) <= self.cutoff
            self.designs = undominated_designs(both.take(np.flatnonzero(close)))
            if len(self.designs.hazard) > _MOST_KEPT:
                raise TooLarge

    def max_hazard(self, least_usage: Floats) -> Floats:
        _, usage, hazard = self.designs
        least_usage = least_usage * (1 + TIE)
        if usage.shape[1] == 1:
            affordable = usage[:, 0].searchsorted(least_usage[:, 0], side="right")
            return _just_below(np.append(math.inf, hazard)[affordable])
        some = slice(None, None, len(hazard) // _MOST_COMPARED + 1)
        lowest = np.repeat(hazard[some, None], len(least_usage), axis=1)
        for used, least in zip(usage[some].T, least_usage.T, strict=True):
            lowest[used[:, None] > least] = math.inf
        return _just_below(lowest.min(axis=0, initial=math.inf))


def undominated_designs(designs: Designs) -> Designs:
    return designs.take(undominated(comparable(np.column_stack([designs.usage, designs.hazard]))))


def _just_below(hazard: Floats) -> Floats:
    return np.where(hazard < math.inf, np.nextafter(hazard * (1 - TIE), -1), math.inf)
