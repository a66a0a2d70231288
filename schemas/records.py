"""Marshmallow schemas that load frozen dataclasses, and the fields that nest them."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import filterfalse
from typing import Any, ClassVar

from marshmallow import Schema, ValidationError, fields

from kofn.core.faults import Fault, Path, listing, show, suggest
from kofn.core.hints import assemble, declared_fields
from kofn.core.problem import Problem, faults_between_fields
from schemas.fields import MOST_FAULTS, Strict


class RecordSchema(Schema):
    """Loads `record_type`. A null in a field that is absent by default counts as absent."""

    record_type: ClassVar[type]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        declared: dict[str, Any] = self.fields
        self._readers = {
            field.data_key or attribute: (attribute, field.read, field.allow_none)
            for attribute, field in declared.items()
        }
        self._required = {
            field.data_key or attribute: field
            for attribute, field in declared.items()
            if field.required
        }
        self._is_problem = issubclass(self.record_type, Problem)

    def load(self, data: Any, **kwargs: Any) -> Any:
        return self.read(data, "the document")

    def read(self, data: Any, name: object) -> Any:
        # Marshmallow's own loop visits every declared field. A subsystem declares two dozen and
        # gives about four, and a job may have 20,000 subsystems.
        if type(data) is not dict:
            raise ValidationError(f"{name} is {show(data)}, but must be an object")
        values: dict[str, Any] = {}
        errors: dict[Any, Any] = {}
        readers = self._readers
        for key, value in data.items():
            if key in readers:
                attribute, read, allows_null = readers[key]
                try:
                    values[attribute] = None if value is None and allows_null else read(value, key)
                except ValidationError as error:
                    errors[key] = error.messages
                    values[attribute] = _UNUSABLE if error.valid_data is None else error.valid_data
            elif len(errors) < MOST_FAULTS:
                errors[key] = [f"{show(key)} is not a field here; {suggest(key, readers)}"]
        for key, field in self._required.items():
            if key not in data:
                errors[key] = [f"{key} is missing, but must be given"]
                # A problem's own fields are all related, so one that is missing spoils the rest.
                stand_in = None if self._is_problem else field.stand_in
                values[field.name] = _UNUSABLE if stand_in is None else stand_in
        if errors or self._is_problem:
            return self._checked(values, errors)
        return assemble(self.record_type, values)

    def _checked(self, values: dict[str, Any], errors: dict[Any, Any]) -> Any:
        if any(value is _UNUSABLE for value in values.values()):
            raise ValidationError(errors)
        if self._is_problem:
            del values["kind"]
        record: Any = assemble(self.record_type, values)
        if self._is_problem and (faults := faults_between_fields(record)):
            _add_unrelated(faults, errors)
            raise ValidationError(errors)
        if errors:
            raise ValidationError(errors, valid_data=record)
        return record


_UNUSABLE = object()
_SELF = "\0self"


def faults_in(messages: Any, path: Path = ()) -> Iterator[Fault]:
    """Marshmallow's tree of messages as a flat list."""
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from faults_in(inner, path if key == _SELF else (*path, key))
    else:
        yield from (Fault(path, message) for message in messages)


def _add_unrelated(faults: Sequence[Fault], errors: dict[Any, Any]) -> None:
    """Add the faults between fields, but for those that a stand-in may have caused."""
    refused = {fault.path for fault in faults_in(errors)}
    enclosing = {path[:length] for path in refused for length in range(1, len(path))}
    siblings: dict[Path, list[str | int]] = defaultdict(list)
    for path in refused - {()}:
        siblings[path[:-1]].append(path[-1])

    def is_related(fault: Fault) -> bool:
        places = [fault.path[:length] for length in range(len(fault.path) + 1)]
        return (
            fault.path in enclosing
            or not refused.isdisjoint(places)
            or any(
                isinstance(sibling, int) or re.search(rf"\b{re.escape(sibling)}\b", fault.detail)
                for sibling in siblings.get(fault.path[:-1], ())
            )
        )

    for fault in filterfalse(is_related, faults[:MOST_FAULTS]):
        node = errors
        for step in fault.path:
            node = node.setdefault(step, {})
        node.setdefault(_SELF, []).append(fault.detail)


class Record(Strict, fields.Nested):
    """A nested dataclass."""

    def read(self, value: Any, name: object) -> Any:
        schema: Any = self._schema or self.schema
        return schema.read(value, name)


class Wrapped(Strict):
    """A record written as `{key: record}`."""

    def __init__(self, key: str, inner: Record, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.key = key
        self.inner = inner

    def read(self, value: Any, name: object) -> Any:
        stray = [key for key in value if key != self.key]
        if stray:
            raise ValidationError(
                {key: [f"{show(key)} cannot stand beside {self.key}; remove it"] for key in stray}
            )
        try:
            return self.inner.read(value[self.key], self.key)
        except ValidationError as error:
            raise ValidationError({self.key: error.messages}) from None


class OneOf(Strict):
    """One of several types, told apart by JSON type, then by `kind` or by a telling key."""

    def __init__(self, options: Mapping[Any, Strict], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.options = options
        self._by_json_type = {
            _json_type(option): field
            for option, field in options.items()
            if not dataclasses.is_dataclass(option)
        }
        records = {option: options[option] for option in options if isinstance(option, type)}
        self.by_kind = {
            option.kind: field for option, field in records.items() if hasattr(option, "kind")
        }
        self._by_key = {
            getattr(option, "wrapped_in", None) or declared_fields(option)[0].name: field
            for option, field in records.items()
            if dataclasses.is_dataclass(option)
        }

    def read(self, value: Any, name: object) -> Any:
        if type(value) is dict and self.by_kind:
            return self._by_its_kind(value).read(value, name)
        if type(value) is dict and self._by_key:
            for key, field in self._by_key.items():
                if key in value:
                    return field.read(value, name)
            raise self.refuse(f"{name} must have one of the fields {listing(self._by_key)}")
        json_type = float if type(value) is int else type(value)
        if json_type in self._by_json_type:
            return self._by_json_type[json_type].read(value, name)
        words = {str: "text", float: "a number", list: "a list", bool: "true or false"}
        wanted = [words.get(option, "an object") for option in self._by_json_type]
        raise self.wrong(value, name, " or ".join(wanted + ["an object"] * bool(self._by_key)))

    def _by_its_kind(self, value: dict[str, Any]) -> Strict:
        kind = value.get("kind")
        if isinstance(kind, str) and kind in self.by_kind:
            return self.by_kind[kind]
        said = f"kind is {show(kind)}, which is not known here" if kind else "kind is missing"
        raise ValidationError({"kind": [f"{said}; {suggest(str(kind or ''), self.by_kind)}"]})


def _json_type(option: Any) -> type:
    origin: type = getattr(option, "__origin__", option)
    return {Sequence: list, Mapping: dict, int: float}.get(origin, origin)
