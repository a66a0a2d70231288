"""One decision diagram for a gate whose parts share subsystems, and its variable order."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from kofn.core.control import Control
from kofn.systems.structures.diagrams.builder import FAILS, WORKS, Builder
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.diagrams.levels import level_diagram
from kofn.systems.structures.formulas import Formula, Gate, Graph, Levels, gates_in, support_of


def shared_diagram(
    root: Gate, graph_diagram: Callable[[Graph], Diagram], control: Control
) -> tuple[Diagram, list[int]]:
    """The diagram, and the subsystem that is each of its inputs."""
    gates = gates_in(root)
    order = _input_order(gates, graph_diagram, control)
    builder = Builder(len(order), control)
    nodes: dict[Formula, int] = {
        leaf: builder.node(position, WORKS, FAILS) for position, leaf in enumerate(order)
    }
    for gate in gates:
        parts = [nodes[part] for part in gate.parts]
        rule = gate.rule
        if isinstance(rule, Graph):
            nodes[gate] = builder.compose(graph_diagram(rule), parts)
        elif isinstance(rule, Levels):
            return level_diagram(builder, parts, rule.levels), order
        elif rule.is_series:
            nodes[gate] = builder.all_of(parts)
        elif rule.is_parallel:
            nodes[gate] = builder.any_of(parts)
        else:
            votes = level_diagram(builder, parts, [1.0] * rule.fatal + [0.0] * rule.needed)
            if gate is root:
                return votes, order
            nodes[gate] = builder.compose(votes, [nodes[leaf] for leaf in order])
    return builder.diagram(nodes[root]), order


def _input_order(
    gates: Sequence[Gate], graph_diagram: Callable[[Graph], Diagram], control: Control
) -> list[int]:
    """Depth first, keeping together the parts that share the most. The root is the last gate."""
    uses = Counter(part for gate in gates for part in gate.parts)
    placed: dict[int, None] = {}
    visited: set[Gate] = set()

    def visit(formula: Formula) -> None:
        if isinstance(formula, int):
            placed[formula] = None
        elif formula not in visited:
            control.check()
            visited.add(formula)
            if isinstance(formula.rule, Graph):
                swept = reversed(graph_diagram(formula.rule).inputs)
                parts = iter([*(formula.parts[position] for position in swept), *formula.parts])
            else:
                parts = _most_placed_first(formula.parts, placed, uses)
            for part in parts:
                visit(part)

    visit(gates[-1])
    return list(placed)


def _most_placed_first(
    parts: Sequence[Formula], placed: dict[int, None], uses: Counter[Formula]
) -> Iterator[Formula]:
    """Each next part has the most subsystems among those before it, then the fewest new ones.

    That walks a tree branch by branch, and a chain from link to link, however they are listed.
    """
    fresh = [[leaf for leaf in support_of(part) if leaf not in placed] for part in parts]
    users = defaultdict(list)
    for position, leaves in enumerate(fresh):
        for leaf in leaves:
            users[leaf].append(position)
    sizes = [len(support_of(part)) for part in parts]
    missing = [len(leaves) for leaves in fresh]

    def rank(position: int) -> tuple[int, int, int, int]:
        left = missing[position]
        return left - sizes[position], left, -uses[parts[position]], position

    queue = sorted(map(rank, range(len(parts))))
    done: set[int] = set()
    while queue:
        position = heapq.heappop(queue)[-1]
        if position in done:
            continue
        done.add(position)
        yield parts[position]
        touched = Counter(user for leaf in fresh[position] for user in users.pop(leaf, ()))
        for user, count in touched.items():
            missing[user] -= count
            heapq.heappush(queue, rank(user))
