"""Any group, from a Markov chain on each single unit. It shares no code with kofn's models."""

import math
from itertools import product

import numpy as np
from scipy import linalg, special

from tests.kofn import oracle

_NODES, _WEIGHTS = special.roots_legendre(70)
TIMES = 30_000 * ((_NODES + 1) / 2) ** 4
WEIGHTS = 60_000 * _WEIGHTS * ((_NODES + 1) / 2) ** 3
ONLY_ACTIVE = ("common_cause", "load_exponent")


def ways_to_build(group, with_standby_mixtures=True):
    """Yield each (units in order, how many run), where None runs them all."""
    choices, required = group.get("choices", [group]), group.get("required", 1)
    redundancy = group.get("redundancy", "active")
    for counts in product(range(group["max_units"] + 1), repeat=len(choices)):
        units = [unit for unit, count in zip(choices, counts, strict=True) for _ in range(count)]
        is_mixture = max(counts) < len(units)
        fixed = group.get("choice_units")
        if (
            not group.get("min_units", required) <= len(units) <= group["max_units"]
            or len(units) != group.get("units", len(units))
            or (fixed and counts != tuple(fixed.get(one["name"], 0) for one in choices))
            or (is_mixture and not group.get("mixing"))
        ):
            continue
        if redundancy in ("active", "best"):
            yield units, None
        if redundancy in ("standby", "best") and (with_standby_mixtures or not is_mixture):
            yield units, required
        for running in range(required, len(units) + 1) if redundancy == "mixed" else ():
            if group.get("active_units", running) == running:
                yield units, running


class Group:
    """One way to build a subsystem. A state says which units are good."""

    def __init__(self, group, units, running, mission_time):
        dropped = ONLY_ACTIVE if running else ("switch",) * (group.get("redundancy") == "best")
        self.group = {name: value for name, value in group.items() if name not in dropped}
        self.units, self.running, self.mission_time = units, running, mission_time
        self.required, self.beta = group.get("required", 1), self.group.get("common_cause", 0)
        self.states = list(product([True, False], repeat=len(units)))
        self.is_up = np.array([sum(state) >= self.required for state in self.states])

    def usage(self):
        total = 0
        for unit in {id(unit): unit for unit in self.units}.values():
            count, table = (
                self.units.count(unit),
                unit.get("resources_by_units", {}).get("cost", []),
            )
            priced = min(count, len(table))
            total += [0, *table][priced] + (count - priced) * unit["resources"]["cost"]
        overhead = self.group.get("overhead_by_units", {}).get("cost", [0])
        return total + overhead[min(len(self.units), len(overhead)) - 1]

    def rate(self, unit):
        if "lifetime" in unit:
            return 1 / (unit["lifetime"]["shape"] * unit["lifetime"]["scale"])
        if "availability" in unit:
            return (1 / unit["availability"] - 1) / unit["mttr"]
        if chance := unit.get("reliability") or 1 - unit.get("failure_probability", 1):
            return -math.log(chance) / self.mission_time
        return unit.get("failure_rate") or 1 / unit["mtbf"]

    def failures(self, switch):
        """Return the rates between states. `switch` is the chance that each switch-over works."""
        rates = np.zeros((len(self.states),) * 2)
        for row, state in enumerate(self.states):
            good = [at for at, is_good in enumerate(state) if is_good]
            spares = good[self.running :] if self.running else []
            load = min(1, self.required / max(len(good), 1)) ** self.group.get("load_exponent", 0)
            for at in good:
                rate = self.rate(self.units[at]) * load * (1 - self.beta)
                if at in spares:
                    rates[row, self._without(state, [at])] += rate * self.group.get(
                        "dormant_ratio", 0
                    )
                    continue
                stranded = spares if self.running else good
                rates[row, self._without(state, [at, *stranded])] += rate * (1 - switch)
                lost, rate = [at], rate * switch
                for spare in spares:
                    fails = self.units[spare].get("start_failure", 0)
                    rates[row, self._without(state, lost)] += rate * (1 - fails)
                    lost, rate = [*lost, spare], rate * fails
                rates[row, self._without(state, lost)] += rate
        return rates

    def _without(self, state, lost):
        return self.states.index(tuple(good and at not in lost for at, good in enumerate(state)))

    def at(self, times):
        """Return the chance of each state (columns) at each time, if no continuous switch fails."""
        switch = self.group.get("switch", {})
        chance = switch["reliability"] if switch.get("mode") == "per_demand" else 1
        lasting = np.array(
            [[self._lasting(unit, time) for unit in self.units] for time in times], dtype=float
        )
        if any("lifetime" in unit for unit in self.units):
            own, states = lasting[:, None] ** (1 - self.beta), np.array(self.states)
            shares = np.where(states, own, (1 - own) * chance).prod(axis=2)
        else:
            rates = self.failures(chance)
            shares = linalg.expm(np.multiply.outer(times, rates - np.diag(rates.sum(axis=1))))[:, 0]
        return shares * lasting[:, :1] ** self.beta

    def _lasting(self, unit, time):
        if "lifetime" in unit:
            return special.gammaincc(unit["lifetime"]["shape"], time / unit["lifetime"]["scale"])
        return math.exp(-self.rate(unit) * time)

    def survival(self, times):
        unit = self.units[0]
        if self.running and "lifetime" in unit:
            data = self.group, unit, len(self.units), self.running
            return np.array([oracle.waiting_survival(*data, time, None) for time in times])
        works, switch = self.at(times) @ self.is_up, self.group.get("switch", {})
        if switch.get("mode", "continuous") == "per_demand" or not switch:
            return works
        alone = {name: value for name, value in self.group.items() if name != "switch"}
        units = self.units[: self.running or self.required]
        unswitched = Group(alone, units, None, self.mission_time).survival(times)
        return unswitched + switch["reliability"] * (works - unswitched)

    def long_run(self):
        """Return the share of time in each state, the outages an hour, and the upkeep an hour."""
        rates, spending = self.failures(switch=1), np.zeros(len(self.states))
        for row, state in enumerate(self.states):
            failed = [at for at, is_good in enumerate(state) if not is_good]
            for at in failed[: self.group.get("repair_crews")]:
                unit, mended = self.units[at], (*state[:at], True, *state[at + 1 :])
                rates[row, self.states.index(mended)] += 1 / unit["mttr"]
                spending[row] += unit.get("repair_cost", 0) / unit["mttr"]
        shares = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
        shares /= shares.sum()
        outages = shares[self.is_up] @ rates[self.is_up][:, ~self.is_up].sum(axis=1)
        first = self.units[0]
        strikes = self.beta * self.rate(first)
        spared = 1 / (1 + strikes * first["mttr"])
        upkeep = shares @ spending + sum(unit.get("running_cost", 0) for unit in self.units)
        upkeep += strikes * spared * len(self.units) * first.get("repair_cost", 0)
        return shares * spared, (outages + shares @ self.is_up * strikes) * spared, upkeep

    def delivery(self, levels, repaired):
        """Return the chance of delivering at least each level."""
        if any("states" in unit for unit in self.units):
            units = [unit | {"availability": self._works(unit, repaired)} for unit in self.units]
            totals, shares = zip(*oracle.capacities(units).items(), strict=True)
        else:
            totals = np.array(self.states) @ [unit["capacity"] for unit in self.units]
            shares = self.long_run()[0] if repaired else self.at([self.mission_time])[0]
        return np.greater_equal.outer(totals, levels).T @ np.array(shares)

    def _works(self, unit, repaired):
        if "states" in unit:
            return None
        if repaired:
            return 1 / (1 + self.rate(unit) * unit["mttr"])
        return self._lasting(unit, self.mission_time)
