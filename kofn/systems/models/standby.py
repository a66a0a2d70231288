"""Standby redundancy: spares that wait, cold or warm.

With exponential lives, a group's life is Erlang for cold spares, a beta function for warm ones, and
otherwise the end of a Markov chain. Other lives make a renewal process.
"""

from collections.abc import Iterator

import numpy as np

from kofn.core.control import Control
from kofn.core.faults import Fault, show
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import Chances, k_out_of_n
from kofn.numerics.markov import chain_chances
from kofn.systems.models.life import gamma_chances
from kofn.systems.models.like_units import LikeUnits, Shares
from kofn.systems.models.measures import Survival
from kofn.systems.models.model import MOST_CHAIN_SPARES, NO_OPTIONS, path_to
from kofn.systems.spec.subsystem import MOST_UNITS, Lifetime

# A spare that ages less than this is cold to within rounding.
_COLD = 1e-20
_MOST_RENEWAL_SPARES = 100
_STEEPEST_WEIBULL = 20


class Standby(LikeUnits):
    """Like units with exponential lives, of which k run, or `active_units` in a mixed group."""

    subject = "waiting spares"
    without_repair = frozenset({"dormant_ratio", "start_failure", "switch"})
    with_repair = frozenset({"dormant_ratio", "start_failure", "repair_crews"})

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if {"start_failure", "switch"} <= self.options & self.uses():
            path, said = self.stated("start_failure")
            yield Fault(
                path,
                f"{said}, but it has no sound formula beside a switch; work the switch into "
                "start_failure, or remove it",
            )

    def demand_faults(self) -> Iterator[Fault]:
        yield Fault(
            ("redundancy",),
            "redundancy has no sound formula under a demand curve: every unit must run; use "
            "'active'",
        )

    @property
    def most_units(self) -> int:
        if self.arrangement.redundancy == "mixed" or self._needs_chain:
            return min(MOST_UNITS, self.group.required + MOST_CHAIN_SPARES)
        return MOST_UNITS

    @property
    def _running(self) -> int:
        return self.arrangement.active_units or self.group.required

    def _switch(self, mode: str) -> float:
        """Return the reliability of its switch of that mode, which is 1 if it has none."""
        switch = self.group.switch
        return switch.reliability if switch and switch.mode == mode else 1.0

    @property
    def _needs_chain(self) -> bool:
        """Whether there is no closed form: there is for cold or warm spares, or for a switch."""
        if self._running > self.group.required:
            return True
        if not self.options <= {"dormant_ratio", "switch", "repair_crews"}:
            return True
        return self.group.dormant_ratio > _COLD and self._switch("per_demand") < 1

    def _survival(self, measure: Survival, sizes: Ints) -> Chances:
        hazard, required = measure.hazard(self.unit), self.group.required
        dormant, spares = self.group.dormant_ratio, sizes - required
        if self._needs_chain:
            ladder = self._by_chain(hazard, int(sizes.max()), measure.control).take(spares + 1)
        elif self._switch("per_demand") < 1:
            perfect = gamma_chances(np.arange(spares.max() + 1)[:, None] + 1.0, required * hazard)
            ladder = _switched_per_demand(perfect, self._switch("per_demand")).take(spares)
        elif dormant > _COLD:
            ladder = _warm(hazard * dormant, required / dormant, spares[:, None])
        else:
            ladder = gamma_chances(spares[:, None] + 1.0, required * hazard)
        if self._switch("continuous") == 1:
            return ladder
        running_alone = k_out_of_n(Chances.from_hazard(hazard), required, self._running)
        return ladder.or_else(self._switch("continuous"), running_alone)

    def _by_chain(self, hazard: Floats, most: int, control: Control) -> Chances:
        """Return a row for each state, of which number s has k − 1 + s good units.

        A failed switch leaves the running units on their own.
        """
        required, running, switch = self.group.required, self._running, self._switch("per_demand")
        start_failure = self.unit.start_failure or 0.0
        good = np.arange(required, most + 1)
        state, waiting = good - required + 1, np.maximum(good - running, 0)
        has_spares = waiting > 0
        rates = np.zeros((len(good) + 1, len(good) + 1))
        rates[state, state - 1] = np.where(
            has_spares,
            running * switch * (1 - start_failure) + self.group.dormant_ratio * waiting,
            good,
        )
        rates[state[has_spares], running - required] += running * (1 - switch)
        for lost in range(1, waiting.max() + 1 if start_failure else 0):
            # So many spares fail to start, and then the next starts or there is none.
            rows = waiting >= lost
            ends = np.where(waiting[rows] > lost, 1 - start_failure, 1)
            rates[state[rows], state[rows] - 1 - lost] += running * start_failure**lost * ends
        return chain_chances(rates, hazard, control)

    def _failing(self, good: Floats) -> Floats:
        running = np.minimum(good, self._running)
        return running + self.group.dormant_ratio * (good - running)

    def _flows(self, size: int, unit: Shares) -> tuple[Floats, Floats]:
        failing, repairing = self._rates(size)
        if not (start_failure := self.unit.start_failure):
            return failing, repairing
        (up, down), calls = unit, float(self._running)
        for failed in range(1, size - self._running + 1):
            # Calls on a spare that pass straight through this state, for each hour spent in it.
            passing = (
                start_failure * calls / failing[failed - 1] * repairing[failed - 1] * up / down
            )
            failing[failed], calls = failing[failed] + passing, self._running + passing
        return failing, repairing


class Renewal(Standby):
    """Cold spares with any other life: each of the k places is a renewal process of its own."""

    subject = "waiting spares whose lives are not exponential"
    without_repair = frozenset({"switch"})
    with_repair = NO_OPTIONS

    @property
    def _life(self) -> Lifetime:
        assert self.unit.lifetime is not None
        return self.unit.lifetime

    def faults(self) -> Iterator[Fault]:
        name, shape = self._life.distribution, self._life.shape
        path = (*path_to(self.group, self.unit), "lifetime")
        if name == "lognormal":
            yield Fault(
                (*path, "distribution"),
                "a sum of lognormal lives has no closed form, and kofn does not compute it for "
                "waiting spares; use active redundancy, or a gamma or Weibull life of the same "
                "mean and spread",
            )
        elif self.arrangement.redundancy == "mixed":
            yield Fault(
                ("redundancy",),
                f"a mixed group of {name} lives has no sound formula, since its running units "
                "differ in age; use 'active' or 'standby', or an exponential life",
            )
        elif name == "weibull" and shape > _STEEPEST_WEIBULL:
            yield Fault(
                (*path, "shape"),
                f"shape is {show(shape)}, but must be at most {_STEEPEST_WEIBULL} for standby "
                "spares; a gamma life can be as sharp",
            )
        yield from super().faults()

    def index_faults(self, repaired: bool) -> Iterator[Fault]:
        if not repaired:
            yield from super().index_faults(repaired)
            return
        yield Fault(
            (*path_to(self.group, self.unit), "lifetime"),
            "the availability of waiting spares has no sound formula unless lives are "
            "exponential; give mtbf, or use active redundancy",
        )

    @property
    def most_units(self) -> int:
        return min(MOST_UNITS, self.group.required + _MOST_RENEWAL_SPARES)

    def _survival(self, measure: Survival, sizes: Ints) -> Chances:
        life, ages, spares = self._life, measure.ages(self.unit), sizes - self.group.required
        most_lives = int(spares.max()) + 1
        if life.distribution == "gamma":
            with np.errstate(over="ignore"):
                scaled = ages / life.scale
            one_place = gamma_chances(life.shape * np.arange(1, most_lives + 1)[:, None], scaled)
        else:
            # SciPy's splines load slowly.
            from kofn.systems.models.weibull_sums import weibull_sum_chances

            one_place = weibull_sum_chances(life, most_lives, ages, measure.control)
        perfect = _pooled(one_place, self.group.required)
        if self._switch("per_demand") < 1:
            return _switched_per_demand(perfect, self._switch("per_demand")).take(spares)
        return perfect.take(spares).or_else(self._switch("continuous"), perfect.take(0))


def _warm(dormant_hazard: Floats, weight: float, spares: Ints) -> Chances:
    """Return the chances of an active group with a real k, as w spares fail at (k/d + w)·dλ."""
    from scipy import special  # SciPy loads slowly, and most problems do without it.

    lost = -np.expm1(-dormant_hazard)
    kept = np.exp(-dormant_hazard)
    early = lost < 0.5
    return Chances(
        np.where(
            early,
            special.betaincc(spares + 1, weight, lost),
            special.betainc(weight, spares + 1, kept),
        ),
        np.where(
            early,
            special.betainc(spares + 1, weight, lost),
            special.betaincc(weight, spares + 1, kept),
        ),
    )


def _switched_per_demand(perfect: Chances, switch: float) -> Chances:
    """Return the ladder with a switch. One that works just j times leaves row j of `perfect`."""
    still_works = switch ** np.arange(len(perfect.works))[:, None]

    def weighted(chance: Floats) -> Floats:
        stopped = np.cumsum((1 - switch) * still_works * chance, axis=0)
        return np.minimum(stopped + switch * still_works * chance, 1)

    return Chances(weighted(perfect.works), weighted(perfect.fails))


def _pooled(one_place: Chances, places: int) -> Chances:
    """Return, in row j, the chances of at most j failures in all places, from those in one."""
    if places == 1:
        return one_place
    half = _pooled(one_place, places // 2)
    doubled = _add_failures(half, half)
    return _add_failures(doubled, one_place) if places % 2 else doubled


def _add_failures(first: Chances, second: Chances) -> Chances:
    exactly = np.where(
        first.works < 0.5,
        np.diff(first.works, axis=0, prepend=0),
        -np.diff(first.fails, axis=0, prepend=1),
    ).clip(min=0)
    rows = len(exactly)
    works, fails = np.zeros_like(exactly), first.fails.copy()
    for failures in range(rows):
        works[failures:] += exactly[failures] * second.works[: rows - failures]
        fails[failures:] += exactly[failures] * second.fails[: rows - failures]
    return Chances(np.minimum(works, 1), np.minimum(fails, 1))
