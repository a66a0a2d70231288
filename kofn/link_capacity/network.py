"""The network as arrays, and its shortest paths."""

import math
from collections import defaultdict

import numpy as np
from scipy.sparse import csgraph, csr_array

from kofn.core.limits import SMALLEST
from kofn.link_capacity.spec import LinkCapacitySpec
from kofn.numerics.arrays import Floats, Ints

# HiGHS's tolerances are absolute, so traffic is scaled to make the largest demand about this.
_LARGEST_DEMAND = 64
TOLERANCE = 1e-8
"""Scaled traffic below this is noise."""


class Topology:
    """Nodes are numbered, demands between the same two nodes are merged, and traffic is scaled."""

    def __init__(self, problem: LinkCapacitySpec) -> None:
        links = problem.links
        self.names = list(dict.fromkeys(node for link in links for node in (link.from_, link.to)))
        number = {name: index for index, name in enumerate(self.names)}
        self.tails = np.array([number[link.from_] for link in links])
        self.heads = np.array([number[link.to] for link in links])
        self.costs = np.array([link.cost for link in links], float)
        self.link_count = len(links)
        # An arc joins two neighbours in one direction. Each link has two, and parallel links share.
        nodes = len(self.names)
        keys = np.append(self.tails * nodes + self.heads, self.heads * nodes + self.tails)
        self._arc_keys, self._arcs = np.unique(keys, return_inverse=True)
        arc_ends = np.divmod(self._arc_keys.astype(np.int32), nodes)
        self._graph = csr_array((np.ones(len(self._arc_keys)), arc_ends), shape=(nodes, nodes))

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
        distances = csgraph.dijkstra(self._weighted(self.costs, failed), indices=self._sources)
        return np.flatnonzero(np.isinf(distances[self._source_rows, self.destinations]))

    def distances(self, lengths: Floats, failed: int | None) -> Floats:
        """Between every two nodes, given each link's length."""
        return np.asarray(csgraph.dijkstra(self._weighted(lengths, failed)))

    def traffic_distance(self, distances: Floats) -> float:
        """The sum over demands of traffic times distance."""
        return float(self.traffic @ distances[self.origins, self.destinations])

    def shortest_paths(self, lengths: Floats, failed: int | None) -> csr_array:
        """A row for each demand, which marks the links of its shortest path."""
        graph = self._weighted(lengths, failed)
        _, before = csgraph.dijkstra(graph, indices=self._sources, return_predecessors=True)
        links = np.tile(np.arange(self.link_count), 2)
        shortest = (lengths[links] == graph.data[self._arcs]) & (links != failed)
        link_of_arc = np.zeros(len(self._arc_keys), np.int32)
        link_of_arc[self._arcs[shortest]] = links[shortest]
        demands, nodes = np.arange(len(self.traffic)), self.destinations
        steps = [np.zeros((2, 0), np.int32)]
        while len(demands):
            previous = before[self._source_rows[demands], nodes]
            arcs = self._arc_keys.searchsorted(previous * len(self.names) + nodes)
            steps.append(np.array([demands, link_of_arc[arcs]], np.int32))
            going = previous != self.origins[demands]
            demands, nodes = demands[going], previous[going]
        marks = np.hstack(steps)
        shape = len(self.traffic), self.link_count
        return csr_array((np.ones(marks.shape[1], bool), marks), shape=shape)

    def _weighted(self, lengths: Floats, failed: int | None) -> csr_array:
        """The graph, with the length of the shortest working link between each two neighbours."""
        self._graph.data[:] = np.inf
        working = np.where(np.arange(self.link_count) == failed, np.inf, lengths)
        np.minimum.at(self._graph.data, self._arcs, np.tile(working, 2))
        return self._graph
