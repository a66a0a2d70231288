"""The view of a safety function."""

from collections.abc import Iterator, Sequence
from functools import partial

from kofn.analysis.account import SafetyAnalysis
from kofn.reports.pieces.common import (
    amount_fact,
    given,
    given_columns,
    life_cycle_facts,
    life_cycle_settings,
    price_phrase,
    reason_sentences,
    resource_fact,
    search_proof,
    yearly,
)
from kofn.reports.pieces.summary import Cell, Column, Drawing, Fact, Plot, Summary, Table
from kofn.reports.pieces.system_tables import labelled_table
from kofn.reports.pieces.wording import (
    Exact,
    Rounded,
    amounts,
    digits_to_tell_apart,
    estimate,
    every,
    exact,
    headed,
    per_year,
    period,
    risk_share,
    rounded,
    series,
)
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.safety import draw_bands, draw_trade_off, draw_votes
from kofn.safety_function.result import SafetyDesign, VotingDesign
from kofn.safety_function.spec import COST, DEVICE_DATA, SafetyFunctionSpec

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


def summarize(analysis: SafetyAnalysis) -> Summary:
    problem, result, design = analysis.problem, analysis.result, analysis.design
    action, outcome = _decision(analysis)
    rival = "has a lower PFD"
    if problem.target:
        rival = f"that meets the target has a lower {_cost_name(problem)}"
    return Summary(
        title="Safety function",
        decision=action,
        outcome=outcome,
        proof=search_proof(result.status, result.ended_by, rival, gap=result.gap),
        facts=_facts(analysis) if result.design else [],
        design=_design_table(analysis, design) if design else None,
        reasons=list(_reasons(problem, design)) if design else [],
        plots=list(_plots(analysis, design)) if design else [],
        assumptions=_ASSUMPTIONS,
        settings=[
            Fact("Goal", f"Least {_cost_name(problem)}" if problem.target else "Least PFD"),
            Fact("Target", _target_text(problem) if problem.target else None),
            Fact("Budgets", amounts(problem.budgets, analysis.units) or None),
            amount_fact(
                "Limit on spurious trips", given(problem.max_spurious_trip_rate), "an hour"
            ),
            *life_cycle_settings(problem.life_cycle, analysis.cost_unit),
        ],
        inputs=list(_inputs(analysis)),
        tables=list(_working(analysis, design.design or ())) if design else [],
    )


def headline(analysis: SafetyAnalysis) -> str:
    return " ".join(_decision(analysis)).strip()


def _cost_name(problem: SafetyFunctionSpec) -> str:
    return "life-cycle cost" if problem.life_cycle else "cost"


def _target_text(problem: SafetyFunctionSpec) -> str:
    return f"{problem.measure.upper()} at most {exact(getattr(problem.target, problem.measure))}"


def _band_text(level: int | None) -> str:
    return f"SIL {level} band" if level else "no SIL band"


def _plan(design: Sequence[VotingDesign]) -> str:
    intervals = {row.test_interval for row in design}
    together = len(design) > len(intervals) == 1

    def phrase(row: VotingDesign) -> str:
        details = [row.choice, None if together else f"tested {every(row.test_interval)}"]
        detail = ", ".join(filter(None, details))
        return f"{row.vote} {row.name}" + (f" ({detail})" if detail else "")

    plan = series(map(phrase, design), most=6)
    return f"{plan}, each tested {every(design[0].test_interval)}" if together else plan


def _decision(analysis: SafetyAnalysis) -> tuple[str, str]:
    problem, result, measure = analysis.problem, analysis.result, analysis.problem.measure
    if not result.design:
        return reason_sentences(result.reason or "No design was found before the search ended.")
    resources = result.resources or {}
    named = {name: resources[name] for name in (COST, *problem.budgets) if name in resources}
    level = result.sil_high_demand if measure == "pfh" else result.sil_low_demand
    outcome = f"It has {measure.upper()} {rounded(getattr(result, measure))}, in "
    outcome += f"the {_band_text(level)}" if level else _band_text(level)
    outcome += f". That meets the target of {_target_text(problem)}." if problem.target else "."
    if problem.life_cycle and result.life_cycle_cost:
        total = estimate(result.life_cycle_cost.total, analysis.cost_unit)
        outcome += f" Its life-cycle cost is {total} over {period(problem.life_cycle.horizon)}."
    return f"Build {_plan(result.design)}{price_phrase(named, analysis.units)}.", outcome


def _trips_text(analysis: SafetyAnalysis) -> str:
    """Return how often it trips. A device with no λS is not one that never trips."""
    rate = analysis.result.spurious_trip_rate or 0
    if all(analysis.trips_assessed):
        return per_year(rate) if rate else "none, by these data"
    return f"{per_year(rate)} or more: not all are assessed" if rate else "not assessed"


def _facts(analysis: SafetyAnalysis) -> list[Fact]:
    problem, result = analysis.problem, analysis.result
    bands = [
        [Fact("PFD", result.pfd), Fact("For low demand", _band_text(result.sil_low_demand))],
        [
            amount_fact("PFH", result.pfh, "an hour"),
            Fact("For high demand", _band_text(result.sil_high_demand)),
        ],
    ]
    lead, other = bands if problem.measure == "pfd" else bands[::-1]
    used = result.resources or {}
    return [
        *lead,
        Fact("Spurious trips", _trips_text(analysis)),
        *life_cycle_facts(result.life_cycle_cost, analysis.cost_unit),
        *(
            resource_fact(name, used[name], analysis.units.get(name), problem.budgets.get(name))
            for name in analysis.resources
        ),
        *other,
    ]


def _design_table(analysis: SafetyAnalysis, point: SafetyDesign) -> Table:
    design = point.design or ()

    def column(heading: str, field: str) -> Column:
        return Column(heading, [getattr(row, field) for row in design], getattr(point, field, None))

    def trips(record: SafetyDesign | VotingDesign, is_assessed: bool) -> Cell:
        return (
            Rounded(yearly(record.spurious_trip_rate) or 0.0, 2) if is_assessed else "not assessed"
        )

    columns = [
        Column("Subsystem", [row.name for row in design], "Function"),
        column("Choice", "choice"),
        column("Vote", "vote"),
        column("Hardware fault tolerance", "hardware_fault_tolerance"),
        Column("Test interval (h)", [Exact(row.test_interval) for row in design]),
        column("PFD", "pfd"),
        column("PFH", "pfh"),
        Column(
            "Spurious trips a year",
            list(map(trips, design, analysis.trips_assessed)),
            trips(point, all(analysis.trips_assessed)),
        ),
    ]
    for name in analysis.resources:
        used = [Exact(row.resources.get(name, 0)) for row in design]
        total = Exact((point.resources or {})[name])
        columns.append(Column(headed(name, analysis.units.get(name)), used, total))
    title = "Design" if analysis.result.design else "Nearest attainable design"
    return labelled_table(title, columns, [row.labels or {} for row in design], _NOT_COMPLIANCE)


def _reasons(problem: SafetyFunctionSpec, point: SafetyDesign) -> Iterator[str]:
    measure, design = problem.measure, point.design or ()
    if not (whole := getattr(point, measure)):
        return
    worst = max(design, key=lambda row: getattr(row, measure))
    if len(design) > 1:
        share = risk_share(getattr(worst, measure) / whole)
        yield f"The largest share of the {measure.upper()}, {share}, comes from {worst.name}."
    if common := sum(getattr(row, f"common_cause_{measure}") for row in design):
        yield (
            f"Common causes make up {risk_share(min(1, common / whole))} of the {measure.upper()}. "
            "More channels do not lessen that part."
        )


def _working(analysis: SafetyAnalysis, design: Sequence[VotingDesign]) -> Iterator[Table]:
    data, terms = [], []
    for group, device, row in zip(
        analysis.problem.subsystems, analysis.devices, design, strict=True
    ):
        inputs = {
            "λDU (1/h)": device.dangerous_undetected,
            "λDD (1/h)": device.dangerous_detected or 0.0,
            "λS (1/h)": "not given" if device.safe is None else device.safe,
            "MTTR (h)": device.mttr or 0.0,
            "β": group.common_cause,
            "βD": group.beta_detected,
            "T (h)": row.test_interval,
            "c": group.test_coverage,
            "Overhaul interval (h)": group.overhaul_interval,
        }
        data.append([Fact("Subsystem", row.name), *map(Fact, inputs, map(given, inputs.values()))])
        terms.append(
            [
                Fact("Subsystem", row.name),
                Fact("Vote", row.vote),
                Fact("W (h)", Rounded(row.effective_interval, 5)),
                Fact("t1 … tr (h)", "; ".join(rounded(time, 5) for time in row.down_times)),
                Fact("Independent PFD", row.pfd - row.common_cause_pfd),
                Fact("Common-cause PFD", row.common_cause_pfd),
                Fact("Independent PFH", row.pfh - row.common_cause_pfh),
                Fact("Common-cause PFH", row.common_cause_pfh),
            ]
        )
    yield Table.of("The data of this design", data)
    yield Table.of("The working", terms, _FORMULAS)


def _plots(analysis: SafetyAnalysis, point: SafetyDesign) -> Iterator[Plot]:
    problem, design = analysis.problem, point.design or ()
    name = problem.measure.upper()
    yield Plot("The SIL bands", partial(draw_bands, point, problem.target))
    if getattr(point, problem.measure) and len(design) > 1:
        yield Plot(f"Where the {name} comes from", partial(_shares, point, problem.measure))
    yield Plot(f"{name} against {_cost_name(problem)}", partial(_trade_off, analysis, point))
    yield Plot("Voting diagram", partial(draw_votes, design, problem.measure))


def _shares(point: SafetyDesign, measure: str) -> Drawing:
    shares = {
        row.name: getattr(row, measure) / getattr(point, measure) for row in point.design or ()
    }
    name = measure.upper()
    bars = ranked_bars([*shares], [*shares.values()], risk_share, f"Share of the {name}")
    return Drawing([bars], f"The function's {name} is the sum of its subsystems'.")


def _trade_off(analysis: SafetyAnalysis, point: SafetyDesign) -> Drawing:
    problem, measure = analysis.problem, analysis.problem.measure
    if not analysis.neighbours:
        return Drawing((), "No other design was found that is cheaper or safer within the limits.")
    target = getattr(problem.target, measure, None)
    points = sorted([point, *analysis.neighbours], key=lambda one: one.cost)
    titles = headed(_cost_name(problem).capitalize(), analysis.cost_unit), measure.upper()
    pairs = [(one.cost, getattr(one, measure)) for one in points]
    cost_digits, digits = map(digits_to_tell_apart, zip(*pairs, strict=True))
    rows = (
        [
            Fact(titles[0], Rounded(cost, cost_digits) if problem.life_cycle else Exact(cost)),
            Fact(titles[1], Rounded(figure, min(digits, 4))),
            Fact("Meets the target", None if target is None else figure <= target * (1 + 1e-9)),
            Fact(
                "Differs in",
                _plan([row for row in one.design or () if row not in (point.design or ())])
                or "this is the design",
            ),
        ]
        for one, (cost, figure) in zip(points, pairs, strict=True)
    )
    return Drawing(
        [draw_trade_off(pairs, points.index(point), titles, target)],
        f"By {titles[1]}. To the right, each point is the cheapest design that is safer than the "
        "one before. To the left, each is the safest that costs less.",
        Table.of("The next designs", rows),
    )


def _inputs(analysis: SafetyAnalysis) -> Iterator[Table]:
    groups = analysis.problem.subsystems
    pairs = [(group, one) for group in groups for one in group.alternatives]
    units = dict.fromkeys(("dangerous_undetected", "dangerous_detected", "safe"), "1/h") | {
        "mttr": "h"
    }
    names = [
        Column("Subsystem", [group.name for group, _ in pairs]),
        Column("Choice", [None if one is group else one.name for group, one in pairs]),
    ]
    data = given_columns([vars(one) for _, one in pairs], DEVICE_DATA, units)
    yield Table.of_columns("Devices", [*names, *data])
    allowed = [
        Column("Subsystem", [group.name for group in groups]),
        Column("Votes", ["; ".join(group.votes) for group in groups]),
        Column(
            "Test intervals", ["; ".join(map(period, group.test_intervals)) for group in groups]
        ),
    ]
    yield Table.of_columns("Votes and test intervals allowed", allowed)
