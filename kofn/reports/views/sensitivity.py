"""The view of a sensitivity study."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from kofn.allocation.result import AllocationResult
from kofn.analysis.account import StudyAnalysis
from kofn.reports.pieces.summary import Drawing, Fact, Plot, Proof, Summary
from kofn.reports.pieces.wording import count, percent
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.drivers import draw_drivers
from kofn.reports.plots.polygons import draw_polygons
from kofn.reports.views.lookup import summary_of
from kofn.reports.views.sensitivity_advice import RULE, advice, varied_text
from kofn.reports.views.sensitivity_tables import (
    MOST_RIVALS,
    interval_text,
    rated_text,
    rivals_note,
    share_text,
    study_tables,
)
from kofn.sensitivity.result import SensitivityResult

_LONGEST_BAR_NAME = 38
_ENDINGS = {"time_limit": "Time ran out", "stop": "It was stopped on request"}


def summarize(study: StudyAnalysis) -> Summary:
    problem, result, nominal = study.problem, study.result, summary_of(study.nominal)
    action, outcome = advice(study)
    design = nominal.design
    return Summary(
        title="Sensitivity study",
        decision=action,
        outcome=outcome,
        proof=_proof(study, nominal.proof),
        facts=_facts(result),
        design=design and replace(design, title=f"{design.title}, for the data as given"),
        reasons=[f"For the data as given: {nominal.answer}", *nominal.reasons],
        plots=[*_plots(result), *nominal.plots],
        assumptions=[
            "Each run scales every varied input by its own factor, drawn uniformly within the "
            "stated range, and solves again. All copies of a unit share one factor.",
            "Shares are of all finished runs, those with no feasible design included.",
            "The nominal design is the one for the data as given. A design holds in a run if it "
            "meets the requirements there. Its regret is how far it falls behind that run's best.",
            RULE,
            *nominal.assumptions,
        ],
        settings=[
            Fact("Varied", varied_text(problem)),
            Fact("Runs", result.runs),
            Fact("Seed", str(problem.seed)),
            Fact("Confidence", problem.confidence and percent(problem.confidence, 6)),
            *nominal.settings,
        ],
        inputs=nominal.inputs,
        tables=[table for table in study_tables(study) if table.rows],
        records=nominal.records,
    )


def headline(study: StudyAnalysis) -> str:
    return " ".join(advice(study)).strip()


def _proof(study: StudyAnalysis, nominal: Proof) -> Proof:
    result = study.result
    detail = (
        f"The shares are seeded Monte Carlo estimates, with 95% intervals. For the data as given: "
        f"{nominal.verdict.lower()}."
    )
    if result.unproved_runs:
        detail += f" {count(result.unproved_runs, 'run')} ended with no proof."
    if result.status == "partial":
        ending = _ENDINGS.get(result.ended_by or "", "It ended")
        detail += f" {ending} after {result.runs:,} of {study.problem.runs:,} runs."
        return Proof("Partial study", "caution", detail)
    tone = "caution" if nominal.tone == "good" and result.unproved_runs else nominal.tone
    return Proof("Complete study", tone, detail)


def _facts(result: SensitivityResult) -> list[Fact]:
    regret = result.relative_regret
    robust = result.robust if result.robust and not result.robust.is_nominal else None
    return [
        Fact("Robust design holds in", percent(robust.feasible_share) if robust else None),
        Fact("Nominal design holds in", share_text(result.nominal_feasible_share)),
        Fact("Its mean regret", percent(regret.mean, 2) if regret else None),
        Fact("Its worst regret", percent(regret.max, 2) if regret else None),
        Fact("It is exactly the optimum in", share_text(result.nominal_optimal_share)),
        Fact("It holds: 95% interval", interval_text(result.nominal_feasible_interval)),
        Fact("It is the optimum: 95% interval", interval_text(result.nominal_optimal_interval)),
        Fact("Distinct optima", result.distinct_designs),
        Fact("Runs with no design", result.infeasible_runs or None),
        Fact("Runs with a value clipped", result.clipped_runs or None),
    ]


def _plots(result: SensitivityResult) -> Iterator[Plot]:
    if not (rivals := result.designs):
        return
    # Fewer than three rays span no polygon, and a total-cost design has one.
    if isinstance(result.nominal, AllocationResult) and len(result.subsystems) >= 3:
        draw = partial(draw_polygons, result, result.nominal.design or ())
        yield Plot("The optima as polygons", draw)
    if rivals[0].runs > 1 or len(rivals) == 1:
        yield Plot("How often each design is the optimum", partial(_draw_shares, result))
    overall = result.nominal_optimal_share
    drivers = [
        one for one in result.drivers if None not in (one.optimal_share_low, one.optimal_share_high)
    ]
    if drivers and overall and overall < 1:
        yield Plot("What unsettles the design", partial(draw_drivers, drivers, overall))


def _draw_shares(result: SensitivityResult) -> Drawing:
    rivals = result.designs[:MOST_RIVALS]
    names = []
    for rank, rival in enumerate(rivals, start=1):
        text = rated_text(rival, result)
        name = text if len(text) <= _LONGEST_BAR_NAME else f"Rank {rank}"
        names.append(f"{name} (nominal)" if rival.is_nominal else name)
    bars = ranked_bars(names, [rival.share for rival in rivals], percent, "Share of runs")
    return Drawing([bars], rivals_note(result))
