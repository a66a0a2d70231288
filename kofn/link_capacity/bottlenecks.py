"""A separation heuristic: node sets whose traffic exceeds what the links leaving them carry."""

import numpy as np
from scipy.sparse import csr_array

from kofn.link_capacity.network import TOLERANCE, Topology
from kofn.numerics.arrays import Floats, Ints

_STARTS = 256
_MOST_MOVES = 40


def bottlenecks(network: Topology, capacities: Floats, rng: np.random.Generator) -> Floats:
    """Each row marks the links that leave such a set. They fall short once the largest has failed.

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
