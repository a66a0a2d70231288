"""Strict Marshmallow fields whose messages name the field, the value and the remedy.

A field that refuses a value offers a harmless *stand-in* as the error's `valid_data`. The problem
can then still be built, so that one answer lists the faults between fields as well.
"""

import math
from collections.abc import Mapping
from typing import Any, cast

from marshmallow import ValidationError, fields, validate

from kofn.core.faults import likeliest, listing, show, suggest
from kofn.core.limits import LARGEST, SMALLEST, Length, Range

# Enough to mend a file by, while a body full of faults stays cheap to answer.
MOST_FAULTS = 1000


class Strict(fields.Field[Any]):
    """A field that converts nothing. `attr` is the name that its messages use."""

    stand_in: Any = None

    def deserialize(self, value: Any, attr: Any = None, data: Any = None, **kwargs: Any) -> Any:
        return self.read(value, attr)

    def read(self, value: Any, name: object) -> Any:
        raise NotImplementedError

    def refuse(self, message: str) -> ValidationError:
        return ValidationError(message, valid_data=self.stand_in)

    def wrong(self, value: Any, name: object, wanted: str) -> ValidationError:
        return self.refuse(f"{name} is {show(value)}, but must be {wanted}")


class Number(Strict):
    def __init__(self, limits: Range, *, whole: bool, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.limits = limits
        self.whole = whole
        self.low, self.high = limits.closed
        middle = min(max(1, self.low), self.high)
        self.stand_in = math.ceil(middle) if whole else (self.low + middle) / 2
        self.metadata = {**self.metadata, "type": "integer" if whole else "number"}
        if limits.low == SMALLEST:
            self.metadata["exclusiveMinimum"] = 0
        elif limits.low > -LARGEST:
            self.metadata["exclusiveMinimum" if limits.open_low else "minimum"] = limits.low
        if limits.high < LARGEST:
            self.metadata["exclusiveMaximum" if limits.open_high else "maximum"] = limits.high

    def read(self, value: Any, name: object) -> Any:
        if type(value) is not float and type(value) is not int:
            quoted = " without quotes" if isinstance(value, str) else ""
            raise self.wrong(value, name, f"a {'whole ' if self.whole else ''}number{quoted}")
        if not self.low <= value <= self.high:
            raise self.refuse(self.limits.complaint(name, value))
        if not self.whole:
            return float(value)
        if value != int(value):
            raise self.wrong(value, name, "a whole number")
        return int(value)


class Text(Strict):
    stand_in = "?"

    def __init__(self, length: Length, **kwargs: Any) -> None:
        super().__init__(validate=_documented(length), **kwargs)
        self.length = length
        self.metadata = {**self.metadata, "type": "string"}

    def read(self, value: Any, name: object) -> Any:
        if type(value) is not str:
            raise self.wrong(value, name, "text in quotes")
        if not self.length.low <= len(value) <= self.length.high:
            raise self.refuse(self.length.complaint(name, len(value), "characters"))
        return value


class Flag(Strict):
    stand_in = False

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.metadata = {**self.metadata, "type": "boolean"}

    def read(self, value: Any, name: object) -> Any:
        if type(value) is not bool:
            raise self.wrong(value, name, "true or false")
        return value


class Choice(Strict):
    """Its stand-in is the likeliest value or the default, since other fields depend on it."""

    def __init__(self, allowed: tuple[Any, ...], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.allowed = allowed
        self.stand_in = self.metadata.get("default")
        json_type = "string" if isinstance(allowed[0], str) else "integer"
        self.metadata = {**self.metadata, "type": json_type, "enum": list(allowed)}

    def read(self, value: Any, name: object) -> Any:
        if value in self.allowed and type(value) is not bool:
            return self.allowed[self.allowed.index(value)]
        if isinstance(value, str) and isinstance(self.allowed[0], str):
            raise ValidationError(
                f"{name} is {show(value)}, which is not known; {suggest(value, self.allowed)}",
                valid_data=cast(Any, likeliest(value, self.allowed) or self.stand_in),
            )
        raise self.wrong(value, name, f"one of {listing(self.allowed)}")


class Anything(Strict):
    def read(self, value: Any, name: object) -> Any:
        return value


class Items(Strict, fields.List[Any]):
    inner: Strict

    def __init__(self, inner: Strict, length: Length, **kwargs: Any) -> None:
        super().__init__(inner, validate=_documented(length), **kwargs)
        self.length = length

    def read(self, value: Any, name: object) -> Any:
        if type(value) is not list:
            raise self.wrong(value, name, "a list")
        if not self.length.low <= len(value) <= self.length.high:
            raise self.refuse(self.length.complaint(name, len(value)))
        read = self.inner.read
        label = f"an entry of {name}"
        items: list[Any] = []
        errors: dict[Any, ValidationError] = {}
        for item in value:
            try:
                items.append(read(item, label))
            except ValidationError as error:
                errors[len(items)] = error
                items.append(error.valid_data)
                if len(errors) == MOST_FAULTS:
                    raise _gathered(errors, None) from None
        if errors:
            raise _gathered(errors, tuple(items))
        return tuple(items)


class Entries(Strict, fields.Dict):
    key_field: Strict
    value_field: Strict

    def __init__(self, keys: Strict, values: Strict, length: Length, **kwargs: Any) -> None:
        super().__init__(keys=keys, values=values, **kwargs)
        self.length = length

    def read(self, value: Any, name: object) -> Any:
        if type(value) is not dict:
            raise self.wrong(value, name, "an object")
        if not self.length.low <= len(value) <= self.length.high:
            raise self.refuse(self.length.complaint(name, len(value)))
        entries: dict[str, Any] = {}
        errors: dict[Any, ValidationError] = {}
        for key, entry in value.items():
            try:
                entries[self.key_field.read(key, "a name")] = self.value_field.read(entry, key)
            except ValidationError as error:
                errors[key] = error
                entries[key] = self.value_field.stand_in
                if len(errors) == MOST_FAULTS:
                    raise _gathered(errors, None) from None
        if errors:
            raise _gathered(errors, None if self.value_field.stand_in is None else entries)
        return entries


def _documented(length: Length) -> validate.Length | None:
    """The same limit in the form that apispec reads."""
    return None if length == Length() else validate.Length(min=length.low, max=length.high)


def _gathered(errors: Mapping[Any, ValidationError], stand_in: Any) -> ValidationError:
    """One error for a collection, which has a stand-in only if all its faulty entries do."""
    complete = all(error.valid_data is not None for error in errors.values())
    messages = {key: error.messages for key, error in errors.items()}
    return ValidationError(messages, valid_data=stand_in if complete else None)
