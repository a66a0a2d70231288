"""One part for each row, or for the rows of its failure modes, with the figures of one unit."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from kofn.core.faults import MOST_FAULTS, InvalidProblem, Path
from kofn.core.resource_units import COST
from kofn.formats.notices import Notice, NoticedFault, Remedy
from kofn.formats.parts_lists.hazards import LIVES, hazard, mean_per_scale, measure_at
from kofn.formats.parts_lists.notation.numbers import EACH
from kofn.formats.parts_lists.notation.vocabulary import BY_UNITS, FAILURE_MEASURES, TABLES
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import for_rows, name_rows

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

    def warn(self, column: Column, text: str, *remedies: Remedy, **rows: list[int]) -> None:
        self.notices.append(column.heading.notice(text, *remedies, **rows))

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
    def measure(self) -> str:
        """The field that says how it fails, if any."""
        return next((name for name in FAILURE_MEASURES if name in self.fields), "")

    @property
    def hazard(self) -> float:
        return hazard(self.measure, self.fields.get(self.measure, 0))

    def scale_failures(self, factor: float) -> bool:
        """Make it fail `factor` times as often, and return whether that could be done."""
        if (scaled := factor * self.hazard) >= 0:
            measure = "failure_rate" if self.measure == "mtbf" and not scaled else self.measure
            del self.fields[self.measure]
            self.fields[measure] = measure_at(measure, scaled)
        return scaled >= 0


def parts_of(reading: Reading, findings: Findings) -> list[Part]:
    by_row = {row: Part(row, *names) for row, names in reading.names.items()}
    _check_names(list(by_row.values()), reading, findings)
    for column in reading.columns:
        is_label, is_table = column.fills("labels"), column.fills(*TABLES)
        holder = "resources" if column.role == "resource" else "labels" if is_label else "fields"
        key, priced = column.heading.label if is_label else column.name, _priced(column, reading)
        for row, value in column.values.items():
            getattr(by_row[row], holder)[key] = {priced: value} if is_table else value
    for column in reading.measures:
        # A zero is more often a placeholder, or 0,9 cut at its comma, than a measurement.
        if zeros := [row for row, value in column.values.items() if value == 0]:
            meaning = "works" if column.name in ("reliability", "availability") else "fails"
            findings.warn(column, f"is 0 in {name_rows(zeros)}, so it never {meaning}", rows=zeros)
    joined = [_joined([by_row[row] for row in rows], reading, findings) for rows in reading.modes]
    parts = joined or list(by_row.values())
    for column in (*reading.measures, *reading.resources):
        if column.header.is_total:
            _divide_line_totals(parts, column, reading, findings)
    _complete_lives(parts, reading)
    for column in reading.filling("duty_cycle"):
        _apply_duty_cycles(parts, column, findings)
    return parts


def _check_names(parts: list[Part], reading: Reading, findings: Findings) -> None:
    names, taken = reading.column("names"), set()
    for part in parts if reading.asked.terminals and not names else ():
        name = "–".join(column.text(part.row)[:80] for column in reading.ends)
        part.name = f"{name} (row {part.row})" if name in taken else name
        taken.add(name)
    if names and (rows := [one.row for one in parts if one.name and one.row not in names.cells]):
        findings.warn(names, f"is empty in {name_rows(rows)}; the name above was used")
    for part in (one for one in parts if not one.name):
        part.name = f"Row {part.row}"
        skipping = for_rows("skip_rows", [part.row], "if the row is no part")
        findings.fault(part.row, "name", "the cell is empty; name the subsystem", skipping)


def _priced(column: Column, reading: Reading) -> str:
    """Return the resource that a header such as `Cost by units` is about."""
    named = BY_UNITS.fullmatch(column.header.words)
    own = named[1] if named and named[1] not in ("", "resources") else "cost"
    prices = [one.name for one in reading.resources if COST.fullmatch(one.name)]
    return prices[0] if prices and COST.fullmatch(own) and own not in prices else own


def _joined(modes: list[Part], reading: Reading, findings: Findings) -> Part:
    """Return the one part that has these failure modes."""
    if len(modes) == 1:
        return modes[0]
    joined = Part(modes[0].row, modes[0].name, modes[0].second_name, labels=dict(modes[0].labels))
    cause = f"it differs from row {joined.row}, a failure mode of the same part; give it once"
    for mode in modes:
        for own, given in ((joined.fields, mode.fields), (joined.resources, mode.resources)):
            for name in (one for one in given if one not in _OF_A_MODE):
                if own.setdefault(name, given[name]) != given[name]:
                    findings.fault(mode.row, name, cause, AS_PARTS)
        labels = joined.labels.items()
        joined.labels = {key: text for key, text in labels if mode.labels.get(key, text) == text}
    if any(mode.measure for mode in modes):
        joined.fields |= _failures_of(modes, reading.whole_share, findings)
    return joined


def _failures_of(modes: list[Part], whole: int | None, findings: Findings) -> dict[str, float]:
    weights = {mode: mode.hazard for mode in modes if mode.measure}
    first, *others = weights
    column = findings.source_of(first.measure, first.row)
    # A rate that is merged over a part's modes is the part's.
    copies = [one for one in others if one.row in column.cells and column.cells[one.row].is_copy]
    total = math.fsum(mode.hazard for mode in weights if mode not in copies)
    kinds = {"life" if mode.measure in LIVES else mode.measure for mode in weights}
    if len(kinds) > 1 or not math.isfinite(total):
        cause = "the failure modes of this part cannot be added; give each as a rate or an MTBF"
        findings.fault(first.row, first.measure, cause)
        total = 1
    elif whole and len(set(weights.values())) == 1:
        weights = {mode: mode.fields.get("mode_share", 0) / whole for mode in modes}
        # Shares that make two wholes are those of two parts with one name.
        total = first.hazard * max(1, round(sum(weights.values())))
    for row in (mode.row for mode in modes if others and mode not in weights):
        if row not in column.cells:
            findings.fault(row, first.measure, "the cell is empty; give the rate, even if it is 0")
        findings.warn(column, f"has no value in row {row}, so it adds 0", rows=[row])
    fields = {first.measure: measure_at(first.measure, total)}
    # The mean repair time over the failures, which keeps the share of time down.
    if repaired := {one: weights[one] or 1e-300 for one in weights if "mttr" in one.fields}:
        mean = fmean([mode.fields["mttr"] for mode in repaired], list(repaired.values()))
        fields["mttr"] = float(f"{mean:.15g}")
    return fields


def _divide_line_totals(parts: list[Part], column: Column, reading: Reading, out: Findings) -> None:
    counts = reading.counts
    lines = [one for one in parts if one.row in column.values and counts.get(one.row, 1) > 1]
    for part in (one for one in lines if not EACH.search(column.text(one.row))):
        if column.role == "resource":
            part.resources[column.name] /= counts[part.row]
        else:
            part.scale_failures(1 / counts[part.row])
    each = "Resource" if column.role == "resource" else column.standard(is_total=False)
    if lines:
        remedy = column.heading.read_as(each, "if it is one unit's")
        out.warn(column, "was read as the line's total, and divided by the count", remedy)


def _complete_lives(parts: list[Part], reading: Reading) -> None:
    """A shape with a mean life gives a scale, and an exponential life needs neither."""
    columns = reading.filling("lifetime.shape", "lifetime.scale", "lifetime.distribution")
    named = max((column.header.distribution for column in columns), default="")
    for part in parts if columns else ():
        kind = part.fields.pop("lifetime.distribution", named)
        shape, scale = (part.fields.pop(f"lifetime.{name}", None) for name in ("shape", "scale"))
        if any(column.text(part.row).lower() == "exponential" for column in columns):
            part.fields |= {} if scale is None else {"mtbf": scale}
            continue
        wears = kind and shape and (shape != 1 or kind == "lognormal")
        if scale is None and wears and part.measure in LIVES and part.hazard > 0:
            scale = 1 / part.hazard / mean_per_scale(kind, shape) if 0.1 <= shape <= 100 else 1
            del part.fields[part.measure]
        if scale is not None or (shape and not part.measure):
            life = {"distribution": kind or None, "shape": shape, "scale": scale}.items()
            part.fields |= {f"lifetime.{name}": one for name, one in life if one is not None}


def _apply_duty_cycles(parts: list[Part], duties: Column, findings: Findings) -> None:
    rows = []
    for part in parts:
        if (duty := part.fields.pop("duty_cycle", 1)) and part.measure == "lifetime.scale":
            part.fields[part.measure] /= duty
        elif duty != 1 and not (part.measure in LIVES and part.scale_failures(duty)):
            rows.append(part.row)
    text = "was read as a duty cycle, which scales each failure rate: idle parts do not fail"
    findings.warn(duties, text, duties.heading.skipping("if they do"))
    if rows:
        findings.warn(duties, f"was not applied in {name_rows(rows)}, as no rate is given there")
