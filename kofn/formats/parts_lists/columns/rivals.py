"""Settles between columns that would fill the same field of the same row."""

import math
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations
from statistics import median

from kofn.core.faults import listing, show
from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.columns.hazards import LIVES, MISSION_CHANCES, hazards, numbers_in
from kofn.formats.parts_lists.findings import Findings, name_rows, refusal
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES

# Spreadsheets show a derived column rounded.
_AGREEMENT = 0.02
_MOST_ROUNDING = 0.17
_ROUNDED_AVAILABILITY = 1e-4
# From one usual unit of a rate or a time to another.
_UNIT_STEPS = (24, 365, 1e3, 8760, 1e6, 1e9)
_MOST_RIVALS = 24
_SAMPLED_ROWS = 100


def settle_rivals(columns: list[SheetColumn], header_number: int, findings: Findings) -> None:
    """Afterwards each row has one count, one repair time and one measure of failure at most."""
    for fields in (("quantity",), ("mttr",), FAILURE_MEASURES):
        rivals = sorted(filling(columns, *fields), key=_precedence)
        if len(rivals) > _MOST_RIVALS:
            raise refusal(
                f"{len(rivals)} columns give {fields[0]} or the like; leave out those not needed "
                "with the option skip_columns",
                *("rows", header_number),
            )
        if any(column.values for column in rivals):
            for column in rivals:
                if header_number in column.faults and not column.header.is_chosen:
                    column.leave_out(column.faults[header_number].partition(";")[0])
        if len(rivals) > 1:
            _pass_over_bad_cells(rivals)
            _Contest(columns).settle(rivals, findings)
    earlier: dict[tuple[str, str], SheetColumn] = {}
    for column in sorted(columns, key=_precedence):
        if column.name and not column.fills(
            "quantity", "mttr", "labels", "unit", *FAILURE_MEASURES
        ):
            twin = earlier.setdefault((column.role, column.name), column)
            if _rank(twin) < _rank(column):
                column.leave_out(f"{twin.heading} gives {column.name}")
            elif twin is not column:
                column.faults[header_number] = (
                    f"{twin.heading} already gives {show(column.name)}; rename one of them with "
                    "the option column, or leave one out with the option skip_columns"
                )


def _pass_over_bad_cells(rivals: list[SheetColumn]) -> None:
    """Such as the #DIV/0! of a derived column, where another gives the row's value."""
    for column in rivals:
        rows = [row for row in column.faults if any(row in one.values for one in rivals)]
        if rows and not column.header.is_chosen:
            column.drop_rows(rows)
            column.warn(f"cannot be read in {name_rows(rows)}, so another column was read there")


def _rank(column: SheetColumn) -> int:
    return 0 if column.header.is_chosen else 1 if column.header.is_exact else 2


def _precedence(column: SheetColumn) -> tuple[int, int]:
    is_measure = column.fills(*FAILURE_MEASURES)
    return _rank(column), FAILURE_MEASURES.index(column.name) if is_measure else 0


class _Contest:
    def __init__(self, columns: list[SheetColumn]) -> None:
        self._repair_times = numbers_in(columns, "mttr")
        self._shapes = numbers_in(columns, "lifetime.shape")
        self._counts = counts = numbers_in(columns, "quantity", "units", "required")
        duties, shares = numbers_in(columns, "duty_cycle"), numbers_in(columns, "mode_share")
        if max(shares.values(), default=0) > 1:
            shares = {row: share / 100 for row, share in shares.items()}
        running = {row: duty * counts.get(row, 1) for row, duty in duties.items()}
        in_line = {row: share * counts.get(row, 1) for row, share in shares.items()}
        # What a spreadsheet multiplies a unit's rate by, to get another column.
        self._factors = [
            (what, factors)
            for what, factors in [
                ("the line's total", counts),
                ("the rate at the duty cycle", duties),
                ("the line's total at the duty cycle", running),
                ("the failure mode's part of the rate", shares),
                ("the failure mode's part of the line's total", in_line),
            ]
            if any(factor != 1 for factor in factors.values())
        ]
        self._hazards = {one: hazards(one) for one in filling(columns, *FAILURE_MEASURES)}

    def settle(self, rivals: list[SheetColumn], findings: Findings) -> None:
        open_pairs = [
            (first, second)
            for first, second in combinations(rivals, 2)
            if first.name and second.name and not self._settled(first, second)
        ]
        if competing := [pair for pair in open_pairs if all(one.name for one in pair)]:
            first = competing[0][0]
            others = [second for one, second in competing if one is first]
            every = sorted([first, *others], key=lambda column: column.heading.position)
            options = " or ".join(one.option() for one in every[:4])
            rows = self._shared_rows(first, others[0])
            findings.fault(
                next((row for row in rows if not self._agree(first, others[0], row)), rows[0]),
                others[0].heading,
                f"{listing(one.heading.text for one in every)} compete, and cannot be shown to "
                f"agree; choose one with the option column {options}, or leave one out with "
                + others[0].heading.skipping,
            )
            for column in others:
                column.faults.clear()

    def _settled(self, first: SheetColumn, second: SheetColumn) -> bool:
        """`first` takes precedence, other things being equal."""
        rows = self._shared_rows(first, second)
        if not rows:
            if _rank(first) < _rank(second) and second.cells.keys() <= first.values.keys():
                second.leave_out(f"{first.heading} was read in its place")
            return True
        if all(self._agree(first, second, row) for row in rows):
            has_counts = any(self._counts.get(row, 1) != 1 for row in rows)
            is_better = (has_counts and second.header.is_total) or _is_finer(second, first, rows)
            if is_better and _rank(first):
                first, second = second, first
            _drop_repeats(second, first)
            return True
        # A total that does not follow from the unit's rate may hold factors that the rate lacks.
        is_doubtful = second.header.is_total and second.name in LIVES and bool(_rank(first))
        for basis, derived, what, share in self._relations(first, second, rows):
            if share == 1 and not (derived.header.is_chosen and not basis.header.is_chosen):
                derived.leave_out(f"it is {what}, and {basis.heading} was read in its place")
                return True
            is_doubtful |= derived is first and share > 0.5 and not first.header.is_chosen
        if _rank(first) == _rank(second) or is_doubtful:
            return False
        option = second.option()
        remedy = f"; to read this one, give the option column {option}" * bool(_rank(first))
        second.leave_out(f"it differs from {first.heading}, which was read{remedy}")
        return True

    def _shared_rows(self, first: SheetColumn, second: SheetColumn) -> list[int]:
        return [row for row in first.values if row in second.values]

    def _agree(self, first: SheetColumn, second: SheetColumn, row: int, factor: float = 1) -> bool:
        """Whether `second` follows from `first` when the rate of failure is times `factor`."""
        if first.name == "mttr":
            return math.isclose(first.values[row], second.values[row], rel_tol=_AGREEMENT)
        if first not in self._hazards:
            return bool(first.values[row] == second.values[row])
        own, other = (self._hazards[one].get(row, math.nan) for one in (first, second))
        names = {first.name, second.name}
        if len(names) == 1 or names in ({*LIVES}, {*MISSION_CHANCES}):
            if first.name not in LIVES:
                return math.isclose(own * factor, other, rel_tol=_AGREEMENT, abs_tol=1e-15)
            return math.isclose(own * factor, other, rel_tol=_AGREEMENT) or math.isclose(
                own * factor, other, rel_tol=max(_rounding(first, row), _rounding(second, row))
            )
        if "lifetime.scale" in names and names & {*LIVES}:
            rate, scales = (own, second) if first.name in LIVES else (other, first)
            mean = _mean_life(scales, self._shapes.get(row, math.nan), row)
            return math.isclose(rate * mean, 1, rel_tol=_AGREEMENT)
        if "availability" in names and names & {*LIVES}:
            life, given = (own, second) if first.name in LIVES else (other, first)
            available = (1 + life * self._repair_times.get(row, math.nan)) ** -factor
            return math.isclose(available, given.values[row], abs_tol=_ROUNDED_AVAILABILITY)
        return False

    def _relations(
        self, first: SheetColumn, second: SheetColumn, rows: list[int]
    ) -> Iterator[tuple[SheetColumn, SheetColumn, str, float]]:
        """A basis, a column that may be derived from it, how, and in what share of the rows."""
        if first not in self._hazards:
            return
        for basis, derived in ((first, second), (second, first)):
            if basis.name == "availability" and derived.name in LIVES:
                continue
            for what, factors in self._factors:
                share = self._share_agreeing(basis, derived, factors, rows[:_SAMPLED_ROWS])
                if share == 1:
                    share = self._share_agreeing(basis, derived, factors, rows)
                yield basis, derived, what, share
            if basis.name in LIVES and (how := self._in_proportion(basis, derived, rows)):
                yield basis, derived, how, 1
            if {basis.name, derived.name} <= {*LIVES} and self._adds_up(basis, derived):
                yield basis, derived, "the sum over a part's rows", 1

    def _adds_up(self, portions: SheetColumn, wholes: SheetColumn) -> bool:
        """Whether each whole, given once or on each of its rows, is the sum of those rows."""
        whole = rest = 0.0
        for row, portion in self._hazards[portions].items():
            stated = self._hazards[wholes].get(row)
            if rest <= _AGREEMENT * whole:
                whole = rest = stated or 0.0
            rest -= portion
            if stated not in (None, whole) or rest < -_AGREEMENT * whole:
                return False
        return rest <= _AGREEMENT * whole

    def _share_agreeing(
        self, basis: SheetColumn, derived: SheetColumn, factors: dict[int, float], rows: list[int]
    ) -> float:
        agreeing = sum(self._agree(basis, derived, row, factors.get(row, 1)) for row in rows)
        return agreeing / len(rows)

    def _in_proportion(self, life: SheetColumn, other: SheetColumn, rows: list[int]) -> str | None:
        own, others = self._hazards[life], self._hazards[other]
        ratios = [others.get(row, math.nan) / own[row] for row in rows if own.get(row)]
        if not ratios or not all(ratio > 0 for ratio in ratios):
            return None
        middle = median(ratios)
        if not all(math.isclose(ratio, middle, rel_tol=_AGREEMENT) for ratio in ratios):
            return None
        if other.name in MISSION_CHANCES and len({own.get(row) for row in rows}) > 1:
            return f"the chance over a mission of about {middle:,.0f} h"
        step = max(middle, 1 / middle)
        is_step = any(math.isclose(step, one, rel_tol=_AGREEMENT) for one in _UNIT_STEPS)
        if other.name in LIVES and is_step and _has_unit(life) and not _has_unit(other):
            return "the same in a unit that it does not name"
        return None


def _rounding(column: SheetColumn, row: int) -> float:
    """The share by which a number may be off, for the digits that it shows."""
    written = column.numbers.get(row)
    shown = written.readings[0].normalize() if written else Decimal(0)
    half_step = 0.5 * 10.0 ** min(0, int(shown.as_tuple().exponent))
    return min(1.01 * half_step / float(shown), _MOST_ROUNDING) if shown > 0 else 0


def _is_finer(column: SheetColumn, rival: SheetColumn, rows: list[int]) -> bool:
    """Whether the rival loses something: the wear of a lifetime, or digits."""
    if column.name == "lifetime.scale" or not {column.name, rival.name} <= {*LIVES}:
        return column.name == "lifetime.scale"
    own, other = hazards(column), hazards(rival)
    return any(
        _rounding(rival, row) > _rounding(column, row)
        for row in rows
        if not math.isclose(own.get(row, 0), other.get(row, 0), rel_tol=_AGREEMENT)
    )


def _mean_life(scales: SheetColumn, shape: float, row: int) -> float:
    if scales.header.distribution == "gamma":
        return float(scales.values[row] * shape)
    return float(scales.values[row] * math.gamma(1 + 1 / shape)) if shape > 0.01 else math.nan


def _has_unit(column: SheetColumn) -> bool:
    in_cells = any(written and written.unit for written in column.numbers.values())
    return bool(column.header.unit or column.header.named_unit or column.row_units or in_cells)


def _drop_repeats(repeating: SheetColumn, kept: SheetColumn) -> None:
    """It may still fill the gaps in the column that is kept."""
    rows = [row for row in repeating.cells if row in kept.values]
    if all(row in kept.values for row in repeating.numbers):
        repeating.leave_out(f"it only repeats {kept.heading}, and was not used")
    else:
        repeating.drop_rows(rows)
        repeating.warn(f"only repeats other data, and was not used in {name_rows(rows)}")
