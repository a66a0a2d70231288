"""Writes each group of parts as a subsystem, and holds it to the limits of a problem."""

from typing import Any

from kofn.core.declarations import read_record
from kofn.core.faults import Fault, InvalidProblem, show
from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.findings import Findings, name_rows, refusal, row_option
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES, FIELDS
from kofn.formats.parts_lists.parts.part import Part, source_of
from kofn.systems.spec.subsystem import UNIT_DATA, Subsystem
from kofn.systems.spec.system import MOST_SUBSYSTEMS

_OF_A_UNIT = {name for name in FIELDS if name.partition(".")[0] in UNIT_DATA}


def build_subsystems(
    groups: list[list[Part]], columns: list[SheetColumn], as_it_stands: bool, findings: Findings
) -> list[dict[str, Any]]:
    if len(groups) > MOST_SUBSYSTEMS:
        raise refusal(f"the list has {len(groups):,} subsystems; the limit is {MOST_SUBSYSTEMS:,}")
    _warn_of_gaps(groups, columns)
    distribution = _named_distribution(columns)
    subsystems = []
    for group in groups:
        subsystem = _subsystem(group, distribution, columns, findings)
        if as_it_stands:
            _fix_units(subsystem, group, columns, findings)
        try:
            read_record(Subsystem, subsystem)
        except InvalidProblem as invalid:
            for fault in invalid.faults:
                _place(fault, group, columns, findings)
        subsystems.append(subsystem)
    return subsystems


def require_measures(parts: list[Part], columns: list[SheetColumn], findings: Findings) -> None:
    measures = filling(columns, *FAILURE_MEASURES)
    unmeasured = (part.row for part in parts if not part.measure)
    rows = [row for row in unmeasured if not any(row in column.numbers for column in measures)]
    for row in rows:
        findings.fault(
            row,
            measures[0].heading,
            "the cell is empty, so nothing says how this part fails; fill it in, or leave such "
            f"rows out with the option skip_rows {row_option(rows[:1000])}",
        )


def _named_distribution(columns: list[SheetColumn]) -> str | None:
    headers = (column.header for column in filling(columns, "lifetime.shape", "lifetime.scale"))
    return next((header.distribution for header in headers if header.distribution), None)


def _subsystem(
    group: list[Part], distribution: str | None, columns: list[SheetColumn], findings: Findings
) -> dict[str, Any]:
    first = group[0]
    if len(group) == 1:
        subsystem = _unit(first, first.name, distribution)
    else:
        choices = [_unit(part, part.second_name, distribution) for part in group]
        subsystem = {"name": first.name, "choices": choices}
    given_by: dict[str, Part] = {}
    for part in group:
        for field, value in part.fields.items():
            if field in _OF_A_UNIT:
                continue
            if field == "choice_units" and len(group) > 1:
                subsystem.setdefault(field, {})[part.second_name] = value
            elif (earlier := given_by.setdefault(field, part)) is part:
                _put(subsystem, "units" if field == "choice_units" else field, value)
            elif earlier.fields[field] != value:
                findings.fault(
                    part.row,
                    source_of(field, part.row, columns).heading,
                    f"{field} is {show(value)} here but {show(earlier.fields[field])} in row "
                    f"{earlier.row}; alternatives share it, so give it once, or if the rows are "
                    "parts that are all needed, give the option repeats parts",
                )
    return subsystem


def _unit(part: Part, name: str, distribution: str | None) -> dict[str, Any]:
    unit: dict[str, Any] = {"name": name}
    for field, value in part.fields.items():
        if field in _OF_A_UNIT:
            _put(unit, field, value)
    if distribution and "lifetime" in unit:
        unit["lifetime"].setdefault("distribution", distribution)
    if part.resources:
        unit["resources"] = part.resources
    if part.labels:
        unit["labels"] = part.labels
    return unit


def _put(record: dict[str, Any], field: str, value: Any) -> None:
    if "." in field:
        outer, inner = field.split(".")
        record.setdefault(outer, {})[inner] = value
    else:
        record[field] = value


def _fix_units(
    subsystem: dict[str, Any], group: list[Part], columns: list[SheetColumn], findings: Findings
) -> None:
    """As it stands, a subsystem has the fewest units that the list allows."""
    if len(group) == 1:
        counts = (subsystem.get(name, 1) for name in ("required", "min_units", "active_units"))
        subsystem.setdefault("units", max(counts))
    elif "choice_units" not in subsystem:
        findings.fault(
            group[1].row,
            source_of("name", group[1].row, columns).heading,
            f"{show(group[0].name)} has alternatives, so the list needs a goal to choose among "
            "them; or count those fitted in a column Choice units, or if all are needed, give the "
            "option repeats parts",
        )


def _warn_of_gaps(groups: list[list[Part]], columns: list[SheetColumn]) -> None:
    """An empty cell may be part of a merged one, or a formula whose value was not saved."""
    optional = FIELDS.keys() - {*FAILURE_MEASURES, "failure_mode", "mode_share"}
    every_row = {part.row for group in groups for part in group}
    for column in filling(columns, *optional):
        if "lifetime" in column.name or every_row <= column.values.keys():
            continue
        given = {row for one in filling(columns, column.name) for row in (*one.values, *one.faults)}
        is_per_row = column.name in _OF_A_UNIT or column.name in ("choice_units", "duty_cycle")
        spans = [[part] for group in groups for part in group] if is_per_row else groups
        if rows := [span[0].row for span in spans if not any(part.row in given for part in span)]:
            column.warn(f"has no value in {name_rows(rows)}, so none was set")


def _place(fault: Fault, group: list[Part], columns: list[SheetColumn], findings: Findings) -> None:
    """Puts a fault of the subsystem at the cell that it comes from."""
    path, part = fault.path, None
    if path[0] == "choices" and len(path) > 2:
        part, path = group[int(path[1])], path[2:]
    field = str(path[1]) if path[0] == "resources" and path[1:] else ".".join(map(str, path))
    part = part or next((one for one in group if field in one.fields), group[0])
    findings.fault(part.row, source_of(field, part.row, columns).heading, fault.detail)
