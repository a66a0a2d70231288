"""Rebuilds a result, or its analysis, from the JSON that a service gave or stored."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Union, get_args, get_origin, get_type_hints

from kofn.core.problem import Problem, ResultT
from kofn.core.records import assemble
from kofn.formats.restoring import restore_problem

if TYPE_CHECKING:
    from kofn.analysis.account import Analysis

_Build = Callable[[Any], Any]


def read_result(problem: Problem[ResultT], data: Any) -> ResultT:
    """Return the result of this problem. Fields that a later release has added are left out."""
    result_type: type = problem.result_type()
    result: ResultT = _builder(result_type)(data)
    object.__setattr__(result, "_problem", problem)
    return result


def analysis_of(problem: Mapping[str, Any], result: Mapping[str, Any]) -> Analysis[Any, Any]:
    """Return the analysis of a job that some release has solved. It is not validated again."""
    from kofn.analysis.account import analyse

    restored = restore_problem(_without_nulls(problem))
    return analyse(restored, read_result(restored, result))


def _without_nulls(value: Any) -> Any:
    """Return JSON with no nulls, which in a problem mean the same as a field that is left out."""
    if isinstance(value, dict):
        return {name: _without_nulls(item) for name, item in value.items() if item is not None}
    return list(map(_without_nulls, value)) if isinstance(value, list) else value


@cache
def _builder(hint: Any) -> _Build:
    if get_origin(hint) in (Union, UnionType):
        options = [option for option in get_args(hint) if option is not NoneType]
        if len(options) == 1:
            return _builder(options[0])
        return lambda value: _builder(max(options, key=lambda one: _likeness(one, value)))(value)
    if isinstance(hint, type) and is_dataclass(hint):
        return _record_builder(hint)
    build = _builder(get_args(hint)[-1]) if get_args(hint) else _as_it_is
    if build is _as_it_is:
        return build
    return lambda items: (
        {key: build(item) for key, item in items.items()}
        if isinstance(items, dict)
        else list(map(build, items))
    )


def _record_builder(record_type: type) -> _Build:
    # A name that Python reserves, such as `from`, gains an underscore.
    attributes = {name.rstrip("_"): name for name in _hints(record_type)}

    def build(data: dict[str, Any]) -> Any:
        values = {attributes[name]: value for name, value in data.items() if name in attributes}
        for name, value in values.items():
            if isinstance(value, dict | list):
                values[name] = _builder(_hints(record_type)[name])(value)
        return assemble(record_type, values)

    return build


def _as_it_is(value: Any) -> Any:
    return value


def _likeness(option: Any, value: Any) -> int:
    if isinstance(option, type) and is_dataclass(option):
        return len(_hints(option).keys() & value) if isinstance(value, dict) else -1
    return 0 if get_args(option) else -1


@cache
def _hints(record_type: type) -> dict[str, Any]:
    return get_type_hints(record_type)
