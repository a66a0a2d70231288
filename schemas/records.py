"""Marshmallow schemas for kofn's records, with a field for each of the library's rules.

Marshmallow runs its own loop and hooks over a schema's fields. What is nested in one field is
read by its rule in one go, since a problem may hold 20,000 subsystems.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Any, ClassVar, TypeVar, cast

from marshmallow import Schema, ValidationError, fields, post_load, validates_schema
from marshmallow.exceptions import SCHEMA

from kofn.core.declarations import rule_of
from kofn.core.faults import MOST_FAULTS, Fault, InvalidProblem, Path, show
from kofn.core.problem import Problem
from kofn.core.record_rules import Field, Record
from kofn.core.records import assemble, dump
from kofn.core.rules import Refusal

RecordT = TypeVar("RecordT")


class RuleField(fields.Field[Any]):
    """Converts nothing. Its messages name the field, the value and the remedy."""

    def __init__(self, declared: Field) -> None:
        super().__init__(
            data_key=declared.name,
            required=declared.is_required,
            # So that a null reaches the rule, which has the better message.
            allow_none=True,
            error_messages={"required": Record.missing(declared.name)},
        )
        self._declared = declared

    def deserialize(self, value: Any, attr: Any = None, data: Any = None, **kwargs: Any) -> Any:
        if value is None and not self._declared.takes_none:
            return self._deserialize(value, attr, data)
        return super().deserialize(value, attr, data, **kwargs)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        try:
            return self._declared.rule.read(value, self._declared.name)
        except Refusal as refusal:
            raise ValidationError(messages_of(refusal.faults)) from None

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> Any:
        return dump(value)


class RecordSchema(Schema):
    """Loads the record of `rule`, or for a partial load the fields that were given."""

    rule: ClassVar[Record]

    @validates_schema
    def check_between_fields(self, values: dict[str, Any], **kwargs: Any) -> None:
        problem = self.make_record(values, **kwargs)
        if isinstance(problem, Problem) and (faults := list(problem._faults())):
            raise ValidationError(messages_of(faults))

    @post_load
    def make_record(self, values: dict[str, Any], **kwargs: Any) -> Any:
        if any(
            one.is_required and one.attribute not in values for one in self.rule.fields.values()
        ):
            return values
        declared = vars(self.rule.record_type)["__dataclass_fields__"]
        own = {name: values[name] for name in values if name in declared}
        return assemble(self.rule.record_type, own)

    def handle_error(self, error: ValidationError, data: Any, **kwargs: Any) -> None:
        """Says more than Marshmallow does of an unknown field, and of a wrong type."""
        messages = error.messages
        for key in list(messages)[:MOST_FAULTS] if isinstance(messages, dict) else ():
            if messages[key] == [self.error_messages["unknown"]]:
                messages[key] = [self.rule.unknown(key)]
            elif messages[key] == [self.error_messages["type"]]:
                messages[key] = [f"the document is {show(data)}, but must be an object"]


@cache
def schema_for(rule: Record) -> type[RecordSchema]:
    """A class, which can be extended with hooks like any other schema."""
    declared = {field.attribute: RuleField(field) for field in rule.fields.values()}
    name = f"{rule.record_type.__name__}Schema"
    return cast(type[RecordSchema], type(name, (RecordSchema,), {**declared, "rule": rule}))


def load_with(schema: Schema, data: Any) -> Any:
    """Raises `InvalidProblem` with every fault."""
    try:
        return schema.load(data)
    except ValidationError as error:
        raise InvalidProblem(islice(faults_in(error.messages), MOST_FAULTS)) from None


def load(record_type: type[RecordT], data: Any) -> RecordT:
    record: RecordT = load_with(schema_for(rule_of(cast(type, record_type)))(), data)
    return record


def messages_of(faults: Iterable[Fault]) -> Any:
    """Marshmallow's tree of messages: a list at each leaf, and `_schema` for an object's own."""
    own: list[str] = []
    inner: dict[str | int, list[Fault]] = {}
    for fault in faults:
        if fault.path:
            inner.setdefault(fault.path[0], []).append(Fault(fault.path[1:], fault.detail))
        else:
            own.append(fault.detail)
    tree = {step: messages_of(below) for step, below in inner.items()}
    return ({SCHEMA: own} if own else {}) | tree if tree else own


def faults_in(messages: Any, path: Path = ()) -> Iterator[Fault]:
    """The reverse of `messages_of`."""
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from faults_in(inner, path if key == SCHEMA else (*path, key))
    else:
        yield from (Fault(path, message) for message in messages)
