"""The fields of a safety function."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Annotated, Literal, NamedTuple

from kofn.core.limits import Dimension, Length, Name, NonNegative, Probability, Range, Time
from kofn.core.resource_units import ResourceUnits

MOST_CHANNELS = 16
COST = "cost"

# One failure an hour is far beyond any device, and keeps the powers of a rate finite.
DeviceRate = Annotated[float, Range(0, 1), Dimension.RATE]
Interval = Annotated[float, Range(1e-3, 1e7), Dimension.TIME]


class MooN(NamedTuple):
    """A vote: `needed` of the `channels` must act."""

    needed: int
    channels: int

    @classmethod
    def read(cls, text: str) -> "MooN | None":
        found = re.fullmatch(r"([0-9]{1,4}) ?oo ?([0-9]{1,4})", text, re.IGNORECASE)
        return cls(int(found[1]), int(found[2])) if found else None

    def __str__(self) -> str:
        return f"{self.needed}oo{self.channels}"


@dataclass(frozen=True, kw_only=True)
class Device:
    """One channel. Rates are per hour, and times in hours."""

    name: Name
    """Its own among the others in its list."""
    dangerous_undetected: DeviceRate | None = None
    """λDU: dangerous failures that only a proof test or an overhaul finds."""
    dangerous_detected: DeviceRate | None = None
    """λDD: dangerous failures that diagnostics find at once."""
    safe: DeviceRate | None = None
    """λS: failures that call for a trip."""
    mttr: Annotated[float, Range(0, 1e7), Dimension.TIME] | None = None
    """Mean time to restoration, once a failure is found."""
    resources: Annotated[Mapping[Name, NonNegative], Length(0, 32)] = field(default_factory=dict)
    """What one channel uses. `cost` is its price."""
    test_cost: NonNegative | None = None
    """For each proof test of one channel."""
    repair_cost: NonNegative | None = None
    """For each failure."""
    running_cost: NonNegative | None = None
    """For each hour and channel."""
    labels: Annotated[Mapping[Name, Name], Length(0, 16)] | None = None
    """Identifiers such as a part number, by their heading."""


@dataclass(frozen=True, kw_only=True)
class VotingGroup(Device):
    """Like channels that vote. It holds its device's fields itself, or lists `choices`."""

    votes: Annotated[Sequence[Name], Length(1, 20)]
    """Those allowed, such as `1oo2` and `2oo3`: M of N channels must act."""
    test_intervals: Annotated[Sequence[Interval], Length(1, 50)]
    """The hours between proof tests that are allowed."""
    choices: Annotated[Sequence[Device], Length(1, 200)] | None = None
    """Alternative devices."""
    common_cause: Probability = 0.0
    """β: the share of undetected and of safe failures that strike every channel."""
    common_cause_detected: Probability | None = None
    """βD: the same for detected failures. Half of β by default."""
    test_coverage: Probability = 1.0
    """The share of undetected failures that a proof test finds."""
    overhaul_interval: Interval | None = None
    """The hours between overhauls, which find the rest."""

    @property
    def alternatives(self) -> Sequence[Device]:
        return self.choices or (self,)

    @property
    def beta_detected(self) -> float:
        given = self.common_cause_detected
        return self.common_cause / 2 if given is None else given


DEVICE_DATA = [one.name for one in fields(Device) if one.name not in ("name", "labels")]


@dataclass(frozen=True, kw_only=True)
class SafetyTarget:
    """The most that is allowed. Give one."""

    pfd: Probability | None = None
    """The average probability of failure on demand."""
    pfh: NonNegative | None = None
    """The average frequency of dangerous failure, an hour."""


@dataclass(frozen=True, kw_only=True)
class SafetyLifeCycle:
    """What it costs to own the function: purchase, upkeep and spurious trips."""

    horizon: Time
    """The hours for which it is kept."""
    discount_rate: Probability = 0.0
    """A yearly rate, such as 0.07."""
    trip_cost: NonNegative = 0.0
    """For each spurious trip."""


@dataclass(frozen=True, kw_only=True)
class SafetyFunctionSpec:
    subsystems: Annotated[Sequence[VotingGroup], Length(1, 100)]
    """In series, such as sensors, logic solver and final elements."""
    target: SafetyTarget | None = None
    """Find the cheapest design that meets it. With none, find the one with the least PFD."""
    budgets: Annotated[Mapping[Name, NonNegative], Length(0, 8)] = field(default_factory=dict)
    """The limit on each resource."""
    max_spurious_trip_rate: NonNegative | None = None
    """The most needless trips that are allowed, for each hour of running."""
    life_cycle: SafetyLifeCycle | None = None
    """Makes the cost that of the whole life."""
    resource_units: ResourceUnits | None = None
    """What each resource is measured in, such as `$`. It changes no number."""

    @property
    def measure(self) -> Literal["pfd", "pfh"]:
        return "pfh" if self.target and self.target.pfh is not None else "pfd"

    @property
    def resource_names(self) -> list[str]:
        devices = (device for group in self.subsystems for device in group.alternatives)
        return list(dict.fromkeys(name for device in devices for name in device.resources))
