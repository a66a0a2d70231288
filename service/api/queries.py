"""Reads a query string as strictly as a body."""

import re
from typing import Any, TypeVar, cast

from flask import request

from kofn.core.declarations import rule_of
from kofn.core.faults import Fault, InvalidProblem, show
from kofn.core.rules import Flag, Items, Number
from schemas.records import load

RecordT = TypeVar("RecordT")

_WHOLE = r"-?[0-9]{1,18}"
_DECIMAL = r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?"


def load_query(record_type: type[RecordT]) -> RecordT:
    """The dataclass that the request's query parameters describe."""
    rules = {name: one.rule for name, one in rule_of(cast(type, record_type)).fields.items()}
    data: dict[str, Any] = {}
    for name, (text, *repeats) in request.args.lists():
        if isinstance(rules.get(name), Items):
            data[name] = [text, *repeats]
        elif repeats:
            raise InvalidProblem([Fault((name,), f"{show(name)} is given twice; give it once")])
        elif isinstance(rule := rules.get(name), Number):
            if not re.fullmatch(_WHOLE if rule.whole else _DECIMAL, text):
                detail = f"{name} is {show(text)}, but must be a {'whole ' * rule.whole}number"
                raise InvalidProblem([Fault((name,), detail)])
            data[name] = int(text) if rule.whole else float(text)
        elif isinstance(rule, Flag):
            data[name] = {"true": True, "1": True, "false": False, "0": False}.get(
                text.lower(), text
            )
        else:
            data[name] = text
    return load(record_type, data)
