"""What the page says beside each field: the description that OpenAPI has for it."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from kofn.core.declarations import rule_of
from kofn.core.limits import Dimension
from kofn.core.record_rules import OneOf, Record
from kofn.core.rules import Items, Number, Rule
from kofn.formats.jobs import JobOptions
from kofn.kinds import KINDS
from schemas.descriptions import descriptions


@cache
def field_help() -> dict[str, dict[str, dict[str, Any]]]:
    """For each kind and for `job`, by a field's path with no list places: `subsystems.mtbf`."""
    types: dict[str, type] = {name: kind.problem_type for name, kind in KINDS.items()}
    return {
        name: dict(_described(rule_of(one), ""))
        for name, one in {**types, "job": JobOptions}.items()
    }


def _described(record: Record, prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, field in record.fields.items():
        rule: Rule = field.rule.item if isinstance(field.rule, Items) else field.rule
        if text := descriptions(record.record_type).get(field.attribute):
            is_time = isinstance(rule, Number) and rule.dimension is Dimension.TIME
            yield prefix + name, {"text": text, "is_time": is_time}
        forms = rule.options if isinstance(rule, OneOf) and name == "performance" else [rule]
        for form in forms:
            if isinstance(form, Record):
                yield from _described(form, f"{prefix}{name}.")
