"""Finds the cheapest designs by bounded enumeration over n and k.

Unless a loss can be negative, no design costs less than its hardware. So n rises only until the
cheapest hardware alone costs more than the designs in hand.
"""

import math
from typing import NamedTuple

import numpy as np

from kofn.core.control import Control, OutOfTime
from kofn.numerics.arrays import Floats
from kofn.numerics.pareto import comparable
from kofn.total_cost.losses import loss_may_be_negative
from kofn.total_cost.pricing import Surface, module_costs, surface
from kofn.total_cost.result import CostedDesign
from kofn.total_cost.spec import Supplier, TotalCostSpec

_FIRST_BLOCK = 32
_LARGEST_BLOCK = 128
# Totals that agree to this many bits differ only by rounding, and the smaller design wins.
_COMPARED_BITS = 40


class Ranked(NamedTuple):
    """Sorts cheapest first, then by the fewest and largest modules, then in input order."""

    total_cost: float
    units: int
    required: int
    supplier_index: int
    surface: Surface

    def design(self) -> CostedDesign:
        return self.surface.design(self.units, self.required)


def cheapest(problem: TotalCostSpec, control: Control) -> CostedDesign:
    """The result's `best` alone, for callers that solve many problems. Raises `OutOfTime`."""
    leaders: list[Ranked] = []
    for index in range(len(problem.suppliers)):
        ceiling = min(leaders).total_cost if leaders else math.inf
        ranked, finished = cheapest_from(problem, index, 1, control.without_progress(), ceiling)
        if not finished:
            raise OutOfTime
        leaders += ranked
    return min(leaders).design()


def cheapest_from(
    problem: TotalCostSpec, index: int, wanted: int, control: Control, ceiling: float = math.inf
) -> tuple[list[Ranked], bool]:
    """One supplier's `wanted` cheapest designs, and whether the search had time to finish.

    Designs that cost more than `ceiling` may be missed.
    """
    supplier, counts = problem.suppliers[index], problem.unit_counts
    block = counts[:_FIRST_BLOCK]
    ranked = _rank(surface(problem, supplier, block), index, wanted)
    floors = _cost_floors(problem, supplier)
    while True:
        if len(ranked) == wanted:
            ceiling = min(ceiling, ranked[-1].total_cost)
        worth_pricing = counts[: floors.searchsorted(ceiling, side="right")]
        block = range(block.stop, min(worth_pricing.stop, block.stop + _LARGEST_BLOCK))
        if not block:
            return ranked, True
        try:
            control.check()
            priced = surface(problem, supplier, block, control=control)
        except OutOfTime:
            return ranked, False
        ranked = sorted(ranked + _rank(priced, index, wanted))[:wanted]
        control.report(block.stop / worth_pricing.stop)


def _cost_floors(problem: TotalCostSpec, supplier: Supplier) -> Floats:
    """For each n to try, a total that no design with n or more modules is below."""
    counts = problem.unit_counts
    if loss_may_be_negative(problem):
        return np.full(len(counts), -math.inf)
    required = problem.required_counts(supplier, counts[-1])
    build, launch = module_costs(supplier, np.arange(required.start, required.stop))
    units = np.arange(counts.start, counts.stop)
    cheapest_module = np.minimum.accumulate(build + launch)
    hardware = units * cheapest_module[np.minimum(units, required[-1]) - required.start]
    return comparable(np.minimum.accumulate(hardware[::-1])[::-1], _COMPARED_BITS)


def _rank(priced: Surface, index: int, wanted: int) -> list[Ranked]:
    totals = comparable(priced.total_cost, _COMPARED_BITS).ravel()
    cut = min(wanted, len(totals)) - 1
    near = np.flatnonzero(totals <= np.partition(totals, cut)[cut])
    ranked = []
    for cell in near[totals[near].argsort(kind="stable")[:wanted]].tolist():
        row, column = divmod(cell, len(priced.required))
        units, required = priced.units[row], priced.required[column]
        if required <= units:
            ranked.append(Ranked(totals.item(cell), units, required, index, priced))
    return ranked
