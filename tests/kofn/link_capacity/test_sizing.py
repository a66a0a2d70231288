import dataclasses
import math
import random
from collections import Counter
from itertools import count, pairwise

import numpy as np
import pytest
from pytest import approx

from benchmarks.link_capacity import plain_program_cost, seeded_network
from kofn.core.control import Cancelled, Control
from kofn.link_capacity import rerouting, solver
from kofn.link_capacity.benders import repair
from kofn.link_capacity.network import Topology
from kofn.link_capacity.problem import LinkCapacity
from kofn.link_capacity.sizing import Sizing
from kofn.link_capacity.spec import CapacityLink, TrafficDemand
from tests.kofn.refusals import refused_at
from tests.support.seeds import first_of


def network(links, demands, costs=None, **options):
    """From "AB BC" and {"AC": traffic}."""
    pairs = links.split()
    return LinkCapacity(
        links=[
            CapacityLink(from_=start, to=end, cost=cost)
            for (start, end), cost in zip(pairs, costs or [1] * len(pairs), strict=True)
        ],
        demands=[
            TrafficDemand(from_=start, to=end, traffic=traffic)
            for (start, end), traffic in demands.items()
        ],
        **options,
    )


def assert_sound(problem, result):
    """Every routing carries all traffic over real, working links, within the capacities."""
    wanted = Counter()
    for demand in problem.demands:
        wanted[frozenset((demand.from_, demand.to))] += demand.traffic
    capacities = [link.capacity for link in result.links]
    assert [routing.failed_link for routing in result.routing] == list(range(len(capacities)))
    for routing in (*result.routing, result.intact_routing):
        carried, loads = Counter(), [0] * len(capacities)
        for route in routing.routes:
            carried[frozenset((route.nodes[0], route.nodes[-1]))] += route.traffic
            assert routing.failed_link not in route.links
            for link, ends in zip(route.links, pairwise(route.nodes), strict=True):
                assert set(ends) == {problem.links[link].from_, problem.links[link].to}
                loads[link] += route.traffic
        assert carried == approx(+wanted, rel=1e-9, abs=0)
        assert routing.loads == approx(loads, rel=1e-9, abs=0)
        assert all(load <= room for load, room in zip(routing.loads, capacities, strict=True))
    costs = [link.cost * room for link, room in zip(problem.links, capacities, strict=True)]
    assert result.bound <= result.cost == approx(sum(costs))
    assert not problem.whole_units or all(room.is_integer() for room in capacities)


def random_network(seed):
    """A ring with chords and a spur, with parallel links, free links and repeated demands."""
    rng = random.Random(seed)
    nodes = "ABCDEFG"[: rng.randint(2, 7)]
    links = [
        *pairwise(nodes + "A"),
        *(rng.sample(nodes, 2) for _ in range(rng.randint(0, 6))),
        "AZ",
    ]
    return LinkCapacity(
        links=[
            CapacityLink(from_=start, to=end, cost=rng.choice([0, 1, 1, 2, rng.uniform(0, 9)]))
            for start, end in links
        ],
        demands=[
            TrafficDemand(from_=start, to=end, traffic=rng.choice([0, 1, 3, rng.uniform(0, 5)]))
            for start, end in (rng.sample(nodes, 2) for _ in range(rng.randint(1, 12)))
        ],
        whole_units=seed % 2 == 1,
    )


@pytest.mark.parametrize("seed", first_of(range(40), 15))
def test_cost_equals_that_of_the_plain_program(seed):
    problem = random_network(seed)
    result = problem.solve()
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.cost == approx(plain_program_cost(problem), rel=1e-7)
    assert_sound(problem, result)


def test_a_mesh_with_traffic_between_all_pairs():
    problem = seeded_network(11, 22, seed=4)
    result = problem.solve()
    assert (result.status, result.cost) == ("optimal", approx(plain_program_cost(problem)))
    assert_sound(problem, result)


def test_ushakovs_bridge():
    traffic = {"AB": 1, "AC": 1, "AD": 1, "BC": 2, "BD": 1, "CD": 1}
    result = network("AB AC BC BD CD", traffic).solve()
    assert [link.capacity for link in result.links] == [3, 3, 2, 3, 3]
    assert (result.cost, result.unprotected_cost, sum(result.intact_routing.loads)) == (14, 8, 8)


@pytest.mark.parametrize("whole_units", [False, True])
def test_cuts_of_nodes_alone_are_not_enough(whole_units):
    """On K₂,₃, traffic can fit across every cut of the nodes and still not fit in the network."""
    links = " ".join(2 * [hub + leaf for hub in "AB" for leaf in "XYZ"])
    problem = network(links, {"AB": 3, "XY": 3, "YZ": 3, "XZ": 3}, whole_units=whole_units)
    assert problem.solve().cost == approx(plain_program_cost(problem))


@pytest.mark.parametrize(
    ("traffic", "cost"), [(1, 3), (0.1 + 0.2 + 1.7, 5), (2.000001, 8), (1e-20, 3), (2e15, 5e15)]
)
def test_whole_units_round_up_all_but_noise(traffic, cost):
    problem = network("AB AC AD BC BD CD", {"AB": traffic}, whole_units=True)
    result = problem.solve()
    assert (result.status, result.cost) == ("optimal", cost)
    assert_sound(problem, result)


@pytest.mark.parametrize("traffic", [1e-60, 1e-7, 1e12, 1e60])
@pytest.mark.parametrize("price", [1e-60, 1e40])
def test_the_units_of_traffic_and_cost_do_not_matter(traffic, price):
    avoided = 1e20 * price
    problem = network("AB AC AD BC BD CD AB", {"AB": traffic}, [price] * 6 + [avoided])
    result = problem.solve()
    assert (result.status, result.cost) == (
        "optimal",
        approx(2.5 * traffic * price, rel=1e-9, abs=0),
    )
    assert_sound(problem, result)


@pytest.mark.parametrize("whole_units", [False, True])
def test_a_tiny_demand_beside_a_huge_one_is_still_carried(whole_units):
    problem = network("AB AB AB BC BC", {"AB": 1e6, "CB": 1e-9}, whole_units=whole_units)
    result = problem.solve()
    assert result.links[-1].capacity == (1 if whole_units else approx(1e-9, rel=1e-9, abs=0))
    assert_sound(problem, result)


def test_no_traffic_needs_no_capacity():
    result = network("AB", {"AB": 0}).solve()
    assert (result.status, result.cost, len(result.warnings)) == ("optimal", 0, 1)


def test_a_single_point_of_failure_is_named():
    result = network("AB BC CA CD DE", {"AD": 2, "BD": 1, "AB": 5}).solve()
    assert (result.status, result.cost, result.links) == ("infeasible", None, None)
    assert [dataclasses.astuple(link) for link in result.critical_links] == [(3, "C", "D", 3)]
    assert "from 'C' to 'D'" in result.reason


def test_separate_parts_matter_only_to_traffic_between_them():
    assert network("AB AB CD CD", {"AB": 1, "DC": 2}).solve().cost == 6
    result = network("AB AB CD CD", {"AB": 1, "BC": 2}).solve()
    assert (result.status, result.critical_links) == ("infeasible", [])
    assert "'B' and 'C'" in result.reason


class Countdown(Control):
    """Expires after so many questions, so that a test does not depend on the clock."""

    def __init__(self, questions):
        super().__init__()
        self._asked, self._questions = count(), questions

    def expired(self):
        return next(self._asked) >= self._questions


@pytest.mark.parametrize("whole_units", [False, True])
def test_stopping_at_any_point_leaves_a_sound_design_and_a_true_bound(whole_units):
    problem = seeded_network(7, 14, seed=2, whole_units=whole_units)
    optimum, statuses = problem.solve().cost, set()
    for questions in 28, 60, 150, 300, 600, 1200, math.inf:
        result = problem.solve(Countdown(questions))
        assert result.bound * (1 - 1e-9) <= optimum <= result.cost * (1 + 1e-9)
        assert result.gap == approx(1 - result.bound / result.cost)
        assert_sound(problem, result)
        assert (result.ended_by is None) == (result.status == "optimal")
        statuses.add(result.status)
    assert statuses == {"feasible", "optimal"}


@pytest.mark.parametrize("questions", [0, 60, 150])
def test_cancelling_stops_it(questions):
    asked = count()
    with pytest.raises(Cancelled):
        seeded_network(8, 16, seed=2).solve(Control(cancelled=lambda: next(asked) == questions))


@pytest.mark.parametrize("whole_units", [False, True])
def test_a_failure_of_highs_costs_the_proof_but_not_the_design(whole_units, monkeypatch):
    monkeypatch.setattr(rerouting, "run", lambda model, control: False)
    problem = seeded_network(6, 12, seed=1, whole_units=whole_units)
    result = problem.solve()
    assert result.status == "feasible"
    assert_sound(problem, result)


def test_too_many_routes_leave_the_loads_only(monkeypatch):
    monkeypatch.setattr(solver, "MOST_HOPS", 3)
    result = network("AB BC CA", {"AB": 1}).solve()
    assert (result.routing[0].loads, result.routing[0].routes) == ([0, 1, 1], None)
    assert "loads only" in result.warnings[0]


def test_faults_name_their_field():
    pointers = refused_at(network, links="AB CC", demands={"AX": 1, "BB": 1})
    assert pointers == ["/demands/0/to", "/demands/1/to", "/links/1/to"]
    assert refused_at(seeded_network, nodes=120, links=240, seed=1) == ["/demands"]


@pytest.mark.parametrize("whole_units", [False, True])
def test_repair_makes_a_short_proposal_into_a_fair_design(whole_units):
    problem = seeded_network(8, 16, seed=3, whole_units=whole_units)
    sizing = Sizing(Topology(problem), whole_units, Control())
    best, unit = problem.solve(), sizing.network.unit
    repair(sizing, np.array([0.97 * link.capacity for link in best.links]) / unit, Control())
    assert all(flow.fits(sizing.capacities) for flow in sizing.flows)
    assert 1 - 1e-9 <= sizing.cost * unit / best.cost < 1.05


@pytest.mark.parametrize("whole_units", [False, True])
@pytest.mark.parametrize(
    ("traffic", "price"), [(5e-324, 1), (1, 5e-324), (1e-300, 1e60), (1e60, 1e60)]
)
def test_extreme_values_give_a_sound_design(traffic, price, whole_units):
    problem = network("AB AB AC BC", {"AB": traffic}, [price] * 4, whole_units=whole_units)
    result = problem.solve()
    assert result.bound <= result.cost < math.inf
    assert all(
        sum(route.traffic for route in one.routes) == approx(traffic) for one in result.routing
    )
