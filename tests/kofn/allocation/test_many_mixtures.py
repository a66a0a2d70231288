"""Groups with too many mixtures to list: column generation, and open ends in their place."""

import random

import numpy as np
import pytest

from kofn import Control, load
from kofn.allocation.menus import mixtures
from kofn.allocation.search.series import column_generation
from kofn.numerics.chances import Chances
from kofn.systems.models.convolution import chances_of_counts
from tests.kofn import oracle
from tests.kofn.allocation.random_problems import resources, with_a_goal
from tests.kofn.allocation.test_against_enumeration import check_exact
from tests.support.limited_checks import LimitedChecks, check_bounds
from tests.support.seeds import first_of


def mixing_problem(seed, index="reliability"):
    rng = random.Random(f"mixing {seed}")
    names = ["cost", "weight", "volume"][: rng.choice([1, 2, 2, 3])]
    style = rng.choice(["whole", "cents", "real"])

    def unit(place):
        chance = rng.choice([0.9, 1 - 10 ** rng.uniform(-3, -0.1), 1 - 10 ** rng.uniform(-2, -0.5)])
        data = {"reliability": 1.0 if rng.random() < 0.03 else chance}
        if index == "mttf":
            data = {"mtbf": rng.uniform(300, 900)}
        return {"name": f"T{place}", **data, "resources": resources(rng, style, names)}

    groups = []
    for place in range(rng.randint(1, 3 if index == "reliability" else 2)):
        required = rng.choice([1, 1, 2, 3, 5])
        groups.append(
            {
                "name": f"S{place}",
                "mixing": True,
                "required": required,
                "max_units": required + rng.randint(0, 3),
                "choices": [unit(choice) for choice in range(rng.randint(2, 4 - (required > 2)))],
            }
        )
    return with_a_goal({"kind": "allocation", "subsystems": groups}, index, names, rng)


@pytest.fixture
def none_listed(monkeypatch):
    monkeypatch.setattr(mixtures, "FEW", 0)


@pytest.mark.parametrize("seed", first_of(range(150), 50))
def test_column_generation_against_enumeration(seed, none_listed):
    problem, totals, values = mixing_problem(seed)
    check_exact(problem, oracle.optimum(problem, totals, values), "auto")


@pytest.mark.parametrize("seed", first_of(range(60), 20))
def test_its_bound_holds_when_it_is_cut_short(seed, none_listed, monkeypatch):
    problem, totals, values = mixing_problem(seed)
    best = oracle.optimum(problem, totals, values)
    for checks in (0, 3, 10, 30):
        check_bounds(problem, best, LimitedChecks(checks))
    monkeypatch.setattr(column_generation, "_FEW_MIXTURES", 2)
    monkeypatch.setattr(column_generation, "_MOST_MIXTURES", 2)
    check_bounds(problem, best, Control())


@pytest.mark.parametrize("seed", range(15))
def test_open_ends_stand_for_mixtures_that_cannot_be_priced(seed, monkeypatch):
    problem, totals, values = mixing_problem(seed, "mttf")
    monkeypatch.setattr(mixtures, "FEW", 3)
    monkeypatch.setattr(mixtures, "MOST", 5)
    check_bounds(problem, oracle.optimum(problem, totals, values), Control())


@pytest.mark.parametrize("required", [1, 3, 9])
def test_the_chances_of_many_mixtures_at_once(required):
    fails = np.array([0.3, 1e-9, 0.02, 0.9])
    counts = np.array([[9, 0, 0, 0], [2, 3, 1, 4], [0, 0, 0, 12], [1, 10, 0, 1]])
    got = chances_of_counts(Chances(1 - fails, fails), required, counts)
    for row, own in enumerate(counts):
        failures = oracle.working_counts(np.repeat(fails, own))
        fatal = own.sum() - required + 1
        assert got.fails[row] == pytest.approx(failures[fatal:].sum(), rel=1e-12, abs=0)
        assert got.works[row] == pytest.approx(failures[:fatal].sum(), rel=1e-12, abs=0)


def catalogue(rng, count):
    return [
        {
            "name": f"part {place}",
            "failure_probability": (chance := 10 ** rng.uniform(-2.7, -0.7)),
            "resources": {
                "cost": round(-25 * np.log(chance) * rng.uniform(0.8, 1.25), 2),
                "weight": round(rng.uniform(10, 100), 1),
            },
        }
        for place in range(count)
    ]


def from_catalogues(count, **more):
    rng = random.Random(count)
    groups = [{"name": name, "mixing": True, "choices": catalogue(rng, count)} for name in "abcd"]
    goal = {"maximize": "reliability", "budgets": {"cost": 900, "weight": 400}}
    return {"kind": "allocation", "subsystems": groups, **goal, **more}


def test_pricing_agrees_with_listing_every_mixture():
    problem = from_catalogues(8)
    priced, listed = load(problem).solve(), load(problem | {"method": "dp"}).solve()
    assert (priced.status, listed.status) == ("optimal", "optimal")
    assert priced.unreliability == pytest.approx(listed.unreliability, rel=1e-12)


def test_a_catalogue_of_200_is_proved():
    problem = from_catalogues(200)
    result = load(problem).solve()
    unmixed = [group | {"mixing": False} for group in problem["subsystems"]]
    assert result.status == "optimal"
    assert result.unreliability < load(problem | {"subsystems": unmixed}).solve().unreliability


@pytest.mark.parametrize(
    "more", [{"method": "descent"}, {"structure": {"at_least": 3, "of": list("abcd")}}]
)
@pytest.mark.slow
def test_a_large_catalogue_never_leaves_no_design(more):
    result = load(from_catalogues(200, **more)).solve(Control(2))
    assert result.unreliability < 1e-3
    assert result.bound >= result.objective


def test_900_cells_may_take_more_than_1000_units():
    cells = [
        {"name": "cheap", "failure_probability": 0.12, "resources": {"cost": 1}},
        {"name": "dear", "failure_probability": 0.01, "resources": {"cost": 1.5}},
    ]
    group = {"name": "battery", "required": 900, "mixing": True, "choices": cells}
    goal = {"minimize": "cost", "target": {"unreliability": 1e-3}}
    result = load({"kind": "allocation", "subsystems": [group], **goal}).solve()
    assert (result.status, result.design[0].units > 1000) == ("optimal", True)
