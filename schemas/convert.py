"""Between parsed JSON and dataclasses."""

import dataclasses
import math
from collections.abc import Mapping
from functools import cache
from itertools import islice
from typing import Any, TypeVar, cast

import numpy as np
from marshmallow import ValidationError

from kofn.core.faults import InvalidProblem
from kofn.core.hints import declared_fields
from schemas.derive import schema_for
from schemas.fields import MOST_FAULTS, Strict
from schemas.records import faults_in

RecordT = TypeVar("RecordT")

_PLAIN = frozenset({str, int, bool, type(None)})


def load(record_type: type[RecordT], data: Any) -> RecordT:
    """The dataclass that `data` describes. Raises `InvalidProblem` with every fault."""
    try:
        record: RecordT = schema_for(cast(type, record_type)).load(data)
    except ValidationError as error:
        raise _invalid(error) from None
    return record


def load_field(field: Strict, data: Any, name: str) -> Any:
    """Like `load`, for a value that is not of one fixed dataclass."""
    try:
        return field.deserialize(data, name)
    except ValidationError as error:
        raise _invalid(error) from None


def _invalid(error: ValidationError) -> InvalidProblem:
    return InvalidProblem(islice(faults_in(error.messages), MOST_FAULTS))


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
    if isinstance(value, np.ndarray | np.generic):
        return dump(value.tolist())
    return [dump(item) for item in value]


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
        (field.attribute, field.name, field.default is dataclasses.MISSING)
        for field in declared_fields(record_type)
    ]
    return getattr(record_type, "kind", None), getattr(record_type, "wrapped_in", None), layout
