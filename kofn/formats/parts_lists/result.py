"""What a parts list was read as."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from kofn.core.faults import Fault, InvalidProblem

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
    example: str | None = None
    """Its first value, as written."""


@dataclass(frozen=True, kw_only=True)
class PartsList:
    """The subsystems in a parts list or a fault tree, and how they were read."""

    subsystems: Sequence[Mapping[str, Any]]
    """Ready to be the `subsystems` of a problem."""
    warnings: Sequence[str]
    """All that was left out, converted or assumed."""
    columns: Sequence[ColumnReading]
    resource_units: Mapping[str, str] = field(default_factory=dict)
    """Ready to be the `resource_units` of a problem."""
    sheet: str | None = None
    """The sheet of a workbook, or the table of a document, that was read."""
    encoding: str | None = None
    """The encoding that was read, for a text file."""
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
    """A refusal that shows how the columns were read, so that the reading can be corrected."""

    def __init__(self, faults: Iterable[Fault], columns: Sequence[ColumnReading] = ()) -> None:
        super().__init__(faults)
        self.columns = columns
