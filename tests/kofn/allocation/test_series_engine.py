"""Each way of searching the core, against the stage-by-stage program on mid-sized menus."""

import math

import numpy as np
import pytest

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.series import search
from kofn.allocation.search.series.dynamic_programming import best_of_stages, run_stages
from kofn.core.control import Cancelled, Control, TooLarge

SHAPES = ["whole", "real", "wide", "twins", "near twins", "jagged"]


def random_series(seed):
    rng = np.random.default_rng(seed)
    shape, resources = SHAPES[seed % len(SHAPES)], int(rng.choice([1, 1, 2, 3]))
    size = int(rng.integers(4, [24, 13, 8][resources - 1]))
    units = np.arange(1, 6)[:, None]

    def menu():
        amounts = 10 ** rng.uniform(0, 3 if shape == "wide" else 1, resources)
        hazard = -np.log1p(-(rng.uniform(0.05, 0.5) ** units[:, 0]))
        if shape == "jagged":
            return np.rint(units * amounts * rng.uniform(0.6, 1.4, (5, resources))), hazard
        return units * (np.rint(amounts) if shape == "whole" else amounts), hazard

    types = [menu() for _ in range({"twins": 2, "near twins": 1}.get(shape, size))]
    spread = 1e-3 * (shape == "near twins")
    menus = SeriesMenus.joining(
        [
            tuple(part * (1 + spread * rng.random()) for part in types[place % len(types)])
            for place in range(size)
        ]
    )
    usage, hazard = menus.totals(rng.integers(0, 4, size))
    limits = usage * rng.uniform(0.9, 1.1, resources)
    form = rng.integers(3)
    if form == 0:
        return menus, Goal(limits)
    limits[0] = math.inf
    if form == 1:
        return menus, Goal(limits, 0, max_hazard=hazard * rng.uniform(0.3, 1))
    return menus, Goal(limits, 0, failure_loss=usage[0] * 10 ** rng.uniform(0, 2))


def give_up(*_):
    raise TooLarge


ONLY = {
    "all": [],
    "cardinality": ["_many_states"],
    "beam": ["_few_states", "_cardinality"],
    "HiGHS": ["_few_states", "_cardinality", "_beam", "_many_states"],
}


@pytest.mark.parametrize("seed", range(60))
def test_every_attempt_finds_the_optimum(seed, monkeypatch):
    menus, goal = random_series(seed)
    expected = best_of_stages(run_stages(menus, goal, Control()), goal)
    for name, skipped in ONLY.items():
        with monkeypatch.context() as patch:
            for attempt in skipped:
                patch.setattr(search, attempt, give_up)
            if name == "cardinality":
                patch.setattr(search, "_FEW_STATES", 8)
            outcome = search.search_series(menus, goal, Control())
        assert outcome.proved, name
        assert (outcome.rows is None) == (expected.rows is None), name
        if outcome.rows is not None:
            usage, hazard = menus.totals(outcome.rows)
            assert goal.allows(usage, hazard), name
            assert goal.objective(usage, hazard) == pytest.approx(expected.bound, rel=1e-10), name
            assert hazard == pytest.approx(menus.totals(expected.rows)[1], rel=1e-9), name


@pytest.mark.parametrize("seed", range(60))
def test_with_no_time_the_bound_still_holds(seed):
    menus, goal = random_series(seed)
    best = search.search_series(menus, goal, Control()).bound
    outcome = search.search_series(menus, goal, Control(0))
    assert outcome.bound <= best * (1 + 1e-12)
    if outcome.rows is not None:
        assert goal.allows(*menus.totals(outcome.rows))


def test_cancelling_stops_the_search():
    menus, _ = random_series(1)
    usage, _ = menus.totals(np.ones(len(menus), dtype=int))
    with pytest.raises(Cancelled):
        search.search_series(menus, Goal(usage), Control(cancelled=lambda: True))
