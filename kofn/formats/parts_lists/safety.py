"""A table of devices as the subsystems of a safety function."""

import re
from collections import defaultdict
from typing import Any

from kofn.core.declarations import read_record
from kofn.core.faults import InvalidProblem, show
from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.columns.names import Naming
from kofn.formats.parts_lists.findings import Findings, refusal
from kofn.formats.parts_lists.notation.units import hours_in, plain
from kofn.formats.parts_lists.notation.vocabulary import COST
from kofn.formats.parts_lists.parts.part import Part, name_key, source_of
from kofn.safety_function.checks import DEVICE_DATA, group_faults
from kofn.safety_function.spec import VotingGroup

_A_LIST = "failure_mode"
# A field's headers, and a field of any parts list whose cells are read in the same way.
_HEADERS = {
    "votes": (r"(?:allowed )?(?:votes?|voting|architectures?|moon)", _A_LIST),
    "test_intervals": (r"(?:proof )?test (?:intervals?|periods?)|p?ti|t1", _A_LIST),
    "test_cost": (r"(?:proof )?test cost|cost per (?:proof )?test", "repair_cost"),
    "test_coverage": (r"(?:proof )?test coverage|ptc|cpt", "common_cause"),
    "overhaul_interval": (r"overhaul(?: interval)?|mission time|t2", "logistic_delay"),
    "common_cause": (r"(?:β|beta)(?: factor)?|common cause|ccf", "common_cause"),
    "common_cause_detected": (r"(?:β|beta) ?d|common cause detected", "common_cause"),
}
_SPELLED_OUT = {"dangerous undetected": "du", "dangerous detected": "dd", "safe": "s"}
_USUAL: dict[str, list[Any]] = {
    "votes": ["1oo1", "1oo2", "2oo2", "2oo3", "1oo3"],
    "test_intervals": [8760],
}
_INTERVAL = re.compile(r"([1-9]\d{0,2}(?:,\d{3})+|\d+(?:\.\d+)?) ?([^\W\d]*)")


def claim_columns(columns: list[SheetColumn]) -> None:
    """Takes the headers that mean something else, or nothing, in other lists."""
    for column in filter(lambda one: one.is_open, columns):
        header = column.header
        if portion := _SPELLED_OUT.get(header.words):
            column.header = header._replace(field="failure_rate", portion=portion, is_exact=True)
        for field, (names, read_like) in _HEADERS.items():
            if re.fullmatch(names, header.words):
                column.role, column.name = "field", field
                column.header = header._replace(field=read_like)


def settle_columns(columns: list[SheetColumn], findings: Findings) -> None:
    """Afterwards each column that fills a field fills one of a voting group."""
    _name_rates(filling(columns, "failure_rate"))
    for column in filling(columns, *_USUAL):
        _read_lists(column)
    for column in columns:
        if column.role == "field" and column.name not in (*_HEADERS, *DEVICE_DATA, "labels"):
            column.leave_out("a safety function has no use for it")
    for field in (*_HEADERS, *DEVICE_DATA):
        for rival in filling(columns, field)[1:]:
            raise refusal(
                f"two columns give {field}; leave one out, as with {rival.heading.skipping}"
            )
    prices = [one for one in columns if one.role == "resource" and COST.fullmatch(one.name)]
    if prices and all(one.name != "cost" for one in prices):
        prices[0].name = "cost"
    for field, usual in _USUAL.items():
        if not filling(columns, field):
            heading, values = field.capitalize().replace("_", " "), "; ".join(map(str, usual))
            findings.warn(f"there is no column {heading}, so each subsystem has {values}")


def _name_rates(rates: list[SheetColumn]) -> None:
    by_portion = {column.header.portion: column for column in reversed(rates)}
    if not (undetected := by_portion.get("du")):
        raise refusal(
            "a safety function needs a column λDU; if another holds the dangerous undetected "
            'rate, give the option column, as in "HEADER=Lambda DU (FIT)"'
        )
    undetected.name = "dangerous_undetected"
    if detected := by_portion.get("dd") or by_portion.get("d"):
        detected.name = "dangerous_detected"
        if detected.header.portion == "d":
            detected.warn(f"less {undetected.heading} was taken as λDD")
            for row in detected.values:
                detected.values[row] -= undetected.values.get(row, 0)
    safe = [by_portion[name] for name in ("s", "sd", "su") if name in by_portion]
    if safe:
        safe[0].name = "safe"
    if len(safe) == 2 and "s" not in by_portion:
        for row, rate in safe[1].values.items():
            safe[0].values[row] = safe[0].values.get(row, 0) + rate
        safe[0].faults |= safe[1].faults
        safe[1].leave_out(f"it was added to {safe[0].heading}")


def _read_lists(column: SheetColumn) -> None:
    for row, cell in column.cells.items():
        if cell.is_placeholder:
            continue
        entries = re.split(r" ?[;|/] ?|, | or |(?<=oo\d),? ?(?=\d+oo)", plain(cell.text))
        if column.fills("votes"):
            column.values[row] = entries
        elif all(hours := [_hours(entry, column.header.unit) for entry in entries]):
            column.values[row] = hours
        else:
            column.faults[row] = (
                f"{show(cell.text)} is no clear list of times; write it like 6 months; 1 year"
            )


def _hours(entry: str, header_unit: str) -> float | None:
    if not (found := _INTERVAL.fullmatch(entry)):
        return None
    amount, unit = float(found[1].replace(",", "")), found[2] or header_unit
    # A bare 1 or 12 is years or months far more often than hours.
    size = hours_in(unit) if unit else amount > 100
    return amount * float(size) if size else None


def voting_groups(
    parts: list[Part], columns: list[SheetColumn], naming: Naming, findings: Findings
) -> list[dict[str, Any]]:
    """Rows with one name are alternatives."""
    by_name = defaultdict(list)
    for part in parts:
        by_name[name_key(part.name)].append(part)
    if naming.second:
        naming.second.role = "choice"
    return [_voting_group(group, columns, findings) for group in by_name.values()]


def _voting_group(
    parts: list[Part], columns: list[SheetColumn], findings: Findings
) -> dict[str, Any]:
    devices = [_device(part) for part in parts]
    has_choices = len(parts) > 1 or parts[0].second_name
    group = {**({"choices": devices} if has_choices else devices[0]), "name": parts[0].name}
    for part in parts:
        for field in part.fields.keys() & _HEADERS.keys() - {*DEVICE_DATA}:
            if group.setdefault(field, part.fields[field]) != part.fields[field]:
                cause = f"differs from another row of {show(part.name)}; give one {field} for it"
                findings.fault(part.row, source_of(field, part.row, columns).heading, cause)
    group |= {field: usual for field, usual in _USUAL.items() if field not in group}
    try:
        faults = list(group_faults(read_record(VotingGroup, group)))
    except InvalidProblem as invalid:
        faults = list(invalid.faults)
    for fault in faults:
        place, path = (
            (fault.path[1], fault.path[2:]) if "choices" in fault.path else (0, fault.path)
        )
        row = parts[int(place)].row
        column = source_of(str(path[0]), row, columns)
        findings.fault(row, column.heading, column.faults.get(row, fault.detail))
    return group


def _device(part: Part) -> dict[str, Any]:
    data = {field: value for field, value in part.fields.items() if field in DEVICE_DATA}
    more = {"resources": part.resources, "labels": part.labels}
    name = part.second_name or f"Row {part.row}"
    return {"name": name, **data, **{key: value for key, value in more.items() if value}}
