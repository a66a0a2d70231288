"""Groups the parts into subsystems, and holds them to the limits of a problem."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from kofn.faults import InvalidProblem, Path, show
from kofn.groups.subsystem import Subsystem, Unit
from kofn.system import MOST_SUBSYSTEMS
from schemas.convert import load
from schemas.parts_lists.columns import Column
from schemas.parts_lists.findings import Findings, name_rows, refusal
from schemas.parts_lists.headers import FAILURE_MEASURES
from schemas.parts_lists.parts import Entry, Part

_UNIT_FIELDS = {field.name for field in dataclasses.fields(Unit)}

# A subsystem laid out flat: each value by its path in the JSON.
_Entries = dict[Path, Entry]


def build_subsystems(
    parts: list[Part], columns: list[Column], findings: Findings
) -> list[dict[str, Any]]:
    names = next(column for column in columns if column.role == "name")
    choices = next((column for column in columns if column.role == "choice"), None)
    groups = _group(parts, names, choices, findings)
    if len(groups) > MOST_SUBSYSTEMS:
        raise refusal(f"the list has {len(groups):,} subsystems; the limit is {MOST_SUBSYSTEMS:,}")
    if choices and all(len(group) == 1 for group in groups):
        choices.role, choices.note = "left_out", "no subsystem has several choices"
        findings.warn(f"{choices.heading} was left out: {choices.note}")
    _warn_of_gaps(groups, columns, findings)
    return [_checked(_entries(group, names, choices, findings), findings) for group in groups]


def _group(
    parts: list[Part], names: Column, choices: Column | None, findings: Findings
) -> list[list[Part]]:
    groups: dict[str, list[Part]] = {}
    key = None
    carried = []
    for part in parts:
        if part.row in names.cells:
            key = names.cells[part.row].text.casefold()
        elif key and choices and part.row in choices.cells:
            carried.append(part.row)  # As a merged cell, or a name written only once, leaves it.
        else:
            findings.fault(part.row, names.heading, "the cell is empty; name the subsystem")
            continue
        groups.setdefault(key, []).append(part)
    if carried:
        findings.warn(f"{names.heading} is empty in {name_rows(carried)}; the name above was used")
    return list(groups.values())


def _entries(
    group: list[Part], names: Column, choices: Column | None, findings: Findings
) -> _Entries:
    first = group[0].row
    entries: _Entries = {("name",): Entry(names.cells[first].text, first, names)}
    if len(group) == 1:
        entries |= _unit_entries(group[0])
    else:
        for index, (part, name) in enumerate(_named_choices(group, names, choices, findings)):
            entries["choices", index, "name"] = name
            entries |= {("choices", index, *path): entry for path, entry in _unit_entries(part)}
            if "choice_units" in part.fields:
                entries["choice_units", name.value] = part.fields["choice_units"]
    for part in group:
        for field, entry in part.fields.items():
            if field == "choice_units" and len(group) == 1:
                field = "units"
            if field.split(".")[0] in _UNIT_FIELDS or field == "choice_units":
                continue
            agreed = entries.setdefault(tuple(field.split(".")), entry)
            if agreed.value != entry.value:
                findings.fault(
                    entry.row,
                    entry.column.heading,
                    f"{field} is {show(entry.value)} here but {show(agreed.value)} in row "
                    f"{agreed.row}; it belongs to the whole subsystem, so give it once",
                )
    return entries


def _unit_entries(part: Part) -> Iterator[tuple[Path, Entry]]:
    for field, entry in part.fields.items():
        if field.split(".")[0] in _UNIT_FIELDS:
            yield tuple(field.split(".")), entry
        # A header such as "Weibull shape" names the distribution too.
        named = entry.column.header.key.removesuffix("shape").removesuffix("beta")
        if named in ("weibull", "gamma") and "lifetime.distribution" not in part.fields:
            yield ("lifetime", "distribution"), entry._replace(value=named)
    yield from ((("resources", name), entry) for name, entry in part.resources.items())


def _named_choices(
    group: list[Part], names: Column, choices: Column | None, findings: Findings
) -> Iterator[tuple[Part, Entry]]:
    first = group[0].row
    subsystem = show(names.cells[first].text)
    seen: dict[str, int] = {}
    for part in group:
        if choices is None:
            if part.row != first:
                findings.fault(
                    part.row,
                    names.heading,
                    f"{subsystem} is also in row {first}; rename one, or if they are "
                    "alternatives, name each in a column Choice",
                )
        elif part.row not in choices.cells:
            cause = f"the cell is empty, but {subsystem} has several rows; name each choice"
            findings.fault(part.row, choices.heading, cause)
        else:
            name = choices.cells[part.row].text
            if (earlier := seen.setdefault(name, part.row)) != part.row:
                cause = f"{subsystem} already has {show(name)} in row {earlier}; rename one"
                findings.fault(part.row, choices.heading, cause)
            yield part, Entry(name, part.row, choices)


def _warn_of_gaps(groups: list[list[Part]], columns: list[Column], findings: Findings) -> None:
    """An empty cell may be part of a merged one, or a formula whose value was not saved."""
    for column in columns:
        if column.role != "field" or column.name in FAILURE_MEASURES or "lifetime" in column.name:
            continue
        is_per_row = column.name in _UNIT_FIELDS or column.name == "choice_units"
        spans = [[part] for group in groups for part in group] if is_per_row else groups
        if rows := [
            span[0].row for span in spans if not any(part.row in column.numbers for part in span)
        ]:
            findings.warn(f"{column.heading} has no value in {name_rows(rows)}, so none was set")


def _checked(entries: _Entries, findings: Findings) -> dict[str, Any]:
    subsystem = _nested(entries)
    try:
        load(Subsystem, subsystem)
    except InvalidProblem as invalid:
        for fault in invalid.faults:
            entry = _nearest(entries, fault.path)
            findings.fault(entry.row, entry.column.heading, fault.detail)
    return subsystem


def _nested(entries: _Entries) -> dict[str, Any]:
    root: dict[Any, Any] = {}
    for (*parents, last), entry in entries.items():
        node = root
        for step in parents:
            node = node.setdefault(step, {})
        node[last] = entry.value
    if "choices" in root:
        root["choices"] = list(root["choices"].values())
    return root


def _nearest(entries: _Entries, path: Path) -> Entry:
    """The cell at `path`; for a field that is missing, a cell of the object that lacks it."""
    inside = (entry for at, entry in entries.items() if at[: len(path)] == path)
    return next(inside, None) or _nearest(entries, path[:-1])
