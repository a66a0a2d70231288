"""The three steps of a study: plan it, solve a part, and put the parts together."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from kofn.allocation.problem import Allocation
from kofn.allocation.unit_count import counts_units, without_count
from kofn.core.control import Control, OutOfTime
from kofn.core.problem import Split
from kofn.sensitivity.answer.summary import summarise
from kofn.sensitivity.inner.interface import Design, InnerProblem
from kofn.sensitivity.inputs.draws import Draws
from kofn.sensitivity.result import SensitivityResult
from kofn.sensitivity.runs.robust import Trial, find_robust
from kofn.sensitivity.runs.solving import FinishedRuns, RunSolver
from kofn.sensitivity.runs.storage import as_design, pack, unpack
from kofn.sensitivity.spec import SensitivitySpec

PART_SECONDS = 0.75
MOST_PARTS = 2000

# Shares of the time limit.
_NOMINAL_SHARE = 0.4
_ONE_RUN_SHARE = 0.1
_SUMMARY_SHARE = 0.1
_ROBUST_SHARE = 0.5


class _Plan(NamedTuple):
    block_size: int
    runs_per_part: int
    seconds_per_run: float
    """After which a run settles for the best design so far."""
    summary_seconds: float
    """How long before the time limit the runs stop."""


def split(study: SensitivitySpec, inner: InnerProblem, control: Control) -> Split:
    """Solves the nominal problem, and times a block of runs to decide how to share them out."""
    allowed = control.remaining_seconds
    solving = control.without_progress(seconds=_NOMINAL_SHARE * allowed)
    result, nominal = inner.solve_nominal(solving)
    seconds_per_run = max(_ONE_RUN_SHARE, _NOMINAL_SHARE / study.runs) * allowed
    if not solving.expired():
        seconds_per_run = max(seconds_per_run, 2 * result.solve_seconds)
    runner = _runner(study, inner, nominal, inner.block_size(nominal, control))
    block_seconds = _time_a_block(runner, control)
    blocks_per_part = max(
        round(PART_SECONDS / block_seconds),
        math.ceil(study.runs / runner.block_size / MOST_PARTS),
    )
    plan = _Plan(
        block_size=runner.block_size,
        runs_per_part=blocks_per_part * runner.block_size,
        seconds_per_run=seconds_per_run,
        summary_seconds=min(_SUMMARY_SHARE * allowed, 5 + 10 * block_seconds),
    )
    part_count = math.ceil(study.runs / plan.runs_per_part) + _robust_parts(study)
    return Split(pack(plan=plan, nominal=nominal, result=result), part_count)


def solve_part(
    study: SensitivitySpec, inner: InnerProblem, shared: bytes, index: int, control: Control
) -> bytes:
    """Some runs; or in part 0, so that it has time, any search for a robust design."""
    plan, runner = _resume(study, inner, shared)
    seconds = control.remaining_seconds - plan.summary_seconds
    if study.confidence is not None and index == 0:
        searching = control.phase(0, 1, _ROBUST_SHARE * seconds)
        return pack(verdict=find_robust(runner, study.confidence, searching))
    control = control.phase(0, 1, seconds)
    first = (index - _robust_parts(study)) * plan.runs_per_part
    starts = range(first, min(first + plan.runs_per_part, study.runs), runner.block_size)
    record = FinishedRuns(runner)
    with suppress(OutOfTime):
        for done, start in enumerate(starts, 1):
            control.check()
            record.add(*runner.solve(runner.block_of(start), control, plan.seconds_per_run))
            control.report(done / len(starts))
    return record.to_bytes()


def combine(
    study: SensitivitySpec,
    inner: InnerProblem,
    shared: bytes,
    parts: Sequence[bytes | None],
    control: Control,
) -> SensitivityResult:
    """The result from whichever parts finished."""
    _, runner = _resume(study, inner, shared)
    (nominal_result,) = unpack(shared, "result")
    verdict = None
    if study.confidence is not None and parts[0] and (stored := unpack(parts[0], "verdict")[0]):
        verdict = Trial(as_design(stored[0]), *stored[1:])
    finished = [part for part in parts[_robust_parts(study) :] if part]
    result = summarise(runner, nominal_result, finished, study.confidence, verdict, control)
    counted = isinstance(study.problem, Allocation) and counts_units(study.problem)
    return without_count(result) if counted else result


def _robust_parts(study: SensitivitySpec) -> int:
    return int(study.confidence is not None)


def _runner(
    study: SensitivitySpec, inner: InnerProblem, nominal: Design | None, block_size: int
) -> RunSolver:
    draws = Draws(inner.inputs, study.vary, study.seed)
    return RunSolver(inner, draws, nominal, study.runs, block_size)


def _resume(study: SensitivitySpec, inner: InnerProblem, shared: bytes) -> tuple[_Plan, RunSolver]:
    stored, nominal = unpack(shared, "plan", "nominal")
    plan = _Plan(*stored)
    return plan, _runner(study, inner, as_design(nominal) if nominal else None, plan.block_size)


def _time_a_block(runner: RunSolver, control: Control) -> float:
    """Decides only how the runs are shared out, which changes no figure."""
    trial = control.without_progress(
        seconds=min(PART_SECONDS, _ONE_RUN_SHARE * control.remaining_seconds)
    )
    started = time.perf_counter()
    blocks = 0
    with suppress(OutOfTime):
        for start in range(0, runner.run_count, runner.block_size):
            runner.solve(runner.block_of(start), trial, math.inf)
            blocks += 1
            if time.perf_counter() - started > PART_SECONDS / 50:
                break
    return (time.perf_counter() - started) / blocks if blocks else PART_SECONDS
