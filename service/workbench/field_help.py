"""What the page knows of each field: its description in OpenAPI, and its kind of number."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from kofn.core.declarations import rule_of
from kofn.core.limits import Dimension
from kofn.core.record_rules import OneOf, Record
from kofn.core.rules import Entries, Items, Number, Rule
from kofn.formats.jobs import JobOptions
from kofn.kinds import KINDS
from schemas.descriptions import descriptions
from service.workbench.typed_values import Holds

# What a field holds, where its declaration has no dimension that says so.
_HOLDS: dict[str, Holds] = {
    "failure_rate": "rate",
    "max_spurious_trip_rate": "rate",
    "pfh": "rate",
    "running_cost": "amount_per_hour",
    "test_intervals": "interval",
}
_OF_DIMENSION: dict[Dimension | None, Holds] = {Dimension.TIME: "time", Dimension.RATE: "rate"}


@cache
def field_help() -> dict[str, dict[str, dict[str, Any]]]:
    """Return the fields of each kind and of `job`, by their paths: `subsystems.mtbf`."""
    types: dict[str, type] = {name: kind.problem_type for name, kind in KINDS.items()}
    return {
        name: dict(_described(rule_of(one), ""))
        for name, one in {**types, "job": JobOptions}.items()
    }


def _described(record: Record, prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, field in record.fields.items():
        rule: Rule = field.rule.item if isinstance(field.rule, Items) else field.rule
        if text := descriptions(record.record_type).get(field.attribute):
            yield prefix + name, {"text": text, "holds": _HOLDS.get(name) or _holds(rule)}
        forms = rule.options if isinstance(rule, OneOf) and name == "performance" else [rule]
        for form in forms:
            if isinstance(form, Record):
                yield from _described(form, f"{prefix}{name}.")


def _holds(rule: Rule) -> Holds:
    if isinstance(rule, Entries):
        return _holds(rule.entry)
    if isinstance(rule, OneOf):
        return _holds(rule.options[0])
    if not isinstance(rule, Number):
        return "number"
    if rule.whole:
        return "count"
    return _OF_DIMENSION.get(rule.dimension, "probability" if rule.limits.high == 1 else "number")
