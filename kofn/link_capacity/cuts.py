"""Metric inequalities: the cuts that all sufficient capacities obey.

Give each link any length. No traffic travels less than its shortest path, so capacity times length,
summed over the working links, is at least traffic times distance, summed over the demands. That sum
is the right-hand side, `rhs`. Capacities suffice exactly when this holds for all lengths and every
failure.
"""

import numpy as np
from scipy.sparse import csr_array

from kofn.link_capacity.network import TOLERANCE, Topology
from kofn.numerics.arrays import Floats, Ints

_LARGEST_DENOMINATOR = 12
_NEARLY = 1e-9
_STARTS = 256
_MOST_MOVES = 40


class Cuts:
    """Each says that Σ length × capacity is at least its `rhs`, with any one link left out."""

    def __init__(self, network: Topology) -> None:
        self._network = network
        self.lengths = np.zeros((0, network.link_count))
        self.rhs = np.zeros(0)

    def __len__(self) -> int:
        return len(self.rhs)

    def add_if_broken(self, lengths: Floats, failed: int | None, capacities: Floats) -> bool:
        """`rhs` is worked out here, so the cut is valid however inexact the lengths are."""
        network = self._network
        distances = network.distances(_tidied(lengths), failed)
        # Measuring each link by the distance between its ends changes no distance. It covers the
        # failed link too, and so every other failure. A link that parts the network is unused.
        spans = distances[network.tails, network.heads]
        spans, rhs = np.where(np.isfinite(spans), spans, 0), network.traffic_distance(distances)
        if _shortfalls(spans[None], np.array([rhs]), capacities).max() <= 0:
            return False
        self.lengths, self.rhs = np.vstack([self.lengths, spans]), np.append(self.rhs, rhs)
        return True

    def shortfalls(self, capacities: Floats) -> Floats:
        """For each cut and each failed link, by how much the capacities fall short beyond noise."""
        return _shortfalls(self.lengths, self.rhs, capacities)

    def broken(self, capacities: Floats) -> list[tuple[int, int]]:
        """Each cut that the capacities break, with the failure in which they do so most."""
        shortfalls = self.shortfalls(capacities)
        cuts = np.flatnonzero(shortfalls.max(axis=1) > 0)
        return list(zip(cuts.tolist(), shortfalls[cuts].argmax(axis=1).tolist(), strict=True))

    def rows(self, cuts: Ints, failed: Ints) -> Floats:
        rows = self.lengths[cuts]
        rows[np.arange(len(cuts)), failed] = 0
        return rows

    def whole_rows(self, cuts: Ints, failed: Ints) -> tuple[Floats, Floats]:
        """Rows and `rhs` in the user's units, made as strict as whole capacities allow."""
        lengths, rhs, unit = self.lengths[cuts], self.rhs[cuts], self._network.unit
        rounded = np.ceil((rhs - _noise(lengths, rhs)) * unit)
        rhs = np.where((lengths % 1).any(axis=1), rhs * unit, rounded)
        # One unit cannot do more than meet `rhs`. A tiny one is scaled up for HiGHS to see.
        rows, scales = np.minimum(self.rows(cuts, failed), rhs[:, None]), np.minimum(rhs, 1)
        return rows / scales[:, None], rhs / scales


def _shortfalls(lengths: Floats, rhs: Floats, capacities: Floats) -> Floats:
    # A term that meets `rhs` alone may be vast, and would drown the others in the sum.
    terms = np.minimum(lengths * capacities, 2 * rhs[:, None])
    return np.asarray((rhs - _noise(lengths, rhs) - terms.sum(axis=1))[:, None] + terms)


def _noise(lengths: Floats, rhs: Floats) -> Floats:
    return np.asarray(np.minimum(TOLERANCE / 2 * lengths.sum(axis=1), rhs / 2))


def _tidied(lengths: Floats) -> Floats:
    """In the same proportions, without noise, and as small whole numbers where they can be."""
    lengths = np.where(lengths > _NEARLY * lengths.max(), lengths, 0)
    if not lengths.any():
        return lengths
    for denominator in range(1, _LARGEST_DENOMINATOR + 1):
        scaled = lengths * (denominator / lengths[lengths > 0].min())
        if scaled.max() < 1e3 and np.abs(scaled - scaled.round()).max() < _NEARLY:
            return np.asarray(scaled.round())
    return np.asarray(lengths / lengths.max())


def bottlenecks(network: Topology, capacities: Floats, rng: np.random.Generator) -> Floats:
    """Return node sets whose traffic exceeds what the links that leave them can carry.

    Each row marks the links that leave one, and fall short once the largest has failed.
    From many random sets at once, it moves the node that makes the set most overloaded.
    """
    nodes, starts = len(network.names), np.arange(_STARTS)
    link_ends = _incidence(network.tails, network.heads, nodes)
    traffic = np.zeros((nodes, nodes))
    traffic[network.origins, network.destinations] = network.traffic
    traffic += traffic.T
    sides = rng.choice([-1.0, 1.0], (_STARTS, nodes))
    for _ in range(_MOST_MOVES):
        leaving = sides[:, network.tails] != sides[:, network.heads]
        working = np.tile(capacities, (_STARTS, 1))
        working[starts, (leaving * capacities).argmax(axis=1)] = 0
        room = (working * leaving).sum(axis=1) + TOLERANCE
        added_traffic = sides * (sides @ traffic)
        crossing = (traffic.sum() - added_traffic.sum(axis=1)) / 4
        added_room = np.where(leaving, -working, working) @ link_ends
        ratios = (crossing[:, None] + added_traffic) / np.maximum(
            room[:, None] + added_room, TOLERANCE
        )
        moving = starts[ratios.max(axis=1) > crossing / room]
        if not len(moving):
            break
        sides[moving, ratios[moving].argmax(axis=1)] *= -1
    return np.unique(leaving[crossing > room], axis=0).astype(float)


def _incidence(tails: Ints, heads: Ints, nodes: int) -> csr_array:
    links = np.tile(np.arange(len(tails)), 2)
    return csr_array((np.ones(len(links)), (links, np.append(tails, heads))), (len(tails), nodes))
