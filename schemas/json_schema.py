"""JSON Schema for the dataclasses, read off the same Marshmallow fields that load them."""

import dataclasses
import inspect
from typing import Any

from marshmallow import fields

from kofn.core.hints import declared_fields
from kofn.core.limits import Length
from schemas.derive import descriptions, schema_for
from schemas.fields import Entries, Items, Text
from schemas.records import OneOf, Record, Wrapped

JsonObject = dict[str, Any]


def reference(name: str) -> JsonObject:
    return {"$ref": f"#/components/schemas/{name}"}


def tagged_union(references: dict[str, JsonObject]) -> JsonObject:
    """One of these schemas, told apart by `kind`."""
    mapping = {kind: target["$ref"] for kind, target in references.items()}
    return {
        "oneOf": list(references.values()),
        "discriminator": {"propertyName": "kind", "mapping": mapping},
    }


class Components:
    """Collects named schemas.

    What the service reads is closed, since unknown fields are faults. What it writes (`written`)
    is open, so that clients go on working when a release adds a field.
    """

    def __init__(self) -> None:
        self.schemas: dict[str, JsonObject] = {}
        self._names: dict[tuple[type, bool], str] = {}

    def add(self, name: str, schema: JsonObject) -> JsonObject:
        self.schemas[name] = schema
        return reference(name)

    def record(self, record_type: type, *, written: bool) -> JsonObject:
        """A reference to the schema of a dataclass."""
        if (record_type, written) not in self._names:
            name = self._names[record_type, written] = self._free_name(record_type, written)
            self.schemas[name] = {}  # Holds the name while a structure describes its own parts.
            self.schemas[name] = self.inline(record_type, written=written)
        return reference(self._names[record_type, written])

    def inline(self, record_type: type, *, written: bool) -> JsonObject:
        declared = schema_for(record_type).fields
        properties: JsonObject = {}
        required = []
        if kind := getattr(record_type, "kind", None):
            properties["kind"] = {"type": "string", "const": kind}
            required.append("kind")
        for attribute, name, _, default in declared_fields(record_type):
            field = declared[attribute]
            schema = self.field(field, written=written)
            # `dump` leaves out a None that is the default, and writes everything else.
            if field.allow_none and not (written and default is None):
                schema = _or_null(schema)
            if default is dataclasses.MISSING or (written and default is not None):
                required.append(name)
            if "default" in field.metadata and not written:
                schema["default"] = default
            if text := descriptions(record_type).get(attribute):
                schema["description"] = text
            properties[name] = schema
        return {
            "type": "object",
            **_description(record_type),
            "properties": properties,
            **({"required": required} if required else {}),
            **({} if written else {"additionalProperties": False}),
        }

    def field(self, field: fields.Field[Any], *, written: bool) -> JsonObject:
        match field:
            case Record():
                return self.record(field.schema.record_type, written=written)  # type: ignore[attr-defined]
            case Wrapped():
                return self._wrapped(field, written)
            case OneOf():
                return self._one_of(field, written)
            case Items():
                items = self._entry(field.inner, written)
                return {"type": "array", "items": items, **_bounds(field.length, "Items")}
            case Entries():
                return self._entries(field, written)
            case Text():
                return {"type": "string", **_bounds(field.length, "Length")}
        return {key: value for key, value in field.metadata.items() if key != "default"}

    def _entry(self, field: fields.Field[Any], written: bool) -> JsonObject:
        schema = self.field(field, written=written)
        return _or_null(schema) if field.allow_none else schema

    def _entries(self, field: Entries, written: bool) -> JsonObject:
        names = self.field(field.key_field, written=written)
        return {
            "type": "object",
            "additionalProperties": self._entry(field.value_field, written) or True,
            **({"propertyNames": names} if names != {"type": "string"} else {}),
            **_bounds(field.length, "Properties"),
        }

    def _wrapped(self, field: Wrapped, written: bool) -> JsonObject:
        inner = self.field(field.inner, written=written)
        schema = {
            "type": "object",
            "properties": {field.key: inner},
            "required": [field.key],
            "additionalProperties": False,
        }
        return self.add(inner["$ref"].rpartition("/")[2] + "Block", schema)

    def _one_of(self, field: OneOf, written: bool) -> JsonObject:
        if field.by_kind:
            return tagged_union(
                {kind: self.field(one, written=written) for kind, one in field.by_kind.items()}
            )
        options = [self.field(one, written=written) for one in field.options.values()]
        return {"anyOf" if written else "oneOf": options}

    def _free_name(self, record_type: type, written: bool) -> str:
        plain = record_type.__name__
        package = record_type.__module__.split(".")[1].title().replace("_", "")
        candidates = (plain, package + plain, package + plain + ("Output" if written else "Input"))
        return next(name for name in candidates if name not in self.schemas)


def _description(record_type: type) -> JsonObject:
    text = inspect.cleandoc(record_type.__doc__ or "")
    # A dataclass without a docstring is given its signature as one.
    return {} if text.startswith(f"{record_type.__name__}(") else {"description": text}


def _or_null(schema: JsonObject) -> JsonObject:
    if "type" in schema and "enum" not in schema:
        return {**schema, "type": [schema["type"], "null"]}
    if len(schema) == 1 and (union := next(iter(schema))) in ("oneOf", "anyOf"):
        return {union: [*schema[union], {"type": "null"}]}
    return {"anyOf": [schema, {"type": "null"}]} if schema else schema


def _bounds(length: Length, noun: str) -> JsonObject:
    return {
        **({f"min{noun}": length.low} if length.low else {}),
        **({f"max{noun}": length.high} if length.high < Length().high else {}),
    }
