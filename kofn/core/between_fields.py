"""Rules between the fields of a dataclass that several kinds of problem share."""

from collections.abc import Iterator
from typing import Any

from kofn.core.faults import Fault


def is_set(record: Any, name: str) -> bool:
    """Whether this field holds anything but its default."""
    value = getattr(record, name)
    comparable = tuple(value) if isinstance(value, list) else value
    return bool(comparable != record.__dataclass_fields__[name].default)


def exactly_one(record: Any, first: str, second: str) -> Iterator[Fault]:
    """A fault unless just one of two fields is given."""
    given = [getattr(record, name) is not None for name in (first, second)]
    if all(given):
        yield Fault((second,), f"{first} and {second} are both given; keep one")
    elif not any(given):
        yield Fault((first,), f"{first} is missing; give it or {second}")
