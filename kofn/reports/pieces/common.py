"""Pieces of a summary that read the same for every kind of problem."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, get_args

from kofn.core.control import EndedBy
from kofn.core.records import default_of, dump
from kofn.core.resource_units import is_money, with_unit
from kofn.core.years import HOURS_PER_YEAR
from kofn.reports.pieces.summary import Cell, Column, Fact, Proof, cell_text
from kofn.reports.pieces.wording import (
    Chance,
    Exact,
    estimate,
    exact,
    headed,
    label,
    percent,
    period,
    quantity,
    sentence,
    series,
    term,
)
from kofn.safety_function.result import SafetyLifeCycleCost
from kofn.safety_function.spec import SafetyLifeCycle
from kofn.systems.spec.system import COMPLEMENTS, Index, LifeCycle, LifeCycleCost

INDICES: tuple[Index, ...] = get_args(Index)
FIGURES = tuple(field for index in INDICES for field in (index, COMPLEMENTS.get(index)) if field)
"""Every index, each probability followed by its complement."""
EXACT = Proof("Exact", "good", "The figures are computed from the model, not sampled.")

_OPPOSITES = COMPLEMENTS | {complement: index for index, complement in COMPLEMENTS.items()}
_ENDINGS: dict[EndedBy | None, str] = {
    "time_limit": "The search reached its time limit; more time may settle it.",
    "stop": "The search was stopped on request.",
    "size_limit": "The search reached a limit on size, so running it longer cannot help.",
}


def figure_cell(record: object, field: str) -> Cell:
    """Return an index or a complement of a result, a design or a group, if the record has it."""
    value: float | None = getattr(record, field, None)
    if value is None or field not in _OPPOSITES or (field not in COMPLEMENTS and value < 0.99):
        return value
    return Chance(value, getattr(record, _OPPOSITES[field], None))


def yearly(hourly: float | None) -> float | None:
    return None if hourly is None else hourly * HOURS_PER_YEAR


def amount_fact(name: str, amount: Cell, unit: str | None) -> Fact:
    """Return a figure that stands alone, where no heading can give its unit."""
    if isinstance(amount, float) and unit is not None:
        return Fact(name, estimate(amount, unit))
    is_bare = amount is None or unit is None
    return Fact(name, amount if is_bare else with_unit(cell_text(amount), unit))


def resource_label(name: str) -> str:
    return name.capitalize() if name.islower() else name


def resource_fact(name: str, used: float, unit: str | None, budget: float | None) -> Fact:
    limit = "" if budget is None else f" (budget {quantity(budget, unit)})"
    return amount_fact(resource_label(name) + limit, Exact(used), unit)


def price_phrase(resources: Mapping[str, float], units: Mapping[str, str]) -> str:
    """Return what something costs, to end a sentence. Money in a currency needs no name.

    >>> price_phrase({"price": 29_300, "weight": 38}, {"price": "$", "weight": "kg"})
    ', for $29,300 and weight 38 kg'
    """
    phrases = [
        quantity(used, units[name])
        if name in units and is_money(name)
        else f"{name} {quantity(used, units.get(name))}"
        for name, used in resources.items()
    ]
    return f", for {series(phrases)}" if phrases else ""


def life_cycle_facts(
    cost: LifeCycleCost | SafetyLifeCycleCost | None, unit: str | None
) -> list[Fact]:
    """Return the total, and then its parts. Only the purchase is an exact sum."""
    if cost is None:
        return []
    parts = {name: amount for name, amount in vars(cost).items() if name != "total"}
    return [
        Fact("Life-cycle cost", estimate(cost.total, unit)),
        Fact("Life-cycle cost: purchase", quantity(parts.pop("purchase"), unit)),
        *(Fact(f"Life-cycle cost: {name}", estimate(parts[name], unit)) for name in parts),
    ]


def life_cycle_settings(cycle: LifeCycle | SafetyLifeCycle | None, unit: str | None) -> list[Fact]:
    if cycle is None:
        return []
    if isinstance(cycle, LifeCycle):
        loss = Fact("Cost of an hour down", quantity(cycle.downtime_cost, unit))
    else:
        loss = Fact("Cost of a trip", quantity(cycle.trip_cost, unit))
    return [
        Fact("Horizon", period(cycle.horizon)),
        Fact("Discount rate", f"{percent(cycle.discount_rate, 6)} a year"),
        loss,
    ]


def stated(record: Any) -> dict[str, Any]:
    """Return the fields of an input that are not at their defaults."""
    record_type: type = type(record)
    values = vars(record)
    return {name: values[name] for name, usual in _defaults(record_type) if values[name] != usual}


@cache
def _defaults(record_type: type) -> list[tuple[str, Any]]:
    return [(field.name, default_of(field)) for field in dataclasses.fields(record_type)]


def given(value: object) -> Cell:
    """Return an input of any type as a cell."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return Exact(value)
    if isinstance(value, list | tuple):
        texts = [cell_text(given(item)) for item in value]
        # Commas between numbers that have commas would run together.
        return series(texts, 24, "; " if any("," in text for text in texts) else ", ")
    entries = value if isinstance(value, Mapping) else dump(value)
    return "; ".join(_entry(name, item) for name, item in entries.items()) or None


def _entry(name: str, value: object) -> str:
    text = cell_text(given(value))
    is_nested = isinstance(value, Mapping) or dataclasses.is_dataclass(value)
    return f"{term(name)} ({text})" if is_nested else f"{term(name)}: {text}"


def given_facts(
    record: object, fields: Iterable[str], units: Mapping[str, str | None] | None = None
) -> list[Fact]:
    """Return those of the fields that were stated."""
    values = stated(record)
    return [
        amount_fact(label(field), given(values.get(field)), (units or {}).get(field))
        for field in fields
    ]


def given_columns(
    records: Sequence[Mapping[str, Any]],
    fields: Iterable[str],
    units: Mapping[str, str | None] | None = None,
) -> list[Column]:
    return [
        Column(
            headed(label(field), (units or {}).get(field)),
            [given(record.get(field)) for record in records],
        )
        for field in fields
    ]


def target_text(target: object, name: str | None = None) -> str:
    """Return a target in words. `name` is what its index is called, if not by its field."""
    ((field, value),) = stated(target).items()
    if field == "downtime_hours_per_year":
        return f"downtime of at most {period(value)} a year"
    if field in COMPLEMENTS.values():
        return f"{field} at most {exact(value)}"
    return f"{name or term(field)} at least {quantity(value, 'h' if field == 'mttf' else None)}"


def reason_sentences(reason: str) -> tuple[str, str]:
    """Return the first sentence of a solver's reason, and the rest. A name may hold a full stop."""
    start = 0
    while (end := reason.find(". ", start)) >= 0:
        if reason.count("'", 0, end) % 2 == 0:
            return sentence(reason[:end]), sentence(reason[end + 2 :])
        start = end + 1
    return sentence(reason), ""


def search_proof(
    status: str,
    ended_by: EndedBy | None,
    rival: str,
    bound: str = "",
    gap: float | None = None,
) -> Proof:
    """Return what a search's status means. `rival` is what an optimum rules out: 'is cheaper'."""
    ending = _ENDINGS.get(ended_by, "")
    match status:
        case "optimal":
            return Proof("Proved optimal", "good", f"No allowed design {rival}.")
        case "infeasible":
            return Proof("Proved impossible", "bad", "No design meets all the requirements.")
        case "unknown":
            detail = "No design was found, and it is not proved that there is none."
            return Proof("No answer", "bad", f"{detail} {ending}".strip())
    details = [
        "This is the best design found; a better one may exist.",
        ending,
        bound and f"It is proved that none has {bound}.",
        "" if gap is None else f"The gap is {percent(gap, 2)}.",
    ]
    return Proof("Not proved optimal", "caution", " ".join(filter(None, details)))


def ceiling_text(name: str, index: str, bound: float | None) -> str:
    """Return a proved upper bound on an index. A probability that rounds to 1 is no bound."""
    if bound is None or (index in COMPLEMENTS and bound >= 1):
        return ""
    # Six digits, since a bound that is rounded down would claim more than was proved.
    return f"{name} above {Chance(bound, digits=5) if index in COMPLEMENTS else exact(bound)}"
