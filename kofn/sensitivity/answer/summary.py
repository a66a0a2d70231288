"""Makes the result of a study from its finished runs."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from kofn.allocation.result import AllocationResult
from kofn.core.control import ENDINGS, Control, OutOfTime
from kofn.core.faults import show
from kofn.core.limits import LARGEST
from kofn.numerics.arrays import Floats
from kofn.sensitivity.answer.drivers import find_drivers
from kofn.sensitivity.answer.statistics import (
    figure_spreads,
    interval,
    percentiles,
    subsystem_spreads,
)
from kofn.sensitivity.inner.interface import USAGE, Design
from kofn.sensitivity.result import Percentiles, Rival, RobustDesign, SensitivityResult
from kofn.sensitivity.runs.robust import Trial
from kofn.sensitivity.runs.solving import (
    NO_DESIGN,
    FinishedRuns,
    Runs,
    RunSolver,
    designs_in,
    fingerprint,
    most_listed,
)
from kofn.total_cost.result import TotalCostResult

# Runs that finished in time are owed a summary, even if it can start only after the time limit.
_GRACE_SECONDS = 1.0


def summarise(
    runner: RunSolver,
    nominal_result: AllocationResult | TotalCostResult,
    parts: Sequence[bytes],
    confidence: float | None,
    verdict: Trial | None,
    control: Control,
) -> SensitivityResult:
    """The result, from the bytes of the finished parts and any robust design's `verdict`."""
    inner, nominal = runner.inner, runner.nominal
    record = FinishedRuns(runner)
    for part in parts:
        control.expired()  # Only to notice a cancel.
        record.add_bytes(part)
    runs = record.runs
    count = len(runs.numbers)
    solved = runs.optimum != NO_DESIGN
    stays = solved & (runs.optimum == fingerprint(nominal))
    has_shares = count > 0 and nominal is not None
    regret, relative_regret = _regrets(runner, runs)
    rivals = _rivals(runner, runs, parts, control)
    is_cut_short = count < runner.run_count or bool(verdict and verdict.cut_short)
    result = SensitivityResult(
        status="complete" if count == runner.run_count else "partial",
        ended_by=control.interruption() if is_cut_short else None,
        runs=count,
        nominal=nominal_result,
        nominal_optimal_share=float(stays.mean()) if has_shares else None,
        nominal_optimal_interval=interval(int(stays.sum()), count) if has_shares else None,
        nominal_feasible_share=float(runs.nominal_feasible.mean()) if has_shares else None,
        nominal_feasible_interval=(
            interval(int(runs.nominal_feasible.sum()), count) if has_shares else None
        ),
        regret=regret,
        relative_regret=relative_regret,
        designs=rivals,
        distinct_designs=len(np.unique(runs.optimum[solved])),
        unlisted_share=(int(solved.sum()) - sum(rival.runs for rival in rivals)) / (count or 1),
        subsystems=subsystem_spreads(inner, nominal, record.departures, int(solved.sum())),
        percentiles=figure_spreads(inner, runs.figures),
        nominal_percentiles=figure_spreads(inner, runs.nominal_figures),
        drivers=find_drivers(runner, runs, control),
        infeasible_runs=int((runs.proved & ~solved).sum()),
        unproved_runs=int((~runs.proved).sum()),
        clipped_runs=int(np.count_nonzero(runs.clipped)),
        clipped_draws=int(runs.clipped.sum()),
        robust=_robust(runner, verdict, confidence),
    )
    warnings = [*inner.warnings(), *_study_warnings(result, runner.run_count, confidence, verdict)]
    return dataclasses.replace(result, warnings=warnings)


def _regrets(runner: RunSolver, runs: Runs) -> tuple[Percentiles | None, Percentiles | None]:
    feasible = runs.nominal_feasible
    regret, scale = runner.inner.regrets(runs.nominal_figures[feasible], runs.figures[feasible])
    with np.errstate(all="ignore"):
        relative: Floats = np.where(regret > 0, regret / scale, 0)
    relative = relative[relative < LARGEST]
    return (
        percentiles(regret) if len(regret) else None,
        percentiles(relative) if len(relative) else None,
    )


def _rivals(runner: RunSolver, runs: Runs, parts: Sequence[bytes], control: Control) -> list[Rival]:
    """Commonest first, and of equally common ones, the first to occur."""
    keys, firsts, counts = np.unique(runs.optimum, return_index=True, return_counts=True)
    order = np.lexsort((firsts, -counts))
    listed = order[keys[order] != NO_DESIGN][: most_listed(runner.inner)].tolist()
    designs = designs_in(parts, keys[listed].tolist())
    control = control.with_at_least(_GRACE_SECONDS)
    rivals = []
    with suppress(OutOfTime):
        for place in listed:
            control.check()
            key, count = keys.item(place), counts.item(place)
            if key not in designs:
                block = runner.block_of(runs.numbers.item(firsts[place]))
                again = runner.solve(block, control, math.inf)[1]
                designs |= {fingerprint(design): design for design in set(again) if design}
            # A run that was cut short the first time may now end elsewhere.
            if key in designs:
                share, ends = count / len(runs.numbers), interval(count, len(runs.numbers))
                rating = _rating(runner, designs[key])
                rivals.append(Rival(**rating, runs=count, share=share, interval=ends))
    return rivals


def _robust(
    runner: RunSolver, verdict: Trial | None, confidence: float | None
) -> RobustDesign | None:
    if verdict is None or confidence is None or not verdict.qualified:
        return None
    share = verdict.feasible_runs / verdict.fresh_runs
    return RobustDesign(
        **_rating(runner, verdict.design),
        feasible_share=share,
        feasible_interval=interval(verdict.feasible_runs, verdict.fresh_runs),
        fresh_runs=verdict.fresh_runs,
        validated=share >= confidence,
    )


def _rating(runner: RunSolver, design: Design) -> dict[str, Any]:
    """The fields of a `RatedDesign`."""
    inner = runner.inner
    (figures,) = inner.assess(design, np.ones((1, runner.draws.width)), Control()).figures
    return {
        "design": inner.describe(design),
        "is_nominal": design == runner.nominal,
        "resources": inner.by_resource(figures[USAGE].tolist()),
        **{name: float(value) for name, value in inner.named_figures(figures).items()},
    }


def _study_warnings(
    result: SensitivityResult, runs_asked: int, confidence: float | None, verdict: Trial | None
) -> Iterator[str]:
    def of_runs(count: int) -> str:
        return f"{count:,} of {result.runs:,} runs"

    yield from (f"In the nominal problem: {warning}" for warning in result.nominal.warnings)
    ending = ENDINGS[result.ended_by or "time_limit"].capitalize()
    if result.status == "partial":
        remedy = "; raise time_limit_seconds for the rest" if result.ended_by != "stop" else ""
        yield (
            f"{ending} after {result.runs:,} of {runs_asked:,} runs, and the figures are of those "
            f"alone{remedy}."
        )
    if result.nominal.status in ("infeasible", "unknown"):
        yield (
            f"The nominal problem is {result.nominal.status}, so there is no nominal design to "
            "follow; designs lists the optima of the runs that have one."
        )
    if result.infeasible_runs:
        yield f"In {of_runs(result.infeasible_runs)} no design keeps the target and the budgets."
    if result.unproved_runs:
        yield (
            f"{of_runs(result.unproved_runs)} ended without a proof, so there 'optimal' means the "
            "best design found."
        )
    if result.clipped_runs:
        yield (
            f"In {of_runs(result.clipped_runs)} a failure probability was drawn above 1 and "
            "clipped; vary it less, or vary failure_rate."
        )
    if confidence is not None:
        yield from _about_robust(confidence, verdict)
    if verdict and verdict.cut_short:
        yield f"{ending} in the search for a robust design, and there may be a better one."


def _about_robust(confidence: float, verdict: Trial | None) -> Iterator[str]:
    asked = f"{show(100 * confidence)}% of runs"
    if verdict is None:
        yield f"No design was found in time that keeps the target and the budgets in {asked}."
        return
    measured = f"{verdict.feasible_runs:,} of {verdict.fresh_runs:,} fresh runs"
    if not verdict.qualified:
        yield (
            f"No design was found that keeps the target and the budgets in {asked}; the nearest "
            f"keeps them in {measured}."
        )
    elif verdict.feasible_runs / verdict.fresh_runs < confidence:
        yield f"The robust design reached {asked} when it was chosen, but only {measured}."
    elif verdict.fresh_runs * (1 - confidence) < 3:
        yield f"The robust design held in {measured}, which are too few to confirm {asked}."
