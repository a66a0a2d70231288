"""Paths: sets of subsystems whose working keeps a formula working."""

from collections import defaultdict, deque
from collections.abc import Callable, Set

from kofn.systems.structures.formulas import Formula, Gate, Graph, Vote, gates_in

PathSet = Set[int]


class PathFinder:
    """Finds one path of a formula after another, around subsystems that have failed."""

    def __init__(self, root: Gate) -> None:
        self._root = root
        gates = gates_in(root)
        self.width = sum(len(gate.parts) for gate in gates)
        """About how many steps one search takes."""
        self._networks = {
            gate: _Network(gate.rule) for gate in gates if isinstance(gate.rule, Graph)
        }

    def find(self, failed: Set[int], avoid: Set[int] = frozenset()) -> PathSet | None:
        """A short path with none of `failed` and few of `avoid`; None if the formula fails."""
        known: dict[Gate, PathSet | None] = {}

        def path_of(formula: Formula) -> PathSet | None:
            if isinstance(formula, int):
                return None if formula in failed else {formula}
            if formula not in known:
                known[formula] = through(formula)
            return known[formula]

        def through(gate: Gate) -> PathSet | None:
            if not isinstance(gate.rule, Vote):
                return self._networks[gate].tree(lambda part: path_of(gate.parts[part]), avoid)
            paths = [path for path in map(path_of, gate.parts) if path is not None]
            if len(paths) < gate.rule.needed:
                return None
            paths.sort(key=lambda path: (len(path & avoid), len(path)))
            return set().union(*paths[: gate.rule.needed])

        return path_of(self._root)


class _Network:
    def __init__(self, graph: Graph) -> None:
        self._terminals = graph.terminals
        self._node_part = {
            node: part for part, node in enumerate(graph.failing_nodes, len(graph.arcs))
        }
        self._onward = defaultdict(list)
        for part, (tail, head, directed) in enumerate(graph.arcs):
            self._onward[tail].append((head, part))
            if not directed:
                self._onward[head].append((tail, part))

    def tree(self, path_of: Callable[[int], PathSet | None], avoid: Set[int]) -> PathSet | None:
        """Breadth first, taking a link to be avoided only when there is no other."""
        source = self._terminals[0]
        arrival: dict[int, tuple[int, PathSet]] = {}
        welcome: deque[tuple[int, int, PathSet]] = deque([(source, source, set())])
        unwelcome: deque[tuple[int, int, PathSet]] = deque()
        while welcome or unwelcome:
            node, previous, path = (welcome or unwelcome).popleft()
            if node in arrival:
                continue
            arrival[node] = previous, path
            for other, part in self._onward[node]:
                if other not in arrival and (step := self._step(part, other, path_of)) is not None:
                    (welcome if avoid.isdisjoint(step) else unwelcome).append((other, node, step))
        if not all(terminal in arrival for terminal in self._terminals):
            return None
        tree: set[int] = set()
        for node in self._terminals:
            while node in arrival:
                node, path = arrival.pop(node)
                tree |= path
        return tree

    def _step(
        self, part: int, node: int, path_of: Callable[[int], PathSet | None]
    ) -> PathSet | None:
        link = path_of(part)
        if link is None or node not in self._node_part:
            return link
        own = path_of(self._node_part[node])
        return None if own is None else link | own
