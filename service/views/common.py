"""Pieces of a summary that read the same for every kind of problem."""

from collections.abc import Iterable
from typing import get_args

from kofn.system import COMPLEMENTS, Index
from service.views.summary import Cell, Fact, Json, Proof, cell_text
from service.views.wording import Chance, Given, label, percent, series, term

INDICES: tuple[str, ...] = get_args(Index)


def index_cell(record: Json, index: str) -> Cell:
    """One index of a result, a design or a group, if the record has it."""
    value: float | None = record.get(index)
    if value is None or index not in COMPLEMENTS:
        return value
    return Chance(value, record.get(COMPLEMENTS[index]))


def index_facts(record: Json) -> list[Fact]:
    """Every index, each probability followed by its complement."""
    facts = []
    for index in INDICES:
        facts.append(Fact(label(index), index_cell(record, index)))
        if complement := COMPLEMENTS.get(index):
            facts.append(Fact(label(complement), _complement_cell(record, index)))
    return facts


def _complement_cell(record: Json, index: str) -> Cell:
    complement: float | None = record.get(COMPLEMENTS[index])
    if complement is None or complement < 0.5:
        return complement
    return Chance(complement, record.get(index))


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


def given_facts(record: Json, fields: Iterable[str]) -> list[Fact]:
    return [Fact(label(field), given(record.get(field))) for field in fields]


def target_text(target: Json) -> str:
    field, value = next(entry for entry in target.items() if entry[1] is not None)
    return f"{term(field)} {'at most' if field.startswith('un') else 'at least'} {Given(value)}"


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
