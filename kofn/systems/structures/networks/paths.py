"""Which nodes can be reached, by breadth-first search."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reached(links: Iterable[tuple[Node, Node, bool]], sources: Iterable[Node]) -> dict[Node, int]:
    """The number of links to each node that the sources reach, nearest first.

    A link is (from, to, directed).
    """
    return _spread(_onward(links), sources)


def leaders(links: Iterable[tuple[Node, Node, bool]]) -> dict[Node, Node]:
    """For each node on a two-way link, one node that stands for all that such links join it to."""
    onward = _onward(link for link in links if not link[2])
    leader: dict[Node, Node] = {}
    for node in list(onward):
        if node not in leader:
            leader.update(dict.fromkeys(_spread(onward, [node]), node))
    return leader


def _onward(links: Iterable[tuple[Node, Node, bool]]) -> defaultdict[Node, list[Node]]:
    onward = defaultdict(list)
    for tail, head, directed in links:
        onward[tail].append(head)
        if not directed:
            onward[head].append(tail)
    return onward


def _spread(onward: defaultdict[Node, list[Node]], sources: Iterable[Node]) -> dict[Node, int]:
    distance = dict.fromkeys(sources, 0)
    queue = list(distance)
    for node in queue:
        for neighbour in onward[node]:
            if neighbour not in distance:
                distance[neighbour] = distance[node] + 1
                queue.append(neighbour)
    return distance
