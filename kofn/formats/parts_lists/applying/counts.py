"""From a row's counts and redundancy to the fields of its group."""

import re
from collections import defaultdict
from typing import Any

from kofn.core.faults import listing
from kofn.formats.parts_lists.applying.parts import Findings, Part
from kofn.formats.parts_lists.notation.redundancy import Scheme
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import name_rows
from kofn.systems.spec.subsystem import MOST_UNITS

_COUNTS = ("quantity", "required", "units", "min_units")
_COUNTED = re.compile(r"\b\d ?oo ?\d\b|\( ?(?:[x×] ?\d+|\d+ ?[x×]) ?\)|^\d+ ?[x×] \D| [x×]\d+$")
_TOTALLED = re.compile(r"\((?:total|all|combined|sum)\)", re.IGNORECASE)
# What a column's reader is told, of the rows `{rows}`.
_REMARKS = {
    "needed": "was read as required: all of them must work, and each fails as the row says",
    "lumped": "is over {most:,} in {rows}, so each line is one unit that fails with any part",
    "spares": "was read as running spares in {rows}; if they wait, say Cold under Redundancy",
    "paired": "was read as one unit and its spare in {rows}; for other numbers, write it like 2oo3",
    "fitted": "was read as the units fitted, spares included, in {rows}",
    "short": "is less than is required in {rows}, and so was not taken for the units fitted",
    "as_n": "was read as N, without the spares, in {rows}",
    "one_of_n": "makes 1-out-of-n groups in {rows}: one unit is required, and the rest are spares",
    "warm": "has warm spares in {rows}, which were read as hot ones, as no Dormant ratio is given",
    "pooled": "was read as one pool of units in {rows}, in which any spare can stand in for any "
    "unit; separate strings would fail more often",
    "no_spares": "does not count the spares in {rows}; write it like N+1, or add a column Units",
    "count_in_name": "seems to hold a count in {rows}, which was not read; add a column Qty",
    "line_in_name": "says total in {rows}, but the figure was read as each unit's",
}
_OTHERWISE = {"as_n": ("Units", "if it counts them"), "one_of_n": ("Required", "if all are needed")}

# The field that a remark is about, and its key in `_REMARKS`.
_Remarks = list[tuple[str, str]]


def resolve_counts(parts: list[Part], reading: Reading, findings: Findings) -> None:
    """Leave each part with only such fields as a problem has."""
    _multiply_by_assemblies(parts, reading, findings)
    as_it_stands = reading.asked.kind == "evaluation"
    rows_by_remark: dict[tuple[str, str], list[int]] = defaultdict(list)
    is_fixed = _fixes_units(reading)
    for part in parts:
        part.fields.pop("mode_share", None)
        try:
            remarks = _apply_spares(part.fields, as_it_stands)
            remarks += _apply_scheme(part.fields, as_it_stands) + _apply_quantity(part, is_fixed)
        except ValueError as error:
            findings.fault(part.row, "units", str(error))
            remarks = _apply_quantity(part, is_fixed=False)
        if as_it_stands or "units" in part.fields:
            part.fields.pop("installed", None)
        for remark in remarks:
            rows_by_remark[remark].append(part.row)
    for (field, key), rows in rows_by_remark.items():
        column = findings.source_of(field, rows[0])
        remedies = [column.heading.read_as(*_OTHERWISE[key])] if key in _OTHERWISE else []
        text = _REMARKS[key].format(rows=name_rows(rows), most=MOST_UNITS)
        findings.warn(column, text, *remedies, rows=rows)


def field_of(column: Column, reading: Reading) -> str | None:
    """Return the field of a problem, or the resource, that a column ends up in."""
    if column.fills("quantity") and reading.filling("required"):
        return "units" if _fixes_units(reading) else "installed"
    return "required" if column.fills("quantity") else column.name or None


def _fixes_units(reading: Reading) -> bool:
    """Return whether a quantity beside Required is to stay. An allocation chooses it anew."""
    is_of_units = any(one.header.words.endswith("units") for one in reading.filling("quantity"))
    return reading.asked.kind == "evaluation" or is_of_units


def _multiply_by_assemblies(parts: list[Part], reading: Reading, findings: Findings) -> None:
    inside = [part for part in parts if part.row in reading.copies]
    for part in inside:
        quantity, copies = part.fields.get("quantity", 1), reading.copies[part.row]
        if isinstance(quantity, int) and not {*part.fields} & {"required", "units", "redundancy"}:
            part.fields["quantity"] = quantity * copies
        else:
            cause = f"its assembly is there {copies} times; give each copy its own rows"
            findings.fault(part.row, "units", cause)
    if rows := [part.row for part in inside]:
        text = f"was multiplied in {name_rows(rows)} by the counts of their assemblies"
        findings.warn(findings.source_of("quantity", rows[0]), text, rows=rows)


def _apply_spares(fields: dict[str, Any], as_it_stands: bool) -> _Remarks:
    spares = fields.pop("spares", None)
    running = fields.get("required", fields.get("quantity", 1))
    has_scheme = any(isinstance(one, Scheme) and one.times for one in fields.values())
    if spares is None or "units" in fields or has_scheme:
        return []
    fields.pop("quantity", None)
    fields["required"], fields["units" if as_it_stands else "installed"] = running, running + spares
    return [("spares", "spares")] if spares and "redundancy" not in fields else []


def _apply_quantity(part: Part, is_fixed: bool) -> _Remarks:
    fields, remarks = part.fields, []
    quantity = fields.pop("quantity", None)
    is_plain = "required" not in fields and "units" not in fields
    if is_plain and (quantity or 0) > MOST_UNITS and part.scale_failures(quantity):
        part.resources = {name: amount * quantity for name, amount in part.resources.items()}
        fields["required"] = 1
        remarks.append(("quantity", "lumped"))
    elif quantity is not None and "required" not in fields:
        fields["required"] = fields["installed"] = quantity
        remarks.append(("quantity", "needed"))
        if quantity > 1 and _TOTALLED.search(part.name):
            remarks.append(("name", "line_in_name"))
    elif quantity is not None and "units" not in fields:
        is_short = not is_fixed and 0 < quantity < fields["required"]
        fields |= {} if is_short else {"units" if is_fixed else "installed": quantity}
        remarks.append(("quantity", "short" if is_short else "fitted"))
    elif "required" not in fields and fields.get("units", 1) > 1:
        remarks.append(("units", "one_of_n"))
    elif is_plain and _COUNTED.search(part.name):
        remarks.append(("name", "count_in_name"))
    return remarks


def _apply_scheme(fields: dict[str, Any], as_it_stands: bool) -> _Remarks:
    """Raises `ValueError` where the row's counts contradict it."""
    if Scheme not in map(type, fields.values()):
        return []
    places = [name for name in ("redundancy", *_COUNTS) if isinstance(fields.get(name), Scheme)]
    schemes = [scheme for name in places if isinstance(scheme := fields.pop(name), Scheme)]
    counted = [scheme for scheme in schemes if scheme.times]
    remarks = []
    if kind := next((scheme.kind for scheme in schemes if scheme.kind), None):
        if kind == "warm" and not fields.get("dormant_ratio"):
            remarks.append((places[0], "warm"))
            kind = "active"
        fields["redundancy"] = "standby" if kind == "warm" else kind
    is_counted = "units" in fields or {"quantity", "required"} <= fields.keys()
    is_paired = any(scheme.has_spares for scheme in schemes) and "required" not in fields
    if is_paired and not (counted or is_counted) and (as_it_stands or fields.get("quantity") == 2):
        if fields.get("quantity", 1) not in (1, 2):
            raise ValueError("it is not said how many of these are spares; write it like 2oo3")
        counted = [Scheme(times=2, counts_copies=True)]
        remarks.append((places[0], "paired"))
    if not counted:
        return [*remarks, (places[0], "no_spares")] if as_it_stands and not is_counted else remarks
    scheme, count_field = counted[-1], "min_units" if "min_units" in places else "units"
    quantity, stated, units = map(fields.get, ("quantity", "required", count_field))
    required = scheme.required or stated or _required_by_count(scheme, quantity, units)
    total = scheme.units(required)
    is_odd = stated not in (None, required) or units not in (None, total)
    is_odd |= any(other.units(other.required or required) != total for other in counted)
    if is_odd or quantity not in (None, 1, required, total):
        given = listing(one for one in (quantity, stated, units) if one is not None)
        raise ValueError(f"the redundancy is {required} out of {total}, not {given}; correct one")
    if quantity == required > 1 and not (scheme.required or stated) and total > required:
        remarks.append(("quantity", "as_n"))
    if required > 1 and (scheme.times or 1) > 1:
        remarks.append((places[0], "pooled"))
    fields.pop("quantity", None)
    fields["required"], fields[count_field] = required, total
    return remarks


def _required_by_count(scheme: Scheme, quantity: int | None, units: int | None) -> int:
    if quantity is None:
        return max(1, ((units or 0) - scheme.spares) // (scheme.times or 1))
    # Beside Hot (2x), a quantity of 2 is those same two units.
    return 1 if scheme.counts_copies and quantity == scheme.times else quantity
