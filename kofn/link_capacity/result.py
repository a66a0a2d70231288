"""The answer to a link-capacity problem. Links are referred to by their place in the input."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from kofn.core.control import EndedBy
from kofn.core.problem import Result


@dataclass(frozen=True, kw_only=True)
class SizedLink:
    """A link, and the capacity to give it."""

    from_: str
    to: str
    capacity: float
    cost: float
    """The capacity times the link's cost per unit."""


@dataclass(frozen=True, kw_only=True)
class Route:
    """A path, and how much of the traffic between its two ends takes it."""

    nodes: Sequence[str]
    links: Sequence[int]
    """The links between those nodes, counted from 0 in input order."""
    traffic: float


@dataclass(frozen=True, kw_only=True)
class Routing:
    """How all traffic is carried while one link is down, or none."""

    failed_link: int | None
    """Counted from 0 in input order."""
    loads: Sequence[float]
    """The traffic on each link, in input order."""
    routes: Sequence[Route] | None = None
    """Left out, with a warning, for a very large network."""


@dataclass(frozen=True, kw_only=True)
class CriticalLink:
    """A link whose loss leaves some traffic with no path."""

    link: int
    """Counted from 0 in input order."""
    from_: str
    to: str
    traffic_cut: float


@dataclass(frozen=True, kw_only=True)
class LinkCapacityResult(Result):
    """The cheapest capacities found, and how they carry the traffic."""

    status: Literal["optimal", "feasible", "infeasible"]
    """`optimal` and `infeasible` are proved. `feasible` survives every failure, within `gap`."""
    cost: float | None
    bound: float | None
    """Proved: no capacities that survive every failure cost less."""
    gap: float | None
    """(cost − bound) / cost."""
    links: Sequence[SizedLink] | None
    """In input order."""
    routing: Sequence[Routing] | None
    """One entry for the failure of each link, in input order."""
    ended_by: EndedBy | None = None
    """What ended a search that has no proof."""
    intact_routing: Routing | None = None
    """With every link working."""
    unprotected_cost: float | None = None
    """The cost of the cheapest paths, with no capacity to spare and none rounded up."""
    reason: str | None = None
    """Why no capacities are enough."""
    critical_links: Sequence[CriticalLink] | None = None
    """The single points of failure, when there are any."""
