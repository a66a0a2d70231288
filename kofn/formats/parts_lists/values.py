"""The values of a column in the problem's own units, just as its reading says.

Numbers stay decimal until they are converted, so that 250 FIT is exactly the float 2.5e-7.
"""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from kofn.core.faults import show, suggest
from kofn.core.limits import LARGEST, SMALLEST, Range
from kofn.core.rules import Choice
from kofn.formats.notices import Notice, Remedy
from kofn.formats.parts_lists.notation import redundancy, units
from kofn.formats.parts_lists.notation.numbers import Written, read_number, read_times
from kofn.formats.parts_lists.notation.vocabulary import RULES, TABLES, Holds
from kofn.formats.parts_lists.reading import Column
from kofn.formats.parts_lists.sheet import SheetCell, name_rows

HEADER = 0
"""The row under which a fault of the whole column is kept."""
_PERCENT = Decimal("0.01")
_LONGEST_LABEL = 200
_LONGEST_UNIT = 20
_IN_THOUSANDS = re.compile(r"^[km] ?([$€£]|eur|usd)|[$€£] ?[km]$|000|thousand|million")
_FLAGS = {
    **dict.fromkeys(("yes", "true", "y", "x", "1", "ja", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("no", "false", "n", "0", "nein", "falsch", "non", "faux"), False),
}
_OPERATIONS = {"+": operator.add, "-": operator.sub, "×": operator.mul}

# Takes a cell's number and the unit written with it.
_Convert = Callable[[Decimal, str], Decimal]


class _Unreadable(Exception):
    """Says why a header or a cell cannot be read."""

    def __init__(self, cause: str, *remedies: Remedy) -> None:
        self.notice = Notice(cause, remedies)


@dataclass
class Converted:
    """A column's values, and what came up in reading them."""

    values: dict[int, Any] = field(default_factory=dict)
    faults: dict[int, Notice] = field(default_factory=dict)
    """By row. They count only if the column and the row are used in the end."""
    remarks: list[Notice] = field(default_factory=list)
    note: str = ""
    unit: str = ""
    """Of a resource, as it is typed."""
    convert: _Convert | None = None


def values_of(column: Column) -> dict[int, Any]:
    return converted(column).values


def converted(column: Column) -> Converted:
    meaning = column.header._replace(is_total=False), column.role, column.name, column.terms
    key = (*meaning, column.bare_unit, column.row_units, column.mark, column.mark_is_given)
    return column.cells.once(key, lambda: _with_terms(column) if column.terms else _read(column))


def is_numeric(column: Column) -> bool:
    return column.name not in ("", "labels", "unit") and column.holds is not Holds.WORD


def rounding(column: Column, row: int, *, zeros_count: bool = True) -> float:
    """Return how far a value may be off for the digits that it shows: 0.5 for 1200, or else 50."""
    written, convert = column.numbers.get(row), converted(column).convert
    if not (written and convert):
        return 0
    number, unit = _number(column, written), _unit(column, written, row)
    exponent = int(number.normalize().as_tuple().exponent)
    half = Decimal("0.505").scaleb(min(0, exponent) if zeros_count else exponent)
    for moved in (number + half, number - half):
        try:
            return float(abs(convert(moved, unit) - convert(number, unit)))
        except _Unreadable:
            continue
    return 0


def _with_terms(column: Column) -> Converted:
    own = converted(replace(column, terms=()))
    found = replace(own, values=dict(own.values), faults=dict(own.faults), remarks=[*own.remarks])
    for sign, term in column.terms:
        theirs = converted(term)
        found.remarks += theirs.remarks
        for row, fault in theirs.faults.items():
            found.faults.setdefault(row, replace(fault, text=f"in {term.heading}, {fault.text}"))
        # A row may give any one portion of a rate, but no delay without its repair time.
        for row, value in theirs.values.items():
            if row in found.values or (sign == "+" and term.header.portion):
                total = _OPERATIONS[sign](found.values.get(row, 0), value)
                found.values[row] = float(f"{total:.15g}")
    return found


def _read(column: Column) -> Converted:
    found = Converted()
    if not column.name or column.fills("unit"):
        return found
    try:
        read = _number_reader(column, found) if is_numeric(column) else _word_reader(column)
    except _Unreadable as unreadable:
        return Converted(faults={HEADER: unreadable.notice})
    given = column.numbers if is_numeric(column) else column.cells
    for row in given:
        try:
            if (value := read(row)) is not None:
                found.values[row] = value
        except _Unreadable as unreadable:
            text = f"{show(column.text(row))} {unreadable.notice.text}"
            found.faults[row] = replace(unreadable.notice, text=text)
    return found


def _number_reader(column: Column, found: Converted) -> Callable[[int], Any]:
    converter = _hourly_costs if column.fills("running_cost") else _CONVERTERS[column.holds]
    found.convert = convert = converter(column, found)
    numbers, keeps_whole = column.numbers, column.holds is not Holds.PROBABILITY
    # Checked here, so that a column that the question does not use can be left out.
    limits = Range(SMALLEST) if column.fills("mttr", "mtbf") else Range()
    if column.holds is Holds.AMOUNT or column.fills("quantity", "spares", "logistic_delay"):
        limits = Range(0)
    if rough := [row for row, written in numbers.items() if written and written.is_rough]:
        text = (
            f"has estimates in {name_rows(rough)}, such as {show(column.text(rough[0]))}; each was "
            "read as its number, and a range as its worse end"
        )
        found.remarks.append(column.heading.notice(text, rows=rough))

    def read(row: int) -> Any:
        if (written := numbers[row]) is None:
            return _no_number(column, row)
        value = float(convert(_number(column, written), _unit(column, written, row)))
        if not limits.low <= value <= LARGEST:
            raise _Unreadable(f"is out of range: {limits.complaint(column.name, value)}")
        return int(value) if keeps_whole and value.is_integer() and abs(value) < 2**53 else value

    return read


def _number(column: Column, written: Written) -> Decimal:
    point, comma, *_ = written
    value = point if column.mark == "point" else comma if column.mark else None
    if column.mark_is_given and value is None:
        raise _Unreadable(
            f"is not a number when the decimal mark is a {column.mark}; correct either"
        )
    if value is not None and (column.mark_is_given or column.holds is not Holds.PROBABILITY):
        return value
    # As thousands, 1.000 and 99,999% would be no probability.
    small, *large = written.readings
    if not large or column.holds is Holds.PROBABILITY:
        return small
    raise _Unreadable(
        f"may be {show(float(small))} or {show(float(large[0]))}, and the file does not show which",
        Remedy("decimal_mark", "point", f"for {show(float(point or 0))}"),
        Remedy("decimal_mark", "comma", f"for {show(float(comma or 0))}"),
    )


def _unit(column: Column, written: Written, row: int) -> str:
    return written.unit or (units.plain(column.row_units.text(row)) if column.row_units else "")


def _no_number(column: Column, row: int) -> redundancy.Scheme:
    text = column.text(row)
    scheme = redundancy.read_scheme(text)
    if scheme and scheme.times and column.fills("quantity", "required", "units", "min_units"):
        return scheme
    if text.startswith(("#", "=", "Err:")):
        raise _Unreadable("is not a number; mend the formula, calculate it, and save its value")
    remedies = [column.heading.skipping("to do without it")] if column.role == "resource" else []
    if column.header.gives_failures:
        remedies = [Remedy("skip_rows", str(row), "if the row is no part of this system")]
    raise _Unreadable("is not a number; write one", *remedies)


def _word_reader(column: Column) -> Callable[[int], Any]:
    readers = {
        "labels": _label,
        "redundancy": _scheme,
        "votes": _votes,
        "test_intervals": _intervals,
    }
    reader = _totals if column.fills(*TABLES) else readers.get(column.name, _word)
    return lambda row: (
        None if column.cells[row].is_placeholder else reader(column, column.cells[row])
    )


def _label(_: Column, cell: SheetCell) -> str:
    return cell.text[:_LONGEST_LABEL]


def _word(column: Column, cell: SheetCell) -> str | bool | None:
    if not (rule := RULES.get(column.name)):
        return None
    known: Mapping[str, str | bool | None] = _FLAGS
    if isinstance(rule, Choice):
        known = {word.replace("_", " "): word for word in rule.allowed}
    if column.fills("lifetime.distribution"):
        known = {**known, "exponential": None}
    if (word := re.sub("[_-]", " ", cell.text.lower())) not in known:
        raise _Unreadable(f"is not known; {suggest(word, known)}")
    return known[word]


def _scheme(column: Column, cell: SheetCell) -> redundancy.Scheme:
    if scheme := redundancy.read_scheme(cell.text):
        return scheme
    if cell.text.isdigit():
        raise _Unreadable(
            "may count the units or the spares; write it like N+1",
            column.heading.read_as("Units", "if it counts the units, of which one is enough"),
        )
    close = suggest(cell.text, redundancy.KINDS)
    advice = close if close.endswith("?") else f"write it like {redundancy.EXAMPLES}"
    raise _Unreadable(f"is not known; {advice}")


def _votes(_: Column, cell: SheetCell) -> list[str]:
    return re.split(r" ?[;|/] ?|, | or |(?<=oo\d),? ?(?=\d+oo)", units.plain(cell.text))


def _intervals(column: Column, cell: SheetCell) -> list[float]:
    if hours := read_times(f"{cell.text} {cell.unit}".strip(), column.unit):
        return hours
    raise _Unreadable("is no clear list of times; write it like 6 months; 1 year")


def _totals(column: Column, cell: SheetCell) -> list[float]:
    """Return the totals for 1, 2, 3 ... units."""
    totals = []
    for text in re.split(r" ?[;|/] ?|, ", cell.text):
        if (written := read_number(SheetCell(text))) is None:
            raise _Unreadable("is no clear list of totals; write it like 1200; 2100; 2900")
        totals.append(float(_number(column, written)))
    return totals


def _probabilities(column: Column, found: Converted) -> _Convert:
    header, field = column.header, column.header.field
    in_percent = bool(re.search(r"%|\bpct\b|percent", f"{column.unit} {header.words}"))
    scale = _PERCENT if in_percent else Decimal("1e-6") if header.unit == "ppm" else Decimal(1)
    if field == "duty_cycle" and (share := units.share_of_time(header.unit)):
        scale = Decimal(share.numerator) / share.denominator
    elif re.search(r"e-?\d|10\^|10-\d|‰|mill", header.unit):
        raise _Unreadable(f"the scale {show(header.unit)} is not known; give fractions or percent")
    elif header.period:
        rate = f"Failure rate ({'%' if in_percent else 1}/{header.period})"
        remedies = [column.heading.read_as(rate, "to read it as a rate")]
        text = f"is per {header.period}, so that is the mission, whatever its time is said to be"
        found.remarks.append(
            column.heading.notice(text, *remedies[: field == "failure_probability"])
        )
    elif not re.fullmatch(
        r"(in )?(%|pct|percent|ppm)|0 ?(-|–|to|\.+) ?1|[rqpat]?|avg", header.unit
    ):
        text = f"was read as {field} over the whole mission; {show(header.unit)} was not used"
        found.remarks.append(column.heading.notice(text))
    if scale != 1:
        found.note = f"divided by {float(1 / scale):,.12g}"
    is_near_one = column.name in ("reliability", "switch.reliability") or field == "availability"

    def convert(value: Decimal, unit: str) -> Decimal:
        if unit not in ("", "%", "fraction"):
            raise _Unreadable("is not a probability; write it as 0.95 or 95%")
        if (
            not unit
            and in_percent
            and 0 < value <= 1
            and (is_near_one or (value < 1 and column.bare_unit))
        ):
            raise _Unreadable("may be a fraction, though the column is in percent; write % in it")
        if not unit and scale == 1 and 1 < value <= 100:
            raise _Unreadable("is above 1", column.option("if it is a percentage", unit="%"))
        value *= _PERCENT if unit == "%" else 1 if unit else scale
        if field in ("duty_cycle", "unavailability") and not 0 <= value <= 1:
            raise _Unreadable("is not between 0 and 100%; correct it")
        return 1 - value if field == "unavailability" else value

    return convert


def _in_hours(
    column: Column, found: Converted, own_unit: str, factor_of: Callable[[str], Fraction | None]
) -> _Convert:
    """Return the converter of times or rates, whose unit is the column's own or the cell's."""
    own_factor = factor_of(own_unit) if own_unit else None
    if own_unit and own_factor is None:
        examples = "FIT or 1/year" if column.holds is Holds.RATE else "h, days or years"
        raise _Unreadable(
            f"the unit {show(own_unit)} cannot be converted to hours",
            column.option(f"with a unit such as {examples}", unit="UNIT"),
        )

    @cache
    def factor_for(unit: str) -> tuple[int, int]:
        if (factor := factor_of(unit) if unit else own_factor) is None:
            bare = "stands among cells with a unit; give each its unit"
            raise _Unreadable(
                f"has the unit {show(unit)}, which cannot be converted to hours" if unit else bare
            )
        if factor != own_factor and own_factor and not column.bare_unit and unit != "h:mm":
            raise _Unreadable(f"is not in the header's unit, {show(own_unit)}; keep one unit")
        if factor != 1 and not found.note:
            found.note = f"converted to hours: {unit or own_unit} × {show(float(factor))}"
            # FIT and FPMH are per hour by definition.
            if (unit or own_unit) not in ("fit", "fpmh"):
                text = f"was {found.note}, so a mission time is in hours too"
                found.remarks.append(column.heading.notice(text))
        return factor.as_integer_ratio()

    def convert(value: Decimal, unit: str) -> Decimal:
        numerator, denominator = factor_for(unit)
        return value * numerator / denominator

    return convert


def _times(column: Column, found: Converted) -> _Convert:
    return _in_hours(column, found, column.unit, units.hours_in)


def _rates(column: Column, found: Converted) -> _Convert:
    header, unit = column.header, column.unit
    is_named = header.named_unit in ("fit", "fpmh")
    if is_named and units.rate_per_hour(unit) != units.rate_per_hour(header.named_unit):
        name = header.named_unit.upper()
        raise _Unreadable(f"{name} is not {show(unit)}; keep the one that is meant")
    unit = header.named_unit if is_named else unit

    def per_hour(text: str) -> Fraction | None:
        return units.rate_per_hour(text) or (
            units.rate_per_hour(f"1/{text}") if column.row_units else None
        )

    in_hours = _in_hours(column, found, unit, per_hour)

    def convert(value: Decimal, cell_unit: str) -> Decimal:
        if cell_unit in ("%", "fraction") and unit and not is_named:
            # "2%" under "per year" or under "% per year".
            share = value * _PERCENT if cell_unit == "%" else value
            value, cell_unit = share / _PERCENT if unit.startswith("%") else share, ""
        rate = in_hours(value, cell_unit)
        if header.field == "repair_rate" and not rate:
            raise _Unreadable("means that it is never repaired; leave the cell empty")
        return 1 / rate if header.field == "repair_rate" else rate

    return convert


def _counts(_: Column, __: Converted) -> _Convert:
    def convert(value: Decimal, unit: str) -> Decimal:
        if unit not in ("", *units.PIECES) or value != value.to_integral_value():
            raise _Unreadable("is not a whole number of units; write one")
        return value

    return convert


def _amounts(column: Column, found: Converted) -> _Convert:
    """Return the converter of a resource, which stays in one unit all the way down."""
    written = column.header.unit
    header_unit = units.resource_unit(written)
    seen = [header_unit] if header_unit else []
    if header_unit != "%" and len(written) <= _LONGEST_UNIT:
        found.unit = units.as_typed(written, column.heading.text)
    if units.hours_in(written) not in (None, 1) or _IN_THOUSANDS.search(written):
        found.remarks.append(column.heading.notice(f"stays in {written}, and so does its budget"))

    @cache
    def is_percent(cell_unit: str) -> bool:
        unit = "%" if cell_unit == "fraction" else units.resource_unit(cell_unit) or cell_unit
        if unit and not seen:
            seen.append(unit)
            if unit != "%":
                cells = (column.row_units or column).cells.sample
                typed = " ".join(f"{cell.text} {cell.unit}" for cell in cells)
                found.unit = units.as_typed(cell_unit, typed)[:_LONGEST_UNIT]
        if unit and not units.same_unit(unit, seen[0]):
            raise _Unreadable(f"is in {unit}, but the column is in {seen[0]}; convert it")
        return (cell_unit or header_unit) == "%"

    return lambda value, unit: value * _PERCENT if is_percent(unit) else value


def _hourly_costs(column: Column, found: Converted) -> _Convert:
    if (period := column.header.period) != "hour":
        found.note = f"converted from a cost per {period} to one per hour"

    def convert(value: Decimal, unit: str) -> Decimal:
        hours = units.hours_in(units.period_in(unit) or period) or Fraction(1)
        return value * hours.denominator / hours.numerator

    return convert


_CONVERTERS = {
    Holds.PROBABILITY: _probabilities,
    Holds.TIME: _times,
    Holds.RATE: _rates,
    Holds.COUNT: _counts,
    Holds.AMOUNT: _amounts,
}
