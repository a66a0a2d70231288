"""An allocation's design beside the least that it allows: what to add, and what that buys."""

from typing import Any

from kofn.core.records import dump
from kofn.reports.pieces.common import amount_fact, by_life_cycle, purchase_unit, units_of
from kofn.reports.pieces.follow_up import follow_up
from kofn.reports.pieces.plant import outage_phrase
from kofn.reports.pieces.summary import Drawing, Fact, Json, Table
from kofn.reports.pieces.wording import amounts, count, label, number, quantity
from kofn.systems.spec.system import COMPLEMENTS

_OF_A_SYSTEM = ("mission_time", "structure", "blocks", "performance", "life_cycle")


def as_it_stands(problem: Json) -> Json | None:
    """The evaluation with the fewest units everywhere, and each first choice."""

    def least(group: Json) -> dict[str, Any]:
        units = max(
            group.get(name, 1) for name in ("units", "required", "min_units", "active_units")
        )
        if "choices" in group:
            return {"choice_units": {group["choices"][0]["name"]: units}, **group}
        return {**group, "units": units}

    system = {name: problem[name] for name in _OF_A_SYSTEM if name in problem}
    evaluation = {
        "kind": "evaluation",
        "subsystems": list(map(least, problem["subsystems"])),
        **system,
    }

    def figures(loaded: Any, control: Any) -> Json:
        from kofn.evaluation.solver import solve

        answer: Json = dump(solve(loaded, control, with_cut_sets=False))
        return answer

    return follow_up(evaluation, figures)


def saving_facts(problem: Json, result: Json) -> list[Fact]:
    saved = _saving(as_it_stands(problem), result) if by_life_cycle(problem) else 0
    name = "Saves over the design as it stands"
    return [amount_fact(name, saved, purchase_unit(problem))] if saved > 0 else []


def _saving(before: Json | None, after: Json) -> float:
    if not (before and "life_cycle_cost" in before and "life_cycle_cost" in after):
        return 0
    return float(before["life_cycle_cost"]["total"] - after["life_cycle_cost"]["total"])


def what_it_buys(problem: Json, result: Json, index: str) -> Drawing:
    if not (before := as_it_stands(problem)):
        return Drawing((), "Left out: the design as it stands could not be evaluated in time.")
    changes = [
        [
            Fact("Subsystem", new["name"]),
            Fact("As it stands", _units(old)),
            Fact("Chosen", _units(new)),
        ]
        for old, new in zip(before["design"], result["design"], strict=True)
        if _units(old) != _units(new)
    ]
    if not changes:
        return Drawing((), "Nothing: the chosen design is the one with the fewest units.")
    field = COMPLEMENTS.get(index, index)
    extra = {
        name: used - before["resources"].get(name, 0) for name, used in result["resources"].items()
    }
    caption = (
        f"Beside the design with the fewest units, {count(len(changes), 'subsystem')} would change"
    )
    caption += f", for a further {amounts(extra, units_of(problem))}." if extra else "."
    if outage_phrase(before) and outage_phrase(result):
        caption += (
            f" As it stands it is {outage_phrase(before)}; as chosen, {outage_phrase(result)}."
        )
    elif before.get(field) and result.get(field):
        ratio = max(before[field] / result[field], result[field] / before[field])
        caption += (
            f" {label(field)} goes from {number(before[field], 3)} to {number(result[field], 3)}, "
            f"a factor of {number(ratio, 3)}."
        )
    if saved := _saving(before, result):
        amount = quantity(abs(saved), purchase_unit(problem))
        caption += f" Over its life it {'saves' if saved > 0 else 'costs a further'} {amount}."
    return Drawing((), caption, Table.of("Changes", changes))


def _units(group: Json) -> str:
    choices = group.get("choice_units") or {}
    return " + ".join(f"{units} × {name}" for name, units in choices.items()) or str(group["units"])
