"""The minimal cut sets of all orders: how many there are, and the likeliest.

They may be billions, so those of a decision diagram are held in a zero-suppressed diagram, by
Rauzy's recursion: a node keeps the cuts of its high branch, and adds its input to the other cuts of
its low one. The parts of a module share nothing, so their counts and chances multiply.
"""

import heapq
import math
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from kofn.core.control import Control, TooLarge
from kofn.systems.structures.blocks import Cut, VoteBlock
from kofn.systems.structures.diagrams.builder import WORKS, Forest, copied_out
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.modules import Module
from kofn.systems.structures.size import MOST_STEPS

MOST_LIKELIEST = 20
_MOST_DIAGRAM_NODES = 400_000
_MOST_FAMILY_NODES = 6_000_000


class CountedCuts(NamedTuple):
    total: float
    likeliest: list[tuple[float, Cut]]
    """Each with its chance, the likeliest first."""


def all_cuts(part: Module | int, fails: Sequence[float], control: Control) -> CountedCuts:
    """For a monotone logic, from each subsystem's chance. Raises `TooLarge` or `OutOfTime`."""
    if isinstance(part, int):
        return CountedCuts(1, [(fails[part], (part,))])
    control.check()
    inputs = [all_cuts(inner, fails, control) for inner in part.parts]
    totals = [each.total for each in inputs]
    best = [each.likeliest[0][0] if each.likeliest else 0.0 for each in inputs]
    if isinstance(part.block, VoteBlock):
        total, sets = _of_vote(part.block.vote.fatal, totals, best)
    elif isinstance(part.block, Diagram):
        total, sets = _of_diagram(part.block, totals, best, control)
    else:
        raise TooLarge
    found = [cut for members in sets for cut in _joined([inputs[one] for one in members])]
    return CountedCuts(total, _likeliest(found))


def _likeliest(cuts: list[tuple[float, Cut]]) -> list[tuple[float, Cut]]:
    return heapq.nsmallest(MOST_LIKELIEST, cuts, key=lambda cut: (-cut[0], len(cut[1])))


def _joined(members: list[CountedCuts]) -> list[tuple[float, Cut]]:
    joined: list[tuple[float, Cut]] = [(1.0, ())]
    for member in members:
        pairs = product(joined, member.likeliest)
        joined = _likeliest([(one[0] * other[0], one[1] + other[1]) for one, other in pairs])
    return joined


def _of_vote(fatal: int, totals: list[float], best: list[float]) -> tuple[float, list[Cut]]:
    """Any `fatal` inputs are a cut."""
    if fatal * len(totals) > 50 * MOST_STEPS or fatal > 2000:
        raise TooLarge
    ways = np.eye(1, fatal + 1)[0]
    with np.errstate(over="ignore", invalid="ignore"):
        for total in totals:
            ways[1:] += ways[:-1] * total
    ranked = sorted(range(len(best)), key=lambda place: -best[place])
    sure = max(0, fatal - MOST_LIKELIEST)
    by_size: list[list[tuple[float, Cut]]] = [[(1.0, ())], *([] for _ in range(fatal - sure))]
    for place in ranked[sure : fatal + MOST_LIKELIEST]:
        for smaller, larger in reversed(list(pairwise(by_size))):
            grown = [(chance * best[place], (*cut, place)) for chance, cut in smaller]
            larger[:] = _likeliest(larger + grown)
    return float(ways[-1]), [(*ranked[:sure], *cut) for _, cut in by_size[-1]]


def _of_diagram(
    diagram: Diagram, totals: list[float], best: list[float], control: Control
) -> tuple[float, list[Cut]]:
    family = _family(diagram, len(totals), control)
    counts, chances = np.zeros((2, len(family.tested)))
    counts[WORKS] = chances[WORKS] = 1
    starts = [*np.flatnonzero(np.diff(family.tested)) + 1, len(family.tested)]
    with np.errstate(over="ignore", invalid="ignore"):
        for nodes in map(slice, starts, starts[1:]):
            member, taken, left = family.tested[nodes.start], family.high[nodes], family.low[nodes]
            counts[nodes] = totals[member] * counts[taken] + counts[left]
            chances[nodes] = np.maximum(best[member] * chances[taken], chances[left])
    # Best first, knowing the best that lies below each node. Of equals, the newest goes on.
    root, turn = family.roots[0], 0
    sets: list[Cut] = []
    queue: list[tuple[float, int, float, int, Cut]] = [(0, 0, 1.0, root, ())] * bool(root)
    while queue and len(sets) < MOST_LIKELIEST:
        _, _, chance, node, cut = heapq.heappop(queue)
        while node > WORKS:
            member = int(family.tested[node])
            ways = [
                (chance, family.low[node], cut),
                (chance * best[member], family.high[node], (*cut, member)),
            ]
            ways = sorted(
                (way for way in ways if way[1]), key=lambda way: -way[0] * chances[way[1]]
            )
            for other in ways[1:]:
                heapq.heappush(queue, (-other[0] * chances[other[1]], turn := turn - 1, *other))
            chance, node, cut = ways[0]
        sets.append(cut)
    total = float(counts[root])
    return math.inf if math.isnan(total) else total, sets


def _family(diagram: Diagram, input_count: int, control: Control) -> Forest:
    """A node's high branch holds the cuts that have its input."""
    if diagram.size > _MOST_DIAGRAM_NODES:
        raise TooLarge
    room = min(_MOST_FAMILY_NODES, 200 * diagram.size + 2 * input_count)
    manager = ZBDDManager(room, min(room // 4, 1 << 20), threads=1)
    manager.add_vars(len(diagram.inputs))
    cuts = [manager.empty() if outcome else manager.base() for outcome in diagram.outcomes]
    try:
        for level, (_, nodes) in zip(
            reversed(range(len(diagram.inputs))), diagram.layers, strict=True
        ):
            control.check()
            member = manager.singleton(level)
            for high, low in zip(
                diagram.high[nodes].tolist(), diagram.low[nodes].tolist(), strict=True
            ):
                cuts.append(member.make_node(cuts[low] - cuts[high], cuts[high]))
    except DDMemoryError:
        raise TooLarge from None
    family = copied_out(manager, cuts[-1:], nothing="E")
    return family._replace(
        tested=np.append(diagram.inputs[::-1], -1).astype(np.int64)[family.tested]
    )
