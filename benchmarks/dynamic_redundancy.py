"""Dynamic redundancy with 100 units and 20 periods, under both rules.

The periods are seeded, and their mean length is given in mean lives of a unit. The baseline is the
textbook recursion for the adaptive rule in plain Python, which also checks the answer.
"""

import math
import random
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Literal

from benchmarks.harness import duration, print_table, print_targets, timed, times
from kofn.dynamic_redundancy.problem import DynamicRedundancy

UNITS, PERIODS = 100, 20
INDICES: Sequence[Literal["reliability", "mttf"]] = ("reliability", "mttf")
RULES: Sequence[Literal["adaptive", "program"]] = ("adaptive", "program")


def _lengths(mean: float) -> list[float]:
    rng = random.Random(1)
    return [mean * rng.uniform(0.5, 1.5) for _ in range(PERIODS)]


def _unreliability_by_recursion(lengths: Sequence[float]) -> float:
    states = [
        (running, spares) for running in range(UNITS + 1) for spares in range(UNITS + 1 - running)
    ]
    entering = dict.fromkeys(states, 0.0)
    for length in reversed(lengths):
        lasts = math.exp(-length)
        chances = [
            [
                math.comb(count, left) * lasts**left * (1 - lasts) ** (count - left)
                for left in range(count + 1)
            ]
            for count in range(UNITS + 1)
        ]
        switched = {
            (running, spares): sum(
                chance * (entering[left, spares] if left else 1)
                for left, chance in enumerate(chances[running])
            )
            for running, spares in states
        }
        entering = {
            (running, spares): min(
                switched[running + more, spares - more] for more in range(spares + 1)
            )
            for running, spares in states
        }
    return entering[0, UNITS]


def main() -> None:
    probe = partial(DynamicRedundancy, units=UNITS, mtbf=1)
    rows, slowest = [], 0.0
    for rule, index, mean in product(RULES, INDICES, (0.1, 0.5)):
        seconds, result = timed(probe(periods=_lengths(mean), rule=rule, maximize=index).solve)
        slowest = max(slowest, seconds if rule == "adaptive" else 0)
        rows.append([rule, index, mean, duration(seconds), result.status])
    print_table(["Rule", "Index", "Mean period", "Time", "Status"], rows)

    ours, result = timed(probe(periods=_lengths(0.5), rule="adaptive").solve)
    baseline, expected = timed(partial(_unreliability_by_recursion, _lengths(0.5)))
    agree = math.isclose(result.unreliability or 0, expected, rel_tol=1e-9)
    print_table(
        ["kofn", "Plain recursion", "Faster", "Same unreliability"],
        [
            [
                duration(ours),
                duration(baseline),
                times(baseline / ours),
                "yes" if agree else "**no**",
            ]
        ],
    )
    print_targets(("Adaptive rule within 10 s", duration(slowest), agree and slowest < 10))


if __name__ == "__main__":
    main()
