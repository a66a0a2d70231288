"""What rows with one name are: the alternatives for a subsystem, or parts that are all needed."""

from collections import Counter

from kofn.core.faults import listing, show
from kofn.formats.parts_lists.columns.column import SheetColumn, first_filling
from kofn.formats.parts_lists.columns.names import Naming, names_parts
from kofn.formats.parts_lists.findings import Findings
from kofn.formats.parts_lists.notation.vocabulary import CHOICE_HEADERS
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.parts.part import Part, label_key, name_key

_LONGEST_NAME = 180


def group_parts(
    parts: list[Part],
    columns: list[SheetColumn],
    naming: Naming,
    asked: ReadOptions,
    findings: Findings,
) -> list[list[Part]]:
    """The parts of each subsystem. Where there are several, they are its choices."""
    by_name: dict[str, list[Part]] = {}
    for part in parts:
        by_name.setdefault(name_key(part.name), []).append(part)
    groups = list(by_name.values())
    repeated = [group for group in groups if len(group) > 1]
    if not repeated or naming.names is None:
        return groups
    if _reading(repeated, columns, naming, asked, findings) == "parts":
        _name_apart(parts, naming.names, naming.second)
        return [[part] for part in parts]
    for group in repeated:
        _name_choices(group, naming.second, findings)
    if second := naming.second:
        for part in parts:
            if len(by_name[name_key(part.name)]) > 1 or second.header.key.startswith("choice"):
                part.labels.pop(label_key(second), None)
        second.role, second.name, second.note = "choice", "", ""
    return groups


def _reading(
    repeated: list[list[Part]],
    columns: list[SheetColumn],
    naming: Naming,
    asked: ReadOptions,
    findings: Findings,
) -> str:
    names, second = naming.names, naming.second
    assert names is not None
    if asked.repeats in ("choices", "parts"):
        return asked.repeats
    key = second.header.key if second else ""
    if key.startswith("choice") or first_filling(columns, "choice_units"):
        return "choices"
    rows = f"rows with one name, as with {listing(group[0].name for group in repeated[:3])},"
    is_to_choose = asked.kind == "allocation" and not first_filling(columns, "failure_mode")
    if is_to_choose and key in CHOICE_HEADERS:
        findings.warn(
            f"{rows} were read as alternatives, of which one is chosen; if they are parts that are "
            "all needed, give the option repeats parts"
        )
        return "choices"
    if is_to_choose and not (second and names_parts(second)):
        first, again, *_ = repeated[0]
        findings.fault(
            again.row,
            names.heading,
            f"{show(again.name)} is also in row {first.row}; say what such rows are with the "
            "option repeats choices (alternatives), parts (all needed) or modes (of one part)",
        )
    findings.warn(
        f"{rows} were read as parts that are all needed; if they are alternatives or failure "
        "modes, give the option repeats choices or modes"
    )
    return "parts"


def _name_apart(parts: list[Part], names: SheetColumn, second: SheetColumn | None) -> None:
    first_names = Counter(name_key(part.name) for part in parts)
    second_names = Counter(part.second_name for part in parts)
    stands_alone = bool(second and second.header.gives_names and not second.header.is_prose)
    for part in parts:
        if stands_alone and second and part.second_name:
            part.labels.pop(label_key(second), None)
            part.labels = {label_key(names): part.name[:_LONGEST_NAME], **part.labels}
        if stands_alone and part.second_name and second_names[part.second_name] == 1:
            part.name = part.second_name
        elif part.second_name and (stands_alone or first_names[name_key(part.name)] > 1):
            part.name = f"{part.name}: {part.second_name}"[:_LONGEST_NAME]
    taken = Counter(name_key(part.name) for part in parts)
    for part in parts:
        if taken[name_key(part.name)] > 1:
            part.name = f"{part.name[:_LONGEST_NAME]} (row {part.row})"
    if second and stands_alone:
        names.read_as("labels")
        second.role, second.name = "name", ""
    if second and not second.fills("labels"):
        second.role, second.name, second.note = "name", "", "it tells rows with one name apart"


def _name_choices(group: list[Part], second: SheetColumn | None, findings: Findings) -> None:
    subsystem = show(group[0].name)
    seen: dict[str, int] = {}
    for part in group:
        if second is None:
            part.second_name = f"Row {part.row}"
        elif not part.second_name:
            part.second_name = f"Row {part.row}"
            cause = f"the cell is empty, but {subsystem} has several rows; name each choice"
            findings.fault(part.row, second.heading, cause)
        elif (earlier := seen.setdefault(part.second_name, part.row)) != part.row:
            cause = f"{subsystem} already has {show(part.second_name)} in row {earlier}; rename one"
            findings.fault(part.row, second.heading, cause)
