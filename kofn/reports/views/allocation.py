"""The view of an allocation."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from kofn.allocation.result import NOTHING_TO_CHOOSE
from kofn.allocation.spec import AllocationSpec
from kofn.analysis.account import AllocationAnalysis
from kofn.analysis.design import frontier_resources
from kofn.reports.pieces.common import (
    FIGURES,
    amount_fact,
    ceiling_text,
    figure_cell,
    given,
    search_proof,
    target_text,
)
from kofn.reports.pieces.summary import Fact, Plot, Proof, Summary, Table
from kofn.reports.pieces.system_tables import (
    design_records,
    design_table,
    other_index_tables,
    parts_table,
    system_settings,
)
from kofn.reports.pieces.system_words import (
    counts_units,
    index_label,
    index_term,
    measure_of,
    purchase_unit,
    qualified_term,
    reasons,
    system_facts,
    used_by,
)
from kofn.reports.pieces.wording import Exact, amounts, estimate, exact, headed, quantity, series
from kofn.reports.plots.frontier import draw_frontier
from kofn.reports.plots.life_cycle import draw_life_cycle
from kofn.reports.views.decision import against_the_smallest, decision
from kofn.reports.views.system_assumptions import system_assumptions
from kofn.reports.views.system_plots import system_plots, tree_export
from kofn.systems.spec.system import COMPLEMENTS, Indices

_MOST_UNITS_LISTED = 30


def summarize(analysis: AllocationAnalysis) -> Summary:
    problem, result, design = analysis.problem, analysis.result, analysis.design
    action, outcome = decision(analysis)
    title = "Design" if result.design else "Nearest attainable design"
    standing = analysis.baseline if problem.has_installed else None
    exports = tree_export(design) if design and result.design else []
    return Summary(
        title="Redundancy allocation",
        decision=action,
        outcome=outcome,
        proof=_proof(analysis),
        facts=system_facts(design, _money(analysis)) if design and result.design else [],
        design=design_table(title, design, standing=standing) if design else None,
        reasons=list(
            filter(None, [against_the_smallest(analysis), *(reasons(design) if design else ())])
        ),
        plots=[*_plots(analysis), *system_plots(design)] if design else [],
        assumptions=[
            *baseline_assumptions(analysis),
            *system_assumptions(problem, design),
        ],
        settings=_settings(analysis),
        inputs=[parts_table(problem)],
        tables=[*(other_index_tables(design) if design else ()), *_further_tables(analysis)],
        records=partial(design_records, title, design) if design else None,
        baseline=baseline_name(problem).lower() if analysis.upgrade else None,
        exports=["model.mps"] if _is_linear(problem) else exports,
    )


def headline(analysis: AllocationAnalysis) -> str:
    return " ".join(decision(analysis)).strip()


def baseline_name(problem: AllocationSpec) -> str:
    return "As it stands" if problem.has_installed else "The smallest design"


def baseline_assumptions(analysis: AllocationAnalysis) -> Iterator[str]:
    """Yield what the design is set against."""
    problem, upgrade = analysis.problem, analysis.upgrade
    if upgrade is None:
        return
    fewest = "the fewest units allowed"
    if any(group.choices for group in problem.subsystems):
        fewest += ", of its first choice"
    if not upgrade.is_installed:
        yield (
            f"In the smallest design, each subsystem has {fewest}. Nothing is taken to be "
            "installed: give the installed units to see what to add to them."
        )
    elif unstated := [group.name for group in problem.subsystems if group.installed is None]:
        yield (
            f"No installed units are given for {series(unstated)}. As it stands, each of those is "
            f"taken to have {fewest}."
        )
    if upgrade.is_installed and upgrade.removed:
        yield (
            "The search prices every unit as new, so it may drop one that is paid for already. "
            "The price and the saving count no refund for that. To keep it, give min units."
        )
    if upgrade.is_installed and (problem.budgets or problem.life_cycle):
        yield "Budgets and life-cycle costs are for the whole design, installed units included."


def _is_linear(problem: AllocationSpec) -> bool:
    curved = problem.structure or problem.performance or problem.failure_loss is not None
    return problem.index in COMPLEMENTS and not (curved or problem.by_life_cycle)


def _money(analysis: AllocationAnalysis) -> list[Fact]:
    problem, result, unit = analysis.problem, analysis.result, analysis.cost_unit
    facts = []
    if problem.has_installed and (upgrade := analysis.upgrade) and (upgrade.saving or 0) > 0:
        facts.append(Fact("Saving", estimate(upgrade.saving or 0, purchase_unit(problem))))
    if problem.failure_loss is not None:
        facts.append(amount_fact("Total with expected loss", result.objective, unit))
        facts.append(amount_fact("Expected loss", result.expected_loss, unit))
    return facts


def _minimised(problem: AllocationSpec) -> str:
    measure = measure_of(problem, problem.minimize or "")
    return measure if problem.failure_loss is None else f"{measure} plus expected loss"


def _seeks_fewest_units(problem: AllocationSpec) -> bool:
    return problem.failure_loss is None and counts_units(problem, problem.minimize)


def _proof(analysis: AllocationAnalysis) -> Proof:
    problem, result, bound = analysis.problem, analysis.result, analysis.result.bound
    if result.status == "optimal" and NOTHING_TO_CHOOSE in result.warnings:
        return Proof("Nothing to choose", "caution", "The problem allows this design alone.")
    if problem.maximize:
        name = index_term(problem.maximize, problem)
        rival, limit = f"has a higher {name}", ceiling_text(name, problem.maximize, bound)
    elif _seeks_fewest_units(problem):
        rival, limit = "has fewer units", f"fewer than {exact(bound)} units" if bound else ""
    else:
        rival = f"has a lower {_minimised(problem)}"
        limit = (
            f"{_minimised(problem)} below {quantity(bound, analysis.cost_unit)}" if bound else ""
        )
    keeps = [
        "meets the target" if problem.target else "",
        "fits the budgets" if problem.budgets else "",
    ]
    if kept := series(filter(None, keeps)):
        rival = f"that {kept} {rival}"
    return search_proof(result.status, result.ended_by, rival, limit, result.gap)


def _settings(analysis: AllocationAnalysis) -> list[Fact]:
    problem, name = analysis.problem, index_term(analysis.index, analysis.problem)
    if problem.maximize:
        goal = f"Highest {name}"
    else:
        goal = "Fewest units" if _seeks_fewest_units(problem) else f"Least {_minimised(problem)}"
    return [
        Fact("Goal", goal),
        Fact("Target", target_text(problem.target, name) if problem.target else None),
        Fact("Budgets", amounts(problem.budgets, analysis.units) or None),
        amount_fact("Failure loss", given(problem.failure_loss), analysis.cost_unit),
        *system_settings(problem),
        Fact("Method", problem.method),
    ]


def _plots(analysis: AllocationAnalysis) -> Iterator[Plot]:
    problem, design = analysis.problem, analysis.design
    if analysis.result.life_cycle_cost:
        yield Plot("Life-cycle cost with less, and with more", partial(draw_life_cycle, analysis))
    if design and (resources := frontier_resources(problem, design.figures)):
        title = f"{index_label(analysis.index, problem)} against {series(resources)}"
        yield Plot(title, partial(draw_frontier, analysis))


def _further_tables(analysis: AllocationAnalysis) -> Iterator[Table]:
    problem, result = analysis.problem, analysis.result
    by = f"By {qualified_term(analysis.index, problem)}."
    shown = analysis.design.resources if analysis.design else None

    def outcome(point: Indices, used: Mapping[str, float]) -> list[Fact]:
        names = [name for name in used if shown is None or name in shown]
        return [
            *(Fact(headed(name, analysis.units.get(name)), Exact(used[name])) for name in names),
            *(
                Fact(index_label(field, problem, with_unit=True), figure_cell(point, field))
                for field in FIGURES
            ),
        ]

    if result.frontier:
        axes = problem.frontier_resources
        counted = next((name for name in axes if counts_units(problem, name)), None)
        rows = (
            [
                Fact("Number of units", counted and int(used_by(point, counted))),
                *outcome(point, point.resources),
                _units([group.units for group in point.design]),
            ]
            for point in result.frontier
        )
        title = f"The best design for each {series(measure_of(problem, name) for name in axes)}"
        yield Table.of(
            title, rows, f"{by} The frontier is thinned." if result.frontier_thinned else by
        )
    if result.stages:
        rows = (
            [Fact("Stage", stage.subsystem), *outcome(state, state.resources), _units(state.units)]
            for stage in result.stages
            for state in stage.states
        )
        yield Table.of("Stages of the dynamic program", rows, by)
    if result.steps:
        rows = (
            [
                Fact("Step", at),
                Fact("Subsystem", step.subsystem),
                Fact("Units", step.units),
                *outcome(step, step.resources),
            ]
            for at, step in enumerate(result.steps, start=1)
        )
        yield Table.of("Steps of steepest descent", rows, by)


def _units(units: Sequence[int]) -> Fact:
    if len(units) > _MOST_UNITS_LISTED:
        return Fact("Units in all", sum(units))
    return Fact("Units of each subsystem", ", ".join(map(str, units)))
