"""Rebuilds a problem from JSON that this release has validated before.

For a large problem, checking it again in the worker would take about as long as solving it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from kofn.core.problem import Problem
from kofn.core.record_rules import OneOf, Record
from kofn.core.records import assemble
from kofn.core.rules import Entries, Items, Number, Rule, Text
from kofn.formats.jobs import problem_rule

_Build = Callable[[Any], Any]


def restore_problem(data: Any) -> Problem[Any]:
    """What `load_problem` gave for this data. Any other data gives nonsense, not faults."""
    problem: Problem[Any] = _builder(problem_rule().by_kind[data["kind"]])(data)
    return problem


@cache
def _builder(rule: Rule) -> _Build:
    match rule:
        case Number():
            return int if rule.whole else float
        case Text():
            return str
        case Items():
            build_item = _builder(rule.item)
            return lambda items: tuple(map(build_item, items))
        case Entries():
            build_entry = _builder(rule.entry)
            return lambda entries: {key: build_entry(value) for key, value in entries.items()}
        case Record():
            return _record_builder(rule)
        case OneOf() if rule.by_kind:
            return restore_problem
    return lambda value: rule.read(value, "")


def _record_builder(rule: Record) -> _Build:
    builders = {
        name: (field.attribute, _builder(field.rule)) for name, field in rule.fields.items()
    }

    def build(data: dict[str, Any]) -> Any:
        values = {}
        for name, value in data.items():
            if name != "kind":
                attribute, build_value = builders[name]
                values[attribute] = None if value is None else build_value(value)
        return assemble(rule.record_type, values)

    return build
