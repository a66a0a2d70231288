"""Where to put the nodes of a network, and the labels of its links."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats

MOST_NODES = 400
MOST_LINKS = 1500

Point = tuple[float, float]

# Where along a link its label may sit, best first.
_LABEL_SPOTS = (0.5, 0.36, 0.64, 0.26, 0.74)
_MOST_LABELS_KEPT_APART = 200
_SHAKES = (0.02, 0.3, 0.3, 1, 1, 1)
_MOST_NODES_RETRIED = 40
_MOST_LINKS_ROOMY = 20
_MOST_STRETCH = 1.5


class DrawnLink(NamedTuple):
    """A link as it is drawn. Links that join the same nodes bend apart at their labels."""

    start: Point
    label: Point
    end: Point

    @property
    def angle(self) -> float:
        """In degrees, for text that runs along the link and is never upside down."""
        across, down = self.end[0] - self.start[0], self.end[1] - self.start[1]
        return float((np.degrees(np.arctan2(-down, across)) + 90) % 180 - 90)


class GraphLayout(NamedTuple):
    width: float
    height: float
    link_length: float
    nodes: dict[str, Point]
    routes: list[DrawnLink]


def fits(pairs: Sequence[tuple[str, str]]) -> bool:
    nodes = {node for pair in pairs for node in pair}
    return len(pairs) <= MOST_LINKS and len(nodes) <= MOST_NODES


def lay_out_graph(
    pairs: Sequence[tuple[str, str]],
    room: Point,
    longest_link: float,
    ends: tuple[str, str] | None = None,
) -> GraphLayout:
    """As large as `room` and `longest_link` allow, with `ends` running from left to right."""
    names = list(dict.fromkeys(node for pair in pairs for node in pair))
    place = {name: at for at, name in enumerate(names)}
    edges = tuple((place[start], place[end]) for start, end in pairs)
    points = _turned(_spread(edges), ends and (place[ends[0]], place[ends[1]]))
    lengths = [float(np.linalg.norm(points[start] - points[end])) for start, end in edges]
    # In a small network even the shortest link needs room for its label.
    unit = min(lengths) if len(edges) <= _MOST_LINKS_ROOMY else float(np.median(lengths))
    points = (points - points.min(axis=0)) / unit
    across, down = np.array(room) / np.maximum(points.max(axis=0), 1e-9)
    length = min(longest_link, across, down)
    # Labels are wider than they are high, so spare width is put to use.
    points *= (min(across, _MOST_STRETCH * length), length)
    routes = _routes(points, edges, length)
    every = np.array([point for route in routes for point in route])
    corner = every.min(axis=0)
    width, height = every.max(axis=0) - corner
    nodes = {name: _point(points[at] - corner) for name, at in place.items()}
    moved = [DrawnLink(*(_point(point - corner) for point in route)) for route in routes]
    return GraphLayout(float(width), float(height), float(length), nodes, moved)


def _point(pair: Floats) -> Point:
    return float(pair[0]), float(pair[1])


@lru_cache(maxsize=256)
def _spread(edges: tuple[tuple[int, int], ...]) -> Floats:
    """Kamada and Kawai's layout, in which distance follows the number of hops."""
    import networkx

    graph = networkx.Graph(edges)
    # Parts that nothing joins are kept close by a link that is not drawn.
    networkx.add_path(graph, [min(part) for part in networkx.connected_components(graph)])
    nodes = range(len(graph))
    hops = networkx.floyd_warshall_numpy(graph, nodes) + np.eye(len(graph))
    spectral = networkx.spectral_layout(graph)
    random, layouts = np.random.default_rng(0), []
    # The search can end folded over, and nodes that start on one spot stay there.
    for shake in _SHAKES[: 1 if len(graph) > _MOST_NODES_RETRIED else None]:
        start = {node: spectral[node] + random.normal(0, shake, 2) for node in nodes}
        found = networkx.kamada_kawai_layout(graph, pos=start)
        layouts.append(np.array([found[node] for node in nodes]))
    return min(layouts, key=lambda points: _strain(points, hops))


def _strain(points: Floats, hops: Floats) -> float:
    """How unevenly distance follows hops, whatever the scale."""
    ratios = (np.linalg.norm(points[:, None] - points, axis=2) / hops)[
        np.triu_indices(len(hops), 1)
    ]
    return round(float(ratios.std() / ratios.mean()), 4)


def _turned(points: Floats, ends: tuple[int, int] | None) -> Floats:
    centred = points - points.mean(axis=0)
    along = points[ends[1]] - points[ends[0]] if ends else np.linalg.svd(centred)[2][0]
    along = along / np.linalg.norm(along)
    turned: Floats = centred @ np.array([[along[0], -along[1]], [along[1], along[0]]])
    # What is listed first comes at the top, and with no ends at the left.
    first_off_centre = turned[np.argmax(np.abs(turned) > 0.1, axis=0), [0, 1]]
    flips = np.where(first_off_centre > 0, -1, 1)
    return np.asarray(turned * (1 if ends else flips[0], flips[1]))


def _routes(points: Floats, edges: Sequence[tuple[int, int]], length: float) -> list[Floats]:
    alike = Counter(frozenset(edge) for edge in edges)
    drawn: Counter[frozenset[int]] = Counter()
    taken = list(points)
    routes = []
    for edge in edges:
        start, end, pair = points[edge[0]], points[edge[1]], frozenset(edge)
        across, down = points[max(edge)] - points[min(edge)]
        aside = np.array([-down, across]) / max(np.hypot(across, down), 1e-9)
        bend = (drawn[pair] - (alike[pair] - 1) / 2) * (0.3 + 0.3 * abs(aside[0])) * length
        drawn[pair] += 1
        spots = start + np.outer(_LABEL_SPOTS, end - start) + bend * aside
        label = spots[0]
        if len(edges) <= _MOST_LABELS_KEPT_APART:
            gaps = np.abs(spots[:, None] - np.array(taken)) / (0.7 * length, 0.3 * length)
            label = spots[np.argmax(gaps.max(axis=2).min(axis=1).clip(max=0.9))]
            taken.append(label)
        routes.append(np.array([start, label, end]))
    return routes
