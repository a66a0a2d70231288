import pytest

from kofn.core.control import Control
from kofn.systems.spec.structure import AtLeast, Parallel, Series
from kofn.systems.structures.cut_sets import minimal_cut_sets
from kofn.systems.structures.logic import compile_logic
from tests.kofn.systems.structures.systems import (
    chained_bridges,
    cuts_by_enumeration,
    names,
    random_system,
    system_of,
)


def cut_sets(system, order):
    return minimal_cut_sets(compile_logic(system, Control()), order, Control())


@pytest.mark.slow
def test_random_systems_agree_with_enumeration():
    for seed in range(300):
        system, order = random_system(seed), 1 + seed % 5
        assert cut_sets(system, order) == (cuts_by_enumeration(system, order), None), seed


def test_the_four_cuts_of_a_bridge():
    assert cut_sets(chained_bridges(1), 3).sets == [(0, 1), (3, 4), (0, 2, 4), (1, 2, 3)]


def test_a_long_list_is_cut_short_but_keeps_every_single_point():
    every = names(1600)
    trains = Parallel([Series(every[:50]), Series(every[50:100])])
    found = cut_sets(system_of(1600, structure=Series([trains, *every[100:]])), 2)
    assert [len(cut) for cut in found.sets] == [1] * 1500 + [2] * 1000
    assert "first 2,500 of the 4,000" in found.warning


def test_an_order_with_too_many_cuts_is_left_out_and_named():
    every = names(1001)
    found = cut_sets(system_of(1001, structure=Series(["S0", AtLeast(998, every[1:])])), 3)
    assert found.sets == [(0,)]
    assert "stops at order 2" in found.warning
