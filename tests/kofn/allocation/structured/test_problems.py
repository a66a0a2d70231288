"""Whole problems on structures, through `Allocation` and `Evaluation`."""

import dataclasses
import itertools
import random

import numpy as np
import pytest

from kofn.allocation.problem import Allocation
from kofn.allocation.spec import Target
from kofn.evaluation.problem import Evaluation
from kofn.systems.spec.structure import AtLeast, Link, Network, Parallel, Series
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.structures.checks import structure_faults
from tests.kofn.systems.structures.systems import (
    chained_bridges,
    cuts_by_enumeration,
    grid,
    mean_of,
    names,
    random_system,
    truth_table,
)

MOST_UNITS = 3


def priced(count, seed=0, **fields):
    rng = random.Random(seed)
    return [
        Subsystem(
            name=name,
            reliability=rng.randint(60, 95) / 100,
            resources={"cost": rng.randint(1, 9)},
            **fields,
        )
        for name in names(count)
    ]


def sound_systems(count, most):
    systems = (random_system(seed, most) for seed in itertools.count())
    return itertools.islice((each for each in systems if not any(structure_faults(each))), count)


def form_of(system):
    return {"structure": system.structure, "performance": system.performance}


def units_of(result):
    return [group.units for group in result.design]


def test_evaluations_agree_with_the_enumeration_of_states():
    for system in sound_systems(60, most=8):
        subsystems = priced(len(system.subsystems), units=2)
        result = Evaluation(subsystems=subsystems, **form_of(system)).solve()
        fails = np.array([[(1 - each.reliability) ** 2] for each in subsystems])
        table = truth_table(system)
        assert result.unreliability == pytest.approx(mean_of(1 - table, 1 - fails, fails)[0], 1e-12)
        cuts = [[f"S{member}" for member in cut] for cut in cuts_by_enumeration(system, 3)]
        assert result.cut_sets == cuts
        if system.performance is not None:
            mean = mean_of(truth_table(system, mean_performance=True), 1 - fails, fails)[0]
            assert result.mean_performance == pytest.approx(mean, rel=1e-12)


def test_allocations_agree_with_the_enumeration_of_designs():
    for seed, system in enumerate(sound_systems(40, most=6)):
        subsystems = priced(len(system.subsystems), seed, max_units=MOST_UNITS)
        index = "reliability" if system.performance is None or seed % 2 else "mean_performance"
        designs = np.array([*itertools.product(range(1, MOST_UNITS + 1), repeat=len(subsystems))])
        fails = (np.array([1 - each.reliability for each in subsystems]) ** designs).T
        values = mean_of(truth_table(system, index == "mean_performance"), 1 - fails, fails)
        costs = designs @ [each.resources["cost"] for each in subsystems]
        budget = float(np.median(costs))
        best = values[costs <= budget].max()
        form = {"subsystems": subsystems, **form_of(system)}

        result = Allocation(
            maximize=index, budgets={"cost": budget}, frontier="cost", **form
        ).solve()
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-12))
        for point in result.frontier:
            within = values[costs <= point.resources["cost"]].max()
            assert getattr(point, index) == pytest.approx(within, rel=1e-12)
        if np.ptp(values) > 1e-9:
            target = Target(**{index: float(best) * (1 - 1e-12)})
            cheapest = Allocation(minimize="cost", target=target, **form).solve()
            assert cheapest.objective == costs[values >= best * (1 - 1e-12)].min()
            assert result.resources["cost"] == cheapest.objective


def test_a_hundred_subsystems_in_bridges_are_proved_without_max_units():
    problem = Allocation(
        subsystems=priced(100),
        structure=chained_bridges(20).structure,
        maximize="reliability",
        budgets={"cost": 1100},
    )
    result = problem.solve()
    # Up to six units each, every design of a bridge is listed, so another method gives the answer.
    capped = dataclasses.replace(problem, subsystems=priced(100, max_units=6)).solve()
    assert (result.status, capped.status) == ("optimal", "optimal")
    assert max(units_of(result)) > 6
    assert result.unreliability < capped.unreliability
    held = [
        dataclasses.replace(each, min_units=max(1, units - 2), max_units=units + 2)
        for each, units in zip(problem.subsystems, units_of(result), strict=True)
    ]
    nearby = dataclasses.replace(problem, subsystems=held).solve()
    assert nearby.unreliability == pytest.approx(result.unreliability, rel=1e-12)


def test_many_identical_parts_of_a_vote_are_proved():
    part = {"reliability": 0.8, "resources": {"cost": 1}}
    subsystems = [Subsystem(name=name, **part) for name in names(30)]
    result = Allocation(
        subsystems=subsystems,
        structure=AtLeast(25, names(30)),
        maximize="reliability",
        budgets={"cost": 70},
    ).solve()
    assert (result.status, sorted(units_of(result))) == ("optimal", [2] * 20 + [3] * 10)


@pytest.mark.parametrize("others", [0, 3])
def test_nothing_is_bought_for_a_link_that_leads_nowhere_or_backs_up_a_perfect_part(others):
    mesh = grid(2, 4).structure
    stub = Link(from_=mesh.terminals[0], to="nowhere", subsystem="S10")
    network = Network(links=[*mesh.links, stub], terminals=mesh.terminals)
    subsystems = priced(13 + others, max_units=4)
    subsystems[12] = dataclasses.replace(subsystems[12], reliability=1.0)
    structure = Series([network, Parallel(["S11", "S12"]), *names(13 + others)[13:]])
    result = Allocation(
        subsystems=subsystems, structure=structure, maximize="reliability", budgets={"cost": 1000}
    ).solve()
    assert units_of(result) == [4] * 10 + [1] * 3 + [4] * others


def test_a_target_beyond_a_budget_is_infeasible_in_a_chain_of_bridges():
    subsystems = [
        dataclasses.replace(each, resources={**each.resources, "weight": 1}) for each in priced(15)
    ]
    form = {"subsystems": subsystems, "structure": chained_bridges(3).structure}
    form["budgets"] = {"weight": 40}
    reach = Allocation(maximize="reliability", **form).solve().unreliability
    for factor, status in (1.001, "optimal"), (0.999, "infeasible"):
        target = Target(unreliability=reach * factor)
        assert Allocation(minimize="cost", target=target, **form).solve().status == status
