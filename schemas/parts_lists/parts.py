"""One part for each row: its values, complete, and with one measure of how it fails."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from schemas.parts_lists.columns import Column
from schemas.parts_lists.findings import Findings, name_rows
from schemas.parts_lists.headers import FAILURE_MEASURES

# Spreadsheets show a derived column rounded.
_AGREEMENT = 0.02


class Entry(NamedTuple):
    """A value, and where it came from."""

    value: Any
    row: int
    column: Column


@dataclass
class Part:
    row: int
    fields: dict[str, Entry] = field(default_factory=dict)
    resources: dict[str, Entry] = field(default_factory=dict)


def gather_parts(
    rows: list[int], values: list[tuple[Column, dict[int, Any]]], findings: Findings
) -> list[Part]:
    parts = {row: Part(row) for row in rows}
    for column, by_row in values:
        for row, value in by_row.items():
            entries = parts[row].resources if column.role == "resource" else parts[row].fields
            entries[column.name] = Entry(value, row, column)
        if column.role == "resource":
            _check_gaps(column, rows, findings)
    measures = [one for one, _ in values if one.role == "field" and one.name in FAILURE_MEASURES]
    repeated: dict[str, list[int]] = {}
    for part in parts.values():
        if not any(part.row in column.numbers for column in measures):
            findings.fault(
                part.row,
                measures[0].heading,
                "the cell is empty, so nothing says how this part fails; fill it in, or remove "
                "the row if it is not a part",
            )
        for entry in _drop_repeated_measures(part, findings):
            repeated.setdefault(str(entry.column.heading), []).append(part.row)
        _warn_of_certain_failure(part, findings)
    for heading, numbers in repeated.items():
        findings.warn(
            f"{heading} only repeats other data, and was not used in {name_rows(numbers)}"
        )
    return list(parts.values())


def _check_gaps(column: Column, rows: list[int], findings: Findings) -> None:
    gaps = [row for row in rows if row not in column.numbers]
    if column.header.is_usual_resource:
        for row in gaps:
            findings.fault(row, column.heading, "the cell has no value; give one, even if it is 0")
    elif gaps:
        findings.warn(f"{column.heading} has no value in {name_rows(gaps)}, which counts as 0")


def _drop_repeated_measures(part: Part, findings: Findings) -> list[Entry]:
    """Keeps the most basic measure. The others must follow from it."""
    given = [name for name in FAILURE_MEASURES if name in part.fields]
    known = {name: entry.value for name, entry in part.fields.items()}
    dropped = []
    for name in given[1:]:
        entry = part.fields.pop(name)
        if _follows(name, given[0], known):
            dropped.append(entry)
        else:
            findings.fault(
                part.row,
                entry.column.heading,
                f"{part.fields[given[0]].column.heading} also says how this part fails, and the "
                "two cannot be shown to agree; keep one, or leave one out with the option "
                "skip_columns",
            )
    return dropped


def _follows(name: str, basis: str, known: dict[str, Any]) -> bool:
    value, base = known[name], known[basis]
    if (basis, name) == ("failure_rate", "mtbf"):
        return math.isclose(base * value, 1, rel_tol=_AGREEMENT)
    if (basis, name) == ("failure_probability", "reliability"):
        return math.isclose(1 - value, base, rel_tol=_AGREEMENT, abs_tol=1e-15)
    if (
        name == "availability"
        and basis in ("failure_rate", "mtbf")
        and "mttr" in known
        and base > 0
    ):
        down_over_up = abs(known["mttr"]) * (base if basis == "failure_rate" else 1 / base)
        return math.isclose(value, 1 / (1 + down_over_up), abs_tol=1e-4)
    return False


def _warn_of_certain_failure(part: Part, findings: Findings) -> None:
    """A zero is more often a placeholder, or 0,9 cut at its comma, than a measurement."""
    for name, entry in part.fields.items():
        if name in FAILURE_MEASURES and entry.value == 0:
            meaning = "works" if name in ("reliability", "availability") else "fails"
            findings.warn(
                f"row {part.row}, {entry.column.heading}: 0 means that it never {meaning}"
            )
