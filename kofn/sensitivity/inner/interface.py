"""What a study needs of the problem that it is about, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from kofn.allocation.result import AllocationResult
from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.numerics.arrays import Bools, Floats
from kofn.sensitivity.inputs.draws import Input
from kofn.sensitivity.inputs.scaling import Scaling
from kofn.systems.models.build import Build
from kofn.systems.models.model import ACTIVE, STANDBY, Arrangement
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import COMPLEMENTS, GroupDesign
from kofn.total_cost.result import CostedDesign, TotalCostResult

# The columns of a table of figures, which has a row for each run.
MINIMISED = 0
"""The cost where that is minimised; otherwise the hazard."""
HAZARD = 1
"""−ln of the index."""
USAGE = slice(2, None)

# Objectives this close, relatively, are equal.
_TIE = 1e-9


class Pick(NamedTuple):
    """How one group is built."""

    counts: tuple[int, ...]
    """Units of each alternative."""
    variant: int
    """What else tells two builds apart, in the inner problem's own code."""


Design = tuple[Pick, ...]

# Stored parts of a study hold these codes, so they stay. A mixed group's is its running units.
_ARRANGEMENTS = {0: ACTIVE, -1: STANDBY}
_VARIANTS = {arrangement: variant for variant, arrangement in _ARRANGEMENTS.items()}


def pick_of(build: Build) -> Pick:
    """Return what a study of an allocation keeps of a build."""
    return Pick(build.counts, build.arrangement.active_units or _VARIANTS[build.arrangement])


def build_of(group: Subsystem, pick: Pick) -> Build:
    """Return the build of this group that a pick stands for."""
    arrangement = _ARRANGEMENTS.get(pick.variant) or Arrangement("mixed", pick.variant)
    return Build(group, pick.counts, arrangement)


class GroupLabel(NamedTuple):
    name: str
    choices: Sequence[str] | None


class Optima(NamedTuple):
    """The best design of each run."""

    designs: list[Design | None]
    figures: Floats
    """NaN in a run with no design."""
    proved: Bools


class RunFigures(NamedTuple):
    """How one design fares in each run."""

    figures: Floats
    feasible: Bools


class InnerProblem(ABC):
    """An inner problem and its inputs. `factors` have a row per run and a column per input."""

    inputs: Sequence[Input]
    scaling: Scaling
    groups: Sequence[GroupLabel]
    resources: Sequence[str]
    """The names of the `USAGE` columns."""
    index: str
    maximizes: bool
    is_constrained: bool
    """Whether there is a target or a budget to keep."""

    @abstractmethod
    def faults(self) -> Iterator[Fault]:
        """The names in `vary` that cannot apply. Paths start inside `vary`."""

    def warnings(self) -> Iterator[str]:
        return iter(())

    @abstractmethod
    def solve_nominal(
        self, control: Control
    ) -> tuple[AllocationResult | TotalCostResult, Design | None]:
        """The answer for the data as given, and its design."""

    def block_size(self, nominal: Design | None, control: Control) -> int:
        """How many runs are best solved together. It must not depend on the machine's speed."""
        return 1

    @property
    def assesses_in_bulk(self) -> bool:
        """Whether `assess` takes little longer for many runs than for one."""
        return False

    @abstractmethod
    def solve(self, factors: Floats, nominal: Design | None, control: Control) -> Optima:
        """At the time limit it gives the best found, not proved."""

    @abstractmethod
    def assess(self, design: Design, factors: Floats, control: Control) -> RunFigures:
        """Raises `OutOfTime`."""

    @abstractmethod
    def describe(self, design: Design) -> Sequence[GroupDesign] | CostedDesign:
        """The design as a result reports it."""

    def no_optima(self, runs: int) -> Optima:
        """To be filled in."""
        figures = np.full((runs, USAGE.start + len(self.resources)), np.nan)
        return Optima([None] * runs, figures, np.zeros(runs, dtype=bool))

    def by_resource(self, usage: Iterable[Any]) -> dict[str, Any]:
        return dict(zip(self.resources, usage, strict=True))

    def named_figures(self, figures: Floats) -> Mapping[str, Floats]:
        """The objective, the index and any complement, under their names in a result."""
        index = np.exp(-figures[..., HAZARD])
        named = {
            "objective": index if self.maximizes else figures[..., MINIMISED],
            self.index: index,
        }
        if self.index in COMPLEMENTS:
            named[COMPLEMENTS[self.index]] = -np.expm1(-figures[..., HAZARD])
        return named

    def regrets(self, design: Floats, best: Floats) -> tuple[Floats, Floats]:
        """How much worse one table's objective is than another's, and what to compare that to."""
        excess = np.maximum(design[:, MINIMISED] - best[:, MINIMISED], 0)
        if not self.maximizes:
            return excess, np.abs(best[:, MINIMISED])
        named = self.named_figures(best)
        scale = named[COMPLEMENTS.get(self.index, self.index)]
        return -named["objective"] * np.expm1(-excess), scale

    def is_beaten(self, design: Floats, best: Floats) -> Bools:
        """Where one table's objective is worse than another's by more than a tie."""
        regret, scale = self.regrets(design, best)
        # A probability near 0 shows a difference that its complement hides.
        return regret > _TIE * np.minimum(scale, np.abs(self.named_figures(best)["objective"]))
