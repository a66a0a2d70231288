"""Total cost: every (n, k) up to 200 modules, in the two models that integrate over time.

The problem is the satellite of Suich and Patterson. "Every design" prices all 20,100 with nothing
pruned. "Solve" is the ordinary search, and "with table" also lists every design. The baseline
integrates equation 8 for each (n, x) with SciPy's adaptive quadrature, and checks the losses.
"""

import dataclasses
import math
from functools import partial

import numpy as np
from scipy.integrate import quad

from benchmarks.harness import duration, print_table, print_targets, timed, times
from kofn.numerics.arrays import Floats
from kofn.total_cost.pricing import surface
from kofn.total_cost.problem import TotalCost
from kofn.total_cost.spec import Supplier

MEAN_LIVES = 0.6132
MODULE = Supplier(name="module", failure_rate=1e-5, full_size_cost=1)
SATELLITE = TotalCost(
    model=4,
    other_reliability=0.9,
    mission_time=61_320,
    critical_output=0.1,
    critical_loss=163,
    suppliers=[MODULE],
)


def _weighted_chance(units: int, good: int) -> float:
    """The chance of ending with `good` modules, times the mean of 1 − t/T₀ at the last failure."""
    survives = math.exp(-MEAN_LIVES)
    chance = math.comb(units, good) * survives**good * (1 - survives) ** (units - good)

    def density(time: float) -> float:
        alive = math.exp(-MEAN_LIVES * time)
        return float(alive ** (good + 1) * (1 - alive) ** (units - good - 1))

    mean_time = quad(lambda time: time * density(time), 0, 1, epsabs=0)[0]
    return float(chance * (1 - mean_time / quad(density, 0, 1, epsabs=0)[0]))


def _losses_by_quadrature() -> Floats:
    counts = SATELLITE.unit_counts
    chances = np.zeros((len(counts), len(counts)))
    for units in counts:
        chances[units - 1, :units] = [_weighted_chance(units, good) for good in range(units)]
    output = np.arange(len(counts))[:, None] / np.array(counts)
    losses: Floats = 0.9 * chances @ np.clip(163 / 0.9 * (1 - output), 0, 163)
    return np.tril(losses)


def main() -> None:
    rows, slowest = [], 0.0
    for model, failure_loss in (4, None), (5, 5000):
        published = dataclasses.replace(SATELLITE, model=model, failure_loss=failure_loss)
        for problem in published, dataclasses.replace(published, timing="accrued"):
            seconds = [
                timed(partial(surface, problem, MODULE, problem.unit_counts))[0],
                timed(problem.solve)[0],
                timed(dataclasses.replace(problem, explain=True).solve)[0],
            ]
            slowest = max(slowest, *seconds)
            rows.append([model, problem.timing, *map(duration, seconds)])
    print_table(["Model", "Timing", "Every design", "Solve", "With table"], rows)

    ours, priced = timed(partial(surface, SATELLITE, MODULE, SATELLITE.unit_counts))
    baseline, losses = timed(_losses_by_quadrature)
    error = np.abs(priced.expected_loss[losses > 0] / losses[losses > 0] - 1).max()
    print_table(
        ["kofn", "Adaptive quadrature", "Faster", "Largest relative difference"],
        [[duration(ours), duration(baseline), times(baseline / ours), f"{error:.1g}"]],
    )
    print_targets(("Models 4 and 5, all (n, k) to 200, under 1 s", duration(slowest), slowest < 1))


if __name__ == "__main__":
    main()
