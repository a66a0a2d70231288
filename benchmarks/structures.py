"""Allocation on structures: `python -m benchmarks.structures [INSTANCES.json]`.

Times are those of `Allocation.solve`, from subsystems to a proved design.

- Meshes of 5 to 12 subsystems with two budgets and mixed choices. The instances are seeded; or
  they are read from a file of `{"cases": [{"problem": ..., "expect": {"reliability": ...}}]}`,
  such as the 384 of Feng, Chen, Che and Chu (2025) and Park (2020), and checked against it.
- Bridges in a chain, written as one network. At 10 subsystems repyability solves the same problem,
  and the optima are compared.
- A series of 1,000 subsystems, with and without three bridges in it.
"""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from repyability import NonRepairableRBD
from surpyval import FixedEventProbability

from benchmarks.harness import duration, peak_megabytes, print_table, print_targets, timed, times
from benchmarks.seeded_structures import (
    BRIDGE,
    chained_bridges,
    grid_ends,
    network,
    one_budget,
    series_with_bridges,
    two_budgets,
)
from kofn.allocation.problem import Allocation
from kofn.core.control import Control
from kofn.formats.jobs import load_problem

LONGEST_SECONDS = 30
MESHES = (
    BRIDGE,
    ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)),
    ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (3, 5), (4, 5)),
    grid_ends(3, 3),
)

Target = tuple[str, str, bool]


def solved(problem: Allocation, repeats: int = 5) -> tuple[float, float, bool]:
    """The time, the reliability and whether it is proved."""
    seconds, result = timed(lambda: problem.solve(Control(2 * LONGEST_SECONDS)), repeats, 2)
    return seconds, result.reliability or 0.0, result.status == "optimal"


def instances(path: str | None) -> Iterator[tuple[Allocation, float | None]]:
    """Each with its best reliability, if that is known."""
    if path is None:
        for ends, choices, seed in product(MESHES, (2, 4, 6), range(3)):
            yield two_budgets(network(ends), len(ends), choices, seed), None
        return
    for case in json.loads(Path(path).read_text(encoding="utf-8"))["cases"]:
        problem = load_problem(case["problem"])
        assert isinstance(problem, Allocation)
        yield problem, case["expect"]["reliability"]


def meshes(path: str | None) -> list[Target]:
    by_size: dict[int, list[float]] = defaultdict(list)
    proved = 0
    for problem, known in instances(path):
        seconds, reliability, optimal = solved(problem, repeats=1)
        by_size[len(problem.subsystems)].append(seconds)
        proved += optimal and math.isclose(reliability, known or reliability, rel_tol=1e-9)
    print_table(
        ["Subsystems", "Instances", "In all", "Slowest"],
        (
            [size, len(each), duration(sum(each)), duration(max(each))]
            for size, each in sorted(by_size.items())
        ),
    )
    every = [seconds for each in by_size.values() for seconds in each]
    return [
        ("Every mesh proved optimal", f"{proved} of {len(every)}", proved == len(every)),
        ("None over 30 s", duration(max(every)), max(every) <= LONGEST_SECONDS),
        ("All within 5 minutes", duration(sum(every)), sum(every) <= 300),
        ("Under 1 GB", f"{peak_megabytes():.0f} MB", peak_megabytes() < 1000),
    ]


def by_repyability(problem: Allocation) -> float:
    """Its diagrams join blocks, not nodes: each bridge is two in, one across and two out."""
    names = [subsystem.name for subsystem in problem.subsystems]
    edges: list[tuple[str, str]] = []
    before = ["in"]
    for first in range(0, len(names), len(BRIDGE)):
        upper_in, lower_in, across, upper_out, lower_out = names[first : first + len(BRIDGE)]
        edges += product(before, (upper_in, lower_in))
        edges += [(upper_in, upper_out), (upper_in, across), (across, upper_out)]
        edges += [(lower_in, lower_out), (lower_in, across), (across, lower_out)]
        before = [upper_out, lower_out]
    edges += product(before, ["out"])
    models = {
        each.name: FixedEventProbability.from_params(1 - (each.reliability or 0))
        for each in problem.subsystems
    }
    best = NonRepairableRBD(edges, models).allocate_redundancy(
        {each.name: each.resources["cost"] for each in problem.subsystems},
        budget=problem.budgets["cost"],
        max_units=problem.subsystems[0].max_units,
    )
    return float(best.reliability)


def chains() -> list[Target]:
    small = one_budget(chained_bridges(2), 10, units_each=2, max_units=4)
    own, reliability, _ = solved(small)
    peer, peer_reliability = timed(lambda: by_repyability(small))
    agree = math.isclose(reliability, peer_reliability, rel_tol=1e-9)
    rows = [[10, 4, duration(own), duration(peer)]]
    all_proved = True
    for max_units in 4, None:
        seconds, _, proved = solved(one_budget(chained_bridges(20), 100, 2.5, max_units))
        rows.append([100, max_units or "none", duration(seconds), "not run"])
        all_proved &= proved
    print_table(["Subsystems in chained bridges", "max_units", "kofn", "repyability"], rows)
    return [
        (
            "10 in bridges, 100 times faster than repyability",
            times(peer / own),
            agree and peer >= 100 * own,
        ),
        ("100 in bridges proved", "proved" if all_proved else "not proved", all_proved),
    ]


def long_series() -> list[Target]:
    plain, _, _ = solved(one_budget(None, 1000, units_each=5))
    bridged, _, proved = solved(one_budget(series_with_bridges(1000, 3), 1000, units_each=5))
    print_table(
        ["1,000 subsystems", "Time"],
        [["Series", duration(plain)], ["With three bridges", duration(bridged)]],
    )
    measured = f"{times(bridged / plain)} the time"
    return [
        (
            "A few bridges at most triple the time of a series",
            measured,
            proved and bridged <= 3 * plain,
        )
    ]


def main(path: str | None = None) -> None:
    print_targets(*meshes(path), *chains(), *long_series())


if __name__ == "__main__":
    main(*sys.argv[1:])
