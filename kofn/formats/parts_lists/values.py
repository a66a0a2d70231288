"""The values of a column in the problem's own units, just as its reading says.

Numbers stay decimal until they are converted, so that 250 FIT is exactly the float 2.5e-7.
"""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import Any

from kofn.core.faults import show, suggest
from kofn.core.limits import LARGEST, SMALLEST, Range
from kofn.core.rules import Choice
from kofn.formats.notices import Notice, Remedy
from kofn.formats.parts_lists.notation import redundancy, units
from kofn.formats.parts_lists.notation.numbers import Written, read_number, read_times
from kofn.formats.parts_lists.notation.vocabulary import RULES, TABLES, Holds
from kofn.formats.parts_lists.sheet import SheetCell, name_rows
from kofn.formats.parts_lists.source import Source

HEADER = 0
"""The row under which a fault of the whole column is kept."""
_PERCENT = Decimal("0.01")
_LONGEST_LABEL, _LONGEST_UNIT = 200, 20
_IN_THOUSANDS = re.compile(r"^[km] ?([$€£]|eur|usd)|[$€£] ?[km]$|000|thousand|million")
_OF_A_CHANCE = re.compile(r"(in )?(%|pct|percent|ppm)|0 ?(-|–|to|\.+) ?1|[rqpatg]?|avg")
_FLAGS = {
    **dict.fromkeys(("yes", "true", "y", "x", "1", "ja", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("no", "false", "n", "0", "nein", "falsch", "non", "faux"), False),
}
_OPERATIONS = {"+": operator.add, "-": operator.sub, "×": operator.mul}

# Takes a cell's number and the unit written with it.
_Scale = Callable[[Decimal, str], Decimal]


class _Unreadable(Exception):
    """Says why a header or a cell cannot be read, and then gives any remedies."""


@dataclass
class Converted:
    """A column's values, and what came up in reading them."""

    values: dict[int, Any] = field(default_factory=dict)
    faults: dict[int, Notice] = field(default_factory=dict)
    remarks: list[Notice] = field(default_factory=list)
    note: str = ""
    unit: str = ""
    """Of a resource, as it is typed."""
    scale: _Scale | None = None


def convert(column: Source, terms: Sequence[tuple[str, Source]] = ()) -> Converted:
    """Return the column's values, with those of the terms worked in by their signs."""
    meaning = tuple(getattr(column, one.name) for one in fields(Source) if one.name != "cells")
    own: Converted = column.cells.known.get(meaning) or _read(column)
    column.cells.known[meaning] = own
    if terms:
        own = replace(own, values=dict(own.values), faults=dict(own.faults))
    for sign, term in terms:
        for row, fault in convert(term).faults.items():
            own.faults.setdefault(row, replace(fault, text=f"in {term.heading}, {fault.text}"))
        # A row may give any one portion of a rate, but no delay without its repair time.
        for row, value in convert(term).values.items():
            if row in own.values or (sign == "+" and term.header.portion):
                own.values[row] = float(f"{_OPERATIONS[sign](own.values.get(row, 0), value):.15g}")
    return own


def rounding(column: Source, scale: _Scale | None, row: int, zeros_count: bool = True) -> float:
    """Return how far a value may be off for the digits that it shows: 0.5 for 1200, or else 50."""
    if scale and (written := column.numbers.get(row)):
        number, unit = _number(column, written), column.unit_in(row, written)
        exponent = int(number.normalize().as_tuple().exponent)
        half = Decimal("0.505").scaleb(min(0, exponent) if zeros_count else exponent)
        for moved in (number + half, number - half):
            with suppress(_Unreadable):
                return float(abs(scale(moved, unit) - scale(number, unit)))
    return 0


def _read(column: Source) -> Converted:
    found = Converted()
    if not column.name or column.fills("unit"):
        return found
    try:
        read = _number_reader(column, found) if column.is_numeric else partial(_words, column)
    except _Unreadable as error:
        return Converted(faults={HEADER: Notice(error.args[0], error.args[1:])})
    for row in column.numbers if column.is_numeric else column.cells:
        try:
            if (value := read(row)) is not None:
                found.values[row] = value
        except _Unreadable as error:
            found.faults[row] = Notice(f"{show(column.text(row))} {error.args[0]}", error.args[1:])
    return found


def _number_reader(column: Source, found: Converted) -> Callable[[int], Any]:
    scales = {Holds.PROBABILITY: _probabilities, Holds.TIME: _in_hours, Holds.RATE: _rates}
    found.scale = scale = scales.get(column.holds, _amounts)(column, found)
    numbers, keeps_whole = column.numbers, column.holds is not Holds.PROBABILITY
    # Checked here, so that a column that the question does not use can be left out.
    limits = Range(SMALLEST) if column.fills("mttr", "mtbf") else Range()
    if column.holds is Holds.AMOUNT or column.fills("quantity", "spares", "logistic_delay"):
        limits = Range(0)
    if rough := [row for row, written in numbers.items() if written and written.is_rough]:
        said = f"has estimates in {name_rows(rough)}, such as {show(column.text(rough[0]))}"
        text = f"{said}; each was read as its number, and a range as its worse end"
        found.remarks.append(column.heading.notice(text, rows=rough))

    def read(row: int) -> Any:
        if (written := numbers[row]) is None:
            return _no_number(column, row)
        value = float(scale(_number(column, written), column.unit_in(row, written)))
        if not limits.low <= value <= LARGEST:
            raise _Unreadable(f"is out of range: {limits.complaint(column.name, value)}")
        return int(value) if keeps_whole and value.is_integer() and abs(value) < 2**53 else value

    return read


def _number(column: Source, written: Written) -> Decimal:
    value = written.point if column.mark == "point" else written.comma if column.mark else None
    if value is None and column.mark_is_given:
        raise _Unreadable(f"is not a number with a {column.mark} as the decimal mark; correct one")
    if value is not None and (column.mark_is_given or column.holds is not Holds.PROBABILITY):
        return value
    # As thousands, 1.000 and 99,999% would be no probability.
    small, *large = written.readings
    if not large or column.holds is Holds.PROBABILITY:
        return small
    raise _Unreadable(
        f"may be {show(float(small))} or {show(float(large[0]))}, and the file does not show which",
        Remedy("decimal_mark", "point", f"for {show(float(written.point or 0))}"),
        Remedy("decimal_mark", "comma", f"for {show(float(written.comma or 0))}"),
    )


def _no_number(column: Source, row: int) -> redundancy.Scheme:
    scheme = redundancy.read_scheme(column.text(row))
    if scheme and scheme.times and column.fills("quantity", "required", "units", "min_units"):
        return scheme
    if column.text(row).startswith(("#", "=", "Err:")):
        raise _Unreadable("is not a number; mend the formula, calculate it, and save its value")
    remedies = [column.heading.skipping("to do without it")] if column.role == "resource" else []
    if column.header.gives_failures:
        remedies = [Remedy("skip_rows", str(row), "if the row is no part of this system")]
    raise _Unreadable("is not a number; write one", *remedies)


def _words(column: Source, row: int) -> Any:
    if (cell := column.cells[row]).is_placeholder:
        return None
    if column.fills("labels"):
        return cell.text[:_LONGEST_LABEL]
    if column.fills("votes"):
        return re.split(r" ?[;|/] ?|, | or |(?<=oo\d),? ?(?=\d+oo)", units.plain(cell.text))
    if column.fills("test_intervals"):
        if hours := read_times(f"{cell.text} {cell.unit}".strip(), column.unit):
            return hours
        raise _Unreadable("is no clear list of times; write it like 6 months; 1 year")
    if column.fills(*TABLES):
        totals = [read_number(SheetCell(text)) for text in re.split(r" ?[;|/] ?|, ", cell.text)]
        if None in totals:
            raise _Unreadable("is no clear list of totals; write it like 1200; 2100; 2900")
        return [float(_number(column, written)) for written in totals if written]
    return _scheme(column, cell.text) if column.fills("redundancy") else _word(column, cell.text)


def _word(column: Source, text: str) -> str | bool | None:
    known: Mapping[str, str | bool | None] = _FLAGS
    if isinstance(rule := RULES.get(column.name), Choice):
        known = {word.replace("_", " "): word for word in rule.allowed}
    if column.fills("lifetime.distribution"):
        known = {**known, "exponential": None}
    if rule and (word := re.sub("[_-]", " ", text.lower())) not in known:
        raise _Unreadable(f"is not known; {suggest(word, known)}")
    return known[word] if rule else None


def _scheme(column: Source, text: str) -> redundancy.Scheme:
    if scheme := redundancy.read_scheme(text):
        return scheme
    if text.isdigit():
        as_units = column.heading.read_as("Units", "if it counts the units, of which one is enough")
        raise _Unreadable("may count the units or the spares; write it like N+1", as_units)
    close = suggest(text, redundancy.KINDS)
    advice = close if close.endswith("?") else f"write it like {redundancy.EXAMPLES}"
    raise _Unreadable(f"is not known; {advice}")


def _probabilities(column: Source, found: Converted) -> _Scale:
    header, heading, field = column.header, column.heading, column.header.field
    in_percent = column.says_percent
    size = _PERCENT if in_percent else Decimal("1e-6") if header.unit == "ppm" else Decimal(1)
    if field == "duty_cycle" and (share := units.share_of_time(header.unit)):
        size = Decimal(share.numerator) / share.denominator
    elif re.search(r"e-?\d|10\^|10-\d|‰|mill", header.unit):
        raise _Unreadable(f"the scale {show(header.unit)} is not known; give fractions or percent")
    elif header.period:
        rate = f"Failure rate ({'%' if in_percent else 1}/{header.period})"
        remedies = [] if field == "reliability" else [heading.read_as(rate, "to read it as a rate")]
        text = f"is per {header.period}, so that is the mission, whatever its time is said to be"
        found.remarks.append(heading.notice(text, *remedies))
    elif not _OF_A_CHANCE.fullmatch(header.unit):
        text = f"was read as {field} over the whole mission; {show(header.unit)} was not used"
        found.remarks.append(heading.notice(text))
    found.note = "" if size == 1 else f"divided by {float(1 / size):,.12g}"
    is_near_one = column.name in ("reliability", "switch.reliability") or field == "availability"

    def scale(value: Decimal, unit: str) -> Decimal:
        if unit not in ("", "%", "fraction"):
            raise _Unreadable("is not a probability; write it as 0.95 or 95%")
        is_small = 0 < value <= 1 if is_near_one else 0 < value < 1 and column.bare_unit
        if not unit and in_percent and is_small:
            raise _Unreadable("may be a fraction, though the column is in percent; write % in it")
        if not unit and size == 1 and 1 < value <= 100:
            raise _Unreadable("is above 1", column.option("if it is a percentage", unit="%"))
        value *= _PERCENT if unit == "%" else 1 if unit else size
        if field in ("duty_cycle", "unavailability") and not 0 <= value <= 1:
            raise _Unreadable("is not between 0 and 100%; correct it")
        return 1 - value if field == "unavailability" else value

    return scale


def _in_hours(column: Source, found: Converted, own_unit: str = "") -> _Scale:
    """Return the scale of times or rates, whose unit is the column's own or the cell's."""
    own_unit, is_rate = own_unit or column.unit, column.holds is Holds.RATE
    factor_of = units.rate_per_hour if is_rate else units.hours_in
    own = factor_of(own_unit) if own_unit else None
    if own_unit and own is None:
        when = f"with a unit such as {'FIT or 1/year' if is_rate else 'h, days or years'}"
        cause = f"the unit {show(own_unit)} cannot be converted to hours"
        raise _Unreadable(cause, column.option(when, unit="UNIT"))

    @cache
    def factor_for(unit: str) -> tuple[int, int]:
        # In a column of units, "year" beside a rate is per year.
        factor = factor_of(unit) or factor_of(f"1/{unit}" if column.row_units else unit)
        if (factor := factor if unit else own) is None:
            unknown = f"has the unit {show(unit)}, which cannot be converted to hours"
            raise _Unreadable(unknown if unit else "stands among cells with a unit; give it one")
        if own and factor != own and not column.bare_unit and unit != "h:mm":
            raise _Unreadable(f"is not in the header's unit, {show(own_unit)}; keep one unit")
        if factor != 1 and not found.note:
            found.note = f"converted to hours: {unit or own_unit} × {show(float(factor))}"
            # FIT and FPMH are per hour by definition.
            if (unit or own_unit).lower() not in ("fit", "fpmh"):
                text = f"was {found.note}, so a mission time is in hours too"
                found.remarks.append(column.heading.notice(text))
        return factor.as_integer_ratio()

    return lambda value, unit: value * (ratio := factor_for(unit))[0] / ratio[1]


def _rates(column: Source, found: Converted) -> _Scale:
    named = column.header.named_unit if column.header.named_unit in ("fit", "fpmh") else ""
    if named and units.rate_per_hour(column.unit) != units.rate_per_hour(named):
        raise _Unreadable(f"{named.upper()} is not {show(column.unit)}; keep the one that is meant")
    in_hours, is_of_repair = _in_hours(column, found, named), column.header.field == "repair_rate"

    def scale(value: Decimal, unit: str) -> Decimal:
        if unit in ("%", "fraction") and column.unit and not named:
            # "2%" under "per year" or under "% per year".
            share = value * _PERCENT if unit == "%" else value
            value, unit = share / _PERCENT if column.unit.startswith("%") else share, ""
        if not (rate := in_hours(value, unit)) and is_of_repair:
            raise _Unreadable("means that it is never repaired; leave the cell empty")
        return 1 / rate if is_of_repair else rate

    return scale


def _amounts(column: Source, found: Converted) -> _Scale:
    """Return the scale of a count, a running cost, or a resource, which stays in its one unit."""
    if column.holds is Holds.COUNT:
        return _whole
    if column.fills("running_cost"):
        if (period := column.header.period) != "hour":
            found.note = f"converted from a cost per {period} to one per hour"
        return lambda value, unit: _hourly(value, units.period_in(unit) or period)
    written = column.header.unit
    seen = [own] if (own := units.resource_unit(written)) else []
    if own != "%" and len(written) <= _LONGEST_UNIT:
        found.unit = units.as_typed(written, column.heading.text)
    if units.hours_in(written) not in (None, 1) or _IN_THOUSANDS.search(written):
        found.remarks.append(column.heading.notice(f"stays in {written}, and so does its budget"))

    @cache
    def is_percent(typed: str) -> bool:
        unit = "%" if typed == "fraction" else units.resource_unit(typed) or typed
        if unit and not seen:
            seen.append(unit)
            texts = (f"{one.text} {one.unit}" for one in (column.row_units or column).cells.sample)
            found.unit = "" if unit == "%" else units.as_typed(typed, " ".join(texts))
        if unit and not units.same_unit(unit, seen[0]):
            raise _Unreadable(f"is in {unit}, but the column is in {seen[0]}; convert it")
        return (typed or own) == "%"

    return lambda value, unit: value * _PERCENT if is_percent(unit) else value


def _whole(value: Decimal, unit: str) -> Decimal:
    if unit not in ("", *units.PIECES) or value != value.to_integral_value():
        raise _Unreadable("is not a whole number of units; write one")
    return value


def _hourly(cost: Decimal, period: str) -> Decimal:
    hours = units.hours_in(period) or Fraction(1)
    return cost * hours.denominator / hours.numerator
