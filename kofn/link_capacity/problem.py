"""The link-capacity problem."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, ClassVar

from kofn.control import Control
from kofn.faults import Fault, show, suggest
from kofn.limits import Length, Name, NonNegative
from kofn.link_capacity.result import LinkCapacityResult
from kofn.problem import Problem
from kofn.resource_units import ResourceUnits

# The solver keeps paths for each failure and demand, and a path may visit every node.
LARGEST_SIZE = 100_000_000
_MOST_UNKNOWN_NODES_NAMED = 100


@dataclass(frozen=True, kw_only=True)
class CapacityLink:
    """An undirected link. Several may join the same two nodes, and each fails alone."""

    from_: Name
    to: Name
    cost: NonNegative = 1.0
    """Per unit of capacity."""


@dataclass(frozen=True, kw_only=True)
class TrafficDemand:
    """Undirected traffic. Demands between the same two nodes add up."""

    from_: Name
    to: Name
    traffic: NonNegative


@dataclass(frozen=True, kw_only=True)
class LinkCapacity(Problem[LinkCapacityResult]):
    """The cheapest link capacities that carry all traffic after any one link fails.

    >>> ring = [CapacityLink(from_=start, to=end) for start, end in ("AB", "BC", "CA")]
    >>> LinkCapacity(links=ring, demands=[TrafficDemand(from_="A", to="B", traffic=2)]).solve().cost
    6.0
    """

    kind: ClassVar[str] = "link_capacity"

    links: Annotated[Sequence[CapacityLink], Length(1, 1_000)]
    demands: Annotated[Sequence[TrafficDemand], Length(1, 20_000)]
    """Traffic may be split over paths, and rerouted freely after a failure."""
    whole_units: bool = False
    """Whether capacities must be whole numbers. Traffic may still be split."""
    resource_units: ResourceUnits | None = None
    """Under `cost`, the unit of every cost, such as `$`. It changes no number."""

    def _faults(self) -> Iterable[Fault]:
        yield from _loops("links", self.links)
        yield from _loops("demands", self.demands)
        nodes = dict.fromkeys(node for link in self.links for node in (link.from_, link.to))
        yield from islice(self._unknown_nodes(nodes), _MOST_UNKNOWN_NODES_NAMED)
        pairs = len({frozenset((demand.from_, demand.to)) for demand in self.demands})
        if pairs > (most := LARGEST_SIZE // (len(nodes) * len(self.links))):
            yield Fault(
                ("demands",),
                f"demands joins {pairs:,} pairs of nodes, but with {len(nodes):,} nodes and "
                f"{len(self.links):,} links it can join at most {most:,}; merge some nodes",
            )

    def _unknown_nodes(self, nodes: Collection[str]) -> Iterator[Fault]:
        for index, demand in enumerate(self.demands):
            for name, node in ("from", demand.from_), ("to", demand.to):
                if node not in nodes:
                    detail = (
                        f"{name} is {show(node)}, which no link reaches; {suggest(node, nodes)}"
                    )
                    yield Fault(("demands", index, name), detail)

    def _solve(self, control: Control) -> LinkCapacityResult:
        from kofn.link_capacity.solver import solve

        return solve(self, control)


def _loops(name: str, pairs: Sequence[CapacityLink | TrafficDemand]) -> Iterator[Fault]:
    for index, pair in enumerate(pairs):
        if pair.from_ == pair.to:
            detail = f"to is {show(pair.to)}, the same as from; name two different nodes"
            yield Fault((name, index, "to"), detail)
