"""Holds a reading to the table's own totals, and refuses figures that are absurd."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from kofn.core.faults import show
from kofn.formats.parts_lists.hazards import (
    LIVES,
    WIDELY,
    counts_in,
    hazard,
    hazards,
    measure_at,
    multipliers,
    numbers_in,
)
from kofn.formats.parts_lists.notation import numbers, vocabulary
from kofn.formats.parts_lists.notation.headers import read_header
from kofn.formats.parts_lists.notation.redundancy import Scheme
from kofn.formats.parts_lists.notation.units import hours_in, plain, rate_per_hour
from kofn.formats.parts_lists.proposing.rows import is_average, is_grand_total, label_of
from kofn.formats.parts_lists.proposing.units import USUAL_UNITS, spelled
from kofn.formats.parts_lists.reading import Cells, Column, Reading
from kofn.formats.parts_lists.sheet import Row, for_rows, name_rows
from kofn.formats.parts_lists.values import rounding, values_of

_AGREEMENT = 0.02
_MOST_TOTALS = 50
_OF_A_GROUP = ("redundancy", "required", "units", "quantity", "spares")
_OF_THE_LINE = re.compile(r"\b(?:(?:sub)?total|ext|extended|line|gesamt\w*)\b(?! cost of owner)")
_EACH = re.compile(r"(\d+(?:\.\d+)?(?:e-?\d+)?) ?[a-z/]* (?:each|ea|apiece|per (?:unit|piece))\b")


class _Total:
    """What one row states under a column, beside the sums that it may be."""

    def __init__(self, row: Row, column: Column, reading: Reading) -> None:
        self.row, self.column, self._hazards = row, column, hazards(column)
        at, number = column.heading.position, row.number
        own = replace(column, cells=Cells([(number, row.cells[at])]), row_units=None)
        self.stated, self._rounding = values_of(own).get(number, math.nan), rounding(own, number)
        others = [one.number for one in reading.totals]
        before = max((other for other in others if other < number), default=0)
        after = min((other for other in others if other > number), default=math.inf)
        spans = (0, math.inf), (0, number), (before, number), (number, after)
        self._runs = [[one for one in self._hazards if low < one < high] for low, high in spans]

    def figure(self, factors: Mapping[int, float], run: int = 0) -> float:
        """Return what the rows make in series, each with its hazard times its factor."""
        total = sum(self._hazards[row] * factors.get(row, 1) for row in self._runs[run])
        return measure_at(self.column.name, total)

    def ratio(self, figure: float) -> float:
        """Return how many times worse the stated figure is than this one."""
        stated, other = (hazard(self.column.name, one) for one in (self.stated, figure))
        return (stated + 1e-300) / (other + 1e-300)

    def is_series(self, factors: Mapping[int, float]) -> bool:
        runs = (run for run, rows in enumerate(self._runs) if rows)
        return any(self._is_near(self.figure(factors, run)) for run in runs)

    def is_arithmetic(self) -> bool:
        """Return whether it only adds up or averages the column, as a spreadsheet invites."""
        values = values_of(self.column)
        sums = [(sum(values[row] for row in rows), len(rows)) for rows in self._runs if rows]
        return any(self._is_near(total) or self._is_near(total / size) for total, size in sums)

    def _is_near(self, figure: float) -> bool:
        is_close = math.isclose(self.ratio(figure), 1, rel_tol=_AGREEMENT)
        return is_close or abs(figure - self.stated) <= max(
            self._rounding, 1e-6 * self.stated * (self.stated > 1)
        )


def check_totals(reading: Reading) -> Reading:
    """Return the reading that agrees with the table's totals, or that says how it differs."""
    if reading.asked.kind == "safety_function":
        return reading
    is_vote_shown = False
    for column in reading.measures[:8]:
        totals = _totals_under(column, reading)
        voted, counts = _voted(column, reading), counts_in(reading)
        for total in totals:
            if voted and total.is_series(voted):
                is_vote_shown = True
            elif total.is_series({}) and not total.is_series(voted or counts):
                reading = _as_totalled(total, reading, has_votes=bool(voted))
                break
        tried = ({}, voted, *multipliers(reading).values())
        odd = [one for one in totals if not (one.is_arithmetic() or any(map(one.is_series, tried)))]
        for total in odd:
            reading = _disagreeing(total, reading, is_alone=odd == totals)
    voted_column = next((one for one in reading.measures if one.header.is_voted), None)
    if voted_column and not is_vote_shown and _has_spares(reading):
        return _without_votes(reading, f"{voted_column.heading} is taken to be that after the vote")
    return reading


def _totals_under(column: Column, reading: Reading) -> list[_Total]:
    def is_of_it(row: Row) -> bool:
        label = label_of(row, reading)
        header = read_header(label)
        is_other = header.field not in (None, column.header.field) or (
            header.field and header.unit not in ("", column.unit)
        )
        return column.heading.position in row.cells and not (is_other or is_average(label))

    if reading.copies or reading.asked.terminals or not reading.needs_failures:
        return []
    # Beside a cell that cannot be read, or a row with another measure, no sum is known.
    has_gaps = len(hazards(column)) < len(column.numbers if reading.has_modes else reading.rows)
    rows = [] if has_gaps else list(filter(is_of_it, reading.totals[-_MOST_TOTALS:]))
    totals = (_Total(row, column, reading) for row in rows)
    return [one for one in totals if not math.isnan(one.stated)]


def _groups(reading: Reading) -> dict[int, tuple[int, int]]:
    """Return the k and the n of each row that has spares."""
    required, units = (
        numbers_in(reading, "required", "quantity"),
        numbers_in(reading, "units", "quantity"),
    )
    spares = numbers_in(reading, "spares")
    groups = {row: (required.get(row, 1), units.get(row, 1)) for row in units}
    groups |= {
        row: (required.get(row, 1), required.get(row, 1) + more) for row, more in spares.items()
    }
    for column in reading.filling(*_OF_A_GROUP):
        for row, scheme in values_of(column).items():
            if isinstance(scheme, Scheme):
                needed = scheme.required or (
                    1 if scheme.counts_copies else int(required.get(row, 1))
                )
                groups[row] = needed, max(scheme.units(needed), needed + scheme.has_spares)
    return {row: (int(k), int(n)) for row, (k, n) in groups.items() if 0 < k < n}


def _has_spares(reading: Reading) -> bool:
    return bool(_groups(reading))


def _voted(column: Column, reading: Reading) -> dict[int, float]:
    """Return the factor by which each row's group changes its hazard, for a column of chances."""
    if column.name in LIVES or not (reading.totals and (groups := _groups(reading))):
        return {}
    from scipy.special import bdtrc  # It loads slowly.

    factors = dict(counts_in(reading))
    for row, own in hazards(column).items():
        if row in groups and own:
            (k, n), fails = groups[row], -math.expm1(-own)
            factors[row] = hazard("failure_probability", float(bdtrc(n - k, n, fails))) / own
    return factors


def _as_totalled(total: _Total, reading: Reading, *, has_votes: bool) -> Reading:
    """Return the reading in which each figure is its whole line's, as the total shows."""
    column, shown = total.column, f"row {total.row.number} adds it up without the counts"
    if has_votes:
        return _without_votes(
            reading, f"row {total.row.number} shows that {column.heading} includes it"
        )
    is_alone = len(reading.measures) == 1 and not reading.filling("rate_factor")
    if column.header.is_total or column.header.is_chosen or not is_alone:
        return reading
    is_each = any(numbers.EACH.search(cell.text) for cell in column.cells.sample)
    if is_each or _has_spares(reading) or vocabulary.EACH.search(plain(column.heading.text)):
        as_lines = column.option("if each figure is the whole line's", is_total=True)
        return reading.with_columns(
            column.noting(f"was read as each unit's, but {shown}", as_lines)
        )
    header = column.header._replace(is_total=True)
    return reading.with_columns(
        column.guessing(f"is taken for the whole line's, since {shown}", header=header)
    )


def _without_votes(reading: Reading, why: str) -> Reading:
    columns = reading.filling(*_OF_A_GROUP)
    if any(one.header.is_chosen for one in columns):
        return reading
    when = "if the figures are those of one channel"
    return reading.with_columns(
        *(
            one.as_field("labels").guessing(f"was not applied, since {why}", one.option(when))
            for one in columns
        )
    )


def _disagreeing(total: _Total, reading: Reading, *, is_alone: bool) -> Reading:
    column, row = total.column, total.row.number
    voted = _voted(column, reading)
    figure = total.figure(voted or ({} if column.header.is_total else counts_in(reading)))
    ratios = [
        total.ratio(total.figure(factors))
        for factors in ({}, voted, *multipliers(reading).values())
    ]
    # Spares and alternatives make a system better than the series of its rows, by any amount.
    may_be_better = (
        (_has_spares(reading) and not voted) or reading.column("second") or reading.asked.skip_rows
    )
    is_wide = min(ratios) > WIDELY or (max(ratios) < 1 / WIDELY and not may_be_better)
    label = label_of(total.row, reading)
    text = (
        f"has {show(total.row.text(column.heading.position))} for {show(label)}, which makes "
        f"{column.name} {total.stated:.6g}, but the parts in series make {figure:.6g}"
    )
    as_part = for_rows("keep_rows", [row], "if that row is a part")
    if is_wide and is_alone and is_grand_total(label) and not reading.asked.skip_rows:
        unchecked = for_rows("skip_rows", [row], "if the parts are right as they stand")
        is_named = re.search("total|sum", label.lower())
        remedies = [unchecked] if is_named else [unchecked, as_part]
        return reading.asking(column.heading.fault(row, f"it {text}; correct one", *remedies))
    return reading.noting(column.heading.notice(f"in row {row} {text}", rows=[row]))


def check_figures(reading: Reading) -> Reading:
    """Return the reading with line totals found, and with a question for each absurd column."""
    counts = counts_in(reading)
    for column in reading.columns:
        if column.role == "field" and column.header.field in LIVES and not column.header.is_chosen:
            reading = _unless_absurd(column, reading)
    if any(count > 1 for count in counts.values()):
        reading = reading.with_columns(
            *(_by_remarks(one, reading) for one in reading.filling("failure_rate"))
        )
        for column in reading.resources:
            if not column.header.is_chosen and _is_line_total(column, reading):
                header = column.header._replace(is_total=True)
                reading = reading.with_columns(replace(column, header=header, is_guessed=True))
    return reading


def _unless_absurd(column: Column, reading: Reading) -> Reading:
    values, is_rate = values_of(column), column.header.field == "failure_rate"
    rates = {row: value if is_rate else 1 / value for row, value in values.items() if value > 0}
    if not rates:
        return reading
    row, (hourly, *others) = max(rates, key=rates.__getitem__), USUAL_UNITS[column.holds]
    life, written = 1 / rates[row], column.numbers.get(row)
    is_assumed = column.bare_unit == hourly
    repairs = numbers_in(reading, "mttr") if is_assumed else {}
    slow = [one for one, rate in rates.items() if repairs.get(one, 0) * rate > 1]
    factor = (rate_per_hour if is_rate else hours_in)(column.unit) or 1
    if life < (1 if is_assumed else 0.1):
        cause, units = f"a life of {life * 3600:.3g} seconds", others[:3]
    elif 2 * len(slow) > len(rates):
        row = slow[0]
        cause, units = (
            f"a life of {1 / rates[row]:.3g} h, which is less than the repair",
            others[:3],
        )
    elif is_rate and life > 1e10 and factor < 1e-5 and written and written.readings[0] < 1e-3:
        cause, units = f"a life of {life / 8760:.3g} years, and no part has less", [hourly]
    elif is_assumed and life <= 10:
        return reading.with_columns(
            column.noting(f"gives a life of only {life:.3g} h in row {row}")
        )
    else:
        return reading
    remedies = [
        column.option(f"if it is in {spelled(unit)}", unit=unit, named_unit="")
        for unit in units
        if unit != "min"
    ]
    said = f"{show(column.text(row))} would be {cause}, so the unit is wrong or missing"
    return reading.asking(column.heading.fault(row, said, *remedies))


def _by_remarks(column: Column, reading: Reading) -> Column:
    """A remark such as "2 FIT each" gives away a single line's total among unit rates."""
    texts = [one for one in reading.columns if one.role in ("left_out", "name")]
    rows = [
        row
        for row, count in counts_in(reading).items()
        if count > 1 and (written := column.numbers.get(row))
        for one in texts
        if (remark := _EACH.search(one.text(row)[:200].lower()))
        and math.isclose(float(remark[1]) * count, written.readings[0], rel_tol=0.01)
    ]
    if not rows or column.header.is_total or column.header.is_chosen:
        return column
    said = (
        f"was read as each unit's rate, but a remark makes it the whole line's in {name_rows(rows)}"
    )
    return column.noting(f"{said}; if so, make the count 1 there", rows=rows)


def _is_line_total(column: Column, reading: Reading) -> bool:
    """Return whether its header says so, or it is another resource times the count."""

    def words(one: Column) -> set[str]:
        return set(one.header.words.replace("price", "cost").split())

    def multiplies(each: Column) -> bool:
        own, theirs, counts = values_of(column), values_of(each), counts_in(reading)
        pairs = (
            (own.get(row, 0), theirs.get(row, 0) * counts.get(row, 1)) for row in reading.names
        )
        return all(math.isclose(*pair, rel_tol=0.01) for pair in pairs)

    alike = (one for one in reading.resources if one is not column and words(one) & words(column))
    is_said = _OF_THE_LINE.search(column.header.words)
    return any(values_of(column).values()) and bool(is_said or any(map(multiplies, alike)))
