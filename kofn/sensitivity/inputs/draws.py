"""The varied inputs, and the factor that each is given in each run."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from itertools import groupby
from typing import NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats

FAILURE_PROBABILITY = "failure_probability"
FAILURE_RATE = "failure_rate"
FAILURE_NAMES = (FAILURE_PROBABILITY, FAILURE_RATE)


class Input(NamedTuple):
    """One number in the inner problem that is given a factor of its own."""

    name: str
    """Its name in `vary`."""
    subsystem: str | None = None
    choice: str | None = None
    supplier: str | None = None
    step: int | None = None

    @property
    def label(self) -> str:
        if self.step is not None:
            return f"{self.name}[{self.step}]"
        owner = self.subsystem or self.supplier
        choice = f" ({self.choice})" if self.choice else ""
        return f"{self.name} of {owner}{choice}" if owner else self.name


class Stream(IntEnum):
    """Independent sequences of draws from one seed."""

    RUNS = 0
    CANDIDATES = 1
    SELECTION = 2
    VALIDATION = 3
    """Each further attempt at validation takes the next number."""


class Draws:
    """A run's draws depend only on the seed, the run's number and the input's name and place.

    So any process can make any run, and a name added to `vary` leaves the other draws as they were.
    """

    def __init__(self, inputs: Sequence[Input], vary: Mapping[str, float], seed: int) -> None:
        """Takes the inputs of each name side by side."""
        self.width = len(inputs)
        self._seed = seed
        self._fractions = np.array([vary[one.name] for one in inputs], dtype=float)
        self._counts = [
            (name, len(list(same))) for name, same in groupby(one.name for one in inputs)
        ]

    def positions(self, runs: range, stream: int = Stream.RUNS) -> Floats:
        """Uniform strictly between −1 and 1, with a row per run and a column per input."""
        return np.hstack([self.uniform(name, count, runs, stream) for name, count in self._counts])

    def factors_at(self, positions: Floats) -> Floats:
        return np.asarray(1 + self._fractions * positions)

    def factors(self, runs: range, stream: int = Stream.RUNS) -> Floats:
        return self.factors_at(self.positions(runs, stream))

    def uniform(self, name: str, count: int, runs: range, stream: int) -> Floats:
        # NumPy keeps the raw output of PCG64 the same from release to release.
        seeds = np.random.SeedSequence(self._seed, spawn_key=(int(stream), *name.encode()))
        bits = np.random.PCG64(seeds)
        bits.advance(runs.start * count)
        raw = bits.random_raw((len(runs), count))
        return np.asarray(((raw >> np.uint64(12)) + 0.5) * 2.0**-51 - 1)
