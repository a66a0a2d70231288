"""The states of a network whose links all run both ways, handled a whole layer at once.

A state says which nodes on the front are joined, and which of those groups hold a terminal. It
is a label for each slot: twice the lowest slot of its group, plus one if the group holds a
terminal; or `_DEAD` for a failed node. A free slot is a group by itself.
"""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from kofn.core.control import TooLarge
from kofn.numerics.arrays import Bools, Ints
from kofn.systems.structures.networks.plan import SweepStep
from kofn.systems.structures.size import MOST_NODES

# One row per state. The columns are contiguous, since the work goes slot by slot.
_Labels = NDArray[np.int8]

_DEAD = -2
# The widest front whose states can be numbered in 63 bits.
_WIDEST = 15
# The keys of the two outcomes, which sort before those of all states.
_FAILED, _CONNECTED = -(2**62) - 1, -(2**62)


class Partitions:
    """The sweep's `Front` for two-way links. Raises `TooLarge` if it is too wide."""

    most_states = MOST_NODES

    def __init__(self, width: int, nodes_fail: bool) -> None:
        if width > _WIDEST:
            raise TooLarge
        self._nodes_fail = nodes_fail
        self._alone = np.arange(0, 2 * width, 2, dtype=np.int8)
        self._from_end = 2 * width - self._alone[:, None]
        self._place_values = np.cumprod([1, *range(4, 2 * width + 2, 2)])

    def start(self) -> _Labels:
        return self._alone[None, :]

    def key(self, states: _Labels) -> Hashable:
        return states.tobytes()

    def advance(self, states: _Labels, step: SweepStep) -> tuple[_Labels, Ints]:
        size = len(states)
        before = states.T.copy() if step.entering else states.T
        for slot, _ in step.entering:
            before[slot] |= 1
        if step.tail == step.head:
            labels = np.concatenate([before, before], axis=1)
            labels[step.tail, size:] = _DEAD
        else:
            labels = np.concatenate(
                [_joined(before, step.tail, step.head, self._nodes_fail), before], axis=1
            )
        connected = self._is_connected(labels) if step.all_entered else None
        stranded = [self._leave(labels, slot) for slot in step.leaving]
        # Two more keys at the end make sure that both outcomes have their numbers.
        keys = np.empty(2 * size + 2, dtype=np.int64)
        np.einsum("s,sk->k", self._place_values, labels, out=keys[:-2])
        keys[-2], keys[-1] = _FAILED, _CONNECTED
        for lost in stranded:
            keys[:-2][lost] = _FAILED
        if connected is not None:
            keys[:-2][connected] = _CONNECTED
        order = keys.argsort()
        ordered = keys[order]
        (before_new,) = (ordered[1:] != ordered[:-1]).nonzero()
        numbers = np.zeros(len(keys), dtype=np.int64)
        numbers[1:][before_new] = 1
        keys[order] = numbers.cumsum()
        return labels.take(order[1:][before_new[1:]], axis=1).T, keys[:-2].reshape(2, size)

    def _is_connected(self, labels: _Labels) -> Bools:
        terminal_groups = (labels == self._alone[:, None] + 1).sum(axis=0, dtype=np.int8)
        connected: Bools = terminal_groups == 1
        return connected

    def _leave(self, labels: _Labels, slot: int) -> Bools:
        """Free a slot. In which states does that strand a terminal?"""
        own, later = labels[slot], labels[slot + 1 :]
        stranded: Bools = own == 2 * slot + 1
        # Only a group that is named after this slot needs a new name: that of its next slot.
        follows = (later >> 1 == slot).view(np.int8)
        heir = np.maximum.reduce(follows * self._from_end[slot + 1 :], initial=0)
        later += follows * (2 * (len(labels) - slot) - heir)
        stranded &= heir == 0
        own.fill(2 * slot)
        return stranded


def _joined(labels: _Labels, tail: int, head: int, nodes_fail: bool) -> _Labels:
    first, second = labels[tail], labels[head]
    joined = np.minimum(first, second) | ((first | second) & 1)
    members = labels == first
    members |= labels == second
    if nodes_fail:
        members &= joined >= 0
    after: _Labels = labels + members.view(np.int8) * (joined - labels)
    return after
