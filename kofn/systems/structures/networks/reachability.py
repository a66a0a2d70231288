"""The states of a network with directed links. Sets of slots are bit masks."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Ints
from kofn.systems.structures.networks.plan import SweepStep
from kofn.systems.structures.size import MOST_STEPS

_WIDEST = 40
_STATES_BETWEEN_CHECKS = 2000


class _State(NamedTuple):
    supplied: int
    """The slots that the source reaches."""
    dead: int
    onward: tuple[int, ...]
    """The other slots that each slot reaches. Supplied slots are left out on both sides."""
    wanting: frozenset[int]
    """For each terminal that is not yet supplied, the slots that reach it."""
    source_entered: bool


_States = tuple[_State, ...]


class Reachability:
    """The sweep's `Front` for directed links: who reaches whom, one state at a time."""

    most_states = MOST_STEPS // 3

    def __init__(self, width: int, control: Control) -> None:
        if width > _WIDEST:
            raise TooLarge
        self._width = width
        self._control = control

    def start(self) -> _States:
        return (_State(0, 0, (0,) * self._width, frozenset(), source_entered=False),)

    def key(self, states: _States) -> Hashable:
        return states

    def advance(self, states: _States, step: SweepStep) -> tuple[_States, Ints]:
        numbers: dict[_State | bool, int] = {False: 0, True: 1}
        targets = []
        for position, state in enumerate(states):
            if position % _STATES_BETWEEN_CHECKS == 0:
                self._control.check()
            for branch in _branches(state, step):
                targets.append(numbers.setdefault(_tidied(branch, step), len(numbers)))
        following = tuple(state for state in numbers if isinstance(state, _State))
        return following, np.array(targets).reshape(-1, 2).T


def _branches(state: _State, step: SweepStep) -> tuple[_State, _State]:
    """The state if the step's part works, and if it fails."""
    for slot, is_source in step.entering:
        if is_source:
            state = state._replace(supplied=state.supplied | 1 << slot, source_entered=True)
        else:
            state = state._replace(wanting=state.wanting | {1 << slot})
    if step.tail == step.head:
        return state, state._replace(dead=state.dead | 1 << step.tail)
    if state.dead & (1 << step.tail | 1 << step.head):
        return state, state
    linked = _linked(state, step.tail, step.head)
    return linked if step.directed else _linked(linked, step.head, step.tail), state


def _linked(state: _State, tail: int, head: int) -> _State:
    supplied, dead, onward, wanting, source_entered = state
    if supplied >> head & 1:
        return state
    gained = onward[head] | 1 << head
    if supplied >> tail & 1:
        onward = tuple(0 if gained >> slot & 1 else to & ~gained for slot, to in enumerate(onward))
        wanting = frozenset(slots for slots in wanting if not slots & gained)
        return _State(supplied | gained, dead, onward, wanting, source_entered)
    feeders = sum(1 << slot for slot, to in enumerate(onward) if to >> tail & 1) | 1 << tail
    onward = tuple(
        (to | gained) & ~(1 << slot) if feeders >> slot & 1 else to
        for slot, to in enumerate(onward)
    )
    wanting = frozenset(slots | feeders if slots & gained else slots for slots in wanting)
    return _State(supplied, dead, onward, wanting, source_entered)


def _tidied(state: _State, step: SweepStep) -> _State | bool:
    """The state without what can no longer matter; or whether the network works, if settled."""
    supplied, dead, onward, wanting, source_entered = state
    if step.all_entered and not wanting:
        return True
    no_way_in, no_way_out = step.spent
    gone = no_way_in & no_way_out
    supplied &= ~gone
    wanting = frozenset(slots & ~no_way_in for slots in wanting)
    if 0 in wanting or (source_entered and not supplied & ~no_way_out):
        return False
    if len(wanting) > 1:
        wanting = frozenset(
            slots
            for slots in wanting
            if not any(fewer != slots and fewer & slots == fewer for fewer in wanting)
        )
    onward = tuple(
        0 if no_way_in >> slot & 1 else to & ~no_way_out for slot, to in enumerate(onward)
    )
    return _State(supplied, dead & ~gone, onward, wanting, source_entered)
