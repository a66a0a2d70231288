"""Standby groups of unlike units, as a Markov chain on the good units of each choice.

The first k good units run, and the rest wait. When a running one fails, the spares are called in
order until one starts. A repaired unit takes its place back at once.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.systems.groups import life
from kofn.systems.groups.build import used_units
from kofn.systems.groups.chains import chain_chances
from kofn.systems.groups.chances import Chances
from kofn.systems.spec.subsystem import Subsystem

State = tuple[int, ...]


class Settled(NamedTuple):
    """In the long run."""

    up: float
    down: float
    outages: float
    """An hour."""
    repairs: Floats
    """An hour, for each choice that is used."""


class OrderedStandby:
    def __init__(self, group: Subsystem, counts: Sequence[int]) -> None:
        self._group = group
        self.units, self._counts = zip(*used_units(group, counts), strict=True)
        self._states = sorted(product(*(range(count + 1) for count in self._counts)), key=sum)
        self._number = {state: number for number, state in enumerate(self._states)}
        self._first_up = sum(sum(state) < group.required for state in self._states)

    def survival(self, rates: Sequence[float], times: Floats, control: Control) -> Chances:
        """One row, without repair. `rates` are those of `units`."""
        failures, first = self._failures(rates), self._first_up
        chain = np.pad(failures[first:, first:], ((1, 0), (1, 0)))
        chain[1:, 0] = failures[first:, :first].sum(axis=1)
        if not any(rates):
            return Chances.from_hazard(np.zeros((1, len(times))))
        return chain_chances(chain, times, control).take([-1])

    def settled(self, mission_time: float | None) -> Settled:
        """With unlimited crews."""
        rates = [life.failure_rate(unit, mission_time) for unit in self.units]
        failures, states = self._failures(rates), np.array(self._states)
        repairing = (self._counts - states) / [unit.mttr for unit in self.units]
        chain = failures.copy()
        for number, choice in zip(*repairing.nonzero(), strict=True):
            repaired = self._number[_with(self._states[number], choice, +1)]
            chain[number, repaired] = repairing[number, choice]
        # The state with every unit good comes first, since it is reached from all the others.
        shares, first = _stationary(chain[::-1, ::-1])[::-1], self._first_up
        outages = shares[first:] @ failures[first:, :first].sum(axis=1)
        return Settled(
            min(shares[first:].sum(), 1), min(shares[:first].sum(), 1), outages, shares @ repairing
        )

    def _failures(self, rates: Sequence[float]) -> Floats:
        """The rate from each state (row) to each."""
        table = np.zeros((len(self._states),) * 2)
        for number, state in enumerate(self._states):
            places, spares = self._group.required, []
            for choice, good in enumerate(state):
                spares += [choice] * max(good - places, 0)
                places -= min(good, places)
            for choice, (good, rate) in enumerate(zip(state, rates, strict=True)):
                if not good:
                    continue
                waiting, after = spares.count(choice), _with(state, choice, -1)
                table[number, self._number[after]] += waiting * self._group.dormant_ratio * rate
                for chance, end in self._calls(after, spares) if good > waiting else ():
                    table[number, self._number[end]] += (good - waiting) * rate * chance
        return table

    def _calls(self, state: State, spares: list[int]) -> Iterator[tuple[float, State]]:
        """Each way in which calling on the spares can end, with its chance."""
        chance = 1.0
        for choice in spares:
            fails = self.units[choice].start_failure or 0.0
            yield chance * (1 - fails), state
            if not fails:
                return
            chance, state = chance * fails, _with(state, choice, -1)
        yield chance, state


def _with(state: State, choice: int, change: int) -> State:
    return (*state[:choice], state[choice] + change, *state[choice + 1 :])


def _stationary(rates: Floats) -> Floats:
    """By Grassmann, Taksar and Heyman's elimination, which keeps digits: it never subtracts."""
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    shares = np.ones(len(rates))
    for state in range(1, len(rates)):
        shares[state] = shares[:state] @ rates[:state, state]
        shares[: state + 1] /= max(shares[state], 1)
    return shares / float(shares.sum())
