"""The view of a dynamic-redundancy problem."""

from collections.abc import Iterator
from functools import partial

from kofn.reports.pieces.common import figure_cell, figure_facts, given_facts, highest_proof
from kofn.reports.pieces.summary import Fact, Json, Plot, Proof, Summary, Table, cell_text
from kofn.reports.pieces.wording import Chance, count, label, series, term
from kofn.reports.plots.switching import draw_switching

_SETTINGS = ("units", "failure_rate", "mtbf", "periods", "period_count", "mission_time", "schedule")


def summarize(problem: Json, result: Json) -> Summary:
    index = problem.get("maximize", "reliability")
    return Summary(
        title="Dynamic redundancy",
        answer=_answer(problem, result, index),
        proof=_proof(problem, result, index),
        facts=[
            *figure_facts(result),
            Fact(f"{label(index)}, all on at once", figure_cell(result["all_at_once"], index)),
            Fact("Gain", result["gain"]),
        ],
        design=_periods_table(result),
        tables=[_policy_table(result["policy"])] if result.get("policy") else [],
        plots=[Plot("Switching on, period by period", partial(draw_switching, result))],
        settings=[
            *given_facts(problem, _SETTINGS),
            Fact("Rule", problem.get("rule", "program")),
            Fact("Survivors carry over", problem.get("carry_over", True)),
            Fact("Goal", f"Highest {term(index)}"),
        ],
        assumptions=list(_assumptions(problem)),
    )


def _answer(problem: Json, result: Json, index: str) -> str:
    if "schedule" in result:
        periods = count(len(result["schedule"]), "period")
        plan = f"Switching on {series(result['schedule'], most=12)} units over {periods}"
    else:
        plan = f"Switching on {count(problem['units'], 'unit')} as the survivors call for them"
    return (
        f"{plan} gives {term(index)} {cell_text(figure_cell(result, index))}, against "
        f"{cell_text(figure_cell(result['all_at_once'], index))} with all of them on at once."
    )


def _proof(problem: Json, result: Json, index: str) -> Proof:
    if "schedule" in problem and "periods" in problem:
        return Proof("Exact", "good", "The schedule was given; it is evaluated, not optimised.")
    return highest_proof(result, index)


def _periods_table(result: Json) -> Table:
    schedule = result.get("schedule")
    rows = (
        [
            Fact("Period", at + 1),
            Fact("Start", period["start"]),
            Fact("End", period["end"]),
            Fact("Switch on", schedule[at] if schedule else None),
            Fact("Mean switched on", None if schedule else period["mean_switched_on"]),
            Fact("Mean running", period["mean_running"]),
            Fact("Reliability so far", figure_cell(period, "reliability")),
            Fact(
                "With all on at once",
                Chance(period["all_at_once_reliability"], period["all_at_once_unreliability"]),
            ),
        ]
        for at, period in enumerate(result["by_period"])
    )
    return Table.of("Schedule" if schedule else "Periods", rows)


def _policy_table(policy: list[Json]) -> Table:
    return Table(
        "Policy",
        ["Period", "Spares left", "Switch on, if 0, 1, 2, … are running"],
        [
            [rule["period"] + 1, rule["spares"], ", ".join(map(str, rule["switch_on"])) or "0"]
            for rule in policy
        ],
        note="With more running than the list covers, switch on none.",
    )


def _assumptions(problem: Json) -> Iterator[str]:
    yield "One running unit suffices. Units fail independently, at a constant rate, unrepaired."
    yield "A spare cannot fail until it is switched on, which is only at the start of a period."
    if problem.get("carry_over", True):
        yield "A period's survivors keep running in the next."
    else:
        yield "A period's survivors are discarded at its end."
    if problem.get("rule") == "adaptive":
        yield "The number of survivors is known at the start of each period."
    else:
        yield "The numbers are fixed in advance, whatever has failed."
    if problem.get("maximize") == "mttf":
        yield "The last period runs on until the last unit fails."
