"""Groups of like units, and their repair, from the exact chain on the number that have failed.

Repairs end one at a time. So in the long run the flow of failures past each number balances the
repairs from the next, which gives each state's share of time from those before it.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import Chances
from kofn.systems.models import life
from kofn.systems.models.measures import Measure, Survival
from kofn.systems.models.model import MOST_CHAIN_SPARES, Model, NoFormula
from kofn.systems.spec.subsystem import Unit

Shares = tuple[float, float]
"""The shares of time that something is up and down."""

# With only these options, units fail one at a time, as Keilson's theorem needs.
_BIRTH_AND_DEATH = frozenset({"dormant_ratio", "load_exponent", "repair_crews"})


class LongRun(NamedTuple):
    """One group in the long run. The rates are for each mean time to repair."""

    up: float
    down: float
    outages: float
    repairs: float


class LikeUnits(Model):
    """A model of one kind of unit. It gives a *ladder*: the chances for several sizes at once."""

    @property
    def unit(self) -> Unit:
        return self.units[0]

    def chances(self, measure: Measure, counts: Sequence[int]) -> Chances:
        return self.ladder(measure, np.array(counts))

    def ladder(self, measure: Measure, sizes: Ints) -> Chances:
        """Return a row for each of the rising `sizes`, with a column for each point."""
        if isinstance(measure, Survival):
            return self._survival(measure, sizes)
        up, down = measure.unit_chances(self.units)
        works, fails = np.empty((2, len(sizes), measure.points))
        for point, shares in enumerate(zip(up[0].tolist(), down[0].tolist(), strict=True)):
            for row, size in enumerate(sizes.tolist()):
                measure.control.check()
                works[row, point], fails[row, point], *_ = self._long_run(size, shares)
        return Chances(works, fails)

    def is_vectorised(self, repaired: bool) -> bool:
        return not repaired or self.is_independent(repaired)

    def outages(self, counts: Sequence[int], mission_time: float | None) -> float:
        shares = life.steady_chances(self.unit, mission_time)
        return self._long_run(counts[0], shares).outages / life.repair_time(self.unit)

    def repairs(self, counts: Sequence[int], mission_time: float | None) -> Sequence[float]:
        shares = life.steady_chances(self.unit, mission_time)
        return [self._long_run(counts[0], shares).repairs / life.repair_time(self.unit)]

    def first_outage_rates(self, counts: Sequence[int], mission_time: float | None) -> Floats:
        """Return the eigenvalues of the chain (Keilson's theorem).

        As the squared singular values of a bidiagonal matrix, even the smallest is found at full
        relative precision.
        """
        spares = counts[0] - self.group.required
        if not life.is_exponential(self.unit):
            raise NoFormula("has a life that is not exponential")
        if others := self.options - _BIRTH_AND_DEATH:
            raise NoFormula(f"has {min(others)}, for which it has no formula")
        if spares > MOST_CHAIN_SPARES:
            raise NoFormula(f"has more than {MOST_CHAIN_SPARES} spares")
        failing, repairing = self._rates(counts[0])
        factor = np.diag(
            np.sqrt(life.failure_rate(self.unit, mission_time) * failing[: spares + 1])
        )
        factor += np.diag(np.sqrt(repairing[:spares] / life.repair_time(self.unit)), k=1)
        return np.linalg.svdvals(factor) ** 2

    @abstractmethod
    def _survival(self, measure: Survival, sizes: Ints) -> Chances:
        """Return the ladder without repair."""

    @abstractmethod
    def _failing(self, good: Floats) -> Floats:
        """Return the rate of failures with each number of good units, in units of λ."""

    def _rates(self, size: int) -> tuple[Floats, Floats]:
        """Return, in units of λ and μ, the failures with j units failed and repairs with j + 1."""
        good = np.arange(size, 0, -1.0)
        return self._failing(good), np.minimum(good[::-1], self.group.repair_crews or size)

    def _flows(self, size: int, unit: Shares) -> tuple[Floats, Floats]:
        """Return `_rates`, with any failures that pass several states at once counted in each."""
        return self._rates(size)

    def _failed_shares(self, size: int, unit: Shares) -> Floats:
        """Return the long-run share of time with 0, 1, ... `size` units failed."""
        up, down = unit
        if not up or not down:
            certain: Floats = np.eye(1, size + 1, size if down else 0)[0]
            return certain
        failing, repairing = self._flows(size, unit)
        steps = np.log(failing / repairing) + (np.log(down) - np.log(up))
        log_shares = np.concatenate([[0], np.cumsum(steps)])
        shares: Floats = np.exp(log_shares - log_shares.max())
        return shares / float(shares.sum())

    def _long_run(self, size: int, unit: Shares) -> LongRun:
        shares = self._failed_shares(size, unit)
        fatal, crews = size - self.group.required + 1, self.group.repair_crews or size
        return LongRun(
            up=min(float(shares[:fatal].sum()), 1),
            down=min(float(shares[fatal:].sum()), 1),
            # Each outage ends with a repair from the first state that is down.
            outages=float(shares[fatal]) * min(fatal, crews),
            repairs=float(shares @ np.minimum(np.arange(size + 1), crews)),
        )
