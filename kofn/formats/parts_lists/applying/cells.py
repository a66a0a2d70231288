"""Checks the cells themselves: those that cannot be read, those that slipped, and the blanks."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from kofn.formats.parts_lists.applying.parts import Findings, Part
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES, TABLES
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import Heading, Row, for_rows, name_rows
from kofn.formats.parts_lists.values import HEADER, converted, values_of
from kofn.systems.spec.subsystem import GROUP_DATA

_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}(?:\.\d+)?")
_NO_BLANKS = (*FAILURE_MEASURES, "labels", "unit", "failure_mode", "mode_share", *TABLES)
_OF_A_VOTE = (
    "votes",
    "test_intervals",
    "test_coverage",
    "overhaul_interval",
    "common_cause_detected",
)
# What stands for a blank, where that makes no answer better.
_HARMLESS = {
    **dict.fromkeys(("units", "min_units", "active_units"), "the fewest units"),
    **dict.fromkeys(("spares", "choice_units", "capacity", "overhaul_interval"), "none"),
    "max_units": "no limit",
    "mttr": "no repair",
    "mixing": "no",
    "redundancy": "the default, active with no spares",
    "duty_cycle": "100%",
    "switch.mode": "continuous",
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
    _check_stray_cells(reading, findings)
    for column in reading.columns:
        for row, fault in converted(column).faults.items():
            place = reading.table.top.number if row == HEADER else row
            findings.add(column.heading.fault(place, fault.text, *fault.remedies))


def check_blanks(groups: Sequence[Sequence[Part]], reading: Reading, findings: Findings) -> None:
    """Refuse a blank whose default could flatter the answer, and name the others."""
    if reading.needs_failures and reading.asked.kind != "safety_function":
        _require_measures([part for group in groups for part in group], reading, findings)
    rows_of = {rows[0]: rows for rows in reading.modes}
    terms = [term for one in reading.columns for _, term in one.terms if not term.header.portion]
    for column in (*reading.columns, *terms):
        name = column.name
        if not name or column.fills(*_NO_BLANKS) or name.startswith("lifetime."):
            continue
        alike = reading.filling(name) or [column]
        given = {row for one in alike for row in (*values_of(one), *converted(one).faults)}
        if HEADER in given or len(given) == len(reading.rows):
            continue
        is_shared = (
            name in (*_OF_A_VOTE, "quantity", "spares") or name.partition(".")[0] in GROUP_DATA
        )
        spans = groups if is_shared else [[part] for group in groups for part in group]
        blanks = [
            span[0]
            for span in spans
            if not any(given.intersection(rows_of.get(part.row, [part.row])) for part in span)
        ]
        _judge_blanks(column, blanks, reading, findings)


def _judge_blanks(column: Column, blanks: list[Part], reading: Reading, findings: Findings) -> None:
    used = _HARMLESS.get(column.name) or _HOPEFUL.get(column.name, "0")
    cause = f"the cell is empty, and to take {used} could flatter the answer; give a value"
    filling = column.heading.read_as("VALUE", "to say what such cells stand for", "fill")
    # A dash says that there is none, but a vote, an interval and a price cannot be done without.
    is_needed = column.fills("votes", "test_intervals") or column.header.is_usual_resource
    harmless = []
    for part in blanks:
        is_open = is_needed or part.row not in column.cells
        if is_open and _could_flatter(column, part.fields, reading):
            findings.add(column.heading.fault(part.row, cause, filling))
        elif not (column.fills("quantity", "required") and _is_counted(part.fields)):
            harmless.append(part.row)
    if harmless:
        findings.warn(
            column, f"has no value in {name_rows(harmless)}, so {used} was used", rows=harmless
        )


def _could_flatter(column: Column, fields: dict[str, Any], reading: Reading) -> bool:
    name, kind = column.name, reading.asked.kind
    if column.role == "resource" or name in ("repair_cost", "running_cost", "test_cost", "safe"):
        return reading.uses(name)
    if name in ("quantity", "required"):
        return not _is_counted(fields)
    if kind == "safety_function":
        is_single = fields.get("votes") == ["1oo1"]
        return name == "mttr" or not (name in _HARMLESS or (name == "common_cause" and is_single))
    scheme = fields.get("redundancy")
    waits = scheme is not None and scheme.kind not in (None, "active")
    has_spares = kind == "allocation" or bool(
        fields.get("spares") or (scheme and scheme.units(1) > 1)
    )
    has_spares |= fields.get("units", fields.get("quantity")) not in (
        None,
        1,
        fields.get("required", fields.get("quantity")),
    )
    if name in ("dormant_ratio", "start_failure", "switch.reliability"):
        return waits and has_spares
    if name in ("common_cause", "load_exponent"):
        return has_spares and not waits
    return has_spares if name == "repair_crews" else name not in _HARMLESS


def _is_counted(fields: dict[str, Any]) -> bool:
    """Return whether the row's other cells say how many units must work."""
    schemes = (value for value in fields.values() if getattr(value, "times", None))
    is_said = any(scheme.required or scheme.counts_copies for scheme in schemes)
    return is_said or bool(fields.keys() & {"quantity", "required"}) or fields.get("units") == 1


def _require_measures(parts: list[Part], reading: Reading, findings: Findings) -> None:
    measures = reading.measures
    unmeasured = (part.row for part in parts if not part.measure)
    rows = [row for row in unmeasured if not any(row in column.numbers for column in measures)]
    skipping = for_rows("skip_rows", rows, "if such rows are no parts of this system")
    cause = "the cell is empty, so nothing says how this part fails; fill it in"
    for row in rows:
        findings.add(measures[0].heading.fault(row, cause, skipping))


def _check_stray_cells(reading: Reading, findings: Findings) -> None:
    """Cells under no header may mean, in a text file, that a row has slipped."""
    table, rows = reading.table, reading.rows
    top, separator = table.top, table.sheet.separator
    named = {heading.position for heading in table.headers}
    last_named = max(named)
    prose = [
        heading
        for heading, header in table.headers.items()
        if header.is_prose and not header.gives_names
    ]
    if separator == ",":
        _check_cut_thousands(reading, findings)
    unnamed: dict[int, list[int]] = {}
    for row in rows:
        if row.field_count <= top.field_count and row.cells.keys() == named:
            continue
        stray = sorted(row.cells.keys() - named)
        slipped = [
            Heading(at, "")
            for at in stray
            if separator
            and at > last_named
            and (at >= top.field_count or _ends_a_number(row, at, separator))
        ]
        if row.field_count > top.field_count and separator:
            slipped += (one for one in prose if _ends_a_number(row, one.position, separator))
        if separator in (" ", "  ") and row.cells.keys() != named:
            cause = "spaces do not show which cell is which; separate them by commas or tabs"
            findings.add(Heading(min(row.cells.keys() ^ named), "").fault(row.number, cause))
        elif slipped:
            cause = (
                f"the row has more cells than the header has names; put quotes around any value "
                f"that holds {separator!r}, or name the column"
            )
            findings.add(slipped[0].fault(row.number, cause))
        for at in stray:
            unnamed.setdefault(at, []).append(row.number)
    for at, numbers in sorted(unnamed.items()):
        text = f"has no header and was left out ({name_rows(numbers)})"
        findings.notices.append(Heading(at, "").notice(text))


def _check_cut_thousands(reading: Reading, findings: Findings) -> None:
    """Where the last cell of a row is empty, an unquoted 50,000 leaves no cell over."""
    table, rows = reading.table, reading.rows
    width = table.top.field_count
    some_fit = any(row.field_count <= width for row in rows)
    for (first, own), (_, beside) in pairwise(table.headers.items()):
        if not (own.field or own.is_usual_resource) or beside.is_identifier or beside.gives_names:
            continue
        for row in rows:
            rest = row.text(first.position + 1)
            if len(rest) < 3 or not (rest[0] == "0" or (some_fit and row.field_count > width)):
                continue
            is_left_over = max(row.cells) >= width
            number = f"{row.text(first.position)},{rest}"
            # Under an unknown header, 007 may be a code.
            is_code = not (beside.field or beside.is_usual_resource) and "000" < rest < "1"
            if _THOUSANDS.fullmatch(number) and not (is_left_over or is_code):
                cause = f"{number} seems to be one number, cut at its comma; put quotes around it"
                findings.add(first.fault(row.number, cause))


def _ends_a_number(row: Row, column: int, separator: str) -> bool:
    """Return whether the cell may be what is pushed along when 0,9 is cut at its comma."""
    return (
        separator == "," and row.text(column)[:1].isdigit() and row.text(column - 1)[-1:].isdigit()
    )
