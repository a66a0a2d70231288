"""Variable orders. Each is a depth-first walk, and they differ in which part they take first.

The size of a diagram hangs on the order, and none is best everywhere.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from kofn.core.control import Control
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.formulas import Formula, Gate, Graph, support_of

Placed = dict[int, None]
Preference = Callable[[Sequence[Formula], Placed, Counter[Formula]], Iterable[Formula]]
"""From a gate's parts, the subsystems placed so far, and how often each part is used."""


def input_order(
    gates: Sequence[Gate],
    preference: Preference,
    graph_diagram: Callable[[Graph], Diagram],
    control: Control,
) -> list[int]:
    """The root is the last gate."""
    uses = Counter(part for gate in gates for part in gate.parts)
    placed: Placed = {}
    visited: set[Gate] = set()

    def visit(formula: Formula) -> None:
        if isinstance(formula, int):
            placed[formula] = None
        elif formula not in visited:
            control.check()
            visited.add(formula)
            parts: Iterable[Formula]
            if isinstance(formula.rule, Graph):
                swept = reversed(graph_diagram(formula.rule).inputs)
                parts = [*(formula.parts[position] for position in swept), *formula.parts]
            else:
                parts = preference(formula.parts, placed, uses)
            for part in parts:
                visit(part)

    visit(gates[-1])
    return list(placed)


def _most_placed_first(
    parts: Sequence[Formula], placed: Placed, uses: Counter[Formula]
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


def _as_given(parts: Sequence[Formula], *_: object) -> Iterable[Formula]:
    return parts


def _last_first(parts: Sequence[Formula], *_: object) -> Iterable[Formula]:
    return reversed(parts)


def _largest_first(parts: Sequence[Formula], *_: object) -> Iterable[Formula]:
    return sorted(parts, key=lambda part: -len(support_of(part)))


def _most_used_gates_first(
    parts: Sequence[Formula], _: Placed, uses: Counter[Formula]
) -> Iterable[Formula]:
    return sorted(parts, key=lambda part: (isinstance(part, int), -uses[part]))


PREFERENCES: list[Preference] = [
    _most_placed_first,
    _last_first,
    _as_given,
    _most_used_gates_first,
    _largest_first,
]
