"""What is wrong with a problem, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

Path = tuple[str | int, ...]

# Enough to mend a file by, while a body full of faults stays cheap to answer.
MOST_FAULTS = 1000
_LONGEST_SHOWN = 60
_MOST_LISTED = 8
_MOST_COMPARED = 200


@dataclass(frozen=True)
class Fault:
    """One thing to correct. `detail` names the field, the value and the remedy."""

    path: Path
    detail: str

    @property
    def pointer(self) -> str:
        """The path as a JSON Pointer (RFC 6901)."""
        return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in self.path)

    def under(self, *steps: str | int) -> "Fault":
        """The same fault, seen from an enclosing object."""
        return Fault((*steps, *self.path), self.detail)


class InvalidProblem(ValueError):
    """A problem cannot be solved as stated. `faults` lists every reason."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{fault.pointer or '/'}: {fault.detail}" for fault in self.faults)


def show(value: object) -> str:
    """A user's value, short and printable enough for a message."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, dict | list | tuple):
        return "an object" if isinstance(value, dict) else "a list"
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"


def listing(names: Iterable[object]) -> str:
    """The first few names, comma-separated."""
    every = list(names)
    shown = ", ".join(show(name) for name in every[:_MOST_LISTED])
    more = len(every) - _MOST_LISTED
    return f"{shown} and {more} more" if more > 0 else shown


def suggest(name: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the likeliest one, or else the valid ones."""
    candidates = list(known)
    if not candidates:
        return "remove it"
    close = likeliest(name, candidates)
    return f"did you mean {show(close)}?" if close else f"use one of {listing(candidates)}"


def likeliest(name: str, known: Sequence[str]) -> str | None:
    by_lower_case = {candidate.lower(): candidate for candidate in known[:_MOST_COMPARED]}
    close = get_close_matches(name[:_LONGEST_SHOWN].lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None
