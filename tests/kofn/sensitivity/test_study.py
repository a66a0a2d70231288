import json
import math

import numpy as np
import pytest

from kofn.allocation.problem import Allocation
from kofn.core.control import Cancelled, Control
from kofn.core.faults import InvalidProblem
from kofn.core.records import dump
from kofn.sensitivity import solver
from kofn.sensitivity.problem import Sensitivity
from kofn.systems.spec.subsystem import Subsystem, Unit
from tests.kofn.sensitivity.problems import (
    BOTH,
    ONE_UNIT,
    OTHERS,
    SIX_UNITS,
    SMALL_SERIES,
    THREE,
    USHAKOV,
    allocation,
    best,
    cheapest_for,
    figures,
    study,
    unit,
)


def units(rated):
    return [group.units for group in rated.design]


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_a_slight_variation_changes_nothing():
    result = study(USHAKOV, {"cost": 1e-6}, runs=20).solve()
    assert (result.nominal_optimal_share, result.nominal_feasible_share) == (1, 1)
    assert [(units(one), one.share) for one in result.designs] == [([4, 4, 4, 3, 3, 3], 1)]
    assert (result.regret.max, result.warnings) == (0, [])


def test_shares_regret_and_spreads_follow_a_closed_form():
    """One unit of cost 1 is best below q = 0.1 and two above it, since the loss is 1/(0.1·0.9)."""
    problem = allocation(unit("A", 1, failure_probability=0.095), minimize="cost")
    problem["failure_loss"] = loss = 1 / 0.09
    result = study(problem, {"failure_probability": 0.2}, runs=300).solve()
    low, high = result.nominal_optimal_interval
    assert low < (0.1 - 0.076) / 0.038 < high
    assert result.regret.max == pytest.approx(loss * (0.114 - 0.114**2) - 1, abs=0.005)
    assert [(units(one), one.is_nominal) for one in result.designs] == [([1], True), ([2], False)]
    assert result.designs[1].objective == pytest.approx(2 + loss * 0.095**2)
    (spread,) = result.subsystems
    assert spread.changed_share == pytest.approx(1 - result.nominal_optimal_share)
    assert spread.mean_units == pytest.approx(1 + spread.changed_share)
    assert result.nominal_percentiles.unreliability.p50 == pytest.approx(0.095, abs=0.003)


def test_the_feasible_share_agrees_with_a_plain_simulation():
    result = study(USHAKOV, {"failure_probability": 0.2, "cost": 0.2}, runs=4000).solve()
    fails = np.repeat([0.2, 0.1], 3) * np.random.default_rng(0).uniform(0.8, 1.2, (200_000, 6))
    expected = ((1 - fails ** np.repeat([4, 3], 3)).prod(axis=1) >= 0.99).mean()
    assert result.nominal_feasible_share == pytest.approx(expected, abs=0.02)
    shares = [one.share for one in result.designs]
    assert shares == sorted(shares, reverse=True)
    assert sum(shares) == pytest.approx(1)


def test_a_nominal_design_that_ties_counts_as_optimal():
    """The one spare can go to either unit for the same cost, and either way meets the target."""
    twins = [unit(name, 1, reliability=0.9) for name in "AB"]
    problem = allocation(*twins, **cheapest_for(reliability=0.85))
    result = study(problem, {"failure_probability": 0.1}, runs=100).solve()
    assert result.nominal_optimal_share == 1
    assert result.distinct_designs == 1


def test_regret_keeps_its_precision_when_failure_is_rare():
    problem = allocation(*THREE, **best("reliability", cost=400))
    result = study(problem, {"failure_probability": 0.3}, runs=30).solve()
    assert result.percentiles.objective.min == 1
    assert result.nominal_optimal_share < 0.5
    assert 0 < result.regret.max < 1e-16
    assert result.relative_regret.max > 1


def test_the_input_that_matters_is_the_first_driver():
    fixed = unit("B", 1, failure_probability=1e-9, units=1)
    problem = ONE_UNIT | {"subsystems": [fixed, *ONE_UNIT["subsystems"]]}
    first, *others = study(problem, BOTH, runs=1000).solve().drivers
    assert first.label == "failure_probability of A"
    assert first.significant
    assert {first.optimal_share_low, first.optimal_share_high} == {0, 1}
    assert first.influence == pytest.approx(2 / 3, abs=0.05)
    assert first.objective_correlation > 0.5
    assert not any(one.significant for one in others)


def test_drivers_are_found_where_the_nominal_design_is_never_optimal():
    groups = [unit(f"S{number}", 1 + number / 7, reliability=0.8) for number in range(14)]
    groups.append(unit("Weak", 1, reliability=0.4))
    problem = allocation(*groups, **cheapest_for(reliability=0.9))
    result = study(problem, {"failure_probability": 0.5}, runs=500).solve()
    assert result.nominal_optimal_share < 0.02
    assert (result.drivers[0].subsystem, result.drivers[0].significant) == ("Weak", True)


def test_an_infeasible_nominal_problem_still_gives_the_runs():
    result = study(*SMALL_SERIES["infeasible as given"], runs=200).solve()
    assert (result.nominal.status, result.nominal_optimal_share) == ("infeasible", None)
    assert (result.regret, result.nominal_percentiles) == (None, None)
    assert 80 < result.infeasible_runs < 130
    assert sum(one.runs for one in result.designs) == 200 - result.infeasible_runs
    assert result.drivers[0].name == "cost"
    assert warned(result, "no nominal design")


def test_clipped_draws_are_counted():
    result = study(*SMALL_SERIES["clipped"], runs=2000).solve()
    assert result.clipped_runs == result.clipped_draws == pytest.approx(2000 * 0.05 / 0.6, rel=0.2)
    assert warned(result, "clipped")


def test_descent_is_used_in_every_run_and_proves_nothing():
    result = study(*OTHERS["descent"], runs=20).solve()
    assert result.nominal.steps
    assert result.unproved_runs > 0
    assert warned(result, "without a proof")


def test_subsystems_that_share_a_unit_object_vary_apart():
    choices = [Unit(name="x", reliability=0.8, resources={"cost": 1})]
    groups = [Subsystem(name=name, choices=choices) for name in "AB"]
    problem = Allocation(subsystems=groups, maximize="reliability", budgets={"cost": 5})
    result = Sensitivity(problem=problem, vary={"failure_probability": 0.2}, runs=200).solve()
    assert result.nominal_optimal_share == pytest.approx(0.5, abs=0.12)


@pytest.mark.parametrize("name", OTHERS)
def test_every_model_gives_a_whole_and_consistent_result(name):
    result = study(*OTHERS[name], runs=8).solve()
    assert (result.status, result.runs) == ("complete", 8)
    assert sum(one.runs for one in result.designs) + result.infeasible_runs == 8
    nominal_share = sum(one.share for one in result.designs if one.is_nominal)
    assert nominal_share == result.nominal_optimal_share <= result.nominal_feasible_share
    json.dumps(dump(result), allow_nan=False)


@pytest.mark.parametrize(
    ("problem", "vary", "options"),
    [
        (USHAKOV, BOTH, {"runs": 1300, "confidence": 0.9}),
        (*OTHERS["mixing"], {"runs": 12}),
        (*OTHERS["model 3"], {"runs": 12}),
    ],
)
def test_the_figures_do_not_depend_on_the_partition(problem, vary, options, monkeypatch):
    results, part_counts = [], []
    for seconds in (1e-4, 100):
        monkeypatch.setattr(solver, "PART_SECONDS", seconds)
        shared, count = study(problem, vary, **options).split(Control())
        backwards = [
            study(problem, vary, **options).solve_part(shared, index, Control())
            for index in reversed(range(count))
        ]
        result = study(problem, vary, **options).combine(shared, backwards[::-1], Control())
        results.append(figures(dump(result)))
        part_counts.append(count)
    assert part_counts[0] > part_counts[1]
    assert results[0] == results[1]


def test_the_seed_decides_the_draws_and_the_order_of_vary_does_not():
    def solved(vary, seed):
        return figures(dump(study(USHAKOV, vary, runs=50, seed=seed).solve()))

    assert solved(BOTH, 1) == solved(dict(reversed(BOTH.items())), 1) != solved(BOTH, 2)


def test_a_rival_that_no_part_kept_is_solved_again(monkeypatch):
    whole = study(USHAKOV, BOTH, runs=600).solve()
    monkeypatch.setattr("kofn.sensitivity.runs.solving.most_listed", lambda inner: 1)
    assert study(USHAKOV, BOTH, runs=600).solve().designs == whole.designs


def test_a_part_of_a_large_system_stays_small():
    rng = np.random.default_rng(0)
    groups = [
        unit(f"S{i}", rng.uniform(1, 9), reliability=rng.uniform(0.7, 0.95)) for i in range(1000)
    ]
    large = study(allocation(*groups, **cheapest_for(reliability=0.9)), BOTH, runs=3)
    shared, count = large.split(Control())
    parts = [large.solve_part(shared, index, Control()) for index in range(count)]
    assert max(map(len, parts)) < 20_000
    result = large.combine(shared, parts, Control())
    assert (result.distinct_designs, len(result.subsystems), len(result.drivers)) == (3, 1000, 50)


@pytest.mark.parametrize("finished", [[0, 2], []])
def test_parts_that_had_no_time_are_left_out_openly(finished, monkeypatch):
    monkeypatch.setattr(solver, "PART_SECONDS", 1e-4)
    three_blocks = study(USHAKOV, BOTH, runs=1536)
    shared, count = three_blocks.split(Control())
    parts = [
        three_blocks.solve_part(shared, index, Control(math.inf if index in finished else 0))
        for index in range(count)
    ]
    result = three_blocks.combine(shared, [parts[0], None, parts[2]], Control(0))
    assert (result.status, result.runs) == ("partial", 512 * len(finished))
    assert (result.nominal_optimal_share is None) == (not finished)
    assert sum(one.runs for one in result.designs) <= result.runs
    assert warned(result, "Time ran out")


def test_with_no_time_at_all_there_is_still_an_answer():
    result = study(USHAKOV, BOTH, confidence=0.9).solve(Control(0))
    assert (result.status, result.runs, result.robust) == ("partial", 0, None)


def test_progress_is_reported_and_a_cancel_is_heeded():
    seen = []
    control = Control(on_progress=seen.append, cancelled=lambda: max(seen, default=0) > 0.01)
    with pytest.raises(Cancelled):
        study(USHAKOV, BOTH, runs=100_000).solve(control)
    assert 0.01 < seen[-1] < 0.1


@pytest.mark.parametrize(
    ("problem", "vary", "remedy"),
    [
        (USHAKOV, {"cots": 0.2}, "did you mean 'cost'?"),
        (USHAKOV, {"cost": 20}, "did you mean 0.2?"),
        (USHAKOV, {"reliability": 0.2}, "vary failure_probability"),
        (USHAKOV, {"mttr": 0.2}, "no part"),
        (USHAKOV, {"failure_loss": 0.2}, "gives none"),
        (USHAKOV, {"failure_probability": 0.2, "failure_rate": 0.2}, "keep one"),
        (OTHERS["mttf"][0], {"failure_probability": 0.2}, "vary failure_rate"),
        (OTHERS["demand"][0], {"failure_rate": 0.2}, "states"),
        (OTHERS["model 1"][0], {"module_cost": 0.2}, "full_size_cost"),
        (OTHERS["model 4"][0], {"failure_loss": 0.2}, "not an input"),
    ],
)
def test_a_name_that_cannot_apply_is_refused(problem, vary, remedy):
    with pytest.raises(InvalidProblem) as raised:
        study(problem, vary)
    (fault,) = raised.value.faults
    assert fault.pointer == f"/vary/{list(vary)[-1]}"
    assert remedy in fault.detail


def test_confidence_needs_something_to_keep():
    with pytest.raises(InvalidProblem, match="no target or budget"):
        study(*OTHERS["model 1"], confidence=0.9)


def test_varying_a_resource_outside_the_goal_draws_a_warning():
    result = study(allocation(*SIX_UNITS, **best("reliability", cost=50)), {"weight": 0.2}).solve()
    assert result.nominal_optimal_share == 1
    assert warned(result, "'weight' changes nothing")
