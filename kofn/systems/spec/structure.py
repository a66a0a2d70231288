"""The ways to say which subsystems must work, and how a system degrades."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, ClassVar

from kofn.core.limits import Length, Name, NonNegative, Range


@dataclass(frozen=True)
class Series:
    """Works when all its parts do."""

    series: Annotated[Sequence[Structure], Length(1, 20_000)]


@dataclass(frozen=True)
class Parallel:
    """Works when any of its parts does."""

    parallel: Annotated[Sequence[Structure], Length(1, 20_000)]


@dataclass(frozen=True)
class AtLeast:
    """Works when that many of its parts do."""

    at_least: Annotated[int, Range(1, 20_000)]
    of: Annotated[Sequence[Structure], Length(1, 20_000)]


@dataclass(frozen=True)
class Not:
    """Works when its part does not. A system with one can be evaluated, but not allocated."""

    not_: Structure


@dataclass(frozen=True, kw_only=True)
class Link:
    """Joins two nodes while its subsystem works."""

    from_: Name
    to: Name
    subsystem: Name
    directed: bool = False


@dataclass(frozen=True, kw_only=True)
class Network:
    """Works when all terminals are connected; with directed links, reached from the first."""

    wrapped_in: ClassVar[str] = "network"

    links: Annotated[Sequence[Link], Length(1, 40_000)]
    terminals: Annotated[Sequence[Name], Length(2, 20_000)]
    nodes: Mapping[Name, Name] = field(default_factory=dict)
    """The subsystem of each node that can fail."""


Structure = str | Series | Parallel | AtLeast | Not | Network


def parts_of(structure: Structure) -> Sequence[Structure]:
    """What it is made of, one level down."""
    match structure:
        case Series(parts) | Parallel(parts) | AtLeast(_, parts):
            return parts
        case Not(part):
            return [part]
        case Network(links=links, nodes=nodes):
            return [*(link.subsystem for link in links), *nodes.values()]
    return ()


def within(structure: Structure) -> Iterator[Structure]:
    """Itself and all below it, down to the names."""
    pending = [structure]
    while pending:
        yield (part := pending.pop())
        if not isinstance(part, str):
            pending += reversed(parts_of(part))


@dataclass(frozen=True, kw_only=True)
class DemandLevel:
    level: NonNegative
    """A load, in the unit of the capacities."""
    weight: NonNegative = 1.0
    """How much of the time this level is asked for, on any scale."""


@dataclass(frozen=True)
class Demand:
    """Capacities add within a group, and the system delivers the least of its groups."""

    demand: Annotated[Sequence[DemandLevel], Length(1, 1000)]

    @property
    def peak(self) -> float:
        return max(one.level for one in self.demand if one.weight)


@dataclass(frozen=True, kw_only=True)
class Branching:
    """Performance falls with the number of outputs that are lost."""

    outputs: Annotated[Sequence[Structure], Length(1, 5000)]
    levels: Annotated[Sequence[NonNegative], Length(2, 5001)]
    """The performance with no output lost, with one lost, and so on up to all."""
    required_level: NonNegative | None = None
    """The system works while its performance is at least this."""


@dataclass(frozen=True, kw_only=True)
class Mode:
    """One way to do the job."""

    structure: Structure
    level: NonNegative
    """The performance while this way works."""


@dataclass(frozen=True, kw_only=True)
class Modes:
    """Functional redundancy: performance is the highest level among the modes that work, or 0."""

    modes: Annotated[Sequence[Mode], Length(1, 200)]
    required_level: NonNegative | None = None
    """The system works while its performance is at least this."""


Performance = Demand | Branching | Modes
