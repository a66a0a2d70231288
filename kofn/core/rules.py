"""Rules: what a value may be. The library, `load`, Marshmallow and OpenAPI all go by them.

A rule reads a value from JSON or from Python, and its faults name the field, the value and the
remedy. With them it offers a harmless *stand-in*. The problem can then still be put together, so
that one answer lists the faults between fields as well.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from operator import is_
from typing import Any

from kofn.core.faults import MOST_FAULTS, Fault, InvalidProblem, likeliest, listing, show, suggest
from kofn.core.limits import Dimension, Length, Range


class Refusal(Exception):
    """The faults in one value. Their paths start inside it."""

    def __init__(self, faults: list[Fault], stand_in: Any = None) -> None:
        self.faults, self.stand_in = faults, stand_in

    def under(self, step: str | int) -> list[Fault]:
        return [fault.under(step) for fault in self.faults]


class Rule:
    """By itself, it takes any value."""

    stand_in: Any = None

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        """The value as solvers expect it. Raises `Refusal`, whose messages call it `name`.

        With `as_given`, a caller's own objects are kept wherever they will do as they are.
        """
        return value

    def load(self, value: Any, name: str) -> Any:
        """Like `read`, for a whole document. Raises `InvalidProblem`."""
        try:
            return self.read(value, name)
        except Refusal as refusal:
            raise InvalidProblem(refusal.faults[:MOST_FAULTS]) from None
        except RecursionError:
            raise InvalidProblem([Fault((), f"{name} is nested too deeply; flatten it")]) from None

    def refusal(self, detail: str) -> Refusal:
        return Refusal([Fault((), detail)], self.stand_in)

    def wrong(self, value: Any, name: object, wanted: str) -> Refusal:
        return self.refusal(f"{name} is {show(value)}, but must be {wanted}")


class Nullable(Rule):
    """For the entries of a collection. A record's fields take None by themselves."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        return None if value is None else self.rule.read(value, name, as_given)


class Number(Rule):
    def __init__(self, limits: Range, dimension: Dimension | None, *, whole: bool) -> None:
        self.limits, self.dimension, self.whole = limits, dimension, whole
        self._low, self._high = limits.closed
        middle = min(max(1, self._low), self._high)
        self.stand_in = math.ceil(middle) if whole else (self._low + middle) / 2

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        # The built-in types come first because the abstract one is slow to test.
        if type(value) not in (float, int) and (type(value) is bool or not isinstance(value, Real)):
            quoted = " without quotes" if isinstance(value, str) else ""
            raise self.wrong(value, name, f"a {'whole ' if self.whole else ''}number{quoted}")
        number: Any = value
        if not self._low <= number <= self._high:
            raise self.refusal(self.limits.complaint(name, number))
        if not self.whole:
            return number if as_given else float(number)
        if number != int(number):
            raise self.wrong(number, name, "a whole number")
        return int(number)


class Text(Rule):
    stand_in = "?"

    def __init__(self, length: Length) -> None:
        self.length = length

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        if not isinstance(value, str):
            raise self.wrong(value, name, "text in quotes")
        if not self.length.low <= len(value) <= self.length.high:
            raise self.refusal(self.length.complaint(name, len(value), "characters"))
        return value


class Flag(Rule):
    stand_in = False

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        # NumPy's own has the same name.
        if type(value).__name__ != "bool":
            raise self.wrong(value, name, "true or false")
        return bool(value)


class Choice(Rule):
    """Its stand-in is the likeliest value or the default, since other fields depend on it."""

    def __init__(self, allowed: tuple[str, ...], default: str | None = None) -> None:
        self.allowed, self.stand_in = allowed, default

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        if not isinstance(value, str):
            raise self.wrong(value, name, f"one of {listing(self.allowed)}")
        if value not in self.allowed:
            detail = f"{name} is {show(value)}, which is not known; {suggest(value, self.allowed)}"
            raise Refusal([Fault((), detail)], likeliest(value, self.allowed) or self.stand_in)
        return value


class Tested(Rule):
    """Another rule, and then a test that says what is wrong with the value, if anything is."""

    def __init__(self, rule: Rule, flaw: Callable[[Any], str | None]) -> None:
        self.rule, self._flaw = rule, flaw

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        value = self.rule.read(value, name, as_given)
        if flaw := self._flaw(value):
            raise self.refusal(f"{name} {flaw}")
        return value


class Items(Rule):
    def __init__(self, item: Rule, length: Length) -> None:
        self.item, self.length = item, length

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        if not isinstance(value, list | tuple):
            raise self.wrong(value, name, "a list")
        if not self.length.low <= len(value) <= self.length.high:
            raise self.refusal(self.length.complaint(name, len(value)))
        read, label = self.item.read, f"an entry of {name}"
        items: list[Any] = []
        faults: list[Fault] = []
        for item in value:
            try:
                items.append(read(item, label, as_given))
            except Refusal as refusal:
                faults += refusal.under(len(items))
                items.append(refusal.stand_in)
                if len(faults) >= MOST_FAULTS:
                    raise Refusal(faults) from None
        if faults:
            raise Refusal(faults, tuple(items) if _all_present(items) else None)
        return value if as_given and all(map(is_, items, value)) else tuple(items)


class Entries(Rule):
    def __init__(self, key: Rule, entry: Rule, length: Length) -> None:
        self.key, self.entry, self.length = key, entry, length

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        if type(value) is not dict and not isinstance(value, Mapping):
            raise self.wrong(value, name, "an object")
        if not self.length.low <= len(value) <= self.length.high:
            raise self.refusal(self.length.complaint(name, len(value)))
        entries: dict[str, Any] = {}
        faults: list[Fault] = []
        for key, entry in value.items():
            try:
                entries[self.key.read(key, "a name")] = self.entry.read(entry, key, as_given)
            except Refusal as refusal:
                faults += refusal.under(key)
                entries[str(key)] = self.entry.stand_in
                if len(faults) >= MOST_FAULTS:
                    raise Refusal(faults) from None
        if faults:
            raise Refusal(faults, entries if _all_present(entries.values()) else None)
        return value if as_given and all(map(is_, entries.values(), value.values())) else entries


def _all_present(values: Iterable[Any]) -> bool:
    """A collection has a stand-in only if each of its faulty entries has one."""
    return all(value is not None for value in values)
