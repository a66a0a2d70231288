"""The network as arrays, and its shortest paths."""

import math
from collections import defaultdict

import numpy as np
from scipy.sparse import csgraph, csr_array

from kofn.arrays import Floats, Ints
from kofn.limits import SMALLEST
from kofn.link_capacity.problem import LinkCapacity

# HiGHS's tolerances are absolute, so traffic is scaled to make the largest demand about this.
_LARGEST_DEMAND = 64
TOLERANCE = 1e-8
"""Scaled traffic below this is noise."""


class Network:
    """Nodes are numbered, demands between the same two nodes are merged, and traffic is scaled."""

    def __init__(self, problem: LinkCapacity) -> None:
        links = problem.links
        self.names = list(dict.fromkeys(node for link in links for node in (link.from_, link.to)))
        number = {name: index for index, name in enumerate(self.names)}
        self.tails = np.array([number[link.from_] for link in links])
        self.heads = np.array([number[link.to] for link in links])
        self.costs = np.array([link.cost for link in links], float)
        self.link_count = len(links)

        merged: dict[tuple[int, int], float] = defaultdict(float)
        for demand in problem.demands:
            if demand.traffic > 0:
                start, end = number[demand.from_], number[demand.to]
                merged[(end, start) if (end, start) in merged else (start, end)] += demand.traffic
        self.origins, self.destinations = np.array(list(merged), np.int64).reshape(-1, 2).T
        self._sources, self._source_rows = np.unique(self.origins, return_inverse=True)
        self.unit = 2.0 ** math.frexp(max([*merged.values(), SMALLEST]))[1] / _LARGEST_DEMAND
        """The user's traffic per unit of scaled traffic: a power of two, so scaling is exact."""
        self.traffic = np.array(list(merged.values())) / self.unit

    def stranded(self, failed: int | None) -> Ints:
        """The demands that have no path while this link is down."""
        graph, _ = self._graph(self.costs, failed)
        _, parts = csgraph.connected_components(graph, directed=False)
        return np.flatnonzero(parts[self.origins] != parts[self.destinations])

    def distances(self, lengths: Floats, failed: int | None) -> Floats:
        """Between every two nodes, given each link's length."""
        graph, _ = self._graph(lengths, failed)
        return np.asarray(csgraph.dijkstra(graph, directed=False))

    def traffic_distance(self, distances: Floats) -> float:
        """The sum over demands of traffic times distance."""
        return float(self.traffic @ distances[self.origins, self.destinations])

    def shortest_paths(self, lengths: Floats, failed: int | None) -> csr_array:
        """A row for each demand, which marks the links of its shortest path."""
        graph, link_between = self._graph(lengths, failed)
        _, before = csgraph.dijkstra(graph, False, self._sources, return_predecessors=True)
        demands, nodes = np.arange(len(self.traffic)), self.destinations
        steps = [np.zeros((2, 0), np.int32)]
        while len(demands):
            previous = before[self._source_rows[demands], nodes]
            steps.append(np.array([demands, link_between[previous, nodes]], np.int32))
            going = previous != self.origins[demands]
            demands, nodes = demands[going], previous[going]
        marks = np.hstack(steps)
        shape = len(self.traffic), self.link_count
        return csr_array((np.ones(marks.shape[1], bool), marks), shape=shape)

    def _graph(self, lengths: Floats, failed: int | None) -> tuple[csr_array, Ints]:
        """The working links, of parallel ones only the shortest, and which joins which nodes."""
        count = len(self.names)
        links = lengths.argsort(kind="stable")
        links = links[links != failed]
        pairs = np.minimum(self.tails, self.heads) * count + np.maximum(self.tails, self.heads)
        links = links[np.unique(pairs[links], return_index=True)[1]]
        tails, heads = self.tails[links], self.heads[links]
        link_between = np.zeros((count, count), np.int64)
        link_between[tails, heads] = link_between[heads, tails] = links
        return csr_array((lengths[links], (tails, heads)), shape=(count, count)), link_between
