"""The search on menus, against the enumeration of every design."""

import itertools
import math
import random
from typing import NamedTuple

import numpy as np
import pytest

from kofn.allocation.menus.menus import Menu
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.series.search import search_series
from kofn.allocation.search.structured import (
    best_design,
    branch_and_bound,
    chain,
    condensing,
    cut_bound,
    frank_wolfe,
    frontier,
)
from kofn.allocation.search.structured.incumbents import Best
from kofn.allocation.search.structured.objective import Objective
from kofn.allocation.search.structured.search import search_structure, with_every_subsystem
from kofn.allocation.search.structured.space import Space
from kofn.allocation.search.structured.surrogate import Surrogate
from kofn.core.control import Cancelled, Control
from kofn.numerics.chances import HOPELESS, hazard_of
from kofn.systems.spec.structure import AtLeast, Parallel, Series
from kofn.systems.structures.logic import ModularLogic, compile_logic
from tests.kofn.systems.structures.systems import (
    grid,
    names,
    random_network,
    random_system,
    system_of,
    tree,
)
from tests.support.seeds import first_of, further

SEEDS = first_of([range(first, first + 50) for first in range(0, 300, 50)], 2)
SOME_AND_ALL = [range(50), further(range(200))]


class Case(NamedTuple):
    menus: list[Menu]
    logic: ModularLogic
    weights: np.ndarray
    designs: np.ndarray
    usage: np.ndarray
    hazard: np.ndarray

    def number(self, rows):
        return np.ravel_multi_index(rows, [len(menu.usage) for menu in self.menus])

    def allowed(self, goal):
        return (self.usage <= goal.limits).all(axis=1) & (self.hazard <= goal.max_hazard)

    def search(self, goal, control, start=None):
        return search_structure(self.menus, self.logic, self.weights, goal, control, lambda: start)


def enumerated(menus, logic, weights):
    designs = np.array(list(itertools.product(*(range(len(menu.usage)) for menu in menus))))
    chosen = list(zip(menus, designs.T, strict=True))
    fails = np.array([menu.fails[rows].ravel() for menu, rows in chosen])
    at_points = np.reshape(logic.chances(1 - fails, fails), (2, len(designs), -1))
    hazard = hazard_of(*at_points @ weights / weights.sum()) - math.log(logic.scale * weights.sum())
    return Case(
        menus, logic, weights, designs, sum(menu.usage[rows] for menu, rows in chosen), hazard
    )


def random_menus(rng, count, columns, points):
    """Twins, ties, free rows and perfect rows are all common."""
    draw = np.random.default_rng(rng.randrange(2**32))
    whole, scale = rng.random() < 0.5, rng.choice([1, 1, 0.3, 0.02])
    menus = []
    for _ in range(count):
        units = np.arange(1, rng.randint(2, 5))[:, None]
        usage = 3 * draw.random((len(units), columns))
        usage = (usage.round() if whole else usage) + units - 1
        fails = (
            scale * draw.random(points if rng.random() < 0.6 else (len(units), points))
        ) ** units
        if rng.random() < 0.08:
            fails[-1] = 0
        menus.append(menus[-1] if menus and rng.random() < 0.4 else Menu(usage, 1 - fails, fails))
    return menus


def random_case(rng, columns):
    every = names(9)
    first = rng.choice([AtLeast(2, every[:4]), random_network(rng, lambda: rng.choice(every[:4]))])
    second = rng.choice([AtLeast(2, every[4:7]), Parallel(every[4:7])])
    in_series = system_of(9, structure=Series([first, second, *every[7:]]))
    system = rng.choice([in_series, in_series, tree(2, 3), *[random_system(rng.random(), 8)] * 3])
    mean_performance = system.performance is not None and rng.random() < 0.5
    logic = compile_logic(system, Control(), mean_performance=mean_performance)
    weights = np.array(rng.choice([[1.0]] * 3 + [[3.0, 0.5, 7.0]]))
    return enumerated(
        random_menus(rng, len(system.subsystems), columns, len(weights)), logic, weights
    )


def random_goal(rng, case):
    limits = rng.choice(case.usage) * rng.choice([1, 1, 0.9, 1.2, 3]) * (1 + 1e-10)
    is_probability = case.logic.scale * case.weights.sum() == 1
    kind = rng.choice(["budget", "target", "loss" if is_probability else "budget"])
    if kind == "budget":
        return Goal(limits)
    limits[0] = math.inf
    if kind == "loss":
        return Goal(limits, 0, failure_loss=10 ** rng.uniform(0, 6))
    hazard = rng.choice(case.hazard)
    return Goal(limits, 0, hazard + 1e-9 * abs(hazard))


def take_long_ways(rng, monkeypatch):
    """Cases this small would all be settled by listing, so the shortcuts are shut at random."""
    for module, name, values in [
        (condensing, "_MOST_DESIGNS", [0, 0, 10_000]),
        (condensing, "_MOST_PAIRS", [(0,), (10_000,)]),
        (branch_and_bound, "_WORK_PER_STEP", [0, 0, 100_000]),
        (branch_and_bound, "_DESIGNS_PER_BOX", [1, 8]),
        (chain, "_FEW_POSITIONS", [2, 7]),
        (chain, "_MOST_NEIGHBOURS", [1, 300]),
        (chain, "_MOST_EVEN_DESIGNS", [2, 60]),
        (frontier, "_FIRST_SHARE", [0.3, 2.5]),
    ]:
        monkeypatch.setattr(module, name, rng.choice(values))


def about(value):
    return pytest.approx(min(value, HOPELESS / 2), rel=1e-11, abs=1e-300)


@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_the_proved_design_is_the_best_of_all(seeds, monkeypatch):
    for seed in seeds:
        rng = random.Random(seed)
        take_long_ways(rng, monkeypatch)
        case = random_case(rng, columns=rng.choice([1, 1, 2, 3]))
        goal = random_goal(rng, case)
        allowed, objective = case.allowed(goal), goal.objective(case.usage, case.hazard)
        start = rng.choice([None, *case.designs[allowed][:2]])
        outcome = case.search(goal, Control(), start)
        assert outcome.proved, seed
        if not allowed.any():
            assert outcome.rows is None, seed
            continue
        found, best = case.number(outcome.rows), objective[allowed].min()
        assert allowed[found], seed
        if best < HOPELESS / 2 or goal.cost_column is not None:
            assert (objective[found], outcome.bound) == pytest.approx((best, best), 1e-11, 0), seed
        if goal.max_hazard < math.inf:
            safest = case.hazard[allowed & (objective <= best * (1 + 1e-13))].min()
            assert min(case.hazard[found], HOPELESS / 2) == about(safest), seed


def test_with_no_time_the_start_is_kept_and_the_bound_holds(monkeypatch):
    for seed in range(100):
        rng = random.Random(seed)
        take_long_ways(rng, monkeypatch)
        case = random_case(rng, columns=rng.choice([1, 2]))
        goal = random_goal(rng, case)
        allowed, objective = case.allowed(goal), goal.objective(case.usage, case.hazard)
        if allowed.any() and (best := objective[allowed].min()) < HOPELESS / 2:
            outcome = case.search(goal, Control(0), rng.choice(case.designs[allowed]))
            assert allowed[case.number(outcome.rows)], seed
            assert outcome.bound <= best + 1e-11 * abs(best), seed


def test_a_structure_as_a_series_has_the_best_design_for_every_budget(monkeypatch):
    for seed in range(60):
        rng = random.Random(seed)
        take_long_ways(rng, monkeypatch)
        case = random_case(rng, columns=1 + (seed % 4 == 0))
        budgets = np.array([rng.choice(case.usage) for _ in range(4)]) * (1 + 1e-10)
        series, subsystem_rows = frontier.as_series(*case[:3], budgets.max(axis=0), Control())
        for goal in map(Goal, budgets):
            rows = search_series(series, goal, Control()).rows
            found, best = case.number(subsystem_rows(rows)), case.hazard[case.allowed(goal)].min()
            assert case.allowed(goal)[found], seed
            assert min(case.hazard[found], HOPELESS / 2) == about(best), seed
            assert min(series.totals(rows)[1], HOPELESS / 2) == about(best), seed


@pytest.fixture(scope="module")
def mesh():
    """A 2×4 grid with up to three units on each link, and a budget for two."""
    draw = np.random.default_rng(1)
    units = np.arange(1, 4)[:, None]
    fails = [draw.uniform(0.05, 0.3) ** units for _ in range(10)]
    menus = [Menu(draw.uniform(1, 9) * units, 1 - each, each) for each in fails]
    case = enumerated(menus, compile_logic(grid(2, 4), Control()), np.ones(1))
    return case, Goal(case.usage.mean(axis=0))


def test_a_search_that_is_cut_short_improves_its_design_and_proves_a_close_bound(mesh, monkeypatch):
    case, goal = mesh
    best = case.hazard[case.allowed(goal)].min()
    run = branch_and_bound.BranchAndBound.run

    def out_of_memory_at_first(search, control, most_steps=math.inf):
        search.out_of_memory = most_steps == best_design._STEPS_BETWEEN_REPORTS
        run(search, control, most_steps)

    monkeypatch.setattr(branch_and_bound.BranchAndBound, "run", out_of_memory_at_first)
    outcome = case.search(goal, Control(), start=case.designs[0])
    assert 0.99 * best < outcome.bound <= best * (1 + 1e-12)
    assert case.hazard[case.number(outcome.rows)] < (1 + 1e-12 if outcome.proved else 1.2) * best


def allowed_cases(seeds, columns):
    for seed in seeds:
        rng = random.Random(seed)
        case = random_case(rng, columns=rng.choice(columns))
        goal = random_goal(rng, case)
        allowed, objective = case.allowed(goal), goal.objective(case.usage, case.hazard)
        is_probability = case.logic.scale * case.weights.sum() == 1
        if is_probability and allowed.any() and objective[allowed].min() < HOPELESS / 2:
            yield rng, case, goal, allowed, objective


@pytest.mark.parametrize("cells", [10, 200_000])
@pytest.mark.parametrize("seeds", SOME_AND_ALL, ids=str)
def test_the_bounds_from_cut_sets_and_tangents_hold(seeds, cells, monkeypatch):
    monkeypatch.setattr(frank_wolfe, "_STEPS", 12)
    monkeypatch.setattr(cut_bound, "_MOST_CELLS", cells)
    monkeypatch.setattr(cut_bound, "_MOST_LEVELS", 2 if cells == 10 else 6)
    closeness = []
    for rng, case, goal, allowed, objective in allowed_cases(seeds, [1, 2]):
        space = Space(with_every_subsystem(case.logic), case.menus, case.weights)
        best = Best(Objective.of(goal))
        best.offer(space.scored(space.from_menu_rows(rng.choice(case.designs[allowed]))[None]))
        bound, least = cut_bound.cut_bound(space, best, Control()), objective[allowed].min()
        assert max(bound, frank_wolfe.tangent_bound(space, best, Control())) <= least * (1 + 1e-11)
        closeness.append(bound >= 0.7 * least)
    assert np.mean(closeness) > (0.5 if cells > 10 else 0.2)


def test_leaving_out_the_rows_that_no_slope_pays_for_keeps_the_least_priced_sum_of_cuts():
    kept_shares = []
    for seed in range(40):
        draw = np.random.default_rng(seed)
        fails = draw.uniform(0, 0.3, (6, 4, 1)) ** draw.integers(1, 4, (6, 4, 1))
        menus = [Menu(draw.uniform(1, 9, (4, 1)), 1 - each, each) for each in fails]
        space = Space(compile_logic(system_of(6), Control()).root, menus, np.ones(1))
        cuts = draw.random((8, 6)) < 0.4
        charges = space.usage[:, 0] * 10 ** draw.uniform(-6, -1)
        kept = cut_bound._worth_their_charge(space, cuts, charges)
        designs = space.starts + np.array(list(itertools.product(range(4), repeat=6)))
        terms = np.where(cuts[:, None], space.fails[designs, 0], 1).prod(axis=2)
        values = terms.sum(axis=0) + charges[designs].sum(axis=1)
        assert values[kept[designs].all(axis=1)].min() == values.min(), seed
        kept_shares.append(kept.mean())
    assert np.mean(kept_shares) < 0.5


@pytest.mark.parametrize(
    ("tries", "seconds", "ceiling"),
    [
        ([], 100, 1 * 100**0.25),
        # The time goes as the fourth power, so four times as long buys a factor of √2.
        ([(1, 1), (2, 16)], 1000, 2 * 2**0.5),
        ([(1, 1), (2, 16)], 2 * 16 / 0.6, 2 * 2**0.25),
        # Times that show no growth yet do not make it leap.
        ([(1, 0.01), (2, 0.01)], 1000, 2 * 2**1.25),
        ([(20, 1), (60, 1)], 1000, 100),
    ],
)
def test_the_next_ceiling_is_one_that_the_time_left_should_refute(tries, seconds, ceiling):
    assert best_design._next_ceiling(tries, 1, 100, 0.25, seconds) == pytest.approx(ceiling)


@pytest.mark.parametrize("least", [1e-3, 1e-250, 5e-324])
def test_ceilings_that_are_lowered_still_rise_however_rare_failure_is(least):
    best, refuted = Best(Objective.of(Goal(np.ones(1)))), [0.0]
    best.least = least

    class EndsAtItsSecondRun:
        finished = out_of_memory = has_run = False

        def copy(self):
            return EndsAtItsSecondRun()

        def run(self, control):
            self.finished, self.has_run = self.has_run, True
            refuted.extend([best.ceiling] * self.finished)

    few_tries = Control(60, stopped=lambda: len(refuted) > 5)
    bound = best_design._refuted_up_to(EndsAtItsSecondRun(), best, 0.0, few_tries)
    assert refuted == sorted(set(refuted)) and bound == refuted[-1] <= least
    assert bound > 0 or least < 1e-300


@pytest.mark.parametrize("seeds", SOME_AND_ALL, ids=str)
def test_the_bound_from_merged_budgets_holds_and_its_design_is_allowed(seeds):
    gaps = []
    for rng, case, goal, allowed, objective in allowed_cases(seeds, [2, 3]):

        def solve(menus, aim, control, rows, case=case):
            return case._replace(menus=menus).search(aim, control, rows)

        search = Surrogate(case.menus, goal, solve, lambda rows, c=case: c.hazard[c.number(rows)])
        search.learn(rng.choice(case.designs[allowed]))
        search.run(Control())
        rows, bound, proved = search.outcome
        least = objective[allowed].min()
        assert allowed[case.number(rows)]
        assert bound <= least * (1 + 1e-11)
        assert not proved or objective[case.number(rows)] == pytest.approx(least, rel=1e-11)
        gaps.append(1 - bound / least if least else 0)
    assert np.median(gaps) < 1e-3


def test_the_search_reports_progress_and_can_be_cancelled(mesh):
    case, goal = mesh
    reports = []
    assert case.search(goal, Control(on_progress=reports.append)).proved
    assert reports[-1] == 1
    with pytest.raises(Cancelled):
        case.search(goal, Control(cancelled=lambda: True))
