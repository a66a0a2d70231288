"""The reliability of grids, corner to corner, beside repyability and graphillion.

Every link works with chance 0.9, and each tool is given the links in the same shuffled order and
chooses its own (graphillion is told to go breadth first from a terminal, which is far quicker here
than its default). A time covers building the tool's diagram and reading the reliability from it.
The whole evaluation also validates the problem and finds every link's importance and the minimal
cut sets, which the peers are not asked for.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import partial

import numpy as np
import repyability
from graphillion import GraphSet, Universe

from benchmarks.harness import duration, print_table, print_targets, timed, times
from benchmarks.seeded_structures import grid_ends, network
from kofn.core.control import Control
from kofn.evaluation.problem import Evaluation
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.structures.logic import compile_logic

GRIDS = ((4, 4), (6, 6), (7, 7), (8, 8), (9, 9), (2, 100), (3, 50), (4, 25))
# Below this many links every tool takes a millisecond or two, and NumPy's overhead decides.
FEWEST_LINKS_JUDGED = 60
LINK_RELIABILITY = 0.9

Ends = Sequence[tuple[int, int]]


def evaluation(ends: Ends) -> Evaluation:
    subsystems = [
        Subsystem(name=f"S{number}", reliability=LINK_RELIABILITY, units=1)
        for number in range(len(ends))
    ]
    return Evaluation(subsystems=subsystems, structure=network(ends))


def by_kofn(problem: Evaluation) -> float:
    works = np.full((len(problem.subsystems), 1), LINK_RELIABILITY)
    return float(compile_logic(problem, Control()).chances(works, 1 - works)[0][0])


def by_whole_evaluation(ends: Ends) -> float:
    return evaluation(ends).solve().reliability or 0.0


def by_repyability(ends: Ends) -> float:
    links: dict[Hashable, tuple[Hashable, Hashable, float]] = {
        f"S{number}": (*pair, 1 - LINK_RELIABILITY) for number, pair in enumerate(ends)
    }
    return float(repyability.Network(links, 0, max(map(max, ends))).sf())


def by_graphillion(ends: Ends) -> float:
    links = [(tail + 1, head + 1) for tail, head in ends]
    Universe.set_universe(links, traversal="bfs", source=1)
    chances = dict.fromkeys(links, LINK_RELIABILITY)
    return float(GraphSet.reliability(chances, [1, max(map(max, links))]))


def rows(leads: list[float]) -> Iterator[list[str]]:
    for height, width in GRIDS:
        ends = grid_ends(height, width)
        own, reliability = timed(partial(by_kofn, evaluation(ends)), repeats=21)
        others = []
        for solve in by_repyability, by_graphillion, by_whole_evaluation:
            seconds, answer = timed(partial(solve, ends), repeats=21)
            if not math.isclose(answer, reliability, rel_tol=1e-11):
                raise AssertionError(f"{solve.__name__} gives {answer}, not {reliability}")
            others.append(seconds)
        lead = min(others[:2]) / own
        if len(ends) >= FEWEST_LINKS_JUDGED:
            leads.append(lead)
        yield [f"{height}×{width}", *map(duration, [own, *others]), times(lead)]


def main() -> None:
    leads: list[float] = []
    header = ["Grid", "kofn", "repyability", "graphillion", "kofn, whole evaluation", "Lead"]
    print_table(header, rows(leads))
    measured = f"{times(min(leads))} to {times(max(leads))} the faster peer"
    print_targets(("Grids from 6×6 up at least as fast as both peers", measured, min(leads) >= 1))


if __name__ == "__main__":
    main()
