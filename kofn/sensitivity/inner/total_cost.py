"""A `total_cost` problem as the inner problem. Its design is one group: a supplier, n and k."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from kofn.core.control import Control, OutOfTime
from kofn.core.faults import Fault, show, suggest
from kofn.core.limits import LARGEST
from kofn.core.records import changed
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import hazard_of
from kofn.sensitivity.inner.interface import (
    Design,
    GroupLabel,
    InnerProblem,
    Optima,
    Pick,
    RunFigures,
)
from kofn.sensitivity.inputs.draws import FAILURE_NAMES, Input
from kofn.sensitivity.inputs.failure_data import BOTH_FAILURE_NAMES, name_for
from kofn.sensitivity.inputs.scaling import Scaling
from kofn.systems.models import life
from kofn.systems.spec.subsystem import Unit
from kofn.total_cost.pricing import price
from kofn.total_cost.problem import TotalCost
from kofn.total_cost.result import CostedDesign, TotalCostResult
from kofn.total_cost.search import cheapest
from kofn.total_cost.spec import Supplier

_COSTS = ("module_cost", "full_size_cost", "launch_cost")
_LOSSES = ("failure_loss", "critical_loss")
_STEPS = "partial_loss"


class InnerTotalCost(InnerProblem):
    """Treats each supplier as a unit whose resources are its costs, and solves runs one by one."""

    resources = ("build_cost", "launch_cost", "expected_loss")
    index = "reliability"
    maximizes = False
    is_constrained = False

    def __init__(self, problem: TotalCost, vary: Mapping[str, float]) -> None:
        self._problem = problem
        self._vary = vary
        self._units = units = [_as_unit(supplier) for supplier in problem.suppliers]
        moved = {name: places for name in sorted(vary) if (places := self._moved_by(name))}
        self.scaling = Scaling(units, moved, problem.mission_time, repaired=False)
        self._losses = [one for one in _losses_in(problem) if one.name in vary]
        self.groups = [GroupLabel("modules", [unit.name for unit in units])]
        self.inputs = [
            *(Input(name, supplier=units[place].name) for name in moved for place in moved[name]),
            *self._losses,
        ]

    def faults(self) -> Iterator[Fault]:
        costs = [name for name in _COSTS if self._moved_by(name)]
        known = dict.fromkeys(
            [*costs, *(one.name for one in _losses_in(self._problem)), *FAILURE_NAMES]
        )
        for name in self._vary:
            if name not in known:
                detail = f"{show(name)} is not an input of this problem that can be varied"
                yield Fault((name,), f"{detail}; {suggest(name, known)}")
            elif name in FAILURE_NAMES and not self._moved_by(name):
                yield Fault((name,), BOTH_FAILURE_NAMES)

    def solve_nominal(self, control: Control) -> tuple[TotalCostResult, Design]:
        result = self._problem.solve(control)
        return result, self._design_of(result.best)

    def solve(self, factors: Floats, nominal: Design | None, control: Control) -> Optima:
        optima = self.no_optima(len(factors))
        for run, problem in enumerate(self._problems(factors)):
            try:
                best = cheapest(problem, control)
            except OutOfTime:
                break
            optima.designs[run], optima.figures[run] = self._design_of(best), _figures(best)
            optima.proved[run] = True
        return optima

    def assess(self, design: Design, factors: Floats, control: Control) -> RunFigures:
        figures = [_figures(_priced(problem, design)) for problem in self._problems(factors)]
        return RunFigures(np.array(figures), np.ones(len(factors), dtype=bool))

    def describe(self, design: Design) -> CostedDesign:
        return _priced(self._problem, design)

    def _moved_by(self, name: str) -> list[int]:
        return [
            place
            for place, unit in enumerate(self._units)
            if name in unit.resources or name == name_for(unit, self._vary)
        ]

    def _problems(self, factors: Floats) -> Iterator[TotalCost]:
        problem, scaled = self._problem, self.scaling.scale(factors)
        for run, row in enumerate(factors[:, len(self.inputs) - len(self._losses) :].tolist()):
            suppliers = [
                _with_data_of(scaled.applied_to(unit, run, place), problem.suppliers[place])
                for place, unit in enumerate(self._units)
            ]
            losses: dict[str, Any] = {}
            for one, factor in zip(self._losses, row, strict=True):
                given = getattr(problem, one.name)
                if one.step is None:
                    losses[one.name] = min(given * factor, LARGEST)
                else:
                    loss = min(given[one.step].loss * factor, LARGEST)
                    losses.setdefault(_STEPS, []).append(changed(given[one.step], loss=loss))
            yield changed(problem, suppliers=suppliers, **losses)

    def _design_of(self, best: CostedDesign) -> Design:
        counts = tuple(best.units * (unit.name == best.supplier) for unit in self._units)
        return (Pick(counts, best.required),)


def _losses_in(problem: TotalCost) -> list[Input]:
    steps = [Input(_STEPS, step=step) for step in range(len(problem.partial_loss or ()))]
    return [Input(name) for name in _LOSSES if getattr(problem, name) is not None] + steps


def _as_unit(supplier: Supplier) -> Unit:
    """A supplier's module as a unit whose resources are its costs."""
    return Unit(
        name=supplier.name,
        reliability=supplier.reliability,
        failure_rate=supplier.failure_rate,
        mtbf=supplier.mtbf,
        resources={name: cost for name in _COSTS if (cost := getattr(supplier, name)) is not None},
    )


def _with_data_of(unit: Unit, supplier: Supplier) -> Supplier:
    changes = {**unit.resources, "failure_rate": unit.failure_rate, "mtbf": unit.mtbf}
    if life.gives_mission_chance(unit):
        changes["reliability"] = life.mission_chances(unit, None)[0]
    return changed(supplier, **changes)


def _priced(problem: TotalCost, design: Design) -> CostedDesign:
    ((counts, required),) = design
    units = sum(counts)
    return price(problem, problem.suppliers[counts.index(units)], units, required)


def _figures(design: CostedDesign) -> list[float]:
    hazard = float(hazard_of(np.array(design.reliability), np.array(design.unreliability)))
    return [design.total_cost, hazard, design.build_cost, design.launch_cost, design.expected_loss]
