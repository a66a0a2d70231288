"""The one rule that picks a goal, and the resource that is money, where the user names neither."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from kofn.core.resource_units import COST

CURRENCY = re.compile(
    r"[km]? ?(?:[a-z]{0,2}[$€£¥₹₩₽₺₪]|usd|eur|euro|gbp|chf|jpy|cny|rmb|inr|cad|aud|nzd|sek|nok|dkk"
    r"|pln|czk|huf|brl|mxn|zar|krw|rub|kr|zł|kč|fr)"
)
# Money, but not what a unit costs to buy.
_NO_PRICE = re.compile(
    r"repair|maint|upkeep|down|outage|fail|loss|penalty|test|running|annual|year|hour|\bper\b|/"
)


@dataclass(frozen=True, kw_only=True)
class DefaultGoal:
    """What to ask of a system until the user says otherwise."""

    kind: Literal["allocation", "evaluation", "safety_function"]
    """The first question. With nothing to spend or nothing to choose, it is an evaluation."""
    index: Literal["reliability", "availability", "pfd"]
    """What to maximize within a budget, or to set a target for."""
    money: str | None
    """The resource of a life-cycle cost. It is null if none is clearly the price."""
    minimize: str | None
    """The cost under a target: the money, the only resource, or `units`; else null."""


def default_goal(problem: Mapping[str, Any]) -> DefaultGoal:
    """Return the default goal of a problem in JSON, passing over whatever is malformed."""
    subsystems, units, names = _objects(problem.get("subsystems")), *_units_and_resources(problem)
    money = money_among(names, problem.get("resource_units"))
    minimize = money or (None if names[1:] else next(iter(names), "units"))
    if any("dangerous_undetected" in unit for unit in units):
        return DefaultGoal(kind="safety_function", index="pfd", money=money, minimize=minimize)
    is_repaired = all("mttr" in unit for unit in units) and not problem.get("mission_time")
    by_availability = (units and is_repaired) or any("availability" in unit for unit in units)
    is_fixed = all(one.keys() & {"units", "choice_units"} for one in subsystems)
    has_choices = any("choices" in one and "choice_units" not in one for one in subsystems)
    return DefaultGoal(
        kind="allocation" if has_choices or (names and not is_fixed) else "evaluation",
        index="availability" if by_availability else "reliability",
        money=money,
        minimize=minimize,
    )


def resources_of(problem: Mapping[str, Any]) -> list[str]:
    """Return the names of the resources that a problem in JSON uses."""
    return _units_and_resources(problem)[1]


def _may_be_price(name: str, unit: object = "") -> bool:
    """Return whether a resource of this name and unit may be what a unit costs to buy."""
    is_money = re.search(r"cost|price", name.lower()) or CURRENCY.fullmatch(str(unit).lower())
    return bool(COST.fullmatch(name.lower()) or (is_money and not _NO_PRICE.search(name.lower())))


def money_among(names: list[str], resource_units: object) -> str | None:
    """Return the resource that is the price of a unit, if one clearly is."""
    if "cost" in names:
        return "cost"
    units = resource_units if isinstance(resource_units, Mapping) else {}
    if named := [name for name in names if COST.fullmatch(name.lower())]:
        return named[0]
    prices = [name for name in names if _may_be_price(name, units.get(name))]
    return prices[0] if len(prices) == 1 else None


def _units_and_resources(problem: Mapping[str, Any]) -> tuple[list[dict[str, Any]], list[str]]:
    subsystems = _objects(problem.get("subsystems"))
    units = [unit for one in subsystems for unit in _objects(one.get("choices")) or [one]]
    amounts = [unit.get(field) for unit in units for field in ("resources", "resources_by_units")]
    return units, list(dict.fromkeys(str(name) for one in _objects(amounts) for name in one))


def _objects(value: object) -> list[dict[str, Any]]:
    return [one for one in value if isinstance(one, dict)] if isinstance(value, list) else []
