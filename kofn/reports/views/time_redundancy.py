"""The view of a time-redundancy problem."""

from collections.abc import Iterator
from functools import partial

from kofn.reports.pieces.common import (
    EXACT,
    figure_cell,
    figure_facts,
    given,
    given_facts,
    target_text,
)
from kofn.reports.pieces.summary import Fact, Json, Plot, Proof, Summary, Table
from kofn.reports.pieces.wording import Chance, number, sentence
from kofn.reports.plots.curves import draw_windows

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


def summarize(problem: Json, result: Json) -> Summary:
    window, task = result["window"], problem.get("task_time")
    facts = [
        *figure_facts(result),
        Fact("Window", window),
        Fact("Slack", window - task if window and task and window >= task else None),
        Fact("Reliability with no slack", Chance(result["reliability_without_slack"])),
    ]
    target = target_text(problem["target"]) if "target" in problem else None
    return Summary(
        title="Time redundancy",
        answer=_answer(problem, result),
        proof=_proof(result),
        facts=facts,
        tables=[_windows_table(result["curve"])] if result["curve"] else [],
        plots=[Plot("Reliability against the window", partial(draw_windows, problem, result))],
        settings=[*given_facts(problem, _SETTINGS), Fact("Target", target)],
        assumptions=list(_assumptions(problem)),
    )


def _answer(problem: Json, result: Json) -> str:
    if result["window"] is None:
        return sentence(result["reason"])
    times = {field: given(problem.get(field)) for field in ("task_time", "max_outage")}
    success = _SCHEMES[problem["scheme"]][0].format(**times)
    chance, window = figure_cell(result, "reliability"), number(result["window"])
    if "target" in problem:
        return f"The shortest window is {window}: in it, the chance that {success} is {chance}."
    return f"In a window of {window}, the chance that {success} is {chance}."


def _proof(result: Json) -> Proof:
    match result.get("status"):
        case "optimal":
            return Proof("Proved optimal", "good", "No shorter window meets the target.")
        case "infeasible":
            return Proof("Proved impossible", "bad", "No window meets the target.")
    return EXACT


def _windows_table(curve: list[Json]) -> Table:
    every = max(1, len(curve) // 10)
    rows = ([Fact("Window", point["window"]), *figure_facts(point)] for point in curve[::every])
    return Table.of("Other windows", rows)


def _assumptions(problem: Json) -> Iterator[str]:
    yield _SCHEMES[problem["scheme"]][1]
    yield "The system works at the start. It fails at a constant rate, and only while it works."
    if "mttr" in problem:
        yield "Repair times are exponential, and a repair leaves the system as good as new."
    yield "All times and rates share one unit."
