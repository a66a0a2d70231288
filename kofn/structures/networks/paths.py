"""Which nodes can be reached."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reached(links: Iterable[tuple[Node, Node, bool]], sources: Iterable[Node]) -> dict[Node, int]:
    """The number of links to each node that the sources reach, nearest first.

    A link is (from, to, directed).
    """
    onward = defaultdict(list)
    for tail, head, directed in links:
        onward[tail].append(head)
        if not directed:
            onward[head].append(tail)
    distance = dict.fromkeys(sources, 0)
    queue = list(distance)
    for node in queue:
        for neighbour in onward[node]:
            if neighbour not in distance:
                distance[neighbour] = distance[node] + 1
                queue.append(neighbour)
    return distance
