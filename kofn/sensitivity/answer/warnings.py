"""What to know before relying on a study."""

from collections.abc import Iterator

from kofn.core.control import ENDINGS
from kofn.core.faults import show
from kofn.sensitivity.result import SensitivityResult
from kofn.sensitivity.runs.robust import Trial


def study_warnings(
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
