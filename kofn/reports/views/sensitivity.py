"""The view of a sensitivity study: what to do, and what the doubt in the data costs.

How often a design is exactly the optimum says little: among many near ties it may never be. What
matters is whether it keeps the requirements, and how far behind the best it falls, its *regret*.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from kofn.allocation.result import AllocationResult
from kofn.analysis.account import AllocationAnalysis, StudyAnalysis
from kofn.reports.pieces.summary import Drawing, Fact, Plot, Proof, Summary
from kofn.reports.pieces.system_words import index_term, measure_of
from kofn.reports.pieces.wording import count, estimate, percent, quantity, rounded, series, term
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.drivers import draw_drivers, driver_name
from kofn.reports.plots.polygons import draw_polygons
from kofn.reports.views.decision import decision
from kofn.reports.views.lookup import summary_of
from kofn.reports.views.sensitivity_tables import (
    MOST_RIVALS,
    changes_text,
    interval_text,
    rated_text,
    rivals_note,
    share_text,
    study_tables,
)
from kofn.sensitivity.result import RobustDesign, SensitivityResult
from kofn.sensitivity.spec import SensitivitySpec
from kofn.systems.spec.system import COMPLEMENTS

_LONGEST_BAR_NAME = 38
_ENDINGS = {"time_limit": "Time ran out", "stop": "It was stopped on request"}
_USUAL_CONFIDENCE = 0.9
_SMALL_REGRET = 0.1
_RULE = (
    "The advice is to keep the design if it meets the requirements in "
    f"{percent(_USUAL_CONFIDENCE)} of runs, or in the share asked for, and its mean regret is "
    f"{percent(_SMALL_REGRET)} at most."
)


def summarize(study: StudyAnalysis) -> Summary:
    problem, result, nominal = study.problem, study.result, summary_of(study.nominal)
    action, outcome = _advice(study)
    design = nominal.design
    is_said = nominal.decision.lower() in action.lower()
    as_given = nominal.outcome if is_said else nominal.answer
    return Summary(
        title="Sensitivity study",
        decision=action,
        outcome=outcome,
        proof=_proof(study, nominal.proof),
        facts=_facts(result),
        design=design and replace(design, title=f"{design.title}, for the data as given"),
        reasons=[f"For the data as given: {as_given}", *nominal.reasons],
        plots=[*_plots(result), *nominal.plots],
        assumptions=[
            "Each run scales every varied input by its own factor, drawn uniformly within the "
            "stated range, and solves again. All copies of a unit share one factor.",
            "Shares are of all finished runs, those with no feasible design included.",
            "The nominal design is the one for the data as given. A design holds in a run if it "
            "meets the requirements there. Its regret is how far it falls behind that run's best.",
            _RULE,
            *nominal.assumptions,
        ],
        settings=[
            Fact("Varied", _varied_text(problem)),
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
    return " ".join(_advice(study)).strip()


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


def _varied_text(problem: SensitivitySpec) -> str:
    return series(f"{term(name)} ±{percent(share, 6)}" for name, share in problem.vary.items())


def _advice(study: StudyAnalysis) -> tuple[str, str]:
    """Return what to do, and why."""
    problem, result = study.problem, study.result
    if not result.runs:
        return "The study ended before any of its runs finished.", ""
    doubt, runs = f"With {_varied_text(problem)},", count(result.runs, "run")
    if (feasible := result.nominal_feasible_share) is None:
        share = percent(min(1, result.unlisted_share + sum(one.share for one in result.designs)))
        verb = "have no design" if result.nominal.status == "infeasible" else "gave no design"
        return f"The data as given {verb}.", f"{doubt} {share} of {runs} have one."
    holds = f"meets the requirements in {percent(feasible)} of {runs}"
    robust = result.robust
    if robust and not robust.is_nominal:
        short = "" if robust.validated else ", short of the confidence asked for"
        return (
            f"Build the robust design: {changes_text(robust, result)}{_premium(study, robust)}.",
            f"{doubt} it meets the requirements in {percent(robust.feasible_share)} of runs"
            f"{short}. The design for the data as given {holds}.",
        )
    if feasible < (problem.confidence or _USUAL_CONFIDENCE) and not (robust and robust.validated):
        remedy = "" if problem.confidence else " Give a confidence to get a design that holds."
        return "Add a margin, or firm up the data.", f"{doubt} the design {holds}.{remedy}"
    lead = "Keep the design."
    if isinstance(study.nominal, AllocationAnalysis) and study.nominal.problem.has_installed:
        # By itself, that would read as advice to add nothing.
        action, _ = decision(study.nominal)
        lead = (
            action
            if action.startswith(("Keep", "Do not"))
            else f"Keep the design: {action[0].lower()}{action[1:]}"
        )
    if result.relative_regret and result.relative_regret.mean > _SMALL_REGRET:
        drivers = [driver_name(one) for one in result.drivers if one.significant]
        lead = f"Firm up the data before you build{f', above all {drivers[0]}' if drivers else ''}."
    also = "" if feasible == 1 else f" It {holds}."
    return lead, f"{doubt} {_cost_of_doubt(study, runs, always_holds=feasible == 1)}.{also}"


def _cost_of_doubt(study: StudyAnalysis, runs: str, *, always_holds: bool) -> str:
    regret, relative = study.result.regret, study.result.relative_regret
    among = runs if always_holds else "the runs in which it holds"
    if not regret or not regret.max:
        return f"no other design does better in any of {among}"
    measure, behind, unit = "total cost", "above", study.cost_unit
    if isinstance(study.nominal, AllocationAnalysis):
        problem = study.nominal.problem
        if index := problem.maximize:
            measure = index_term(COMPLEMENTS.get(index, index), problem)
            behind = "above" if index in COMPLEMENTS else "below"
        elif problem.failure_loss is None:
            measure = measure_of(problem, problem.minimize or "")
    mean, worst = (
        (percent(relative.mean, 2), percent(relative.max, 2))
        if relative
        else (rounded(regret.mean), rounded(regret.max))
    )
    if unit and relative:
        mean += f" ({estimate(regret.mean, unit, 2)})"
    return (
        f"its {measure} is on average {mean} {behind} the best that knowing the true data "
        f"would give, and {worst} in the worst of {among}"
    )


def _premium(study: StudyAnalysis, robust: RobustDesign) -> str:
    """Return what the robust design costs on top, where cost is the objective."""
    if not isinstance(study.nominal, AllocationAnalysis) or study.nominal.problem.maximize:
        return ""
    problem = study.nominal.problem
    if (extra := robust.objective - (study.nominal.result.objective or 0)) <= 0:
        return ""
    is_sum = problem.failure_loss is None and not problem.by_life_cycle
    amount = (quantity if is_sum else estimate)(extra, study.cost_unit)
    if study.cost_unit is None or not is_sum:
        amount += f" in {measure_of(problem, problem.minimize or '')}"
    return f", for a further {amount}"
