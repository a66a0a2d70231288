"""Settles between columns that say the same of a part, by whether one follows from another."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from statistics import median

from kofn.core.faults import listing, show
from kofn.formats.notices import NoticedFault, Remedy, refusal
from kofn.formats.parts_lists import hazards
from kofn.formats.parts_lists.hazards import AGREEMENT, LIVES, MISSION_CHANCES, WIDELY
from kofn.formats.parts_lists.notation.vocabulary import ASIDE, FAILURE_MEASURES
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import name_rows
from kofn.formats.parts_lists.values import HEADER

_MOST_RIVALS, _SAMPLED_ROWS = 24, 100
_LINE = "the line's total"
_CHOSEN, _EXACT, _LONGER, _ASIDE = range(4)


def rank(column: Column) -> int:
    """Return its claim to be read, where 0 is the best."""
    if column.header.is_chosen or column.header.is_exact:
        return _CHOSEN if column.header.is_chosen else _EXACT
    is_rough = column.is_numeric and all(not one or one.is_rough for one in column.numbers.values())
    return _ASIDE if is_rough or ASIDE.search(column.header.words) else _LONGER


class Pair:
    """Two columns, of which the second may be derived from the first."""

    def __init__(self, basis: Column, derived: Column, reading: Reading) -> None:
        self.basis, self.derived, self._reading = basis, derived, reading
        self.rows = [row for row in basis.values if row in derived.values]
        self._repair_times, self._shapes = map(reading.numbers, ("mttr", "lifetime.shape"))

    def expected(self, row: int, factor: float = 1, *, back: bool = False) -> float:
        """Return what one makes the other, with its hazard times `factor`; NaN if nothing."""
        known, wanted = (self.derived, self.basis) if back else (self.basis, self.derived)
        measure, value = known.name, known.values[row]
        if measure == "lifetime.scale":
            mean = hazards.mean_per_scale(known.header.distribution, self._shapes.get(row, 0))
            measure, value = "mtbf", value * mean
        names, own = {measure, wanted.name}, hazards.hazard(measure, value)
        if measure in LIVES and wanted.name == "availability":
            return float((1 + own * self._repair_times.get(row, math.nan)) ** -factor)
        if len(names) == 1 or names in ({*LIVES}, {*MISSION_CHANCES}):
            return value if measure == "mttr" else hazards.measure_at(wanted.name, own * factor)
        return math.nan

    def ratio(self, row: int, factor: float = 1) -> float:
        """Return how many times worse the derived figure is than the basis makes it."""
        basis, derived = self.basis, self.derived
        if math.isnan(forth := self.expected(row, factor)) and factor:
            back = self.expected(row, 1 / factor, back=True)
            return hazards.times_worse(basis.name, back, basis.values[row])
        return hazards.times_worse(derived.name, derived.values[row], forth)

    def rounds(self, row: int, factor: float = 1, *, back: bool, zeros_count: bool = True) -> bool:
        """Return whether the derived figure, or else the basis, is the other one rounded."""
        column = self.basis if back else self.derived
        expected = self.expected(row, 1 / factor if back and factor else factor, back=back)
        return bool(abs(expected - column.values[row]) <= column.rounding(row, zeros_count))

    def agrees(self, row: int, factor: float = 1) -> bool:
        if self.basis.fills("quantity"):
            return bool(self.basis.values[row] == self.derived.values[row])
        is_near = math.isclose(self.ratio(row, factor), 1, rel_tol=AGREEMENT)
        return is_near or any(self.rounds(row, factor, back=back) for back in (False, True))

    def follows(self, factors: Mapping[int, float]) -> bool:
        """Return whether every row agrees, with the basis times that row's factor."""
        return bool(self.rows) and all(self.agrees(row, factors.get(row, 1)) for row in self.rows)

    def derivation(self) -> str:
        """Return how the derived column follows from the basis, if it does."""
        basis, derived, multipliers = self.basis, self.derived, self._reading.multipliers
        if basis.name not in FAILURE_MEASURES or basis.name == "availability" != derived.name:
            return ""
        if factors := next(filter(self.follows, multipliers), None):
            return _LINE if factors == self._reading.counts else "a multiple of it"
        if basis.name in LIVES and derived.name in MISSION_CHANCES:
            hours = max(self._mission(factors) for factors in ({}, *multipliers))
            return f"the chance over a mission of about {hours:,.0f} h" if hours else ""
        is_sum = {basis.name, derived.name} <= {*LIVES} and self._adds_up()
        return "the sum over a part's rows" if is_sum else ""

    def prefers_derived(self) -> bool:
        """Return whether the basis, which agrees, loses something: wear, a count, or digits."""
        basis, derived, rows = self.basis, self.derived, self.rows[:_SAMPLED_ROWS]
        if basis.name != derived.name and derived.name in ("lifetime.scale", "availability"):
            return derived.name == "lifetime.scale"
        if basis.header.is_total != derived.header.is_total and self._reading.multipliers:
            return derived.header.is_total
        if basis.fills("quantity") or all(math.isclose(self.ratio(row), 1) for row in rows):
            return False
        is_copy = all(self.rounds(row, back=False, zeros_count=False) for row in rows)
        is_original = all(self.rounds(row, back=True, zeros_count=False) for row in rows)
        if is_copy != is_original:
            return is_original
        # Of a rate and a life, the rounder is the source. Of one measure, a coarse unit rounds.
        is_inverse = is_copy and {basis.name, derived.name} == {*LIVES}
        own, theirs = (_coarseness(one, rows, not is_inverse) for one in (derived, basis))
        return own > theirs if is_inverse else own < theirs

    def widest_gap(self) -> tuple[int, float, str]:
        """Return the row where they differ most, the ratio there, and its figures in words."""
        rows = [row for row in self.rows if not self.agrees(row)]
        ratios = {} if self.basis.fills("quantity") else {one: self.ratio(one) for one in rows}
        row = max(ratios, key=lambda one: abs(math.log(ratios[one] or 1e-300)), default=rows[0])
        said = f"row {row} has {show(self.basis.text(row))} and {show(self.derived.text(row))}"
        if ratios and math.isfinite(expected := self.expected(row)):
            said += f", which make {self.derived.name} {expected:.6g}"
            said += f" and {self.derived.values[row]:.6g}"
        return row, ratios.get(row, math.nan), said

    def _mission(self, factors: Mapping[int, float]) -> float:
        """Return the one time that turns each of some unlike rates into its chance; else 0."""
        lines = {row: self.basis.hazards.get(row, 0) * factors.get(row, 1) for row in self.rows}
        times = [self.derived.hazards.get(row, 0) / rate for row, rate in lines.items() if rate]
        middle = median(times) if len(set(lines.values())) > 1 else 0
        return middle if all(math.isclose(one, middle, rel_tol=AGREEMENT) for one in times) else 0

    def _adds_up(self) -> bool:
        """Return whether each whole, given once or on each of its rows, sums up those rows."""
        whole = rest = 0.0
        for row, portion in self.basis.hazards.items():
            stated = self.derived.hazards.get(row)
            if rest <= AGREEMENT * whole:
                whole = rest = stated or 0.0
            rest -= portion
            if stated not in (None, whole) or rest < -AGREEMENT * whole:
                return False
        return rest <= AGREEMENT * whole


def _coarseness(column: Column, rows: Sequence[int], zeros_count: bool) -> float:
    is_relative = column.name in (*LIVES, "mttr")
    sizes = {row: column.values[row] if is_relative else 1 for row in rows}
    return sum(column.rounding(row, zeros_count) / (size or 1e-300) for row, size in sizes.items())


def settle_rivals(reading: Reading) -> Reading:
    """Return the reading in which a row has one value at most for each field, and for failure."""
    top, contested = reading.table.top.number, (("quantity",), ("mttr",), FAILURE_MEASURES)
    for fields in contested:
        if len(rivals := reading.filling(*fields)) > _MOST_RIVALS:
            text = f"{len(rivals)} columns give {fields[0]} or the like; remove those not needed"
            raise refusal(text, at=("rows", top))
        if len(rivals) > 1:
            reading = reading.having(*(_without_bad_cells(one, rivals) for one in rivals))
            reading = _contest(reading, fields)
    earlier: dict[tuple[str, str], Column] = {}
    for column in sorted((one for one in reading.columns if one.name), key=rank):
        twin = earlier.setdefault((column.role, column.name), column)
        if twin is column or column.fills("labels", "unit", *sum(contested, ())):
            continue
        cause = f"{twin.heading} already gives {show(column.name)}"
        if rank(twin) < rank(column) or (column.role == "resource" and not reading.uses(twin.name)):
            reading = reading.having(column.left_out(cause))
        else:
            remedies = (one.heading.skipping("to read the other") for one in (column, twin))
            reading = reading.asking(column.heading.fault(top, cause, *remedies))
    return reading


def _without_bad_cells(column: Column, rivals: Sequence[Column]) -> Column:
    """Return it without such cells as a #DIV/0!, where another column gives the row's value."""
    faults = {} if column.header.is_chosen else column.converted.faults
    if HEADER in faults and any(one.values for one in rivals):
        return column.left_out(faults[HEADER].text.partition(";")[0])
    rows = [row for row in faults if any(row in one.values for one in rivals)]
    said = f"cannot be read in {name_rows(rows)}, so another column was read there"
    return column.without(set(rows)).noting(said, rows=rows) if rows else column


def _contest(reading: Reading, fields: Sequence[str]) -> Reading:
    rivals = sorted(reading.filling(*fields), key=lambda one: (rank(one), fields.index(one.name)))
    current = {column.heading: column for column in rivals}
    undecided = []
    for headings in combinations(list(current), 2):
        first, second = map(current.__getitem__, headings)
        if first.name and second.name:
            if loser := _loser(first, second, reading):
                current[loser.heading] = loser
            else:
                undecided.append(Pair(first, second, reading))
    reading = reading.having(*current.values())
    pairs = [one for one in undecided if current[one.basis.heading].name]
    pairs = [one for one in pairs if current[one.derived.heading].name]
    return reading.asking(_competition(pairs)) if pairs else reading


def _loser(first: Column, second: Column, reading: Reading) -> Column | None:
    """Return the one that gives way, or None if they compete. `first` has the better claim."""
    forth, back = Pair(first, second, reading), Pair(second, first, reading)
    is_open = rank(first) != _CHOSEN and rank(second) != _ASIDE
    if not forth.rows:
        is_covered = rank(first) < rank(second) and second.cells.keys() <= first.values.keys()
        return second.left_out(f"{first.heading} was read in its place") if is_covered else second
    if forth.follows({}):
        kept, copy = (second, first) if is_open and forth.prefers_derived() else (first, second)
        return _giving_way(copy, kept, f"it only repeats {kept.heading}")
    for pair in (forth, back) if rank(first) != _CHOSEN else (forth,):
        if how := pair.derivation():
            why, header = f"beside {pair.basis.heading} it is {how}", pair.derived.header
            lines = replace(pair.derived, header=header._replace(is_total=True))
            return _giving_way(lines, pair.basis, why) if how == _LINE else lines.left_out(why)
    _, ratio, figures = forth.widest_gap()
    # One source may well be more hopeful than another, but two measures of one part must agree.
    is_wide = ratio > WIDELY or (first.name != second.name and ratio < 1 / WIDELY)
    # A total that does not follow from the unit's rate may hold factors that the rate lacks.
    is_doubtful = (is_wide and not second.bare_unit) or second.header.is_total
    counts = ((row, reading.counts.get(row, 1)) for row in back.rows)
    is_doubtful |= any(count > 1 and back.agrees(row, count) for row, count in counts)
    if rank(first) == rank(second):
        is_doubtful |= is_wide or first.name == second.name or math.isnan(ratio)
    elif not is_open:
        is_doubtful = False
    remedies = [_choosing(second, [first])] if is_open else []
    why = f"it differs from {first.heading}, which was read: {figures}"
    return None if is_doubtful else second.left_out(why, *remedies)


def _giving_way(column: Column, kept: Column, why: str) -> Column:
    """Return the column as unused, except where it fills the gaps in the one that is kept."""
    if column.numbers.keys() <= kept.values.keys():
        return column.left_out(f"{why}, and was not used")
    rows = [row for row in column.cells if row in kept.values]
    return column.without(set(rows)).noting(f"was not used in {name_rows(rows)}: {why}", rows=rows)


def _choosing(column: Column, others: Sequence[Column]) -> Remedy:
    """Return the remedy that reads this one, with its terms, and confirms no assumed unit."""
    when = f"if {show(column.heading.text)} is right"
    if column.terms:
        return Remedy("skip_columns", ",".join(one.heading.letter for one in others), when)
    return column.option(when, unit="UNIT") if column.bare_unit else column.option(when)


def _competition(pairs: list[Pair]) -> NoticedFault:
    first, (row, _, figures) = pairs[0].basis, pairs[0].widest_gap()
    rivals = [first, *(pair.derived for pair in pairs if pair.basis.heading == first.heading)]
    rivals.sort(key=lambda column: column.heading.position)
    remedies = (_choosing(one, [two for two in rivals if two is not one]) for one in rivals[:4])
    cause = f"{listing(one.heading.text for one in rivals)} compete, and cannot be shown to agree"
    return pairs[0].derived.heading.fault(row, f"{cause}: {figures}", *remedies)
