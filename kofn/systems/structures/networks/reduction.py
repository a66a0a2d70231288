"""Series-parallel reduction: a network as blocks around the meshes that cannot be reduced.

Links side by side are a parallel block. Two that meet at a node of no other use are a series, and
so are the biconnected components between the terminals. No step changes when the network works.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from kofn.systems.spec.structure import Network
from kofn.systems.structures.formulas import (
    ALWAYS,
    NEVER,
    Arc,
    Formula,
    Gate,
    Graph,
    all_of,
    any_of,
)
from kofn.systems.structures.networks.paths import Node, leaders, reached

# Each round nests the formulas up to two deeper, and at least halves a chain.
_MOST_ROUNDS = 20
# A round over more links than this counts as several, which bounds the time.
_LINKS_PER_ROUND = 3000

_Links = dict[Arc, Formula]


def network_formula(network: Network, named: Mapping[str, Formula]) -> Formula:
    """`named` gives the formula of each subsystem and block."""
    node = _numbered(network.terminals, ((link.from_, link.to) for link in network.links))
    links = _merged(
        (_arc(node[link.from_], node[link.to], link.directed), named[link.subsystem])
        for link in network.links
    )
    failing = {node[name]: named[subsystem] for name, subsystem in network.nodes.items()}
    return _reduced(links, failing, range(len(network.terminals)), _MOST_ROUNDS)


def graph_formula(graph: Graph, parts: Sequence[Formula]) -> Formula:
    """The same for a graph, some of whose parts may be `ALWAYS` or `NEVER`."""
    failing = dict(zip(graph.failing_nodes, parts[len(graph.arcs) :], strict=True))
    dead = {node for node, part in failing.items() if part == NEVER}
    failing = {node: part for node, part in failing.items() if part not in (ALWAYS, NEVER)}
    links = [
        (arc, part)
        for arc, part in zip(graph.arcs, parts, strict=False)
        if part != NEVER and dead.isdisjoint(arc[:2])
    ]
    sure = [arc for arc, part in links if part == ALWAYS and not failing.keys() & arc[:2]]
    # What the source is sure to reach is as good as the source, whichever way its links run.
    same = dict.fromkeys(reached(sure, graph.terminals[:1]), graph.terminals[0])
    same.update((node, leader) for node, leader in leaders(sure).items() if node not in same)
    merged = _merged(
        (_arc(same.get(tail, tail), same.get(head, head), directed), part)
        for (tail, head, directed), part in links
    )
    terminals = list(dict.fromkeys(same.get(node, node) for node in graph.terminals))
    return (
        _reduced(merged, failing, terminals, _MOST_ROUNDS) if _joins(merged, terminals) else NEVER
    )


def _numbered(terminals: Iterable[Node], ends: Iterable[tuple[Node, Node]]) -> dict[Node, int]:
    """The terminals first, and then the other nodes as the links come to them."""
    return {node: number for number, node in enumerate(dict.fromkeys(chain(terminals, *ends)))}


def _arc(tail: int, head: int, directed: bool) -> Arc:
    return Arc(tail, head, directed) if directed or tail < head else Arc(head, tail, False)


def _merged(links: Iterable[tuple[Arc, Formula]]) -> _Links:
    """Without loops, with links side by side as one, and with a two-way pair as one."""
    merged: _Links = {}
    side_by_side = defaultdict(list)
    for arc, formula in links:
        if arc in merged:
            side_by_side[arc].append(formula)
        elif arc.tail != arc.head:
            merged[arc] = formula
    for arc, others in side_by_side.items():
        merged[arc] = any_of([merged[arc], *others])
    for arc in [arc for arc in merged if arc.directed and arc.tail < arc.head]:
        back, both_ways = Arc(arc.head, arc.tail, True), Arc(arc.tail, arc.head, False)
        if merged.get(back) == merged[arc]:
            del merged[arc]
            merged[both_ways] = any_of([merged.pop(back), merged.get(both_ways, NEVER)])
    return merged


def _reduced(
    links: _Links, failing: Mapping[int, Formula], terminals: Sequence[int], rounds: int
) -> Formula:
    parts: list[Formula] = []
    needed = dict.fromkeys(terminals)
    for piece, ends in _pieces(links, terminals):
        needed.update(dict.fromkeys(ends))
        inner = {
            node: failing[node] for node in sorted(_nodes(piece) - set(ends)) if node in failing
        }
        parts.append(_piece_formula(piece, inner, ends, rounds))
    return all_of([*(failing[node] for node in needed if node in failing), *parts])


def _piece_formula(
    links: _Links, failing: Mapping[int, Formula], terminals: Sequence[int], rounds: int
) -> Formula:
    """For links with no cut node, between terminals that cannot fail."""
    useful = _useful(links, terminals)
    if len(_nodes(links)) == 2:
        return any_of(useful.values())
    if not rounds:
        return _mesh(links, failing, terminals)
    if len(shorter := _contracted(useful, failing, terminals)) == len(links):
        if len(terminals) > 2 or len(routes := _routes(links, terminals)) == 1:
            return _mesh(links, failing, terminals)
        routes = [route for route in routes if _joins(route, terminals)]
        return any_of(_reduced(route, failing, terminals, rounds - 1) for route in routes)
    # Only by dropping one-way links can a piece gain a cut node.
    again = _reduced if any(arc.directed for arc in links) else _piece_formula
    return again(shorter, failing, terminals, max(0, rounds - 1 - len(shorter) // _LINKS_PER_ROUND))


def _routes(links: _Links, terminals: Sequence[int]) -> list[_Links]:
    """The parts that meet only at the terminals."""
    inner = [
        (tail, head, False)
        for tail, head, _ in links
        if tail not in terminals and head not in terminals
    ]
    leader = leaders(inner)
    routes: dict[int, _Links] = defaultdict(dict)
    for arc, formula in links.items():
        node = arc.head if arc.tail in terminals else arc.tail
        routes[leader.get(node, node)][arc] = formula
    return list(routes.values())


def _joins(links: _Links, terminals: Sequence[int]) -> bool:
    return reached(links, terminals[:1]).keys() >= set(terminals)


def _nodes(links: Iterable[Arc]) -> set[int]:
    return {arc.tail for arc in links} | {arc.head for arc in links}


def _useful(links: _Links, terminals: Sequence[int]) -> _Links:
    """Without the one-way links that lie on no way from the first terminal to another."""
    if not any(arc.directed for arc in links):
        return links
    arcs = [arc for arc in links if not (arc.directed and arc.head == terminals[0])]
    supplied = reached(arcs, terminals[:1])
    supplying = reached([(head, tail, directed) for tail, head, directed in arcs], terminals[1:])
    return {arc: links[arc] for arc in arcs if arc.tail in supplied and arc.head in supplying}


def _pieces(links: _Links, terminals: Sequence[int]) -> Iterator[tuple[_Links, list[int]]]:
    """The pieces between cut nodes that lead to a terminal, each with terminals of its own.

    The first of those is where the piece is entered. This is Hopcroft and Tarjan's depth-first
    search: a piece ends where nothing below a node links back above its parent.
    """
    around = defaultdict(list)
    for arc in links:
        around[arc.tail].append((arc.head, arc))
        around[arc.head].append((arc.tail, arc))
    source = terminals[0]
    wanted = set(terminals)
    depth, highest = {source: 0}, {source: 0}
    passed: list[Arc] = []
    path = [(source, iter(around[source]), 0)]
    while path:
        node, onward, first_passed = path[-1]
        for neighbour, arc in onward:
            if neighbour not in depth:
                depth[neighbour] = highest[neighbour] = len(path)
                path.append((neighbour, iter(around[neighbour]), len(passed)))
                break
            if depth[neighbour] < depth[node]:
                passed.append(arc)
                highest[node] = min(highest[node], depth[neighbour])
        else:
            path.pop()
            if not path:
                return
            parent = path[-1][0]
            highest[parent] = min(highest[parent], highest[node])
            if highest[node] >= depth[parent]:
                piece = passed[first_passed:]
                del passed[first_passed:]
                if ends := (_nodes(piece) & wanted) - {parent}:
                    wanted.add(parent)
                    yield {arc: links[arc] for arc in piece}, [parent, *sorted(ends)]


def _contracted(links: _Links, failing: Mapping[int, Formula], terminals: Sequence[int]) -> _Links:
    """With one link in place of two that meet at a node which has no other use."""
    around = defaultdict(list)
    for arc in links:
        around[arc.tail].append(arc)
        around[arc.head].append(arc)
    for terminal in terminals:
        del around[terminal]
    kept = dict(links)
    joined = []
    for node, arcs in around.items():
        if len(arcs) != 2 or not all(arc in kept for arc in arcs):
            continue
        formula = all_of([*map(kept.pop, arcs), *([failing[node]] if node in failing else [])])
        for inward, outward in arcs, arcs[::-1]:
            if (not inward.directed or inward.head == node) and (
                not outward.directed or outward.tail == node
            ):
                ends = inward.tail + inward.head - node, outward.tail + outward.head - node
                joined.append((_arc(*ends, inward.directed or outward.directed), formula))
                break
    return _merged([*kept.items(), *joined]) if len(kept) < len(links) else links


def _mesh(links: _Links, failing: Mapping[int, Formula], terminals: Sequence[int]) -> Gate:
    """Nodes are numbered afresh, so that meshes of one shape are found equal and solved once."""
    number = _numbered(terminals, (arc[:2] for arc in links))
    failing = {node: part for node, part in failing.items() if node in number}
    graph = Graph(
        tuple(Arc(number[tail], number[head], directed) for tail, head, directed in links),
        tuple(number[node] for node in failing),
        tuple(range(len(terminals))),
    )
    return Gate(graph, (*links.values(), *failing.values()))
