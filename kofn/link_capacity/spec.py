"""The fields of a link-capacity problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from kofn.core.limits import Length, Name, NonNegative
from kofn.core.resource_units import ResourceUnits


@dataclass(frozen=True, kw_only=True)
class CapacityLink:
    """An undirected link. Several may join the same two nodes, and each fails alone."""

    from_: Name
    """The node at one end."""
    to: Name
    """The node at the other end."""
    cost: NonNegative = 1.0
    """Per unit of capacity."""


@dataclass(frozen=True, kw_only=True)
class TrafficDemand:
    """Undirected traffic. Demands between the same two nodes add up."""

    from_: Name
    """The node at one end."""
    to: Name
    """The node at the other end."""
    traffic: NonNegative
    """How much must get through, in units of capacity."""


@dataclass(frozen=True, kw_only=True)
class LinkCapacitySpec:
    """The fields of `LinkCapacity`."""

    links: Annotated[Sequence[CapacityLink], Length(1, 1_000)]
    demands: Annotated[Sequence[TrafficDemand], Length(1, 20_000)]
    """Traffic may be split over paths, and rerouted freely after a failure."""
    whole_units: bool = False
    """Whether capacities must be whole numbers. Traffic may still be split."""
    resource_units: ResourceUnits | None = None
    """Under `cost`, the unit of every cost, such as `$`. It changes no number."""
