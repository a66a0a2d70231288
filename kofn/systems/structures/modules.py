"""Modular decomposition: splits a formula into pieces that share no subsystem with the rest.

A module is independent of all around it, so it is solved alone and then stands as one input.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from kofn.core.control import Control, TooLarge
from kofn.systems.structures.blocks import Block, VoteBlock
from kofn.systems.structures.diagrams.diagram import INVERTER, Diagram
from kofn.systems.structures.diagrams.sharing import shared_diagram
from kofn.systems.structures.formulas import (
    ALWAYS,
    Formula,
    Gate,
    Graph,
    Levels,
    Negation,
    Vote,
    all_of,
    any_of,
    gates_in,
    is_monotone,
)
from kofn.systems.structures.networks.sweep import graph_diagram
from kofn.systems.structures.rewriting import (
    companions,
    enclosed_gates,
    factored,
    independent_groups,
    interchangeable_leaves,
    replaced,
)
from kofn.systems.structures.size import MOST_NODES

# Rewriting could peel a formula one subsystem at a time, and so nest without limit.
_MOST_REWRITES = 16


@dataclass(frozen=True, eq=False)
class Module:
    """A block over independent parts, each a subsystem's number or a module."""

    block: Block
    parts: tuple[Module | int, ...]
    peers: Sequence[Sequence[int]] = ()
    """Sets of inputs of a diagram that are known to be interchangeable."""

    @property
    def vote(self) -> Vote | None:
        return self.block.vote if isinstance(self.block, VoteBlock) else None


def leaves_of(part: Module | int) -> Iterator[int]:
    """The subsystems in it."""
    pending = [part]
    while pending:
        if isinstance(part := pending.pop(), int):
            yield part
        else:
            pending += reversed(part.parts)


StandIn = Callable[[Gate], Block]


def split_into_modules(
    formula: Formula, control: Control, stand_in: StandIn | None = None
) -> Module | int:
    """Raises `TooLarge` if a piece that cannot be split needs too large a diagram.

    If there is a `stand_in`, it makes the block for such a piece instead. It is given the piece
    with the block's inputs for its subsystems.
    """
    return _Splitting(control, stand_in).split(formula, _MOST_REWRITES)


class _Splitting:
    def __init__(self, control: Control, stand_in: StandIn | None) -> None:
        self._control = control
        self._stand_in = stand_in
        self._graphs: dict[Graph, Diagram] = {}
        # A module that has been cut out of a formula leaves a negative number in its place.
        self._cut_out: list[Module | int] = []
        self._room = 2 * MOST_NODES

    def split(self, formula: Formula, rewrites: int) -> Module | int:
        if isinstance(formula, int):
            return formula if formula >= 0 else self._cut_out[~formula]
        self._control.check()
        if not formula.parts:
            return Module(Diagram.constant(float(formula == ALWAYS)), ())
        independent = formula.has_independent_parts and not isinstance(formula.rule, Levels)
        if formula.is_series or formula.is_parallel:
            join = all_of if formula.is_series else any_of
            pieces = (
                formula.parts if independent else [*map(join, independent_groups(formula.parts))]
            )
            if len(pieces) > 1:
                return _joined(formula.is_series, [self.split(each, rewrites) for each in pieces])
        if not independent and rewrites:
            simpler = self._simplified(formula, rewrites - 1)
            if simpler != formula:
                return self.split(simpler, rewrites - 1)
        block, inputs = self._block(formula, independent)
        position = {part: place for place, part in enumerate(inputs)}
        peers = [] if independent else interchangeable_leaves(formula)
        return Module(
            block,
            tuple(self.split(part, rewrites) for part in inputs),
            [[position[leaf] for leaf in leaves] for leaves in peers],
        )

    def _block(self, gate: Gate, independent: bool) -> tuple[Block, Sequence[Formula]]:
        """The block for a gate that splits no further, and what its inputs are."""
        try:
            if independent and isinstance(gate.rule, Vote):
                return VoteBlock(gate.rule), gate.parts
            if gate.rule is Negation.NOT:
                return INVERTER, gate.parts
            if independent and isinstance(gate.rule, Graph):
                return self._graph_diagram(gate.rule), gate.parts
            diagram, leaves = shared_diagram(gate, self._graph_diagram, self._control)
            return self._kept(diagram), leaves
        except TooLarge:
            if self._stand_in is None or not is_monotone(gates_in(gate)):
                raise
        inputs = gate.parts if independent else sorted(gate.support)
        piece = replaced(gate, {part: position for position, part in enumerate(inputs)})
        assert isinstance(piece, Gate)
        return self._stand_in(piece), inputs

    def _simplified(self, gate: Gate, rewrites: int) -> Formula:
        changes: dict[Formula, Formula] = {}
        if enclosed := enclosed_gates(gate):
            changes = {inner: self._cut(inner, rewrites) for inner in enclosed}
        else:
            for bundle in companions(gate):
                changes.update(dict.fromkeys(bundle.parts, self._cut(bundle, rewrites)))
        return replaced(gate, changes) if changes else factored(gate)

    def _cut(self, gate: Gate, rewrites: int) -> int:
        self._cut_out.append(self.split(gate, rewrites))
        return -len(self._cut_out)

    def _graph_diagram(self, graph: Graph) -> Diagram:
        if graph not in self._graphs:
            self._graphs[graph] = self._kept(graph_diagram(graph, self._control))
        return self._graphs[graph]

    def _kept(self, diagram: Diagram) -> Diagram:
        self._room -= diagram.size
        if self._room < 0:
            raise TooLarge
        return diagram


def _joined(in_series: bool, parts: list[Module | int]) -> Module:
    """A series or parallel module, which takes in the parts of any that are of its own kind."""

    def vote(size: int) -> Vote:
        return Vote(size if in_series else 1, size)

    flat: list[Module | int] = []
    for part in parts:
        if isinstance(part, Module) and part.vote == vote(len(part.parts)):
            flat += part.parts
        else:
            flat.append(part)
    return Module(VoteBlock(vote(len(flat))), tuple(flat))
