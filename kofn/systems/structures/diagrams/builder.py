"""Builds reduced ordered binary decision diagrams with OxiDD, and copies them out as arrays."""

import operator
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Ints
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.formulas import Vote
from kofn.systems.structures.size import MOST_NODES, MOST_STEPS

# Each manager starts a thread with a stack of 1 GiB, which a limit on address space may refuse.
# With `threads=1` the work is done on the caller's stack, so a usual size is plenty.
os.environ.setdefault("OXIDD_STACK_SIZE", str(8 << 20))

FAILS, WORKS = 0, 1
Node = BDDFunction


class Forest(NamedTuple):
    """Diagrams that share their nodes, which are numbered from the bottom: `FAILS`, `WORKS`, ..."""

    tested: Ints
    """The input of each node. The outcomes have the number of inputs."""
    high: Ints
    low: Ints
    roots: list[int]

    def diagram(self, is_monotone: bool = True) -> Diagram:
        """For a forest with one root."""
        if self.roots[0] <= WORKS:
            return Diagram.constant(float(self.roots[0]))
        starts = np.flatnonzero(np.diff(self.tested)) + 1
        inputs, ends = self.tested[starts].tolist(), [*starts.tolist(), len(self.tested)]
        return Diagram(np.array([0.0, 1.0]), inputs, ends, self.high, self.low, is_monotone)


def copied_out(manager: Any, roots: Sequence[Any], nothing: str = "F") -> Forest:
    """Through a DDDMP file, which is far quicker than asking for each node.

    `nothing` is the name that the file gives to the outcome `FAILS`.
    """
    with TemporaryDirectory() as folder:
        manager.export_dddmp(path := Path(folder, "nodes"), roots, ascii=True)
        head, _, body = path.read_text().removesuffix(".end\n").partition(".nodes\n")
    fields = {line.split()[0]: line.split()[1:] for line in head.splitlines()}
    outcomes = [line.split()[1] for line in body.split("\n", 2)[:2] if line.endswith(" 0 0")]
    table = np.fromstring(body.split("\n", len(outcomes))[-1], np.int64, sep=" ").reshape(-1, 4)
    tested = np.array(fields[".ids"], dtype=np.int64)[table[:, 1]]
    order = np.argsort(-tested, kind="stable")
    number = np.zeros(1 + len(outcomes) + len(table), dtype=np.int64)
    number[1 : 1 + len(outcomes)] = [name != nothing for name in outcomes]
    number[table[order, 0]] = 2 + np.arange(len(table))
    high, low = (np.append([FAILS, WORKS], number[table[order, branch]]) for branch in (2, 3))
    tested = np.append([manager.num_vars()] * 2, tested[order])
    return Forest(tested, high, low, [int(number[int(root)]) for root in fields[".rootids"]])


class Builder:
    """Inputs are numbered in the order in which they are tested, from the root down.

    Raises `TooLarge` once more than `most_nodes` are in use at a time.
    """

    def __init__(self, input_count: int, most_nodes: int, control: Control) -> None:
        self._control, self._most_nodes = control, most_nodes + 2 * input_count
        self._manager = BDDManager(self._most_nodes, min(most_nodes // 2, 1 << 21), threads=1)
        self.inputs = list(map(self._manager.var, self._manager.add_vars(input_count)))
        self._outcomes = self._manager.false(), self._manager.true()

    def negated(self, node: Node) -> Node:
        return self._apply(operator.invert, node)

    def voted(self, vote: Vote, nodes: Sequence[Node]) -> Node:
        """Joining from the bottom up leaves what is already built untouched."""
        nodes = sorted(nodes, key=lambda node: -(node.node_level() or 0))
        if vote.is_series or vote.is_parallel:
            result = nodes[0]
            for node in nodes[1:]:
                result = self._apply(
                    operator.and_ if vote.is_series else operator.or_, node, result
                )
            return result
        if vote.needed * vote.fatal > MOST_STEPS:
            raise TooLarge
        # Entry j works when j or more of the nodes so far do.
        enough = [self._outcomes[WORKS], *[self._outcomes[FAILS]] * vote.needed]
        for done, node in enumerate(nodes, start=1):
            for count in range(min(done, vote.needed), max(0, done - vote.fatal), -1):
                enough[count] = self._apply(Node.ite, node, enough[count - 1], enough[count])
        return enough[-1]

    def composed(self, diagram: Diagram, inputs: Sequence[Node]) -> Node:
        """A diagram that either works or fails, with a node in place of each input."""
        if diagram.size > MOST_STEPS:
            raise TooLarge
        nodes = [self._outcomes[bool(outcome)] for outcome in diagram.outcomes]
        for tested, layer in diagram.layers:
            branches = zip(diagram.high[layer].tolist(), diagram.low[layer].tolist(), strict=True)
            nodes += [
                self._apply(Node.ite, inputs[tested], nodes[high], nodes[low])
                for high, low in branches
            ]
        return nodes[-1]

    def forest(self, roots: Sequence[Node]) -> Forest:
        if (
            self._manager.num_inner_nodes() > MOST_NODES
            and max(map(Node.node_count, roots)) > MOST_NODES
        ):
            raise TooLarge
        return copied_out(self._manager, roots)

    def _apply(self, operation: Callable[..., Node], *nodes: Node) -> Node:
        self._control.check()
        with suppress(DDMemoryError):
            return operation(*nodes)
        self._manager.gc()
        # With little room, nearly all the time would go to collecting garbage.
        if self._manager.num_inner_nodes() < self._most_nodes // 2:
            with suppress(DDMemoryError):
                return operation(*nodes)
        raise TooLarge
