"""The docstring under each field of a dataclass, which Python itself does not keep."""

import ast
import dataclasses
import inspect
from functools import cache
from itertools import pairwise
from typing import Any


@cache
def descriptions(record_type: type) -> dict[str, str]:
    """By attribute."""
    found: dict[str, str] = {}
    for base in reversed(record_type.__mro__):
        if dataclasses.is_dataclass(base):
            definition: Any = ast.parse(inspect.getsource(base)).body[0]
            for statement, following in pairwise(definition.body):
                match statement, following:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = " ".join(text.split())
    return found
