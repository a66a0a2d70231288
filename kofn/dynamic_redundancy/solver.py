"""From a dynamic-redundancy problem to its result."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise

import numpy as np

from kofn.core.control import Control, EndedBy, OutOfTime
from kofn.dynamic_redundancy.mission import Aim, SparesMission, all_fail, improves, parallel_life
from kofn.dynamic_redundancy.plans import SwitchingPlan, best_plan
from kofn.dynamic_redundancy.result import DynamicRedundancyResult, PeriodOutcome, SwitchingIndices
from kofn.dynamic_redundancy.spec import DynamicRedundancySpec

# Past this unreliability, plans are told apart better by their reliability.
_NEARLY_CERTAIN = 0.99
# A chosen period under this share of the longest one has in effect vanished.
_VANISHED = 1e-5


def solve(problem: DynamicRedundancySpec, control: Control) -> DynamicRedundancyResult:
    rate = 1 / problem.mtbf if problem.mtbf else problem.failure_rate or 0.0
    aim = Aim.LIFE if problem.maximize == "mttf" else Aim.FAILURE
    mission = SparesMission(problem.units, rate, problem.carry_over, aim)
    plan = best_plan(problem, mission, control)
    if plan.course.loss > _NEARLY_CERTAIN:
        with suppress(OutOfTime):
            control.check()
            for_success = dataclasses.replace(mission, aim=Aim.SUCCESS)
            plan, mission = best_plan(problem, for_success, control.without_progress()), for_success

    by_period = list(_outcomes(mission, plan))
    if mission.aim is Aim.LIFE:
        index, bound = abs(plan.course.loss) / rate, -plan.bound / rate
        at_once = parallel_life(mission.units) / rate
        indices, all_at_once = SwitchingIndices(mttf=index), SwitchingIndices(mttf=at_once)
        gain = index - at_once
    else:
        indices, all_at_once, gain = _reliabilities(by_period[-1])
        index = by_period[-1].reliability
        bound = 1 - plan.bound if mission.aim is Aim.FAILURE else -plan.bound
    proved = not improves(plan.bound, plan.course.loss)
    return DynamicRedundancyResult(
        **vars(indices),
        status="optimal" if proved else "feasible",
        ended_by=None if proved else _ended_by(problem, control),
        bound=index if proved else max(index, bound),
        periods=[float(length) for length in plan.lengths],
        schedule=None if plan.schedule is None else list(plan.schedule),
        policy=plan.policy,
        all_at_once=all_at_once,
        gain=gain,
        by_period=by_period,
        warnings=[*_input_warnings(problem), *_search_warnings(problem, plan.lengths, proved)],
    )


def _ended_by(problem: DynamicRedundancySpec, control: Control) -> EndedBy | None:
    """Return why there is no proof. The search for moments is local, and ends by itself."""
    return control.ended_by() if problem.periods or control.expired() else None


def _outcomes(mission: SparesMission, plan: SwitchingPlan) -> Iterator[PeriodOutcome]:
    counts = np.arange(mission.units + 1)
    spans = pairwise(accumulate(plan.lengths, initial=0.0))
    failed = 0.0
    for length, (start, end), running, switched_on in zip(
        plan.lengths, spans, plan.course.running, plan.course.switched_on, strict=True
    ):
        fails, lasts = all_fail(counts, mission.rate * length)
        failed, alive = failed + float(running @ fails), float(running @ lasts)
        reached = float(running.sum()) or 1.0
        all_failed, any_alive = all_fail(counts[-1:], mission.rate * end)
        yield PeriodOutcome(
            start=start,
            end=end,
            mean_switched_on=switched_on / reached,
            mean_running=float(running @ counts) / reached,
            reliability=1 - failed if failed < alive else alive,
            unreliability=failed if failed < alive else 1 - alive,
            all_at_once_reliability=any_alive.item(),
            all_at_once_unreliability=all_failed.item(),
        )


def _reliabilities(last: PeriodOutcome) -> tuple[SwitchingIndices, SwitchingIndices, float]:
    """The plan's, that of switching everything on at once, and the first less the second."""
    planned = SwitchingIndices(reliability=last.reliability, unreliability=last.unreliability)
    at_once = SwitchingIndices(
        reliability=last.all_at_once_reliability, unreliability=last.all_at_once_unreliability
    )
    if last.unreliability < last.reliability:
        return planned, at_once, last.all_at_once_unreliability - last.unreliability
    return planned, at_once, last.reliability - last.all_at_once_reliability


def _input_warnings(problem: DynamicRedundancySpec) -> Iterator[str]:
    if problem.schedule is not None:
        if (unused := problem.units - sum(problem.schedule)) > 0:
            yield f"schedule leaves {unused} of the {problem.units} units unused."
        needing_units = problem.schedule[:1] if problem.carry_over else problem.schedule
        if 0 in needing_units:
            yield f"Nothing runs in period {needing_units.index(0) + 1}, so the system fails there."
    elif not problem.carry_over and problem.units < len(problem.periods or ()):
        yield "Without carry_over every period needs a unit of its own, and there are too few."
    if problem.rule == "adaptive" and not problem.carry_over:
        yield "Without carry_over the survivors are discarded, so the adaptive rule gains nothing."
    if problem.maximize == "mttf" and problem.periods is not None:
        yield "The last period runs on, so its length does not affect the MTTF."


def _search_warnings(
    problem: DynamicRedundancySpec, lengths: Sequence[float], proved: bool
) -> Iterator[str]:
    if problem.period_count is None:
        if not proved:
            yield "The schedule is the best found, and is not proved to be the best there is."
        return
    if not proved:
        yield "The moments come from a local search, and are not proved to be the best there are."
    if len(lengths) < problem.period_count:
        yield (
            f"Only {len(lengths)} of the {problem.period_count} periods are used: without "
            "carry_over, more would discard too many working units."
        )
    lasting = lengths[:-1] if problem.maximize == "mttf" else lengths
    if problem.maximize == "mttf" and lengths[-1] < _VANISHED * max(lengths):
        yield "The last moment is at mission_time; leave that out to let the moments come later."
    if lasting and min(lasting) < _VANISHED * max(lasting):
        yield "A period has shrunk to almost nothing, so fewer moments would do as well."
