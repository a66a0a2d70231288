"""A network's decision diagram, by frontier-based search: a sweep across it, a link at a time.

What the decided links mean for the rest is held in a *state* of the nodes on the front. Ways of
deciding that lead to the same state share a node of the diagram.
"""

from collections.abc import Hashable, Sized
from typing import Protocol, TypeVar

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Ints
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.formulas import Graph
from kofn.systems.structures.networks.partitions import Partitions
from kofn.systems.structures.networks.plan import Plan, SweepStep, plan_sweep
from kofn.systems.structures.networks.reachability import Reachability

States = TypeVar("States", bound=Sized)

# In a long narrow network the same few layers come round again and again.
_MOST_STATES_REMEMBERED = 200


class Front(Protocol[States]):
    """A way to hold the states of a layer."""

    most_states: int

    def start(self) -> States: ...

    def key(self, states: States) -> Hashable: ...

    def advance(self, states: States, step: SweepStep) -> tuple[States, Ints]:
        """The next layer, and where each state leads if the part works (row 0) or fails (row 1).

        0 is the failure of the network, 1 its success, and 2 the first state of the next layer.
        """


def graph_diagram(graph: Graph, control: Control) -> Diagram:
    """Its inputs are the parts of the graph. Raises `TooLarge`."""
    plan = plan_sweep(graph, control)
    if any(arc.directed for arc in graph.arcs):
        return _swept(plan, Reachability(plan.width, control), control)
    return _swept(plan, Partitions(plan.width, bool(graph.failing_nodes)), control)


def _swept(plan: Plan, front: Front[States], control: Control) -> Diagram:
    states = front.start()
    remembered: dict[Hashable, tuple[States, Ints]] = {}
    layers: list[Ints] = []
    total = 0
    for step in plan.steps:
        total += len(states)
        if total > front.most_states or len(states) > front.most_states // 8:
            raise TooLarge
        control.check()
        if len(states) > _MOST_STATES_REMEMBERED:
            states, branches = front.advance(states, step)
        else:
            key = step, front.key(states)
            if key not in remembered:
                remembered[key] = front.advance(states, step)
            states, branches = remembered[key]
        layers.append(branches)
        if not len(states):
            break
    sizes = [branches.shape[1] for branches in reversed(layers)]
    starts = np.cumsum([2, *sizes])
    targets = np.hstack([[[0, 1], [0, 1]], *reversed(layers)])
    layer_below = np.repeat([0, 0, *(starts[:-2] - 2)], [2, *sizes])
    targets += np.where(targets > 1, layer_below, 0)
    inputs = list(plan.parts[: len(layers)])[::-1]
    return Diagram(np.array([0.0, 1.0]), inputs, starts.tolist(), targets[0], targets[1])
