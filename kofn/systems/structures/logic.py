"""A system's index as a function of the chances that its subsystems work."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.spec.system import System
from kofn.systems.structures.blocks import Block
from kofn.systems.structures.modules import Module, split_into_modules
from kofn.systems.structures.translation import system_formula

# Points are taken in chunks of about this many numbers.
_CHUNK_SIZE = 1_000_000


class Logic(Protocol):
    """A function that rises with, and is linear in, the chance that each subsystem works.

    `works` and `fails` are complements, with a row per subsystem and a column per *point*: a
    time, say, or a candidate design. Given a `control`, long work raises `OutOfTime`.
    """

    @property
    def scale(self) -> float:
        """The index is this times the chance of working: 1, or the top level of performance."""

    def chances(
        self, works: Floats, fails: Floats, control: Control | None = None
    ) -> tuple[Floats, Floats]:
        """The chance that the system works and the chance that it fails, at each point."""

    def birnbaum(self, works: Floats, fails: Floats, control: Control | None = None) -> Floats:
        """For each subsystem and point, the chance of working with it perfect less it failed."""


def compile_logic(
    system: System, control: Control, *, mean_performance: bool = False
) -> "ModularLogic":
    """The logic of a system's structure, outputs or modes. Raises `TooLarge` or `OutOfTime`."""
    formula, scale = system_formula(system, mean_performance)
    return ModularLogic(split_into_modules(formula, control), len(system.subsystems), scale)


class _Stage(NamedTuple):
    """Modules that have the same block and do not depend on each other, evaluated at once."""

    block: Block
    inputs: Ints
    """The signal for each input (row) of each module (column)."""
    outputs: Ints

    def gather(self, signals: Floats) -> tuple[Floats, Floats]:
        shape = 2, len(self.inputs), len(self.outputs) * signals.shape[2]
        works, fails = signals.take(self.inputs, axis=1).reshape(shape)
        return works, fails


class ModularLogic:
    """A `Logic` made of modules. Exact blocks keep their relative precision however small.

    Its *signals* are the subsystems followed by the modules.
    """

    def __init__(self, root: Module | int, subsystem_count: int, scale: float = 1.0) -> None:
        self.root = root
        self.subsystem_count = subsystem_count
        self.scale = scale
        self._signal_count = subsystem_count
        alike: dict[tuple[int, Block], list[list[int]]] = defaultdict(list)

        def number(part: Module | int) -> tuple[int, int]:
            if isinstance(part, int):
                return part, 0
            below = [number(inner) for inner in part.parts]
            height = 1 + max((height for _, height in below), default=0)
            alike[height, part.block].append([self._signal_count, *(each for each, _ in below)])
            self._signal_count += 1
            return self._signal_count - 1, height

        self._root_signal, _ = number(root)
        self._stages = []
        for (_, block), modules in sorted(alike.items(), key=lambda entry: entry[0][0]):
            signals = np.array(modules, dtype=np.int64).T
            self._stages.append(_Stage(block, signals[1:], signals[0]))
        self.size = self._signal_count + sum(
            stage.block.size * len(stage.outputs) for stage in self._stages
        )
        """About how many numbers it computes for one point."""

    def chances(
        self, works: Floats, fails: Floats, control: Control | None = None
    ) -> tuple[Floats, Floats]:
        result = np.empty((2, works.shape[1]))
        for points in self._chunks(works, control):
            signals = self._signals(works[:, points], fails[:, points])
            result[:, points] = signals[:, self._root_signal]
        np.minimum(result, 1, out=result)
        return result[0], result[1]

    def birnbaum(self, works: Floats, fails: Floats, control: Control | None = None) -> Floats:
        return self._differentiated(works, fails, control, precise=True)[2]

    def tangent(
        self, works: Floats, fails: Floats, control: Control | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Both chances, and a quicker `birnbaum` that is precise only beside the smaller one."""
        return self._differentiated(works, fails, control, precise=False)

    def _differentiated(
        self, works: Floats, fails: Floats, control: Control | None, precise: bool
    ) -> tuple[Floats, Floats, Floats]:
        chances, importance = np.empty((2, works.shape[1])), np.empty(works.shape)
        for points in self._chunks(works, control):
            signals = self._signals(works[:, points], fails[:, points])
            rise = np.zeros_like(signals[0])
            rise[self._root_signal] = 1
            for stage in reversed(self._stages):
                within = stage.block.birnbaum(*stage.gather(signals), control or Control(), precise)
                outer = rise[stage.outputs]
                rise[stage.inputs] = within.reshape(len(stage.inputs), *outer.shape) * outer
            chances[:, points] = signals[:, self._root_signal]
            importance[:, points] = rise[: self.subsystem_count]
        np.minimum(chances, 1, out=chances)
        return chances[0], chances[1], np.minimum(importance, 1, out=importance)

    def _chunks(self, works: Floats, control: Control | None) -> Iterator[slice]:
        step = max(1, _CHUNK_SIZE // self.size)
        for first in range(0, works.shape[1], step):
            if first and control is not None:
                control.check()
            yield slice(first, first + step)

    def _signals(self, works: Floats, fails: Floats) -> Floats:
        """The chances that each signal works, stacked on the chances that it fails."""
        signals = np.empty((2, self._signal_count, works.shape[1]))
        signals[0, : self.subsystem_count], signals[1, : self.subsystem_count] = works, fails
        for stage in self._stages:
            chances = stage.block.chances(*stage.gather(signals))
            for side, chance in zip(signals, chances, strict=True):
                side[stage.outputs] = chance.reshape(len(stage.outputs), -1)
        return signals
