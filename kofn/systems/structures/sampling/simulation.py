"""Bit-parallel simulation: a formula in many states at once, each one bit of an int."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_, or_

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Bools, Floats, Ints
from kofn.systems.structures.formulas import Formula, Gate, Graph, Levels, Vote, gates_in
from kofn.systems.structures.networks.paths import reached

# Subsystems times states in one run, which bounds its memory.
MOST_CELLS = 24_000_000


class Simulation:
    def __init__(self, root: Gate, control: Control) -> None:
        self._gates = gates_in(root)
        self._control = control
        self.width = sum(len(gate.parts) for gate in self._gates)
        """How many times a subsystem or a gate is used, which the work grows with."""

    def losses(self, failed: Bools) -> Floats:
        """The share of performance lost, 1 if it fails, in each state (column) of `failed`."""
        count = failed.shape[1]
        every = (1 << count) - 1
        rows = np.packbits(failed, axis=1, bitorder="little")
        working: dict[Formula, int] = {
            leaf: every ^ int.from_bytes(row, "little") for leaf, row in enumerate(rows)
        }
        self._control.check()
        for gate in self._gates:
            parts = [working[part] for part in gate.parts]
            if isinstance(gate.rule, Levels):
                lost = sum(1 - _unpacked(part, count) for part in parts)
                return np.asarray(1 - np.take(gate.rule.levels, lost))
            if isinstance(gate.rule, Vote):
                working[gate] = _vote(gate.rule, parts, every)
            elif isinstance(gate.rule, Graph):
                working[gate] = self._connected(gate.rule, parts, every)
        return _unpacked(every ^ working[self._gates[-1]], count).astype(np.float64)

    def _connected(self, graph: Graph, parts: Sequence[int], every: int) -> int:
        """Spreads the supply outward and inward by turns, until it spreads no more."""
        node_works = dict(zip(graph.failing_nodes, parts[len(graph.arcs) :], strict=True))
        onward = defaultdict(list)
        for (tail, head, directed), works in zip(graph.arcs, parts, strict=False):
            onward[tail].append((head, works & node_works[head] if head in node_works else works))
            if not directed:
                onward[head].append((tail, works & node_works.get(tail, every)))
        source = graph.terminals[0]
        order = list(reached(graph.arcs, [source]))
        supplied = dict.fromkeys(order, 0) | {source: every}
        changed = {source}
        while changed:
            self._control.check()
            for node in filter(changed.__contains__, order):
                changed.remove(node)
                for other, works in onward[node]:
                    if (more := supplied[other] | supplied[node] & works) != supplied[other]:
                        supplied[other] = more
                        changed.add(other)
            order.reverse()
        return reduce(and_, (supplied[terminal] for terminal in graph.terminals))


def _vote(vote: Vote, parts: Sequence[int], every: int) -> int:
    if vote.is_series:
        return reduce(and_, parts, every)
    if vote.is_parallel:
        return reduce(or_, parts, 0)
    # A binary counter for each state, set so that it overflows at the part that is needed.
    places = vote.needed.bit_length()
    start = (1 << places) - vote.needed
    digits = [every * (start >> place & 1) for place in range(places)]
    overflowed = 0
    for carry in parts:
        for place, digit in enumerate(digits):
            digits[place], carry = digit ^ carry, digit & carry
        overflowed |= carry
    return overflowed


def _unpacked(bits: int, count: int) -> Ints:
    packed = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").astype(np.int64)
