"""The values a field may hold, and what else is known of it, declared in its type.

A problem's dataclass is the one description of its input. `declarations` turns it into the rules
that the library, Marshmallow and OpenAPI all go by.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Annotated, Any, Literal

from kofn.core.faults import show

# Products and quotients of a few inputs stay finite between these.
LARGEST = 1e60
SMALLEST = 1e-60


@dataclass(frozen=True)
class Range:
    """From `low` to `high`, both included unless marked open."""

    low: float = -LARGEST
    high: float = LARGEST
    open_low: bool = False
    open_high: bool = False

    @property
    def closed(self) -> tuple[float, float]:
        """The least and the greatest value allowed."""
        return (
            math.nextafter(self.low, math.inf) if self.open_low else self.low,
            math.nextafter(self.high, -math.inf) if self.open_high else self.high,
        )

    def complaint(self, name: object, value: float) -> str:
        """Why `value` is out of range."""
        hint = ""
        if self.high == 1 and 1 < value <= 100:
            hint = f"; did you mean {show(value / 100)}?"
        return f"{name} is {show(value)}, but must be {self._rule(value)}{hint}"

    def _rule(self, value: float) -> str:
        if self.low == SMALLEST and value <= 0:
            return "above 0"
        low = f"{'above' if self.open_low else 'at least'} {show(self.low)}"
        high = f"{'below' if self.open_high else 'at most'} {show(self.high)}"
        if self.high == LARGEST:
            return high if value > LARGEST else low
        if self.open_low or self.open_high:
            return f"{low} and {high}"
        return f"between {show(self.low)} and {show(self.high)}"


@dataclass(frozen=True)
class Length:
    """How many characters a text has, or how many entries a list or a mapping."""

    low: int = 0
    high: int = 1_000_000

    def complaint(self, name: object, length: int, noun: str = "entries") -> str:
        """Why `length` is out of range."""
        if length == 0 and self.low == 1:
            return f"{name} is empty, but must not be"
        rule = f"at least {self.low}" if length < self.low else f"at most {self.high:,}"
        return f"{name} has {length:,} {noun}, but must have {rule}"


@dataclass(frozen=True)
class Test:
    """Any further condition."""

    flaw: Callable[[Any], str | None]
    """What is wrong with a value, in words that follow the field's name; None if nothing is."""


class Dimension(Enum):
    """Tells a reader of files which units a number may come in."""

    TIME = auto()
    RATE = auto()


Use = Literal["availability", "life_cycle", "demand"]


@dataclass(frozen=True, kw_only=True)
class About:
    """What the checks, parts lists, reports and the workbench need to know of a field."""

    title: str = ""
    """Its heading, where that is not just its name in words."""
    unit: str = ""
    headers: str = ""
    """Other headers of its column in a parts list, with commas between."""
    only_for: Use | None = None
    """The one part of an answer that it changes. By default it changes every index."""
    assumption: str = ""
    """What a report says that the figures take for granted, where the field has an effect."""
    remedy: str = "remove it"
    """What to do where a model has no formula for it."""
    has_effect: Callable[[Any], bool] = lambda value: True
    """Whether a value other than the default changes anything."""


Probability = Annotated[float, Range(0, 1)]
NonNegative = Annotated[float, Range(0)]
Positive = Annotated[float, Range(SMALLEST)]
Time = Annotated[Positive, Dimension.TIME]
TimeOrZero = Annotated[NonNegative, Dimension.TIME]
Rate = Annotated[NonNegative, Dimension.RATE]
Name = Annotated[str, Length(1, 200)]
