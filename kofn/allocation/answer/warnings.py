"""Warnings that go with an allocation."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from kofn.allocation.result import NOTHING_TO_CHOOSE
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.spec import AllocationSpec
from kofn.core.faults import listing, show
from kofn.systems.models import life
from kofn.systems.models.build import Build
from kofn.systems.models.group import arrangements
from kofn.systems.spec.subsystem import Unit
from kofn.systems.warnings import design_warnings, unused_data, unweighed_mixtures


def about_the_data(allocator: Allocator) -> Iterator[str]:
    problem, catalog = allocator.problem, allocator.catalog
    yield from unused_data(
        problem, [allocator.evaluators.basis_index, *["availability"] * allocator.is_repaired]
    )
    repaired = allocator.evaluators.basis_index == "availability"
    yield from unweighed_mixtures(problem, repaired)
    if _is_fixed(allocator, repaired):
        yield NOTHING_TO_CHOOSE
    for column, resource in enumerate(allocator.resources):
        if resource == problem.minimize and problem.by_life_cycle and problem.life_cycle:
            resource = problem.life_cycle.resource
        free = np.flatnonzero(catalog.usage[:, column] == 0).tolist()
        silent = [catalog.owner[at] for at in free if not _gives(catalog.units[at], resource)]
        if silent:
            names = listing(dict.fromkeys(problem.subsystems[owner].name for owner in silent))
            yield f"No {show(resource)} is given for {names}, so it counts as 0 there."
    if problem.mission_time is not None:
        from_time = (
            life.gives_life
            if allocator.evaluators.basis_index == "reliability"
            else life.gives_mission_chance
        )
        if not any(map(from_time, catalog.units)):
            yield f"mission_time is not used: these units give their {problem.index} without it."


def _gives(unit: Unit, resource: str) -> bool:
    return resource in unit.resources or resource in (unit.resources_by_units or ())


def _is_fixed(allocator: Allocator, repaired: bool) -> bool:
    catalog = allocator.catalog
    return bool((catalog.least == catalog.most).all()) and all(
        (len(group.alternatives) == 1 or group.choice_units is not None)
        and sum(fewest <= units for _, fewest in arrangements(group, units, repaired)) == 1
        for group, units in zip(catalog.groups, catalog.most.tolist(), strict=True)
    )


def about_the_design(
    problem: AllocationSpec, builds: Sequence[Build], figures: Mapping[str, Any]
) -> Iterator[str]:
    picked_by = "availability and life-cycle cost" if problem.by_life_cycle else problem.index
    yield from design_warnings(problem, builds, figures, picked_by)
    if figures[problem.index] == 0:
        yield f"The {problem.index} is 0, or too small to show: check the data and the limits."
    if problem.index == "mean_performance" and problem.demand:
        yield (
            "mean_performance is the mean capacity, which counts output above the demand. That is "
            "not delivered, so to buy for the demand, ask for availability or reliability."
        )
