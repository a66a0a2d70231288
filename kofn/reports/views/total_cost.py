"""The view of a total-cost problem."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial

from kofn.analysis.account import TotalCostAnalysis
from kofn.reports.pieces.common import (
    amount_fact,
    figure_cell,
    given_columns,
    given_facts,
    search_proof,
    stated,
)
from kofn.reports.pieces.summary import Fact, Plot, Summary, Table
from kofn.reports.pieces.wording import (
    Chance,
    Exact,
    Rounded,
    digits_to_tell_apart,
    estimate,
    exact,
    headed,
    label,
    percent,
    quantity,
    series,
)
from kofn.reports.plots.costs import COST_PARTS, draw_cost_surface, draw_supplier_costs
from kofn.total_cost.result import CostedDesign
from kofn.total_cost.spec import Supplier, TotalCostSpec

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
_MOST_TOLD_APART = 10
_SUPPLIER_FIELDS = [field.name for field in fields(Supplier)]
_IN_COST_UNITS = (
    "failure_loss",
    "critical_loss",
    "risk_tolerance",
    "module_cost",
    "full_size_cost",
    "launch_cost",
)


def summarize(analysis: TotalCostAnalysis) -> Summary:
    problem, result, unit = analysis.problem, analysis.result, analysis.cost_unit
    best, compared = result.best, len(result.suppliers) > 1
    plots = [Plot("Total cost over n and k", partial(draw_cost_surface, analysis))]
    if compared:
        plots.insert(0, Plot("Suppliers compared", partial(draw_supplier_costs, analysis)))
    units = dict.fromkeys(_IN_COST_UNITS, unit)
    suppliers = given_columns(list(map(stated, problem.suppliers)), _SUPPLIER_FIELDS, units)
    modules = problem.units or f"up to {problem.max_units:,}"
    further = {"The next best designs": result.alternatives, "All designs": result.table}
    action, outcome = _decision(analysis)
    return Summary(
        title="Least total cost",
        decision=action,
        outcome=outcome,
        proof=search_proof(
            result.status, result.ended_by, f"of {modules} modules has a lower total cost"
        ),
        facts=[
            amount_fact("Total cost", best.total_cost, unit),
            Fact("Chance of full output", figure_cell(best, "reliability")),
            *(
                amount_fact(label(part), _part(analysis, best, part), unit)
                for part in sorted(_parts([best]), key=lambda part: part != "expected_loss")
            ),
        ],
        design=_designs_table(
            "Each supplier's best design" if compared else "Design", analysis, analysis.ranked
        ),
        plots=plots,
        assumptions=list(_assumptions(problem)),
        settings=_settings(problem, unit),
        inputs=[Table.of_columns("Suppliers", suppliers)],
        tables=[
            _designs_table(title, analysis, designs)
            for title, designs in further.items()
            if designs
        ],
    )


def headline(analysis: TotalCostAnalysis) -> str:
    return " ".join(_decision(analysis))


def design_phrase(design: CostedDesign) -> str:
    return f"{design.required}-out-of-{design.units} from {design.supplier}"


def _decision(analysis: TotalCostAnalysis) -> tuple[str, str]:
    best, unit = analysis.result.best, analysis.cost_unit
    paid = best.build_cost + best.launch_cost
    price = quantity(paid, unit) if _has_listed_price(analysis, best) else estimate(paid, unit)
    beside = "the expected loss and a risk premium" if best.risk_premium else "the expected loss"
    outcome = f"With {beside}, its total cost is {estimate(best.total_cost, unit)}."
    rival = next((one for one in analysis.ranked if one.supplier != best.supplier), None)
    if rival and best.total_cost > 0:
        extra = rival.total_cost / best.total_cost - 1
        margin = f"{percent(extra, 2)} more" if extra > 0 else "the same"
        outcome += f" The next best supplier, {rival.supplier}, costs {margin}."
    return f"Build {design_phrase(best)}, for {price if unit else f'cost {price}'}.", outcome


def _has_listed_price(analysis: TotalCostAnalysis, design: CostedDesign) -> bool:
    """Return whether its price is an exact sum, and not scaled from that of another size."""
    supplier = next(one for one in analysis.problem.suppliers if one.name == design.supplier)
    return design.required == 1 or (supplier.module_cost is not None and not design.launch_cost)


def _parts(designs: Sequence[CostedDesign]) -> list[str]:
    return [part for part in COST_PARTS if any(getattr(design, part) for design in designs)]


def _part(analysis: TotalCostAnalysis, design: CostedDesign, part: str) -> Exact | float | None:
    amount: float | None = getattr(design, part)
    is_exact = part in ("build_cost", "launch_cost") and _has_listed_price(analysis, design)
    return Exact(amount or 0.0) if is_exact else amount


def _designs_table(
    title: str, analysis: TotalCostAnalysis, designs: Sequence[CostedDesign]
) -> Table:
    parts, unit = _parts(designs), analysis.cost_unit
    digits = digits_to_tell_apart(
        sorted(design.total_cost for design in designs)[:_MOST_TOLD_APART]
    )
    rows = (
        [
            Fact("Supplier", design.supplier),
            Fact("Units (n)", design.units),
            Fact("Required (k)", design.required),
            *(Fact(headed(label(part), unit), _part(analysis, design, part)) for part in parts),
            Fact(headed("Total cost", unit), Rounded(design.total_cost, digits)),
            Fact("Reliability", figure_cell(design, "reliability")),
            Fact("Critical reliability", _critical_reliability(design)),
        ]
        for design in designs
    )
    note = "Reliability is the chance of full output at the end of the mission, without repair."
    if designs[0].critical_reliability is not None:
        note += " Critical reliability is that of at least the critical output."
    return Table.of(title, rows, note)


def _critical_reliability(design: CostedDesign) -> Chance | None:
    return None if design.critical_reliability is None else Chance(design.critical_reliability)


def _settings(problem: TotalCostSpec, unit: str | None) -> list[Fact]:
    steps = (
        f"{quantity(step.loss, unit)} below {exact(step.below)}"
        for step in problem.partial_loss or ()
    )
    return [
        Fact("Model", f"{problem.model}: {_MODELS[problem.model]}"),
        *given_facts(problem, _SETTINGS, dict.fromkeys(_IN_COST_UNITS, unit)),
        Fact("Partial loss", series(steps, most=24) or None),
    ]


def _assumptions(problem: TotalCostSpec) -> Iterator[str]:
    yield "All n modules run, fail independently and are not repaired. Any k give full output."
    yield "The total is build cost + launch cost + expected loss."
    if problem.other_reliability < 1:
        yield "A loss is borne only if the rest of the system works."
    if any(supplier.full_size_cost is not None for supplier in problem.suppliers):
        yield (
            "A module that gives 1/k of full output costs the full-size cost over k to the cost "
            "exponent (0.7 unless stated), or as its table of factors says."
        )
    if problem.model >= 3 and not problem.partial_loss:
        yield "The loss falls in a straight line from the critical output to 0 at full output."
    if problem.model >= 4:
        yield "Lives are exponential. A loss is scaled by the time weights, 1 − t/T by default."
        if problem.timing == "accrued":
            yield "Timing is accrued: each failure is charged the loss that it adds, as it comes."
        else:
            yield "Timing is as published: only the level that the mission ends at is charged."
    if problem.risk_tolerance:
        yield "The total includes a risk premium, from an exponential utility of the loss."
