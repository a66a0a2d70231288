"""`python -m benchmarks.allocation`: the library and the service beside HiGHS and RePyability.

Each problem is solved three ways, one after the other:

- **HiGHS**: the solve alone of the model in `milp.py`, which is stopped after 20 s. A ratio marked
  "over" is then a lower limit.
- **Library**: `Allocation.solve`, which builds the menus, searches and writes the result.
- **HTTP**: from sending the JSON to having parsed the finished job, through `kofn serve`.

A time is the median of up to five runs. The optima must agree.
"""

import json
import math
from collections.abc import Iterator
from http.client import HTTPConnection
from statistics import geometric_mean, median
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from benchmarks.allocation.families import FAMILIES, Family
from benchmarks.allocation.milp import solve_with_highs
from benchmarks.allocation.peer import solve_with_repyability
from benchmarks.harness import duration, peak_megabytes, print_table, print_targets, timed, times
from benchmarks.live_service import live_service
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_problem

SIZES = (14, 50, 200, 1000, 10_000)
HIGHS_SECONDS = 20


class Run(NamedTuple):
    family: Family
    size: int
    highs: float
    highs_finished: bool
    library: float
    http: float
    descent_excess: float
    """How much more cost, or chance of failure, `descent` leaves than the optimum has."""

    def ratio(self, seconds: float) -> str:
        return f"{'' if self.highs_finished else 'over '}{times(self.highs / seconds)}"


def post(connection: HTTPConnection, body: bytes) -> dict[str, Any]:
    headers = {"Content-Type": "application/json", "Prefer": "wait=60"}
    connection.request("POST", "/v1/jobs", body, headers)
    job: dict[str, Any] = json.load(connection.getresponse())
    return job


def measure(family: Family, size: int, url: str) -> Run:
    data = family.problem(size)
    baseline = solve_with_highs(data, HIGHS_SECONDS)
    highs = baseline.seconds
    if highs < 0.1:
        highs = median([highs, *(solve_with_highs(data).seconds for _ in range(4))])
    library, result = timed(load_problem(data).solve, enough_seconds=2)
    body, connection = json.dumps({"problem": data}).encode(), HTTPConnection(urlsplit(url).netloc)
    http, job = timed(lambda: post(connection, body), enough_seconds=2)
    connection.close()
    optimum = result.objective if family.target else -math.log1p(-result.unreliability)
    agrees = math.isclose(optimum, baseline.objective, rel_tol=1e-7)
    if result.status != "optimal" or job["result"]["objective"] != result.objective:
        raise AssertionError(f"{family.name} at {size} was not proved")
    if not agrees and (baseline.finished or baseline.objective < optimum):
        raise AssertionError(f"{family.name} at {size}: {optimum} against {baseline.objective}")
    descent = load_problem(data | {"method": "descent"}).solve()
    figure = "objective" if family.target else "unreliability"
    excess = getattr(descent, figure) / getattr(result, figure) - 1
    return Run(family, size, highs, baseline.finished, library, http, max(excess, 0))


def family_rows(url: str, runs: list[Run]) -> Iterator[list[str]]:
    """A row of the table for each family, whose runs are added to `runs`."""
    for family in FAMILIES:
        own = [measure(family, size, url) for size in SIZES if size <= family.largest]
        runs += own
        cells = [f"{duration(run.library)}, {run.ratio(run.library)}" for run in own]
        yield [family.name, *cells, *[""] * (len(SIZES) - len(own))]


def growth_to_ten_thousand(family: Family) -> float:
    """The two sizes take turns, because a shared machine's speed drifts between rows."""
    small, large = (load_problem(family.problem(size)).solve for size in (1000, 10_000))
    return median(timed(large, repeats=1)[0] / timed(small)[0] for _ in range(9))


def print_http_and_descent(runs: list[Run]) -> None:
    by_place = {(run.family, run.size): run for run in runs}
    rows = [
        [
            family.name,
            *(
                cell
                for run in (by_place[family, 200], by_place[family, 1000])
                for cell in (duration(run.highs), f"{duration(run.http)}, {run.ratio(run.http)}")
            ),
        ]
        for family in FAMILIES
    ]
    print_table(["Family", "HiGHS, 200", "HTTP, 200", "HiGHS, 1,000", "HTTP, 1,000"], rows)
    excesses = [[run.descent_excess for run in runs if run.size == size] for size in SIZES]
    print_table(
        ["Excess of `descent`", *(f"{size:,}" for size in SIZES)],
        [[pick.__name__, *(f"{pick(each):.3%}" for each in excesses)] for pick in (median, max)],
    )


def main() -> None:
    # First, while nothing else has raised the process's peak.
    load_problem(FAMILIES[1].problem(10_000)).solve()
    megabytes = peak_megabytes()
    runs: list[Run] = []
    with live_service() as url:
        print_table(["Family", *(f"{size:,}" for size in SIZES)], family_rows(url, runs))
    print_http_and_descent(runs)

    fyffe = example_jobs()["fyffe-mixing"]["problem"]
    own, result = timed(load_problem(fyffe).solve)
    peer, reliability = solve_with_repyability(fyffe)
    if not math.isclose(reliability, result.reliability, rel_tol=1e-9):
        raise AssertionError(f"RePyability has {reliability} for {result.reliability}")
    mean = geometric_mean(run.highs / run.library for run in runs if run.size >= 50)
    worst = min(run.highs / run.library for run in runs)
    served = [run for run in runs if run.size in (200, 1000)]
    http_mean = geometric_mean(run.highs / run.http for run in served if run.highs >= 0.5)
    http_worst = min(run.highs / run.http for run in served)
    growth = max(growth_to_ten_thousand(family) for family in FAMILIES if family.largest > 1000)
    print_targets(
        ("Library, geometric mean from 50 up: 30×", times(mean), mean >= 30),
        ("Library, never slower", f"{times(worst)} at worst", worst >= 1),
        (
            "HTTP, geometric mean where HiGHS takes 0.5 s or more: 8×",
            times(http_mean),
            http_mean >= 8,
        ),
        ("HTTP, never slower at 200 and 1,000", f"{times(http_worst)} at worst", http_worst >= 1),
        (
            "Fyffe with mixing, against RePyability: 50×",
            f"{duration(own)} against {duration(peer)}, {times(peer / own)}",
            peer / own >= 50,
        ),
        ("10,000 subsystems within 500 MB", f"{megabytes:.0f} MB", megabytes <= 500),
        ("10,000 in at most 15 times the time of 1,000", f"{times(growth)} at worst", growth <= 15),
    )


if __name__ == "__main__":
    main()
