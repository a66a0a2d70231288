"""Whether each fallback of the series search earns its place.

A family that needs it is solved with every fallback, and then without that one, within 5 s.
"""

from collections.abc import Iterator
from unittest.mock import patch

from benchmarks.allocation.families import Family
from benchmarks.harness import duration, print_table, timed
from kofn import Control, load
from kofn.allocation.search.series.search import FALLBACKS

SECONDS = 5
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


if __name__ == "__main__":
    print_table(["Fallback", "Family", "With it", "Without it"], _rows())
