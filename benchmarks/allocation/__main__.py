"""`python -m benchmarks.allocation`: the library and the service beside three general solvers.

- **Peer**: the fastest of SCIP, HiGHS and CP-SAT on each instance, for the solve alone of the model
  in `milp.py`. Each is stopped once it is slower than an earlier one, or after 10 s. A ratio marked
  "over" is then a lower limit. A solver that is not installed is left out.
- **Library**: `Allocation.solve`, which builds the menus, searches and writes the result.
- **HTTP**: from sending the JSON to having parsed the finished job, through `kofn serve`.

kofn's times are medians of up to five runs. No peer may find a better design.
"""

import json
import math
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack
from http.client import HTTPConnection
from importlib.util import find_spec
from multiprocessing import get_context
from statistics import geometric_mean, median
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from benchmarks.allocation import milp
from benchmarks.allocation.families import FAMILIES, Family
from benchmarks.harness import duration, peak_megabytes, print_table, timed, times
from benchmarks.live_service import live_service
from kofn import Control, load
from kofn.formats.examples import example_jobs

SIZES = (14, 50, 200, 1000, 10_000)
SECONDS = 10
PACKAGES = {"SCIP": "pyscipopt", "HiGHS": "highspy", "CP-SAT": "ortools"}


class Run(NamedTuple):
    size: int
    peer: str | None
    """The fastest; None if none finished."""
    peer_seconds: float
    library: float | None
    """None if there was no proof in time."""
    http: float | None
    descent_excess: float
    """How much more cost, or chance of failure, `descent` leaves than the optimum has."""

    @property
    def lead(self) -> float:
        return self.peer_seconds / (self.library or SECONDS)

    def cell(self) -> str:
        if self.library is None:
            return (
                f"no proof; {self.peer} {duration(self.peer_seconds)}"
                if self.peer
                else "no proof by any"
            )
        lead = f"{times(self.lead)} {self.peer}" if self.peer else f"over {times(self.lead)}"
        return f"{duration(self.library)}, {lead}"


def post(connection: HTTPConnection, body: bytes) -> dict[str, Any]:
    headers = {"Content-Type": "application/json", "Prefer": "wait=60"}
    connection.request("POST", "/v1/jobs", body, headers)
    job: dict[str, Any] = json.load(connection.getresponse())
    return job


def measure(family: Family, size: int, url: str, peers: dict[str, Executor]) -> Run:
    data = family.problem(size)
    fastest, seconds, best = None, float(SECONDS), math.inf
    for name, process in peers.items():
        baseline = process.submit(milp.solve, name, data, seconds).result()
        best = min(best, baseline.objective)
        if baseline.finished and baseline.seconds < seconds:
            fastest, seconds = name, baseline.seconds
    problem = load(data)
    library, result = timed(lambda: problem.solve(Control(SECONDS)), enough_seconds=1)
    if result.status != "optimal":
        return Run(size, fastest, seconds, None, None, math.nan)
    optimum = result.objective if family.target else -math.log1p(-result.unreliability)
    if best < optimum * (1 - 1e-10):
        raise AssertionError(f"{family.name} at {size}: {optimum} against {best}")
    body, connection = json.dumps({"problem": data}).encode(), HTTPConnection(urlsplit(url).netloc)
    http, job = timed(lambda: post(connection, body))
    connection.close()
    if job["result"]["objective"] != result.objective:
        raise AssertionError(f"{family.name} at {size}: the service disagrees")
    descent = load(data | {"method": "descent"}).solve()
    figure = "objective" if family.target else "unreliability"
    excess = getattr(descent, figure) / getattr(result, figure) - 1
    return Run(size, fastest, seconds, library, http, max(excess, 0))


def family_rows(runs: list[Run]) -> Iterator[list[str]]:
    """A row of the table for each family, whose runs are added to `runs`."""
    with ExitStack() as stack:
        url = stack.enter_context(live_service())
        peers: dict[str, Executor] = {
            name: stack.enter_context(ProcessPoolExecutor(1, get_context("spawn")))
            for name, package in PACKAGES.items()
            if find_spec(package)
        }
        for family in FAMILIES:
            own = [measure(family, size, url, peers) for size in SIZES if size <= family.largest]
            runs += own
            yield [family.name, *map(Run.cell, own), *[""] * (len(SIZES) - len(own))]


def against_repyability() -> str:
    from benchmarks.allocation.peer import solve_with_repyability

    fyffe = example_jobs()["fyffe-mixing"]["problem"]
    own, result = timed(load(fyffe).solve)
    peer, reliability = solve_with_repyability(fyffe)
    if not math.isclose(reliability, result.reliability, rel_tol=1e-9):
        raise AssertionError(f"RePyability has {reliability} for {result.reliability}")
    return f"{duration(own)} against {duration(peer)}, {times(peer / own)}"


def main() -> None:
    # First, while nothing else has raised the process's peak.
    load(FAMILIES[1].problem(10_000)).solve()
    megabytes = peak_megabytes()
    runs: list[Run] = []
    print_table(["Family", *(f"{size:,}" for size in SIZES)], family_rows(runs))
    proved = [[run for run in runs if run.size == size and run.http] for size in SIZES]
    print_table(
        ["", *(f"{size:,}" for size in SIZES)],
        [
            ["Mean lead", *(times(geometric_mean(run.lead for run in each)) for each in proved)],
            [
                "Mean lead over HTTP",
                *(
                    times(geometric_mean(run.peer_seconds / (run.http or 1) for run in each))
                    for each in proved
                ),
            ],
            *(
                [
                    f"Excess of `descent`, {pick.__name__}",
                    *(f"{pick([run.descent_excess for run in each]):.3%}" for each in proved),
                ]
                for pick in (median, max)
            ),
        ],
    )
    print_table(
        ["Figure", "Measured"],
        [
            ("Lead from 50 up", times(geometric_mean(run.lead for run in runs if run.size >= 50))),
            ("Least lead", times(min(run.lead for run in runs))),
            ("Fyffe with mixing, beside RePyability", against_repyability()),
            ("Memory for 10,000 subsystems", f"{megabytes:.0f} MB"),
        ],
    )


if __name__ == "__main__":
    main()
