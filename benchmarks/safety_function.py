"""A safety function of five subsystems, each with 20 devices, 8 votes and 12 intervals.

HiGHS gets the same menus, already free of dominated options. Their making is in neither its time
nor that of kofn's search, and is most of kofn's whole solve. The costs must agree.
"""

import math
import random
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.harness import duration, peak_megabytes, print_table, timed, times
from kofn import Control, Device, SafetyFunction, SafetyLifeCycle, SafetyTarget, VotingGroup
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.series.search import search_series
from kofn.safety_function.menus import COST_COLUMN, Menus

VOTES = ["1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "1oo4", "2oo4", "3oo4"]
TARGET = 1e-3


def function(seed: int, most_trips: float | None) -> SafetyFunction:
    draw = random.Random(seed)

    def device(number: int) -> Device:
        return Device(
            name=f"D{number}",
            dangerous_undetected=draw.uniform(2e-7, 3e-6),
            dangerous_detected=draw.uniform(0, 3e-6),
            safe=draw.uniform(1e-7, 4e-6),
            mttr=draw.choice([8, 24, 72]),
            test_cost=draw.randint(100, 2000),
            resources={"cost": draw.randint(1000, 18_000)},
        )

    groups = [
        VotingGroup(
            name=f"S{number}",
            choices=list(map(device, range(20))),
            votes=VOTES,
            test_intervals=[2190 * quarters for quarters in range(1, 13)],
            common_cause=draw.choice([0.02, 0.05, 0.1]),
        )
        for number in range(5)
    ]
    return SafetyFunction(
        subsystems=groups,
        target=SafetyTarget(pfd=TARGET),
        max_spurious_trip_rate=most_trips,
        life_cycle=SafetyLifeCycle(horizon=131_400, discount_rate=0.07, trip_cost=50_000),
    )


def by_highs(menus: Menus) -> float:
    series = menus.series
    shares = np.vstack([series.hazard / TARGET, (series.usage / menus.limits).T[1:]])
    one_each = LinearConstraint(series.owner == np.arange(len(series))[:, None], 1, 1)
    found = milp(
        series.usage[:, 0],
        constraints=[one_each, LinearConstraint(1e3 * shares, ub=1e3)],
        integrality=np.ones(len(series.hazard)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return float(found.fun)


def seconds_of(problem: SafetyFunction) -> tuple[float, float, float]:
    """For kofn's search, HiGHS, and kofn's whole solve."""
    menus = Menus(problem, Control())
    goal = Goal(menus.limits, COST_COLUMN, TARGET)
    search = timed(partial(search_series, menus.series, goal, Control()))[0]
    (peer, cost), (whole, result) = timed(partial(by_highs, menus)), timed(problem.solve)
    if result.status != "optimal" or not math.isclose(cost, result.objective or 0, rel_tol=1e-7):
        raise AssertionError(f"{result.objective} against {cost}")
    return search, peer, whole


def rows() -> Iterator[list[str]]:
    for name, most_trips in ("PFD", None), ("PFD and trips", 3e-6):
        each = (seconds_of(function(seed, most_trips)) for seed in range(8))
        search, peer, whole = map(geometric_mean, zip(*each, strict=True))
        yield [name, duration(search), duration(peer), times(peer / search), duration(whole)]


if __name__ == "__main__":
    print_table(["Limits", "Search", "HiGHS", "Lead", "Whole solve"], rows())
    print(f"Peak memory: {peak_megabytes():.0f} MB")
