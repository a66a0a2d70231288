"""Settles between columns that say the same of a part, by whether one follows from another."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from statistics import median

from kofn.core.faults import listing, show
from kofn.formats.notices import NoticedFault, refusal
from kofn.formats.parts_lists.hazards import (
    LIVES,
    MISSION_CHANCES,
    WIDELY,
    counts_in,
    hazard,
    hazards,
    mean_per_scale,
    measure_at,
    multipliers,
    numbers_in,
)
from kofn.formats.parts_lists.notation.vocabulary import ASIDE, FAILURE_MEASURES
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import name_rows
from kofn.formats.parts_lists.values import HEADER, converted, rounding, values_of

_AGREEMENT = 0.02
_MOST_RIVALS = 24
_SAMPLED_ROWS = 100
_CHOSEN, _EXACT, _LONGER, _ASIDE = range(4)


def rank(column: Column) -> int:
    """Return its claim to be read, where 0 is the best."""
    header = column.header
    if header.is_chosen or header.is_exact:
        return _CHOSEN if header.is_chosen else _EXACT
    is_rough = all(not one or one.is_rough for one in column.numbers.values())
    return _ASIDE if is_rough or ASIDE.search(header.words) else _LONGER


def settle_rivals(reading: Reading) -> Reading:
    """Return the reading in which a row has one value at most for each field, and for failure."""
    contested = (("quantity",), ("mttr",), FAILURE_MEASURES)
    for fields in contested:
        if len(rivals := reading.filling(*fields)) > _MOST_RIVALS:
            text = f"{len(rivals)} columns give {fields[0]} or the like; remove those not needed"
            raise refusal(text, at=("rows", reading.table.top.number))
        if len(rivals) > 1:
            reading = reading.with_columns(*(_without_bad_cells(one, rivals) for one in rivals))
            reading = _contest(reading, fields)
    earlier: dict[tuple[str, str], Column] = {}
    for column in sorted(reading.columns, key=rank):
        if not column.name or column.fills("labels", "unit", *sum(contested, ())):
            continue
        if (twin := earlier.setdefault((column.role, column.name), column)) is column:
            continue
        cause = f"{twin.heading} already gives {show(column.name)}"
        if rank(twin) < rank(column) or (column.role == "resource" and not reading.uses(twin.name)):
            reading = reading.with_columns(column.left_out(cause))
        else:
            pairs = (twin, column), (column, twin)
            remedies = (one.heading.skipping(f"to read {other.heading}") for other, one in pairs)
            reading = reading.asking(
                column.heading.fault(reading.table.top.number, cause, *remedies)
            )
    return reading


def _without_bad_cells(column: Column, rivals: Sequence[Column]) -> Column:
    """Return it without such cells as a #DIV/0!, where another column gives the row's value."""
    faults = converted(column).faults
    if column.header.is_chosen:
        return column
    if HEADER in faults and any(map(values_of, rivals)):
        return column.left_out(faults[HEADER].text.partition(";")[0])
    rows = [row for row in faults if any(row in values_of(one) for one in rivals)]
    said = f"cannot be read in {name_rows(rows)}, so another column was read there"
    return column.without(set(rows)).noting(said, rows=rows) if rows else column


def _contest(reading: Reading, fields: Sequence[str]) -> Reading:
    evidence = Evidence(reading)
    rivals = sorted(reading.filling(*fields), key=lambda one: (rank(one), fields.index(one.name)))
    current = {column.heading: column for column in rivals}
    undecided = []
    for pair in combinations(list(current), 2):
        first, second = map(current.__getitem__, pair)
        if first.name and second.name:
            if (changed := _verdict(first, second, evidence)) is None:
                undecided.append(pair)
            current |= {column.heading: column for column in changed or ()}
    reading = reading.with_columns(*current.values())
    pairs = [(current[one], current[other]) for one, other in undecided]
    if pairs := [pair for pair in pairs if all(column.name for column in pair)]:
        return reading.asking(_competition(pairs, evidence))
    return reading


def _verdict(first: Column, second: Column, evidence: "Evidence") -> list[Column] | None:
    """Return the columns that change, or None if they compete. `first` has the better claim."""
    if not (rows := _shared_rows(first, second)):
        is_covered = rank(first) < rank(second) and second.cells.keys() <= values_of(first).keys()
        return [second.left_out(f"{first.heading} was read in its place")] if is_covered else []
    if all(evidence.agree(first, second, row) for row in rows):
        if rank(first) != _CHOSEN and rank(second) != _ASIDE and evidence.prefers(second, first):
            first, second = second, first
        # It may still fill the gaps in the column that is kept.
        if second.numbers.keys() <= values_of(first).keys():
            return [second.left_out(f"it only repeats {first.heading}, and was not used")]
        said = f"only repeats other data, and was not used in {name_rows(rows)}"
        return [second.without(set(rows)).noting(said, rows=rows)]
    # A total that does not follow from the unit's rate may hold factors that the rate lacks.
    is_doubtful = second.header.is_total and second.name in LIVES
    for basis, derived, what, share in evidence.relations(first, second):
        if share == 1 and derived.header.is_chosen and not basis.header.is_chosen:
            break
        if share == 1:
            return [derived.left_out(f"it is {what}, and {basis.heading} was read in its place")]
        is_doubtful |= derived is first and share > 0.5
    row, ratio = evidence.widest_gap(first, second)
    # One source may well be more hopeful than another, but two measures of one part must agree.
    is_doubtful |= ratio > WIDELY or (first.name != second.name and ratio < 1 / WIDELY)
    is_outranked = rank(first) == _CHOSEN or rank(second) == _ASIDE or not is_doubtful
    if rank(first) == rank(second) or not is_outranked:
        return None
    why = (
        f"it differs from {first.heading}, which was read: {_figures(first, second, row, evidence)}"
    )
    remedies = [second.option("to read it in its place")] if rank(first) != _CHOSEN else []
    return [second.left_out(why, *remedies)]


def _competition(pairs: list[tuple[Column, Column]], evidence: "Evidence") -> NoticedFault:
    first, second = pairs[0]
    every = {first, *(other for one, other in pairs if one is first)}
    rivals = sorted(every, key=lambda column: column.heading.position)
    row, _ = evidence.widest_gap(first, second)
    # To choose a column must not also confirm a unit that was only assumed.
    remedies = (
        one.option(
            f"if {show(one.heading.text)} is right", **{"unit": "UNIT"} if one.bare_unit else {}
        )
        for one in rivals[:4]
    )
    cause = (
        f"{listing(one.heading.text for one in rivals)} compete, and cannot be shown to agree: "
        + _figures(first, second, row, evidence)
    )
    return second.heading.fault(row, cause, *remedies)


def _figures(first: Column, second: Column, row: int, evidence: "Evidence") -> str:
    said = f"row {row} has {show(first.text(row))} and {show(second.text(row))}"
    for basis, derived in ((first, second), (second, first)):
        expected = evidence.expected(basis, derived, row)
        if math.isfinite(expected) and not basis.fills("quantity"):
            given = values_of(derived)[row]
            return f"{said}, which make {derived.name} {expected:.6g} and {given:.6g}"
    return said


def _shared_rows(first: Column, second: Column) -> list[int]:
    others = values_of(second)
    return [row for row in values_of(first) if row in others]


class Evidence:
    """What the rest of a table says of whether one column follows from another."""

    def __init__(self, reading: Reading) -> None:
        self._repair_times = numbers_in(reading, "mttr")
        self._shapes = numbers_in(reading, "lifetime.shape")
        self.multipliers = multipliers(reading)
        self._has_counts = bool(set(counts_in(reading).values()) - {1})

    def expected(self, basis: Column, derived: Column, row: int, factor: float = 1) -> float:
        """Return what `basis` makes `derived`, with its hazard times `factor`; NaN if nothing."""
        measure, value = basis.name, values_of(basis)[row]
        if measure not in FAILURE_MEASURES:
            return float(value) if isinstance(value, int | float) else math.nan
        if measure == "lifetime.scale":
            shape = self._shapes.get(row, math.nan)
            measure, value = "mtbf", value * mean_per_scale(basis.header.distribution, shape)
        names, own = {measure, derived.name}, hazard(measure, value)
        if len(names) == 1 or names in ({*LIVES}, {*MISSION_CHANCES}):
            return measure_at(derived.name, own * factor)
        if measure in LIVES and derived.name == "availability":
            return float((1 + own * self._repair_times.get(row, math.nan)) ** -factor)
        return math.nan

    def agree(self, basis: Column, derived: Column, row: int, factor: float = 1) -> bool:
        """Return whether either follows from the other, but for the rounding of its digits."""
        if basis.fills("quantity"):
            return bool(values_of(basis)[row] == values_of(derived)[row])
        return (
            math.isclose(self._ratio(basis, derived, row, factor), 1, rel_tol=_AGREEMENT)
            or self._rounds_to(basis, derived, row, factor)
            or (factor > 0 and self._rounds_to(derived, basis, row, 1 / factor))
        )

    def share_agreeing(self, basis: Column, derived: Column, factors: Mapping[int, float]) -> float:
        rows = _shared_rows(basis, derived)
        for tried in (rows[:_SAMPLED_ROWS], rows):
            agreeing = sum(self.agree(basis, derived, row, factors.get(row, 1)) for row in tried)
            if agreeing < len(tried) or not tried:
                return agreeing / max(1, len(tried))
        return 1

    def prefers(self, column: Column, rival: Column) -> bool:
        """Return whether the rival, which agrees, loses something: wear, a count, or digits."""
        if "lifetime.scale" in (column.name, rival.name):
            return column.name == "lifetime.scale"
        if self._has_counts and column.header.is_total != rival.header.is_total:
            return column.header.is_total
        if column.name == "availability" != rival.name or rival.fills("quantity"):
            return False
        rows = _shared_rows(column, rival)[:_SAMPLED_ROWS]
        if all(math.isclose(self._ratio(column, rival, row), 1) for row in rows):
            return False
        is_copy, is_original = (
            all(self._rounds_to(one, other, row, zeros_count=False) for row in rows)
            for one, other in ((rival, column), (column, rival))
        )
        if is_copy != is_original:
            return is_original
        # A round rate gives a long life, and the reverse. Of one measure, a coarse unit rounds.
        is_inverse = is_copy and {column.name, rival.name} == {*LIVES}
        own, theirs = (
            sum(
                rounding(one, row, zeros_count=not is_inverse) / (values_of(one)[row] or 1)
                for row in rows
            )
            if one.name in (*LIVES, "mttr")
            else sum(rounding(one, row) for row in rows)
            for one in (column, rival)
        )
        return own > theirs if is_inverse else own < theirs

    def relations(
        self, first: Column, second: Column
    ) -> Iterator[tuple[Column, Column, str, float]]:
        """Yield a basis, a column that may be derived from it, how, and in what share of rows."""
        for basis, derived in ((first, second), (second, first)):
            if not basis.fills(*FAILURE_MEASURES) or (basis.name == "availability" != derived.name):
                continue
            for what, factors in self.multipliers.items():
                yield basis, derived, what, self.share_agreeing(basis, derived, factors)
            if basis.name in LIVES and derived.name in MISSION_CHANCES:
                for factors in ({}, *self.multipliers.values()):
                    if hours := _mission_of(hazards(basis), hazards(derived), factors):
                        yield (
                            basis,
                            derived,
                            f"the chance over a mission of about {hours:,.0f} h",
                            1,
                        )
            if {basis.name, derived.name} <= {*LIVES} and _adds_up(
                hazards(basis), hazards(derived)
            ):
                yield basis, derived, "the sum over a part's rows", 1

    def widest_gap(self, first: Column, second: Column) -> tuple[int, float]:
        """Return the row where they differ most, and how many times worse `second` is there."""
        rows = [row for row in _shared_rows(first, second) if not self.agree(first, second, row)]
        ratios = {row: self._ratio(first, second, row) for row in rows}
        ratios = {
            row: 1 / self._ratio(second, first, row) if math.isnan(one) else one
            for row, one in ratios.items()
        }
        ratios = {row: 1 if math.isnan(one) else one for row, one in ratios.items()}
        worst, best = (pick(rows, key=ratios.__getitem__) for pick in (max, min))
        row = worst if ratios[worst] > WIDELY or ratios[best] >= 1 else best
        return row, ratios[row]

    def _ratio(self, basis: Column, derived: Column, row: int, factor: float = 1) -> float:
        """Return how many times worse `derived` is than `basis` makes it."""
        figures = values_of(derived)[row], self.expected(basis, derived, row, factor)
        if derived.name in FAILURE_MEASURES:
            figures = hazard(derived.name, figures[0]), hazard(derived.name, figures[1])
        if not isinstance(figures[0], int | float):
            return math.nan
        return (figures[0] + 1e-300) / (figures[1] + 1e-300)

    def _rounds_to(
        self, basis: Column, derived: Column, row: int, factor: float = 1, zeros_count: bool = True
    ) -> bool:
        gap = abs(self.expected(basis, derived, row, factor) - values_of(derived)[row])
        return bool(gap <= rounding(derived, row, zeros_count=zeros_count))


def _mission_of(
    rates: dict[int, float], chances: dict[int, float], factors: Mapping[int, float]
) -> float:
    """Return the one time that turns each of some unlike rates into its chance; else 0."""
    lines = {row: rate * factors.get(row, 1) for row, rate in rates.items() if row in chances}
    times = [chances[row] / rate for row, rate in lines.items() if rate]
    if len(set(lines.values())) < 2:
        return 0
    middle = median(times)
    return middle if all(math.isclose(one, middle, rel_tol=_AGREEMENT) for one in times) else 0


def _adds_up(portions: dict[int, float], wholes: dict[int, float]) -> bool:
    """Return whether each whole, given once or on each of its rows, is the sum of those rows."""
    whole = rest = 0.0
    for row, portion in portions.items():
        stated = wholes.get(row)
        if rest <= _AGREEMENT * whole:
            whole = rest = stated or 0.0
        rest -= portion
        if stated not in (None, whole) or rest < -_AGREEMENT * whole:
            return False
    return rest <= _AGREEMENT * whole
