"""One decision diagram for a gate whose parts share subsystems."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from kofn.core.control import Control, TooLarge
from kofn.systems.structures.diagrams.builder import Builder, Node
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.diagrams.levels import level_diagram
from kofn.systems.structures.diagrams.orders import PREFERENCES, Preference, input_order
from kofn.systems.structures.formulas import (
    Formula,
    Gate,
    Graph,
    Levels,
    Vote,
    gates_in,
    is_monotone,
)

# Each round's cap on nodes, and how many orders take part: those that got furthest in the last.
_ROUNDS = ((2**15, 5), (2**18, 5), (2**21, 5), (2**24, 2))
_SMALL_ENOUGH = 500
# Past this many parts, a vote at the root is counted with whole arrays.
_FEW_VOTERS = 30


def shared_diagram(
    root: Gate, graph_diagram: Callable[[Graph], Diagram], control: Control
) -> tuple[Diagram, list[int]]:
    """The diagram, and the subsystem that is each of its inputs. Raises `TooLarge`."""
    gates = gates_in(root)
    attempts = [_Attempt(gates, preference, graph_diagram, control) for preference in PREFERENCES]
    for most_nodes, count in _ROUNDS:
        attempts.sort(key=lambda attempt: -attempt.gates_built)
        built = []
        for attempt in attempts[:count]:
            if diagram := attempt.within(most_nodes):
                built.append((diagram, attempt.order))
                # A smaller one is cheap to look for only in the first round, and without counting.
                if diagram.size <= _SMALL_ENOUGH or most_nodes > _ROUNDS[0][0] or _levels(root):
                    break
        if built:
            return min(built, key=lambda each: each[0].size)
    raise TooLarge


class _Attempt:
    """At a diagram in one variable order."""

    def __init__(
        self,
        gates: Sequence[Gate],
        preference: Preference,
        graph_diagram: Callable[[Graph], Diagram],
        control: Control,
    ) -> None:
        self._gates, self._preference = gates, preference
        self._graph_diagram, self._control = graph_diagram, control
        self.gates_built = 0

    @cached_property
    def order(self) -> list[int]:
        return input_order(self._gates, self._preference, self._graph_diagram, self._control)

    def within(self, most_nodes: int) -> Diagram | None:
        root, monotone = self._gates[-1], is_monotone(self._gates)
        levels = _levels(root)
        builder = Builder(len(self.order), most_nodes, self._control)
        try:
            nodes = self._built(builder, self._gates[:-1] if levels else self._gates)
        except TooLarge:
            return None
        if not levels:
            return builder.forest([nodes[root]]).diagram(monotone)
        outputs = builder.forest([nodes[part] for part in root.parts])
        return replace(level_diagram(outputs, levels, self._control), is_monotone=monotone)

    def _built(self, builder: Builder, gates: Sequence[Gate]) -> dict[Formula, Node]:
        """Lets go of each gate after its last use."""
        nodes: dict[Formula, Node] = dict(zip(self.order, builder.inputs, strict=True))
        uses = Counter(part for gate in self._gates for part in gate.parts)
        for done, gate in enumerate(gates):
            self.gates_built = done
            parts = [nodes[part] for part in gate.parts]
            if isinstance(gate.rule, Vote):
                nodes[gate] = builder.voted(gate.rule, parts)
            elif isinstance(gate.rule, Graph):
                nodes[gate] = builder.composed(self._graph_diagram(gate.rule), parts)
            else:
                nodes[gate] = builder.negated(parts[0])
            for part in gate.parts:
                uses[part] -= 1
                if not uses[part]:
                    del nodes[part]
        return nodes


def _levels(root: Gate) -> Sequence[float] | None:
    """What it delivers with each number of parts failed, if it is best built by counting them."""
    rule = root.rule
    if isinstance(rule, Vote) and rule.size > _FEW_VOTERS and min(rule.needed, rule.fatal) > 1:
        return [1.0] * rule.fatal + [0.0] * rule.needed
    return rule.levels if isinstance(rule, Levels) else None
