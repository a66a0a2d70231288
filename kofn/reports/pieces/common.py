"""Pieces of a summary that read the same for every kind of problem."""

from collections.abc import Iterable, Mapping, Sequence
from typing import get_args

from kofn.core.resource_units import with_unit
from kofn.reports.pieces.summary import Cell, Column, Fact, Json, Proof, cell_text
from kofn.reports.pieces.wording import (
    Chance,
    Given,
    duration,
    headed,
    label,
    mission_text,
    percent,
    series,
    term,
)
from kofn.systems.spec.system import COMPLEMENTS, LIFE_CYCLE_COST, Index

INDICES: tuple[str, ...] = get_args(Index)
FIGURES = tuple(field for index in INDICES for field in (index, COMPLEMENTS.get(index)) if field)
"""Every index, each probability followed by its complement."""
EXACT = Proof("Exact", "good", "The figures are computed from the model, not sampled.")

_OPPOSITES = COMPLEMENTS | {complement: index for index, complement in COMPLEMENTS.items()}


def figure_cell(record: Json, field: str) -> Cell:
    """An index or a complement of a result, a design or a group, if the record has it."""
    value: float | None = record.get(field)
    if value is None or field not in _OPPOSITES or (field not in COMPLEMENTS and value < 0.5):
        return value
    return Chance(value, record.get(_OPPOSITES[field]))


def figure_facts(record: Json) -> list[Fact]:
    unrepaired = ("reliability", "unreliability", "mttf") if "availability" in record else ()
    return [
        Fact(label(field) + " without repair" * (field in unrepaired), figure_cell(record, field))
        for field in FIGURES
    ]


def index_facts(record: Json) -> list[Fact]:
    """The same to stand alone, where no heading can give the unit."""
    return [
        amount_fact(name, cell, "h" if name.startswith("MTTF") else None)
        for name, cell in figure_facts(record)
    ]


def index_phrase(problem: Json, record: Json, index: str) -> str:
    """Such as `MTTF 900 h`. A reliability means nothing without its mission."""
    phrase = f"{term(index)} {cell_text(figure_cell(record, index))}"
    if index == "reliability" and "mission_time" in problem:
        return f"{phrase} over {mission_text(problem['mission_time'])}"
    return f"{phrase} h" if index == "mttf" else phrase


def units_of(problem: Json) -> Mapping[str, str]:
    """What each resource is measured in, where the problem says."""
    units: Mapping[str, str] = problem.get("resource_units", {})
    return units


def cost_unit(problem: Json) -> str | None:
    """The unit of what is minimised, and so of a loss too."""
    if by_life_cycle(problem):
        return purchase_unit(problem)
    return None if "maximize" in problem else units_of(problem).get(problem.get("minimize", "cost"))


def purchase_unit(problem: Json) -> str | None:
    return units_of(problem).get(problem["life_cycle"].get("resource", "cost"))


def names_resource(system: Json, name: str) -> bool:
    return any(
        name in unit.get("resources", ())
        for subsystem in system["subsystems"]
        for unit in subsystem.get("choices", [subsystem])
    )


def by_life_cycle(problem: Json) -> bool:
    is_named = problem.get("minimize") == LIFE_CYCLE_COST
    return is_named and not names_resource(problem, LIFE_CYCLE_COST)


def amount_fact(name: str, amount: Cell, unit: str | None) -> Fact:
    is_bare = amount is None or unit is None
    return Fact(name, amount if is_bare else with_unit(cell_text(amount), unit))


def given(value: object) -> Cell:
    """An input of any simple type."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, int | float):
        return Given(value)
    if isinstance(value, dict):
        return "; ".join(_entry(name, item) for name, item in value.items()) or None
    assert isinstance(value, list | tuple)
    return series(map(given, value), most=24)


def _entry(name: str, value: object) -> str:
    text = cell_text(given(value))
    return f"{term(name)} ({text})" if isinstance(value, dict) else f"{term(name)}: {text}"


def given_facts(
    record: Json, fields: Iterable[str], units: Mapping[str, str | None] | None = None
) -> list[Fact]:
    return [
        amount_fact(label(field), given(record.get(field)), (units or {}).get(field))
        for field in fields
    ]


def given_columns(
    records: Sequence[Json], fields: Iterable[str], units: Mapping[str, str | None] | None = None
) -> list[Column]:
    return [
        Column(
            headed(label(field), (units or {}).get(field)),
            [given(record[field]) if field in record else None for record in records],
        )
        for field in fields
    ]


def target_text(target: Json) -> str:
    field, value = next(entry for entry in target.items() if entry[1] is not None)
    if field == "downtime_hours_per_year":
        return f"downtime of at most {duration(value)} a year"
    return (
        f"{term(field)} {'at most' if field.startswith('un') else 'at least'} {Given(value)}"
        + " h" * (field == "mttf")
    )


def search_proof(result: Json, rival: str, bound: str = "") -> Proof:
    """What a search's status means. `rival` is what an optimum rules out, as in 'is cheaper'."""
    match result["status"]:
        case "optimal":
            return Proof("Proved optimal", "good", f"No allowed design {rival}.")
        case "infeasible":
            return Proof("Proved impossible", "bad", "No design meets all the requirements.")
        case "unknown":
            detail = "The search stopped with no design, and no proof that there is none."
            return Proof("No answer", "bad", detail)
    detail = "This is the best design found; a better one may exist."
    if bound:
        detail += f" It is proved that none has {bound}."
    if (gap := result.get("gap")) is not None:
        detail += f" The gap is {percent(gap)}."
    return Proof("Not proved optimal", "caution", detail)


def highest_proof(result: Json, index: str) -> Proof:
    """The same for a search that maximises. A probability that rounds to 1 is no bound."""
    bound, ceiling = result["bound"], ""
    if bound is not None and (index not in COMPLEMENTS or bound < 1):
        figure = Chance(bound) if index in COMPLEMENTS else bound
        ceiling = f"{term(index)} above {cell_text(figure)}"
    return search_proof(result, f"has a higher {term(index)}", ceiling)
