"""A job, which is a problem and how to run it; and reading either from JSON."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any
from urllib.parse import urlsplit

from kofn.core.declarations import rule_of
from kofn.core.faults import Fault, InvalidProblem, show
from kofn.core.limits import Length, Range, Test
from kofn.core.problem import Problem
from kofn.core.record_rules import Field, OneOf, Record
from kofn.formats.files import read_file
from kofn.formats.json_text import UnreadableJson, parse_json
from kofn.kinds import KINDS

LONGEST_JOB_SECONDS = 3600
# Small enough that a webhook without its result stays under 20 kB.
MOST_METADATA_BYTES = 16_000
DEEPEST_METADATA = 32


def _address_flaw(url: str) -> str | None:
    if not (url.isascii() and url.isprintable()) or " " in url or "\\" in url:
        return "must be plain ASCII without spaces or backslashes; percent-encode the rest"
    try:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            return "must be http:// or https:// followed by a host"
        parts.hostname.encode("idna")
    except ValueError:
        return "its host or port is malformed"
    if "%" in parts.hostname:
        return "its host must not be percent-encoded, or name a zone"
    if parts.username is not None:
        return "must not hold a user name or password; verify the signature instead"
    return None


def _url_flaw(url: str) -> str | None:
    return (flaw := _address_flaw(url)) and f"is {show(url)}, but {flaw}"


def _metadata_flaw(metadata: dict[str, Any]) -> str | None:
    try:
        text = json.dumps(metadata, allow_nan=False, ensure_ascii=False, separators=(",", ":"))
    except ValueError:
        return "holds a number too large for JSON; send it as text"
    except TypeError:
        return "holds a value that JSON has no form for; send it as text"
    if (size := len(text.encode(errors="replace"))) > MOST_METADATA_BYTES:
        return f"takes {size:,} bytes, but may take {MOST_METADATA_BYTES:,}; send a reference"
    if _depth(metadata) > DEEPEST_METADATA:
        return f"is nested more than {DEEPEST_METADATA} deep; flatten it"
    return None


def _depth(value: Any) -> int:
    if not isinstance(value, dict | list):
        return 0
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)


WebhookUrl = Annotated[str, Length(1, 2000), Test(_url_flaw)]


@dataclass(frozen=True, kw_only=True)
class JobOptions:
    time_limit_seconds: Annotated[float, Range(0, LONGEST_JOB_SECONDS, open_low=True)] = 300.0
    """How long the solver may run. Time in the queue does not count."""
    webhook_url: WebhookUrl | None = None
    """An http or https address that is sent the job when it ends."""
    metadata: Annotated[Mapping[str, Any], Test(_metadata_flaw)] | None = None
    """Any object of your own, up to 16 kB. It comes back unchanged."""


@dataclass(frozen=True, kw_only=True)
class JobRequest(JobOptions):
    """A problem to solve. Only `problem` is required."""

    problem: Problem[Any]


@cache
def problem_rule() -> OneOf:
    """For a problem of any kind."""
    return OneOf([rule_of(kind.problem_type) for kind in KINDS.values()])


@cache
def job_rule() -> Record:
    problem = Field("problem", "problem", problem_rule())
    return Record(JobRequest, lambda: [problem, *rule_of(JobOptions).fields.values()])


def load_problem(data: Any) -> Problem[Any]:
    """Raises `InvalidProblem`, whose paths start inside the problem."""
    problem: Problem[Any] = problem_rule().load(data, "problem")
    return problem


def load_job(data: Any) -> JobRequest:
    """Raises `InvalidProblem`, whose paths start inside the job."""
    request: JobRequest = job_rule().load(data, "the job")
    return request


def is_job(data: Any) -> bool:
    """A sensitivity study has a `problem` too, but also a `kind`."""
    return isinstance(data, Mapping) and "problem" in data and "kind" not in data


def load(source: str | os.PathLike[str] | Mapping[str, Any]) -> Problem[Any]:
    """The problem in a JSON file or a dict, which holds a problem or a whole job.

    Raises `InvalidProblem`, with the faults that the API would give.

    >>> fan = {"name": "Fan", "reliability": 0.9, "units": 2}
    >>> load({"kind": "evaluation", "subsystems": [fan]}).solve().reliability
    0.99
    """
    data: Any = source
    if isinstance(source, str | os.PathLike):
        try:
            data = parse_json(read_file(source))
        except UnreadableJson as error:
            raise InvalidProblem([Fault((), str(error))]) from None
    return load_job(data).problem if is_job(data) else load_problem(data)
