"""The view of an evaluation."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from kofn.reports.pieces.common import (
    EXACT,
    INDICES,
    amount_fact,
    index_facts,
    index_phrase,
    units_of,
)
from kofn.reports.pieces.plant import life_cycle_facts, outage_facts, outage_phrase
from kofn.reports.pieces.summary import Cell, Fact, Json, Plot, Proof, Summary, Table
from kofn.reports.pieces.system_tables import (
    design_table,
    parts_table,
    resource_facts,
    system_settings,
)
from kofn.reports.pieces.wording import Chance, Given, amounts, mission_text, number, series
from kofn.reports.plots.curves import draw_survival
from kofn.reports.views.system_assumptions import system_assumptions
from kofn.reports.views.system_plots import cut_set_table, system_plots, tree_export


def summarize(problem: Json, result: Json) -> Summary:
    plots = system_plots(problem, result)
    if "curve" in result:
        plots.append(Plot("Reliability over time", partial(draw_survival, _curve(problem, result))))
    return Summary(
        title="Evaluation of a design",
        answer=headline(problem, result),
        proof=_proof(result),
        facts=[
            *outage_facts(result),
            *life_cycle_facts(problem, result),
            *index_facts(result),
            *_with_repair(result),
            Fact("Minimal cut sets", result.get("cut_set_count")),
            *resource_facts(problem, result),
        ],
        design=design_table("Design", problem, result),
        tables=list(_further_tables(problem, result)),
        plots=plots,
        settings=system_settings(problem),
        inputs=[parts_table(problem)],
        assumptions=system_assumptions(problem, result),
        exports=tree_export(problem, result),
    )


def headline(problem: Json, result: Json) -> str:
    indices = series(
        index_phrase(problem, result, index)
        + " without repair" * ("availability" in result and index in ("reliability", "mttf"))
        for index in INDICES
        if result.get(index) is not None
    )
    verb = "has" if result.get("exact", True) else "has an estimated"
    answer = f"The design {verb} {indices}"
    if (
        problem.get("blocks")
        and isinstance(top := problem.get("structure"), str)
        and "unreliability" in result
    ):
        answer = f"The top event {top} {verb} probability {number(result['unreliability'])}"
        if "mission_time" in problem:
            answer += f" over {mission_text(problem['mission_time'])}"
    if outages := outage_phrase(result):
        answer = f"The design is {'estimated to be ' * (verb != 'has')}{outages}"
    if result["resources"]:
        answer += f", for {amounts(result['resources'], units_of(problem))}"
    match result.get("single_points_of_failure"):
        case [only]:
            answer += f"; {only} is a single point of failure"
        case [_, *_] as several:
            answer += f"; {series(several, most=4)} are single points of failure"
    return answer + "."


def _proof(result: Json) -> Proof:
    if result.get("exact", True):
        return EXACT
    detail = (
        "The structure is too large to solve exactly, so this is a seeded Monte Carlo estimate."
    )
    for field, lead in ("interval", "Its 95% interval is"), ("bounds", "Proved bounds are"):
        if ends := result.get(field):
            complements = result.get(f"complement_{field}")
            low, high = map(Chance, ends, complements[::-1]) if complements else map(number, ends)
            detail += f" {lead} {low} to {high}."
    return Proof("Estimate", "caution", detail)


def _with_repair(result: Json) -> list[Fact]:
    survives = result.get("reliability_with_repair")
    chance = None if survives is None else Chance(survives, result.get("unreliability_with_repair"))
    return [
        Fact("Reliability with repair", chance),
        amount_fact("MTTF with repair", result.get("mttf_with_repair"), "h"),
    ]


def _curve(problem: Json, result: Json) -> list[tuple[float, float, float]]:
    """Each time, with the reliability and the unreliability then."""
    fails = result.get("unreliability_curve") or [1 - works for works in result["curve"]]
    return sorted(zip(problem["times"], result["curve"], fails, strict=True))


def _importance_table(design: Sequence[Json]) -> Table:
    rows = (
        [
            Fact("Subsystem", group["name"]),
            Fact("Criticality", group["criticality"]),
            Fact("Risk achievement worth", group.get("risk_achievement_worth", math.inf)),
            Fact("Risk reduction worth", group.get("risk_reduction_worth", math.inf)),
        ]
        for group in sorted(design, key=lambda group: -group["criticality"])
    )
    note = (
        "Criticality is the share of the risk that goes if the subsystem is perfect. The worths "
        "say how many times the risk rises if it has failed, and falls if it is perfect."
    )
    return Table.of("Importance", rows, note)


def _further_tables(problem: Json, result: Json) -> Iterator[Table]:
    likeliest, cut_sets = result.get("likeliest_cut_sets"), result.get("cut_sets")
    if likeliest and result.get("cut_set_count") != len(cut_sets or ()):
        rows: list[list[Cell]] = [
            [", ".join(cut["subsystems"]), len(cut["subsystems"]), cut["probability"]]
            for cut in likeliest
        ]
        headings = ["If these fail, the system fails", "Order", "Chance that all fail"]
        yield Table("The likeliest cut sets of any order", headings, rows)
    if "structure" in problem and "criticality" in result["design"][0]:
        yield _importance_table(result["design"])
    if cut_sets:
        yield cut_set_table(cut_sets, result["design"], problem.get("cut_set_order", 3))
    if "curve" in result:
        yield Table(
            "Reliability at each time",
            ["Time (h)", "Reliability", "Unreliability"],
            [
                [Given(at), Chance(works, fails), fails]
                for at, works, fails in _curve(problem, result)
            ],
        )
