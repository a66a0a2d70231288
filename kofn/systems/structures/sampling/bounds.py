"""Proved bounds on the chance that a formula fails.

Paths or cuts that share no subsystem fail independently, which gives the bounds of Litvak and
Ushakov. They are tightened by solving smaller formulas exactly: with some subsystems made perfect
the chance can only fall, and with some left out it can only rise.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Floats
from kofn.systems.structures.formulas import (
    ALWAYS,
    NEVER,
    Formula,
    Gate,
    Graph,
    Levels,
    Vote,
    at_least,
    gates_in,
    support_of,
)
from kofn.systems.structures.logic import ModularLogic
from kofn.systems.structures.modules import split_into_modules
from kofn.systems.structures.networks.paths import reached
from kofn.systems.structures.networks.reduction import graph_formula
from kofn.systems.structures.sampling.paths import PathFinder

# No further formula is tried after one whose exact solution was this large.
_LARGE_ENOUGH = 20_000
_MOST_PATHS = 50
_WIDEST_BAND = 4


def least_failure(root: Gate, fails: Floats, criticality: Floats, control: Control) -> float:
    """A lower bound. It is the tighter, the better `criticality` ranks the causes of failure."""
    ranked = np.argsort(-criticality, kind="stable").tolist()
    sizes = (size for size in (12, 24, 48, 96, 192) if size < len(ranked))
    easier = (_fixed(root, dict.fromkeys(ranked[size:], ALWAYS)) for size in sizes)
    cuts = {cut: math.prod(fails[leaf] for leaf in cut) for cut in _evident_cuts(root)}
    by_cuts = _any_of(_disjoint(cuts.items(), likeliest_first=True))
    return max([by_cuts, *_solved(easier, fails, control)])


def most_failure(root: Gate, fails: Floats, control: Control) -> float:
    """An upper bound. Parts that share subsystems work together at least as often as if not."""
    bounds: dict[Formula, float] = dict(enumerate(fails.tolist()))
    for gate in gates_in(root):
        control.check()
        bounds[gate] = _most_for(gate, [bounds[part] for part in gate.parts], fails, control)
    return bounds[root]


def _most_for(formula: Gate, parts: list[float], fails: Floats, control: Control) -> float:
    rule = formula.rule
    if isinstance(rule, Graph):
        harder = (_fixed(formula, dict.fromkeys(left, NEVER)) for left in _off_band(formula, rule))
        return min([_all_paths_fail(formula, fails, control), *_solved(harder, fails, control)])
    if isinstance(rule, Levels):
        # Markov's inequality, with the greatest loss per failed output.
        rate = max((1 - level) / lost for lost, level in enumerate(rule.levels) if lost)
        return min(1.0, 1 - rule.levels[0] + rate * sum(parts))
    assert isinstance(rule, Vote)
    if rule.is_parallel:
        bounded = zip(map(support_of, formula.parts), parts, strict=True)
        return math.prod(_disjoint(bounded, likeliest_first=False), start=1.0)
    return min(_any_of(sorted(parts)[: rule.needed]), sum(parts) / rule.fatal)


def _any_of(chances: Iterable[float]) -> float:
    return -math.expm1(sum(math.log1p(-chance) if chance < 1 else -math.inf for chance in chances))


def _all_paths_fail(root: Gate, fails: Floats, control: Control) -> float:
    finder = PathFinder(root)
    used = set(np.flatnonzero(fails == 1).tolist())
    chance = 1.0
    for _ in range(_MOST_PATHS):
        control.check()
        if (path := finder.find(used)) is None:
            break
        chance *= _any_of(fails[leaf] for leaf in path)
        used |= path
    return chance


def _evident_cuts(root: Gate) -> Iterator[frozenset[int]]:
    """Of a network: the links at each terminal, and those at each distance from the source."""
    graph = root.rule
    if not isinstance(graph, Graph):
        return
    distance = reached(graph.arcs, graph.terminals[:1])
    farthest = max(distance[terminal] for terminal in graph.terminals)
    around: dict[int, set[int]] = defaultdict(set)
    across: dict[int, set[int]] = defaultdict(set)
    for (tail, head, directed), part in zip(graph.arcs, root.parts, strict=False):
        for start, end in [(tail, head)] if directed else [(tail, head), (head, tail)]:
            around[end] |= support_of(part)
            if distance.get(start, farthest) < distance.get(end, 0) <= farthest:
                across[distance[end]] |= support_of(part)
    yield from (frozenset(around[terminal]) for terminal in graph.terminals[1:])
    yield from map(frozenset, across.values())


def _disjoint(
    events: Iterable[tuple[frozenset[int], float]], likeliest_first: bool
) -> Iterator[float]:
    """From the subsystems and the chance of each event, the chances of some that share nothing."""
    used: set[int] = set()
    for members, chance in sorted(events, key=lambda event: event[1], reverse=likeliest_first):
        if used.isdisjoint(members):
            used |= members
            yield chance


def _off_band(root: Gate, graph: Graph) -> Iterator[frozenset[int]]:
    """The subsystems that lie outside ever wider bands around one path."""
    path = PathFinder(root).find(set()) or set()
    links = list(zip(graph.arcs, root.parts, strict=False))
    spine = [end for arc, part in links if not support_of(part).isdisjoint(path) for end in arc[:2]]
    distance = reached([(tail, head, False) for tail, head, _ in graph.arcs], spine)
    nodes = list(zip(graph.failing_nodes, root.parts[len(links) :], strict=True))
    depths = [(max(distance[arc.tail], distance[arc.head]), part) for arc, part in links]
    depths += [(distance[node], part) for node, part in nodes]
    for width in range(min(_WIDEST_BAND, max(distance.values()))):
        yield root.support.difference(*(support_of(part) for at, part in depths if at <= width))


def _fixed(root: Gate, constants: Mapping[int, Formula]) -> Formula:
    """The formula with some subsystems `ALWAYS` or `NEVER` working."""
    done: dict[Formula, Formula] = {leaf: constants.get(leaf, leaf) for leaf in root.support}
    for gate in gates_in(root):
        parts = [done[part] for part in gate.parts]
        if isinstance(gate.rule, Vote):
            done[gate] = at_least(gate.rule.needed, parts)
        elif isinstance(gate.rule, Graph):
            done[gate] = graph_formula(gate.rule, parts)
        else:
            done[gate] = Gate(gate.rule, tuple(parts))
    return done[root]


def _solved(formulas: Iterable[Formula], fails: Floats, control: Control) -> Iterator[float]:
    """The chance that each fails, for as long as they are small."""
    for formula in formulas:
        try:
            logic = ModularLogic(split_into_modules(formula, control), len(fails))
        except TooLarge:
            return
        yield float(logic.chances(1 - fails[:, None], fails[:, None])[1][0])
        if logic.size - len(fails) > _LARGE_ENOUGH:
            return
