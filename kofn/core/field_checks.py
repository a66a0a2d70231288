"""Holds every value in a problem to the type and limits that its field declares."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from typing import Any, Literal, get_args, get_origin

from kofn.core.faults import Fault, listing, show
from kofn.core.hints import Hint, declared_fields, read_hint

# Takes a field's name and value; fault paths start below that field.
_Check = Callable[[object, Any], Sequence[Fault]]


def field_faults(record: Any) -> list[Fault]:
    """Every value in this dataclass, at any depth, that its field does not allow."""
    faults: list[Fault] = []
    values = vars(record)
    for attribute, name, default, check in _checks(record.__class__):
        value = values[attribute]
        if value is not default and (found := check(name, value)):
            faults += (fault.under(name) for fault in found)
    return faults


@cache
def _checks(record_type: type) -> list[tuple[str, str, Any, _Check]]:
    return [
        (field.attribute, field.name, field.default, _check_for(read_hint(field.hint)))
        for field in declared_fields(record_type)
    ]


def _wrong(name: object, value: object, wanted: str) -> list[Fault]:
    return [Fault((), f"{name} is {show(value)}, but must be {wanted}")]


def _check_for(hint: Hint) -> _Check:
    first = hint.types[0]
    if len(hint.types) > 1 or dataclasses.is_dataclass(first):
        return _instance_check(hint)
    if first in (float, int):
        return _number_check(hint)
    if get_origin(first) is Literal:
        allowed = get_args(first)
        wanted = f"one of {listing(allowed)}"
        return lambda name, value: () if value in allowed else _wrong(name, value, wanted)
    if first is str:
        return _text_check(hint)
    if get_origin(first) in (Sequence, Mapping):
        return _collection_check(hint)
    return lambda name, value: ()


def _instance_check(hint: Hint) -> _Check:
    classes = tuple(get_origin(option) or option for option in hint.types)
    wanted = " or ".join(option.__name__ for option in classes)

    def check(name: object, value: Any) -> Sequence[Fault]:
        if not isinstance(value, classes):
            return _wrong(name, value, f"of type {wanted}")
        return field_faults(value) if hasattr(value, "__dataclass_fields__") else ()

    return check


def _number_check(hint: Hint) -> _Check:
    low, high = hint.range.closed
    whole = hint.types[0] is int
    # The built-in types come first because abstract ones are slow to test.
    accepted = (int, Integral) if whole else (float, int, Real)

    def check(name: object, value: Any) -> Sequence[Fault]:
        if not isinstance(value, accepted):
            return _wrong(name, value, "a whole number" if whole else "a number")
        number: Any = value
        return () if low <= number <= high else [Fault((), hint.range.complaint(name, number))]

    return check


def _text_check(hint: Hint) -> _Check:
    length = hint.length

    def check(name: object, value: Any) -> Sequence[Fault]:
        if not isinstance(value, str):
            return _wrong(name, value, "text")
        if length.low <= len(value) <= length.high:
            return ()
        return [Fault((), length.complaint(name, len(value), "characters"))]

    return check


def _collection_check(hint: Hint) -> _Check:
    keyed = get_origin(hint.types[0]) is Mapping
    accepted = (dict, Mapping) if keyed else (tuple, list)
    check_item = _check_for(read_hint(get_args(hint.types[0])[-1]))
    length = hint.length

    def check(name: object, value: Any) -> Sequence[Fault]:
        if not isinstance(value, accepted):
            return _wrong(name, value, "a mapping" if keyed else "a list")
        items: Any = value
        if not length.low <= len(items) <= length.high:
            return [Fault((), length.complaint(name, len(items)))]
        faults: list[Fault] = []
        for key, item in items.items() if keyed else enumerate(items):
            if found := check_item(key if keyed else name, item):
                faults += (fault.under(key) for fault in found)
        return faults

    return check
