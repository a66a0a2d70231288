"""One way to build a subsystem, and the ways that it allows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from kofn.systems.spec.subsystem import MOST_UNITS, Redundancy, Subsystem, Unit

# These models take time that grows faster than the number of units.
MOST_MIXTURE_SPARES = 999
MOST_CHAIN_SPARES = 200
MOST_RENEWAL_SPARES = 100
# Of the Markov chain of a standby group of unlike units.
MOST_STATES = 512


class Arrangement(NamedTuple):
    """Whether a group's spares run or wait."""

    redundancy: Redundancy
    active_units: int | None = None
    """For `mixed` only."""


ACTIVE = Arrangement("active")
STANDBY = Arrangement("standby")


class Build(NamedTuple):
    """One way to make a group."""

    counts: tuple[int, ...]
    """Units of each of the subsystem's alternatives."""
    arrangement: Arrangement = ACTIVE

    @property
    def units(self) -> int:
        return sum(self.counts)

    @property
    def only_choice(self) -> int | None:
        """The one alternative that is used, or None for a mixture."""
        units = self.units
        return self.counts.index(units) if units in self.counts else None


def counts_of(alternatives: int, choice: int, units: int) -> tuple[int, ...]:
    """The counts of a group made of just one of its alternatives."""
    return (0,) * choice + (units,) + (0,) * (alternatives - choice - 1)


def used_units(subsystem: Subsystem, counts: Sequence[int]) -> list[tuple[Unit, int]]:
    """Each alternative that these counts use, with its count."""
    return [pair for pair in zip(subsystem.alternatives, counts, strict=True) if pair[1]]


def fixed_counts(subsystem: Subsystem) -> tuple[int, ...] | None:
    """The counts, where the subsystem leaves no choice about them."""
    if subsystem.choice_units is not None:
        return tuple(subsystem.choice_units.get(unit.name, 0) for unit in subsystem.alternatives)
    if subsystem.units is not None and len(subsystem.alternatives) == 1:
        return (subsystem.units,)
    return None


def usable_choices(subsystem: Subsystem) -> Sequence[int]:
    """The places of the alternatives that a design may contain."""
    fixed, units = subsystem.choice_units, subsystem.alternatives
    if fixed is None:
        return range(len(units))
    return [choice for choice, unit in enumerate(units) if fixed.get(unit.name)]


def limits_its_units(subsystem: Subsystem) -> bool:
    """Whether the subsystem itself caps or fixes its number of units."""
    if subsystem.max_units or subsystem.units or subsystem.choice_units is not None:
        return True
    return all(most_priced(unit) < MOST_UNITS for unit in subsystem.alternatives)


def most_priced(unit: Unit) -> int:
    """The most units that have a price: a table with no `resources` to go on by ends the range."""
    tables = (unit.resources_by_units or {}).items()
    return min(
        (len(totals) for name, totals in tables if name not in unit.resources), default=MOST_UNITS
    )


def mixes_in_standby(subsystem: Subsystem) -> bool:
    return subsystem.mixing and subsystem.redundancy == "standby"


def _most_in_standby_mixture(choices: int) -> int:
    """A state counts the good units of each choice, so an even mixture has the most."""
    counts = [0] * min(choices, MOST_STATES)
    while math.prod(count + 1 for count in counts) <= MOST_STATES:
        counts[counts.index(min(counts))] += 1
    return sum(counts) - 1


def unit_range(subsystem: Subsystem) -> tuple[int, int]:
    """The least and the greatest number of units that the subsystem allows."""
    if subsystem.choice_units is not None:
        total = sum(subsystem.choice_units.values())
        return total, total
    if subsystem.units is not None:
        return subsystem.units, subsystem.units
    least = subsystem.min_units or subsystem.required
    if subsystem.active_units is not None:
        least = max(least, subsystem.active_units)
    return least, subsystem.max_units or model_ceiling(subsystem)


def model_ceiling(subsystem: Subsystem) -> int:
    """The most units for which the subsystem's model is computed."""
    ceiling = (
        min(MOST_UNITS, subsystem.required + MOST_MIXTURE_SPARES)
        if subsystem.mixing
        else MOST_UNITS
    )
    if subsystem.redundancy == "active" and not subsystem.load_exponent:
        return ceiling
    if mixes_in_standby(subsystem) and subsystem.choice_units is None:
        ceiling = _most_in_standby_mixture(len(subsystem.alternatives))
    if (
        subsystem.redundancy == "mixed"
        or subsystem.load_exponent
        or any(unit.start_failure for unit in subsystem.alternatives)
        or (subsystem.dormant_ratio and switches_per_demand(subsystem))
    ):
        return min(ceiling, subsystem.required + MOST_CHAIN_SPARES)
    if any(unit.lifetime for unit in subsystem.alternatives):
        return min(ceiling, subsystem.required + MOST_RENEWAL_SPARES)
    return ceiling


def has_imperfect_switch(subsystem: Subsystem) -> bool:
    return subsystem.switch is not None and subsystem.switch.reliability < 1


def switches_per_demand(subsystem: Subsystem) -> bool:
    return subsystem.switch is not None and subsystem.switch.mode == "per_demand"


def arrangements(subsystem: Subsystem, most_units: int) -> list[tuple[Arrangement, int]]:
    """Each arrangement to weigh for up to `most_units`, with the fewest units that it takes."""
    required = subsystem.required
    if subsystem.redundancy == "active":
        return [(ACTIVE, required)]
    if subsystem.redundancy == "standby":
        return [(STANDBY, required)]
    if subsystem.redundancy == "best":
        return [(ACTIVE, required), (STANDBY, required + 1)]
    if subsystem.active_units is not None:
        running = range(subsystem.active_units, subsystem.active_units + 1)
    else:
        # With a perfect switch, running more than are required only wears them out.
        running = range(required, (most_units if subsystem.switch else required) + 1)
    return [(Arrangement("mixed", count), count) for count in running]
