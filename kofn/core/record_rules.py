"""The rules for a *record*, which is a frozen dataclass, and for a choice among several types."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from kofn.core.faults import MOST_FAULTS, Fault, Path, listing, show, suggest
from kofn.core.limits import About
from kofn.core.records import assemble, kind_of
from kofn.core.rules import Entries, Flag, Items, Number, Refusal, Rule, Text


class Field(NamedTuple):
    attribute: str
    name: str
    """As users write it: the attribute `from_` is the field `from`."""
    rule: Rule
    default: Any = dataclasses.MISSING
    takes_none: bool = False
    about: About = About()

    @property
    def heading(self) -> str:
        """The title of its column, with any unit."""
        title = self.about.title or re.sub(r"[._]", " ", self.name).capitalize()
        return f"{title} ({self.about.unit})" if self.about.unit else title

    def has_effect(self, value: Any) -> bool:
        """Return whether this value changes anything."""
        return value is not None and value != self.default and self.about.has_effect(value)

    @property
    def is_required(self) -> bool:
        return self.default is dataclasses.MISSING


class Record(Rule):
    """Reads an instance of `record_type`, or a mapping of its fields.

    A type with `wrapped_in` is written as `{wrapped_in: fields}`. One with a `kind` is a problem:
    it is written with that field too, and its `_faults` are those between its fields.
    """

    def __init__(self, record_type: type, declare: Callable[[], Iterable[Field]]) -> None:
        self.record_type, self._declare = record_type, declare
        self.kind = kind_of(record_type)
        self.wrapper: str | None = getattr(record_type, "wrapped_in", None)

    @cached_property
    def fields(self) -> dict[str, Field]:
        """By name. They are looked up late, because structures contain structures."""
        return {field.name: field for field in self._declare()}

    def flat_fields(self) -> Iterator[Field]:
        """With each nested record's fields in its place, named like `switch.mode`."""
        for name, field in self.fields.items():
            if isinstance(field.rule, Record):
                nested = field.rule.flat_fields()
                yield from (inner._replace(name=f"{name}.{inner.name}") for inner in nested)
            else:
                yield field

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        if type(value) is not dict:
            if isinstance(value, self.record_type):
                # A problem was checked when it was built.
                return value if self.kind else self.read_instance(value)
            if not isinstance(value, Mapping):
                raise self.wrong(value, name, "an object")
        return self._unwrap(value) if self.wrapper else self._read_fields(value)

    def read_instance(self, record: Any) -> Any:
        """The record itself, or a copy where a value had to be converted."""
        own = vars(record)
        given = {
            name: own[attribute]
            for attribute, name, default in self._defaults
            if own.get(attribute, default) is not default
        }
        if self.kind:
            given["kind"] = self.kind
        return self._read_fields(given, original=record)

    def unknown(self, key: object) -> str:
        return f"{show(key)} is not a field here; {suggest(str(key), self.fields)}"

    @staticmethod
    def missing(name: str) -> str:
        return f"{name} is missing, but must be given"

    @cached_property
    def _defaults(self) -> list[tuple[str, str, Any]]:
        return [(field.attribute, name, field.default) for name, field in self.fields.items()]

    @cached_property
    def _required(self) -> list[Field]:
        return [field for field in self.fields.values() if field.is_required]

    def _unwrap(self, value: Mapping[str, Any]) -> Any:
        wrapper = str(self.wrapper)
        if stray := [key for key in value if key != wrapper]:
            detail = f"cannot stand beside {wrapper}; remove it"
            raise Refusal([Fault((key,), f"{show(key)} {detail}") for key in stray])
        try:
            if not isinstance(value[wrapper], Mapping):
                raise self.wrong(value[wrapper], wrapper, "an object")
            return self._read_fields(value[wrapper])
        except Refusal as refusal:
            raise Refusal(refusal.under(wrapper)) from None

    def _read_fields(self, data: Mapping[str, Any], original: Any = None) -> Any:
        # Only what is given is visited. A subsystem declares two dozen fields and gives about
        # four, and a job may have 20,000 subsystems.
        values: dict[str, Any] = {}
        faults: list[Fault] = []
        as_given = original is not None
        fields, is_usable, is_changed = self.fields, True, not as_given
        for key, value in data.items():
            if (field := fields.get(key)) is None:
                faults += [Fault((key,), self.unknown(key))] if len(faults) < MOST_FAULTS else []
            elif value is not None or not field.takes_none:
                try:
                    values[field.attribute] = read = field.rule.read(value, key, as_given)
                    is_changed = is_changed or read is not value
                except Refusal as refusal:
                    faults += refusal.under(key)
                    values[field.attribute] = refusal.stand_in
                    is_usable = is_usable and refusal.stand_in is not None
            else:
                values[field.attribute] = None
        for field in self._required:
            if field.name not in data:
                faults.append(Fault((field.name,), self.missing(field.name)))
                values[field.attribute] = field.rule.stand_in
                # A problem's own fields are all related, so one that is missing spoils the rest.
                is_usable = is_usable and field.rule.stand_in is not None and not self.kind
        if not is_usable:
            raise Refusal(faults)
        if self.kind:
            del values["kind"]
        record: Any = assemble(self.record_type, values) if is_changed or faults else original
        if self.kind and (between := list(islice(record._faults(), MOST_FAULTS))):
            raise Refusal(faults + _unrelated(between, faults))
        if faults:
            raise Refusal(faults, record)
        return record


def _unrelated(between: Sequence[Fault], within: Sequence[Fault]) -> list[Fault]:
    """The faults between fields, but for those that a stand-in may have caused."""
    refused = {fault.path for fault in within}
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
                not isinstance(other, str) or re.search(rf"\b{re.escape(other)}\b", fault.detail)
                for other in siblings.get(fault.path[:-1], ())
            )
        )

    return [fault for fault in between if not is_related(fault)]


_PLAIN_FORMS: dict[type[Rule], tuple[str, Any]] = {
    Text: ("text", str),
    Flag: ("true or false", bool),
    Number: ("a number", int | float),
    Items: ("a list", list | tuple),
    Entries: ("an object", Mapping),
}


class OneOf(Rule):
    """One of several rules, told apart by the value's type, then by `kind` or a telling key."""

    def __init__(self, options: Sequence[Rule]) -> None:
        self.options = options
        self._records = [option for option in options if isinstance(option, Record)]
        self._plain = [
            (*_PLAIN_FORMS[type(one)], one) for one in options if one not in self._records
        ]
        self.by_kind = {record.kind: record for record in self._records if record.kind}
        self._by_key = {
            record.wrapper or dataclasses.fields(record.record_type)[0].name.rstrip("_"): record
            for record in self._records
        }

    def read(self, value: Any, name: object, as_given: bool = False) -> Any:
        return self._option_for(value, name).read(value, name, as_given)

    def _option_for(self, value: Any, name: object) -> Rule:
        for _, python_type, option in self._plain:
            if isinstance(value, python_type):
                return option
        for record in self._records if type(value) is not dict else ():
            if isinstance(value, record.record_type):
                return record
        if not (self._records and isinstance(value, Mapping)):
            wanted = [words for words, *_ in self._plain] + ["an object"] * bool(self._records)
            raise self.wrong(value, name, " or ".join(wanted))
        if self.by_kind:
            return self._by_its_kind(value.get("kind"))
        for key, record in self._by_key.items():
            if key in value:
                return record
        raise self.refusal(f"{name} must have one of the fields {listing(self._by_key)}")

    def _by_its_kind(self, kind: object) -> Rule:
        if isinstance(kind, str) and kind in self.by_kind:
            return self.by_kind[kind]
        said = f"kind is {show(kind)}, which is not known here" if kind else "kind is missing"
        raise Refusal([Fault(("kind",), f"{said}; {suggest(str(kind or ''), self.by_kind)}")])
