"""The analysis of each kind of problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from kofn.allocation.problem import Allocation
from kofn.allocation.result import UNPROVED, AllocationResult, EvaluatedDesign
from kofn.analysis.changes import Upgrade, upgrade
from kofn.analysis.design import DesignAnalysis, figures_of, leading_index
from kofn.analysis.earlier_releases import corrected, doubted_proof
from kofn.core.control import Control
from kofn.core.problem import Problem, Result
from kofn.core.resource_units import summed
from kofn.evaluation.problem import Evaluation
from kofn.evaluation.result import EvaluationResult
from kofn.safety_function.problem import SafetyFunction
from kofn.safety_function.result import SafetyDesign, SafetyFunctionResult
from kofn.safety_function.spec import COST, Device
from kofn.sensitivity.problem import Sensitivity
from kofn.sensitivity.result import SensitivityResult
from kofn.systems.spec.system import Index
from kofn.total_cost.problem import TotalCost
from kofn.total_cost.result import CostedDesign, TotalCostResult

if TYPE_CHECKING:
    from kofn.analysis.alternatives import Frontier, Neighbour
    from kofn.total_cost.pricing import Surface

ProblemT = TypeVar("ProblemT", bound=Problem[Any], covariant=True)
ResultT = TypeVar("ResultT", bound=Result, covariant=True)


@dataclass(frozen=True)
class Analysis(Generic[ProblemT, ResultT]):
    """A problem and its result. A kind that has more to work out extends it."""

    problem: ProblemT
    result: ResultT

    @property
    def units(self) -> Mapping[str, str]:
        """Return what each resource is measured in, where the problem says."""
        return getattr(self.problem, "resource_units", None) or {}

    @property
    def cost_unit(self) -> str | None:
        """Return the unit of what is minimised, and so of a loss too."""
        return self.units.get(COST)

    @property
    def warnings(self) -> list[str]:
        """Return the result's warnings, but for the one that `ended_by` says as well."""
        return [text for text in self.result.warnings if text not in UNPROVED.values()]

    @property
    def doubt(self) -> str | None:
        """Return why the result's proof cannot be relied on, if an earlier release gave it."""
        return doubted_proof(self.problem, self.result)


class EvaluationAnalysis(Analysis[Evaluation, EvaluationResult]):
    @cached_property
    def design(self) -> DesignAnalysis:
        return DesignAnalysis(self.problem, figures_of(self.result), self.result)


class AllocationAnalysis(Analysis[Allocation, AllocationResult]):
    @property
    def index(self) -> Index:
        return leading_index(self.problem, self.result)

    @property
    def cost_unit(self) -> str | None:
        return self.units.get(self.problem.minimized_resource or "")

    @cached_property
    def design(self) -> DesignAnalysis | None:
        """Return the chosen design; with none, the nearest attainable, if that is known."""
        shown = self.result if self.result.design else self.result.nearest
        return DesignAnalysis(self.problem, figures_of(shown)) if shown else None

    @cached_property
    def baseline(self) -> EvaluatedDesign | None:
        """Return the design as it stands; or the smallest, if nothing is said to be installed."""
        if self.result.as_it_stands or not self.design:
            return self.result.as_it_stands
        from kofn.allocation.answer.baseline import baseline

        found = baseline(self.problem, Control(), self.design.logic)
        return found if isinstance(found, EvaluatedDesign) else None

    @cached_property
    def upgrade(self) -> Upgrade | None:
        """Return the way from the baseline to the chosen design, if there is one."""
        if not (self.result.design and self.design and self.baseline):
            return None
        return upgrade(self.problem, self.baseline, self.design.figures)

    @cached_property
    def frontier(self) -> Frontier | None:
        from kofn.analysis.alternatives import frontier

        return frontier(self.problem, self.result, self.design.figures) if self.design else None

    @cached_property
    def neighbours(self) -> list[Neighbour]:
        """Return the life-cycle costs of designs that differ in one subsystem."""
        from kofn.analysis.alternatives import life_cycle_neighbours

        return life_cycle_neighbours(self.design) if self.design else []


class SafetyAnalysis(Analysis[SafetyFunction, SafetyFunctionResult]):
    @property
    def design(self) -> SafetyDesign | None:
        """Return the chosen design; with none, the nearest attainable, if that is known."""
        return self.result if self.result.design else self.result.nearest

    @cached_property
    def devices(self) -> list[Device]:
        """Return the device that each subsystem of the design is built of."""
        rows = (self.design and self.design.design) or ()
        return [
            next((one for one in group.choices or () if one.name == row.choice), group)
            for group, row in zip(self.problem.subsystems, rows, strict=False)
        ]

    @property
    def trips_assessed(self) -> list[bool]:
        """Return, for each subsystem, whether its device gives a rate of safe failures."""
        return [device.safe is not None for device in self.devices]

    @property
    def resources(self) -> list[str]:
        """Return the resources that may be added up."""
        return summed(self.problem.resource_names, [COST, *self.problem.budgets], self.units)

    @cached_property
    def neighbours(self) -> list[SafetyDesign]:
        """Return the next designs on the frontier, on either side, cheapest first."""
        from kofn.analysis.alternatives import safety_neighbours

        return safety_neighbours(self.problem, self.design) if self.design else []


class TotalCostAnalysis(Analysis[TotalCost, TotalCostResult]):
    @cached_property
    def ranked(self) -> list[CostedDesign]:
        """Return each supplier's best design, cheapest first."""
        return sorted(self.result.suppliers, key=lambda design: design.total_cost)

    def surfaces(self, bests: Sequence[CostedDesign]) -> list[Surface]:
        """Return the costs of the designs around each of these."""
        from kofn.analysis.alternatives import cost_surfaces

        return cost_surfaces(self.problem, bests)


class StudyAnalysis(Analysis[Sensitivity, SensitivityResult]):
    @property
    def units(self) -> Mapping[str, str]:
        return self.nominal.units

    @property
    def cost_unit(self) -> str | None:
        return self.nominal.cost_unit

    @cached_property
    def nominal(self) -> AllocationAnalysis | TotalCostAnalysis:
        """Return the analysis of the answer for the data as given."""
        nominal = analyse(self.problem.problem, self.result.nominal)
        assert isinstance(nominal, AllocationAnalysis | TotalCostAnalysis)
        return nominal


_ANALYSES: dict[str, type[Analysis[Any, Any]]] = {
    Evaluation.kind: EvaluationAnalysis,
    Allocation.kind: AllocationAnalysis,
    SafetyFunction.kind: SafetyAnalysis,
    TotalCost.kind: TotalCostAnalysis,
    Sensitivity.kind: StudyAnalysis,
}


def analyse(problem: Problem[Any], result: Result) -> Analysis[Any, Any]:
    """Return the analysis of a result of this or any earlier release."""
    return _ANALYSES.get(problem.kind, Analysis)(problem, corrected(problem, result))
