"""An indented list, in which a row may be an assembly of the rows set in below it."""

import re
from collections.abc import Container
from typing import NamedTuple

from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.columns.hazards import numbers_in
from kofn.formats.parts_lists.findings import Findings, name_rows, row_option
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES
from kofn.formats.parts_lists.parts.part import Part, source_of
from kofn.formats.parts_lists.parts.summaries import Summaries
from kofn.formats.parts_lists.sheet import Row

_OUTLINE_NUMBER = re.compile(r"\d{1,3}(?:\.\d{1,3})*\.?")


class Assemblies(NamedTuple):
    covered: set[int]
    """The rows that others stand for: an assembly, or else its parts."""
    copies: dict[int, int]
    """By row, how many there are of the assemblies that hold it, where that is not 1."""


def find_assemblies(
    rows: list[Row],
    columns: list[SheetColumn],
    summaries: Summaries,
    kept: Container[int],
    findings: Findings,
) -> Assemblies:
    found = Assemblies(set(), {})
    measures = filling(columns, *FAILURE_MEASURES)
    quantities = numbers_in(columns, "quantity")
    counts = filling(columns, "quantity", "units", "required", "redundancy", "spares")
    unproved = []
    for place, (children, end) in sorted(_outline(_depths(rows, columns)).items()):
        row, inside = rows[place].number, [one.number for one in rows[place + 1 : end]]
        has_data = any(row in column.numbers for column in measures)
        is_single = all(column.values.get(row, 1) == 1 for column in counts)
        if row in kept or row in found.covered:
            continue
        if has_data and not summaries.is_sum(place, children):
            unproved.append(row)
        elif has_data and not is_single:
            found.covered.update(inside)
        elif is_single or sum(row in column.values for column in counts) == (row in quantities):
            found.covered.add(row)
            for part in inside * (not is_single):
                found.copies[part] = found.copies.get(part, 1) * int(quantities[row])
        else:
            cause = "an assembly with spares needs failure data of its own; add up its parts here"
            findings.fault(row, measures[0].heading, cause)
    if unproved:
        findings.warn(
            f"the rows set in below {name_rows(unproved)} do not add up to it, so all were read as "
            f"parts; to read only those set in, give the option skip_rows {row_option(unproved)}"
        )
    return found


def multiply_by_assemblies(
    parts: list[Part], copies: dict[int, int], columns: list[SheetColumn], findings: Findings
) -> None:
    inside = [part for part in parts if part.row in copies]
    for part in inside:
        quantity = part.fields.get("quantity", 1)
        has_spares = part.fields.keys() & {"required", "units", "redundancy"}
        if isinstance(quantity, int) and not has_spares:
            part.fields["quantity"] = quantity * copies[part.row]
        else:
            cause = f"its assembly is there {copies[part.row]} times; give each copy its own rows"
            findings.fault(part.row, source_of("units", part.row, columns).heading, cause)
    if inside:
        rows = name_rows([part.row for part in inside])
        findings.warn(f"the counts in {rows} were multiplied by those of their assemblies")


def _depths(rows: list[Row], columns: list[SheetColumn]) -> list[int]:
    """By a column of levels, by outline numbers such as 1.2, or else by indentation."""
    for column in columns:
        if column.header.key in ("level", "lvl", "bomlevel", "indenture", "indenturelevel"):
            levels = (re.sub(r"[^0-9]", "", column.text(row.number))[:3] for row in rows)
            return [int(level or 0) for level in levels]
    for column in columns[:2]:
        numbers = [column.text(row.number).rstrip(".") for row in rows]
        is_outline = not column.header.field and all(map(_OUTLINE_NUMBER.fullmatch, numbers))
        if is_outline and _is_nested(numbers):
            if column.role == "resource":
                column.leave_out("it numbers the rows")
            return [number.count(".") for number in numbers]
    return [row.indent for row in rows]


def _is_nested(numbers: list[str]) -> bool:
    """Amounts have points too, but do not each follow their whole part."""
    seen: set[str] = set()
    for number in numbers:
        if "." in number and number.rpartition(".")[0] not in seen:
            return False
        seen.add(number)
    return len(seen) == len(numbers) and any(number.endswith(".1") for number in numbers)


def _outline(depths: list[int]) -> dict[int, tuple[list[int], int]]:
    """By the place of each row that has some: those one level below it, and where they end."""
    above: list[int] = []
    children: dict[int, list[int]] = {}
    ends = {}
    for place, depth in enumerate([*depths, -1]):
        while above and depths[above[-1]] >= depth:
            ends[above.pop()] = place
        if above:
            children.setdefault(above[-1], []).append(place)
        above.append(place)
    return {place: (below, ends[place]) for place, below in children.items()}
