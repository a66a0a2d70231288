"""The view of a dynamic-redundancy problem."""

from collections.abc import Iterator, Sequence
from functools import partial

from kofn.analysis.account import Analysis
from kofn.dynamic_redundancy.problem import DynamicRedundancy
from kofn.dynamic_redundancy.result import DynamicRedundancyResult, PolicyRule
from kofn.reports.pieces.common import FIGURES, ceiling_text, figure_cell, given_facts, search_proof
from kofn.reports.pieces.summary import Cell, Fact, Plot, Proof, Summary, Table, cell_text
from kofn.reports.pieces.wording import Chance, Exact, Rounded, count, label, series, term
from kofn.reports.plots.curves import draw_switching

_SETTINGS = ("units", "failure_rate", "mtbf", "periods", "period_count", "mission_time", "schedule")
_MOST_SPELLED_OUT = 6


def summarize(analysis: Analysis[DynamicRedundancy, DynamicRedundancyResult]) -> Summary:
    problem, result, index = analysis.problem, analysis.result, analysis.problem.maximize
    planned, at_once = (figure_cell(one, index) for one in (result, result.all_at_once))
    return Summary(
        title="Dynamic redundancy",
        decision=_decision(problem, result),
        outcome=(
            f"That gives {term(index)} {cell_text(planned)}, against {cell_text(at_once)} with all "
            "of them on at once."
        ),
        proof=_proof(problem, result),
        facts=[
            *(Fact(label(field), figure_cell(result, field)) for field in FIGURES),
            Fact(f"{label(index)}, all on at once", at_once),
            Fact(f"Gain in {term(index)}", result.gain),
        ],
        design=_periods_table(problem, result),
        tables=[_policy_table(result.policy)] if result.policy else [],
        plots=[Plot("Switching on, period by period", partial(draw_switching, result))],
        settings=[
            *given_facts(problem, _SETTINGS),
            Fact("Rule", problem.rule),
            Fact("Survivors carry over", problem.carry_over),
            Fact("Goal", f"Highest {term(index)}"),
        ],
        assumptions=list(_assumptions(problem)),
    )


def _time(problem: DynamicRedundancy, moment: float) -> Cell:
    return Exact(moment) if problem.periods else Rounded(moment, 4)


def _decision(problem: DynamicRedundancy, result: DynamicRedundancyResult) -> str:
    if not result.schedule:
        first = round(result.by_period[0].mean_switched_on)
        return f"Switch on {count(first, 'unit')} at the start, and the rest by the policy below."
    if len(result.schedule) > _MOST_SPELLED_OUT:
        units, periods = count(sum(result.schedule), "unit"), count(len(result.schedule), "period")
        return f"Switch on {units} over {periods}, by the schedule below."
    (at_start, _), *later = zip(result.schedule, result.by_period, strict=True)
    steps = [
        f"{units} more at time {_time(problem, period.start)}" for units, period in later if units
    ]
    start = f"{count(at_start, 'unit')} at the start"
    return f"Switch on {series([start, *steps])}."


def _proof(problem: DynamicRedundancy, result: DynamicRedundancyResult) -> Proof:
    if problem.schedule and problem.periods:
        return Proof("Exact", "good", "The schedule was given; it is evaluated, not optimised.")
    name = term(problem.maximize)
    ceiling = ceiling_text(name, problem.maximize, result.bound)
    return search_proof(result.status, result.ended_by, f"has a higher {name}", ceiling)


def _periods_table(problem: DynamicRedundancy, result: DynamicRedundancyResult) -> Table:
    schedule = result.schedule
    rows = (
        [
            Fact("Period", at + 1),
            Fact("Start", _time(problem, period.start)),
            Fact("End", _time(problem, period.end)),
            Fact("Switch on", schedule[at] if schedule else None),
            Fact("Mean switched on", None if schedule else period.mean_switched_on),
            Fact("Mean running", period.mean_running),
            Fact("Reliability so far", figure_cell(period, "reliability")),
            Fact(
                "With all on at once",
                Chance(period.all_at_once_reliability, period.all_at_once_unreliability),
            ),
        ]
        for at, period in enumerate(result.by_period)
    )
    return Table.of("Schedule" if schedule else "Periods", rows)


def _policy_table(policy: Sequence[PolicyRule]) -> Table:
    return Table(
        "Policy",
        ["Period", "Spares left", "Switch on, if 0, 1, 2, … are running"],
        [
            [rule.period + 1, rule.spares, ", ".join(map(str, rule.switch_on)) or "0"]
            for rule in policy
        ],
        note="With more running than the list covers, switch on none.",
    )


def _assumptions(problem: DynamicRedundancy) -> Iterator[str]:
    yield "One running unit suffices. Units fail independently, at a constant rate, unrepaired."
    yield "A spare cannot fail until it is switched on, which is only at the start of a period."
    if problem.carry_over:
        yield "A period's survivors keep running in the next."
    else:
        yield "A period's survivors are discarded at its end."
    if problem.rule == "adaptive":
        yield "The number of survivors is known at the start of each period."
    else:
        yield "The numbers are fixed in advance, whatever has failed."
    if problem.maximize == "mttf":
        yield "The last period runs on until the last unit fails."
