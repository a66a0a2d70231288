import dataclasses

import numpy as np
import pytest

from kofn.core.control import Control, TooLarge
from kofn.systems.spec.structure import Series
from kofn.systems.structures import modules
from kofn.systems.structures.cut_sets import minimal_cut_sets
from kofn.systems.structures.logic import compile_logic
from kofn.systems.structures.sampling import block
from kofn.systems.structures.sampling.logic import SampledLogic
from tests.kofn.systems.structures.systems import (
    cuts_by_enumeration,
    grid,
    random_system,
    system_of,
)


@pytest.fixture
def sampled(monkeypatch):
    """Makes a logic that samples whatever would need a diagram, with few states to be quick."""

    def refuse(*_):
        raise TooLarge

    def make(system, seed=0, states=2000, **options):
        monkeypatch.setattr(block, "_MOST_STATES_PER_RUN", states)
        with monkeypatch.context() as patch:
            patch.setattr(modules, "graph_diagram", refuse)
            patch.setattr(modules, "shared_diagram", refuse)
            return SampledLogic(system, seed, Control(), **options)

    return make


def exact(system, fails, **options):
    logic = compile_logic(system, Control(), **options)
    works, fails, importance = logic.tangent(1 - fails[:, None], fails[:, None])
    return works[0], fails[0], importance[:, 0]


def within(value, ends):
    return ends[0] * (1 - 1e-9) <= value <= ends[1] * (1 + 1e-9)


@pytest.mark.slow
def test_bounds_always_hold_and_intervals_mostly_do(sampled):
    covered = []
    for seed in range(280):
        system = random_system(seed)
        options = {"mean_performance": system.performance is not None and seed % 2 == 0}
        logic = sampled(system, seed, **options)
        fails = np.random.default_rng(seed).random(len(system.subsystems)) * 0.1 ** (seed % 4)
        if seed % 7 == 0:
            fails[:2] = 0, 1
        estimate = logic.estimate(1 - fails, fails)
        truth = exact(system, fails, **options)[1]
        assert within(truth, estimate.fails_bounds), seed
        assert within(estimate.fails, estimate.fails_interval), seed
        if not logic.is_exact:
            covered.append(within(truth, estimate.fails_interval))
    assert len(covered) > 100
    assert np.mean(covered) > 0.9


def test_cuts_found_without_a_diagram_agree_with_enumeration(sampled):
    for seed in range(200):
        system, order = random_system(seed), 1 + seed % 4
        found = minimal_cut_sets(sampled(system), order, Control())
        assert found == (cuts_by_enumeration(system, order), None), seed


@pytest.mark.parametrize("failure", [0.3, 1e-3, 1e-9, 0.97])
def test_the_rarer_outcome_is_estimated_closely(sampled, failure):
    system, fails = grid(5, 5, all_terminals=failure < 0.5), np.full(40, failure)
    estimate = sampled(system, states=20_000).estimate(1 - fails, fails)
    works, system_fails, importance = exact(system, fails)
    assert estimate.fails == pytest.approx(system_fails, rel=0.15, abs=0)
    assert estimate.works == pytest.approx(works, rel=0.15, abs=0)
    assert within(works, estimate.bounds)
    np.testing.assert_allclose(estimate.birnbaum, importance, atol=0.4 * importance.max())


def test_a_perfect_link_still_has_an_importance(sampled):
    system, fails = grid(4, 4), np.full(24, 0.2)
    weightiest = exact(system, fails)[2].argmax()
    fails[weightiest] = 0
    importance = sampled(system).estimate(1 - fails, fails).birnbaum[weightiest]
    assert importance == pytest.approx(exact(system, fails)[2][weightiest], rel=0.2)


def test_the_seed_decides_the_numbers(sampled):
    fails = np.full(60, 0.4)
    first, again, other = (
        sampled(grid(6, 6), seed).estimate(1 - fails, fails).interval for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_curve_never_rises_and_is_near_the_truth(sampled):
    fails = np.tile(np.linspace(0, 1, 25), (24, 1))
    curve = sampled(grid(4, 4), states=50_000).chances(1 - fails, fails)[0]
    truth = compile_logic(grid(4, 4), Control()).chances(1 - fails, fails)[0]
    assert (np.diff(curve) <= 0).all()
    np.testing.assert_allclose(curve, truth, atol=0.025)


@pytest.mark.slow
def test_only_the_oversize_network_is_sampled_and_its_bounds_are_tight():
    network = grid(20, 20)
    system = system_of(761, structure=Series(["S760", network.structure]))
    fails = np.append(np.full(760, 1e-6), 1e-12)
    logic = SampledLogic(system, 0, Control())
    estimate = logic.estimate(1 - fails, fails)
    assert not logic.is_exact
    assert estimate.fails_bounds == pytest.approx((3e-12, 3e-12), rel=1e-5, abs=0)
    assert estimate.birnbaum[-1] == pytest.approx(1)
    assert [len(cut) for cut in minimal_cut_sets(logic, 3, Control()).sets] == [1, 2, 2, 3, 3, 3, 3]
    assert SampledLogic(dataclasses.replace(system, structure="S0"), 0, Control()).is_exact
