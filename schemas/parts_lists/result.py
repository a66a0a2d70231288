"""What a parts list was read as."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Role = Literal["name", "choice", "field", "resource", "left_out"]


@dataclass(frozen=True, kw_only=True)
class ColumnReading:
    """How one column was read."""

    column: str
    """Its letter, as a spreadsheet shows it."""
    header: str
    read_as: Role
    name: str | None = None
    """The field or the resource that it fills."""
    unit: str | None = None
    """The unit in its header. A resource stays in that unit; times and rates become hours."""
    note: str | None = None
    """How its values were converted, or why it was left out."""


@dataclass(frozen=True, kw_only=True)
class PartsList:
    """The subsystems in a parts list, and how they were read."""

    subsystems: Sequence[Mapping[str, Any]]
    """Ready to be the `subsystems` of a problem."""
    warnings: Sequence[str]
    """All that was left out, converted or assumed."""
    columns: Sequence[ColumnReading]
    sheet: str | None = None
    """The sheet that was read, for a workbook."""
    encoding: str | None = None
    """The encoding that was read, for a text file."""
