"""The order in which to sweep a network.

The *front*, or frontier, is the nodes with some links decided and some not. The states multiply
exponentially with its width, so several orders are tried and the narrowest is kept.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from kofn.core.control import Control
from kofn.systems.structures.formulas import Arc, Graph

# About how many times more states there are for each node more on the front.
_GROWTH = 3.5
# The states that can be handled in the time that it takes to place a node in one more order.
_STATES_PER_PLACING = 600
_MOST_STARTS = 24


class SweepStep(NamedTuple):
    """The decision on one link or one failing node. Each node on the front has a *slot*."""

    tail: int
    head: int
    """The same slot as `tail` for a node."""
    directed: bool
    entering: tuple[tuple[int, bool], ...]
    """The slots of terminals that join the front first, each with whether it is the source."""
    leaving: tuple[int, ...]
    """The slots that are free afterwards."""
    spent: tuple[int, int]
    """Bit masks of the slots that no later link leads into, and out of; 0 if none is directed."""
    all_entered: bool
    """Whether every terminal has been on the front."""


class Plan(NamedTuple):
    steps: Sequence[SweepStep]
    parts: Sequence[int]
    """The part of the graph that each step decides."""
    width: int


def plan_sweep(graph: Graph, control: Control) -> Plan:
    """The steps for the order with the fewest states, of as many as are worth trying."""
    node_count = 1 + max(max(arc.tail, arc.head) for arc in graph.arcs)
    neighbours: list[dict[int, list[int]]] = [{} for _ in range(node_count)]
    for part, (tail, head, _) in enumerate(graph.arcs):
        neighbours[head][tail] = neighbours[tail].setdefault(head, [])
        neighbours[head][tail].append(part)
    one_way = [arc for arc in graph.arcs if arc.directed]
    best, least = [], float("inf")
    for tried, order in enumerate(_node_orders(neighbours, graph.terminals), start=1):
        control.check()
        if (states := _states(order, neighbours) * (1 + _against(one_way, order))) < least:
            best, least = order, states
        if least < tried * node_count * _STATES_PER_PLACING:
            break
    return _plan(graph, _decisions(graph, best, neighbours))


def _node_orders(
    neighbours: Sequence[dict[int, list[int]]], terminals: Sequence[int]
) -> Iterator[list[int]]:
    """From the source, from the far ends of the network, and from nodes spread over it."""
    outward = _breadth_first(neighbours, terminals[0])
    yield outward
    inward = _breadth_first(neighbours, outward[-1])
    spread = outward[:: len(outward) // _MOST_STARTS + 1]
    for start in dict.fromkeys([terminals[0], outward[-1], inward[-1], *spread]):
        yield _narrowest_first(neighbours, start)
        yield _breadth_first(neighbours, start)


def _breadth_first(neighbours: Sequence[dict[int, list[int]]], start: int) -> list[int]:
    """Among the new neighbours of a node, those that lead least far on come first."""
    order, seen = [start], {start}
    for node in order:
        fresh = [other for other in neighbours[node] if other not in seen]
        if len(fresh) > 1:
            fresh.sort(key=lambda other: len(neighbours[other].keys() - seen))
        order += fresh
        seen.update(fresh)
    return order


def _narrowest_first(neighbours: Sequence[dict[int, list[int]]], start: int) -> list[int]:
    """Always the node that widens the front least, then the one with the fewest links onward."""
    waiting = [set(around) for around in neighbours]
    closes = [0] * len(neighbours)
    placed: dict[int, None] = {}
    clock = count()
    queue = [(0, 0, next(clock), start)]
    while queue:
        node = heapq.heappop(queue)[-1]
        if node in placed:
            continue
        placed[node] = None
        changed = list(waiting[node])
        for other in neighbours[node]:
            waiting[other].remove(node)
        for other in (node, *neighbours[node]):
            if other in placed and len(waiting[other]) == 1:
                (last,) = waiting[other]
                closes[last] += 1
                changed.append(last)
        for other in changed:
            onward = len(waiting[other])
            widening = (onward > 0) - closes[other]
            heapq.heappush(
                queue, (widening, 2 * onward - len(neighbours[other]), next(clock), other)
            )
    return list(placed)


def _states(order: Sequence[int], neighbours: Sequence[dict[int, list[int]]]) -> float:
    """A rough count of the states of a sweep that takes the nodes in this order."""
    waiting = [len(around) for around in neighbours]
    placed = set()
    width, states = 0, 0.0
    for node in order:
        placed.add(node)
        width += waiting[node] > 0
        for other in neighbours[node]:
            waiting[other] -= 1
            width -= other in placed and not waiting[other]
        states += _GROWTH ** min(width, 200)
    return states


def _against(one_way: Sequence[Arc], order: Sequence[int]) -> int:
    """How many directed links lead backward. With none, a state is just who is supplied."""
    position = {node: place for place, node in enumerate(order)}
    return sum(position[arc.head] < position[arc.tail] for arc in one_way)


def _decisions(
    graph: Graph, order: Sequence[int], neighbours: Sequence[dict[int, list[int]]]
) -> list[tuple[int, int, int, bool]]:
    """Each part with its ends: a node, and then its links to the nodes before it."""
    node_part = {node: part for part, node in enumerate(graph.failing_nodes, len(graph.arcs))}
    position = {node: place for place, node in enumerate(order)}
    last_neighbour = [max(map(position.__getitem__, around)) for around in neighbours]
    decisions = []
    for place, node in enumerate(order):
        if node in node_part:
            decisions.append((node_part[node], node, node, False))
        earlier = [other for other in neighbours[node] if position[other] < place]
        # The neighbours that this finishes come first, to free their slots.
        for other in sorted(earlier, key=last_neighbour.__getitem__):
            decisions += [(part, *graph.arcs[part]) for part in neighbours[node][other]]
    return decisions


def _plan(graph: Graph, decisions: Sequence[tuple[int, int, int, bool]]) -> Plan:
    last_in, last_out = {}, {}
    for moment, (_, tail, head, directed) in enumerate(decisions):
        last_out[tail] = last_in[head] = moment
        if not directed:
            last_in[tail] = last_out[head] = moment
    one_way = any(arc.directed for arc in graph.arcs)
    absent = set(graph.terminals)
    slots: dict[int, int] = {}
    free: list[int] = []
    steps = []
    for moment, (_, tail, head, directed) in enumerate(decisions):
        entering, leaving = [], []
        for node in tail, head:
            if node not in slots:
                slots[node] = heapq.heappop(free) if free else len(slots)
                if node in absent:
                    absent.remove(node)
                    entering.append((slots[node], node == graph.terminals[0]))
        ends = slots[tail], slots[head]
        for node in tail, head:
            if last_in.get(node, 0) <= moment >= last_out.get(node, 0) and node in slots:
                leaving.append(slots.pop(node))
                heapq.heappush(free, leaving[-1])
        spent = (0, 0)
        if one_way:
            spent = _spent(slots, last_in, moment), _spent(slots, last_out, moment)
        steps.append(SweepStep(*ends, directed, tuple(entering), tuple(leaving), spent, not absent))
    return Plan(steps, [decision[0] for decision in decisions], len(free))


def _spent(slots: dict[int, int], last_use: dict[int, int], moment: int) -> int:
    return ~sum(1 << slot for node, slot in slots.items() if last_use.get(node, 0) > moment)
