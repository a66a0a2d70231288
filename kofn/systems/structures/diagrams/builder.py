"""Builds reduced ordered binary decision diagrams, by the if-then-else operation.

It splits its three arguments on their first input, and remembers every result and every node.
"""

from collections.abc import Sequence

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.size import MOST_STEPS

FAILS, WORKS = 0, 1
_STEPS_BETWEEN_CHECKS = 20_000

_Triple = tuple[int, int, int]


class Builder:
    """A store of nodes, in which equal functions are the same node.

    Inputs are numbered in the order in which they are tested, from the root down.
    """

    def __init__(self, input_count: int, control: Control) -> None:
        self.control = control
        self.tested = [input_count, input_count]
        self.high = [FAILS, WORKS]
        self.low = [FAILS, WORKS]
        self._nodes: dict[_Triple, int] = {}
        self._choices: dict[_Triple, int] = {}

    def node(self, tested: int, high: int, low: int) -> int:
        if high == low:
            return high
        node = self._nodes.setdefault((tested, high, low), len(self.tested))
        if node == len(self.tested):
            self._spend(node)
            self.tested.append(tested)
            self.high.append(high)
            self.low.append(low)
        return node

    def choose(self, condition: int, high: int, low: int) -> int:
        """If `condition` then `high`, else `low`. Diagrams are too deep to do this recursively."""
        tested, highs, lows, known = self.tested, self.high, self.low, self._choices
        results: list[int] = []
        # An entry with an input is waiting for its two branches to appear in `results`.
        tasks: list[tuple[_Triple, int | None]] = [((condition, high, low), None)]
        while tasks:
            triple, top = tasks.pop()
            condition, high, low = triple
            if top is not None:
                results.append(self.node(top, results.pop(), results.pop()))
                known[triple] = results[-1]
                self._spend(len(known))
            elif condition <= WORKS or high == low:
                results.append(high if condition == WORKS else low)
            elif high == WORKS and low == FAILS:
                results.append(condition)
            elif triple in known:
                results.append(known[triple])
            else:
                top = min(tested[condition], tested[high], tested[low])
                tasks.append((triple, top))
                for branch in highs, lows:
                    below = (
                        branch[condition] if tested[condition] == top else condition,
                        branch[high] if tested[high] == top else high,
                        branch[low] if tested[low] == top else low,
                    )
                    tasks.append((below, None))
        return results[0]

    def all_of(self, nodes: Sequence[int]) -> int:
        result = WORKS
        for node in self._lowest_first(nodes):
            result = self.choose(node, result, FAILS)
        return result

    def any_of(self, nodes: Sequence[int]) -> int:
        result = FAILS
        for node in self._lowest_first(nodes):
            result = self.choose(node, WORKS, result)
        return result

    def compose(self, diagram: Diagram, inputs: Sequence[int]) -> int:
        """A diagram that either works or fails, with a node in place of each input."""
        if diagram.size > MOST_STEPS:
            raise TooLarge
        nodes = [WORKS if outcome else FAILS for outcome in diagram.outcomes]
        for tested, layer in diagram.layers:
            self.control.check()
            branches = zip(diagram.high[layer].tolist(), diagram.low[layer].tolist(), strict=True)
            nodes += [
                self.choose(inputs[tested], nodes[high], nodes[low]) for high, low in branches
            ]
        return nodes[-1]

    def diagram(self, root: int) -> Diagram:
        """What lies below a node."""
        if root <= WORKS:
            return Diagram.constant(float(root))
        used = [False] * root + [True]
        used[FAILS] = used[WORKS] = True
        for node in range(root, WORKS, -1):
            if used[node]:
                used[self.high[node]] = used[self.low[node]] = True
        tested = np.array(self.tested)
        nodes = np.flatnonzero(used)
        nodes = nodes[np.argsort(-tested[nodes], kind="stable")]
        number = np.zeros(root + 1, dtype=np.int64)
        number[nodes] = np.arange(len(nodes))
        starts = np.flatnonzero(np.diff(tested[nodes])) + 1
        return Diagram(
            np.array([0.0, 1.0]),
            tested[nodes[starts]].tolist(),
            [*starts.tolist(), len(nodes)],
            number[np.array(self.high)[nodes]],
            number[np.array(self.low)[nodes]],
        )

    def _lowest_first(self, nodes: Sequence[int]) -> list[int]:
        """Joining from the bottom up leaves what is already built untouched."""
        return sorted(nodes, key=lambda node: (-self.tested[node], -node))

    def _spend(self, steps: int) -> None:
        if steps % _STEPS_BETWEEN_CHECKS == 0:
            self.control.check()
            if steps >= MOST_STEPS:
                raise TooLarge
