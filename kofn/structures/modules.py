"""Splits a formula into modules: pieces that share no subsystem with the rest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from kofn.control import Control
from kofn.structures.blocks import Block, VoteBlock
from kofn.structures.diagram import Diagram
from kofn.structures.formulas import (
    ALWAYS,
    Formula,
    Gate,
    Graph,
    Vote,
    all_of,
    any_of,
    independent_groups,
)
from kofn.structures.networks.sweep import graph_diagram
from kofn.structures.rewriting import companions, enclosed_gates, factored, replaced
from kofn.structures.sharing import shared_diagram
from kofn.structures.size import MOST_NODES, TooLarge

# Rewriting could peel a formula one subsystem at a time, and so nest without limit.
_MOST_REWRITES = 16


@dataclass(frozen=True, eq=False)
class Module:
    """A block over independent parts, each a subsystem's number or a module."""

    block: Block
    parts: tuple[Module | int, ...]

    @property
    def vote(self) -> Vote | None:
        return self.block.vote if isinstance(self.block, VoteBlock) else None


def leaves_of(part: Module | int) -> Iterator[int]:
    """The subsystems in it."""
    if isinstance(part, int):
        yield part
    else:
        for inner in part.parts:
            yield from leaves_of(inner)


def split_into_modules(formula: Formula, control: Control) -> Module | int:
    """Raises `TooLarge` if the pieces that cannot be split need too large diagrams."""
    return _Splitting(control).split(formula, _MOST_REWRITES)


class _Splitting:
    def __init__(self, control: Control) -> None:
        self._control = control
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
        groups = independent_groups(formula.parts)
        if len(groups) > 1 and (formula.is_series or formula.is_parallel):
            join = all_of if formula.is_series else any_of
            parts = [self.split(join(group), rewrites) for group in groups]
            return _joined(formula.is_series, parts)
        if len(groups) == len(formula.parts) and (block := self._block(formula)):
            return Module(block, tuple(self.split(part, rewrites) for part in formula.parts))
        if rewrites and (simpler := self._simplified(formula, rewrites - 1)) != formula:
            return self.split(simpler, rewrites - 1)
        diagram, leaves = shared_diagram(formula, self._graph_diagram, self._control)
        return Module(self._kept(diagram), tuple(self.split(leaf, 0) for leaf in leaves))

    def _block(self, gate: Gate) -> Block | None:
        if isinstance(gate.rule, Vote):
            return VoteBlock(gate.rule)
        return self._graph_diagram(gate.rule) if isinstance(gate.rule, Graph) else None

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
    flat: list[Module | int] = []
    for part in parts:
        vote = None if isinstance(part, int) else part.vote
        if (
            isinstance(part, Module)
            and vote
            and (vote.is_series if in_series else vote.is_parallel)
        ):
            flat += part.parts
        else:
            flat.append(part)
    return Module(VoteBlock(Vote(len(flat) if in_series else 1, len(flat))), tuple(flat))
