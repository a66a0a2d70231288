"""Units, and the redundant groups made of them.

Each field is declared here once. Its `About` gives its heading, its other headers in a parts list,
the figures that use it and its assumption. `kofn.systems.models` says which groups can have it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal

from kofn.core.declarations import rule_of
from kofn.core.limits import About, Length, Name, NonNegative, Probability, Range, Rate, Time

MOST_UNITS = 10_000
MOST_RESOURCES = 32
MOST_LABELS = 16

UnitCount = Annotated[int, Range(1, MOST_UNITS)]
CountsByChoice = Mapping[Name, Annotated[int, Range(0, MOST_UNITS)]]
Totals = Annotated[Sequence[NonNegative], Length(1, 1000)]
ByUnits = Annotated[Mapping[Name, Totals], Length(0, MOST_RESOURCES)]
Redundancy = Literal["active", "standby", "mixed"]

_EXPONENTIAL = "A failure rate or an MTBF means an exponential life, with no wear-out."


@dataclass(frozen=True, kw_only=True)
class Lifetime:
    """A life that is not exponential."""

    distribution: Annotated[Literal["weibull", "gamma", "lognormal"], About(headers="distribution")]
    """The family of the distribution."""
    shape: Annotated[
        float,
        Range(0.1, 100),
        About(
            headers="shape, weibull shape, weibull beta, gamma shape, lognormal shape, "
            "lognormal sigma"
        ),
    ]
    """Above 1 the unit wears out; below 1 it fails early or lasts long. For a lognormal life, σ."""
    scale: Annotated[
        Time,
        About(
            unit="h",
            headers="scale, weibull scale, weibull eta, gamma scale, lognormal scale, "
            "lognormal median",
        ),
    ]
    """In the unit of time of the whole problem. For a lognormal life, the median."""


@dataclass(frozen=True, kw_only=True)
class UnitState:
    """One level of output of a multi-state unit."""

    capacity: NonNegative
    probability: Probability


@dataclass(frozen=True, kw_only=True)
class Switch:
    """What brings a spare into service, and may fail to."""

    reliability: Annotated[Probability, About(headers="switch")]
    """The chance that it works. It does not vary with time."""
    mode: Literal["continuous", "per_demand"] = "continuous"
    """Whether that chance is taken once for the mission, or at each switch-over."""


@dataclass(frozen=True, kw_only=True)
class Unit:
    """One part. It gives exactly one measure of how it fails."""

    name: Name
    """Its own among the others in its list."""
    reliability: Annotated[
        Probability | None, About(headers="unit reliability, survival probability")
    ] = None
    """The chance of surviving the mission."""
    failure_probability: Annotated[
        Probability | None, About(headers="unreliability, probability of failure, failure prob")
    ] = None
    """The chance of failing during the mission. Keeps its precision when tiny."""
    availability: Probability | None = None
    """The long-run share of time that it works, with repair."""
    failure_rate: Annotated[
        Rate | None,
        About(
            unit="1/h",
            headers="fit, fits, fit rate, fpmh, lambda, λ, failure rate λ, fail rate",
            assumption=_EXPONENTIAL,
        ),
    ] = None
    """Failures per unit of time, for an exponential life."""
    mtbf: Annotated[
        Time | None,
        About(
            title="MTBF",
            unit="h",
            headers="mttf, mean time between failures, mean time to failure",
            assumption=_EXPONENTIAL,
        ),
    ] = None
    """Mean time between failures of one unit. Its life is taken to be exponential."""
    lifetime: Annotated[
        Lifetime | None,
        About(assumption="Units with a Weibull, gamma or lognormal life are new at the start."),
    ] = None
    """A life with wear-out or early failures, in place of `failure_rate`."""
    mttr: Annotated[
        Time | None,
        About(
            title="MTTR",
            unit="h",
            headers="mean time to repair, repair time",
            only_for="availability",
        ),
    ] = None
    """Mean time to repair. Goes with `failure_rate` or `mtbf`."""
    resources: Annotated[Mapping[Name, NonNegative], Length(0, MOST_RESOURCES)] = field(
        default_factory=dict
    )
    """What one unit uses, such as cost and weight. Every unit counts, not only spares."""
    capacity: Annotated[NonNegative | None, About(only_for="demand")] = None
    """Output while it works, for a system with a demand curve."""
    states: Annotated[Sequence[UnitState], Length(1, 100)] | None = None
    """The outputs of a multi-state unit, in place of `capacity` and a measure of failure."""
    labels: Annotated[Mapping[Name, Name], Length(0, MOST_LABELS)] | None = None
    """Identifiers such as a part number, by their heading. They are shown with the design."""
    repair_cost: Annotated[
        NonNegative | None,
        About(headers="cost per repair, cost of repair, cost per failure", only_for="life_cycle"),
    ] = None
    """For each repair. It counts in the life-cycle cost."""
    running_cost: Annotated[NonNegative | None, About(unit="per h", only_for="life_cycle")] = None
    """For each hour and unit fitted. It counts in the life-cycle cost."""
    start_failure: Annotated[
        Probability | None,
        About(
            headers="failure to start, fail to start, fails to start, fts, "
            "start failure probability, probability of failure to start",
            assumption="A spare that fails to start counts as failed, and the next is called.",
            has_effect=bool,
        ),
    ] = None
    """The chance that a waiting spare fails when called on. The next is then called."""
    resources_by_units: ByUnits | None = None
    """For a resource, the total for 1 unit, for 2, and so on. It may fall as well as rise. Past
    its end each unit adds `resources`; without that, there can be no more units."""


@dataclass(frozen=True, kw_only=True)
class Subsystem(Unit):
    """A redundant group. It holds its unit's fields itself, or lists `choices`."""

    choices: Annotated[Sequence[Unit], Length(1, 200)] | None = None
    """Alternative units."""
    required: Annotated[
        UnitCount,
        About(unit="k", headers="required units, units required, qty required, required qty"),
    ] = 1
    """k: how many units must work."""
    units: Annotated[UnitCount | None, About(unit="n")] = None
    """Fixes n, the number of units."""
    choice_units: CountsByChoice | None = None
    """Fixes how many there are of each choice."""
    min_units: Annotated[
        UnitCount | None,
        About(headers="minimum units, min qty, min quantity, minimum qty, minimum quantity"),
    ] = None
    """The least n; `required` by default."""
    max_units: Annotated[
        UnitCount | None,
        About(headers="maximum units, max qty, max quantity, maximum qty, maximum quantity"),
    ] = None
    """The greatest n. Needed only where no budget or cost restrains the unit."""
    installed: UnitCount | CountsByChoice | None = None
    """The units fitted today, as a count or by choice. An allocation compares its design with
    them. They do not limit the search."""
    mixing: bool = False
    """Whether different choices may share a group. In standby, they run in the order given."""
    redundancy: Annotated[
        Literal["active", "standby", "mixed", "best"], About(headers="redundancy type")
    ] = "active"
    """All units run; k run and spares wait; `active_units` run; or the better of the first two."""
    active_units: UnitCount | None = None
    """How many units of a `mixed` group run. Allocation chooses it when absent."""
    dormant_ratio: Probability = 0.0
    """The failure rate of a waiting spare over that of a running unit."""
    switch: Annotated[
        Switch | None,
        About(
            assumption="A switch's reliability does not vary with time.",
            remedy="remove it, or make the switch a subsystem of its own",
            has_effect=lambda switch: switch.reliability < 1,
        ),
    ] = None
    """What brings a spare into service. It is perfect by default."""
    common_cause: Annotated[
        Probability,
        About(
            headers="beta factor, β factor",
            assumption="Subsystems fail independently. Within a group, the stated β-factor is the "
            "share of failures that take out every unit at once; other groups have no common "
            "cause.",
            remedy="remove it, or make the common cause a subsystem of one unit",
        ),
    ] = 0.0
    """The β-factor of an active group: the share of failures that take out all its units."""
    repair_crews: Annotated[UnitCount | None, About(only_for="availability")] = None
    """How many units can be under repair at once; unlimited by default."""
    load_exponent: Annotated[
        float,
        Range(0, 10),
        About(
            assumption="Where units share a load, the stated failure rate is the one at full load."
        ),
    ] = 0.0
    """γ, where active units share a load: with m running, each fails at its rate × (k/m)^γ."""
    overhead_by_units: ByUnits | None = None
    """For a resource, what a group of 1, of 2, and so on uses on top of its units. The last entry
    holds from there on."""

    @property
    def alternatives(self) -> Sequence[Unit]:
        """The choices, or the one unit."""
        return self.choices or (self,)


# The checks, parts lists, the report and the workbench go by these, so a new field reaches each.
FIELDS = rule_of(Subsystem).fields
UNIT_DATA = tuple(
    name for name in rule_of(Unit).fields if name not in ("name", "resources", "labels")
)
GROUP_DATA = tuple(name for name in FIELDS if name not in (*rule_of(Unit).fields, "choices"))
FAILURE_FIELDS = (
    "reliability",
    "failure_probability",
    "availability",
    "failure_rate",
    "mtbf",
    "lifetime",
    "states",
)
