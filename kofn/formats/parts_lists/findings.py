"""Collects faults and warnings, each naming its place in the file."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from kofn.core.faults import MOST_FAULTS, Fault, InvalidProblem, listing, show
from kofn.formats.parts_lists.sheet import column_letter

_MOST_WARNINGS = 100
_MOST_RUNS = 40


class Heading(NamedTuple):
    """A column, and the text at its head."""

    position: int
    text: str

    @property
    def letter(self) -> str:
        return column_letter(self.position)

    @property
    def skipping(self) -> str:
        return f"the option skip_columns {self.letter}"

    def option(self, read_as: str) -> str:
        """A value of the option `column`, which can be pasted into a shell."""
        is_plain = re.fullmatch(r"[^\"$`\\!]{1,50}", self.text)
        name = self.text if is_plain else f"column {self.letter}"
        return f'"{name}={read_as}"'

    def __str__(self) -> str:
        return f"column {self.letter}" + (f" ({show(self.text)})" if self.text else "")


class Findings:
    def __init__(self) -> None:
        self._faults: dict[tuple[int, int], Fault] = {}
        self._warnings: list[str] = []

    def fault(self, row: int, heading: Heading, cause: str) -> None:
        """Only the first fault in a cell is kept, since the others follow from it."""
        fault = Fault(("rows", row, heading.letter), f"row {row}, {heading}: {cause}")
        self._faults.setdefault((row, heading.position), fault)
        if len(self._faults) >= MOST_FAULTS:
            self.raise_faults()

    def raise_faults(self) -> None:
        if self._faults:
            raise InvalidProblem(self._faults[place] for place in sorted(self._faults))

    def warn(self, text: str) -> None:
        self._warnings.append(text[0].upper() + text[1:] + ".")

    @property
    def warnings(self) -> list[str]:
        more = len(self._warnings) - _MOST_WARNINGS
        last = [f"{more:,} more warnings are not shown."] if more > 0 else []
        return self._warnings[:_MOST_WARNINGS] + last


def refusal(detail: str, *path: str | int) -> InvalidProblem:
    """A fault that ends the reading at once."""
    return InvalidProblem([Fault(path, detail)])


def row_option(numbers: Sequence[int]) -> str:
    """As the options `skip_rows` and `keep_rows` take them."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    shown = ",".join("-".join(map(str, run)) for run in runs[:_MOST_RUNS])
    return shown + ",…" * (len(runs) > _MOST_RUNS)


def name_rows(numbers: Sequence[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listing(numbers)}"
