"""One part for each row, or for the rows of its failure modes, with the figures of one unit."""

import math
from dataclasses import dataclass, field
from typing import Any

from kofn.core.faults import MOST_FAULTS, InvalidProblem, Path, show
from kofn.core.resource_units import COST
from kofn.formats.notices import Notice, NoticedFault, Remedy
from kofn.formats.parts_lists.hazards import LIVES, hazard, mean_per_scale, measure_at
from kofn.formats.parts_lists.notation.numbers import EACH
from kofn.formats.parts_lists.notation.vocabulary import BY_UNITS, FAILURE_MEASURES, TABLES
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import for_rows, name_rows
from kofn.formats.parts_lists.values import values_of

AS_PARTS = Remedy("repeats", "parts", "if the rows are parts that are all needed")
_OF_A_MODE = (*FAILURE_MEASURES, "mttr", "mode_share")


class Findings:
    """The faults and the notices that come up in following a reading."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._faults: dict[Path, NoticedFault] = {}
        self.notices: list[Notice] = []

    def add(self, fault: NoticedFault) -> None:
        """Only the first fault in a cell is kept, since the others follow from it."""
        self._faults.setdefault(fault.path, fault)
        if len(self._faults) >= MOST_FAULTS:
            self.raise_faults()

    def fault(self, row: int, field: str, cause: str, *remedies: Remedy) -> None:
        self.add(self.source_of(field, row).heading.fault(row, cause, *remedies))

    def warn(
        self, column: Column, text: str, *remedies: Remedy, rows: list[int] | None = None
    ) -> None:
        self.notices.append(column.heading.notice(text, *remedies, rows=rows))

    def raise_faults(self) -> None:
        if self._faults:
            places = sorted(self._faults, key=lambda path: (path[1], len(str(path[2])), path[2]))
            raise InvalidProblem(self._faults[place] for place in places)

    def source_of(self, field: str, row: int) -> Column:
        """Return the column to blame for a field: the one that gave it, or the nearest to that."""
        columns = self._reading.columns
        stem = "quantity" if field in ("required", "installed") else field.partition(".")[0]
        giving = [column for column in columns if column.name == field]
        giving += (column for column in columns if column.name.partition(".")[0] == stem)
        if field in ("units", "required"):
            giving += self._reading.filling("redundancy", "quantity", "required")
        giving.sort(key=lambda column: row not in column.cells)
        return (giving or self._reading.naming or columns)[0]


@dataclass(slots=True, eq=False)
class Part:
    row: int
    name: str = ""
    second_name: str = ""
    """What tells it from the other rows of that name."""
    fields: dict[str, Any] = field(default_factory=dict)
    resources: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)

    @property
    def measure(self) -> str | None:
        """The field that says how it fails."""
        return next((name for name in FAILURE_MEASURES if name in self.fields), None)

    @property
    def count(self) -> int:
        """The units on its line."""
        counts = (self.fields.get(name) for name in ("quantity", "units", "required"))
        return next((count for count in counts if isinstance(count, int)), 1)

    def scale_failures(self, factor: float) -> bool:
        """Make it fail `factor` times as often, and return whether that could be done."""
        measure = self.measure or ""
        scaled = factor * hazard(measure, self.fields.get(measure, 0))
        if not scaled >= 0:
            return False
        del self.fields[measure]
        measure = "failure_rate" if measure == "mtbf" and not scaled else measure
        self.fields[measure] = measure_at(measure, scaled)
        return True


def parts_of(reading: Reading, findings: Findings) -> list[Part]:
    parts = {row: Part(row, *names) for row, names in reading.names.items()}
    _check_names(parts, reading, findings)
    for column in reading.columns:
        values = values_of(column).items()
        if column.role == "resource":
            for row, value in values:
                parts[row].resources[column.name] = value
        elif column.fills("labels"):
            for row, value in values:
                parts[row].labels[label_key(column)] = value
        else:
            resource = _priced_resource(column, reading) if column.fills(*TABLES) else None
            for row, value in values:
                parts[row].fields[column.name] = {resource: value} if resource else value
    for column in reading.measures:
        # A zero is more often a placeholder, or 0,9 cut at its comma, than a measurement.
        if zeros := [row for row, value in values_of(column).items() if value == 0]:
            meaning = "works" if column.name in ("reliability", "availability") else "fails"
            text = f"is 0 in {name_rows(zeros)}, which means that it never {meaning}"
            findings.warn(column, text, rows=zeros)
    joined = [_joined([parts[row] for row in rows], reading, findings) for rows in reading.modes]
    whole = joined or list(parts.values())
    _divide_line_totals(whole, reading, findings)
    _complete_lives(whole, reading)
    _apply_duty_cycles(whole, reading, findings)
    return whole


def label_key(column: Column) -> str:
    return column.heading.text[:200] or f"Column {column.heading.letter}"


def _check_names(parts: dict[int, Part], reading: Reading, findings: Findings) -> None:
    names, ends = reading.column("names"), list(filter(None, map(reading.column, ("from", "to"))))
    if names is None:
        taken = set()
        for part in parts.values() if reading.asked.terminals else ():
            name = "–".join(column.text(part.row)[:80] for column in ends)
            part.name = f"{name} (row {part.row})" if name in taken else name
            taken.add(name)
        return
    if carried := [row for row, part in parts.items() if part.name and row not in names.cells]:
        findings.warn(names, f"is empty in {name_rows(carried)}; the name above was used")
    for part in parts.values():
        if not part.name:
            part.name = f"Row {part.row}"
            skipping = for_rows("skip_rows", [part.row], "if the row is no part")
            findings.add(
                names.heading.fault(part.row, "the cell is empty; name the subsystem", skipping)
            )


def _priced_resource(column: Column, reading: Reading) -> str:
    named = BY_UNITS.fullmatch(column.header.words)
    resource = named[1] if named and named[1] not in ("", "resources") else "cost"
    resources = [one.name for one in reading.resources]
    if COST.fullmatch(resource) and resource not in resources:
        return next(filter(COST.fullmatch, resources), resource)
    return resource


def _joined(modes: list[Part], reading: Reading, findings: Findings) -> Part:
    """Return the one part that has these failure modes."""
    first = modes[0]
    joined = Part(first.row, first.name, first.second_name)
    cause = f"it differs from row {first.row}, a failure mode of the same part, {show(first.name)}"
    for mode in modes:
        for own, given in ((joined.fields, mode.fields), (joined.resources, mode.resources)):
            for name, value in given.items():
                if name in _OF_A_MODE or own.setdefault(name, value) == value:
                    continue
                if own is joined.fields or reading.uses(name):
                    findings.fault(mode.row, name, f"{cause}; give it once", AS_PARTS)
    joined.labels = {
        key: text
        for key, text in first.labels.items()
        if all(mode.labels.get(key, text) == text for mode in modes)
    }
    if len(modes) == 1:
        joined.fields = first.fields
    elif any(mode.measure for mode in modes):
        _add_failures(joined, modes, reading, findings)
    return joined


def _add_failures(joined: Part, modes: list[Part], reading: Reading, findings: Findings) -> None:
    rated = [mode for mode in modes if mode.measure]
    measure = rated[0].measure or ""
    column, whole = findings.source_of(measure, rated[0].row), reading.whole_share
    weights = [hazard(mode.measure or "", mode.fields[mode.measure or ""]) for mode in rated]
    # A rate that is merged over a part's modes is the part's.
    is_copy = [mode.row in column.cells and column.cells[mode.row].is_copy for mode in rated]
    total = math.fsum(
        one for one, copy in zip(weights, [False, *is_copy[1:]], strict=True) if not copy
    )
    is_mixed = len({"life" if one.measure in LIVES else one.measure for one in rated}) > 1
    if is_mixed or not math.isfinite(total):
        cause = "the failure modes of this part cannot be added; give each as a rate or an MTBF"
        findings.fault(rated[0].row, measure, cause)
        total = 1
    elif whole and len(set(weights)) == 1:
        rated, total = modes, weights[0]
        weights = [mode.fields.get("mode_share", 0) / whole for mode in modes]
        # Shares that make two wholes are those of two parts with one name.
        total *= max(1, round(sum(weights)))
    elif len(rated) > 1:
        for row in (mode.row for mode in modes if not mode.measure):
            if row in column.cells:
                findings.warn(column, f"has no value in row {row}, so it adds 0", rows=[row])
            else:
                findings.fault(
                    row, measure, "the cell is empty; give this mode's rate, even if it is 0"
                )
    joined.fields[measure] = measure_at(measure, total)
    repairs = [
        (weight, mode.fields["mttr"])
        for weight, mode in zip(weights, rated, strict=True)
        if "mttr" in mode.fields
    ]
    if repairs:
        # The mean repair time over the failures, which keeps the share of time down.
        weight = sum(weight for weight, _ in repairs)
        mean = sum(one * hours for one, hours in repairs) / weight if weight else repairs[0][1]
        joined.fields["mttr"] = float(f"{mean:.15g}")


def _divide_line_totals(parts: list[Part], reading: Reading, findings: Findings) -> None:
    for column in (one for one in reading.columns if one.name and one.header.is_total):
        values = values_of(column)
        lines = [part for part in parts if part.row in values and part.count > 1]
        lines = [part for part in lines if not EACH.search(column.text(part.row))]
        for part in lines:
            if column.role == "resource":
                part.resources[column.name] /= part.count
            elif column.name in FAILURE_MEASURES:
                part.scale_failures(1 / part.count)
        if lines and (column.role == "resource" or column.name in FAILURE_MEASURES):
            when, is_resource = "if it is one unit's", column.role == "resource"
            each = (
                column.heading.read_as("Resource", when)
                if is_resource
                else column.option(when, is_total=False)
            )
            findings.warn(column, "was read as the line's total, and divided by the count", each)


def _complete_lives(parts: list[Part], reading: Reading) -> None:
    """A shape with a mean life gives a scale, and an exponential life needs neither."""
    columns = reading.filling("lifetime.shape", "lifetime.scale")
    named = next((one.header.distribution for one in columns if one.header.distribution), None)
    kinds = reading.first("lifetime.distribution")
    for part in parts if columns else ():
        fields, measure = part.fields, part.measure or ""
        if kinds and kinds.text(part.row).lower() == "exponential":
            fields.pop("lifetime.shape", None)
            if measure == "lifetime.scale":
                fields["mtbf"] = fields.pop(measure)
        elif named and fields.keys() & {"lifetime.shape", "lifetime.scale"}:
            fields.setdefault("lifetime.distribution", named)
        if measure in LIVES and (rate := hazard(measure, fields[measure])) >= 0:
            shape, kind = fields.pop("lifetime.shape", 0), fields.pop("lifetime.distribution", "")
            if rate and shape and kind and (shape != 1 or kind == "lognormal"):
                del fields[measure]
                scale = 1 / rate / mean_per_scale(kind, shape)
                life = {"distribution": kind, "shape": shape, "scale": scale if scale > 0 else 1}
                fields |= {f"lifetime.{name}": value for name, value in life.items()}


def _apply_duty_cycles(parts: list[Part], reading: Reading, findings: Findings) -> None:
    if not (duties := reading.first("duty_cycle")):
        return
    unscaled = []
    for part in parts:
        duty = part.fields.pop("duty_cycle", 1)
        if duty == 1:
            continue
        if part.measure == "lifetime.scale" and duty:
            part.fields["lifetime.scale"] /= duty
        elif part.measure not in LIVES or not part.scale_failures(duty):
            unscaled.append(part.row)
    text = "was read as a duty cycle, which scales each failure rate: idle parts do not fail"
    findings.warn(duties, text, duties.heading.skipping("if they do"))
    if unscaled:
        findings.warn(
            duties, f"was not applied in {name_rows(unscaled)}, as no rate is given there"
        )
