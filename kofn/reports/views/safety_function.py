"""The view of a safety function."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from kofn.core.control import Control
from kofn.core.records import dump
from kofn.core.years import HOURS_PER_YEAR
from kofn.reports.pieces.common import (
    amount_fact,
    cost_unit,
    given_columns,
    given_facts,
    search_proof,
    units_of,
)
from kofn.reports.pieces.follow_up import follow_up
from kofn.reports.pieces.plant import how_often, life_cycle_facts, life_cycle_settings
from kofn.reports.pieces.summary import Column, Drawing, Fact, Json, Plot, Summary, Table
from kofn.reports.pieces.system_tables import labelled_table
from kofn.reports.pieces.wording import (
    Given,
    amounts,
    every,
    headed,
    number,
    percent,
    quantity,
    sentence,
    series,
)
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.safety import draw_bands, draw_trade_off, draw_votes
from kofn.safety_function.checks import DEVICE_DATA

_NEIGHBOURS = 5
_NOT_COMPLIANCE = (
    "This is a band by the simplified equations of IEC 61508-6, and not compliance: architectural "
    "constraints and systematic capability are not assessed."
)
_ASSUMPTIONS = (
    _NOT_COMPLIANCE,
    "PFH assumes that a detected dangerous failure brings the plant to a safe state.",
    "PFD assumes that the plant runs on while a detected failure is repaired.",
    "Rates are constant, and the channels of a subsystem are alike and tested at the same time.",
    "Subsystems fail independently, and their figures are added.",
    "A test takes no time and causes no failure. A repaired channel is as good as new.",
)
_FORMULAS = (
    "For MooN, r = N − M + 1 channels must fail. W = cT + (1 − c) × overhaul interval; "
    "tj = λDU/(λDU + λDD) × W/(j + 1) + MTTR; λ′ = (1 − β)λDU + (1 − βD)λDD. With M = N, PFD = "
    "N(λDU + λDD)t1 and PFH = NλDU. Otherwise the independent PFD is N!/(N − r)! × λ′^r × t1…tr, "
    "and the common cause adds βD × λDD × MTTR + βλDU(W/2 + MTTR); the independent PFH is "
    "N!/(N − r)! × λ′^(r − 1) × (1 − β)λDU × t1…t(r − 1), and the common cause adds βλDU."
)


def summarize(problem: Json, result: Json) -> Summary:
    found = result["design"] is not None
    shown = result if found else result.get("nearest")
    measure, target = _measure(problem), problem.get("target", {})
    return Summary(
        title="Safety function",
        answer=_answer(problem, result),
        proof=search_proof(result, "costs less" if target else "has a lower PFD"),
        facts=_facts(problem, result) if found else [],
        design=_design_table(problem, shown, found) if shown else None,
        tables=list(_working(problem, shown)) if shown else [],
        plots=list(_plots(problem, shown)) if shown else [],
        settings=[
            Fact("Goal", f"Least {_cost_name(problem)}" if target else "Least PFD"),
            Fact(
                "Target", f"{measure.upper()} at most {Given(target[measure])}" if target else None
            ),
            Fact("Budgets", amounts(problem.get("budgets", {}), units_of(problem)) or None),
            *given_facts(problem, ["max_spurious_trip_rate"]),
            *life_cycle_settings(problem),
        ],
        inputs=list(_inputs(problem)),
        assumptions=_ASSUMPTIONS,
    )


def _measure(problem: Json) -> str:
    return "pfh" if "pfh" in problem.get("target", ()) else "pfd"


def _cost_name(problem: Json) -> str:
    return "life-cycle cost" if "life_cycle" in problem else "cost"


def _cost(point: Json) -> float:
    return float(point.get("life_cycle_cost", {}).get("total", point["resources"].get("cost", 0)))


def _band_text(level: int) -> str:
    return f"the SIL {level} band" if level else "no SIL band"


def _plan(design: Sequence[Json]) -> str:
    return series(
        (
            f"{one['vote']} {one['name']} ({one['choice'] + ', ' if 'choice' in one else ''}"
            f"tested {every(one['test_interval'])})"
            for one in design
        ),
        most=6,
    )


def _answer(problem: Json, result: Json) -> str:
    if result["design"] is None:
        stopped = "no design was found before the search stopped; allow it more time"
        return sentence(result.get("reason", stopped))
    measure, found = _measure(problem), "" if result["status"] == "optimal" else " found"
    level = result["sil_high_demand" if measure == "pfh" else "sil_low_demand"]
    reached = f"{measure.upper()} {number(result[measure], 3)}, in {_band_text(level)}"
    if "target" not in problem:
        return f"The safest design allowed{found}, {_plan(result['design'])}, has {reached}."
    least = quantity(result["objective"], cost_unit(problem))
    return (
        f"The least {_cost_name(problem)}{found} for the target is {least}, with "
        f"{_plan(result['design'])}, which have {reached}."
    )


def _facts(problem: Json, result: Json) -> list[Fact]:
    return [
        Fact("PFD", result["pfd"]),
        Fact("Band for low demand", _band_text(result["sil_low_demand"]).removeprefix("the ")),
        Fact("PFH", result["pfh"]),
        Fact("Band for high demand", _band_text(result["sil_high_demand"]).removeprefix("the ")),
        Fact("Spurious trips", how_often(result["spurious_trip_rate"])),
        *life_cycle_facts(problem, result),
        *(
            amount_fact(name.capitalize(), used, units_of(problem).get(name))
            for name, used in result["resources"].items()
        ),
    ]


def _design_table(problem: Json, point: Json, found: bool) -> Table:
    design = point["design"]

    def column(heading: str, field: str) -> Column:
        return Column(heading, [row.get(field) for row in design], point.get(field))

    trips = [row["spurious_trip_rate"] * HOURS_PER_YEAR for row in design]
    columns = [
        Column("Subsystem", [row["name"] for row in design], "Function"),
        column("Choice", "choice"),
        column("Vote", "vote"),
        column("Hardware fault tolerance", "hardware_fault_tolerance"),
        column("Test interval (h)", "test_interval"),
        column("PFD", "pfd"),
        column("PFH", "pfh"),
        Column("Spurious trips a year", trips, sum(trips)),
    ]
    for name, total in point["resources"].items():
        used = [row["resources"].get(name, 0) for row in design]
        columns.append(Column(headed(name, units_of(problem).get(name)), used, total))
    labels = [row.get("labels", {}) for row in design]
    title = "Design" if found else "Nearest attainable design"
    return labelled_table(title, columns, labels, f"{_NOT_COMPLIANCE} {_ASSUMPTIONS[1]}")


def _working(problem: Json, point: Json) -> Iterator[Table]:
    data, terms = [], []
    for group, row in zip(problem["subsystems"], point["design"], strict=True):
        chosen = (one for one in group.get("choices", ()) if one["name"] == row["choice"])
        device, beta = next(chosen, group), group.get("common_cause", 0)
        data.append(
            [
                Fact("Subsystem", row["name"]),
                Fact("λDU (1/h)", device["dangerous_undetected"]),
                Fact("λDD (1/h)", device.get("dangerous_detected", 0)),
                Fact("λS (1/h)", device.get("safe", 0)),
                Fact("MTTR (h)", device.get("mttr", 0)),
                Fact("β", beta),
                Fact("βD", group.get("common_cause_detected", beta / 2)),
                Fact("T (h)", row["test_interval"]),
                Fact("c", group.get("test_coverage", 1)),
                Fact("Overhaul interval (h)", group.get("overhaul_interval")),
            ]
        )
        terms.append(
            [
                Fact("Subsystem", row["name"]),
                Fact("Vote", row["vote"]),
                Fact("W (h)", row["effective_interval"]),
                Fact("t1 … tr (h)", "; ".join(number(time, 5) for time in row["down_times"])),
                Fact("Independent PFD", row["pfd"] - row["common_cause_pfd"]),
                Fact("Common-cause PFD", row["common_cause_pfd"]),
                Fact("Independent PFH", row["pfh"] - row["common_cause_pfh"]),
                Fact("Common-cause PFH", row["common_cause_pfh"]),
            ]
        )
    yield Table.of("The data of this design", data)
    yield Table.of("The working", terms, _FORMULAS)


def _plots(problem: Json, point: Json) -> Iterator[Plot]:
    name = _measure(problem).upper()
    yield Plot("Voting diagram", partial(draw_votes, point["design"]))
    yield Plot("The SIL bands", partial(draw_bands, point, problem.get("target", {})))
    if point[name.lower()]:
        yield Plot(f"Where the {name} comes from", partial(_shares, point, name.lower()))
    yield Plot(f"{name} against {_cost_name(problem)}", partial(_trade_off, problem, point))


def _shares(point: Json, measure: str) -> Drawing:
    names = [row["name"] for row in point["design"]]
    shares = [row[measure] / point[measure] for row in point["design"]]
    common = sum(row[f"common_cause_{measure}"] for row in point["design"]) / point[measure]
    caption = f"Each subsystem's share. Common causes make up {percent(common)} of the whole."
    return Drawing([ranked_bars(names, shares, percent, "Share", add_up_rest=True)], caption)


def _trade_off(problem: Json, point: Json) -> Drawing:
    measure, target = _measure(problem), problem.get("target", {}).get(_measure(problem))

    def beside(loaded: Any, control: Control) -> list[Json]:
        from kofn.safety_function.solver import neighbours

        return list(
            map(dump, neighbours(loaded, _cost(point), point[measure], _NEIGHBOURS, control))
        )

    if not (others := follow_up(problem, beside)):
        return Drawing((), "No other design was found that is either cheaper or safer.")
    points = sorted([point, *others], key=_cost)
    titles = headed(_cost_name(problem).capitalize(), cost_unit(problem)), measure.upper()
    pairs = [(_cost(one), one[measure]) for one in points]
    rows = (
        [
            Fact(titles[0], _cost(one)),
            Fact(titles[1], one[measure]),
            Fact("Meets the target", None if target is None else one[measure] <= target),
            Fact("Differs in", _plan([row for row in one["design"] if row not in point["design"]])),
        ]
        for one in points
    )
    return Drawing(
        [draw_trade_off(pairs, points.index(point), titles, target)],
        "To the right, each point is the cheapest design that is safer than the one before. To the "
        "left, each is the safest that costs less.",
        Table.of("The next designs", rows),
    )


def _inputs(problem: Json) -> Iterator[Table]:
    groups = problem["subsystems"]
    pairs = [(group, one) for group in groups for one in group.get("choices", [group])]
    names = [
        Column("Subsystem", [group["name"] for group, _ in pairs]),
        Column("Choice", [None if one is group else one["name"] for group, one in pairs]),
    ]
    yield Table.of_columns(
        "Devices", [*names, *given_columns([one for _, one in pairs], DEVICE_DATA)]
    )
    allowed = given_columns(groups, ["name", "votes", "test_intervals"])
    yield Table.of_columns("Votes and test intervals allowed", allowed)
