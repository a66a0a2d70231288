"""JSON Schema for the dataclasses, read off the same rules that load them."""

import inspect
from typing import Any

from kofn.core import rules
from kofn.core.declarations import rule_of
from kofn.core.limits import LARGEST, SMALLEST, Length
from kofn.core.record_rules import OneOf, Record
from schemas.descriptions import descriptions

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
        record = rule_of(record_type)
        properties: JsonObject = {}
        required = []
        for name, field in record.fields.items():
            schema = self.value(field.rule, written=written)
            if record.kind and name == "kind":
                schema = {"type": "string", "const": record.kind}
            # `dump` leaves out a None that is the default, and writes everything else.
            if field.takes_none and not (written and field.default is None):
                schema = _or_null(schema)
            if field.is_required or (written and field.default is not None):
                required.append(name)
            if isinstance(field.default, int | float | str) and not written:
                schema["default"] = field.default
            if text := descriptions(record_type).get(field.attribute):
                schema["description"] = text
            properties[name] = schema
        return {
            "type": "object",
            **_description(record_type),
            "properties": properties,
            **({"required": required} if required else {}),
            **({} if written else {"additionalProperties": False}),
        }

    def value(self, rule: rules.Rule, *, written: bool) -> JsonObject:
        match rule:
            case Record():
                inner = self.record(rule.record_type, written=written)
                return self._wrapped(rule.wrapper, inner) if rule.wrapper else inner
            case OneOf():
                return self._one_of(rule, written)
            case rules.Items():
                items = self.value(rule.item, written=written)
                return {"type": "array", "items": items, **_bounds(rule.length, "Items")}
            case rules.Entries():
                return self._entries(rule, written)
            case rules.Nullable():
                return _or_null(self.value(rule.rule, written=written))
            case rules.Tested():
                return self.value(rule.rule, written=written)
        return _plain_value(rule)

    def _entries(self, rule: rules.Entries, written: bool) -> JsonObject:
        names = self.value(rule.key, written=written)
        return {
            "type": "object",
            "additionalProperties": self.value(rule.entry, written=written) or True,
            **({"propertyNames": names} if names != {"type": "string"} else {}),
            **_bounds(rule.length, "Properties"),
        }

    def _wrapped(self, key: str, inner: JsonObject) -> JsonObject:
        schema = {
            "type": "object",
            "properties": {key: inner},
            "required": [key],
            "additionalProperties": False,
        }
        return self.add(inner["$ref"].rpartition("/")[2] + "Block", schema)

    def _one_of(self, rule: OneOf, written: bool) -> JsonObject:
        if rule.by_kind:
            return tagged_union(
                {kind: self.value(one, written=written) for kind, one in rule.by_kind.items()}
            )
        options = [self.value(one, written=written) for one in rule.options]
        return {"anyOf" if written else "oneOf": options}

    def _free_name(self, record_type: type, written: bool) -> str:
        plain = record_type.__name__
        package = record_type.__module__.split(".")[1].title().replace("_", "")
        candidates = (plain, package + plain, package + plain + ("Output" if written else "Input"))
        return next(name for name in candidates if name not in self.schemas)


def _plain_value(rule: rules.Rule) -> JsonObject:
    match rule:
        case rules.Number(limits=limits):
            schema: JsonObject = {"type": "integer" if rule.whole else "number"}
            if limits.low == SMALLEST:
                schema["exclusiveMinimum"] = 0
            elif limits.low > -LARGEST:
                schema["exclusiveMinimum" if limits.open_low else "minimum"] = limits.low
            if limits.high < LARGEST:
                schema["exclusiveMaximum" if limits.open_high else "maximum"] = limits.high
            return schema
        case rules.Text():
            return {"type": "string", **_bounds(rule.length, "Length")}
        case rules.Choice():
            return {"type": "string", "enum": list(rule.allowed)}
        case rules.Flag():
            return {"type": "boolean"}
    return {}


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
