"""Reads each cell of a column as the value of its field, in the problem's own units.

Numbers stay decimal until they are converted, so that 250 FIT is exactly the float 2.5e-7.
"""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache

from kofn.core.faults import show, suggest
from kofn.core.limits import LARGEST, SMALLEST, Range
from kofn.core.rules import Choice
from kofn.formats.parts_lists.columns.column import SheetColumn
from kofn.formats.parts_lists.columns.decimal_marks import DecimalMarks
from kofn.formats.parts_lists.findings import name_rows
from kofn.formats.parts_lists.notation import redundancy
from kofn.formats.parts_lists.notation.units import (
    PIECES,
    as_typed,
    hours_in,
    period_in,
    plain,
    rate_per_hour,
    resource_unit,
    same_unit,
    share_of_time,
)
from kofn.formats.parts_lists.notation.vocabulary import RULES, Holds

_PERCENT = Decimal("0.01")
_NO_FIELDS = ("quantity", "spares", "logistic_delay", "mode_share")
_LONGEST_LABEL = 200
_LONGEST_UNIT = 20
_IN_THOUSANDS = re.compile(r"^[km] ?([$€£]|eur|usd)|[$€£] ?[km]$|000|thousand|million")
_FLAGS = {
    **dict.fromkeys(("yes", "true", "y", "x", "1", "ja", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("no", "false", "n", "0", "nein", "falsch", "non", "faux"), False),
}


class _Unreadable(Exception):
    """Says why a header or a cell cannot be read."""


# Takes a cell's number and the unit written with it.
_Convert = Callable[[Decimal, str], Decimal]


def is_numeric(column: SheetColumn) -> bool:
    return column.name not in ("", "labels", "unit") and column.holds is not Holds.WORD


def read_values(column: SheetColumn, header_number: int, marks: DecimalMarks) -> None:
    """Fills in the column's `values` and `faults`."""
    if is_numeric(column):
        try:
            converter = _hourly_costs if column.fills("running_cost") else _CONVERTERS[column.holds]
            _read_numbers(column, converter(column), marks)
        except _Unreadable as cause:
            column.faults[header_number] = str(cause)
    elif column.fills("labels"):
        column.values = {
            row: cell.text[:_LONGEST_LABEL]
            for row, cell in column.cells.items()
            if not cell.is_placeholder
        }
    elif column.fills("redundancy"):
        _read_schemes(column)
    elif column.fills(*RULES):
        _read_words(column)


def _read_numbers(column: SheetColumn, convert: _Convert, marks: DecimalMarks) -> None:
    # These are checked here so that a column that the question does not use can be left out.
    limits = Range(SMALLEST) if column.fills("mttr") else Range()
    if column.role == "resource" or column.fills(
        "capacity", "repair_cost", "running_cost", *_NO_FIELDS
    ):
        limits = Range(0)
    keeps_whole = column.holds is not Holds.PROBABILITY
    for row, number, unit in marks.settle(column):
        try:
            value = float(convert(number, unit or plain(column.row_units.get(row, ""))))
        except _Unreadable as cause:
            column.faults[row] = f"{show(column.cells[row].text)} {cause}"
            continue
        if not limits.low <= value <= LARGEST:
            column.faults[row] = limits.complaint(column.name, value)
        else:
            is_whole = keeps_whole and value.is_integer() and abs(value) < 2**53
            column.values[row] = int(value) if is_whole else value
    if column.fills("quantity", "required", "units", "min_units"):
        for row in [row for row in column.faults if row in column.cells]:
            if (scheme := redundancy.read_scheme(column.cells[row].text)) and scheme.times:
                column.values[row] = scheme
                del column.faults[row]
    if rough := [row for row, written in column.numbers.items() if written and written.is_rough]:
        column.warn(
            f"has estimates in {name_rows(rough)}, such as {show(column.text(rough[0]))}; each was "
            "read as its number, and a range as its worse end"
        )


def _read_words(column: SheetColumn) -> None:
    rule = RULES[column.name]
    known: Mapping[str, str | bool | None] = _FLAGS
    if isinstance(rule, Choice):
        known = {word.replace("_", " "): word for word in rule.allowed}
    if column.fills("lifetime.distribution"):
        known = {**known, "exponential": None}
    for row, cell in column.cells.items():
        word = re.sub("[_-]", " ", cell.text.lower())
        if known.get(word) is not None:
            column.values[row] = known[word]
        elif word not in known and not cell.is_placeholder:
            column.faults[row] = f"{show(cell.text)} is not known; {suggest(word, known)}"


def _read_schemes(column: SheetColumn) -> None:
    for row, cell in column.cells.items():
        if scheme := redundancy.read_scheme(cell.text):
            column.values[row] = scheme
        elif cell.text.isdigit():
            column.faults[row] = (
                f"{show(cell.text)} may count the units or the spares; if the units, give the "
                f"option column {column.heading.option('Units')}, and otherwise write N+1"
            )
        elif not cell.is_placeholder:
            remedy = suggest(cell.text, redundancy.KINDS)
            if not remedy.endswith("?"):
                remedy = f"write it like {redundancy.EXAMPLES}, or give {column.heading.skipping}"
            column.faults[row] = f"{show(cell.text)} is not known; {remedy}"


def _probabilities(column: SheetColumn) -> _Convert:
    header_unit, field = column.header.unit, column.header.field
    is_guessed = _looks_like_percent(column)
    in_percent = is_guessed or _says_percent(column)
    scale = _PERCENT if in_percent else Decimal("1e-6") if header_unit == "ppm" else Decimal(1)
    if field == "duty_cycle" and (share := share_of_time(header_unit)):
        scale = Decimal(share.numerator) / share.denominator
    else:
        _check_unit_of_probability(column, in_percent)
    if scale != 1:
        column.note = f"divided by {float(1 / scale):,.12g}"
    is_near_one = column.name in ("reliability", "switch.reliability") or field == "availability"
    option = column.option(unit="%")

    def convert(value: Decimal, unit: str) -> Decimal:
        if unit not in ("", "%", "fraction"):
            raise _Unreadable("is not a probability; write it as 0.95 or 95%")
        if not unit and in_percent and is_near_one and 0 < value <= 1:
            raise _Unreadable(
                "may be a fraction, though the header says percent; write % in the cell, or take "
                "it out of the header"
            )
        if not unit and is_guessed and 0 < value < 1:
            raise _Unreadable("may be a fraction, among percentages; write % in each cell")
        if not unit and scale == 1 and 1 < value <= 100:
            raise _Unreadable(
                f"is above 1; if it is a percentage, write % or give the option column {option}"
            )
        value *= _PERCENT if unit == "%" else 1 if unit else scale
        if field in ("duty_cycle", "unavailability") and not 0 <= value <= 1:
            raise _Unreadable("is not between 0 and 100%; correct it")
        return 1 - value if field == "unavailability" else value

    return convert


def _says_percent(column: SheetColumn) -> bool:
    return bool(re.search(r"%|\bpct\b|percent", f"{column.header.unit} {column.header.words}"))


def _looks_like_percent(column: SheetColumn) -> bool:
    """Only a duty cycle is guessed at: a reliability of 95 may be a slip."""
    if column.header.field != "duty_cycle" or column.header.unit or _says_percent(column):
        return False
    return any(one.readings[0] > 1 for one in column.numbers.values() if one and not one.unit)


def _check_unit_of_probability(column: SheetColumn, in_percent: bool) -> None:
    unit, field = column.header.unit, column.header.field
    if re.search(r"e-?\d|10\^|10-\d|‰|mill", unit):
        raise _Unreadable(f"the scale {show(unit)} is not known; give fractions or percent")
    if period := column.header.period:
        rate = column.heading.option(f"Failure rate ({'%' if in_percent else 1}/{period})")
        remedy = f"; to read it as a rate, give the option column {rate}"
        column.warn(
            f"is per {period}, so that is the mission, whatever mission_time says"
            + remedy * (field == "failure_probability")
        )
    elif not re.fullmatch(r"(in )?(%|pct|percent|ppm)|0 ?(-|–|to|\.+) ?1|[rqpat]?", unit):
        column.warn(
            f"was read as {field} over the whole mission; {show(unit)} in its header was not used"
        )


def _in_hours(
    column: SheetColumn,
    header_unit: str,
    factor_of: Callable[[str], Fraction | None],
    *examples: str,
) -> _Convert:
    """Times or rates, whose unit is in the header, in the cell, or else taken to be hours."""
    header_factor = factor_of(header_unit) if header_unit else None
    option = column.option(unit=examples[0])
    if header_unit and header_factor is None:
        # A unit that is ready to paste would be a guess.
        blank = column.option(unit="UNIT")
        raise _Unreadable(
            f"the unit {show(header_unit)} cannot be converted to hours; give the option column "
            f"{blank}, with a unit such as {', '.join(examples)}"
        )
    factors: set[Fraction | None] = set()

    @cache
    def factor_for(unit: str) -> tuple[int, int]:
        factor = factor_of(unit) if unit else header_factor
        if unit and factor is None:
            raise _Unreadable(f"has the unit {show(unit)}, which cannot be converted to hours")
        if header_factor and factor != header_factor:
            raise _Unreadable(f"is not in the header's unit, {show(header_unit)}; keep one unit")
        factors.add(factor)
        if None in factors and factors - {None, 1}:
            raise _Unreadable("stands among cells with and without a unit; give each its unit")
        if factor is None:
            per = "failures per hour" if column.header.field == "failure_rate" else "hours"
            column.note = f"no unit is given, so taken as {per}"
            column.warn(
                f"gives no unit, and was read as {per}{_too_high(column)}; for another unit "
                f"({', '.join(examples[:-1])}), give the option column, as in {option}"
            )
        elif factor != 1 and not column.note:
            column.note = f"converted to hours: {unit or header_unit} × {show(float(factor))}"
            # FIT and FPMH are per hour by definition.
            if (unit or header_unit) not in ("fit", "fpmh"):
                column.warn(f"was {column.note}; give mission_time in hours too")
        return (factor or Fraction(1)).as_integer_ratio()

    def convert(value: Decimal, unit: str) -> Decimal:
        numerator, denominator = factor_for(unit)
        return value * numerator / denominator

    return convert


def _too_high(column: SheetColumn) -> str:
    numbers = filter(None, column.numbers.values())
    is_high = column.fills("failure_rate") and any(one.readings[0] >= 0.1 for one in numbers)
    return ", which makes some very high" * is_high


def _times(column: SheetColumn) -> _Convert:
    units = ("days", "minutes", "h") if column.fills("mttr") else ("years", "days", "h")
    return _in_hours(column, column.header.unit, hours_in, *units)


def _rates(column: SheetColumn) -> _Convert:
    header = column.header
    unit = header.unit or header.named_unit
    is_named = header.named_unit in ("fit", "fpmh")
    if is_named and rate_per_hour(unit) != rate_per_hour(header.named_unit):
        name = header.named_unit.upper()
        raise _Unreadable(f"{name} is not {show(unit)}; keep the one that is meant")
    unit = header.named_unit if is_named else unit

    def per_hour(text: str) -> Fraction | None:
        return rate_per_hour(text) or (rate_per_hour(f"1/{text}") if column.row_units else None)

    in_hours = _in_hours(column, unit, per_hour, "1/year", "FIT", "1/10^6 h", "1/h")
    numbers = filter(None, column.numbers.values())
    if header.named_unit == unit == "1/year" and not all(written.unit for written in numbers):
        column.warn(
            "was read as failures a year; if it is in percent, give the option column "
            + column.heading.option("AFR (%)")
        )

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


def _counts(column: SheetColumn) -> _Convert:
    def convert(value: Decimal, unit: str) -> Decimal:
        if unit not in ("", *PIECES) or value != value.to_integral_value():
            raise _Unreadable("is not a whole number of units; write one")
        return value

    return convert


def _amounts(column: SheetColumn) -> _Convert:
    """Resources stay in their own unit, which must be the same all the way down."""
    header_unit = resource_unit(column.header.unit)
    units = [header_unit] if header_unit else []
    if header_unit != "%" and len(column.header.unit) <= _LONGEST_UNIT:
        column.unit = as_typed(column.header.unit, column.heading.text)
    if hours_in(column.header.unit) not in (None, 1) or _IN_THOUSANDS.search(column.header.unit):
        column.warn(f"stays in {column.header.unit}; give its budget in that unit")

    @cache
    def is_percent(written_unit: str) -> bool:
        unit = "%" if written_unit == "fraction" else resource_unit(written_unit) or written_unit
        if unit and not units:
            units.append(unit)
            if unit != "%":
                cells = " ".join(f"{cell.text} {cell.unit}" for cell in column.sample)
                typed = cells + "".join(list(column.row_units.values())[:1])
                column.unit = as_typed(written_unit, typed)[:_LONGEST_UNIT]
        if unit and not same_unit(unit, units[0]):
            raise _Unreadable(f"is in {unit}, but the column is in {units[0]}; convert it")
        return (written_unit or header_unit) == "%"

    return lambda value, unit: value * _PERCENT if is_percent(unit) else value


def _hourly_costs(column: SheetColumn) -> _Convert:
    period = column.header.period
    if period:
        column.note = f"converted from a cost per {period} to one per hour"
    else:
        option = column.heading.option("Running cost per year")
        column.warn(f"was read as a cost per hour; if it is not, give the option column {option}")

    def convert(value: Decimal, unit: str) -> Decimal:
        hours = hours_in(period_in(unit) or period) or Fraction(1)
        return value * hours.denominator / hours.numerator

    return convert


_CONVERTERS = {
    Holds.PROBABILITY: _probabilities,
    Holds.TIME: _times,
    Holds.RATE: _rates,
    Holds.COUNT: _counts,
    Holds.AMOUNT: _amounts,
}
