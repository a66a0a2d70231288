"""Rebuilds a result from the JSON that a service gave."""

from dataclasses import is_dataclass
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from kofn.core.problem import Problem, ResultT
from kofn.core.records import assemble


def read_result(problem: Problem[ResultT], data: Any) -> ResultT:
    """Fields that a later release has added are left out."""
    result: ResultT = _built(problem.result_type(), data)
    object.__setattr__(result, "_problem", problem)
    return result


def _built(hint: Any, value: Any) -> Any:
    if not isinstance(value, dict | list):
        return value
    if get_origin(hint) in (Union, UnionType):
        hint = max(get_args(hint), key=lambda option: _likeness(option, value))
    if isinstance(hint, type) and is_dataclass(hint) and isinstance(value, dict):
        # A name that Python reserves, such as `from`, gains an underscore.
        fields = ((name, value.get(name.rstrip("_"), ...)) for name in _hints(hint))
        return assemble(
            hint, {name: _built(_hints(hint)[name], one) for name, one in fields if one is not ...}
        )
    inner = get_args(hint)[-1] if get_args(hint) else Any
    if isinstance(value, dict):
        return {key: _built(inner, item) for key, item in value.items()}
    return [_built(inner, item) for item in value]


def _likeness(option: Any, value: Any) -> int:
    if isinstance(option, type) and is_dataclass(option):
        return len(_hints(option).keys() & value) if isinstance(value, dict) else -1
    return 0 if get_args(option) else -1


@cache
def _hints(record_type: type) -> dict[str, Any]:
    return get_type_hints(record_type)
