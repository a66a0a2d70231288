"""Files that make up one system: a parts list, a fault tree, or both."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from kofn.core.declarations import read_record
from kofn.core.faults import Fault, InvalidProblem, likeliest, listing, show
from kofn.evaluation.problem import Evaluation
from kofn.formats.files import File
from kofn.formats.goals import default_goal
from kofn.formats.notices import Notice, Remedy, notice_of, refusal
from kofn.formats.open_psa.document import is_open_psa
from kofn.formats.open_psa.reader import FaultTree, read_open_psa
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.result import InvalidPartsList, PartsList, Preview, Uses
from kofn.systems.spec.subsystem import FAILURE_FIELDS

Json = dict[str, Any]

_LIVES = ("failure_rate", "mtbf", "lifetime")
_OF_A_TREE = ("top", "mission_time")


def read_fault_tree(
    *paths: str | os.PathLike[str], top: str | None = None, mission_time: float | None = None
) -> Evaluation:
    """The evaluation of a model in Open-PSA files, and at most one parts list.

    Its `warnings` say what was left out or assumed. Raises `InvalidProblem`.
    """
    files = list(map(File.at, paths))
    if not any(map(is_open_psa, files)):
        raise InvalidProblem([Fault((), "no file is a fault tree; give one in Open-PSA XML")])
    read = read_files(files, kind="evaluation", top=top, mission_time=mission_time)
    evaluation = read_record(Evaluation, {"kind": "evaluation", **read.system})
    return evaluation.with_warnings([one.worded("library") for one in read.notices])


def read_files(files: Sequence[File], uses: Uses | None = None, **options: Any) -> PartsList:
    """Return the system as the fields of `ReadOptions` say. Raises `InvalidProblem`."""
    asked = read_record(ReadOptions, options)
    trees = [file for file in files if is_open_psa(file)]
    lists = [file for file in files if file not in trees]
    if len(lists) > 1:
        names = listing(file.name for file in lists)
        raise InvalidProblem([Fault((), f"{names} are all parts lists; give only one")])
    given = {name for name, value in options.items() if value not in (None, False)} - {"kind"}
    stray = ({"terminals"} if lists else given - {*_OF_A_TREE, "strict"}) if trees else {"top"}
    if name := next(iter(sorted(stray & given)), None):
        needs = "a parts list by itself" if lists else "a parts list"
        needs = "a fault tree" if name == "top" else needs
        raise refusal(f"{name.replace('_', ' ')} is for {needs}; remove it", at=(name,))
    if trees and asked.kind == "safety_function":
        detail = "a safety function is read from a table of devices; leave out the fault tree"
        raise InvalidProblem([Fault(("kind",), detail)])
    parts = PartsList(subsystems=[], warnings=[], columns=[])
    if lists:
        from kofn.formats.parts_lists.reader import read_parts_list  # It loads slowly.

        parts = read_parts_list(lists[0].content, uses, needs_failures=not trees, **options)
    parts = replace(parts, mission_time=asked.mission_time)
    parts = _with_tree(trees, parts, asked) if trees else parts
    goal = default_goal(parts.system)
    if _is_of_devices(parts):
        goal = replace(goal, kind="safety_function", index="pfd")
    return replace(parts, goal=goal)


def _is_of_devices(parts: PartsList) -> bool:
    """Return whether the list has λDU, and tests that only a safety function would use."""
    remedies = (remedy.value for notice in parts.notices for remedy in notice.remedies)
    has_rate = any(re.search(r"(?:λ|lambda)[ _]?du", one.header.lower()) for one in parts.columns)
    return has_rate and "safety_function" in remedies


def _with_tree(trees: list[File], parts: PartsList, asked: ReadOptions) -> PartsList:
    gates: Sequence[str] = ()
    try:
        tree = read_open_psa(trees, asked.top, asked.mission_time)
        gates = tree.gates
        return _joined(tree, parts, asked)
    except InvalidProblem as invalid:
        shown = {one.name: getattr(parts, one.name) for one in fields(Preview)}
        shown["gates"] = invalid.preview.gates if isinstance(invalid, InvalidPartsList) else gates
        shown["notices"] = list(map(notice_of, invalid.faults))
        raise InvalidPartsList(invalid.faults, Preview(**shown)) from None


def _joined(tree: FaultTree, parts: PartsList, asked: ReadOptions) -> PartsList:
    rows, unmatched = _rows_by_event(tree, parts)
    fixed = [event["name"] for event in tree.subsystems if event["name"] not in rows]
    if unmatched and not rows:
        events = listing(fixed)
        raise refusal(
            f"no row of the parts list names a basic event: it has {listing(unmatched)}, and the "
            f"tree has {events}",
            Remedy("column", None, "to take the names from another column", "HEADER=Subsystem"),
        )
    subsystems = [_with_row(event, rows.get(event["name"])) for event in tree.subsystems]
    if faults := [
        tree.unmeasured[one["name"]] for one in subsystems if not all(map(_measure, _units(one)))
    ]:
        raise InvalidProblem(faults)
    warnings = []
    if unmatched:
        close = likeliest(unmatched[0], fixed)
        hint = f" Is {show(unmatched[0])} meant for {show(close)}?" if close else ""
        warnings.append(
            f"These rows name no basic event, and are left out: {listing(unmatched)}.{hint}"
        )
    if rows and fixed:
        warnings.append(f"These basic events have no row, and stay as they are: {listing(fixed)}.")
    if replaced := [
        name for name, row in rows.items() if _measure(row) and name not in tree.unmeasured
    ]:
        warnings.append(f"The list's failure data replace the tree's for {listing(replaced)}.")
    has_lives = any(unit.keys() & _LIVES for one in subsystems for unit in _units(one))
    notices = [*tree.notices, *parts.notices, *map(Notice, warnings)]
    return replace(
        parts,
        subsystems=subsystems,
        top=tree.top,
        gates=tree.gates,
        notices=notices,
        structure=tree.top,
        blocks=tree.blocks,
        mission_time=(asked.mission_time or tree.mission_time) if has_lives else None,
        warnings=[notice.worded() for notice in notices],
    )


def _rows_by_event(tree: FaultTree, parts: PartsList) -> tuple[dict[str, Json], list[str]]:
    """A row may differ from its event in case, or leave out its path, if only one event fits."""
    fitting = defaultdict(set)
    for event in tree.subsystems:
        for key in (event["name"], event["name"].rpartition(".")[2]):
            fitting[key.casefold()].add(event["name"])
    exact = {event["name"] for event in tree.subsystems}
    rows: dict[str, Json] = {}
    unmatched = []
    for row in sorted(parts.subsystems, key=lambda row: row["name"] not in exact):
        names = {row["name"]} & exact or fitting[row["name"].casefold()]
        if len(names) == 1 and names.isdisjoint(rows):
            rows[min(names)] = dict(row)
        else:
            unmatched.append(row["name"])
    return rows, unmatched


def _with_row(event: Json, row: Json | None) -> Json:
    if row is None:
        return event

    def measured(unit: Json) -> Json:
        return unit | (_measure(unit) or _measure(event))

    joined = (
        row | {"choices": list(map(measured, row["choices"]))}
        if "choices" in row
        else measured(row)
    )
    labels = event.get("labels", {}) | row.get("labels", {})
    return joined | {"name": event["name"]} | ({"labels": labels} if labels else {})


def _units(subsystem: Json) -> list[Json]:
    units: list[Json] = subsystem.get("choices", [subsystem])
    return units


def _measure(unit: Json) -> Json:
    return {name: unit[name] for name in FAILURE_FIELDS if name in unit}
