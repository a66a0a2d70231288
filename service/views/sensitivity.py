"""The view of a sensitivity study."""

import dataclasses
from collections.abc import Iterator, Sequence
from functools import partial

from kofn.system import COMPLEMENTS
from service.views.common import figure_facts
from service.views.lookup import summarize as summarize_any
from service.views.plots.bars import ranked_bars
from service.views.plots.drivers import draw_drivers
from service.views.plots.polygons import draw_polygons
from service.views.summary import Cell, Drawing, Fact, Json, Plot, Proof, Summary, Table
from service.views.total_cost import design_phrase
from service.views.wording import Chance, count, label, percent, series, term

_MOST_UNITS_LISTED = 14
_PERCENTILES = {"min": "Least", "p5": "5%", "p50": "Median", "p95": "95%", "max": "Most"}


def summarize(problem: Json, result: Json) -> Summary:
    nominal = summarize_any(problem["problem"], result["nominal"])
    varied = series(f"{term(name)} ±{percent(share)}" for name, share in problem["vary"].items())
    confidence = problem.get("confidence")
    return Summary(
        title="Sensitivity study",
        answer=_answer(result, varied),
        proof=_proof(problem, result, nominal.proof),
        facts=_facts(result),
        design=nominal.design and _retitled(nominal.design),
        tables=[table for table in _tables(result) if table.rows],
        plots=[*_plots(result), *nominal.plots],
        settings=[
            Fact("Varied", varied),
            Fact("Runs", result["runs"]),
            Fact("Seed", str(problem.get("seed", 0))),
            Fact("Confidence", None if confidence is None else percent(confidence)),
            *nominal.settings,
            Fact("With the data as given", nominal.answer),
        ],
        inputs=nominal.inputs,
        assumptions=[
            "Each run scales every varied input by its own factor, drawn uniformly within the "
            "stated range, and solves again. All copies of a unit share one factor.",
            "Shares are of all finished runs, those with no feasible design included.",
            *nominal.assumptions,
        ],
    )


def _retitled(design: Table) -> Table:
    return dataclasses.replace(design, title=f"{design.title}, for the data as given")


def _answer(result: Json, varied: str) -> str:
    lead, runs = f"With {varied},", count(result["runs"], "run")
    optimal, feasible = result["nominal_optimal_share"], result["nominal_feasible_share"]
    if not result["runs"]:
        return "Time ran out before any run of the study finished."
    if optimal is None:
        found = result["unlisted_share"] + sum(rival["share"] for rival in result["designs"])
        share = percent(min(1, found))
        return f"The data as given have no design. {lead} {share} of {runs} have one."
    answer = f"{lead} the nominal design stays optimal in {percent(optimal)} of {runs}"
    if feasible is not None and feasible < 1:
        answer += f" and meets the requirements in {percent(feasible)}"
    if robust := result.get("robust"):
        share = percent(robust["feasible_share"])
        answer += f"; the robust design ({_design_text(robust, result)}) meets them in {share}"
    return answer + "."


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


def _share(share: float | None) -> str | None:
    return None if share is None else percent(share)


def _interval(ends: Sequence[float] | None) -> str | None:
    return f"{percent(ends[0])} to {percent(ends[1])}" if ends else None


def _facts(result: Json) -> list[Fact]:
    facts = [
        Fact(f"{name} ({_interval(result[f'{field}_interval'])})", _share(result[f"{field}_share"]))
        for name, field in [("Optimal", "nominal_optimal"), ("Feasible", "nominal_feasible")]
    ]
    regret = result["relative_regret"]
    return [
        *facts,
        Fact("Mean regret", _share(regret and regret["mean"])),
        Fact("Distinct optima", result["distinct_designs"]),
        Fact("Infeasible runs", result["infeasible_runs"]),
        Fact("Clipped runs", result["clipped_runs"]),
    ]


def _design_text(rated: Json, result: Json) -> str:
    """The units of each subsystem; or where that is too long to read, the changes."""
    design, nominal = rated["design"], result["nominal"].get("design")
    if isinstance(design, dict):
        return design_phrase(design)
    if len(design) <= _MOST_UNITS_LISTED:
        return ", ".join(map(_group_text, design))
    changes = [
        f"{group['name']} {_group_text(group)}"
        for group, before in zip(design, nominal or design, strict=True)
        if _group_text(group) != _group_text(before)
    ]
    return series(changes, most=4) or count(sum(group["units"] for group in design), "unit")


def _group_text(group: Json) -> str:
    choices = (group.get("choice_units") or {}).items()
    built = "+".join(f"{units}×{name}" for name, units in choices) or str(group["units"])
    return built if group["redundancy"] == "active" else f"{built} {group['redundancy']}"


def _rated_row(rated: Json, result: Json) -> list[Fact]:
    """A design and its figures at the data as given."""
    is_costed = isinstance(rated["design"], dict)
    resources = {"Total cost": rated["objective"]} if is_costed else rated["resources"]
    return [
        Fact("Design", _design_text(rated, result)),
        *(Fact(*entry) for entry in resources.items()),
        *(fact for fact in figure_facts(rated) if not fact.label.startswith("Un")),
    ]


def _tables(result: Json) -> Iterator[Table]:
    if robust := result.get("robust"):
        yield from _robust_tables(robust, result)
    rivals = (
        [
            Fact("Rank", f"{rank} (nominal)" if rival["is_nominal"] else str(rank)),
            Fact("Optimal in", percent(rival["share"])),
            Fact("95% interval", _interval(rival["interval"])),
            *_rated_row(rival, result),
        ]
        for rank, rival in enumerate(result["designs"], start=1)
    )
    yield Table.of("The optima of the runs", rivals, note="Figures are at the data as given.")
    drivers = (
        [
            Fact("Input", driver["label"]),
            Fact("Influence", round(driver["influence"], 3)),
            Fact("Beyond chance", driver["significant"]),
            Fact("Optimal when low", _share(driver["optimal_share_low"])),
            Fact("Optimal when high", _share(driver["optimal_share_high"])),
            Fact("Correlation with objective", round(driver["objective_correlation"], 2)),
        ]
        for driver in result["drivers"]
    )
    yield Table.of("What drives the change", drivers)
    yield _spread_table(result["subsystems"])
    yield Table.of("Spread over the runs", _percentile_rows(result))


def _robust_tables(robust: Json, result: Json) -> Iterator[Table]:
    row = [
        *_rated_row(robust, result),
        Fact("Feasible in", percent(robust["feasible_share"])),
        Fact("95% interval", _interval(robust["feasible_interval"])),
        Fact("Reaches the confidence", robust["validated"]),
    ]
    note = f"Measured on {count(robust['fresh_runs'], 'fresh draw')}."
    yield Table.of("The robust design", [row], note=note)
    if len(robust["design"]) > _MOST_UNITS_LISTED:
        rows = [[group["name"], _group_text(group)] for group in robust["design"]]
        yield Table("The robust design, by subsystem", ["Subsystem", "Units"], rows)


def _spread_table(subsystems: Sequence[Json]) -> Table:
    rows = (
        [
            Fact("Subsystem", spread["name"]),
            Fact("Nominal units", spread["nominal_units"]),
            Fact("Least", spread["min_units"]),
            Fact("Mean", round(spread["mean_units"], 2)),
            Fact("Most", spread["max_units"]),
            Fact("Changed in", _share(spread["changed_share"])),
            Fact("Choices used", _choices_used(spread.get("choices", {}))),
        ]
        for spread in sorted(subsystems, key=lambda spread: -(spread["changed_share"] or 0))
    )
    return Table.of("How each subsystem is built, least settled first", rows)


def _choices_used(shares: Json) -> str | None:
    return series(f"{name} {percent(share)}" for name, share in shares.items() if share) or None


def _percentile_rows(result: Json) -> Iterator[list[Fact]]:
    def row(name: str, spread: Json, complement: Json | None = None) -> list[Fact]:
        cells: list[Cell] = [spread[key] for key in _PERCENTILES]
        if complement:
            # The least index goes with the greatest complement.
            cells[0] = Chance(spread["min"], complement["max"])
            cells[-1] = Chance(spread["max"], complement["min"])
            cells[1:-1] = [Chance(spread[key]) for key in list(_PERCENTILES)[1:-1]]
        return [Fact("Figure", name), *map(Fact, _PERCENTILES.values(), cells)]

    for whose, field in ("each run's optimum", "percentiles"), ("nominal", "nominal_percentiles"):
        spreads = result[field] or {}
        for name, spread in spreads.items():
            if name != "resources":
                yield row(f"{label(name)}, {whose}", spread, spreads.get(COMPLEMENTS.get(name)))
        for name, spread in spreads.get("resources", {}).items():
            yield row(f"{term(name)}, {whose}", spread)
    if result["regret"]:
        yield row("Regret of the nominal design", result["regret"])


def _plots(result: Json) -> Iterator[Plot]:
    if not (rivals := result["designs"]):
        return
    if isinstance(rivals[0]["design"], list):
        yield Plot("The optima as polygons", partial(draw_polygons, result))
    yield Plot("How often each design is the optimum", partial(_draw_shares, result))
    if any(driver["optimal_share_low"] is not None for driver in result["drivers"]):
        yield Plot("What unsettles the design", partial(draw_drivers, result))


def _draw_shares(result: Json) -> Drawing:
    rivals = result["designs"][:10]
    names = [
        _design_text(rival, result) + (" (nominal)" if rival["is_nominal"] else "")
        for rival in rivals
    ]
    bars = ranked_bars(names, [rival["share"] for rival in rivals], percent, "Share of runs")
    distinct = result["distinct_designs"]
    return Drawing([bars], f"The commonest {len(rivals)} of {count(distinct, 'distinct design')}.")
