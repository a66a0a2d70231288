"""Lays out a system's structure or performance as a sketch."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kofn.reports.pieces.wording import count, exact
from kofn.reports.plots.canvas import PAGE_HEIGHT
from kofn.reports.plots.graph_layout import MOST_NODES, GraphLayout, fits, lay_out_graph
from kofn.reports.plots.sketch import (
    Box,
    Ornament,
    Sketch,
    block,
    caption,
    fanning_out,
    in_parallel,
    in_series,
    margins,
)
from kofn.systems.spec.structure import (
    AtLeast,
    Branching,
    Link,
    Modes,
    Network,
    Series,
    Structure,
    parts_of,
)
from kofn.systems.spec.system import System

_NETWORK_MARGIN = 42
_LONGEST_LINK = 130
_SHORTEST_WITH_BLOCKS = 100
_SHORTEST_WITH_NAMES = 52
_LINK_BLOCK = (74, 32)
_DEEPEST_BRANCHING = 32

# What an output or a mode needs in series, and its label.
_Branch = tuple[list[Structure], str]


@dataclass
class Sketcher:
    """Good for one system."""

    block_width: float
    block_height: float
    nodes_left: int = 2 * MOST_NODES
    """Networks are slow to lay out, and this many nodes fill all the sheets that are drawn."""

    def system(self, system: System, room: float) -> Sketch:
        match system.performance:
            case Branching(outputs=outputs):
                ends = [(output, f"Output {at}") for at, output in enumerate(outputs, start=1)]
            case Modes(modes=modes):
                ranked = sorted(modes, key=lambda mode: -mode.level)
                ends = [(mode.structure, f"Level {exact(mode.level)}") for mode in ranked]
            case _:
                everything = Series([subsystem.name for subsystem in system.subsystems])
                return self._structure(system.structure or everything, room)
        return self._tree(_shared_first(ends), room, _DEEPEST_BRANCHING)

    def _structure(self, structure: Structure, room: float) -> Sketch:
        if isinstance(structure, str):
            return block(structure, self.block_width, self.block_height)
        if isinstance(structure, Network):
            return self._network(structure, room)
        if isinstance(structure, Series):
            return in_series([self._structure(part, room) for part in _chain(structure)], room)
        needed = structure.at_least if isinstance(structure, AtLeast) else 1
        parts = parts_of(structure)
        return in_parallel([self._structure(one, room - margins(needed)) for one in parts], needed)

    def _network(self, network: Network, room: float) -> Sketch:
        pairs = [(link.from_, link.to) for link in network.links]
        self.nodes_left -= min(MOST_NODES, len({node for pair in pairs for node in pair}))
        if self.nodes_left < 0 or not fits(pairs):
            return caption(f"A network of {count(len(pairs), 'link')}, not drawn")
        return _drawn_network(network, pairs, room)

    def _tree(self, branches: Sequence[_Branch], room: float, depth: int) -> Sketch:
        """What all branches need is drawn once, ahead of the fork."""
        shared = 0
        for parts in zip(*(needs for needs, _ in branches), strict=False):
            if any(part != parts[0] for part in parts):
                break
            shared += 1
        trunk = [self._structure(part, room) for part in branches[0][0][:shared]]
        if len(branches) == 1:
            return in_series([*trunk, caption(branches[0][1])], room)
        forks: dict[object, list[_Branch]] = {}
        for at, (needs, end) in enumerate(branches):
            rest = needs[shared:]
            forks.setdefault(repr(rest[0]) if rest and depth else at, []).append((rest, end))
        crown = [self._tree(fork, room - margins(), depth - 1) for fork in forks.values()]
        stem = [in_series(trunk, room / 2)] if trunk else []
        return in_series([*stem, fanning_out(crown)], math.inf)


def _chain(structure: Structure) -> Iterator[Structure]:
    """Yield the parts of a series, however it is nested."""
    if isinstance(structure, Series):
        for part in structure.series:
            yield from _chain(part)
    else:
        yield structure


def _shared_first(ends: Sequence[tuple[Structure, str]]) -> list[_Branch]:
    """Order does not matter in a series, so the most widely shared parts can form the trunk."""
    branches = [(list(_chain(needs)), end) for needs, end in ends]
    uses = Counter(repr(part) for needs, _ in branches for part in needs)
    rank = {part: at for at, (part, _) in enumerate(uses.most_common())}
    return [(sorted(needs, key=lambda part: rank[repr(part)]), end) for needs, end in branches]


def _drawn_network(network: Network, pairs: Sequence[tuple[str, str]], room: float) -> Sketch:
    links, terminals = network.links, network.terminals
    inner = (max(room, 300) - 2 * _NETWORK_MARGIN, PAGE_HEIGHT - 3 * _NETWORK_MARGIN)
    ends = (terminals[0], terminals[1]) if len(terminals) == 2 else None
    graph = lay_out_graph(pairs, inner, _LONGEST_LINK, ends)
    drawn = Sketch(graph.width, graph.height, wires=[list(route) for route in graph.routes])
    _add_links(drawn, graph, links)
    _add_nodes(drawn, graph, network)
    whole = Sketch(graph.width + 2 * _NETWORK_MARGIN, graph.height + _NETWORK_MARGIN)
    whole.place(drawn, _NETWORK_MARGIN, _NETWORK_MARGIN / 2)
    first, last = (pick(graph.nodes[name] for name in terminals) for pick in (min, max))
    whole.entry, whole.exit = (y + _NETWORK_MARGIN / 2 for _, y in (first, last))
    start, end = first[0] + _NETWORK_MARGIN, last[0] + _NETWORK_MARGIN
    if max(first[0], graph.width - last[0]) > graph.link_length / 4:
        # A lead to a terminal deep inside would read as one more link, so leads end at a frame.
        start, end, bottom = 4, whole.width - 4, whole.height
        whole.entry = whole.exit = bottom / 2
        whole.wires.append([(start, 0), (end, 0), (end, bottom), (start, bottom), (start, 0)])
    whole.wires += [[(0, whole.entry), (start, whole.entry)]]
    whole.wires += [[(end, whole.exit), (whole.width, whole.exit)]]
    return whole


def _add_links(drawn: Sketch, graph: GraphLayout, links: Sequence[Link]) -> None:
    for link, route in zip(links, graph.routes, strict=True):
        if graph.link_length >= _SHORTEST_WITH_BLOCKS:
            drawn.blocks.append(Box(*route.label, *_LINK_BLOCK, link.subsystem))
        elif graph.link_length >= _SHORTEST_WITH_NAMES:
            drawn.marks.append(Ornament(*route.label, "link", "", route.angle, link.subsystem))
        if link.directed:
            (x, y), (end_x, end_y) = route.label, route.end
            heading = math.degrees(math.atan2(y - end_y, end_x - x))
            tip = (x + 0.68 * (end_x - x), y + 0.68 * (end_y - y))
            drawn.marks.append(Ornament(*tip, "arrow", angle=heading))


def _add_nodes(drawn: Sketch, graph: GraphLayout, network: Network) -> None:
    terminals, failing = set(network.terminals), network.nodes
    roomy = graph.link_length >= _SHORTEST_WITH_BLOCKS
    for node, point in graph.nodes.items():
        if node in terminals:
            drawn.marks.append(Ornament(*point, "terminal", node, subsystem=failing.get(node)))
        else:
            name = node if roomy else ""
            drawn.marks.append(Ornament(*point, "node", name, subsystem=failing.get(node)))
