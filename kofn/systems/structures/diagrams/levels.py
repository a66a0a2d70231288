"""The decision diagram of a function of how many outputs are lost.

A node is a *state*, which is what remains of the outputs that are still undecided, together with
the number lost so far. A tree has about one state per subsystem, and the numbers are handled as
whole arrays, so the work grows with the square of the number of outputs.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Ints
from kofn.systems.structures.diagrams.builder import FAILS, WORKS, Forest
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.size import MOST_NODES, MOST_STEPS

# Undecided outputs of all states together, and how many of them a state itself counts as.
_MOST_HELD = 30 * MOST_STEPS
_STATE_WEIGHT = 150


@dataclass(eq=False)
class _State:
    undecided: tuple[int, ...]
    """Nodes of the forest, in the order of the inputs that they test."""
    least_lost: int
    most_lost: int
    branches: tuple[tuple["_State", int], ...] = ()
    """If the next input works and if it fails: the state that follows, and the outputs lost."""
    first_node: int = 0


def level_diagram(outputs: Forest, levels: Sequence[float], control: Control) -> Diagram:
    """`levels[j]` is delivered when j of the forest's roots fail."""
    return _Counting(outputs, levels, control).diagram(outputs.roots)


class _Counting:
    def __init__(self, forest: Forest, levels: Sequence[float], control: Control) -> None:
        self._tested, self._high, self._low = (
            forest.tested.tolist(),
            forest.high.tolist(),
            forest.low.tolist(),
        )
        self._control = control
        self._outcomes, self._outcome_of = np.unique(levels, return_inverse=True)
        self._levels = levels
        self._layers: dict[int, dict[tuple[int, ...], _State]] = defaultdict(dict)
        self._held = 0

    def diagram(self, outputs: Sequence[int]) -> Diagram:
        root, lost = self._follow(_State((), 0, 0), outputs, ())
        if self._settled(root, lost):
            return Diagram.constant(self._levels[lost])
        layers = []
        for tested in range(self._tested[WORKS]):
            states = [state for state in self._layers.pop(tested, {}).values() if self._trim(state)]
            for state in states:
                self._control.check()
                self._branch(state, tested)
            if states:
                layers.append((tested, states))
        return self._numbered(layers[::-1])

    def _settled(self, state: _State, lost: int) -> bool:
        return self._levels[lost] == self._levels[lost + len(state.undecided)]

    def _trim(self, state: _State) -> bool:
        """Drop the numbers lost at which the rest cannot matter. Are any left?"""
        while state.least_lost <= state.most_lost and self._settled(state, state.least_lost):
            state.least_lost += 1
        while state.least_lost <= state.most_lost and self._settled(state, state.most_lost):
            state.most_lost -= 1
        return state.least_lost <= state.most_lost

    def _branch(self, state: _State, tested: int) -> None:
        split = bisect_left(state.undecided, tested + 1, key=self._tested.__getitem__)
        touched, rest = state.undecided[:split], state.undecided[split:]
        state.branches = tuple(
            self._follow(state, [branch[node] for node in touched], rest)
            for branch in (self._high, self._low)
        )

    def _follow(
        self, source: _State, changed: Sequence[int], rest: tuple[int, ...]
    ) -> tuple[_State, int]:
        tested = self._tested
        lost = changed.count(FAILS)
        if still_open := [node for node in changed if node > WORKS]:
            rest = tuple(sorted(sorted([*still_open, *rest]), key=tested.__getitem__))
        least, most = source.least_lost + lost, source.most_lost + lost
        if not rest:
            return _State((), 1, 0), lost
        fresh = _State(rest, least, most)
        state = self._layers[tested[rest[0]]].setdefault(rest, fresh)
        state.least_lost, state.most_lost = min(state.least_lost, least), max(state.most_lost, most)
        self._held += len(rest) + _STATE_WEIGHT if state is fresh else 0
        if self._held > _MOST_HELD:
            raise TooLarge
        return state, lost

    def _numbered(self, layers: Sequence[tuple[int, list[_State]]]) -> Diagram:
        count = len(self._outcomes)
        starts = [count]
        high, low = [np.arange(count)], [np.arange(count)]
        for _, states in layers:
            self._control.check()
            for state in states:
                state.first_node = count
                lost = np.arange(state.least_lost, state.most_lost + 1)
                if (count := count + len(lost)) > MOST_NODES:
                    raise TooLarge
                for nodes, (following, more) in zip((high, low), state.branches, strict=True):
                    nodes.append(self._nodes(following, lost + more))
            starts.append(count)
        inputs = [tested for tested, _ in layers]
        return Diagram(self._outcomes, inputs, starts, np.concatenate(high), np.concatenate(low))

    def _nodes(self, state: _State, lost: Ints) -> Ints:
        unsettled = (state.least_lost <= lost) & (lost <= state.most_lost)
        own = state.first_node + lost - state.least_lost
        return np.where(unsettled, own, self._outcome_of[lost])
