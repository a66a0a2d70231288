"""The view of an evaluation."""

import math
from collections.abc import Iterator
from functools import partial

from kofn.analysis.account import EvaluationAnalysis
from kofn.analysis.design import DesignAnalysis
from kofn.evaluation.result import EvaluationResult
from kofn.reports.pieces.common import EXACT, amount_fact
from kofn.reports.pieces.summary import Fact, Plot, Proof, Summary, Table
from kofn.reports.pieces.system_tables import (
    cut_set_table,
    design_records,
    design_table,
    other_index_tables,
    parts_table,
    small_cut_set_table,
    system_settings,
)
from kofn.reports.pieces.system_words import (
    index_phrase,
    merit_phrase,
    qualified_term,
    reasons,
    risk_term,
    system_facts,
    tolerance_sentence,
    weak_spot_sentences,
)
from kofn.reports.pieces.wording import Chance, Exact, mission_text, risk_share, rounded
from kofn.reports.plots.curves import draw_survival
from kofn.reports.views.system_assumptions import system_assumptions
from kofn.reports.views.system_plots import system_plots, tree_export


def summarize(analysis: EvaluationAnalysis) -> Summary:
    problem, result, design = analysis.problem, analysis.result, analysis.design
    plots = system_plots(design)
    if result.curve:
        plots.append(Plot("Reliability over time", partial(draw_survival, _curve(analysis))))
    # With nothing to choose, what there is to act on is the weak spots.
    lead = list(weak_spot_sentences(design, design.index))
    if design.tolerance.single_points:
        lead.append(tolerance_sentence(design))
    count = result.cut_set_count
    return Summary(
        title="Evaluation of a design",
        decision=headline(analysis),
        outcome=" ".join([*lead, *_other_indices(design)]),
        proof=_proof(design, result),
        facts=[
            *system_facts(design),
            *_with_repair(result),
            Fact("Minimal cut sets", int(count) if count and count <= 2**53 else count),
        ],
        design=design_table("Design", design),
        reasons=[reason for reason in reasons(design) if reason not in lead],
        plots=plots,
        assumptions=system_assumptions(problem, design),
        settings=system_settings(problem),
        inputs=[parts_table(problem)],
        tables=[*other_index_tables(design), *filter(None, _further_tables(analysis))],
        records=partial(design_records, "Design", design),
        exports=tree_export(design),
    )


def headline(analysis: EvaluationAnalysis) -> str:
    problem, result, design = analysis.problem, analysis.result, analysis.design
    if getattr(result, design.index) is None:
        return "With these data the system need never fail, so it has no MTTF."
    top, chance = problem.structure, result.unreliability
    if problem.blocks and isinstance(top, str) and design.index == "reliability" and chance:
        verb = "has" if result.exact else "has an estimated"
        mission = f" over {mission_text(problem.mission_time)}" if problem.mission_time else ""
        return f"The top event {top} {verb} probability {rounded(chance)}{mission}."
    return f"The design {merit_phrase(design, estimated=not result.exact)}."


def _other_indices(design: DesignAnalysis) -> Iterator[str]:
    """Yield what else was asked for: a mission, or a level of performance."""
    figures = design.figures
    if design.index != "reliability" and figures.reliability is not None:
        yield f"It has {index_phrase(design, 'reliability')}."
    is_beside = design.index != "mean_performance" and not design.system.demand
    if is_beside and figures.mean_performance is not None:
        yield f"It has {index_phrase(design, 'mean_performance')}."


def _proof(design: DesignAnalysis, result: EvaluationResult) -> Proof:
    if result.exact:
        return EXACT
    details = [
        "The structure is too large to solve exactly, so this is a seeded Monte Carlo estimate."
    ]
    name = qualified_term(design.importance_index)
    for ends, complements, lead in [
        (result.interval, result.complement_interval, f"The 95% interval of the {name} is"),
        (result.bounds, result.complement_bounds, "Its proved bounds are"),
    ]:
        if ends:
            low, high = map(Chance, ends, complements[::-1]) if complements else map(rounded, ends)
            details.append(f"{lead} {low} to {high}.")
    return Proof("Estimate", "caution", " ".join(details))


def _with_repair(result: EvaluationResult) -> list[Fact]:
    survives = result.reliability_with_repair
    chance = None if survives is None else Chance(survives, result.unreliability_with_repair)
    return [
        Fact("Reliability with repair", chance),
        amount_fact("MTTF with repair", result.mttf_with_repair, "h"),
    ]


def _curve(analysis: EvaluationAnalysis) -> list[tuple[float, float, float]]:
    """Return each time, with the reliability and the unreliability then."""
    works = analysis.result.curve or ()
    fails = analysis.result.unreliability_curve or [1 - chance for chance in works]
    return sorted(zip(analysis.problem.times or (), works, fails, strict=True))


def _importance_table(design: DesignAnalysis) -> Table:
    index = design.importance_index
    rows = (
        [
            Fact("Subsystem", row.name),
            Fact("Birnbaum importance", _near_one(row.birnbaum or 0.0)),
            Fact("Criticality", risk_share(row.criticality or 0)),
            Fact("Risk achievement worth", _or_infinite(row.risk_achievement_worth)),
            Fact("Risk reduction worth", _or_infinite(row.risk_reduction_worth)),
        ]
        for row in sorted(design.groups, key=lambda row: -(row.criticality or 0))
    )
    note = (
        f"The risk is the {risk_term(index, design.system)}. Birnbaum importance is the chance "
        "that the system depends on the subsystem, and criticality the share of the risk that goes "
        "if it is perfect. The worths say how many times the risk rises if it has failed, and "
        "falls if it is perfect."
    )
    return Table.of(f"Importance, by {qualified_term(index)}", rows, note)


def _near_one(chance: float) -> Chance | float:
    return Chance(chance) if 0.99 < chance < 1 else chance


def _or_infinite(worth: float | None) -> float:
    return math.inf if worth is None else worth


def _further_tables(analysis: EvaluationAnalysis) -> Iterator[Table | None]:
    result, design = analysis.result, analysis.design
    if result.likeliest_cut_sets and result.cut_set_count != len(result.cut_sets or ()):
        sets = [cut.subsystems for cut in result.likeliest_cut_sets]
        note = f"They were picked by {qualified_term(design.importance_index)}."
        yield cut_set_table("The likeliest cut sets of any order", design, sets, note)
    if len(design.groups) > 1 and design.groups[0].criticality is not None:
        yield _importance_table(design)
    yield small_cut_set_table(design)
    if result.curve:
        yield Table(
            "Reliability without repair, at each time",
            ["Time (h)", "Reliability", "Unreliability"],
            [[Exact(at), Chance(works, fails), fails] for at, works, fails in _curve(analysis)],
        )
