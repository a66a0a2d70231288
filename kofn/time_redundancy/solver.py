"""From a time-redundancy problem to its result."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from kofn.core.control import Control
from kofn.core.faults import show
from kofn.core.limits import LARGEST
from kofn.time_redundancy.delay import WindowChances
from kofn.time_redundancy.result import TimeRedundancyResult, WindowPoint
from kofn.time_redundancy.schemes import Cumulative, ToleratedOutage, Uninterrupted
from kofn.time_redundancy.spec import TimeRedundancySpec, WindowTarget

ChancesByWindow = Callable[[float], WindowChances]
"""From the length of a window to the chances in it."""

_CURVE_STEPS = 60


def solve(problem: TimeRedundancySpec, control: Control) -> TimeRedundancyResult:
    rate = 1 / problem.mtbf if problem.mtbf else problem.failure_rate or 0.0
    task_time = float(problem.task_time or 0)
    scheme = _scheme(problem, rate)
    window, reason = problem.window, None
    if (target := problem.target) is not None:
        if rate > 0 and (target.reliability == 1 or target.unreliability == 0):
            reason = "No window makes success certain, but a long enough one comes close."
        elif (window := _shortest_window(scheme, task_time, target, control)) is None:
            reason = (
                f"Even a window of {LARGEST:g} gives a reliability of only "
                f"{scheme(LARGEST).reliability:.6g}."
            )
    chances = None if window is None else scheme(window)
    return TimeRedundancyResult(
        status=None if target is None else "infeasible" if reason else "optimal",
        window=None if window is None else float(window),
        reliability=None if chances is None else chances.reliability,
        unreliability=None if chances is None else chances.unreliability,
        reliability_without_slack=math.exp(-rate * (task_time or window or 0)),
        reason=reason,
        curve=list(_curve(scheme, task_time, _curve_span(problem, rate, window), control)),
        warnings=list(_warnings(problem)),
    )


def _scheme(problem: TimeRedundancySpec, rate: float) -> ChancesByWindow:
    task_time, mttr = problem.task_time, problem.mttr
    if rate > 0 and task_time:
        return Cumulative(rate, task_time, mttr) if mttr else Uninterrupted(rate, task_time)
    if rate > 0 and problem.max_outage and mttr:
        return ToleratedOutage(rate, problem.max_outage, mttr)
    return partial(_without_recovery, rate, task_time or 0)


def _without_recovery(rate: float, task_time: float, window: float) -> WindowChances:
    """Where nothing fails, or no outage is tolerated."""
    if window < task_time:
        return WindowChances(0.0, 1.0)
    return WindowChances(math.exp(-rate * window), abs(math.expm1(-rate * window)))


def _shortest_window(
    scheme: ChancesByWindow, task_time: float, target: WindowTarget, control: Control
) -> float | None:
    """Bisects, as a longer window is never worse, until no double lies between the two ends."""

    def suffices(window: float) -> bool:
        control.check()
        chances = scheme(window)
        if target.reliability is not None and target.reliability < 0.5:
            return chances.reliability >= target.reliability
        if target.reliability is not None:
            return chances.unreliability <= 1 - target.reliability
        return chances.unreliability <= (target.unreliability or 0)

    short, long = task_time, LARGEST
    if suffices(short):
        return short
    if not suffices(long):
        return None
    while True:
        middle = math.sqrt(short * long) if long > 2 * short else (short + long) / 2
        if middle in (short, long):
            return long
        short, long = (short, middle) if suffices(middle) else (middle, long)


def _curve_span(problem: TimeRedundancySpec, rate: float, window: float | None) -> float:
    """Twice the slack, which puts the window in the middle; without any, a few typical delays."""
    task_time = problem.task_time or 0
    if window is not None and window > task_time:
        return 2 * (window - task_time)
    return 4 * (problem.mttr * (1 + rate * task_time) if problem.mttr else task_time)


def _curve(
    scheme: ChancesByWindow, start: float, span: float, control: Control
) -> Iterator[WindowPoint]:
    for step in range(_CURVE_STEPS + 1):
        control.check()
        control.report(step / _CURVE_STEPS)
        window = start + span * (step / _CURVE_STEPS)
        reliability, unreliability = scheme(window)
        yield WindowPoint(window=window, reliability=reliability, unreliability=unreliability)


def _warnings(problem: TimeRedundancySpec) -> Iterator[str]:
    if problem.window is None:
        return
    window = f"the window ({show(problem.window)})"
    if (problem.task_time or 0) > problem.window:
        yield f"task_time ({show(problem.task_time)}) is longer than {window}, so it never fits."
    if (problem.max_outage or 0) >= problem.window:
        yield f"max_outage ({show(problem.max_outage)}) covers {window}, so no outage does harm."
