"""Link capacity on 30 nodes, 60 links and traffic between all pairs.

Each seeded network is a ring with random chords, on random points of a square. It is sized with
real capacities, and in whole units under a time limit. The baseline is the plain linear program,
with a flow for every failure, source and link, on the same HiGHS. That is run on smaller networks,
where it also checks the cost, because at full size it takes minutes.
"""

import math
import random
from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np
from scipy import sparse

from benchmarks.harness import duration, peak_megabytes, print_table, print_targets, timed, times
from kofn.core.control import Control
from kofn.link_capacity.problem import LinkCapacity
from kofn.link_capacity.spec import CapacityLink, TrafficDemand
from kofn.numerics.highs import add_rows, new_model, run

WHOLE_UNITS_SECONDS = 25


def seeded_network(
    nodes: int, links: int, seed: int, *, whole_units: bool = False, by_distance: bool = True
) -> LinkCapacity:
    rng = random.Random(seed)
    places = [(rng.random(), rng.random()) for _ in range(nodes)]
    pairs = list(combinations(range(nodes), 2))
    ring = [(node, node + 1) for node in range(nodes - 1)] + [(0, nodes - 1)]
    chords = rng.sample([pair for pair in pairs if pair not in ring], links - nodes)
    return LinkCapacity(
        links=[
            CapacityLink(
                from_=f"N{start}",
                to=f"N{end}",
                cost=1 + round(9 * math.dist(places[start], places[end]), 2) * by_distance,
            )
            for start, end in ring + chords
        ],
        demands=[
            TrafficDemand(from_=f"N{start}", to=f"N{end}", traffic=rng.randint(1, 10))
            for start, end in pairs
        ],
        whole_units=whole_units,
    )


def plain_program_cost(problem: LinkCapacity) -> float:
    """The optimum of one program that holds the capacities and every failure's flows."""
    count = len(problem.links)
    names = sorted({node for link in problem.links for node in (link.from_, link.to)})
    ends = np.array(
        [[(link.to == at) - (link.from_ == at) for link in problem.links] for at in names]
    )
    arrivals = np.zeros((len(names), len(names)))
    for demand in problem.demands:
        source = names.index(demand.from_)
        arrivals[source, names.index(demand.to)] += demand.traffic
        arrivals[source, source] -= demand.traffic
    arcs = 2 * count * len(names)
    working = np.tile(1 - np.eye(count), 2 * len(names)).ravel()
    costs = np.append(np.zeros(count * arcs), [link.cost for link in problem.links])
    upper = np.append(np.where(working, np.inf, 0), np.full(count, np.inf))
    model = new_model(costs, np.zeros(len(costs)), upper)

    balance = sparse.kron(sparse.eye_array(count * len(names)), np.hstack([ends, -ends]), "csr")
    needs = np.tile(arrivals.ravel(), count)
    add_rows(model, balance, needs, needs)
    loads = sparse.kron(sparse.eye_array(count), np.tile(np.eye(count), 2 * len(names)), "csr")
    spare = sparse.hstack([-loads, np.tile(np.eye(count), (count, 1))], "csr")
    spare.eliminate_zeros()
    add_rows(model, spare, np.zeros(count**2), np.full(count**2, np.inf))
    if problem.whole_units:
        capacities = count * arcs + np.arange(count, dtype=np.int32)
        model.changeColsIntegrality(count, capacities, np.ones(count, np.uint8))
    return model.getObjectiveValue() if run(model, Control()) else math.inf


def _against_plain_program() -> Iterator[list[object]]:
    for nodes in 10, 14, 18:
        problem = seeded_network(nodes, 2 * nodes, seed=1)
        ours, result = timed(problem.solve)
        plain, cost = timed(partial(plain_program_cost, problem))
        agree = "yes" if math.isclose(cost, result.cost or 0, rel_tol=1e-7) else "**no**"
        yield [f"{nodes}, {2 * nodes}", duration(ours), duration(plain), times(plain / ours), agree]


def main() -> None:
    rows, real_seconds, whole_seconds, whole_gaps, proved = [], [], [], [], []
    for seed, whole_units in (1, False), (2, False), (3, False), (1, True), (2, True):
        problem = seeded_network(30, 60, seed, whole_units=whole_units, by_distance=seed != 2)
        control = Control(WHOLE_UNITS_SECONDS if whole_units else 60)
        seconds, result = timed(partial(problem.solve, control), repeats=1)
        if whole_units:
            whole_seconds.append(seconds)
            whole_gaps.append(math.inf if result.gap is None else result.gap)
        else:
            real_seconds.append(seconds)
            proved.append(result.status == "optimal")
        capacities = "whole" if whole_units else "real"
        rows.append([seed, capacities, duration(seconds), result.status, f"{result.gap:.3%}"])
    megabytes = peak_megabytes()
    print_table(["Seed", "Capacities", "Time", "Status", "Gap"], rows)
    header = ["Nodes, links", "kofn", "Plain program", "Faster", "Same cost"]
    print_table(header, _against_plain_program())
    slowest = max(real_seconds)
    print_targets(
        ("30 nodes, 60 links proved within 60 s", duration(slowest), all(proved) and slowest < 60),
        ("Within 2 GB", f"{megabytes:.0f} MB", megabytes < 2000),
        (
            f"Whole units give a proved gap at a limit of {WHOLE_UNITS_SECONDS} s",
            f"at most {max(whole_gaps):.3%}, after {duration(max(whole_seconds))}",
            max(whole_gaps) < 1 and max(whole_seconds) < WHOLE_UNITS_SECONDS + 2,
        ),
    )


if __name__ == "__main__":
    main()
