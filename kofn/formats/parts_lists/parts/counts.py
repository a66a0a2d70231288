"""From a row's counts and redundancy to the fields of its group."""

import re
from collections import defaultdict
from typing import Any

from kofn.core.faults import show
from kofn.formats.parts_lists.columns.column import SheetColumn, first_filling
from kofn.formats.parts_lists.findings import Findings, name_rows
from kofn.formats.parts_lists.notation.redundancy import Scheme
from kofn.formats.parts_lists.parts.part import Part, source_of
from kofn.systems.spec.subsystem import MOST_UNITS

_COUNTS = ("quantity", "required", "units", "min_units")
_COUNT_IN_A_NAME = re.compile(
    r"\b\d ?oo ?\d\b|\( ?(?:[x×] ?\d+|\d+ ?[x×]) ?\)|^\d+ ?[x×] \D| [x×]\d+$"
)
_LINE_IN_A_NAME = re.compile(r"\((?:total|all|combined|sum)\)", re.IGNORECASE)
# What a column's reader is told, of the rows `{rows}`.
_REMARKS = {
    "needed": "was read as required: all of them must work, and each fails as the row says",
    "lumped": "is over the limit of {most:,} units in {rows}, so each such line was read as one "
    "unit that fails when any of its parts does",
    "spares": "was read as spares that are fitted and running, in {rows}; if they wait, add a "
    "column Redundancy that says Cold",
    "paired": "was read as one unit and its spare in {rows}; for other numbers, write it like 2oo3",
    "fitted": "was read as the units fitted, spares included, in {rows}",
    "as_n": "was read as N, without the spares, in {rows}; if it counts them, give the option "
    "column {as_units}",
    "one_of_n": "makes 1-out-of-n groups in {rows}: one unit is enough, and the others are spares. "
    "A count of parts that are all needed is Required; for that, give the option column "
    "{as_required}",
    "warm": "has warm spares in {rows}, which were read as hot ones, as no Dormant ratio is given",
    "pooled": "was read as one pool of units in {rows}, in which any spare can stand in for any "
    "unit; separate strings would fail more often",
    "no_spares": "does not say how many spares there are in {rows}; write it like N+1 or Hot (2x), "
    "or give them in a column Units",
    "count_in_name": "seems to hold a count in {rows}, and none was taken from it; give it in a "
    "column Qty or Redundancy",
    "line_in_name": "calls the figure in {rows} a total, but it was read as each unit's; if it is "
    "the whole line's, make the count 1",
}

# The field that a remark is about, and its key in `_REMARKS`.
_Remarks = list[tuple[str, str]]


def resolve_counts(
    parts: list[Part], columns: list[SheetColumn], as_it_stands: bool, findings: Findings
) -> None:
    """Afterwards a part has only fields that a problem has too."""
    quantities = first_filling(columns, "quantity")
    # Beside Required, a quantity counts the units fitted, which an allocation is to choose.
    fixes_units = as_it_stands or bool(quantities and quantities.header.words.endswith("units"))
    rows_by_remark: dict[tuple[str, str], list[int]] = defaultdict(list)
    for part in parts:
        part.fields.pop("mode_share", None)
        try:
            remarks = _apply_spares(part.fields, as_it_stands)
            remarks += _apply_scheme(part.fields, as_it_stands) + _apply_quantity(part, fixes_units)
        except ValueError as error:
            findings.fault(part.row, source_of("units", part.row, columns).heading, str(error))
            remarks = _apply_quantity(part, fixes_units=False)
        for remark in remarks:
            rows_by_remark[remark].append(part.row)
    for (field, key), rows in rows_by_remark.items():
        column = source_of(field, rows[0], columns)
        as_units, as_required = map(column.heading.option, ("Units", "Required"))
        words = {"rows": name_rows(rows), "as_units": as_units, "as_required": as_required}
        column.warn(_REMARKS[key].format(**words, most=MOST_UNITS))
    if not as_it_stands and (spares := first_filling(columns, "spares")):
        spares.leave_out("an allocation chooses the spares anew")
    required = first_filling(columns, "required")
    if quantities and required and quantities.values.keys() <= required.values.keys():
        if fixes_units:
            quantities.name = "units"
        else:
            quantities.leave_out("another column gives required")


def _apply_spares(fields: dict[str, Any], as_it_stands: bool) -> _Remarks:
    spares = fields.pop("spares", 0)
    running = fields.get("required", fields.get("quantity", 1))
    is_counted = "units" in fields or any(
        isinstance(value, Scheme) and value.times for value in fields.values()
    )
    if not (spares and as_it_stands) or is_counted:
        return []
    fields.pop("quantity", None)
    fields["required"], fields["units"] = running, running + spares
    return [] if "redundancy" in fields else [("spares", "spares")]


def _apply_quantity(part: Part, fixes_units: bool) -> _Remarks:
    fields, remarks = part.fields, []
    quantity = fields.pop("quantity", None)
    is_plain = "required" not in fields and "units" not in fields
    if is_plain and (quantity or 0) > MOST_UNITS and part.scale_failures(quantity):
        part.resources = {name: amount * quantity for name, amount in part.resources.items()}
        fields["required"] = 1
        remarks.append(("quantity", "lumped"))
    elif quantity is not None and "required" not in fields:
        fields["required"] = quantity
        remarks.append(("quantity", "needed"))
        if quantity > 1 and _LINE_IN_A_NAME.search(part.name):
            remarks.append(("name", "line_in_name"))
    elif quantity is not None and fixes_units and "units" not in fields:
        fields["units"] = quantity
        remarks.append(("quantity", "fitted"))
    elif "required" not in fields and fields.get("units", 1) > 1:
        remarks.append(("units", "one_of_n"))
    elif is_plain and _COUNT_IN_A_NAME.search(part.name):
        remarks.append(("name", "count_in_name"))
    return remarks


def _apply_scheme(fields: dict[str, object], as_it_stands: bool) -> _Remarks:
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
        return remarks + [(places[0], "no_spares")] * (as_it_stands and not is_counted)
    scheme = counted[-1]
    count_field = "min_units" if "min_units" in places else "units"
    quantity, stated, units = (
        value if isinstance(value := fields.get(name), int) else None
        for name in ("quantity", "required", count_field)
    )
    required = scheme.required or stated or _required_by_count(scheme, quantity, units)
    total = scheme.units(required)
    if (
        stated not in (None, required)
        or units not in (None, total)
        or quantity not in (None, 1, required, total)
        or any(other.units(other.required or required) != total for other in counted)
    ):
        raise ValueError(
            f"the redundancy makes {required} out of {total}, but the row's counts "
            f"({', '.join(show(one) for one in (quantity, stated, units) if one is not None)}) say "
            "otherwise; correct one, or leave one out with the option skip_columns"
        )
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
