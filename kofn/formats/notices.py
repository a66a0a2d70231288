"""What a reader of files has to say, with remedies that each place puts in its own words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from kofn.core.faults import Fault, InvalidProblem, Path

Place = Literal["api", "command", "library"]

# The command takes the kind of problem from the goal.
_GOAL_FLAGS = {"safety_function": "--minimize pfd"}


@dataclass(frozen=True)
class Remedy:
    """One option of the import that changes the reading."""

    option: str
    value: str | None
    """What to give. It is null where only the user knows."""
    when: str = ""
    """The condition on which it is right, such as `if the rates are in FIT`."""
    written: str | None = None
    """The value as a message writes it, where that differs."""

    def spelled(self, place: Place) -> str:
        """Return the option and its value as they are typed in this place."""
        value = self.written or self.value or ""
        if " " in value or "=" in value or (value and place == "library"):
            value = f'"{value}"'
        if place != "command":
            return f"{self.option}={value}" if value else self.option
        if self.option == "kind":
            return _GOAL_FLAGS[value]
        return f"--{self.option.replace('_', '-')} {value}".strip()


@dataclass(frozen=True)
class Notice:
    """A warning or a fault, with its remedies kept apart."""

    text: str
    """It names no option, and so suits a page or a report."""
    remedies: Sequence[Remedy] = ()
    column: str | None = None
    """The letter of the column that it is about."""
    rows: Sequence[int] | None = None
    field: str | None = None
    """The field or the resource whose values it describes. It lapses when they are changed."""
    subsystems: Sequence[str] | None = None
    """Whose values those are, if not everyone's."""

    def worded(self, place: Place = "api") -> str:
        """Return the text followed by its remedies, in the words of this place."""
        noun = {"api": "parameter", "command": "option", "library": "argument"}[place]
        by_condition: dict[str, list[str]] = {}
        for remedy in self.remedies:
            by_condition.setdefault(remedy.when, []).append(remedy.spelled(place))
        clauses = [self.text.removesuffix(".")]
        for when, options in by_condition.items():
            advice = f"give the {noun} {' or '.join(options)}"
            clauses.append(f"{when}, {advice}" if when else advice)
        return "; ".join(clauses) + ("." if self.text.endswith(".") else "")

    def as_sentence(self) -> "Notice":
        """Return it with a capital and a full stop, as warnings have."""
        return replace(self, text=f"{self.text[0].upper()}{self.text[1:].removesuffix('.')}.")

    def at(self, *path: str | int) -> "NoticedFault":
        """Return it as a fault in this place of the input."""
        return NoticedFault(path, self.worded(), self)


@dataclass(frozen=True)
class NoticedFault(Fault):
    """A fault whose `detail` has the API's wording of its notice."""

    notice: Notice


def notice_of(fault: Fault) -> Notice:
    """Return the notice of any fault."""
    return fault.notice if isinstance(fault, NoticedFault) else Notice(fault.detail)


def refusal(text: str, *remedies: Remedy, at: Path = ()) -> InvalidProblem:
    """Return a fault that ends the reading at once."""
    return InvalidProblem([Notice(text, remedies).at(*at)])
