"""What every model of a group answers, and which fields it may leave aside."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import compress
from operator import attrgetter, ne
from typing import ClassVar, NamedTuple

import numpy as np

from kofn.core.faults import Fault, Path, show
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import Chances
from kofn.systems.models import life
from kofn.systems.models.measures import Measure
from kofn.systems.spec.subsystem import FIELDS, MOST_UNITS, UNIT_DATA, Redundancy, Subsystem, Unit

Options = frozenset[str]
"""The names of *options*: the fields that only some models use."""

NO_OPTIONS: Options = frozenset()
# Stands for a number of units that nothing limits.
COUNTLESS = 10**15
# The time that a Markov chain takes grows with the cube of its states.
MOST_CHAIN_SPARES = 200

# These say which builds there are and what they use, whatever the model.
_OF_ANY_GROUP = {
    *("name", "labels", "resources", "resources_by_units", "overhead_by_units", "choices"),
    *("required", "units", "choice_units", "min_units", "max_units", "installed"),
    *("mixing", "redundancy", "active_units"),
}
OPTIONS = tuple(name for name in FIELDS if name not in _OF_ANY_GROUP | life.USES)
_UNIT_OPTIONS = tuple(name for name in OPTIONS if name in UNIT_DATA)
_ONLY_WITH_REPAIR = frozenset(
    name for name in OPTIONS if FIELDS[name].about.only_for == "availability"
)
_group_values = attrgetter(*OPTIONS)
_DEFAULTS = _group_values(Subsystem(name="defaults"))


def options_of(group: Subsystem, choices: Sequence[Unit] | None) -> Options:
    """Return the options that have an effect in the group, or in these of its choices."""
    options = NO_OPTIONS
    if (values := _group_values(group)) != _DEFAULTS:
        changed = compress(OPTIONS, map(ne, values, _DEFAULTS))
        options = frozenset([name for name in changed if _is_set(group, name)])
    if choices and group.choices:
        for name in _UNIT_OPTIONS:
            if any(getattr(unit, name) is not None and _is_set(unit, name) for unit in choices):
                options |= {name}
    return options


def _is_set(holder: Unit, name: str) -> bool:
    return FIELDS[name].has_effect(getattr(holder, name))


def that_matter(options: Options, repaired: bool) -> Options:
    """Return those of the options that can change a figure with repair, or one without."""
    return options if repaired else options - _ONLY_WITH_REPAIR


def path_to(group: Subsystem, unit: Unit) -> Path:
    """Return the way from a subsystem to the fields of one of its alternatives."""
    if group.choices is None:
        return ()
    return "choices", next(place for place, one in enumerate(group.choices) if one is unit)


class Arrangement(NamedTuple):
    """Whether a group's spares run or wait."""

    redundancy: Redundancy
    active_units: int | None = None
    """For `mixed` only."""


ACTIVE = Arrangement("active")
STANDBY = Arrangement("standby")


class Model(ABC):
    """The formulas for a group of some `units`, in one arrangement.

    A model lists the options that its formulas use. Any other that is set is refused, so a formula
    never meets a field that it does not know. `counts` always has a count for each of `units`.
    """

    subject: ClassVar[str]
    """What it models, to end the words "has no sound formula for"."""
    chosen_by: ClassVar[str | None] = None
    """The option or flag that leads to this model, if the fault for a refused option goes there."""
    without_repair: ClassVar[Options] = NO_OPTIONS
    with_repair: ClassVar[Options] = NO_OPTIONS
    under_demand: ClassVar[Options] = NO_OPTIONS

    __slots__ = ("arrangement", "group", "options", "units")

    def __init__(
        self, group: Subsystem, arrangement: Arrangement, units: Sequence[Unit], options: Options
    ) -> None:
        self.group, self.arrangement, self.units, self.options = group, arrangement, units, options

    @classmethod
    @cache
    def uses(cls) -> Options:
        """Return every option that any of its formulas uses."""
        return cls.without_repair | cls.with_repair

    def faults(self) -> Iterator[Fault]:
        """Yield the reasons why no index can be had."""
        for name in sorted(that_matter(self.options, repaired=False) - self.uses()):
            yield self.refusal(name)

    def index_faults(self, repaired: bool) -> Iterator[Fault]:
        """Yield any further reasons why the indices with repair, or those without, cannot."""
        used = self.with_repair if repaired else self.without_repair
        unused = that_matter(self.options, repaired) - used
        for name in sorted(unused & (self.uses() | _ONLY_WITH_REPAIR)):
            yield self._no_formula(
                name, f"{self.subject} {'with' if repaired else 'without'} repair"
            )

    def demand_faults(self) -> Iterator[Fault]:
        """Yield any further reasons why it cannot be put under a demand curve."""
        for name in sorted((self.options & self.uses()) - self.under_demand):
            yield self._no_formula(name, "a group under a demand curve")

    def refusal(self, name: str) -> Fault:
        """Return the fault for an option that this model does not use."""
        if self.chosen_by is None:
            return self._no_formula(name, self.subject)
        detail = (
            f"{self.chosen_by} is {show(getattr(self.group, self.chosen_by))}, but {name} has no "
            f"sound formula for {self.subject}; remove one of them"
        )
        return Fault((self.chosen_by,), detail)

    def stated(self, name: str) -> tuple[Path, str]:
        """Return where an option is set, and words for its value such as "dormant_ratio is 0.1"."""
        holders = self.units if name in _UNIT_OPTIONS else [self.group]
        holder = next(one for one in holders if _is_set(one, name))
        value = getattr(holder, name)
        path = () if holder is self.group else path_to(self.group, holder)
        is_plain = isinstance(value, int | float | str)
        return (*path, name), f"{name} is {show(value) if is_plain else 'given'}"

    def _no_formula(self, name: str, subject: str) -> Fault:
        path, said = self.stated(name)
        remedy = FIELDS[name].about.remedy
        return Fault(path, f"{said}, but has no sound formula for {subject}; {remedy}")

    @property
    def most_units(self) -> int:
        """The most units for which it is computed."""
        return MOST_UNITS

    def is_independent(self, repaired: bool) -> bool:
        """Return whether it is just k out of n units that each behave as if alone.

        A model that says so is computed together with all others that do, with no call to it.
        """
        return False

    def is_vectorised(self, repaired: bool) -> bool:
        """Return whether the chances at many points take little longer than at one."""
        return self.is_independent(repaired)

    @abstractmethod
    def chances(self, measure: Measure, counts: Sequence[int]) -> Chances:
        """Return one row, with a column for each point of the measure."""

    def bound(self, measure: Measure, sizes: Ints) -> Chances:
        """Return a row for each size, that no group of up to so many units beats at any point."""
        return Chances.from_hazard(np.zeros((len(sizes), measure.points)))

    def bound_within(self, measure: Measure, sizes: Ints, usage: Floats, room: Floats) -> Chances:
        """Return `bound` for the groups that fit in `room`. `usage` has a row for each unit."""
        return self.bound(measure, sizes)

    @abstractmethod
    def outages(self, counts: Sequence[int], mission_time: float | None) -> float:
        """Return how often an hour the group goes down, in the long run."""

    @abstractmethod
    def repairs(self, counts: Sequence[int], mission_time: float | None) -> Sequence[float]:
        """Return the repairs an hour of each of `units`, in the long run."""

    def upkeep(self, counts: Sequence[int], mission_time: float | None) -> float:
        """Return the cost of running and repairs, an hour."""
        lots = list(zip(self.units, counts, strict=True))
        if self.is_independent(repaired=True):
            return sum(count * life.upkeep_alone(unit, mission_time) for unit, count in lots)
        hourly = sum(count * (unit.running_cost or 0) for unit, count in lots)
        if any(unit.repair_cost for unit in self.units):
            repairs = zip(self.units, self.repairs(counts, mission_time), strict=True)
            hourly += sum((unit.repair_cost or 0) * rate for unit, rate in repairs)
        return hourly

    @property
    def upkeep_may_fall(self) -> bool:
        """Whether one more unit can make the whole group cheaper to keep."""
        return False

    def first_outage_rates(self, counts: Sequence[int], mission_time: float | None) -> Floats:
        """Return the rates of the exponential times that add up to the time to the first outage.

        Raises `NoFormula` to say why there are none.
        """
        raise NoFormula("mixes choices")


class NoFormula(Exception):
    """Its words follow the name of a group, and say why a figure cannot be had for it."""
