"""What resources are measured in. That changes no number, only how an amount reads."""

from collections.abc import Mapping
from typing import Annotated

from kofn.core.limits import Length, Name

ResourceUnits = Annotated[Mapping[Name, Name], Length(0, 100)]

_WRITTEN_FIRST = frozenset({"$", "£", "¥", "₹", "₩", "US$", "A$", "C$", "R$"})


def with_unit(amount: str, unit: str | None) -> str:
    """An amount as it is usually written.

    >>> with_unit("100", "$"), with_unit("38", "kg"), with_unit("7", None)
    ('$100', '38 kg', '7')
    """
    if unit is None:
        return amount
    return unit + amount if unit in _WRITTEN_FIRST else f"{amount} {unit}"
