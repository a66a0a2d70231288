"""The states of a network whose links all run both ways, handled a whole layer at once.

A state says which nodes on the front are joined, and which of those groups hold a terminal. It
is a label for each slot: twice the lowest slot of its group, plus one if the group holds a
terminal; or `_DEAD` for a failed node. A free slot is a group by itself.
"""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from kofn.arrays import Bools, Ints
from kofn.control import TooLarge
from kofn.structures.networks.plan import Step
from kofn.structures.size import MOST_NODES

# One row per state. The columns are contiguous, since the work goes slot by slot.
_Labels = NDArray[np.int8]

_DEAD = -2
# The widest front whose states can be numbered in 63 bits.
_WIDEST = 15


class Partitions:
    most_states = MOST_NODES

    def __init__(self, width: int) -> None:
        if width > _WIDEST:
            raise TooLarge
        self._alone = np.arange(0, 2 * width, 2, dtype=np.int8)
        self._place_values = np.cumprod([1, *range(4, 2 * width + 2, 2)])

    def start(self) -> _Labels:
        return self._alone[None, :]

    def key(self, states: _Labels) -> Hashable:
        return states.tobytes()

    def advance(self, states: _Labels, step: Step) -> tuple[_Labels, Ints]:
        size = len(states)
        labels = np.concatenate([states.T, states.T], axis=1)
        for slot, _ in step.entering:
            labels[slot] |= 1
        if step.tail == step.head:
            labels[step.tail, size:] = _DEAD
        else:
            _join(labels[:, :size], step.tail, step.head)
        targets = np.zeros(2 * size, dtype=np.int64)
        undecided = np.ones(2 * size, dtype=bool)
        if step.all_entered:
            terminal_groups = (labels == self._alone[:, None] + 1).sum(axis=0, dtype=np.int8)
            undecided = terminal_groups > 1
            targets[~undecided] = 1
        for slot in step.leaving:
            undecided &= ~self._leave(labels, slot)
        kept = np.flatnonzero(undecided)
        keys = np.einsum("s,sk->k", self._place_values, labels)[kept]
        order = keys.argsort()
        keys, kept = keys[order], kept[order]
        is_new = np.ones(len(keys), dtype=bool)
        is_new[1:] = keys[1:] != keys[:-1]
        targets[kept] = is_new.cumsum() + 1
        return labels.take(kept[is_new], axis=1).T, targets.reshape(2, size)

    def _leave(self, labels: _Labels, slot: int) -> Bools:
        """Free a slot. In which states does that strand a terminal?"""
        own = labels[slot]
        leads = (own >> 1) == slot
        later = labels[slot + 1 :]
        follows = ((later == own) & leads).view(np.int8)
        # Counted from the far end, so that the maximum is the next slot of the group.
        beyond = 2 * len(labels)
        heir = (follows * (beyond - self._alone[slot + 1 :, None])).max(axis=0, initial=0)
        later += follows * (beyond - heir - 2 * slot)
        stranded: Bools = (own == 2 * slot + 1) & (heir == 0)
        labels[slot] = 2 * slot
        return stranded


def _join(labels: _Labels, tail: int, head: int) -> None:
    first, second = labels[tail], labels[head]
    joined = np.minimum(first, second) | ((first | second) & 1)
    members = ((labels == first) | (labels == second)) & (joined >= 0)
    labels += members.view(np.int8) * (joined - labels)
