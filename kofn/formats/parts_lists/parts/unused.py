"""Leaves out the columns that are in the way and that the question does not use."""

from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.columns.roles import Uses
from kofn.formats.parts_lists.findings import name_rows
from kofn.formats.parts_lists.parts.part import Part, label_key
from kofn.systems.spec.subsystem import MOST_LABELS, MOST_RESOURCES


def leave_out_unused(columns: list[SheetColumn], parts: list[Part], uses: Uses) -> None:
    resources = [column for column in columns if column.role == "resource"]
    for column in resources:
        _check_gaps(column, parts)
    for column in resources + filling(columns, "mttr", "capacity", "repair_cost", "running_cost"):
        if column.faults and not uses(column.name):
            row = min(column.faults)
            cause = column.faults[row].partition(";")[0]
            _leave_out(column, parts, f"the question does not use it, and in row {row} {cause}")
    resources = [column for column in resources if column.name]
    if len(resources) > MOST_RESOURCES:
        for column in resources:
            header = column.header
            if not (uses(column.name) or header.is_usual_resource or header.is_chosen):
                _leave_out(column, parts, f"a part has at most {MOST_RESOURCES} resources")
    # One place stays free for the subsystem of a part.
    for column in filling(columns, "labels")[MOST_LABELS - 1 :]:
        _leave_out(column, parts, f"a part has at most {MOST_LABELS} labels")


def _check_gaps(column: SheetColumn, parts: list[Part]) -> None:
    lacking = (part.row for part in parts if column.name not in part.resources)
    gaps = [row for row in lacking if row not in column.numbers]
    if column.header.is_usual_resource:
        column.faults |= dict.fromkeys(gaps, "the cell has no value; give one, even if it is 0")
    elif gaps:
        column.warn(f"has no value in {name_rows(gaps)}, which counts as 0")


def _leave_out(column: SheetColumn, parts: list[Part], why: str) -> None:
    for part in parts:
        if column.role == "resource":
            part.resources.pop(column.name, None)
        elif column.fills("labels"):
            part.labels.pop(label_key(column), None)
        else:
            part.fields.pop(column.name, None)
    column.leave_out(why)
