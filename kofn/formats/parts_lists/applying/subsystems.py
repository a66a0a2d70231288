"""Groups the parts into subsystems, and holds each to the limits of a problem."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from kofn.core.declarations import read_record
from kofn.core.faults import InvalidProblem, listing, show, suggest
from kofn.formats.notices import Notice, refusal
from kofn.formats.parts_lists.applying.cells import check_blanks, check_cells
from kofn.formats.parts_lists.applying.counts import resolve_counts
from kofn.formats.parts_lists.applying.parts import AS_PARTS, Findings, Part, parts_of
from kofn.formats.parts_lists.notation.units import name_key
from kofn.formats.parts_lists.reading import Reading
from kofn.safety_function.checks import group_faults
from kofn.safety_function.spec import DEVICE_DATA, VotingGroup
from kofn.systems.spec.subsystem import UNIT_DATA, Subsystem
from kofn.systems.spec.system import MOST_SUBSYSTEMS

Json = dict[str, Any]

_LONGEST_NAME = 180
_USUAL_PLAN: Json = {"votes": ["1oo1", "1oo2", "2oo2", "2oo3", "1oo3"], "test_intervals": [8760]}


class Applied(NamedTuple):
    subsystems: list[Json]
    structure: Json | None
    notices: list[Notice]
    owners: dict[int, str]
    """The subsystem of each row."""


def apply(reading: Reading) -> Applied:
    """Return the subsystems that the reading describes. Raises `InvalidProblem`."""
    check_cells(reading, findings := Findings(reading))
    if reading.questions:
        findings.raise_faults()
    parts = parts_of(reading, findings)
    groups = _grouped(parts, reading, findings)
    if len(groups) > MOST_SUBSYSTEMS:
        raise refusal(f"the list has {len(groups):,} subsystems; the limit is {MOST_SUBSYSTEMS:,}")
    check_blanks(groups, reading, findings)
    for field in (one for one in _USUAL_PLAN if reading.is_safety and not reading.filling(one)):
        usual = f"so each subsystem has {'; '.join(map(str, _USUAL_PLAN[field]))}"
        text = f"there is no column {field.capitalize().replace('_', ' ')}, {usual}"
        findings.notices.append(Notice(text, field=field))
    resolve_counts([] if reading.is_safety else parts, reading, findings)
    subsystems = [_checked(group, reading, findings) for group in groups]
    structure = _network(groups, reading, findings) if reading.asked.terminals else None
    findings.raise_faults()
    owners = {part.row: group[0].name for group in groups for part in group}
    owners |= {row: owners[rows[0]] for rows in reading.modes for row in rows}
    return Applied(subsystems, structure, findings.notices, owners)


def _grouped(parts: list[Part], reading: Reading, findings: Findings) -> list[list[Part]]:
    """Return the parts of each subsystem. Where there are several, they are its choices."""
    by_name = defaultdict(list)
    for part in parts:
        by_name[name_key(part.name)].append(part)
    if reading.repeats == "parts" and len(by_name) < len(parts):
        _name_apart(parts, reading)
        return [[part] for part in parts]
    second = reading.column("second")
    # Where there is nothing to choose, a part's own name is still worth showing.
    is_label = second and second.role == "choice" and not second.header.key.startswith("choice")
    for group in by_name.values():
        if len(group) > 1:
            _name_choices(group, reading, findings)
        elif second and is_label and group[0].second_name and not reading.is_safety:
            group[0].labels[second.heading.label] = group[0].second_name[:200]
    return list(by_name.values())


def _name_apart(parts: list[Part], reading: Reading) -> None:
    first_names = Counter(name_key(part.name) for part in parts)
    second_names = Counter(part.second_name for part in parts)
    # The second names stand alone where the first have become labels.
    stands_alone = any(column.fills("labels") for column in reading.naming[:1])
    for part in parts:
        if stands_alone and part.second_name:
            part.labels[reading.naming[0].heading.label] = part.name[:_LONGEST_NAME]
        if stands_alone and part.second_name and second_names[part.second_name] == 1:
            part.name = part.second_name
        elif part.second_name and (stands_alone or first_names[name_key(part.name)] > 1):
            part.name = f"{part.name}: {part.second_name}"[:_LONGEST_NAME]
    taken = Counter(name_key(part.name) for part in parts)
    for part in parts:
        if taken[name_key(part.name)] > 1:
            part.name = f"{part.name[:_LONGEST_NAME]} (row {part.row})"


def _name_choices(group: list[Part], reading: Reading, findings: Findings) -> None:
    subsystem, second = show(group[0].name), reading.column("second")
    seen: dict[str, int] = {}
    for part in group:
        if not part.second_name:
            part.second_name = f"Row {part.row}"
            if second and not reading.is_safety:
                cause = f"the cell is empty, but {subsystem} has several rows; name each choice"
                findings.add(second.heading.fault(part.row, cause))
        elif second and (earlier := seen.setdefault(part.second_name, part.row)) != part.row:
            cause = f"{subsystem} already has {show(part.second_name)} in row {earlier}; rename one"
            findings.add(second.heading.fault(part.row, cause))


def _checked(group: list[Part], reading: Reading, findings: Findings) -> Json:
    """Return the subsystem, with each of its faults put at the cell that it comes from."""
    subsystem, faults = _subsystem(group, reading.is_safety, findings), []
    if reading.asked.kind == "evaluation":
        _fix_units(subsystem, group, findings)
    try:
        if reading.is_safety:
            subsystem |= _USUAL_PLAN | subsystem
            faults = list(group_faults(read_record(VotingGroup, subsystem)))
        else:
            read_record(Subsystem, subsystem)
    except InvalidProblem as invalid:
        faults = list(invalid.faults)
    for fault in faults:
        is_of_choice = fault.path[0] == "choices" and len(fault.path) > 2
        steps = [one for one in fault.path[2 if is_of_choice else 0 :] if isinstance(one, str)]
        field = steps[-1] if steps[0] == "resources" else ".".join(steps)
        giver = next((one for one in group if field in one.fields), group[0])
        row = group[int(fault.path[1])].row if is_of_choice else giver.row
        findings.fault(row, field, fault.detail)
    return subsystem


def _subsystem(group: list[Part], is_safety: bool, findings: Findings) -> Json:
    has_choices = len(group) > 1 or (is_safety and group[0].second_name)
    units: list[Json] = [{"name": one.second_name if has_choices else one.name} for one in group]
    subsystem = {"name": group[0].name, "choices": units} if has_choices else units[0]
    given_by: dict[str, Part] = {}
    for part, unit in zip(group, units, strict=True):
        for field, value in part.fields.items():
            if field.partition(".")[0] in (DEVICE_DATA if is_safety else UNIT_DATA):
                _put(unit, field, value)
            elif field in ("choice_units", "installed") and has_choices:
                _put(subsystem, f"{field}.{part.second_name}", value)
            elif (earlier := given_by.setdefault(field, part)) is part:
                _put(subsystem, "units" if field == "choice_units" else field, value)
            elif earlier.fields[field] != value:
                cause = f"{field} is {show(value)} here but {show(earlier.fields[field])} in row "
                cause += f"{earlier.row}; alternatives share it, so give it once"
                findings.fault(part.row, field, cause, *([] if is_safety else [AS_PARTS]))
        unit |= {name: one for name in ("resources", "labels") if (one := getattr(part, name))}
    # A count on every alternative says how many are needed, and not which of them are fitted.
    fitted = [part for part in group if part.fields.get("installed")]
    if len(fitted) != 1 and not (fitted and subsystem.get("mixing")):
        subsystem.pop("installed", None)
    return subsystem


def _put(record: Json, field: str, value: Any) -> None:
    outer, _, inner = field.partition(".")
    record[outer] = record.get(outer, {}) | {inner: value} if inner else value


def _fix_units(subsystem: Json, group: list[Part], findings: Findings) -> None:
    """As it stands, a subsystem has the fewest units that the list allows."""
    if len(group) == 1:
        counts = (subsystem.get(name, 1) for name in ("required", "min_units", "active_units"))
        subsystem.setdefault("units", max(counts))
    elif "choice_units" not in subsystem:
        cause = f"{show(group[0].name)} has alternatives, so the list needs a goal to choose among"
        cause += " them; or count those fitted in a column Choice units"
        findings.fault(group[1].row, "name", cause, AS_PARTS)


def _network(groups: list[list[Part]], reading: Reading, findings: Findings) -> Json:
    columns, links = reading.ends, []
    for group in groups:
        row, ends = group[0].row, [column.text(group[0].row) for column in columns]
        for column, end in zip(columns, ends, strict=True):
            if not end or any(column.text(part.row) not in ("", end) for part in group):
                findings.add(column.heading.fault(row, "a link needs one node here; name it"))
        links.append({"from": ends[0], "to": ends[1], "subsystem": group[0].name})
    nodes = dict.fromkeys(link[end] for link in links for end in ("from", "to"))
    terminals = [name.strip() for name in (reading.asked.terminals or "").split(",")]
    if len(set(terminals)) < 2:
        raise refusal(f"name two terminals or more, of {listing(nodes)}", at=("terminals",))
    for name in (one for one in terminals if one not in nodes):
        raise refusal(f"{show(name)} is on no link; {suggest(name, nodes)}", at=("terminals",))
    return {"network": {"links": links, "terminals": terminals}}
