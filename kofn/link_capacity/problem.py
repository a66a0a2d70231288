"""The link-capacity problem: the faults between its fields, and the way to its solver."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from kofn.core.control import Control
from kofn.core.faults import Fault, show, suggest
from kofn.core.problem import Problem
from kofn.link_capacity.result import LinkCapacityResult
from kofn.link_capacity.spec import CapacityLink, LinkCapacitySpec, TrafficDemand

# The solver keeps paths for each failure and demand, and a path may visit every node.
LARGEST_SIZE = 100_000_000

_MOST_UNKNOWN_NODES_NAMED = 100


@dataclass(frozen=True, kw_only=True)
class LinkCapacity(Problem[LinkCapacityResult], LinkCapacitySpec):
    """The cheapest link capacities that carry all traffic after any one link fails.

    >>> from kofn import CapacityLink, TrafficDemand
    >>> ring = [CapacityLink(from_=start, to=end) for start, end in ("AB", "BC", "CA")]
    >>> LinkCapacity(links=ring, demands=[TrafficDemand(from_="A", to="B", traffic=2)]).solve().cost
    6.0
    """

    kind: ClassVar[str] = "link_capacity"

    def _faults(self) -> Iterable[Fault]:
        yield from _loops("links", self.links)
        yield from _loops("demands", self.demands)
        nodes = dict.fromkeys(node for link in self.links for node in (link.from_, link.to))
        yield from islice(_unknown_nodes(self, nodes), _MOST_UNKNOWN_NODES_NAMED)
        yield from _size_faults(self, nodes)

    def _solve(self, control: Control) -> LinkCapacityResult:
        from kofn.link_capacity.solver import solve

        return solve(self, control)


def _loops(name: str, pairs: Sequence[CapacityLink | TrafficDemand]) -> Iterator[Fault]:
    for index, pair in enumerate(pairs):
        if pair.from_ == pair.to:
            detail = f"to is {show(pair.to)}, the same as from; name two different nodes"
            yield Fault((name, index, "to"), detail)


def _unknown_nodes(problem: LinkCapacitySpec, nodes: Collection[str]) -> Iterator[Fault]:
    for index, demand in enumerate(problem.demands):
        for name, node in ("from", demand.from_), ("to", demand.to):
            if node not in nodes:
                detail = f"{name} is {show(node)}, which no link reaches; {suggest(node, nodes)}"
                yield Fault(("demands", index, name), detail)


def _size_faults(problem: LinkCapacitySpec, nodes: Collection[str]) -> Iterator[Fault]:
    pairs = len({frozenset((demand.from_, demand.to)) for demand in problem.demands})
    if pairs > (most := LARGEST_SIZE // (len(nodes) * len(problem.links))):
        yield Fault(
            ("demands",),
            f"demands joins {pairs:,} pairs of nodes, but with {len(nodes):,} nodes and "
            f"{len(problem.links):,} links it can join at most {most:,}; merge some nodes",
        )
