"""Faults between the fields of a link-capacity problem."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from kofn.core.faults import Fault, show, suggest
from kofn.link_capacity.spec import CapacityLink, LinkCapacitySpec, TrafficDemand

# The solver keeps paths for each failure and demand, and a path may visit every node.
LARGEST_SIZE = 100_000_000

_MOST_UNKNOWN_NODES_NAMED = 100


def link_capacity_faults(problem: LinkCapacitySpec) -> Iterator[Fault]:
    yield from _loops("links", problem.links)
    yield from _loops("demands", problem.demands)
    nodes = dict.fromkeys(node for link in problem.links for node in (link.from_, link.to))
    yield from islice(_unknown_nodes(problem, nodes), _MOST_UNKNOWN_NODES_NAMED)
    yield from _size_faults(problem, nodes)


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
