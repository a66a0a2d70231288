"""The view of a time-redundancy problem."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, Context
from functools import partial

from kofn.analysis.account import Analysis
from kofn.reports.pieces.common import (
    EXACT,
    figure_cell,
    given,
    given_facts,
    reason_sentences,
    target_text,
)
from kofn.reports.pieces.summary import Cell, Fact, Plot, Proof, Summary, Table
from kofn.reports.pieces.wording import Chance, Exact, Rounded
from kofn.reports.plots.curves import draw_windows
from kofn.time_redundancy.problem import TimeRedundancy
from kofn.time_redundancy.result import TimeRedundancyResult, WindowPoint

# What success means, and what a failure does.
_SCHEMES = {
    "uninterrupted": (
        "a task of {task_time} runs through once without a failure",
        "A failure loses all the work done, and the task restarts at once.",
    ),
    "cumulative": (
        "the working time adds up to {task_time}",
        "A failure loses no work, but nothing is done during its repair.",
    ),
    "tolerated_outage": (
        "no outage lasts longer than {max_outage}",
        "An outage does no harm unless it lasts longer than the limit inside the window.",
    ),
}
_SETTINGS = ("scheme", "window", "task_time", "max_outage", "failure_rate", "mtbf", "mttr")


def summarize(analysis: Analysis[TimeRedundancy, TimeRedundancyResult]) -> Summary:
    problem, result = analysis.problem, analysis.result
    window, task = result.window, problem.task_time
    action, outcome = _decision(problem, result)
    return Summary(
        title="Time redundancy",
        decision=action,
        outcome=outcome,
        proof=_proof(result),
        facts=[
            Fact("Reliability", figure_cell(result, "reliability")),
            Fact("Unreliability", figure_cell(result, "unreliability")),
            Fact("Window", None if window is None else _window(problem, window)),
            Fact(
                "Slack",
                _window(problem, window - task) if window and task and window >= task else None,
            ),
            Fact("Reliability with no slack", Chance(result.reliability_without_slack)),
        ],
        tables=[_windows_table(result.curve)] if result.curve else [],
        plots=[Plot("Reliability against the window", partial(draw_windows, problem, result))],
        settings=[
            *given_facts(problem, _SETTINGS),
            Fact("Target", target_text(problem.target) if problem.target else None),
        ],
        assumptions=list(_assumptions(problem)),
    )


def _decision(problem: TimeRedundancy, result: TimeRedundancyResult) -> tuple[str, str]:
    if result.window is None:
        return reason_sentences(result.reason or "No window meets the target.")
    times = {"task_time": given(problem.task_time), "max_outage": given(problem.max_outage)}
    success = _SCHEMES[problem.scheme][0].format(**times)
    chance = f"the chance that {success} is {figure_cell(result, 'reliability')}"
    without = f"With no slack it is {Chance(result.reliability_without_slack)}."
    if problem.target:
        # Rounded down, it would miss the target.
        enough = Context(prec=4, rounding=ROUND_CEILING).create_decimal(f"{result.window:.12g}")
        return f"Allow a window of {Exact(float(enough))}.", f"In it, {chance}. {without}"
    return f"In a window of {Exact(result.window)}, {chance}.", without


def _window(problem: TimeRedundancy, length: float) -> Cell:
    return Rounded(length, 5) if problem.target else Exact(length)


def _proof(result: TimeRedundancyResult) -> Proof:
    match result.status:
        case "optimal":
            return Proof("Proved optimal", "good", "No shorter window meets the target.")
        case "infeasible":
            return Proof("Proved impossible", "bad", "No window meets the target.")
    return EXACT


def _windows_table(curve: Sequence[WindowPoint]) -> Table:
    rows: list[list[Cell]] = [
        [
            Rounded(point.window, 4),
            figure_cell(point, "reliability"),
            figure_cell(point, "unreliability"),
        ]
        for point in curve[:: max(1, len(curve) // 10)]
    ]
    return Table("Other windows", ["Window", "Reliability", "Unreliability"], rows)


def _assumptions(problem: TimeRedundancy) -> Iterator[str]:
    yield _SCHEMES[problem.scheme][1]
    yield "The system works at the start. It fails at a constant rate, and only while it works."
    if problem.mttr is not None:
        yield "Repair times are exponential, and a repair leaves the system as good as new."
    yield "All times and rates share one unit."
