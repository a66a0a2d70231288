import dataclasses
import itertools
import math
import random

import numpy as np
import pytest
from scipy.stats import binom

from kofn.core.control import Cancelled, Control, OutOfTime, TooLarge
from kofn.systems.spec.structure import AtLeast, Branching, Link, Network, Parallel, Series
from kofn.systems.structures import logic as logic_module
from kofn.systems.structures.logic import compile_logic
from kofn.systems.structures.modules import leaves_of
from tests.kofn.systems.structures.systems import (
    chained_bridges,
    grid,
    mean_of,
    names,
    random_system,
    system_of,
    truth_table,
)
from tests.support.seeds import first_of


def compiled(system, **options):
    return compile_logic(system, Control(), **options)


def alike(system, failure):
    fails = np.full((len(system.subsystems), 1), failure)
    return 1 - fails, fails


def chances(system, failure, **options):
    works, fails = compiled(system, **options).chances(*alike(system, failure))
    return works[0], fails[0]


@pytest.mark.parametrize(
    "seeds", first_of([range(first, first + 60) for first in range(0, 480, 60)], 3), ids=str
)
def test_random_systems_agree_with_enumeration_for_common_and_rare_events(seeds):
    for seed in seeds:
        system = random_system(seed)
        count = len(system.subsystems)
        rng = np.random.default_rng(seed)
        common, rare = rng.random(count), 10 ** rng.uniform(-12, -3, count)
        fails = np.column_stack([common, rare, 1 - rare, common.round()])
        works = np.column_stack([1 - common, 1 - rare, rare, 1 - common.round()])
        for mean_performance in {False, system.performance is not None}:
            logic = compiled(system, mean_performance=mean_performance)
            table = truth_table(system, mean_performance) / logic.scale
            expected = mean_of(table, works, fails), mean_of(1 - table, works, fails)
            importance = [
                mean_of(np.diff(table, axis=i).squeeze(i), *np.delete([works, fails], i, axis=1))
                for i in range(count)
            ]
            for points in slice(None), slice(1, 2):
                inputs = works[:, points], fails[:, points]
                note = f"seed {seed}"
                np.testing.assert_allclose(
                    logic.chances(*inputs), np.array(expected)[:, points], 1e-12, err_msg=note
                )
                np.testing.assert_allclose(
                    logic.birnbaum(*inputs), np.array(importance)[:, points], 1e-8, err_msg=note
                )


def test_the_bridge_follows_its_polynomial():
    p = 0.9
    assert chances(chained_bridges(1), 1 - p)[0] == pytest.approx(
        2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5, rel=1e-14
    )


@pytest.mark.parametrize(
    ("rows", "columns", "reliability"),
    # As repyability and graphillion give them.
    [(6, 6, 0.975644995285163), (8, 8, 0.975661264482072), (2, 100, 0.304293178204419)],
)
def test_grids_with_shuffled_links(rows, columns, reliability):
    assert chances(grid(rows, columns), 0.1)[0] == pytest.approx(reliability, rel=1e-12)


def test_a_grid_with_nearly_dead_links_counts_its_spanning_trees():
    system = grid(5, 5, all_terminals=True)
    works, fails = alike(system, 1 - 1e-10)
    works[:] = 1e-10
    connected = compiled(system).chances(works, fails)[0][0]
    assert connected == pytest.approx(557_568_000 * 1e-240, rel=1e-7, abs=0)


def test_a_directed_grid_supplies_every_node_if_each_has_a_link_in():
    system = grid(8, 8, directed=True, all_terminals=True)
    assert chances(system, 0.1)[0] == pytest.approx(0.9**14 * 0.99**49, rel=1e-12)


def test_the_least_important_link_of_a_grid_keeps_its_digits():
    system = grid(5, 5)
    importance = compiled(system).birnbaum(*alike(system, 1e-20))[:, 0]
    # Each is a whole number of cuts times a power of the chance that a link fails.
    orders = np.round(np.log10(importance) / -20)
    cuts = importance * 1e20**orders
    assert orders.max() == 4
    np.testing.assert_allclose(cuts, cuts.round(), rtol=1e-9)


@pytest.mark.parametrize(("needed", "size"), [(20_000, 20_000), (1, 20), (1500, 3000), (990, 1000)])
def test_wide_votes_follow_the_binomial_law(needed, size):
    failure = (size - needed + 0.5) / size
    system = system_of(size, structure=AtLeast(needed, names(size)))
    logic, inputs = compiled(system), alike(system, failure)
    assert logic.chances(*inputs)[1][0] == pytest.approx(binom.sf(size - needed, size, failure))
    np.testing.assert_allclose(logic.birnbaum(*inputs), binom.pmf(size - needed, size - 1, failure))


def test_a_shuffled_tree_with_hundreds_of_outputs():
    hubs, leaves, failure = 20, 25, 0.05
    count = hubs * leaves
    every = names(1 + hubs + count)
    outputs = [Series([every[-1 - leaf], every[1 + leaf // leaves], "S0"]) for leaf in range(count)]
    random.Random(1).shuffle(outputs)
    levels = [(count - lost) ** 2 for lost in range(count + 1)]
    tree = Branching(outputs=outputs, levels=levels, required_level=400**2)
    system = system_of(len(every), performance=tree)

    one_hub = (1 - failure) * binom.pmf(range(leaves + 1), leaves, 1 - failure)
    one_hub[0] += failure
    working = np.array([1 - failure])
    for _ in range(hubs):
        working = np.convolve(working, one_hub)
    mean = working @ (np.arange(count + 1) / count) ** 2
    assert chances(system, failure)[0] == pytest.approx(working[400:].sum(), rel=1e-11)
    assert chances(system, failure, mean_performance=True)[0] == pytest.approx(mean, rel=1e-11)


def test_a_shuffled_chain_of_overlapping_blocks_stays_small():
    every = names(300)
    pairs = [Parallel(pair) for pair in itertools.pairwise(every)]
    random.Random(1).shuffle(pairs)
    # With no two neighbours failed, the states are counted by a Fibonacci number.
    fibonacci = ((1 + math.sqrt(5)) / 2) ** 302 / math.sqrt(5)
    works = chances(system_of(300, structure=Series(pairs)), 0.5)[0]
    assert works == pytest.approx(fibonacci / 2**300, rel=1e-11, abs=0)


def module_sizes(system):
    return sorted(len(list(leaves_of(part))) for part in compiled(system).root.parts)


def test_one_network_is_split_at_its_cut_nodes():
    assert module_sizes(chained_bridges(20)) == [5] * 20


def test_routes_that_meet_only_at_the_terminals_are_in_parallel():
    network = chained_bridges(4).structure
    folded = {"N12": "N0"}
    links = [dataclasses.replace(link, to=folded.get(link.to, link.to)) for link in network.links]
    ring = system_of(20, structure=Network(links=links, terminals=["N0", "N3"]))
    one_bridge = chances(chained_bridges(1), 0.1)[0]
    assert module_sizes(ring) == [5, 15]
    assert chances(ring, 0.1)[1] == pytest.approx((1 - one_bridge) * (1 - one_bridge**3), rel=1e-12)


def test_a_shared_supply_is_taken_out_in_front():
    trains = [Series(["S0", f"S{first}", f"S{first + 1}"]) for first in (1, 3, 5)]
    assert module_sizes(system_of(7, structure=AtLeast(2, trains))) == [1, 6]


def test_a_long_ring_is_two_paths():
    links = [
        Link(from_=str(node), to=str((node + 1) % 2000), subsystem=name)
        for node, name in enumerate(names(2000))
    ]
    system = system_of(2000, structure=Network(links=links, terminals=["0", "700"]))
    assert module_sizes(system) == [700, 1300]


def test_a_subsystem_on_two_links_of_a_grid_is_conditioned_on():
    system = grid(4, 4)
    first, *links, last = system.structure.links
    links = [first, *links, dataclasses.replace(last, subsystem=first.subsystem)]
    shared = dataclasses.replace(
        system, structure=dataclasses.replace(system.structure, links=links)
    )
    fails = np.full((24, 2), 0.2)
    fails[[0, -1]] = 0, 1
    both_work, both_fail = compiled(system).chances(1 - fails, fails)[0]
    assert chances(shared, 0.2)[0] == pytest.approx(0.8 * both_work + 0.2 * both_fail, rel=1e-13)


def test_points_taken_in_chunks_give_the_same_and_honour_the_time_limit(monkeypatch):
    logic = compiled(grid(3, 3))
    fails = np.random.default_rng(0).random((12, 50))
    whole = logic.tangent(1 - fails, fails)
    monkeypatch.setattr(logic_module, "_CHUNK_SIZE", 7 * logic.size)
    for chunked, expected in zip(logic.tangent(1 - fails, fails), whole, strict=True):
        np.testing.assert_allclose(chunked, expected, rtol=1e-12)
    with pytest.raises(OutOfTime):
        logic.chances(1 - fails, fails, Control(0))


def test_a_wide_grid_is_too_large():
    with pytest.raises(TooLarge):
        compiled(grid(20, 20))


def test_compiling_can_be_cancelled():
    with pytest.raises(Cancelled):
        compile_logic(grid(4, 4), Control(cancelled=lambda: True))
