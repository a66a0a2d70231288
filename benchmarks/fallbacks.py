"""Whether each fallback search earns its place.

A family that needs it is solved with every fallback, and then without that one.
"""

from collections.abc import Iterator
from unittest.mock import Mock, patch

from benchmarks.allocation.families import Family
from benchmarks.harness import duration, print_table, timed
from benchmarks.seeded_structures import grid_ends, nested_votes, network, one_budget, two_budgets
from kofn import Allocation, Control, load
from kofn.allocation.search.series.search import FALLBACKS
from kofn.allocation.search.structured import best_design
from kofn.allocation.search.structured.surrogate import Surrogate

SECONDS, SECONDS_FOR_STRUCTURES = 5, 20
NEEDING = {
    "cardinality": ("Near twins", Family("near twins", scatter=0.005), 1000),
    "beam search": ("Prices over six decades", Family("sizes", decades=6), 200),
    "many states": ("3 choices, 4 budgets", Family("4c", budgets=4, choices=3), 200),
    "HiGHS": ("3 budgets over three decades", Family("sizes", decades=3, budgets=3), 100),
}


def _outcome(family: Family, size: int) -> str:
    problem = load(family.problem(size))
    seconds, result = timed(lambda: problem.solve(Control(SECONDS)), repeats=1)
    return duration(seconds) if result.status == "optimal" else "no proof"


def _rows() -> Iterator[list[str]]:
    for name in FALLBACKS:
        title, family, size = NEEDING[name]
        with_all = _outcome(family, size)
        with patch.dict(FALLBACKS, {name: lambda *_: None}):
            yield [name, f"{title}, {size:,} subsystems", with_all, _outcome(family, size)]


def _design_and_gap(problem: Allocation) -> str:
    result = problem.solve(Control(SECONDS_FOR_STRUCTURES))
    return f"{result.unreliability:.3g}, gap {result.gap:.1%}"


def _structure_rows() -> Iterator[list[str]]:
    strip = "Grid of 3×20", one_budget(network(grid_ends(3, 20)), 97, 2, 5)
    square = "Grid of 5×5", one_budget(network(grid_ends(5, 5)), 40, 2.5, 6)
    votes = "Nested votes of 1,500", one_budget(nested_votes(1500), 1500, 2, 4)
    mixed_votes = "Nested votes of 200, 2 budgets", two_budgets(nested_votes(200), 200, 2, 1)
    nothing = Mock(return_value=0.0)
    with_all: dict[str, str] = {}
    for name, owner, function, stand_in, (title, problem) in (
        ("tabu search", best_design, "tabu_search", nothing, strip),
        ("cut sets", best_design, "cut_bound", nothing, strip),
        ("Frank and Wolfe", best_design, "tangent_bound", nothing, votes),
        ("merged budgets", Surrogate, "run", nothing, mixed_votes),
        ("ceilings", best_design, "_refuted_up_to", lambda _, __, proved, ___: proved, square),
    ):
        if title not in with_all:
            with_all[title] = _design_and_gap(problem)
        with patch.object(owner, function, stand_in):
            yield [name, title, with_all[title], _design_and_gap(problem)]


if __name__ == "__main__":
    print_table(["Fallback", "Family", "With it", "Without it"], _rows())
    print_table(["For structures", "Family", "With it", "Without it"], _structure_rows())
