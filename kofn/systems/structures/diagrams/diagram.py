"""Ordered binary decision diagrams, evaluated a layer at a time.

By Shannon's decomposition, a node's value is p times that of its high branch plus q times that of
its low one. No path tests an input twice, so this is exact.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.structures.blocks import Cut
from kofn.systems.structures.size import MOST_NODES, Allowance

# A difference this small beside the numbers subtracted has lost too many digits.
_CANCELLED = 1e-6
# At one point, a layer of fewer nodes than this is quicker in plain Python than in NumPy.
_NARROW = 12


@dataclass(frozen=True, eq=False)
class Diagram:
    """A block given by a decision diagram.

    Nodes are numbered from the bottom: first the outcomes, then layer after layer, and the root
    is the last. The nodes of a layer all test the same input, and lead to lower layers.
    """

    outcomes: Floats
    """What each outcome delivers, in rising order from 0 to 1."""
    inputs: Sequence[int]
    """The input that each layer tests."""
    starts: Sequence[int]
    """The first node of each layer, and lastly the number of nodes."""
    high: Ints
    """Where each node leads if its input works. An outcome leads to itself."""
    low: Ints
    """Where it leads if its input fails."""
    is_monotone: bool = True
    """If not, an input's importance may be below 0."""
    _differences: list[tuple["Diagram", Ints] | None] = field(default_factory=list, init=False)
    """Holds the result of `_pair_diagram`, once that has been needed."""

    @classmethod
    def constant(cls, outcome: float) -> "Diagram":
        return cls(np.array([outcome]), [], [1], np.arange(1), np.arange(1))

    @property
    def size(self) -> int:
        return len(self.high)

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """The input and the nodes of each layer, from the bottom."""
        spans = (slice(*span) for span in pairwise(self.starts))
        return list(zip(self.inputs, spans, strict=True))

    def chances(self, works: Floats, fails: Floats) -> tuple[Floats, Floats]:
        down = self._values(1 - self.outcomes, works, fails)[-1].copy()
        if down.max(initial=0) < 0.5:
            return 1 - down, down
        return self._values(self.outcomes, works, fails)[-1].copy(), down

    def birnbaum(self, works: Floats, fails: Floats, control: Control, precise: bool) -> Floats:
        """Σ over an input's nodes of P(reaching the node) · (value of high − value of low)."""
        importance = np.zeros_like(works)
        if not self.inputs:
            return importance
        inner = slice(self.starts[0], None)
        reach, down = self._reach(works, fails), self._values(1 - self.outcomes, works, fails)
        if not precise and down[-1].max(initial=0) < 0.5:
            for tested, nodes in self.layers:
                rise = down.take(self.low[nodes], axis=0) - down.take(self.high[nodes], axis=0)
                importance[tested] = np.einsum("np,np->p", reach[nodes], rise)
            return np.maximum(importance, 0 if self.is_monotone else -1)
        reach, up = reach[inner], self._values(self.outcomes, works, fails)
        high, low = self.high[inner], self.low[inner]
        # Subtract whichever complements are the smaller.
        by_works = up[high] < down[low]
        larger = np.where(by_works, up[high], down[low])
        rise = self._by_layer(reach * (larger - np.where(by_works, up[low], down[high])))
        if not self.is_monotone:
            importance[self.inputs] = rise
            return importance
        cancelled = precise and (rise < _CANCELLED * self._by_layer(reach * larger)).any()
        if cancelled and not self._differences:
            self._differences.append(self._pair_diagram(control))
        if cancelled and self._differences[0] is not None:
            pairs, pair_of = self._differences[0]
            rise = self._by_layer(reach * pairs._values_at(pair_of[inner], works, fails))
        importance[self.inputs] = np.maximum(rise, 0)
        return importance

    def cuts(self, weights: Sequence[int], order: int, allowance: Allowance) -> Iterable[Cut]:
        """A node keeps the cuts of its high branch, and adds its input to the other cuts of low."""
        if not self.inputs:
            return [] if self.outcomes[0] else [()]
        none: list[frozenset[Cut]] = [frozenset()] * (order + 1)
        by_weight = {0: [frozenset({()}), *none[1:]]}
        for tested, node, room in self._rooms(weights, order):
            high = by_weight.get(int(self.high[node]), none)
            low = by_weight.get(int(self.low[node]), none)
            own = by_weight[node] = high[: room + 1]
            for rest in range(room - weights[tested] + 1):
                if low[rest] and (added := low[rest] - high[rest]):
                    weight = rest + weights[tested]
                    own[weight] = own[weight].union([(tested, *cut) for cut in added])
                    allowance.spend(len(added) + len(own[weight]) // 10)
                allowance.spend(1 + len(low[rest]) // 100)
        return [cut for alike in by_weight.get(self.size - 1, none) for cut in alike]

    def _rooms(self, weights: Sequence[int], order: int) -> list[tuple[int, int, int]]:
        """From the bottom, each node that a light enough cut passes, with the weight left there."""
        needed = np.zeros(self.size, dtype=np.int64)
        needed[: len(self.outcomes)] = np.where(self.outcomes > 0, order + 1, 0)
        for tested, nodes in self.layers:
            by_failing = needed[self.low[nodes]] + weights[tested]
            np.minimum(needed[self.high[nodes]], by_failing, out=needed[nodes])
        room = np.full(self.size, -1)
        room[-1] = order
        for tested, nodes in reversed(self.layers):
            np.maximum.at(room, self.high[nodes], room[nodes].copy())
            np.maximum.at(room, self.low[nodes], room[nodes] - weights[tested])
        useful = self.starts[0] + np.flatnonzero((needed <= room)[self.starts[0] :])
        tests = np.take(self.inputs, np.searchsorted(self.starts, useful, side="right") - 1)
        return list(zip(tests.tolist(), useful.tolist(), room[useful].tolist(), strict=True))

    def _by_layer(self, terms: Floats) -> Floats:
        firsts = np.array(self.starts[:-1]) - self.starts[0]
        if len(firsts) > terms.shape[1]:
            return np.add.reduceat(terms, firsts)
        return np.array([layer.sum(axis=0) for layer in np.split(terms, firsts[1:])])

    def _values(self, outcomes: Floats, works: Floats, fails: Floats) -> Floats:
        """The mean of `outcomes`, from each node, at each point."""
        if works.shape[1] == 1 and self.size < _NARROW * len(self.inputs):
            singly, up, down = outcomes.tolist(), works[:, 0].tolist(), fails[:, 0].tolist()
            for tested, if_up, if_down in self._nodes:
                singly.append(up[tested] * singly[if_up] + down[tested] * singly[if_down])
            return np.array(singly)[:, None]
        values = np.empty((self.size, works.shape[1]))
        values[: len(outcomes)] = outcomes[:, None]
        for tested, nodes in self.layers:
            high, low = values.take(self.high[nodes], axis=0), values.take(self.low[nodes], axis=0)
            high *= works[tested]
            low *= fails[tested]
            np.add(high, low, out=values[nodes])
        return values

    @cached_property
    def _nodes(self) -> list[tuple[int, int, int]]:
        tested = np.repeat(self.inputs, np.diff(self.starts))
        columns = tested, self.high[self.starts[0] :], self.low[self.starts[0] :]
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def _values_at(self, nodes: Ints, works: Floats, fails: Floats) -> Floats:
        step = max(1, MOST_NODES // self.size)
        chunks = (slice(first, first + step) for first in range(0, works.shape[1], step))
        return np.hstack(
            [self._values(self.outcomes, works[:, at], fails[:, at])[nodes] for at in chunks]
        )

    def _reach(self, works: Floats, fails: Floats) -> Floats:
        """The chance that the way down from the root passes each node."""
        points = works.shape[1]
        reach = np.zeros((self.size, points))
        reach[-1] = 1
        for tested, nodes in reversed(self.layers):
            for targets, chance in (self.high[nodes], works), (self.low[nodes], fails):
                flow = reach[nodes] * chance[tested]
                if points == 1:
                    np.add.at(reach[:, 0], targets, flow[:, 0])
                elif len(targets) < points:
                    for target, row in zip(targets.tolist(), flow, strict=True):
                        reach[target] += row
                else:
                    cells = targets[:, None] * points + np.arange(points)
                    np.add.at(reach.ravel(), cells.ravel(), flow.ravel())
        return reach

    def _pair_diagram(self, control: Control) -> tuple["Diagram", Ints] | None:
        """A diagram of pairs of nodes, and the pair (high, low) of each node; None if too large.

        A pair's value is the difference between those of its nodes. Following both down together
        leaves only outcomes to subtract, so no digits are lost.
        """
        own_pairs = self._pair_keys(self.high, self.low)
        waiting = np.zeros(1, dtype=np.int64)
        found: list[tuple[Ints, Ints, Ints]] = []
        room = 2 * MOST_NODES
        for _, nodes in reversed(self.layers):
            control.check()
            due = waiting >= nodes.start * self.size
            keys = _distinct(waiting[due])
            if (room := room - len(keys)) < 0:
                return None
            upper, lower = np.divmod(keys, self.size)
            both = lower >= nodes.start
            high = self._pair_keys(self.high[upper], np.where(both, self.high[lower], lower))
            low = self._pair_keys(self.low[upper], np.where(both, self.low[lower], lower))
            found.append((keys, high, low))
            waiting = np.concatenate([_distinct(waiting[~due]), high, low, own_pairs[nodes]])
        last = _distinct(waiting)
        found.append((last, last, last))
        keys, high, low = map(np.concatenate, zip(*reversed(found), strict=True))
        upper, lower = np.divmod(last, self.size)
        pairs = Diagram(
            np.abs(self.outcomes[upper] - self.outcomes[lower]),
            self.inputs,
            np.cumsum([len(layer[0]) for layer in reversed(found)]).tolist(),
            keys.searchsorted(high),
            keys.searchsorted(low),
        )
        return pairs, keys.searchsorted(own_pairs)

    def _pair_keys(self, first: Ints, second: Ints) -> Ints:
        """Keys that sort by layer. One of a pair always implies the other, so order is free."""
        keys = np.maximum(first, second) * self.size + np.minimum(first, second)
        return np.where(first == second, 0, keys)


INVERTER = Diagram(np.arange(2.0), [0], [2, 3], np.array([0, 1, 0]), np.array([0, 1, 1]), False)


def _distinct(keys: Ints) -> Ints:
    """The distinct keys in order: `np.unique` hashes them first, at several times the cost."""
    ordered = np.sort(keys)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
