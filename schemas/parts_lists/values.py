"""Reads each cell of a column as the value of its field, in the problem's own units."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from kofn.faults import show, suggest
from kofn.limits import LARGEST
from schemas.parts_lists.columns import Column
from schemas.parts_lists.decimal_marks import DecimalMarks
from schemas.parts_lists.findings import Findings
from schemas.parts_lists.headers import Holds
from schemas.parts_lists.units import hours_in, rate_per_hour, resource_unit, same_unit

_PERCENT = Fraction(1, 100)
_IN_THOUSANDS = re.compile(r"^[km] ?([$€£]|eur|usd)|[$€£] ?[km]$|000|thousand|million")
_WORDS: dict[str, Mapping[str, str | bool]] = {
    "mixing": dict.fromkeys(("yes", "true", "y", "x", "1", "ja", "wahr", "oui", "vrai"), True)
    | dict.fromkeys(("no", "false", "n", "0", "nein", "falsch", "non", "faux"), False),
    "redundancy": {word: word for word in ("active", "standby", "mixed", "best")}
    | {"hot": "active", "cold": "standby", "cold standby": "standby", "stand by": "standby"},
    "lifetime.distribution": {"weibull": "weibull", "gamma": "gamma"},
    "switch.mode": {"continuous": "continuous", "per demand": "per_demand"},
}


class _Unreadable(Exception):
    """Says why a header or a cell cannot be read."""


# Takes a cell's number and the unit written with it.
_Convert = Callable[[Fraction, str], Fraction]


def read_values(
    column: Column, header_number: int, marks: DecimalMarks, findings: Findings
) -> dict[int, Any]:
    """The value in each row that has one."""
    if column.holds is Holds.WORD:
        return _read_words(column, findings)
    try:
        convert = _CONVERTERS[column.holds](column, findings)
    except _Unreadable as cause:
        findings.fault(header_number, column.heading, str(cause))
        return {}
    values = {}
    for row, number, unit in marks.settle(column, findings):
        try:
            values[row] = _plain_number(convert(number, unit), column.holds)
        except _Unreadable as cause:
            findings.fault(row, column.heading, f"{show(column.cells[row].text)} {cause}")
    return values


def _plain_number(value: Fraction, holds: Holds) -> float:
    if abs(value) > LARGEST:
        raise _Unreadable(f"is too large; the limit is {show(LARGEST)}")
    is_whole = value.denominator == 1 and abs(value) < 2**53 and holds is not Holds.PROBABILITY
    return int(value) if is_whole else float(value)


def _read_words(column: Column, findings: Findings) -> dict[int, Any]:
    known = _WORDS[column.name]
    values = {}
    for row, cell in column.cells.items():
        word = re.sub("[_-]", " ", cell.text.lower())
        if word in known:
            values[row] = known[word]
        elif not cell.is_placeholder:
            cause = f"{show(cell.text)} is not known; {suggest(word, known)}"
            findings.fault(row, column.heading, cause)
    return values


def _probabilities(column: Column, findings: Findings) -> _Convert:
    header_unit = column.header.unit
    in_percent = bool(re.search(r"%|\bpct\b|percent", header_unit))
    scale = _PERCENT if in_percent else Fraction(1, 10**6) if header_unit == "ppm" else Fraction(1)
    if scale != 1:
        column.note = f"divided by {1 / scale}"
    if re.search(r"e-?\d|10\^|10-\d|‰|mill", header_unit):
        raise _Unreadable(f"the scale {show(header_unit)} is not known; give fractions or percent")
    if not re.fullmatch(r"(in )?(%|pct|percent|ppm)|0 ?(-|–|to|\.+) ?1|[rqpa]?", header_unit):
        findings.warn(
            f"{column.heading} was read as {column.name} over the whole mission; "
            f"{show(header_unit)} in its header was not used"
        )
    is_near_one = column.name in ("reliability", "availability", "switch.reliability")

    def convert(value: Fraction, unit: str) -> Fraction:
        if unit not in ("", "%", "fraction"):
            raise _Unreadable("is not a probability; write it as 0.95 or 95%")
        if unit:
            return value * _PERCENT if unit == "%" else value
        if in_percent and is_near_one and 0 < value <= 1:
            raise _Unreadable(
                "may be a fraction, though the header says percent; write % in the cell, or take "
                "it out of the header"
            )
        if scale == 1 and 1 < value <= 100:
            raise _Unreadable(
                "is above 1; if it is a percentage, write % in the cell or the header"
            )
        return value * scale

    return convert


def _in_hours(
    column: Column,
    findings: Findings,
    header_unit: str,
    factor_of: Callable[[str], Fraction | None],
    examples: str,
) -> _Convert:
    """Times or rates, whose unit is in the header, in the cell, or else taken to be hours."""
    header_factor = factor_of(header_unit) if header_unit else None
    if header_unit and header_factor is None:
        raise _Unreadable(
            f"the unit {show(header_unit)} cannot be converted to hours; use {examples}"
        )
    factors = set()

    def convert(value: Fraction, unit: str) -> Fraction:
        factor = factor_of(unit) if unit else header_factor
        if unit and factor is None:
            raise _Unreadable(f"cannot be converted to hours; use {examples}")
        if header_factor and factor != header_factor:
            raise _Unreadable(f"is not in the header's unit, {show(header_unit)}; keep one unit")
        factors.add(factor)
        if None in factors and factors - {None, 1}:
            raise _Unreadable("stands among cells with and without a unit; give each its unit")
        if factor not in (None, 1) and not column.note:
            column.note = f"converted to hours: {unit or header_unit} × {show(float(factor or 1))}"
            # FIT and FPMH are per hour by definition.
            if header_unit not in ("fit", "fpmh"):
                findings.warn(f"{column.heading} was {column.note}; give mission_time in hours too")
        return value * (factor or 1)

    return convert


def _times(column: Column, findings: Findings) -> _Convert:
    return _in_hours(column, findings, column.header.unit, hours_in, "h, days, weeks or years")


def _rates(column: Column, findings: Findings) -> _Convert:
    unit = column.header.unit
    if named := re.match("fit|fpmh", column.header.key):
        if unit and rate_per_hour(unit) != rate_per_hour(named[0]):
            raise _Unreadable(f"{named[0].upper()} is not {show(unit)}; keep the one that is meant")
        unit = named[0]
    in_hours = _in_hours(column, findings, unit, rate_per_hour, "1/h, 1/year, FIT or FPMH")
    numbers = [written for written in column.numbers.values() if written and not written.unit]
    if not unit and any(min(written.values.values()) >= 0.1 for written in numbers):
        findings.warn(
            f"{column.heading} was read as failures per hour, which makes some very high; if it "
            "is in FIT, in FPMH or per year, say so in the header"
        )

    def convert(value: Fraction, cell_unit: str) -> Fraction:
        if cell_unit not in ("%", "fraction") or not unit or named:
            return in_hours(value, cell_unit)
        # "2%" under "per year" or under "% per year".
        share = value * _PERCENT if cell_unit == "%" else value
        return in_hours(share / _PERCENT if unit.startswith("%") else share, "")

    return convert


def _counts(column: Column, findings: Findings) -> _Convert:
    def convert(value: Fraction, unit: str) -> Fraction:
        if unit not in ("", "pc", "pcs", "ea") or value.denominator != 1:
            raise _Unreadable("is not a whole number of units; write one")
        return value

    return convert


def _amounts(column: Column, findings: Findings) -> _Convert:
    """Resources stay in their own unit, which must be the same all the way down."""
    header_unit = resource_unit(column.header.unit)
    units = [header_unit] if header_unit else []
    if hours_in(column.header.unit) not in (None, 1) or _IN_THOUSANDS.search(column.header.unit):
        findings.warn(
            f"{column.heading} stays in {column.header.unit}; give its budget in that unit"
        )

    def convert(value: Fraction, written_unit: str) -> Fraction:
        unit = "%" if written_unit == "fraction" else resource_unit(written_unit) or written_unit
        if unit and not units:
            units.append(unit)
        if unit and not same_unit(unit, units[0]):
            raise _Unreadable(f"is in {unit}, but the column is in {units[0]}; convert it")
        return value * _PERCENT if (written_unit or header_unit) == "%" else value

    return convert


_CONVERTERS = {
    Holds.PROBABILITY: _probabilities,
    Holds.TIME: _times,
    Holds.RATE: _rates,
    Holds.COUNT: _counts,
    Holds.AMOUNT: _amounts,
}
