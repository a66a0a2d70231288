"""Reads a query string as strictly as a body."""

import re
from collections.abc import Sequence
from typing import Any, TypeVar, cast, get_origin

from flask import request

from kofn.core.faults import Fault, InvalidProblem, show
from kofn.core.hints import declared_fields, read_hint
from schemas.convert import load

RecordT = TypeVar("RecordT")


def load_query(record_type: type[RecordT]) -> RecordT:
    """The dataclass that the request's query parameters describe."""
    declared = declared_fields(cast(type, record_type))
    types = {field.name: read_hint(field.hint).types[0] for field in declared}
    data: dict[str, Any] = {}
    for name, (text, *repeats) in request.args.lists():
        if get_origin(types.get(name)) is Sequence:
            data[name] = [text, *repeats]
        elif repeats:
            raise InvalidProblem([Fault((name,), f"{show(name)} is given twice; give it once")])
        elif types.get(name) is int:
            if not re.fullmatch(r"-?[0-9]{1,18}", text):
                detail = f"{name} is {show(text)}, but must be a whole number"
                raise InvalidProblem([Fault((name,), detail)])
            data[name] = int(text)
        else:
            data[name] = text
    return load(record_type, data)
