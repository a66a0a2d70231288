"""Derives a Marshmallow schema from a dataclass: its types, limits, defaults and docstrings."""

import ast
import dataclasses
import inspect
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, Literal, get_args, get_origin

from kofn.core.hints import DeclaredField, Hint, declared_fields, read_hint
from schemas.fields import Anything, Choice, Entries, Flag, Items, Number, Strict, Text
from schemas.records import OneOf, Record, RecordSchema, Wrapped


@cache
def schema_for(record_type: type) -> RecordSchema:
    declared: dict[str, Any] = {}
    if hasattr(record_type, "kind"):
        declared["kind"] = Choice((record_type.kind,), required=True)
    for field in declared_fields(record_type):
        declared[field.attribute] = _declare(field)
    namespace = {**declared, "record_type": record_type}
    schema: RecordSchema = type(f"{record_type.__name__}Schema", (RecordSchema,), namespace)()
    return schema


@cache
def descriptions(record_type: type) -> dict[str, str]:
    """The docstring under each attribute, which Python itself does not keep."""
    found: dict[str, str] = {}
    for base in reversed(record_type.__mro__):
        if dataclasses.is_dataclass(base):
            definition: Any = ast.parse(inspect.getsource(base)).body[0]
            for statement, following in pairwise(definition.body):
                match statement, following:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = " ".join(text.split())
    return found


def field_for(hint: Hint, **options: Any) -> Strict:
    if len(hint.types) > 1:
        return OneOf({one: field_for(hint._replace(types=(one,))) for one in hint.types}, **options)
    (only,) = hint.types
    if isinstance(only, type) and dataclasses.is_dataclass(only):
        return _record_field(only, **options)
    if only in (float, int):
        return Number(hint.range, whole=only is int, **options)
    if only is str:
        return Text(hint.length, **options)
    if only is bool:
        return Flag(**options)
    if only is Any:
        return Anything(**options)
    if get_origin(only) is Literal:
        return Choice(get_args(only), **options)
    inner = [field_for(part, allow_none=part.optional) for part in map(read_hint, get_args(only))]
    if get_origin(only) is Sequence:
        return Items(inner[0], hint.length, **options)
    if get_origin(only) is Mapping:
        return Entries(inner[0], inner[1], hint.length, **options)
    raise TypeError(f"{only} has no JSON form; use a dataclass, Sequence, Mapping or Literal")


def _record_field(record_type: type, **options: Any) -> Strict:
    # The schema is looked up late because structures contain structures.
    if key := getattr(record_type, "wrapped_in", None):
        return Wrapped(key, Record(lambda: schema_for(record_type)), **options)
    return Record(lambda: schema_for(record_type), **options)


def _declare(field: DeclaredField) -> Strict:
    hint = read_hint(field.hint)
    has_plain_default = isinstance(field.default, bool | int | float | str)
    return field_for(
        hint,
        required=field.default is dataclasses.MISSING,
        allow_none=hint.optional,
        data_key=field.name,
        metadata={"default": field.default} if has_plain_default else {},
    )
