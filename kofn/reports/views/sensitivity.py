"""The view of a sensitivity study."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from kofn.reports.pieces.summary import Drawing, Fact, Json, Plot, Proof, Summary
from kofn.reports.pieces.wording import count, percent
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.drivers import draw_drivers
from kofn.reports.plots.polygons import draw_polygons
from kofn.reports.views.lookup import summarize as summarize_any
from kofn.reports.views.sensitivity_advice import RULE, advice, varied_text
from kofn.reports.views.sensitivity_tables import (
    MOST_RIVALS,
    interval_text,
    rated_text,
    rivals_note,
    share_text,
    study_tables,
)

_LONGEST_BAR_NAME = 32


def summarize(problem: Json, result: Json) -> Summary:
    nominal = summarize_any(problem["problem"], result["nominal"])
    design = nominal.design
    return Summary(
        title="Sensitivity study",
        answer=advice(problem, result),
        proof=_proof(problem, result, nominal.proof),
        facts=_facts(result),
        design=design and replace(design, title=f"{design.title}, for the data as given"),
        tables=[table for table in study_tables(problem["problem"], result) if table.rows],
        plots=[*_plots(result), *nominal.plots],
        settings=[
            Fact("Varied", varied_text(problem)),
            Fact("Runs", result["runs"]),
            Fact("Seed", str(problem.get("seed", 0))),
            Fact("Confidence", share_text(problem.get("confidence"))),
            *nominal.settings,
            Fact("With the data as given", nominal.answer),
        ],
        inputs=nominal.inputs,
        assumptions=[
            "Each run scales every varied input by its own factor, drawn uniformly within the "
            "stated range, and solves again. All copies of a unit share one factor.",
            "Shares are of all finished runs, those with no feasible design included.",
            RULE,
            *nominal.assumptions,
        ],
    )


def _proof(problem: Json, result: Json, nominal: Proof) -> Proof:
    detail = (
        f"The shares are seeded Monte Carlo estimates, with 95% intervals. For the data as given: "
        f"{nominal.verdict.lower()}."
    )
    if result["unproved_runs"]:
        detail += f" {count(result['unproved_runs'], 'run')} ended with no proof."
    if result["status"] == "partial":
        detail += f" Time ran out after {result['runs']:,} of {problem.get('runs', 1000):,} runs."
        return Proof("Partial study", "caution", detail)
    tone = "caution" if nominal.tone == "good" and result["unproved_runs"] else nominal.tone
    return Proof("Complete study", tone, detail)


def _facts(result: Json) -> list[Fact]:
    def share(name: str, field: str) -> Fact:
        ends = interval_text(result[f"{field}_interval"])
        return Fact(f"{name} ({ends})", share_text(result[f"{field}_share"]))

    regret = result["relative_regret"]
    return [
        Fact("Mean regret", share_text(regret and regret["mean"])),
        Fact("Worst regret", share_text(regret and regret["max"])),
        share("Meets the requirements", "nominal_feasible"),
        share("Exactly the optimum", "nominal_optimal"),
        Fact("Distinct optima", result["distinct_designs"]),
        Fact("Runs with no design", result["infeasible_runs"] or None),
        Fact("Runs with a value clipped", result["clipped_runs"] or None),
    ]


def _plots(result: Json) -> Iterator[Plot]:
    if not (rivals := result["designs"]):
        return
    # Fewer than three rays span no polygon, and a total-cost design has one.
    if len(result["subsystems"]) >= 3:
        yield Plot("The optima as polygons", partial(draw_polygons, result))
    if rivals[0]["runs"] > 1 or len(rivals) == 1:
        yield Plot("How often each design is the optimum", partial(_draw_shares, result))
    overall = result["nominal_optimal_share"]
    drivers = [
        driver
        for driver in result["drivers"]
        if None not in (driver["optimal_share_low"], driver["optimal_share_high"])
    ]
    if drivers and overall not in (0, 1):
        yield Plot("What unsettles the design", partial(draw_drivers, drivers, overall))


def _draw_shares(result: Json) -> Drawing:
    rivals = result["designs"][:MOST_RIVALS]
    names = []
    for rank, rival in enumerate(rivals, start=1):
        text = rated_text(rival, result)
        name = text if len(text) <= _LONGEST_BAR_NAME else f"Rank {rank}"
        names.append(f"{name} (nominal)" if rival["is_nominal"] else name)
    bars = ranked_bars(names, [rival["share"] for rival in rivals], percent, "Share of runs")
    return Drawing([bars], rivals_note(result))
