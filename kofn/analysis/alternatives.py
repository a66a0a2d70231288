"""The designs around an answer, which show why it is the answer."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from kofn.allocation.problem import Allocation
from kofn.allocation.result import AllocationResult, DesignPoint, EvaluatedDesign
from kofn.allocation.solver import allocate
from kofn.analysis.design import DesignAnalysis, frontier_resources
from kofn.core.control import Control, OutOfTime, TooLarge, counted_control
from kofn.core.records import changed
from kofn.evaluation.assessment import Weighing, life_cycle_cost
from kofn.safety_function.result import SafetyDesign
from kofn.safety_function.solver import neighbours
from kofn.safety_function.spec import SafetyFunctionSpec
from kofn.systems.design import as_written, group_designs
from kofn.systems.models.build import Build, builds_with, chances_of, counts_of
from kofn.systems.models.group import fixed_counts, mixes, unit_range
from kofn.systems.spec.system import GroupDesign, LifeCycleCost
from kofn.total_cost.pricing import Surface, surface
from kofn.total_cost.result import CostedDesign
from kofn.total_cost.spec import TotalCostSpec

# A search gets this long by a counted clock, on which a step takes longer the larger the problem.
_SECONDS = 3.0
_TICK = 1e-4
_SLOWER_IN_A_STRUCTURE = 3
# A frontier that was not asked for goes this far past the design, to show what more would buy.
_REACH = 1.3
_MOST_SUBSYSTEMS_VARIED = 6
_MOST_UNITS_VARIED = 2
_SAFETY_NEIGHBOURS = 5
_MOST_UNIT_COUNTS = 60


class Frontier(NamedTuple):
    resources: Sequence[str]
    points: Sequence[DesignPoint]
    """Each is proved undominated."""
    is_complete: bool


class Neighbour(NamedTuple):
    """A design that differs from the chosen one in one subsystem."""

    chosen: GroupDesign
    other: GroupDesign
    cost: LifeCycleCost


def _patience(size: int, slowness: float = 1) -> Control:
    """Return the control for a search among so many units and kinds of unit."""
    return counted_control(_SECONDS, _TICK * slowness * math.sqrt(size))


def frontier(
    problem: Allocation, result: AllocationResult, shown: EvaluatedDesign
) -> Frontier | None:
    """Return the result's frontier; or else one to a little past the design, if that is quick."""
    resources = frontier_resources(problem, shown)
    # If the one search could not be finished, neither can the many that a frontier takes.
    if not result.frontier and len(resources) == 1 and result.ended_by is None:
        units = sum(row.units for row in shown.design)
        used = shown.resources.get(resources[0], units)
        wider = changed(
            problem,
            subsystems=[changed(group, installed=None) for group in problem.subsystems],
            has_installed=False,
            maximize=problem.index,
            budgets={**problem.budgets, resources[0]: _REACH * used},
            frontier=resources[0],
            **dict.fromkeys(("minimize", "target", "failure_loss", "life_cycle")),
            method="auto",
            explain=False,
        )
        kinds = sum(len(group.alternatives) for group in problem.subsystems)
        slowness = 1 if problem.is_series or problem.demand else _SLOWER_IN_A_STRUCTURE
        result = allocate(wider, _patience(kinds + units, slowness))
    # One point of a frontier that was cut short would show nothing.
    if len(result.frontier or ()) < 1 + bool(result.frontier_thinned):
        return None
    return Frontier(resources, result.frontier or (), not result.frontier_thinned)


def life_cycle_neighbours(design: DesignAnalysis) -> list[Neighbour]:
    """Return, for the subsystems that matter most, the best cheaper build and the best dearer."""
    if (whole := design.figures.life_cycle_cost) is None:
        return []
    weighing = design.assessment.weighing("availability")
    ranked = np.argsort(-weighing.removed, kind="stable").tolist()
    free = ((at, builds) for at in ranked if (builds := _nearby(design.builds[at])))
    found = []
    for at, builds in islice(free, _MOST_SUBSYSTEMS_VARIED):
        rows = group_designs(builds, {})
        costs = _costs_with(design, whole, weighing, at, builds)
        every = [Neighbour(design.groups[at], *pair) for pair in zip(rows, costs, strict=True)]
        cheaper = [one for one in every if one.cost.purchase < whole.purchase]
        dearer = [one for one in every if whole.purchase < one.cost.purchase < math.inf]
        found += [min(side, key=lambda one: one.cost.total) for side in (cheaper, dearer) if side]
    return found


def _nearby(chosen: Build) -> list[Build]:
    """Return the other builds with a few units more or fewer, of any choice or arrangement."""
    group, size = chosen.group, len(chosen.counts)
    if fixed_counts(group):
        return []
    steps = range(-_MOST_UNITS_VARIED, _MOST_UNITS_VARIED + 1)
    counts = [
        counts_of(size, choice, chosen.units + step) for choice in range(size) for step in steps
    ]
    if mixes(group):
        ones = np.eye(size, dtype=int)
        counts += map(tuple, (chosen.counts + np.vstack([ones, -ones])).tolist())
    least, most, _ = unit_range(group)
    return [
        build
        for own in dict.fromkeys(counts)
        if own != chosen.counts and min(own) >= 0 and least <= sum(own) <= most
        for build in builds_with(group, own, repaired=True)
    ]


def _costs_with(
    design: DesignAnalysis,
    whole: LifeCycleCost,
    weighing: Weighing,
    at: int,
    builds: Sequence[Build],
) -> Iterator[LifeCycleCost]:
    """Yield the system's life-cycle cost with each of these builds in one subsystem's place."""
    system, evaluator = design.system, weighing.evaluator
    own = life_cycle_cost(system, [design.builds[at]], 0.0)
    changes = (
        chances_of(builds, evaluator.measure).fails - weighing.groups.fails[at]
    ) * weighing.birnbaum[at]
    for build, change in zip(builds, (changes @ evaluator.weights).tolist(), strict=True):
        other = life_cycle_cost(system, [build], max(0.0, weighing.fails + change))
        assert own is not None and other is not None
        purchase = as_written(whole.purchase - own.purchase + other.purchase)
        upkeep = whole.upkeep - own.upkeep + other.upkeep
        total = purchase + upkeep + other.downtime
        yield LifeCycleCost(purchase=purchase, upkeep=upkeep, downtime=other.downtime, total=total)


def safety_neighbours(problem: SafetyFunctionSpec, design: SafetyDesign) -> list[SafetyDesign]:
    """Return the next designs on the frontier, on either side, cheapest first."""
    control = _patience(sum(len(group.alternatives) for group in problem.subsystems))
    try:
        figure = getattr(design, problem.measure)
        return neighbours(problem, design.cost, figure, _SAFETY_NEIGHBOURS, control)
    except (TooLarge, OutOfTime):
        return []


def cost_surfaces(problem: TotalCostSpec, bests: Sequence[CostedDesign]) -> list[Surface]:
    """Return the costs of the designs around each supplier's best."""
    if problem.units and problem.required:
        # The design is given, so show what more or fewer modules would do.
        problem = changed(problem, units=None, max_units=max(problem.units, problem.max_units))
    suppliers = {supplier.name: supplier for supplier in problem.suppliers}
    allowed = problem.unit_counts
    widest = max(8, math.ceil(1.7 * max(best.units for best in bests)))
    surfaces = []
    for best in bests:
        last = min(widest, max(_MOST_UNIT_COUNTS, best.units + _MOST_UNIT_COUNTS // 2))
        last = max(min(last, allowed[-1]), allowed[0])
        units = range(max(allowed[0], last - _MOST_UNIT_COUNTS + 1), last + 1)
        supplier = suppliers[best.supplier]
        required = problem.required_counts(supplier, last)
        if len(units) > 1:
            first = max(0, best.required - required[0] - _MOST_UNIT_COUNTS // 2)
            required = required[first : first + _MOST_UNIT_COUNTS]
        surfaces.append(surface(problem, supplier, units, required, Control()))
    return surfaces
