"""What a parts list was read as."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from kofn.core.faults import Fault, InvalidProblem
from kofn.formats.goals import DefaultGoal
from kofn.formats.notices import Notice

Uses = Callable[[str], bool]
"""Whether the question uses the resource or the field of this name."""
Role = Literal["name", "choice", "field", "resource", "left_out"]
Certainty = Literal["exact", "guessed", "unknown"]


@dataclass(frozen=True, kw_only=True)
class ColumnReading:
    """How one column was read."""

    column: str
    """Its letter, as a spreadsheet shows it."""
    header: str
    read_as: Role
    certainty: Certainty
    """`exact` for a known header, or one that an option names."""
    name: str | None = None
    """The field or the resource that it fills."""
    unit: str | None = None
    """The unit in its header. A resource stays in that unit; times and rates become hours."""
    note: str | None = None
    """How its values were converted, or why it was left out."""
    example: str | None = None
    """Its first value, as written."""


@dataclass(frozen=True, kw_only=True)
class RowReading:
    """One row of the user's table, and how it was read."""

    number: int
    read_as: Literal["header", "part", "left_out"]
    note: str | None = None
    """Why it was left out."""
    cells: Mapping[str, str]
    """By the letter of their column."""


@dataclass(frozen=True, kw_only=True)
class Preview:
    """What a page needs to show a reading and to change it, also when it was refused."""

    columns: Sequence[ColumnReading] = ()
    rows: Sequence[RowReading] = ()
    """The first 50, and later ones that were left out or have a fault."""
    row_count: int = 0
    sheets: Sequence[str] = ()
    """The values that the option `sheet` may have."""
    gates: Sequence[str] = ()
    """Values for the option `top`, the likeliest first."""
    notices: Sequence[Notice] = ()
    """One for each warning, or for each fault of a refusal."""


@dataclass(frozen=True, kw_only=True)
class PartsList(Preview):
    """The subsystems in a parts list or a fault tree, and how they were read."""

    subsystems: Sequence[Mapping[str, Any]]
    """Ready to be the `subsystems` of a problem."""
    warnings: Sequence[str]
    """All that was left out, converted or assumed."""
    goal: DefaultGoal | None = None
    resource_units: Mapping[str, str] = field(default_factory=dict)
    """Ready to be the `resource_units` of a problem."""
    sheet: str | None = None
    """The sheet of a workbook, or the table of a document, that was read."""
    encoding: str | None = None
    """The encoding that was read, for a text file."""
    top: str | None = None
    """The gate of a fault tree that was read."""
    structure: Any = None
    """Of a fault tree or a network, ready for a problem; as are the next two."""
    blocks: Mapping[str, Any] | None = None
    mission_time: float | None = None

    @property
    def system(self) -> dict[str, Any]:
        """Those fields of a problem that were read."""
        names = ("subsystems", "structure", "blocks", "mission_time", "resource_units")
        return {name: getattr(self, name) for name in names if getattr(self, name)}


class InvalidPartsList(InvalidProblem):
    """A refusal that shows how far the reading came, so that it can be corrected."""

    def __init__(self, faults: Iterable[Fault], preview: Preview | None = None) -> None:
        super().__init__(faults)
        self.preview = preview or Preview()
        self.columns = self.preview.columns
