"""What a group uses: its resources, which tables may set by quantity, and its life-cycle cost."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from kofn.core.years import discounted_hours
from kofn.numerics.arrays import Bools
from kofn.systems.models.build import Build
from kofn.systems.models.group import is_independent, models_of, most_priced
from kofn.systems.models.life import upkeep_alone
from kofn.systems.spec.subsystem import Subsystem, Unit
from kofn.systems.spec.system import LIFE_CYCLE_COST, System


def group_resources(build: Build) -> dict[str, float]:
    """Return what the group's own units and overhead use: infinite where a table has ended."""
    used: dict[str, float] = defaultdict(float)
    for unit, count in zip(build.group.alternatives, build.counts, strict=True):
        each, tables = unit.resources, unit.resources_by_units or {}
        for name, amount in each.items():
            used[name] += 0 if name in tables else count * amount
        for name, totals in tables.items():
            used[name] += totals[min(count, len(totals)) - 1] if count else 0
            if count > len(totals):
                used[name] += (count - len(totals)) * each.get(name, math.inf)
    for name, totals in (build.group.overhead_by_units or {}).items():
        used[name] += totals[min(build.units, len(totals)) - 1]
    return used


def has_tables(group: Subsystem) -> bool:
    if group.choices is None:
        return bool(group.overhead_by_units or group.resources_by_units)
    return bool(group.overhead_by_units) or any(unit.resources_by_units for unit in group.choices)


class Tariff:
    """Gives usage as a row, with a column for each of `resources`.

    With `by_life_cycle`, the column `life_cycle_cost` is the purchase plus the discounted upkeep.
    """

    def __init__(self, system: System, resources: Sequence[str], by_life_cycle: bool) -> None:
        self._mission_time, self._hours, self._column = system.mission_time, 0.0, None
        self._resources = list(resources)
        if by_life_cycle and (cycle := system.life_cycle):
            self._column = self._resources.index(LIFE_CYCLE_COST)
            self._resources[self._column] = cycle.resource
            self._hours = discounted_hours(cycle.horizon, cycle.discount_rate)

    def linear(self, groups: Sequence[Subsystem]) -> Bools:
        """Return which groups use just the sum of `least_each` over their units."""
        linear = ~np.fromiter(map(has_tables, groups), dtype=bool)
        if self._column is not None:
            linear &= [
                is_independent(group, repaired=True)
                or not any(unit.repair_cost for unit in group.alternatives)
                for group in groups
            ]
        return linear

    def may_get_cheaper(self, group: Subsystem) -> bool:
        """Return whether a larger group could use less of something than a smaller one."""
        counts_upkeep = self._column is not None
        return has_tables(group) or (
            counts_upkeep and any(model.upkeep_may_fall for model in models_of(group))
        )

    def least_each(self, groups: Sequence[Subsystem], units: Sequence[Unit]) -> list[list[float]]:
        """Return, by resource and unit, a floor on what it uses in a group of any size."""
        amounts = [
            _least_amounts(unit) if unit.resources_by_units else unit.resources for unit in units
        ]
        table = [[amount.get(name, 0.0) for amount in amounts] for name in self._resources]
        if self._column is not None:
            for place, (group, unit) in enumerate(zip(groups, units, strict=True)):
                alone = is_independent(group, repaired=True)
                hourly = upkeep_alone(unit, self._mission_time) if alone else unit.running_cost or 0
                table[self._column][place] += self._hours * hourly
        return table

    def usage(self, build: Build) -> list[float] | None:
        """Return the row of a build, or None if it has more units than have a price."""
        if any(count > most_priced(unit) for unit, count in build.lots):
            return None
        used = group_resources(build)
        row = [used.get(name, 0.0) for name in self._resources]
        if self._column is not None:
            row[self._column] += self._hours * build.upkeep(self._mission_time)
        return row


def _least_amounts(unit: Unit) -> dict[str, float]:
    least = dict(unit.resources)
    for name, totals in (unit.resources_by_units or {}).items():
        each = min(total / count for count, total in enumerate(totals, start=1))
        least[name] = min(each * (1 - 1e-15), least.get(name, math.inf))
    return least
