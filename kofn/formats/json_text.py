"""Reads JSON as people really save it, and refuses what parsers would disagree on."""

import json
import re
from collections import Counter
from contextlib import suppress
from itertools import accumulate
from typing import Any, NoReturn

import orjson

from kofn.core.faults import Fault, InvalidProblem, Path, show

# A structure nested 32 deep takes two levels of JSON each, inside a sensitivity study in a job.
DEEPEST_JSON = 80

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DEPTH_CHANGE = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789-:,[\t\r\n", b"000000000       ")
_ESCAPED_COLON = b"\\u003"
_COMMENT = re.compile(r"//|/\*|#")
_TRAILING_COMMA = re.compile(r",\s*[]}]")


class UnreadableJson(ValueError):
    """The bytes are not JSON that kofn accepts. The message says where and why."""


def parse_json(body: bytes) -> Any:
    """Parse UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    Raises `UnreadableJson`, or `InvalidProblem` for nesting too deep to validate safely.
    """
    try:
        text = body.decode(json.detect_encoding(body))
    except UnicodeDecodeError as error:
        raise UnreadableJson(_why_not_text(error)) from None
    utf8 = text.encode()
    if _depth(utf8) > DEEPEST_JSON:
        detail = "this is nested too deeply; the limit is 32 levels, so flatten it"
        raise InvalidProblem([Fault(_deeply_nested_field(utf8), detail)])
    # orjson would turn an integer past 64 bits into a float, and metadata must come back whole.
    if b" " + b"0" * 19 in utf8.translate(_DIGITS_AS_ZEROS):
        return _parse_carefully(text)
    with suppress(orjson.JSONDecodeError):
        data = orjson.loads(utf8)
        # A repeated key is dropped with its colon, so equal counts prove that there was none.
        if _ESCAPED_COLON not in utf8 and orjson.dumps(data).count(b":") == utf8.count(b":"):
            return data
    return _parse_carefully(text)


def _parse_carefully(text: str) -> Any:
    """Several times slower than orjson, but it can say what is wrong."""
    try:
        data = json.loads(text, object_pairs_hook=_unique, parse_constant=_refuse_constant)
        json.dumps(data, ensure_ascii=False).encode()
    except UnreadableJson:
        raise
    except json.JSONDecodeError as error:
        raise UnreadableJson(_why_not_json(error)) from None
    except UnicodeEncodeError:
        raise UnreadableJson("a text holds half a surrogate pair; send whole characters") from None
    except ValueError:
        raise UnreadableJson("a number has too many digits; use an exponent") from None
    return data


def _why_not_text(error: UnicodeDecodeError) -> str:
    if error.encoding != "utf-8" or error.reason == "unexpected end of data":
        return f"byte {error.start} is not valid text; save as UTF-8"
    line = error.object.count(b"\n", 0, error.start) + 1
    return (
        f"line {line} is not UTF-8, and seems to be in an older code page such as Windows-1252; "
        "save as UTF-8"
    )


def _why_not_json(error: json.JSONDecodeError) -> str:
    text, at = error.doc, error.pos
    # Python points at a trailing comma from 3.13 on, and before that at the bracket after it.
    comma = at if "trailing comma" in error.msg else len(text[:at].rstrip()) - 1
    if comment := _COMMENT.match(text, at):
        why = f"{comment[0]} starts a comment, which JSON does not allow; remove the comment"
        error = json.JSONDecodeError(why, text, at)
    elif found := _TRAILING_COMMA.match(text, comma):
        why = f"a trailing comma before {found[0][-1]}, which JSON does not allow; remove the comma"
        error = json.JSONDecodeError(why, text, comma)
    return f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"


def _depth(utf8: bytes) -> int:
    unescaped = utf8.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    return max(accumulate(map(_DEPTH_CHANGE.__getitem__, brackets)), default=0)


def _deeply_nested_field(utf8: bytes) -> Path:
    """The first two steps towards it, if the document can be parsed at all."""
    with suppress(orjson.JSONDecodeError):
        pending: list[tuple[Any, Path, int]] = [(orjson.loads(utf8), (), 1)]
        while pending:
            value, path, depth = pending.pop()
            if depth > DEEPEST_JSON:
                return path
            entries = value.items() if isinstance(value, dict) else enumerate(value)
            pending += [
                (inner, (*path, key)[:2], depth + 1)
                for key, inner in entries
                if isinstance(inner, dict | list)
            ]
    return ()


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise UnreadableJson(f"the key {show(key)} is a duplicate within one object; keep one")
    return data


def _refuse_constant(word: str) -> NoReturn:
    raise UnreadableJson(f"{word} is not a JSON number; give a finite one")
