"""The view of a total-cost problem."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial

from kofn.core.resource_units import with_unit
from kofn.reports.pieces.common import (
    amount_fact,
    cost_unit,
    figure_cell,
    given,
    given_columns,
    given_facts,
    search_proof,
)
from kofn.reports.pieces.summary import Fact, Json, Plot, Proof, Summary, Table
from kofn.reports.pieces.wording import Chance, headed, label, percent, quantity, series
from kofn.reports.plots.costs import COST_PARTS, draw_cost_surface, draw_supplier_costs
from kofn.total_cost.spec import Supplier

_MODELS = {
    1: "k is fixed, and output below full is a failure",
    2: "k is chosen too, and output below full is a failure",
    3: "partial output has a partial loss",
    4: "a loss depends on when it comes",
    5: "a partial loss depends on when it comes, but a failure always costs the same",
}
_SETTINGS = (
    "failure_loss",
    "critical_output",
    "critical_loss",
    "mission_time",
    "time_weights",
    "other_reliability",
    "risk_tolerance",
    "required",
    "units",
    "max_units",
)
_SUPPLIER_FIELDS = [field.name for field in fields(Supplier)]
_IN_COST_UNITS = (
    "failure_loss",
    "critical_loss",
    "risk_tolerance",
    "module_cost",
    "full_size_cost",
    "launch_cost",
)


def summarize(problem: Json, result: Json) -> Summary:
    best, compared = result["best"], len(result["suppliers"]) > 1
    ranked = sorted(result["suppliers"], key=lambda design: design["total_cost"])
    plots = [Plot("Total cost over n and k", partial(draw_cost_surface, problem, ranked))]
    if compared:
        plots.insert(0, Plot("Suppliers compared", partial(draw_supplier_costs, problem, ranked)))
    unit = cost_unit(problem)
    units = dict.fromkeys(_IN_COST_UNITS, unit)
    suppliers = given_columns(problem["suppliers"], _SUPPLIER_FIELDS, units)
    return Summary(
        title="Least total cost",
        answer=_answer(result, ranked, unit),
        proof=_proof(problem, result),
        facts=[
            amount_fact("Total cost", best["total_cost"], unit),
            *(amount_fact(label(part), best.get(part) or None, unit) for part in COST_PARTS),
            Fact("Chance of full output", figure_cell(best, "reliability")),
        ],
        design=_designs_table(
            "Each supplier's best design" if compared else "Design", ranked, unit
        ),
        tables=[
            _designs_table(title, result[field], unit)
            for field, title in [
                ("alternatives", "The next best designs"),
                ("table", "All designs"),
            ]
            if result.get(field)
        ],
        plots=plots,
        settings=_settings(problem),
        inputs=[Table.of_columns("Suppliers", suppliers)],
        assumptions=list(_assumptions(problem)),
    )


def design_phrase(design: Json) -> str:
    return f"{design['required']}-out-of-{design['units']} from {design['supplier']}"


def _answer(result: Json, ranked: Sequence[Json], unit: str | None) -> str:
    best = result["best"]
    found = "" if result["status"] == "optimal" else " found"
    total = best["total_cost"]
    answer = f"The cheapest design{found} is {design_phrase(best)}"
    answer += f", at a total of {quantity(total, unit)}"
    rival = next((one for one in ranked if one["supplier"] != best["supplier"]), None)
    if rival and total > 0:
        extra = rival["total_cost"] / total - 1
        margin = f"{percent(extra)} more" if extra > 0 else "the same"
        answer += f"; the next best supplier, {rival['supplier']}, costs {margin}"
    return answer + "."


def _proof(problem: Json, result: Json) -> Proof:
    modules = problem.get("units") or f"up to {problem.get('max_units', 200):,}"
    return search_proof(result, f"of {modules} modules has a lower total cost")


def _designs_table(title: str, designs: Sequence[Json], unit: str | None) -> Table:
    parts = [part for part in COST_PARTS if any(design.get(part) for design in designs)]
    rows = (
        [
            Fact("Supplier", design["supplier"]),
            Fact("Units (n)", design["units"]),
            Fact("Required (k)", design["required"]),
            *(Fact(headed(label(part), unit), design.get(part)) for part in parts),
            Fact(headed("Total cost", unit), design["total_cost"]),
            Fact("Reliability", figure_cell(design, "reliability")),
            Fact("Critical reliability", _critical_reliability(design)),
        ]
        for design in designs
    )
    return Table.of(title, rows)


def _critical_reliability(design: Json) -> Chance | None:
    return Chance(design["critical_reliability"]) if "critical_reliability" in design else None


def _settings(problem: Json) -> list[Fact]:
    unit = cost_unit(problem)
    steps = (
        f"{with_unit(str(given(step['loss'])), unit)} below {given(step['below'])}"
        for step in problem.get("partial_loss", ())
    )
    return [
        Fact("Model", f"{problem['model']}: {_MODELS[problem['model']]}"),
        *given_facts(problem, _SETTINGS, dict.fromkeys(_IN_COST_UNITS, unit)),
        Fact("Partial loss", series(steps, most=24) or None),
    ]


def _assumptions(problem: Json) -> Iterator[str]:
    yield "All n modules run, fail independently and are not repaired. Any k give full output."
    yield "The total is build cost + launch cost + expected loss."
    if "other_reliability" in problem:
        yield "A loss is borne only if the rest of the system works."
    if any("full_size_cost" in supplier for supplier in problem["suppliers"]):
        yield (
            "A module that gives 1/k of full output costs the full-size cost over k to the cost "
            "exponent (0.7 unless stated), or as its table of factors says."
        )
    if problem["model"] >= 3 and "partial_loss" not in problem:
        yield "The loss falls in a straight line from the critical output to 0 at full output."
    if problem["model"] >= 4:
        yield "Lives are exponential. A loss is scaled by the time weights, 1 − t/T by default."
        if problem.get("timing") == "accrued":
            yield "Timing is accrued: each failure is charged the loss that it adds, as it comes."
        else:
            yield "Timing is as published: only the level that the mission ends at is charged."
    if "risk_tolerance" in problem:
        yield "The total includes a risk premium, from an exponential utility of the loss."
