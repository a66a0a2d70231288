"""The same problem on RePyability."""

import time
from itertools import pairwise
from typing import Any


def solve_with_repyability(problem: dict[str, Any]) -> tuple[float, float]:
    """The seconds and the reliability, for a series of mixing groups within budgets."""
    # Imported here so that it is not counted in kofn's memory.
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    groups = {group["name"]: group for group in problem["subsystems"]}
    diagram = NonRepairableRBD(
        list(pairwise(["in", *groups, "out"])),
        dict.fromkeys(groups, FixedEventProbability.from_params(0.5)),
    )
    options: dict[Any, Any] = {
        name: [
            ComponentOption(unit["name"], unit["reliability"], unit["resources"])
            for unit in group["choices"]
        ]
        for name, group in groups.items()
    }
    most_units = {name: group["max_units"] for name, group in groups.items()}
    started = time.perf_counter()
    best = diagram.allocate_redundancy(options, budget=problem["budgets"], max_units=most_units)
    return time.perf_counter() - started, float(best.reliability)
