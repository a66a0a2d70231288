"""Turns a dataclass into rules. Nothing else reads the type annotations of its fields."""

import dataclasses
import types
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from kofn.core.limits import About, Dimension, Length, Range, Test
from kofn.core.record_rules import Field, OneOf, Record
from kofn.core.records import RecordT, default_of, kind_of
from kofn.core.rules import Choice, Entries, Flag, Items, Nullable, Number, Rule, Tested, Text


@cache
def rule_of(record_type: type) -> Record:
    return Record(record_type, partial(_fields, record_type))


def read_record(record_type: type[RecordT], data: Any) -> RecordT:
    """The dataclass that `data` describes. Raises `InvalidProblem` with every fault."""
    hashable: type = record_type
    record: RecordT = rule_of(hashable).load(data, "the document")
    return record


def _fields(record_type: type) -> Iterator[Field]:
    if kind := kind_of(record_type):
        yield Field("kind", "kind", Choice((kind,)))
    annotations = get_type_hints(record_type, include_extras=True)
    for field in dataclasses.fields(record_type):
        default = default_of(field)
        rule, takes_none = _rule(annotations[field.name], default)
        _, extras = next(_alternatives(annotations[field.name], {}))
        about = extras.get(About, About())
        yield Field(field.name, field.name.rstrip("_"), rule, default, takes_none, about)


def _rule(annotation: Any, default: Any = None) -> tuple[Rule, bool]:
    """The rule, and whether None will do in its place."""
    alternatives = list(_alternatives(annotation, {}))
    rules = [_single_rule(*one, default) for one in alternatives if one[0] is not type(None)]
    rule = rules[0] if len(rules) == 1 else OneOf(rules)
    if test := next((limits[Test] for _, limits in alternatives if Test in limits), None):
        rule = Tested(rule, test.flaw)
    return rule, len(rules) < len(alternatives)


def _alternatives(annotation: Any, outer: dict[type, Any]) -> Iterator[tuple[Any, dict[type, Any]]]:
    """Each type of a union, with the limits that apply to it."""
    if get_origin(annotation) is Annotated:
        inner, *limits = get_args(annotation)
        yield from _alternatives(inner, {type(limit): limit for limit in limits} | outer)
    elif get_origin(annotation) in (Union, types.UnionType):
        for inner in get_args(annotation):
            yield from _alternatives(inner, outer)
    else:
        yield annotation, outer


def _single_rule(declared: Any, limits: Mapping[type, Any], default: Any) -> Rule:
    length = limits.get(Length, Length())
    if isinstance(declared, type) and dataclasses.is_dataclass(declared):
        return rule_of(declared)
    if declared in (float, int):
        return Number(limits.get(Range, Range()), limits.get(Dimension), whole=declared is int)
    if declared in (str, bool, Any):
        return {str: Text(length), bool: Flag(), Any: Rule()}[declared]
    if get_origin(declared) is Literal:
        return Choice(get_args(declared), default if isinstance(default, str) else None)
    if get_origin(declared) not in (Sequence, Mapping):
        raise TypeError(
            f"{declared} has no JSON form; use a dataclass, Sequence, Mapping or Literal"
        )
    parts = map(_rule, get_args(declared))
    *key, entry = (Nullable(rule) if takes_none else rule for rule, takes_none in parts)
    return Entries(key[0], entry, length) if key else Items(entry, length)
