"""Reads the type hints of problem and result dataclasses."""

import dataclasses
import types
from functools import cache
from itertools import repeat
from typing import (
    Annotated,
    Any,
    NamedTuple,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

from kofn.core.limits import Length, Range

RecordT = TypeVar("RecordT")


class Hint(NamedTuple):
    """A type hint taken apart."""

    types: tuple[Any, ...]
    """The alternatives, without None."""
    optional: bool
    range: Range
    length: Length


class DeclaredField(NamedTuple):
    attribute: str
    name: str
    """As users write it: the attribute `from_` is the field `from`."""
    hint: Any
    default: Any
    """`dataclasses.MISSING` where the field must be given."""


def read_hint(hint: Any) -> Hint:
    limits: list[Any] = []
    alternatives: list[Any] = []
    pending = [hint]
    while pending:
        part = pending.pop(0)
        if get_origin(part) is Annotated:
            pending.insert(0, get_args(part)[0])
            limits += get_args(part)[1:]
        elif get_origin(part) in (Union, types.UnionType):
            pending[:0] = get_args(part)
        else:
            alternatives.append(part)
    return Hint(
        types=tuple(part for part in alternatives if part is not type(None)),
        optional=type(None) in alternatives,
        range=next((limit for limit in limits if isinstance(limit, Range)), Range()),
        length=next((limit for limit in limits if isinstance(limit, Length)), Length()),
    )


@cache
def declared_fields(record_type: type) -> tuple[DeclaredField, ...]:
    hints = get_type_hints(record_type, include_extras=True)
    return tuple(
        DeclaredField(field.name, field.name.rstrip("_"), hints[field.name], _default(field))
        for field in dataclasses.fields(record_type)
    )


def _default(field: dataclasses.Field[Any]) -> Any:
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    return field.default


def assemble(record_type: type[RecordT], values: dict[str, Any]) -> RecordT:
    """A frozen dataclass from values that are already checked, without running its `__init__`.

    That sets its fields one at a time, which would be most of the cost of reading a large job.
    """
    record = object.__new__(record_type)
    object.__setattr__(record, "__dict__", _defaults(cast(type, record_type)) | values)
    return record


def assemble_many(record_type: type[RecordT], **columns: list[Any]) -> list[RecordT]:
    """Like `assemble`, from a list of values for each field."""
    defaults = _defaults(cast(type, record_type))
    rows = [defaults.copy() for _ in next(iter(columns.values()))]
    for name, column in columns.items():
        if column.count(None) < len(column):
            for row, value in zip(rows, column, strict=True):
                row[name] = value
    records = list(map(object.__new__, repeat(record_type, len(rows))))
    for record, row in zip(records, rows, strict=True):
        object.__setattr__(record, "__dict__", row)
    return records


@cache
def _defaults(record_type: type) -> dict[str, Any]:
    return {field.attribute: field.default for field in declared_fields(record_type)}
