"""The logic of a structure that is too large to solve exactly."""

from typing import NamedTuple

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.systems.spec.system import System
from kofn.systems.structures.formulas import Gate
from kofn.systems.structures.logic import ModularLogic
from kofn.systems.structures.modules import Module, leaves_of, split_into_modules
from kofn.systems.structures.sampling.block import (
    BEST,
    ESTIMATE,
    LIKELY_BEST,
    LIKELY_WORST,
    WORST,
    SampledBlock,
)
from kofn.systems.structures.translation import system_formula


class Estimate(NamedTuple):
    """The chance that a system works, and its complement. Each pair is (low, high)."""

    works: float
    interval: tuple[float, float]
    """At 95% confidence."""
    bounds: tuple[float, float]
    """Proved."""
    fails: float
    fails_interval: tuple[float, float]
    fails_bounds: tuple[float, float]
    birnbaum: Floats


class SampledLogic(ModularLogic):
    """Simulates the modules that are too large, and solves the rest exactly.

    The same seed gives the same numbers. Any of its methods may raise `OutOfTime`.
    """

    def __init__(
        self, system: System, seed: int, control: Control, *, mean_performance: bool = False
    ) -> None:
        formula, scale = system_formula(system, mean_performance)
        sampled: list[SampledBlock] = []

        def stand_in(gate: Gate) -> SampledBlock:
            sampled.append(SampledBlock(gate, (seed, len(sampled)), control))
            return sampled[-1]

        root = split_into_modules(formula, control, stand_in)
        super().__init__(root, len(system.subsystems), scale)
        self._control = control
        self.is_exact = not sampled
        """Whether no module was too large after all."""

    def estimate(self, works: Floats, fails: Floats) -> Estimate:
        """At one point, given as a chance for each subsystem. Far more accurate than `chances`."""
        importance = np.zeros(self.subsystem_count)
        importance[list(leaves_of(self.root))] = 1

        def figures(part: Module | int) -> Floats:
            """A row for working and one for failing. A monotone block keeps bounds bounds."""
            if isinstance(part, int):
                return np.outer([works[part], fails[part]], np.ones(BEST + 1))
            inputs = np.reshape([figures(inner) for inner in part.parts], (-1, 2, BEST + 1))
            up, down = inputs[:, 0], inputs[:, 1]
            if isinstance(part.block, SampledBlock):
                up, down, rises = part.block.figures(up, down)
            else:
                rises = part.block.birnbaum(
                    up[:, [ESTIMATE]], down[:, [ESTIMATE]], self._control, True
                )[:, 0]
                up, down = part.block.chances(up, down)
            for inner, rise in zip(part.parts, rises, strict=True):
                importance[list(leaves_of(inner))] *= rise
            return np.minimum([up, down], 1)

        up, down = figures(self.root).tolist()
        return Estimate(
            up[ESTIMATE],
            (up[LIKELY_WORST], up[LIKELY_BEST]),
            (up[WORST], up[BEST]),
            down[ESTIMATE],
            (down[LIKELY_BEST], down[LIKELY_WORST]),
            (down[BEST], down[WORST]),
            importance,
        )
