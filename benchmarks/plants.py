"""The least life-cycle cost, beside an availability optimum and beside RePyability.

The parts are seeded. The availability optimum has the purchase of the life-cycle optimum as its
budget. RePyability solves the same life-cycle problem exactly, and the totals must agree.
"""

import math
import random
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from repyability import RepairableRBD
from surpyval import Exponential

from benchmarks.harness import duration, peak_megabytes, print_table, timed, times
from kofn import Allocation, LifeCycle, Subsystem

CYCLE = LifeCycle(horizon=131_400, downtime_cost=5000)


def parts(size: int) -> list[Subsystem]:
    draw = random.Random(size)
    return [
        Subsystem(
            name=f"S{number}",
            mtbf=draw.uniform(2000, 50_000),
            mttr=draw.uniform(4, 96),
            repair_cost=draw.randint(100, 2000),
            resources={"cost": draw.randint(500, 20_000)},
        )
        for number in range(size)
    ]


def least_cost(subsystems: list[Subsystem]) -> Allocation:
    return Allocation(subsystems=subsystems, minimize="life_cycle_cost", life_cycle=CYCLE)


def diagram(subsystems: list[Subsystem]) -> RepairableRBD:
    components = {
        one.name: {
            "reliability": Exponential.from_params([1 / (one.mtbf or 1)]),
            "repairability": Exponential.from_params([1 / (one.mttr or 1)]),
            "repair_cost": one.repair_cost,
            "acquisition_cost": one.resources["cost"],
        }
        for one in subsystems
    }
    edges = list(pairwise(["in", *components, "out"]))
    return RepairableRBD(edges, components, downtime_cost_rate=CYCLE.downtime_cost)


def beside_availability() -> Iterator[list[str]]:
    for size in 100, 1000:
        own, result = timed(least_cost(subsystems := parts(size)).solve)
        budgets = {"cost": result.resources["cost"]} if result.resources else {}
        other = Allocation(subsystems=subsystems, maximize="availability", budgets=budgets)
        plain = timed(other.solve)[0]
        yield [f"{size:,}", result.status, duration(own), duration(plain), times(own / plain)]


def beside_repyability() -> Iterator[list[str]]:
    for size in 10, 30, 100:
        own, result = timed(least_cost(subsystems := parts(size)).solve)
        peer, best = timed(partial(diagram(subsystems).allocate_redundancy, CYCLE.horizon), 3)
        if not math.isclose(best.total_cost, result.objective or 0, rel_tol=1e-9):
            raise AssertionError(f"{size}: {result.objective} against {best.total_cost}")
        yield [str(size), duration(own), duration(peer), times(peer / own)]


if __name__ == "__main__":
    print_table(
        ["Subsystems", "Status", "Life cycle", "Availability", "Ratio"], beside_availability()
    )
    print(f"Peak memory: {peak_megabytes():.0f} MB\n")
    print_table(["Subsystems", "kofn", "RePyability", "Lead"], beside_repyability())
