"""Checks the cells themselves: those that cannot be read, those that slipped, and the blanks."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

from kofn.formats.parts_lists.applying.parts import Findings, Part
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES, TABLES
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import Heading, Row, for_rows, name_rows
from kofn.safety_function.spec import DEVICE_DATA
from kofn.systems.spec.subsystem import UNIT_DATA

_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}(?:\.\d+)?")
_NO_BLANKS = (*FAILURE_MEASURES, "labels", "unit", "failure_mode", "mode_share", *TABLES)
_OF_A_ROW = (*UNIT_DATA, *DEVICE_DATA, "choice_units", "duty_cycle")
# What stands for a blank, where that makes no answer better.
_HARMLESS = {
    **dict.fromkeys(("units", "min_units", "active_units"), "the fewest units"),
    **dict.fromkeys(("spares", "choice_units", "capacity", "mttr", "overhaul_interval"), "none"),
    **dict.fromkeys(("max_units", "mixing", "switch.mode"), "the default"),
    "redundancy": "active with no spares",
    "duty_cycle": "100%",
    "common_cause_detected": "half of β",
}
# What stands for a blank in the others, if not 0.
_HOPEFUL = {
    **dict.fromkeys(("quantity", "required", "rate_factor"), "1"),
    **dict.fromkeys(("switch.reliability", "test_coverage"), "100%"),
    "repair_crews": "no limit",
    "votes": "the best vote",
    "test_intervals": "a year",
}


def check_cells(reading: Reading, findings: Findings) -> None:
    """Find the faults that show before any part is made."""
    for question in reading.questions:
        findings.add(question)
    if reading.table.sheet.separator == ",":
        _check_cut_thousands(reading, findings)
    _check_stray_cells(reading, findings)
    for column in reading.columns:
        for row, fault in column.converted.faults.items():
            row = row or reading.table.top.number
            findings.add(column.heading.fault(row, fault.text, *fault.remedies))


def check_blanks(groups: list[list[Part]], reading: Reading, findings: Findings) -> None:
    """Refuse a blank whose default could flatter the answer, and name the others."""
    parts, measures = [part for group in groups for part in group], reading.measures
    unrated = [one.row for one in parts if measures and reading.needs_failures and not one.measure]
    unrated = [row for row in unrated if not any(row in column.numbers for column in measures)]
    skipping = for_rows("skip_rows", unrated, "if such rows are no parts of this system")
    for row in unrated:
        cause = "the cell is empty, so nothing says how this part fails; fill it in"
        findings.add(measures[0].heading.fault(row, cause, skipping))
    rows_of = {rows[0]: rows for rows in reading.modes}
    terms = [term for one in reading.columns for _, term in one.terms if not term.header.portion]
    for column in (one for one in (*reading.columns, *terms) if one.name):
        alike = reading.filling(column.name) or [column]
        given = {row for one in alike for row in (*one.values, *one.converted.faults)}
        if column.fills(*_NO_BLANKS) or "lifetime." in column.name or not given < {*reading.names}:
            continue
        is_of_a_row = column.role == "resource" or column.name in _OF_A_ROW or column in terms
        spans = [[part] for part in parts] if is_of_a_row else groups
        rows = ([row for one in span for row in rows_of.get(one.row, [one.row])] for span in spans)
        blanks = [span[0] for span, own in zip(spans, rows, strict=True) if given.isdisjoint(own)]
        _judge_blanks(column, blanks, reading, findings)


def _judge_blanks(column: Column, blanks: list[Part], reading: Reading, findings: Findings) -> None:
    used, rows = _HARMLESS.get(column.name) or _HOPEFUL.get(column.name, "0"), []
    cause = f"the cell is empty, and to take {used} could flatter the answer; give a value"
    filling = column.heading.read_as("VALUE", "to say what such cells stand for", "fill")
    # A dash says that there is none, but a vote, an interval and a price cannot be done without.
    is_needed = column.fills("votes", "test_intervals") or column.header.is_usual_resource
    for part in blanks:
        if column.fills("quantity", "required") and _is_counted(part.fields):
            continue
        if (is_needed or part.row not in column.cells) and _flatters(column, part.fields, reading):
            findings.add(column.heading.fault(part.row, cause, filling))
        rows.append(part.row)
    if rows:
        findings.warn(column, f"has no value in {name_rows(rows)}, so {used} was used", rows=rows)


def _flatters(column: Column, fields: dict[str, Any], reading: Reading) -> bool:
    """Return whether the column's default could make this row look better than it is."""
    name, scheme = column.name, fields.get("redundancy")
    if column.role == "resource" or name in ("repair_cost", "running_cost", "test_cost", "safe"):
        return reading.needs(column)
    if reading.is_safety:
        is_moot = name == "common_cause" and fields.get("votes") == ["1oo1"]
        return name == "mttr" or not (name in _HARMLESS or is_moot)
    needed = fields.get("required", fields.get("quantity", 1))
    fitted = fields.get("units", fields.get("quantity", needed))
    has_spares = fitted != needed or fields.get("spares") or (scheme and scheme.units(1) > 1)
    has_spares = bool(has_spares) or reading.asked.kind == "allocation"
    waits = scheme is not None and scheme.kind not in (None, "active")
    if name in ("dormant_ratio", "start_failure", "switch.reliability"):
        return waits and has_spares
    if name in ("common_cause", "load_exponent", "repair_crews"):
        return has_spares and (name == "repair_crews" or not waits)
    return name not in _HARMLESS


def _is_counted(fields: dict[str, Any]) -> bool:
    """Return whether the row's other cells say how many units must work."""
    schemes = (value for value in fields.values() if getattr(value, "times", None))
    is_said = any(scheme.required or scheme.counts_copies for scheme in schemes)
    return is_said or bool(fields.keys() & {"quantity", "required"}) or fields.get("units") == 1


def _check_stray_cells(reading: Reading, findings: Findings) -> None:
    """Cells under no header may mean, in a text file, that a row has slipped."""
    table, separator = reading.table, reading.table.sheet.separator
    named, width = {heading.position for heading in table.headers}, table.top.field_count
    prose = [at for at, one in table.headers.items() if one.is_prose and not one.gives_names]
    unnamed = defaultdict(list)
    for row in (one for one in reading.rows if one.field_count > width or {*one.cells} != named):
        for at in (stray := sorted(row.cells.keys() - named)):
            unnamed[at].append(row.number)
        past = (Heading(at, "") for at in stray if at > max(named))
        slipped = [one for one in past if one.position >= width or _is_cut(row, one, separator)]
        slipped += (at for at in prose if row.field_count > width and _is_cut(row, at, separator))
        if separator in (" ", "  ") and row.cells.keys() != named:
            cause = "spaces do not show which cell is which; separate them by commas or tabs"
            findings.add(Heading(min(row.cells.keys() ^ named), "").fault(row.number, cause))
        elif slipped and separator:
            cause = "the row has more cells than the header has names; put quotes around any value"
            cause += f" that holds {separator!r}, or name the column"
            findings.add(slipped[0].fault(row.number, cause))
    for at, numbers in sorted(unnamed.items()):
        text = f"has no header and was left out ({name_rows(numbers)})"
        findings.notices.append(Heading(at, "").notice(text))


def _check_cut_thousands(reading: Reading, findings: Findings) -> None:
    """Where the last cell of a row is empty, an unquoted 50,000 leaves no cell over."""
    width = reading.table.top.field_count
    some_fit = any(row.field_count <= width for row in reading.rows)
    for (first, own), (_, beside) in pairwise(reading.table.headers.items()):
        is_figure, is_name = own.field or own.is_usual_resource, beside.gives_names
        for row in reading.rows if is_figure and not (is_name or beside.is_identifier) else ():
            rest = row.text(first.position + 1)
            if len(rest) < 3 or not (rest[0] == "0" or (some_fit and row.field_count > width)):
                continue
            number = f"{row.text(first.position)},{rest}"
            # Under an unknown header, 007 may be a code.
            is_code = not beside.is_known and "000" < rest < "1"
            if _THOUSANDS.fullmatch(number) and max(row.cells) < width and not is_code:
                cause = f"{number} seems to be one number, cut at its comma; put quotes around it"
                findings.add(first.fault(row.number, cause))


def _is_cut(row: Row, heading: Heading, separator: str | None) -> bool:
    """Return whether the cell may be what is pushed along when 0,9 is cut at its comma."""
    before, own = row.text(heading.position - 1), row.text(heading.position)
    return separator == "," and before[-1:].isdigit() and own[:1].isdigit()
