"""Sensitivity studies: against HiGHS, beside release 1.0.0, and on one worker against two.

The first study is 10,000 runs of Ushakov's six units, with failure probabilities and costs ±20% and
a target of 0.99. kofn's time is the whole library call, statistics included. HiGHS gets the same
draws as a program with a binary for each subsystem and each of 1 to 8 units, at zero gap. Only its
solve calls are timed, on the first 500 runs, and scaled to 10,000. The optima must agree.

The second study is of 200 subsystems. The two releases take turns at it, three times.

The third study is of 60 subsystems, whose runs are searched one at a time. It is sized to take one
worker about 28 s, and is timed from submission to result on a service with one worker, then two.
"""

import json
import time
import urllib.request
from typing import Any

import highspy
import numpy as np

from benchmarks.first_release import CHECKOUT, first_release, run_python
from benchmarks.harness import duration, print_table, timed, times
from benchmarks.live_service import live_service
from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.sensitivity.inner.interface import MINIMISED
from kofn.sensitivity.inputs.draws import Draws
from kofn.sensitivity.problem import Sensitivity
from schemas.records import load

RUNS = 10_000
HIGHS_RUNS = 500
MOST_UNITS = 8
TARGET = 0.99
TRIAL_RUNS = 1000
ONE_WORKER_SECONDS = 28

_LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def study_of(fails: Floats, costs: Floats, runs: int) -> dict[str, Any]:
    subsystems = [
        {"name": f"S{place}", "failure_probability": chance, "resources": {"cost": cost}}
        for place, (chance, cost) in enumerate(zip(fails.tolist(), costs.tolist(), strict=True))
    ]
    goal = {"minimize": "cost", "target": {"reliability": TARGET}}
    return {
        "kind": "sensitivity",
        "problem": {"kind": "allocation", "subsystems": subsystems, **goal},
        "vary": {"cost": 0.2, "failure_probability": 0.2},
        "runs": runs,
    }


def solve_with_highs(solver: highspy.Highs, fails: Floats, costs: Floats) -> tuple[float, float]:
    """The time of the solve alone, and the least cost."""
    units = np.arange(1, MOST_UNITS + 1)
    columns = np.arange(len(costs) * MOST_UNITS, dtype=np.int32)
    # Scaled so that the limit is 1, since HiGHS's tolerances are absolute.
    hazards = np.log1p(-(fails[:, None] ** units)) / np.log(TARGET)
    solver.clearModel()
    solver.addVars(len(columns), np.zeros(len(columns)), np.ones(len(columns)))
    solver.changeColsCost(len(columns), columns, np.outer(costs, units).ravel())
    solver.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8))
    for own in columns.reshape(-1, MOST_UNITS):
        solver.addRow(1, 1, MOST_UNITS, own, np.ones(MOST_UNITS))
    solver.addRow(0, 1, len(columns), columns, hazards.ravel())
    started = time.perf_counter()
    solver.run()
    return time.perf_counter() - started, solver.getObjectiveValue()


def against_highs() -> None:
    fails, costs = np.repeat([0.2, 0.1], 3), np.repeat([5.0, 1.0], 3)
    study = load(Sensitivity, study_of(fails, costs, RUNS))
    seconds, _ = timed(study.solve, enough_seconds=3)

    inner = study.inner
    factors = Draws(inner.inputs, study.vary, study.seed).factors(range(HIGHS_RUNS))
    optima = inner.solve(factors, inner.solve_nominal(Control())[1], Control())
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_abs_gap", 0.0)
    solves = [
        solve_with_highs(solver, fails * on_fails, costs * on_costs)
        for on_costs, on_fails in factors.reshape(HIGHS_RUNS, 2, -1)
    ]
    highs_times, highs_costs = np.array(solves).T
    np.testing.assert_allclose(optima.figures[:, MINIMISED], highs_costs, rtol=1e-6)
    highs_seconds = float(highs_times.mean()) * RUNS
    row = [f"{RUNS:,}", duration(seconds), duration(highs_seconds), times(highs_seconds / seconds)]
    print_table(["Runs of six units", "kofn", "HiGHS per run", "Ratio"], [row])


def through_service(url: str, problem: dict[str, Any]) -> tuple[float, dict[str, Any]]:
    """The time from submission to result, and the result without its own timings."""
    headers = {"Content-Type": "application/json", "Prefer": "wait=20"}
    address, body = f"{url}/v1/jobs", json.dumps({"problem": problem}).encode()
    started = time.perf_counter()
    with _LOCAL.open(urllib.request.Request(address, body, headers)) as reply:
        job = json.load(reply)
    while job["status"] in ("queued", "running"):
        with _LOCAL.open(urllib.request.Request(f"{address}/{job['id']}", None, headers)) as reply:
            job = json.load(reply)
    return time.perf_counter() - started, job["result"] | {"solve_seconds": 0, "nominal": None}


def on_workers() -> None:
    rng = np.random.default_rng(1)
    fails, costs = rng.uniform(0.05, 0.3, 60), rng.uniform(1, 10, 60)
    trial = load(Sensitivity, study_of(fails, costs, TRIAL_RUNS))
    runs = round(TRIAL_RUNS * ONE_WORKER_SECONDS / timed(trial.solve, 3, enough_seconds=5)[0])
    seconds, results = [], []
    for workers in (1, 2):
        with live_service(workers) as url:
            through_service(url, study_of(fails, costs, runs // 10))
            elapsed, result = through_service(url, study_of(fails, costs, runs))
        seconds.append(elapsed)
        results.append(result)
    if results[0] != results[1]:
        raise AssertionError("one worker and two gave different figures")
    ratio = seconds[0] / seconds[1]
    print_table(
        ["Runs of 60 subsystems", "One worker", "Two workers", "Ratio", "Figures"],
        [[f"{runs:,}", *map(duration, seconds), times(ratio), "identical"]],
    )


def beside_first_release() -> None:
    rng = np.random.default_rng(2)
    study = study_of(rng.uniform(0.01, 0.2, 200), rng.uniform(10, 200, 200), runs=1000)
    with first_release() as baseline:
        (path := baseline / "study.json").write_text(json.dumps(study))
        command = "-m", "service", "solve", str(path), "--json"
        rounds = [
            [
                json.loads(run_python(folder, *command))["solve_seconds"]
                for folder in (CHECKOUT, baseline)
            ]
            for _ in range(3)
        ]
    now, before = np.median(rounds, axis=0)
    print_table(
        ["Runs of 200 subsystems", "kofn", "Release 1.0.0", "Ratio"],
        [["1,000", duration(now), duration(before), times(before / now)]],
    )


def main() -> None:
    against_highs()
    beside_first_release()
    on_workers()


if __name__ == "__main__":
    main()
