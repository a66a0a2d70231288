"""The bound that stands for the mixtures of waiting spares that are too many to list."""

import random
from itertools import product

import numpy as np
import pytest

from kofn import Control, load
from kofn.allocation.menus import mixtures
from kofn.systems.models.build import Build, chances_of
from kofn.systems.models.group import mixture_models
from kofn.systems.models.measures import Survival


def spares(lives, **options):
    choices = [{"name": f"c{at}", "mtbf": life} for at, life in enumerate(lives)]
    group = {"name": "G", "redundancy": "standby", "mixing": True, "choices": choices, **options}
    problem = {"kind": "allocation", "maximize": "mttf", "subsystems": [group | {"max_units": 6}]}
    (model,) = mixture_models(load(problem).subsystems[0], repaired=False)
    return model


@pytest.mark.parametrize("seed", range(12))
def test_no_mixture_that_fits_outlasts_it(seed):
    rng = random.Random(seed)
    lives, required = [rng.uniform(20, 500) for _ in range(3)], rng.randint(1, 3)
    model = spares(lives, required=required, dormant_ratio=rng.choice([0, 0.3]))
    usage = np.array([[rng.uniform(0.01, 0.1) * life, rng.choice([0, 1, 2])] for life in lives])
    room = np.array([5 * usage[:, 0].mean(), rng.choice([8, np.inf])])
    measure = Survival(None, Control(), np.geomspace(1, 2e4, 12))
    bound = model.bound_within(measure, np.array([6]), usage, room)
    fitting = [
        counts
        for counts in product(range(7), repeat=3)
        if required <= sum(counts) <= 6 and (counts @ usage <= room).all()
    ]
    each = chances_of([Build(model.group, one, model.arrangement) for one in fitting], measure)
    assert (each.works <= bound.works * (1 + 1e-9)).all()
    assert (each.fails >= bound.fails * (1 - 1e-9)).all()


def test_it_does_not_buy_the_longest_life_at_the_lowest_price():
    model, usage = spares([400, 60], required=3), np.array([[400.0], [2.0]])
    times = np.linspace(1, 40_000, 2000)
    bound = model.bound_within(
        Survival(None, Control(), times), np.array([1000]), usage, np.array([2000.0])
    )
    cheap_alone = (1000 - 2) * 60 / 3
    assert cheap_alone < np.trapezoid(bound.works[0], times) < 1.05 * cheap_alone


@pytest.mark.parametrize("seed", range(3))
def test_mixtures_that_cannot_be_listed_hide_no_design_of_like_units(seed, monkeypatch):
    monkeypatch.setattr(mixtures, "MOST_CHAINS", 20)
    monkeypatch.setattr(mixtures, "FEW_CHAINS_OF_A_LIFE", 20)
    rng = random.Random(seed)
    choices = [
        {"name": name, "mtbf": rng.uniform(70, 120) * cost**0.5, "resources": {"cost": cost}}
        for name, cost in [("cheap", 1), ("fair", 12), ("dear", 60)]
    ]

    def least_cost(mixing):
        group = {"required": 3, "redundancy": "best", "mixing": mixing, "choices": choices}
        goal = {"minimize": "cost", "target": {"mttf": 700}}
        groups = [{"name": name, **group} for name in "AB"]
        return load({"kind": "allocation", "subsystems": groups, **goal}).solve().objective

    assert least_cost(mixing=True) <= least_cost(mixing=False)
