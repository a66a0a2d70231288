"""Units, and the redundant groups made of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Annotated, Literal

from kofn.core.limits import Length, Name, NonNegative, Probability, Range, Rate, Time

MOST_UNITS = 10_000
MOST_RESOURCES = 32
MOST_LABELS = 16

UnitCount = Annotated[int, Range(1, MOST_UNITS)]
Totals = Annotated[Sequence[NonNegative], Length(1, 1000)]
ByUnits = Annotated[Mapping[Name, Totals], Length(0, MOST_RESOURCES)]
Redundancy = Literal["active", "standby", "mixed"]


@dataclass(frozen=True, kw_only=True)
class Lifetime:
    """A life that is not exponential."""

    distribution: Literal["weibull", "gamma", "lognormal"]
    """The family of the distribution."""
    shape: Annotated[float, Range(0.1, 100)]
    """Above 1 the unit wears out; below 1 it fails early or lasts long. For a lognormal life, σ."""
    scale: Time
    """In the unit of time of the whole problem. For a lognormal life, the median."""


@dataclass(frozen=True, kw_only=True)
class UnitState:
    """One level of output of a multi-state unit."""

    capacity: NonNegative
    probability: Probability


@dataclass(frozen=True, kw_only=True)
class Switch:
    """What brings a spare into service, and may fail to."""

    reliability: Probability
    """The chance that it works. It does not vary with time."""
    mode: Literal["continuous", "per_demand"] = "continuous"
    """Whether that chance is taken once for the mission, or at each switch-over."""


@dataclass(frozen=True, kw_only=True)
class Unit:
    """One part. It gives exactly one measure of how it fails."""

    name: Name
    """Its own among the others in its list."""
    reliability: Probability | None = None
    """The chance of surviving the mission."""
    failure_probability: Probability | None = None
    """The chance of failing during the mission. Keeps its precision when tiny."""
    availability: Probability | None = None
    """The long-run share of time that it works, with repair."""
    failure_rate: Rate | None = None
    """Failures per unit of time, for an exponential life."""
    mtbf: Time | None = None
    """Mean time between failures of one unit. Its life is taken to be exponential."""
    lifetime: Lifetime | None = None
    """A life with wear-out or early failures, in place of `failure_rate`."""
    mttr: Time | None = None
    """Mean time to repair. Goes with `failure_rate` or `mtbf`."""
    resources: Annotated[Mapping[Name, NonNegative], Length(0, MOST_RESOURCES)] = field(
        default_factory=dict
    )
    """What one unit uses, such as cost and weight. Every unit counts, not only spares."""
    capacity: NonNegative | None = None
    """Output while it works, for a system with a demand curve."""
    states: Annotated[Sequence[UnitState], Length(1, 100)] | None = None
    """The outputs of a multi-state unit, in place of `capacity` and a measure of failure."""
    labels: Annotated[Mapping[Name, Name], Length(0, MOST_LABELS)] | None = None
    """Identifiers such as a part number, by their heading. They are shown with the design."""
    repair_cost: NonNegative | None = None
    """For each repair. It counts in the life-cycle cost."""
    running_cost: NonNegative | None = None
    """For each hour and unit fitted. It counts in the life-cycle cost."""
    start_failure: Probability | None = None
    """The chance that a waiting spare fails when called on. The next is then called."""
    resources_by_units: ByUnits | None = None
    """For a resource, the total for 1 unit, for 2, and so on. It may fall as well as rise. Past
    its end each unit adds `resources`; without that, there can be no more units."""


@dataclass(frozen=True, kw_only=True)
class Subsystem(Unit):
    """A redundant group. It holds its unit's fields itself, or lists `choices`."""

    choices: Annotated[Sequence[Unit], Length(1, 200)] | None = None
    """Alternative units."""
    required: UnitCount = 1
    """k: how many units must work."""
    units: UnitCount | None = None
    """Fixes n, the number of units."""
    choice_units: Mapping[Name, Annotated[int, Range(0, MOST_UNITS)]] | None = None
    """Fixes how many there are of each choice."""
    min_units: UnitCount | None = None
    """The least n; `required` by default."""
    max_units: UnitCount | None = None
    """The greatest n. Needed only where no budget or cost restrains the unit."""
    mixing: bool = False
    """Whether different choices may share a group. In standby, they run in the order given."""
    redundancy: Literal["active", "standby", "mixed", "best"] = "active"
    """All units run; k run and spares wait; `active_units` run; or the better of the first two."""
    active_units: UnitCount | None = None
    """How many units of a `mixed` group run. Allocation chooses it when absent."""
    dormant_ratio: Probability = 0.0
    """The failure rate of a waiting spare over that of a running unit."""
    switch: Switch | None = None
    """What brings a spare into service. It is perfect by default."""
    common_cause: Probability = 0.0
    """The β-factor of an active group: the share of failures that take out all its units."""
    repair_crews: UnitCount | None = None
    """How many units can be under repair at once; unlimited by default."""
    load_exponent: Annotated[float, Range(0, 10)] = 0.0
    """γ, where active units share a load: with m running, each fails at its rate × (k/m)^γ."""
    overhead_by_units: ByUnits | None = None
    """For a resource, what a group of 1, of 2, and so on uses on top of its units. The last entry
    holds from there on."""

    @property
    def alternatives(self) -> Sequence[Unit]:
        """The choices, or the one unit."""
        return self.choices or (self,)


# The checks, parts lists, the report and the workbench go by these, so a new field reaches each.
UNIT_DATA = tuple(
    one.name for one in fields(Unit) if one.name not in ("name", "resources", "labels")
)
GROUP_DATA = tuple(
    one.name for one in fields(Subsystem)[len(fields(Unit)) :] if one.name != "choices"
)
