"""Standby groups of unlike units, as a Markov chain on the good units of each choice.

The first k good units run, and the rest wait. When a running one fails, the spares are called in
order until one starts. A repaired unit takes its place back at once.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from kofn.core.control import Control
from kofn.core.faults import Fault, show
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import Chances
from kofn.numerics.markov import chain_chances, stationary
from kofn.systems.models import life
from kofn.systems.models.measures import Measure, SteadyState, Survival
from kofn.systems.models.model import Model, path_to
from kofn.systems.spec.subsystem import MOST_UNITS, Subsystem, Unit

State = tuple[int, ...]

_MOST_STATES = 512
# These can only make a group worse, so a bound may leave them aside.
_HARMFUL = frozenset({"dormant_ratio", "start_failure"})
# As shares of the least hazard. Any of them gives a bound, and the best is taken.
_TILTS = np.geomspace(1e-3, 0.99, 48)


class Settled(NamedTuple):
    """A group in the long run. The rates are for an hour."""

    up: float
    down: float
    outages: float
    repairs: list[float]
    """For each choice that is used."""


class OrderedStandby(Model):
    """Unlike units with exponential lives, which run in the order of the choices."""

    subject = "unlike spares"
    chosen_by = "mixing"
    without_repair = with_repair = frozenset({"dormant_ratio", "start_failure"})

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        states = math.prod(count + 1 for count in (self.group.choice_units or {}).values())
        if self.arrangement.redundancy == "mixed":
            why = "a mixed group of unlike units has no sound formula; use 'active' or 'standby'"
        elif not all(map(life.is_exponential, self.units)):
            why = (
                "unlike spares have no sound formula unless their lives are exponential; give mtbf"
            )
        elif states > _MOST_STATES:
            why = (
                f"the Markov chain of its spares has {states:,} states, over the {_MOST_STATES} "
                "allowed; use fewer units"
            )
        else:
            return
        yield Fault(("mixing",), f"mixing is true, but {why}, or set mixing to false")

    def index_faults(self, repaired: bool) -> Iterator[Fault]:
        yield from super().index_faults(repaired)
        for unit in self.units:
            if repaired and unit.availability is not None and unit.mttr is None:
                detail = f"{show(unit.name)} has no mttr, which unlike spares need; give it"
                yield Fault((*path_to(self.group, unit), "mttr"), detail)

    @property
    def most_units(self) -> int:
        """An even mixture has the most states, since each counts the good units of every choice."""
        if self.group.choice_units is not None:
            return MOST_UNITS
        counts = [0] * len(self.units)
        while math.prod(count + 1 for count in counts) <= _MOST_STATES:
            counts[counts.index(min(counts))] += 1
        return sum(counts) - 1

    def chances(self, measure: Measure, counts: Sequence[int]) -> Chances:
        chain = _Chain(self.group, self.units, counts)
        if isinstance(measure, Survival):
            # A yet higher rate would change no chance, and only slow the chain.
            fastest = life.CERTAIN_HAZARD / max(float(measure.times.min()), 1e-190)
            rates = np.minimum(measure.failure_rates(self.units), fastest)
            columns = [chain.survival(own, measure.times, measure.control) for own in rates.T]
            return Chances(*map(np.hstack, zip(*columns, strict=True)))
        assert isinstance(measure, SteadyState)
        up, down, *_ = zip(*self._settled(chain, measure), strict=True)
        return Chances(np.array([up]), np.array([down]))

    def bound(self, measure: Measure, sizes: Ints) -> Chances:
        """Return the ladder of the best unit as a cold spare that always starts."""
        if not (isinstance(measure, Survival) and self.options <= _HARMFUL):
            return super().bound(measure, sizes)
        hazard = np.min([measure.hazard(unit) for unit in self.units], axis=0)
        required = self.group.required
        return life.gamma_chances(sizes[:, None] - required + 1.0, required * hazard)

    def bound_within(self, measure: Measure, sizes: Ints, usage: Floats, room: Floats) -> Chances:
        """Return the ladder, capped by Chernoff's bound on all the life that the room can buy.

        To last, a group's lives must add up to k times the time. The logarithm of their moment
        generating function is a sum over the units, so at most the room times its best price.
        """
        ladder = self.bound(measure, sizes)
        if not (isinstance(measure, Survival) and self.options <= _HARMFUL):
            return ladder
        hazards = np.array([measure.hazard(unit) for unit in self.units])
        # A perfect unit, a free one or a resource with no limit gives no number, and so no cap.
        with np.errstate(all="ignore"):
            tilts = _TILTS[:, None] * hazards.min(axis=0)
            cumulants = -np.log1p(-tilts[:, None] / hazards)
            bought = room * (cumulants[..., None] / usage[:, None]).max(axis=1)
            exponents = bought - self.group.required * tilts[..., None]
        cap = Chances.from_hazard(-np.fmin.reduce(exponents, axis=(0, 2), initial=0))
        return Chances(np.minimum(ladder.works, cap.works), np.maximum(ladder.fails, cap.fails))

    def outages(self, counts: Sequence[int], mission_time: float | None) -> float:
        return self._as_given(counts, mission_time).outages

    def repairs(self, counts: Sequence[int], mission_time: float | None) -> Sequence[float]:
        return self._as_given(counts, mission_time).repairs

    def _as_given(self, counts: Sequence[int], mission_time: float | None) -> Settled:
        chain = _Chain(self.group, self.units, counts)
        return next(self._settled(chain, SteadyState(mission_time, Control())))

    def _settled(self, chain: "_Chain", measure: SteadyState) -> Iterator[Settled]:
        """Yield the long run at each point."""
        rates, repair_times = measure.failure_rates(self.units), measure.repair_times(self.units)
        for point in zip(rates.T, repair_times.T, strict=True):
            measure.control.check()
            yield chain.settled(*point)


class _Chain:
    """The chain of one mixture. Rates and times are given for each of its units."""

    def __init__(self, group: Subsystem, units: Sequence[Unit], counts: Sequence[int]) -> None:
        self._group, self._units, self._counts = group, units, np.array(counts)
        self._states = sorted(product(*(range(count + 1) for count in counts)), key=sum)
        self._number = {state: number for number, state in enumerate(self._states)}
        self._first_up = sum(sum(state) < group.required for state in self._states)

    def survival(self, rates: Floats, times: Floats, control: Control) -> Chances:
        """Return one row, without repair."""
        if not rates.any():
            return Chances.from_hazard(np.zeros((1, len(times))))
        failures, first = self._failures(rates), self._first_up
        chain = np.pad(failures[first:, first:], ((1, 0), (1, 0)))
        chain[1:, 0] = failures[first:, :first].sum(axis=1)
        return chain_chances(chain, times, control).take([-1])

    def settled(self, rates: Floats, repair_times: Floats) -> Settled:
        """Return the long run, with unlimited crews."""
        failures = self._failures(rates)
        repairing = (self._counts - np.array(self._states)) / repair_times
        chain = failures.copy()
        for number, choice in zip(*repairing.nonzero(), strict=True):
            repaired = self._number[_with(self._states[number], choice, +1)]
            chain[number, repaired] = repairing[number, choice]
        # The state with every unit good comes first, since it is reached from all the others.
        shares, first = stationary(chain[::-1, ::-1])[::-1], self._first_up
        return Settled(
            up=min(shares[first:].sum(), 1),
            down=min(shares[:first].sum(), 1),
            outages=shares[first:] @ failures[first:, :first].sum(axis=1),
            repairs=(shares @ repairing).tolist(),
        )

    def _failures(self, rates: Floats) -> Floats:
        """Return the rate from each state (row) to each."""
        table = np.zeros((len(self._states),) * 2)
        for number, state in enumerate(self._states):
            places, spares = self._group.required, []
            for choice, good in enumerate(state):
                spares += [choice] * max(good - places, 0)
                places -= min(good, places)
            for choice, (good, rate) in enumerate(zip(state, rates.tolist(), strict=True)):
                if not good:
                    continue
                waiting, after = spares.count(choice), _with(state, choice, -1)
                table[number, self._number[after]] += waiting * self._group.dormant_ratio * rate
                for chance, end in self._calls(after, spares) if good > waiting else ():
                    table[number, self._number[end]] += (good - waiting) * rate * chance
        return table

    def _calls(self, state: State, spares: list[int]) -> Iterator[tuple[float, State]]:
        """Yield each way in which calling on the spares can end, with its chance."""
        chance = 1.0
        for choice in spares:
            fails = self._units[choice].start_failure or 0.0
            yield chance * (1 - fails), state
            if not fails:
                return
            chance, state = chance * fails, _with(state, choice, -1)
        yield chance, state


def _with(state: State, choice: int, change: int) -> State:
    return (*state[:choice], state[choice] + change, *state[choice + 1 :])
