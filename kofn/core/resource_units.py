"""What resources are measured in, and which add up. That changes only how an amount reads."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Annotated

from kofn.core.limits import Length, Name

ResourceUnits = Annotated[Mapping[Name, Name], Length(0, 100)]

_WRITTEN_FIRST = frozenset({"$", "£", "¥", "₹", "₩", "US$", "A$", "C$", "R$"})
COST = re.compile(
    r"(?:(?:unit|purchase|list|capital)[ _]?)?(?:cost|price)(?:[ _](?:each|per[ _]unit))?|capex"
    r"|kosten|(?:stück|einzel)?preis|co[uû]t|prix|cost[eo]|custo|precio|preço|prezzo|цена|стоимость"
    r"|成本|价格|单价|価格|単価"
)
KNOWN_RESOURCE = re.compile(
    r"(?:total |unit )?(?:cost|price|weight|mass|volume|power|energy|area|space|footprint)"
)
_FOR_ONE = re.compile(r"\b(?:ea|each|per|pcs?|unit)\b|/")


def is_money(name: str) -> bool:
    return bool(COST.fullmatch(name.lower()))


def summed(names: Iterable[str], named: Collection[str], units: Mapping[str, str]) -> list[str]:
    """Return the resources whose totals mean something: those `named` by a goal, and the usual.

    >>> summed(["voltage", "cost", "slots", "price"], ["slots"], {"price": "ea."})
    ['cost', 'slots']
    """

    def is_usual(name: str) -> bool:
        is_known = is_money(name) or KNOWN_RESOURCE.fullmatch(name.lower())
        return bool(is_known) and not _FOR_ONE.search(units.get(name, "").lower())

    return [name for name in names if name in named or is_usual(name)]


def with_unit(amount: str, unit: str | None) -> str:
    """An amount as it is usually written.

    >>> with_unit("100", "$"), with_unit("38", "kg"), with_unit("7", None)
    ('$100', '38 kg', '7')
    """
    if unit is None:
        return amount
    return unit + amount if unit in _WRITTEN_FIRST else f"{amount} {unit}"
