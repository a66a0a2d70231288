"""Holds a reading to the table's own totals, and refuses figures that are absurd."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from kofn.core.faults import show
from kofn.formats.parts_lists.hazards import AGREEMENT, LIVES, WIDELY, measure_at, times_worse
from kofn.formats.parts_lists.notation import numbers, units, vocabulary
from kofn.formats.parts_lists.notation.headers import read_header
from kofn.formats.parts_lists.notation.redundancy import Scheme
from kofn.formats.parts_lists.proposing.rows import AS_A_TOTAL, AVERAGE, is_grand_total, label_of
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import Row, for_rows, name_rows, number_cell
from kofn.formats.parts_lists.source import Cells

_MOST_TOTALS, _MOST_MEASURES = 50, 8
_OF_A_GROUP = ("redundancy", "required", "units", "quantity", "spares")
_OF_THE_LINE = re.compile(r"\b(?:(?:sub)?total|ext|extended|line|gesamt\w*)\b(?! cost of owner)")
_EACH = re.compile(r"(\d+(?:\.\d+)?(?:e-?\d+)?) ?[a-z/]* (?:each|ea)\b")


class Total:
    """What one row states under a column, beside the sums that it may be."""

    def __init__(self, row: Row, column: Column, reading: Reading) -> None:
        self.row, self.column, self.label = row.number, column, label_of(row, reading)
        self.own = replace(column, cells=Cells([(self.row, row.cells[column.heading.position])]))
        self.stated: float = self.own.values.get(self.row, math.nan)
        before = max((one.number for one in reading.totals if one.number < self.row), default=0)
        after = min((one.number for one in reading.totals if one.number > self.row), default=1e9)
        spans = (0, math.inf), (0, self.row), (before, self.row), (self.row, after)
        runs = ([one for one in column.hazards if low < one < high] for low, high in spans)
        self.runs = list(filter(None, runs))

    def figure(self, factors: Mapping[int, float], rows: list[int]) -> float:
        """Return what the rows make in series, each with its hazard times its factor."""
        total = sum(self.column.hazards[row] * factors.get(row, 1) for row in rows)
        return measure_at(self.column.name, total)

    def is_near(self, figure: float) -> bool:
        ratio = times_worse(self.column.name, self.stated, figure)
        is_rounded = abs(figure - self.stated) <= self.own.rounding(self.row)
        return is_rounded or math.isclose(ratio, 1, rel_tol=AGREEMENT)

    def is_series(self, factors: Mapping[int, float]) -> bool:
        return any(self.is_near(self.figure(factors, rows)) for rows in self.runs)

    def is_arithmetic(self) -> bool:
        """Return whether it only adds up or averages the column, as a spreadsheet invites."""
        sums = [(sum(self.column.values[row] for row in rows), len(rows)) for rows in self.runs]
        is_sum = any(math.isclose(one, self.stated, rel_tol=1e-4) for one, _ in sums)
        return is_sum or any(self.is_near(one) or self.is_near(one / size) for one, size in sums)


def totals_under(column: Column, reading: Reading) -> list[Total]:
    """Return those that the rows of this column can be held to."""
    # Beside a cell that cannot be read, or a row with another measure, no sum is known.
    has_gaps = len(column.hazards) < len(column.numbers if reading.has_modes else reading.rows)
    is_series = reading.needs_failures and not (reading.copies or reading.asked.terminals)
    found = []
    for row in reading.totals[-_MOST_TOTALS:] if is_series and not has_gaps else ():
        named = read_header(label := label_of(row, reading))
        is_own = named.field in (None, column.header.field) and not AVERAGE.fullmatch(label)
        is_own &= not units.is_unit(named.unit) or named.unit == column.unit
        if is_own and column.heading.position in row.cells:
            found.append(Total(row, column, reading))
    return [total for total in found if total.runs and not math.isnan(total.stated)]


def check_totals(reading: Reading) -> Reading:
    """Return the reading that agrees with the table's totals, or that says how it differs."""
    measures = [] if reading.is_safety else reading.measures[:_MOST_MEASURES]
    chosen = [one for one in measures if one.header.is_chosen]
    for column in chosen or measures:
        totals = totals_under(column, reading)
        voted = _voted(column, reading) if totals else {}
        tried = [{}, voted, *reading.multipliers]
        odd = [one for one in totals if not (one.is_arithmetic() or any(map(one.is_series, tried)))]
        for total in odd:
            reading = _disagreeing(total, voted, reading, alone=odd == totals)
        if any(total.is_series(voted) for total in totals if voted):
            continue
        plain = [one for one in totals if one.is_series({}) and not one.is_series(reading.counts)]
        if voted and (plain := [one for one in totals if one.is_series({})]):
            reading = _without_votes(
                reading, f"row {plain[0].row} shows that the figures include it"
            )
        elif column.header.is_voted and (reading.filling("redundancy") or _groups(reading)):
            reading = _without_votes(reading, f"{column.heading} is taken to be after the vote")
        elif plain and len(measures) == 1 and not (chosen or reading.filling("rate_factor")):
            reading = reading.having(_as_line_totals(column, plain[0].row, reading))
    return reading


def _groups(reading: Reading) -> dict[int, tuple[int, int]]:
    """Return the k and the n of each row that has spares."""
    needed, spares = reading.numbers("required", "quantity"), reading.numbers("spares")
    fitted = {row: needed.get(row, 1) + more for row, more in spares.items()}
    fitted = reading.numbers("quantity") | fitted | reading.numbers("units")
    for column in reading.filling(*_OF_A_GROUP):
        for row, scheme in column.values.items():
            if isinstance(scheme, Scheme):
                k = scheme.required or (1 if scheme.counts_copies else int(needed.get(row, 1)))
                needed[row], fitted[row] = k, max(scheme.units(k), k + scheme.has_spares)
    groups = {row: (int(needed.get(row, 1)), int(n)) for row, n in fitted.items()}
    return {row: (k, n) for row, (k, n) in groups.items() if 0 < k < n}


def _voted(column: Column, reading: Reading) -> dict[int, float]:
    """Return the factor by which each row's group changes its hazard, for a column of chances."""
    if column.name in LIVES or not (groups := _groups(reading)):
        return {}
    from scipy.special import betainc  # It loads slowly.

    factors = dict(reading.counts)
    for row, (k, n) in groups.items():
        if own := column.hazards.get(row):
            fails = float(betainc(n - k + 1, k, -math.expm1(-own)))
            factors[row] = -math.log1p(-min(fails, 1 - 1e-16)) / own
    return factors


def _as_line_totals(column: Column, row: int, reading: Reading) -> Column:
    shown = f"row {row} adds it up without the counts"
    says_each = any(numbers.EACH.search(cell.text) for cell in column.cells.sample)
    if column.header.is_total:
        return column
    if says_each or _groups(reading) or vocabulary.EACH.search(units.plain(column.heading.text)):
        as_lines = column.option("if each figure is the whole line's", is_total=True)
        return column.noting(f"was read as each unit's, but {shown}", as_lines)
    header = column.header._replace(is_total=True)
    return column.guessing(f"is taken for the whole line's, since {shown}", header=header)


def _without_votes(reading: Reading, why: str) -> Reading:
    columns, when = reading.filling(*_OF_A_GROUP), "if the figures are those of one channel"
    for column in [] if any(one.header.is_chosen for one in columns) else columns:
        label = column.as_field("labels", remarks=())
        reading = reading.having(label.guessing(f"was not applied: {why}", column.option(when)))
    return reading


def _disagreeing(total: Total, voted: dict[int, float], reading: Reading, alone: bool) -> Reading:
    column, row, rows = total.column, total.row, total.runs[0]
    figures = [total.figure(factors, rows) for factors in ({}, voted, *reading.multipliers)]
    ratios = [times_worse(column.name, total.stated, figure) for figure in figures]
    figure = total.figure(voted or ({} if column.header.is_total else reading.counts), rows)
    text = f"has {show(total.own.text(row))} for {show(total.label)}, which makes {column.name} "
    text += f"{total.stated:.6g}, but the parts in series make {figure:.6g}"
    # Spares and alternatives make a system better than the series of its rows, by any amount.
    may_be_better = (_groups(reading) and not voted) or reading.column("second")
    is_wide = min(ratios) > WIDELY or (max(ratios) < 1 / WIDELY and not may_be_better)
    if not (is_wide and alone and is_grand_total(total.label)) or reading.asked.skip_rows:
        return reading.noting(column.heading.notice(f"in row {row} {text}", rows=[row]))
    remedies = [for_rows("skip_rows", [row], "if the parts are right as they stand")]
    if reading.left_out[row] != AS_A_TOTAL:
        remedies.append(for_rows("keep_rows", [row], "if that row is a part"))
    return reading.asking(column.heading.fault(row, f"it {text}; correct one", *remedies))


def check_figures(reading: Reading) -> Reading:
    """Return the reading with line totals found, and with a question for each absurd column."""
    lives = [one for one in reading.columns if one.role == "field" and one.header.field in LIVES]
    for column in lives:
        reading = reading if column.header.is_chosen else _unless_absurd(column, reading)
    # A part that never fails often has a repair time of 0.
    perfect = {row for one in reading.measures for row, value in one.hazards.items() if not value}
    for one in reading.filling("mttr"):
        if rows := sorted(perfect & one.converted.faults.keys()):
            cells = Cells((one.cells | dict.fromkeys(rows, number_cell(1, "h:mm"))).items())
            text = f"has no bearing in {name_rows(rows)}, where nothing fails, so 1 h stands in"
            reading = reading.having(replace(one, cells=cells).noting(text, rows=rows))
    if any(count > 1 for count in reading.counts.values()):
        reading = reading.having(*(_by_remarks(one, reading) for one in reading.filling(LIVES[0])))
        reading = reading.having(*(_by_line(one, reading) for one in reading.resources))
    return reading


def _unless_absurd(column: Column, reading: Reading) -> Reading:
    is_rate, heading = column.header.field == "failure_rate", column.heading
    lives = {row: 1 / one if is_rate else one for row, one in column.values.items() if one > 0}
    if not lives:
        is_perfect = reading.measures == [column] and len(column.values) == len(reading.rows) > 1
        cause = "every rate is 0, so no part ever fails; give the rates, or calculate the formulas"
        return reading.asking(heading.fault(min(column.values), cause)) if is_perfect else reading
    row, (hourly, *others) = min(lives, key=lives.__getitem__), vocabulary.USUAL_UNITS[column.holds]
    repairs = reading.numbers("mttr") if (is_assumed := column.bare_unit == hourly) else {}
    is_tiny = all(one.readings[0] < 1e-3 for one in column.numbers.values() if one)
    if lives[row] < (1 if is_assumed else 0.1):
        life = f"{lives[row] * 3600:.3g} seconds"
    elif 2 * sum(repairs.get(one, 0) > hours for one, hours in lives.items()) > len(lives):
        life = f"{lives[row]:.3g} h, which is less than a repair"
    elif lives[row] > 1e10 and is_tiny and (units.rate_per_hour(column.unit) or 1) < 1e-5:
        life, others = f"{lives[row] / 8760:.3g} years, and no part has less", [hourly]
    else:
        short = column.noting(f"gives a life of only {lives[row]:.3g} h in row {row}")
        return reading.having(short) if is_assumed and lives[row] <= 10 else reading
    remedies = (column.option(f"if it is in {one}", unit=one, named_unit="") for one in others)
    cause = f"{show(column.text(row))} would be a life of {life}, so the unit is wrong or missing"
    return reading.asking(heading.fault(row, cause, *remedies))


def _by_remarks(column: Column, reading: Reading) -> Column:
    """A remark such as "2 FIT each" gives away a single line's total among unit rates."""
    rows = []
    texts = (one for one in reading.columns if one.role in ("left_out", "name"))
    for row, cell in (item for one in texts for item in one.cells.items() if "ea" in item[1].text):
        count, rate = reading.counts.get(row, 1), column.numbers.get(row)
        if count > 1 and rate and (remark := _EACH.search(cell.text[:200].lower())):
            is_line = math.isclose(float(remark[1]) * count, rate.readings[0], rel_tol=0.01)
            rows += [row] if is_line else []
    text = f"was read as each unit's, but a remark makes it the whole line's in {name_rows(rows)}"
    is_open = rows and not (column.header.is_total or column.header.is_chosen)
    return column.noting(f"{text}; if so, make the count 1 there", rows=rows) if is_open else column


def _by_line(column: Column, reading: Reading) -> Column:
    """Return a resource as its line's total if it says so, or is another times the count."""
    own = set(column.header.words.replace("price", "cost").split())
    is_total = bool(_OF_THE_LINE.search(column.header.words))
    for each in reading.resources:
        if each is not column and own & set(each.header.words.replace("price", "cost").split()):
            lines = {row: one * reading.counts.get(row, 1) for row, one in each.values.items()}
            pairs = ((column.values.get(row, 0), lines.get(row, 0)) for row in reading.names)
            is_total |= all(math.isclose(*pair, rel_tol=0.01) for pair in pairs)
    if column.header.is_chosen or not (is_total and any(column.values.values())):
        return column
    return replace(column, header=column.header._replace(is_total=True), is_guessed=True)
