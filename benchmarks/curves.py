"""`python -m benchmarks.curves [CASES.json]`: allocation by MTTF, and against demand curves.

The instances are seeded. Plants can also be read from a file of
`{"cases": [{"name": ..., "problem": ..., "expect": {"objective": ...}}]}`, and are then checked.
"""

import json
import math
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import duration, print_table, print_targets, timed
from kofn import AllocationResult, Control
from kofn.formats.jobs import load_problem

SECONDS = 10
Json = dict[str, Any]
LIFE_MODELS: dict[str, tuple[int, Json]] = {
    "active": (1, {}),
    "standby": (1, {"redundancy": "best", "switch": {"reliability": 0.98}}),
    "4 choices, mixing": (4, {"mixing": True, "max_units": 6}),
}


def longest_life(size: int, choices: int, options: Json) -> Json:
    rng = random.Random(f"{size} {choices}")

    def unit(place: int) -> Json:
        resources = {"cost": rng.uniform(1, 9), "weight": rng.uniform(1, 9)}
        return {"name": f"T{place}", "mtbf": rng.uniform(1e3, 2e4), "resources": resources}

    groups = [
        {"name": f"S{place}", "choices": [*map(unit, range(choices))], **options}
        for place in range(size)
    ]
    budgets = {"cost": 15.0 * size, "weight": 15.0 * size}
    return {"kind": "allocation", "maximize": "mttf", "budgets": budgets, "subsystems": groups}


def cheapest_plant(size: int, mixing: bool) -> Json:
    rng = random.Random(size)

    def unit(place: int) -> Json:
        capacity = rng.randint(20, 125)
        cost = round(capacity**0.7 * rng.uniform(0.8, 1.2), 2)
        data = {"availability": rng.uniform(0.96, 0.995), "capacity": capacity}
        return {"name": f"V{place}", **data, "resources": {"cost": cost}}

    groups = [
        {"name": f"S{place}", "max_units": 10, "mixing": mixing, "choices": [*map(unit, range(7))]}
        for place in range(size)
    ]
    demand = [{"level": level, "weight": weight} for level, weight in [(100, 4), (80, 1), (40, 3)]]
    goal = {"minimize": "cost", "target": {"availability": 0.99}}
    return {"kind": "allocation", **goal, "performance": {"demand": demand}, "subsystems": groups}


def plants(path: str | None) -> Iterator[tuple[str, Json, float | None]]:
    for size in (5, 10):
        yield f"{size} stages", cheapest_plant(size, mixing=False), None
        yield f"{size} stages, mixing", cheapest_plant(size, mixing=True), None
    for case in json.loads(Path(path).read_bytes())["cases"] if path else []:
        if "performance" in case["problem"]:
            yield case["name"], case["problem"], case["expect"]["objective"]


def solved(data: Json) -> tuple[float, AllocationResult]:
    problem = load_problem(data)
    return timed(lambda: problem.solve(Control(SECONDS)))


def verdict(seconds: float, result: AllocationResult) -> str:
    return duration(seconds) if result.status == "optimal" else f"gap {result.gap:.2%}"


def main(path: str | None = None) -> None:
    sizes = (14, 30, 200)
    lives = {
        name: [solved(longest_life(size, *model)) for size in sizes]
        for name, model in LIFE_MODELS.items()
    }
    rows = [[name, *(verdict(*run) for run in runs)] for name, runs in lives.items()]
    print_table(["MTTF, two budgets", *(f"{size} subsystems" for size in sizes)], rows)
    costs = {}
    for name, data, known in plants(path):
        costs[name] = _, result = solved(data)
        if known is not None and not math.isclose(result.objective or 0, known, rel_tol=1e-8):
            raise AssertionError(f"{name}: {result.objective} against {known}")
    print_table(
        ["Demand curve", "Proved in"], [[name, verdict(*run)] for name, run in costs.items()]
    )

    def target(
        text: str, runs: list[tuple[float, AllocationResult]], limit: float
    ) -> tuple[str, str, bool]:
        slowest = max(seconds for seconds, _ in runs)
        proved = all(result.status == "optimal" for _, result in runs)
        return f"{text} proved within {limit} s", duration(slowest), proved and slowest <= limit

    print_targets(
        target("MTTF of 14 subsystems", [runs[0] for runs in lives.values()], 10),
        target("Each multi-state plant", list(costs.values()), 5),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
