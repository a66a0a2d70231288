"""A block that is simulated, in place of a diagram that would be too large."""

from collections.abc import Iterable, Sequence

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Bools, Floats
from kofn.systems.structures.blocks import Cut
from kofn.systems.structures.formulas import Gate
from kofn.systems.structures.sampling.bounds import least_failure, most_failure
from kofn.systems.structures.sampling.cuts import small_cuts
from kofn.systems.structures.sampling.monte_carlo import MonteCarlo
from kofn.systems.structures.sampling.simulation import MOST_CELLS, Simulation
from kofn.systems.structures.size import Allowance

# The columns of a row of figures.
ESTIMATE, LIKELY_WORST, LIKELY_BEST, WORST, BEST = range(5)

_MOST_STATES_PER_RUN = 50_000
# `chances` is asked for many points, so each gets this share of a run.
_POINTS_PER_RUN = 10


class SampledBlock:
    """Its inputs are the subsystems of `gate`. Long work raises `OutOfTime`."""

    def __init__(self, gate: Gate, seed: Sequence[int], control: Control) -> None:
        self._gate = gate
        self._seed = seed
        self._control = control
        self._simulation = Simulation(gate, control)
        self.size = self._simulation.width
        self._states_per_run = min(_MOST_STATES_PER_RUN, MOST_CELLS // self.size)

    def chances(self, works: Floats, fails: Floats) -> tuple[Floats, Floats]:
        """By plain sampling, with the same random numbers at every point."""
        count = max(100, self._states_per_run // _POINTS_PER_RUN)
        draws = np.random.default_rng(self._seed).random((len(fails), 1, count))
        losses = np.empty(fails.shape[1])
        for first in range(0, len(losses), _POINTS_PER_RUN):
            points = slice(first, first + _POINTS_PER_RUN)
            failed = (draws < fails[:, points, None]).reshape(len(fails), -1)
            losses[points] = self._simulation.losses(failed).reshape(-1, count).mean(axis=1)
        return 1 - losses, losses

    def birnbaum(self, works: Floats, fails: Floats, control: Control, precise: bool) -> Floats:
        points = zip(works.T, fails.T, strict=True)
        return np.column_stack([self._sampled(*point)[2] for point in points])

    def cuts(self, weights: Sequence[int], order: int, allowance: Allowance) -> Iterable[Cut]:
        return small_cuts(self._gate, order, allowance)

    def figures(self, works: Floats, fails: Floats) -> tuple[Floats, Floats, Floats]:
        """Its rows of figures for working and failing, from its inputs', and their importance."""
        up, down, importance = self._sampled(works[:, ESTIMATE], fails[:, ESTIMATE])
        worst = most_failure(self._gate, fails[:, WORST], self._control)
        criticality = importance * fails[:, ESTIMATE]
        best = min(worst, least_failure(self._gate, fails[:, BEST], criticality, self._control))
        # A chance of working that is lost in rounding must not be cut down to a bound of 0.
        most_up = 1 - best + np.finfo(float).eps
        return (
            np.append(up.clip(1 - worst, most_up), [1 - worst, min(1, most_up)]),
            np.append(down.clip(best, worst), [worst, best]),
            importance,
        )

    def _sampled(self, works: Floats, fails: Floats) -> tuple[Floats, Floats, Floats]:
        """The figures up to `LIKELY_BEST` for working and failing, and the inputs' importance."""
        rng = np.random.default_rng(self._seed)
        losses = self._simulation.losses

        def gains(working: Bools) -> Floats:
            return 1 - losses(~working)

        # Whichever outcome is the rarer is the one to sample.
        mostly_fails = losses(rng.random((len(fails), 64)) < fails[:, None]).mean() > 0.5
        quantity, chances = (gains, works) if mostly_fails else (losses, fails)
        run = MonteCarlo(quantity, chances, self._states_per_run, rng)
        sampled = run.sample()
        low, high = sampled.interval
        if mostly_fails:
            up = np.array([sampled.mean, low, high])
            return up, 1 - up, run.importance(sampled)
        down = np.array([sampled.mean, high, low])
        return 1 - down, down, run.importance(sampled)
