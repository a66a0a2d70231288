"""From a row's count, duty cycle and redundancy to the fields of its group."""

import re
from collections import defaultdict

from kofn.core.faults import show
from kofn.formats.parts_lists.columns.column import SheetColumn, filling, first_filling
from kofn.formats.parts_lists.columns.hazards import hazard, measure_at
from kofn.formats.parts_lists.findings import Findings, name_rows
from kofn.formats.parts_lists.notation.redundancy import Scheme
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES
from kofn.formats.parts_lists.parts.part import Part, source_of

_COUNTS = ("quantity", "required", "units", "min_units")
_COUNT_IN_A_NAME = re.compile(
    r"\b\d ?oo ?\d\b|\( ?(?:[x×] ?\d+|\d+ ?[x×]) ?\)|^\d+ ?[x×] \D| [x×]\d+$"
)
_LINE_IN_A_NAME = re.compile(r"\((?:total|all|combined|sum)\)", re.IGNORECASE)
# What a column's reader is told, of the rows `{rows}`.
_REMARKS = {
    "needed": "was read as required: all of them must work, and each fails as the row says; only "
    "if it counts spares too, give the option column {as_units}",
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
    _divide_line_totals(parts, columns)
    if duties := first_filling(columns, "duty_cycle"):
        _apply_duty_cycles(parts, duties)
    quantities = first_filling(columns, "quantity")
    # Beside Required, a quantity counts the units fitted, which an allocation is to choose.
    fixes_units = as_it_stands or bool(quantities and quantities.header.words.endswith("units"))
    rows_by_remark: dict[tuple[str, str], list[int]] = defaultdict(list)
    for part in parts:
        part.fields.pop("mode_share", None)
        try:
            remarks = _apply_scheme(part.fields, as_it_stands) + _apply_quantity(part, fixes_units)
        except ValueError as error:
            findings.fault(part.row, source_of("units", part.row, columns).heading, str(error))
            remarks = _apply_quantity(part, fixes_units=False)
        for remark in remarks:
            rows_by_remark[remark].append(part.row)
    for (field, key), rows in rows_by_remark.items():
        column = source_of(field, rows[0], columns)
        as_units, as_required = map(column.heading.option, ("Units", "Required"))
        column.warn(
            _REMARKS[key].format(rows=name_rows(rows), as_units=as_units, as_required=as_required)
        )
    required = first_filling(columns, "required")
    if quantities and required and quantities.values.keys() <= required.values.keys():
        if fixes_units:
            quantities.name = "units"
        else:
            quantities.leave_out("another column gives required")


def _apply_quantity(part: Part, fixes_units: bool) -> _Remarks:
    fields, remarks = part.fields, []
    quantity = fields.pop("quantity", None)
    if quantity is not None and "required" not in fields:
        fields["required"] = quantity
        remarks.append(("quantity", "needed"))
        if quantity > 1 and _LINE_IN_A_NAME.search(part.name):
            remarks.append(("name", "line_in_name"))
    elif quantity is not None and fixes_units and "units" not in fields:
        fields["units"] = quantity
        remarks.append(("quantity", "fitted"))
    elif "required" not in fields and fields.get("units", 1) > 1:
        remarks.append(("units", "one_of_n"))
    elif "required" not in fields and "units" not in fields and _COUNT_IN_A_NAME.search(part.name):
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
    if not counted:
        has_spares = "units" in fields or {"quantity", "required"} <= fields.keys()
        return remarks + [(places[0], "no_spares")] * (as_it_stands and not has_spares)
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


def _divide_line_totals(parts: list[Part], columns: list[SheetColumn]) -> None:
    for column in filling(columns, *FAILURE_MEASURES):
        if not column.header.is_total:
            continue
        divided = False
        for part in parts:
            counts = (part.fields.get(name) for name in ("quantity", "units", "required"))
            count = next((count for count in counts if isinstance(count, int)), 1)
            if count > 1 and part.row in column.values:
                divided = _scale_failures(part, 1 / count) or divided
        if divided:
            column.note = "the line's total, divided by the count"
            column.warn(
                "was read as the line's total, and divided by the count; if it is one unit's, give "
                "the option column "
                + column.heading.option(column.header._replace(is_total=False).standard)
            )


def _apply_duty_cycles(parts: list[Part], duties: SheetColumn) -> None:
    unscaled = []
    for part in parts:
        duty = part.fields.pop("duty_cycle", 1)
        if duty == 1:
            continue
        if part.measure == "lifetime.scale" and duty:
            part.fields["lifetime.scale"] /= duty
        elif part.measure not in ("failure_rate", "mtbf") or not _scale_failures(part, duty):
            unscaled.append(part.row)
    duties.note = "scales the failure rate"
    duties.warn("was read as a duty cycle, which scales each failure rate: idle parts do not fail")
    if unscaled:
        duties.warn(f"was not applied in {name_rows(unscaled)}, as no rate is given there")


def _scale_failures(part: Part, factor: float) -> bool:
    """Whether it could be done."""
    measure = part.measure or ""
    scaled = factor * hazard(measure, part.fields.get(measure, 0))
    if not scaled >= 0:
        return False
    del part.fields[measure]
    measure = "failure_rate" if measure == "mtbf" and not scaled else measure
    part.fields[measure] = measure_at(measure, scaled)
    return True
