"""The best design that keeps the target and the budgets in a given share of runs.

This is a chance-constrained problem, searched by sample average approximation with no proof.
Every input that can be varied is worse when it is higher. So solving with all of them raised by the
same part of their range tightens the target and the budgets at once, and at the top of the range
gives a design that never fails. Bisection finds the least such margin that is enough. The optima of
random data around that margin, and of the study's own runs, then challenge its design. The winner
is measured on draws that had no part in choosing it.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from kofn.allocation.search.goal import TIE
from kofn.core.control import Control, OutOfTime
from kofn.numerics.arrays import Floats
from kofn.sensitivity.inner.interface import MINIMISED, Design
from kofn.sensitivity.inputs.draws import Stream
from kofn.sensitivity.runs.solving import RunSolver

_HALVINGS = 9
_ATTEMPTS = 3
_DRAWS_AT_ONCE = 1_000_000
# A design this many standard errors short of the bar is dropped without seeing every draw.
_HOPELESS_ERRORS = 4


class Trial(NamedTuple):
    """The design found, or the one that came nearest, on fresh draws."""

    design: Design
    feasible_runs: int
    fresh_runs: int
    qualified: bool
    """Whether it reached the share on the draws that chose it."""
    cut_short: bool


def find_robust(runner: RunSolver, confidence: float, control: Control) -> Trial | None:
    """The best design found; None if there is none at all to offer, or no time to measure one."""
    search = _Search(runner, confidence)
    exploring = control.phase(0, 0.9, 0.7 * control.remaining_seconds)
    cut_short = False
    try:
        search.explore(exploring)
    except OutOfTime:
        cut_short = True
    verdict = None
    for attempt in range(_ATTEMPTS):
        design = search.leader or (search.nearest if verdict is None else None)
        if design is None:
            break
        feasible, runs = search.validate(design, Stream.VALIDATION + attempt, control)
        if not runs:
            break
        verdict = Trial(design, feasible, runs, search.leader is not None, cut_short)
        if feasible >= confidence * runs or not verdict.qualified:
            break
        try:
            search.raise_bar(control)
        except OutOfTime:
            break
    return verdict


class _Search:
    def __init__(self, runner: RunSolver, confidence: float) -> None:
        self._runner = runner
        self._inner, self._draws = runner.inner, runner.draws
        self._sample_size = _sample_size(runner, confidence)
        self._error = math.sqrt(confidence * (1 - confidence) / self._sample_size)
        self._bar = confidence
        self._minimised: dict[Design, float] = {}
        """Every candidate, with its objective at the data as given."""
        self._shares: dict[Design, tuple[int, int]] = {}
        """Feasible runs and runs seen, for those that were tried."""
        self._rejected: set[Design] = set()
        self.leader: Design | None = None

    @property
    def nearest(self) -> Design | None:
        """The design that was feasible most often, by the rule of succession."""
        shares = {one: (hits + 1) / (runs + 2) for one, (hits, runs) in self._shares.items()}
        return max(shares, key=shares.__getitem__, default=None)

    def explore(self, control: Control) -> None:
        self._challenge([self._runner.nominal], control)
        margin = self._least_margin(control)
        count, size = _challengers(self._runner), self._runner.block_size
        for first in range(0, count, size):
            control.report(0.3 + 0.7 * first / count)
            block = range(first, min(first + size, count))
            self._add(self._optima(self._draws.positions(block), control), control)
            self._add(self._optima(self._around(margin, block), control), control)
        self._challenge([], control)

    def raise_bar(self, control: Control) -> None:
        """Drops a leader that failed on fresh draws, with all that are about as weak."""
        assert self.leader is not None
        hits, runs = self._shares[self.leader]
        self._bar = min(1, max(self._bar + self._error, (hits + 1) / runs))
        self._rejected.add(self.leader)
        self.leader = None
        self._least_margin(control)

    def validate(self, design: Design, stream: int, control: Control) -> tuple[int, int]:
        """Feasible runs and runs seen, as far as time allows."""
        seen = [(0, 0)]
        with suppress(OutOfTime):
            for counts in self._running_counts(design, stream, control):
                seen.append(counts)
        return seen[-1]

    def _least_margin(self, control: Control) -> float:
        """From −1 to 1: how far up its range every input is put."""
        low, high = -1.0, 1.0
        margin = high
        for _ in range(_HALVINGS + 1):
            (design,) = self._optima(np.full((1, self._draws.width), margin), control)
            self._challenge([design], control)
            if design is None or self._qualifies(design, control):
                high = margin
            else:
                low = margin
            margin = (low + high) / 2
        return high

    def _around(self, margin: float, block: range) -> Floats:
        """Draws of any width from none to the full range, centred near the margin."""
        shift, width = self._draws.uniform("", 2, block, Stream.CANDIDATES).T[:, :, None]
        scatter = self._draws.positions(block, Stream.CANDIDATES)
        centre = margin + 0.5 * shift * abs(margin)
        return np.asarray(np.clip(centre + np.abs(width) * scatter, -0.999, 1))

    def _optima(self, positions: Floats, control: Control) -> list[Design | None]:
        factors = self._draws.factors_at(positions)
        search = control.without_progress(seconds=control.remaining_seconds / 8)
        designs = self._inner.solve(factors, self._runner.nominal, search).designs
        control.check()
        return designs

    def _add(self, designs: Iterable[Design | None], control: Control) -> None:
        as_given = np.ones((1, self._draws.width))
        for design in filter(None, designs):
            if design not in self._minimised:
                figures = self._inner.assess(design, as_given, control).figures
                self._minimised[design] = figures.item(0, MINIMISED)

    def _challenge(self, designs: Iterable[Design | None], control: Control) -> None:
        """The best candidate that qualifies leads; of equals, the more often feasible."""
        self._add(designs, control)
        for design in sorted(self._minimised, key=self._minimised.__getitem__):
            to_beat = self._minimised[self.leader] if self.leader else math.inf
            behind = self._minimised[design] - to_beat
            if behind > TIE * abs(to_beat):
                return
            if self._qualifies(design, control) and (
                self.leader is None
                or behind < -TIE * abs(to_beat)
                or self._shares[design] > self._shares[self.leader]
            ):
                self.leader = design

    def _qualifies(self, design: Design, control: Control) -> bool:
        if design not in self._shares:
            allowed_failures = (1 - self._bar) * self._sample_size
            for hits, runs in self._running_counts(design, Stream.SELECTION, control):
                failures, expected = runs - hits, (1 - self._bar) * runs
                doubt = _HOPELESS_ERRORS * math.sqrt(expected * self._bar) + 2
                if failures > min(allowed_failures + 1e-6, expected + doubt):
                    break
            self._shares[design] = hits, runs
        hits, runs = self._shares[design]
        return (
            runs == self._sample_size and hits >= self._bar * runs and design not in self._rejected
        )

    def _running_counts(
        self, design: Design, stream: int, control: Control
    ) -> Iterator[tuple[int, int]]:
        """Feasible runs and runs seen, after each of a growing series of batches."""
        in_bulk = self._inner.assesses_in_bulk
        largest = max(1, min(_DRAWS_AT_ONCE // self._draws.width, 8192 if in_bulk else 16))
        hits = runs = 0
        while runs < self._sample_size:
            size = min(max(3 * runs, 128 if in_bulk else 8), largest, self._sample_size - runs)
            factors = self._draws.factors(range(runs, runs + size), stream)
            hits += int(self._inner.assess(design, factors, control).feasible.sum())
            runs += size
            yield hits, runs


def _sample_size(runner: RunSolver, confidence: float) -> int:
    """Enough to expect 20 failures at the bar, where that can be afforded."""
    wanted = max(runner.run_count, math.ceil(20 / max(1 - confidence, 1e-9)))
    if runner.inner.assesses_in_bulk:
        return max(1000, min(max(wanted, 20_000), 100_000, 5_000_000 // runner.draws.width))
    return max(400, min(wanted, 2000))


def _challengers(runner: RunSolver) -> int:
    """Random data seldom beat the bisection in a large system, where they are slow to solve."""
    if runner.block_size > 1:
        return 2 * runner.block_size
    return max(4, min(100, 2000 // len(runner.inner.groups)))
