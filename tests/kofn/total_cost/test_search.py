import math
import random
from itertools import product

import pytest
from pytest import approx

from kofn.core.control import Cancelled, Control, OutOfTime
from kofn.total_cost.problem import TotalCost
from kofn.total_cost.search import cheapest
from kofn.total_cost.solver import ALTERNATIVES
from kofn.total_cost.spec import LossStep, Supplier


def random_problem(rng):
    model = rng.randint(1, 5)
    options = {"required": rng.randint(1, 20)} if model == 1 or rng.random() < 0.2 else {}
    if model != 4:
        options["failure_loss"] = 10 ** rng.uniform(1, 9)
    if model >= 3:
        options |= {
            "critical_output": rng.uniform(0, 0.6),
            "critical_loss": 10 ** rng.uniform(0, 4),
        }
        if rng.random() < 0.5:
            options["partial_loss"] = [
                LossStep(below=end, loss=rng.uniform(0, 900)) for end in (0.7, 1)
            ]
    if model >= 4:
        options["mission_time"] = 1
        options["timing"] = rng.choice(["published", "accrued"])
        options["time_weights"] = rng.choice([(1, -1), (0, 1), (1, -3), (1, 0, -1)])
    elif rng.random() < 0.3:
        options["risk_tolerance"] = 10 ** rng.uniform(0, 6)
    suppliers = [
        Supplier(
            name=name,
            full_size_cost=rng.uniform(0.2, 5),
            cost_exponent=rng.choice([0.3, 0.7, 0.95, 1.2]),
            **{"failure_rate" if model >= 4 else "reliability": rng.uniform(0.05, 0.99)},
        )
        for name in "AB"
    ]
    return TotalCost(model=model, suppliers=suppliers, max_units=70, explain=True, **options)


@pytest.mark.parametrize("seed", range(40))
def test_pruning_loses_nothing_from_the_ranking(seed):
    problem = random_problem(random.Random(seed))
    result = problem.solve()
    totals = sorted(row.total_cost for row in result.table)
    assert result.status == "optimal"
    ranked = [design.total_cost for design in (result.best, *result.alternatives)]
    assert ranked == approx(totals[: 1 + ALTERNATIVES], rel=1e-10)
    assert cheapest(problem, Control()).total_cost == approx(totals[0], rel=1e-10)
    for best in result.suppliers:
        own = min(row.total_cost for row in result.table if row.supplier == best.supplier)
        assert best.total_cost == approx(own, rel=1e-10)


def test_ties_go_to_fewer_modules_and_then_the_first_supplier():
    suppliers = [
        Supplier(name=name, reliability=1, full_size_cost=3, cost_exponent=1) for name in "BA"
    ]
    best = TotalCost(model=2, failure_loss=5, suppliers=suppliers).solve().best
    assert (best.supplier, best.units, best.required) == ("B", 1, 1)


@pytest.mark.parametrize(("max_units", "warned"), [(3, True), (4, False)])
def test_a_best_design_on_the_cap_is_warned_of(max_units, warned):
    supplier = Supplier(name="S", reliability=0.95, module_cost=1)
    problem = TotalCost(
        model=1, required=1, failure_loss=1000, max_units=max_units, suppliers=[supplier]
    )
    assert any("max_units" in warning for warning in problem.solve().warnings) == warned


def test_time_limit_gives_the_best_so_far_and_cancelling_stops():
    supplier = Supplier(name="S", reliability=0.5, full_size_cost=1, cost_exponent=1)
    problem = TotalCost(model=2, failure_loss=1e6, suppliers=[supplier], explain=True)
    result = problem.solve(Control(0))
    assert (result.status, result.table, len(result.warnings)) == ("feasible", None, 2)
    with pytest.raises(OutOfTime):
        cheapest(problem, Control(0))
    with pytest.raises(Cancelled):
        problem.solve(Control(cancelled=lambda: True))


def test_extreme_values_give_finite_answers():
    amounts = (0, 1e-60, 1e60)
    common = {"critical_output": 0.5, "max_units": 40}
    for cost, loss in product(amounts, amounts):
        losses = {"failure_loss": loss, "critical_loss": loss, **common}
        problems = [
            TotalCost(
                model=3,
                risk_tolerance=tolerance,
                suppliers=[Supplier(name="S", reliability=p, full_size_cost=cost)],
                **losses,
            )
            for p, tolerance in product((0, 1e-300, 1), amounts[1:])
        ] + [
            TotalCost(
                model=5,
                mission_time=time,
                suppliers=[Supplier(name="S", failure_rate=rate, full_size_cost=cost)],
                **losses,
            )
            for rate, time in product((5e-324, *amounts), amounts[1:])
        ]
        for problem in problems:
            best = problem.solve().best
            assert 0 <= best.total_cost < math.inf
            assert 0 <= best.reliability <= best.critical_reliability <= 1
