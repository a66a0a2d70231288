"""Active redundancy: groups in which every unit runs."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from kofn.core.faults import Fault
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import Chances, hazard_of, k_out_of_n
from kofn.numerics.markov import chain_chances
from kofn.systems.models import life
from kofn.systems.models.capacity import Capacity, split_at
from kofn.systems.models.convolution import Convolution, PoissonBinomial, mixture_chances
from kofn.systems.models.like_units import LikeUnits, LongRun, Shares
from kofn.systems.models.measures import Measure, Survival
from kofn.systems.models.model import COUNTLESS, MOST_CHAIN_SPARES, NO_OPTIONS, Model, that_matter
from kofn.systems.spec.subsystem import MOST_UNITS

_MOST_MIXTURE_SPARES = 999
# These can only make a group worse, so a bound may leave them aside.
_HARMFUL = frozenset({"switch", "common_cause", "repair_crews"})


class Active(LikeUnits):
    """k out of n like units."""

    subject = "active units"
    without_repair = frozenset({"switch", "common_cause"})
    with_repair = frozenset({"common_cause", "repair_crews"})
    under_demand = with_repair

    def index_faults(self, repaired: bool) -> Iterator[Fault]:
        yield from super().index_faults(repaired)
        if repaired and self.group.common_cause and not life.is_exponential(self.unit):
            yield Fault(
                ("common_cause",),
                "availability has no sound formula with common_cause unless lives are exponential; "
                "give mtbf, or make the common cause a subsystem of one unit",
            )

    def is_independent(self, repaired: bool) -> bool:
        return not that_matter(self.options, repaired)

    def ladder(self, measure: Measure, sizes: Ints) -> Chances:
        if isinstance(measure, Capacity):
            return self._delivery(measure, sizes)
        if measure.repaired and self.is_independent(repaired=True):
            return k_out_of_n(measure.unit_chances(self.units), self.group.required, sizes[:, None])
        return super().ladder(measure, sizes)

    def bound(self, measure: Measure, sizes: Ints) -> Chances:
        if not (isinstance(measure, Survival) and self.options <= _HARMFUL):
            return super().bound(measure, sizes)
        hazard = measure.hazard(self.unit)
        own = _at_most(self._own_chances(hazard), self.group.required, sizes)
        return self._with_common_cause(own, hazard)

    def outages(self, counts: Sequence[int], mission_time: float | None) -> float:
        up, down = life.steady_chances(self.unit, mission_time)
        if not (self.is_independent(repaired=True) and up and down):
            return super().outages(counts, mission_time)
        # An outage ends when one of the failed units returns to a group that is one short.
        short, failed = self.group.required - 1, counts[0] - self.group.required + 1
        ways = math.lgamma(counts[0] + 1) - math.lgamma(short + 1) - math.lgamma(failed + 1)
        one_short = math.exp(ways + short * math.log(up) + failed * math.log(down))
        return failed * one_short / life.repair_time(self.unit)

    def _survival(self, measure: Survival, sizes: Ints) -> Chances:
        hazard, required = measure.hazard(self.unit), self.group.required
        unit, counts = self._own_chances(hazard), sizes[:, None]
        switch = self.group.switch if "switch" in self.options else None
        if switch is None:
            own = k_out_of_n(unit, required, counts)
        elif switch.mode == "continuous":
            unswitched = self._own_chances(required * hazard)
            own = k_out_of_n(unit, required, counts).or_else(switch.reliability, unswitched)
        else:
            own = _switched_per_demand(unit, required, counts, switch.reliability)
        return self._with_common_cause(own, hazard)

    def _own_chances(self, hazard: Floats) -> Chances:
        return Chances.from_hazard((1 - self.group.common_cause) * hazard)

    def _with_common_cause(self, own: Chances, hazard: Floats) -> Chances:
        """Return R = p^β · R_group(p^(1−β)): a common cause takes the share β of the hazard."""
        share = self.group.common_cause
        return own.and_also(Chances.from_hazard(share * hazard)) if share else own

    def _failing(self, good: Floats) -> Floats:
        return good

    def _long_run(self, size: int, unit: Shares) -> LongRun:
        if not self.group.common_cause:
            return super()._long_run(size, unit)
        own, (spared, struck) = self._split_by_cause(unit)
        up, down, outages, repairs = super()._long_run(size, own)
        return LongRun(
            up * spared, down + up * struck, outages * spared + up * struck, repairs + size * struck
        )

    def _split_by_cause(self, unit: Shares) -> tuple[Shares, Shares]:
        """Return a unit that fails at only (1 − β)λ, and an event at βλ that lasts as long."""
        up, down = unit

        def with_share(share: float) -> Shares:
            part = share * down
            return (up / (up + part), part / (up + part)) if part else (1.0, 0.0)

        return with_share(1 - self.group.common_cause), with_share(self.group.common_cause)

    def _delivery(self, measure: Capacity, sizes: Ints) -> Chances:
        """Return the ladder under a demand curve, where each level sets its own k."""
        counts = sizes[:, None]
        needed = measure.units_needed(self.unit.capacity or 0, too_many=int(sizes.max()) + 1)
        works, fails = self._at_least(measure.basis, np.clip(needed, 1, counts), counts)
        certain = [needed == 0, needed > counts]
        return Chances(np.select(certain, [1.0, 0.0], works), np.select(certain, [0.0, 1.0], fails))

    def _at_least(self, basis: Measure, needed: Ints, counts: Ints) -> Chances:
        if isinstance(basis, Survival):
            hazard = basis.hazard(self.unit)
            own = k_out_of_n(self._own_chances(hazard), needed, counts)
            return self._with_common_cause(own, hazard)
        shares, common = self._split_by_cause(life.steady_chances(self.unit, basis.mission_time))
        spared = Chances(*np.array(common)[:, None])
        if self.options <= {"common_cause"}:
            return k_out_of_n(Chances(*np.array(shares)[:, None]), needed, counts).and_also(spared)
        works, fails = np.empty((2, *needed.shape))
        for row, count in enumerate(counts[:, 0].tolist()):
            basis.control.check()
            working = self._failed_shares(count, shares)[::-1]
            works[row], fails[row] = split_at(working[None], needed[row])
        return Chances(works, fails).and_also(spared)


class SharedLoad(Active):
    """With m units left, the next fails at the rate m·(k/m)^γ."""

    subject = "units that share a load"
    chosen_by = "load_exponent"
    without_repair = frozenset({"load_exponent", "common_cause"})
    with_repair = without_repair | {"repair_crews"}
    under_demand = with_repair - {"load_exponent"}

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if not life.is_exponential(self.unit):
            detail = "load_exponent has no sound formula unless lives are exponential; give mtbf"
            yield Fault(("load_exponent",), detail)

    @property
    def most_units(self) -> int:
        return min(MOST_UNITS, self.group.required + MOST_CHAIN_SPARES)

    @property
    def upkeep_may_fall(self) -> bool:
        return self.group.load_exponent > 1

    def _survival(self, measure: Survival, sizes: Ints) -> Chances:
        hazard, required = measure.hazard(self.unit), self.group.required
        deaths = np.diag(self._failing(np.arange(required, sizes.max() + 1.0)), k=-1)
        own = chain_chances(deaths, (1 - self.group.common_cause) * hazard, measure.control)
        return self._with_common_cause(own.take(sizes - required + 1), hazard)

    def _failing(self, good: Floats) -> Floats:
        load = np.minimum(self.group.required / good, 1)  # Too few units carry no more than all.
        return good * load**self.group.load_exponent


class MultiState(Active):
    """Like units that each deliver one of several capacities."""

    subject = "units with states"
    without_repair = with_repair = under_demand = NO_OPTIONS

    def _delivery(self, measure: Capacity, sizes: Ints) -> Chances:
        convolution = measure.convolution(self.units, int(sizes.max()))
        works, fails = np.empty((2, len(sizes), measure.points))
        state, built = convolution.empty(), 0
        for row, size in enumerate(sizes.tolist()):
            for _ in range(size - built):
                measure.control.check()
                state = convolution.add(state, 0)
            built = size
            works[row], fails[row] = convolution.chances(state)
        return Chances(works, fails)


class ActiveMixture(Model):
    """k out of n unlike units."""

    subject = "unlike units"
    chosen_by = "mixing"
    without_repair = frozenset({"switch"})

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if (
            "switch" in self.options
            and self.group.switch
            and self.group.switch.mode == "continuous"
        ):
            yield Fault(
                ("mixing",),
                "mixing is true, but a continuous switch has no sound formula for unlike units; "
                "use mode 'per_demand', or set mixing to false",
            )

    @property
    def most_units(self) -> int:
        return min(MOST_UNITS, self.group.required + _MOST_MIXTURE_SPARES)

    def is_independent(self, repaired: bool) -> bool:
        return not that_matter(self.options, repaired)

    def is_vectorised(self, repaired: bool) -> bool:
        return True

    def convolution(self, measure: Measure, most_units: int) -> Convolution:
        """Return the means to grow groups of up to so many units, one unit at a time."""
        if isinstance(measure, Capacity):
            return measure.convolution(self.units, most_units)
        switch = self.group.switch if "switch" in self.options else None
        chances = measure.unit_chances(self.units)
        return PoissonBinomial(chances, self.group.required, switch.reliability if switch else 1)

    def chances(self, measure: Measure, counts: Sequence[int]) -> Chances:
        return mixture_chances(self.convolution(measure, sum(counts)), counts)

    def bound(self, measure: Measure, sizes: Ints) -> Chances:
        if not self.options <= _HARMFUL:
            return super().bound(measure, sizes)
        if isinstance(measure, Capacity):
            greatest = max(max(life.capacities(unit)) for unit in self.units)
            needed = measure.units_needed(greatest, too_many=COUNTLESS)
            return Chances.from_hazard(np.where(sizes[:, None] >= needed, 0, np.inf))
        works, fails = measure.unit_chances(self.units)
        return _at_most(Chances(works.max(axis=0), fails.min(axis=0)), self.group.required, sizes)

    def outages(self, counts: Sequence[int], mission_time: float | None) -> float:
        # For each number working below k: its chance, and that times the rate of repairs then.
        table = np.zeros((2, self.group.required))
        table[0, 0] = 1
        for unit, count in zip(self.units, counts, strict=True):
            up, down = life.steady_chances(unit, mission_time)
            for _ in range(count):
                grown = table * down
                grown[1] += grown[0] / life.repair_time(unit)
                grown[:, 1:] += table[:, :-1] * up
                table = grown
        return float(table[1, -1])

    def repairs(self, counts: Sequence[int], mission_time: float | None) -> Sequence[float]:
        lots = zip(self.units, counts, strict=True)
        return [count * life.repairs_alone(unit, mission_time) for unit, count in lots]


def _at_most(unit: Chances, required: int, sizes: Ints) -> Chances:
    """Return the chances of k out of each size. Countless units never run out."""
    is_countless = sizes[:, None] >= COUNTLESS
    works, fails = k_out_of_n(unit, required, np.where(is_countless, required, sizes[:, None]))
    return Chances(np.where(is_countless, 1, works), np.where(is_countless, 0, fails))


def _switched_per_demand(unit: Chances, required: int, units: Ints, switch: float) -> Chances:
    """Return R = Σ ρʲ P(j failures): no failure gets past the switch, and enough units work."""
    fatal = (1 - switch) * unit.fails
    harmless = np.maximum(unit.works + switch * unit.fails, np.finfo(float).tiny)
    fatal_hazard = hazard_of(harmless, fatal)
    given_harmless = Chances(
        np.minimum(unit.works / harmless, 1), np.minimum(switch * unit.fails / harmless, 1)
    )
    enough = k_out_of_n(given_harmless, required, units)
    return Chances.from_hazard(np.multiply(units, fatal_hazard, dtype=float)).and_also(enough)
