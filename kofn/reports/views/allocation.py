"""The view of an allocation."""

from collections.abc import Iterator
from functools import partial

from kofn.allocation.result import NOTHING_TO_CHOOSE
from kofn.allocation.spec import index_of_target
from kofn.reports.pieces.common import (
    INDICES,
    amount_fact,
    by_life_cycle,
    cost_unit,
    figure_facts,
    given,
    highest_proof,
    index_facts,
    index_phrase,
    search_proof,
    target_text,
    units_of,
)
from kofn.reports.pieces.plant import life_cycle_facts, outage_facts, outage_phrase
from kofn.reports.pieces.summary import Fact, Json, Plot, Proof, Summary, Table
from kofn.reports.pieces.system_tables import (
    counts_units,
    design_table,
    measure_of,
    parts_table,
    resource_facts,
    system_settings,
    units_phrase,
    used_by,
)
from kofn.reports.pieces.wording import (
    amounts,
    headed,
    label,
    number,
    quantity,
    sentence,
    series,
    term,
)
from kofn.reports.plots.frontier import draw_frontier
from kofn.reports.plots.frontier_map import draw_frontier_map
from kofn.reports.plots.life_cycle import draw_life_cycle
from kofn.reports.views.as_it_stands import saving_facts, what_it_buys
from kofn.reports.views.system_assumptions import system_assumptions
from kofn.reports.views.system_plots import system_plots, tree_export
from kofn.systems.spec.system import COMPLEMENTS

_MOST_UNITS_LISTED = 30


def summarize(problem: Json, result: Json) -> Summary:
    found = result["design"] is not None
    shown = result if found else result.get("nearest")
    index = _goal_index(problem, shown or result)
    facts: list[Fact] = []
    design, plots = None, []
    if shown:
        design = design_table("Design" if found else "Nearest attainable design", problem, shown)
        plots = [*_frontier_plot(problem, result, shown, index), *system_plots(problem, shown)]
    if found:
        if "life_cycle_cost" in result:
            draw = partial(draw_life_cycle, problem, result)
            plots.insert(0, Plot("Life-cycle cost against redundancy", draw))
        if "structure" in problem or "life_cycle_cost" in result:
            compare = partial(what_it_buys, problem, result)
            plots.insert(0, Plot("What to add, and what it buys", compare))
        facts = [
            *outage_facts(result),
            *life_cycle_facts(problem, result),
            *saving_facts(problem, result),
            *index_facts(result),
            *resource_facts(problem, result),
        ]
        if "failure_loss" in problem:
            unit = cost_unit(problem)
            facts.append(amount_fact("Expected loss", result.get("expected_loss"), unit))
            facts.append(amount_fact("Total with expected loss", result["objective"], unit))
    return Summary(
        title="Redundancy allocation",
        answer=_answer(problem, result, index),
        proof=_proof(problem, result, index),
        facts=facts,
        design=design,
        tables=list(_further_tables(problem, result)),
        plots=plots,
        settings=_settings(problem),
        inputs=[parts_table(problem)],
        assumptions=system_assumptions(problem, shown or result),
        exports=["model.mps"] if _is_linear(problem, index) else tree_export(problem, result),
    )


def headline(problem: Json, result: Json) -> str:
    return _answer(problem, result, _goal_index(problem, result))


def _is_linear(problem: Json, index: str) -> bool:
    curved = problem.keys() & {"structure", "performance", "failure_loss"} or by_life_cycle(problem)
    return index in COMPLEMENTS and not curved


def _goal_index(problem: Json, result: Json) -> str:
    """The index that the goal is about."""
    if "maximize" in problem:
        return str(problem["maximize"])
    if "target" in problem:
        return index_of_target(next(iter(problem["target"])))
    if by_life_cycle(problem):
        return "availability"
    return next((index for index in INDICES if index in result), "reliability")


def _answer(problem: Json, result: Json, index: str) -> str:
    if result["design"] is None:
        if result["status"] == "unknown":
            return "No design was found before the search stopped; allow it more time."
        return sentence(result["reason"])
    design = units_phrase(result["design"])
    found = "" if result["status"] == "optimal" else " found"
    achieved = index_phrase(problem, result, index)
    if index == "availability" and (outages := outage_phrase(result)):
        achieved += f" ({outages})"
    spent = f" for {amounts(result['resources'], units_of(problem))}" if result["resources"] else ""
    if "maximize" in problem:
        within = " within budget" if problem.get("budgets") else ""
        return f"The best design{found}{within} has {design}, and reaches {achieved}{spent}."
    least = quantity(result["objective"], cost_unit(problem))
    if _seeks_fewest_units(problem):
        made_of = "" if design.startswith(f"{least} unit") else f"with {design}, "
        return (
            f"The fewest units{found} for {target_text(problem['target'])} are {least}, "
            f"{made_of}which reach {achieved}{spent}."
        )
    if "target" in problem:
        return (
            f"The least {_minimised(problem)}{found} for {target_text(problem['target'])} is "
            f"{least}, with {design}, which reach {achieved}."
        )
    return (
        f"The least {_minimised(problem)}{found} is {least}, "
        f"with {design}, which reach {achieved}{spent}."
    )


def _seeks_fewest_units(problem: Json) -> bool:
    return "target" in problem and counts_units(problem, problem["minimize"])


def _minimised(problem: Json) -> str:
    measure = measure_of(problem, problem["minimize"])
    return measure + (" plus expected loss" if "failure_loss" in problem else "")


def _proof(problem: Json, result: Json, index: str) -> Proof:
    if result["status"] == "optimal" and NOTHING_TO_CHOOSE in result["warnings"]:
        return Proof("Nothing to choose", "caution", "The problem allows this design alone.")
    if "maximize" in problem:
        return highest_proof(result, index)
    bound = result["bound"]
    if _seeks_fewest_units(problem):
        floor = "" if bound is None else f"fewer than {number(bound)} units"
        return search_proof(result, "has fewer units", floor)
    measure = _minimised(problem)
    floor = "" if bound is None else f"{measure} below {quantity(bound, cost_unit(problem))}"
    less = "less" if measure.startswith(problem["minimize"]) else "a lower"
    return search_proof(result, f"has {less} {measure}", floor)


def _settings(problem: Json) -> list[Fact]:
    if "maximize" in problem:
        goal = f"Highest {term(problem['maximize'])}"
    else:
        goal = "Fewest units" if _seeks_fewest_units(problem) else f"Least {_minimised(problem)}"
    return [
        Fact("Goal", goal),
        Fact("Target", target_text(problem["target"]) if "target" in problem else None),
        Fact("Budgets", amounts(problem.get("budgets", {}), units_of(problem)) or None),
        amount_fact("Failure loss", given(problem.get("failure_loss")), cost_unit(problem)),
        *system_settings(problem),
        Fact("Method", problem.get("method", "auto")),
    ]


def _frontier_plot(problem: Json, result: Json, shown: Json, index: str) -> Iterator[Plot]:
    budgets, axes = problem.get("budgets", {}), _frontier_resources(problem)
    if len(axes) == 2 and result.get("frontier"):
        draw_both = partial(draw_frontier_map, problem, result, axes, index)
        yield Plot(f"{label(index)} against {series(axes)}", draw_both)
        return
    least = problem.get("minimize")
    if by_life_cycle(problem):
        least = problem["life_cycle"].get("resource", "cost")
    named, usable = [*axes, least, "cost", *budgets], [*budgets, *axes, least]
    resource = next((name for name in named if name and name in usable), None)
    if resource := resource or next(iter(shown["resources"]), None):
        draw = partial(draw_frontier, problem, result, resource, index)
        yield Plot(f"{label(index)} against {resource}", draw)


def _frontier_resources(problem: Json) -> list[str]:
    named = problem.get("frontier", [])
    return [named] if isinstance(named, str) else list(named)


def _further_tables(problem: Json, result: Json) -> Iterator[Table]:
    if frontier := result.get("frontier"):
        axes = _frontier_resources(problem)
        counted = any(counts_units(problem, by) for by in axes)
        rows = (
            [
                Fact("Number of units", used_by(point, "units") if counted else None),
                *_outcome(problem, point),
                _units([group["units"] for group in point["design"]]),
            ]
            for point in frontier
        )
        note = "The frontier is thinned." if result.get("frontier_thinned") else ""
        title = f"The best design for each {series(measure_of(problem, by) for by in axes)}"
        yield Table.of(title, rows, note=note)
    if stages := result.get("stages"):
        rows = (
            [Fact("Stage", stage["subsystem"]), *_outcome(problem, state), _units(state["units"])]
            for stage in stages
            for state in stage["states"]
        )
        yield Table.of("Stages of the dynamic program", rows)
    if steps := result.get("steps"):
        rows = (
            [
                Fact("Step", at),
                Fact("Subsystem", step["subsystem"]),
                Fact("Units", step["units"]),
                *_outcome(problem, step),
            ]
            for at, step in enumerate(steps, start=1)
        )
        yield Table.of("Steps of steepest descent", rows)


def _outcome(problem: Json, point: Json) -> list[Fact]:
    units, used = units_of(problem), point["resources"]
    return [
        *(Fact(headed(name, units.get(name)), used[name]) for name in used),
        *figure_facts(point),
    ]


def _units(units: list[int]) -> Fact:
    if len(units) > _MOST_UNITS_LISTED:
        return Fact("Units in all", sum(units))
    return Fact("Units", ", ".join(map(str, units)))
