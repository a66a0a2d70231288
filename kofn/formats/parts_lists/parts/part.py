"""One part for each row: its names and its values."""

from dataclasses import dataclass, field
from typing import Any

from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.columns.hazards import hazard, measure_at
from kofn.formats.parts_lists.columns.names import Naming
from kofn.formats.parts_lists.findings import Findings, name_rows
from kofn.formats.parts_lists.notation.units import plain
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES


@dataclass(slots=True, eq=False)
class Part:
    row: int
    name: str = ""
    second_name: str = ""
    """What tells it from the other rows of that name."""
    fields: dict[str, Any] = field(default_factory=dict)
    resources: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)

    @property
    def measure(self) -> str | None:
        """The field that says how it fails."""
        return next((name for name in FAILURE_MEASURES if name in self.fields), None)

    @property
    def count(self) -> int:
        """The units on its line."""
        counts = (self.fields.get(name) for name in ("quantity", "units", "required"))
        return next((count for count in counts if isinstance(count, int)), 1)

    def scale_failures(self, factor: float) -> bool:
        """Makes it fail `factor` times as often, and says whether that could be done."""
        measure = self.measure or ""
        scaled = factor * hazard(measure, self.fields.get(measure, 0))
        if not scaled >= 0:
            return False
        del self.fields[measure]
        measure = "failure_rate" if measure == "mtbf" and not scaled else measure
        self.fields[measure] = measure_at(measure, scaled)
        return True


def name_key(name: str) -> str:
    """The same for names that differ only in how they were typed."""
    return plain(name).casefold().rstrip(".")


def gather_parts(
    rows: list[int], columns: list[SheetColumn], naming: Naming, findings: Findings
) -> list[Part]:
    parts = {row: Part(row) for row in rows}
    _name(list(parts.values()), naming, findings)
    for column in columns:
        if column.role == "resource":
            for row, value in column.values.items():
                parts[row].resources[column.name] = value
        elif column.fills("labels"):
            for row, value in column.values.items():
                parts[row].labels[label_key(column)] = value
        elif column.name:
            for row, value in column.values.items():
                parts[row].fields[column.name] = value
    for column in filling(columns, *FAILURE_MEASURES):
        # A zero is more often a placeholder, or 0,9 cut at its comma, than a measurement.
        if zeros := [row for row, value in column.values.items() if value == 0]:
            meaning = "works" if column.name in ("reliability", "availability") else "fails"
            column.warn(f"is 0 in {name_rows(zeros)}, which means that it never {meaning}")
    return list(parts.values())


def label_key(column: SheetColumn) -> str:
    return column.heading.text[:200] or f"Column {column.heading.letter}"


def source_of(field: str, row: int, columns: list[SheetColumn]) -> SheetColumn:
    """The column to blame for a field: the one that gave it, or the nearest to that."""
    stem = {"required": "quantity"}.get(field, field.partition(".")[0])
    giving = [column for column in columns if column.name == field]
    giving += (column for column in columns if column.name.partition(".")[0] == stem)
    if field in ("units", "required"):
        giving += filling(columns, "redundancy", "quantity", "required")
    giving.sort(key=lambda column: row not in column.cells)
    return next(iter(giving or [one for one in columns if one.role == "name"] or columns))


def _name(parts: list[Part], naming: Naming, findings: Findings) -> None:
    names, second, modes = naming
    if names is None:
        findings.warn(
            "no column holds names, so each part is named after its row; to take a column, give "
            'the option column "HEADER=Subsystem"'
        )
        for part in parts:
            part.name = f"Row {part.row}"
        return
    above = Part(0)
    carried = []
    for part in parts:
        part.name, part.second_name = names.text(part.row), second.text(part.row) if second else ""
        is_mode = modes is not None and part.row in modes.cells
        if not part.name and above.name and (part.second_name or is_mode):
            # As a merged cell, or a name written only once, leaves it.
            part.name, part.second_name = above.name, part.second_name or above.second_name
            carried.append(part.row)
        elif not part.name:
            part.name = f"Row {part.row}"
            cause = "the cell is empty; name the subsystem, or leave the row out with the option"
            findings.fault(part.row, names.heading, f"{cause} skip_rows {part.row}")
        elif is_mode and part.name == above.name:
            part.second_name = part.second_name or above.second_name
        above = part
    if carried:
        names.warn(f"is empty in {name_rows(carried)}; the name above was used")
