"""Rebuilds a problem from JSON that this release has validated before.

For a large problem, checking it again in the worker would take about as long as solving it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from kofn.core.hints import assemble, declared_fields
from kofn.core.problem import Problem
from schemas.derive import schema_for
from schemas.fields import Entries, Items, Number, Strict, Text
from schemas.records import OneOf, Record
from schemas.registry import KINDS

_Build = Callable[[Any], Any]


def restore_problem(data: Any) -> Problem[Any]:
    """What `load_problem` gave for this data. Any other data gives nonsense, not faults."""
    problem: Problem[Any] = _record_builder(KINDS[data["kind"]].problem_type)(data)
    return problem


@cache
def _record_builder(record_type: type) -> _Build:
    schema: Any = schema_for(record_type)
    builders = {
        field.name: (field.attribute, _builder(schema.fields[field.attribute]))
        for field in declared_fields(record_type)
    }

    def build(data: dict[str, Any]) -> Any:
        values = {}
        for name, value in data.items():
            if name in builders:  # All but `kind`.
                attribute, build_value = builders[name]
                values[attribute] = None if value is None else build_value(value)
        return assemble(record_type, values)

    return build


def _builder(field: Strict) -> _Build:
    match field:
        case Number():
            return int if field.whole else float
        case Text():
            return str
        case Items():
            build_item = _builder(field.inner)
            return lambda items: tuple(map(build_item, items))
        case Entries():
            build_entry = _builder(field.value_field)
            return lambda entries: {key: build_entry(value) for key, value in entries.items()}
        case Record():
            nested: Any = field.schema
            return _record_builder(nested.record_type)
        case OneOf() if field.by_kind:
            return restore_problem
    return lambda value: field.read(value, field.name)
