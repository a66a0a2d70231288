"""An allocation's design beside the least that it allows: what to add, and what that buys."""

from typing import Any

from kofn.core.records import dump
from kofn.reports.pieces.changes import Candidate, change_phrase, changes_table
from kofn.reports.pieces.common import amount_fact, by_life_cycle, purchase_unit
from kofn.reports.pieces.follow_up import follow_up
from kofn.reports.pieces.summary import Drawing, Fact, Json

STANDING = (
    "As it stands, each subsystem has the fewest units that the problem allows, of its first "
    "choice. To say that more are installed, give them as Min units."
)

_OF_A_SYSTEM = ("mission_time", "structure", "blocks", "performance", "life_cycle")
_FIGURE_OF_A_GOAL = {
    "reliability": "Unreliability",
    "unreliability": "Unreliability",
    "mttf": "MTTF",
    "mean_performance": "Mean performance",
    "pfh": "PFH",
}


def as_it_stands(problem: Json) -> Candidate | None:
    """The evaluation with the fewest units everywhere, and each first choice."""
    system = {name: problem[name] for name in (*_OF_A_SYSTEM, "resource_units") if name in problem}
    subsystems = list(map(_least, problem["subsystems"]))
    evaluation = {"kind": "evaluation", "subsystems": subsystems, **system}
    result = follow_up(evaluation, _figures)
    return Candidate("As it stands", evaluation, result) if result else None


def _least(group: Json) -> dict[str, Any]:
    units = max(group.get(name, 1) for name in ("units", "required", "min_units", "active_units"))
    least = dict(group)
    if group.get("redundancy") == "mixed":
        least.setdefault("active_units", group.get("required", 1))
    if "choices" in group:
        return {"choice_units": {group["choices"][0]["name"]: units}, **least}
    return {**least, "units": units}


def _figures(evaluation: Any, control: Any) -> Json:
    from kofn.evaluation.solver import solve

    result: Json = dump(solve(evaluation, control, with_cut_sets=False))
    return result


def leading_figure(problem: Json) -> str | None:
    """How the name of the figure starts that the problem's goal is about."""
    goal = problem.get("maximize") or next(iter(problem.get("target") or ()), "")
    return _FIGURE_OF_A_GOAL.get(goal)


def saving_facts(problem: Json, result: Json) -> list[Fact]:
    before = as_it_stands(problem) if by_life_cycle(problem) else None
    if not (before and "life_cycle_cost" in before.result):
        return []
    saved = before.result["life_cycle_cost"]["total"] - result["life_cycle_cost"]["total"]
    name = "Saves over the design as it stands"
    return [amount_fact(name, saved, purchase_unit(problem))] if saved > 0 else []


def what_it_buys(problem: Json, result: Json) -> Drawing:
    if not (before := as_it_stands(problem)):
        return Drawing((), "Left out: the design as it stands could not be evaluated in time.")
    chosen = Candidate("Chosen", problem, result)
    if not (changes := changes_table([before, chosen])).rows:
        return Drawing((), "Nothing: the chosen design is the one with the fewest units.")
    phrase = change_phrase(before, chosen, leading_figure(problem))
    return Drawing((), f"From the design as it stands, {phrase}. {STANDING}", changes)
