"""Records, which are frozen dataclasses: putting them together quickly, and writing them out."""

import dataclasses
import math
from collections.abc import Mapping
from functools import cache
from itertools import repeat
from typing import Any, TypeVar, cast

RecordT = TypeVar("RecordT")

_PLAIN = frozenset({str, int, bool, type(None)})


def default_of(field: dataclasses.Field[Any]) -> Any:
    """`dataclasses.MISSING` where the field must be given."""
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    return field.default


def kind_of(record_type: type) -> str | None:
    """The `kind` of a problem, which is a constant of its class and no field."""
    return None if "kind" in _defaults(record_type) else getattr(record_type, "kind", None)


def assemble(record_type: type[RecordT], values: dict[str, Any]) -> RecordT:
    """A record from values that are already checked, without running its `__init__`.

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


def changed(record: RecordT, **changes: Any) -> RecordT:
    """Like `dataclasses.replace`, for values that need no checking."""
    return assemble(type(record), vars(record) | changes)


@cache
def _defaults(record_type: type) -> dict[str, Any]:
    return {field.name: default_of(field) for field in dataclasses.fields(record_type)}


def dump(value: Any) -> Any:
    """Plain JSON data. A None is left out where it is the default; what is not finite is null."""
    value_type = type(value)
    if value_type is float:
        return value if math.isfinite(value) else None
    if value_type in _PLAIN:
        return value
    if hasattr(value, "__dataclass_fields__"):
        return _dump_record(value)
    if isinstance(value, dict | Mapping):
        return {key: dump(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [dump(item) for item in value]
    if hasattr(value, "tolist"):
        return dump(value.tolist())
    return str.__str__(value) if isinstance(value, str) else dump(float(value))


def _dump_record(record: Any) -> dict[str, Any]:
    values = vars(record)
    kind, wrapper, layout = _layout(record.__class__)
    data = {
        name: dump(value)
        for attribute, name, always in layout
        if (value := values[attribute]) is not None or always
    }
    if kind:
        return {"kind": kind, **data}
    return {wrapper: data} if wrapper else data


@cache
def _layout(record_type: type) -> tuple[str | None, str | None, list[tuple[str, str, bool]]]:
    layout = [
        (attribute, attribute.rstrip("_"), default is dataclasses.MISSING)
        for attribute, default in _defaults(record_type).items()
    ]
    return kind_of(record_type), getattr(record_type, "wrapped_in", None), layout
