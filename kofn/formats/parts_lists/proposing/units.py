"""Settles how each column writes its numbers: its decimal mark, and any unit that it lacks."""

import re
from collections.abc import Iterator
from dataclasses import replace

from kofn.core.faults import listing, show
from kofn.core.resource_units import COST
from kofn.formats.notices import Notice, Remedy
from kofn.formats.parts_lists.notation import vocabulary
from kofn.formats.parts_lists.notation.header_units import longest_unit, period_named
from kofn.formats.parts_lists.notation.numbers import DecimalMark
from kofn.formats.parts_lists.notation.units import (
    hours_in,
    is_currency,
    is_of_a_resource,
    plain,
    rate_per_hour,
)
from kofn.formats.parts_lists.notation.vocabulary import TABLES, Holds
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.values import is_numeric

USUAL_UNITS = {
    Holds.RATE: ("1/h", "fit", "fpmh", "1/year"),
    Holds.TIME: ("h", "years", "days", "min"),
}
_UNIT_WORD = re.compile(r"unit|uom|einheit|unidad|единиц|单位|単位|curr|ccy|währung|devise|moneda")
_OF_ALL_FIGURES = re.compile(
    r"\b(?:values|figures|numbers|data|units?|times|rates)\b|单位|単位|einheit"
)
_BEFORE_A_UNIT = re.compile(r"\b(?:in|en|в)\b|[(\[:,]|(?=\bper\b)")


def settle_marks(reading: Reading) -> Reading:
    """Return the reading with the mark that settles numbers such as 1,234 in each column."""
    numeric = list(filter(is_numeric, reading.columns))
    if asked := reading.asked.decimal_mark:
        columns = (*numeric, *reading.filling(*TABLES))
        return reading.with_columns(
            *(replace(one, mark=asked, mark_is_given=True) for one in columns)
        )
    # Percentages show the decimal mark even where they are left out.
    shown = {
        one: _marks_shown(one) for one in reading.columns if one in numeric or _in_percent(one)
    }
    # Where the comma is the decimal mark, spreadsheets separate cells by something else.
    by_separator: set[DecimalMark] = {"point"} if reading.table.sheet.separator == "," else set()
    in_file = set().union(*shown.values()) or by_separator
    for column in numeric:
        if len(evidence := shown[column] or in_file or _marks_by_sense(column)) == 1:
            marked = replace(column, mark=min(evidence))
            reading = reading.with_columns(marked)
            reading = reading if shown[column] else _confirming_mark(marked, reading)
    return reading


def _in_percent(column: Column) -> bool:
    has_sign = column.header.unit == "%" or all(
        one.text.endswith("%") for one in column.cells.sample
    )
    return has_sign and column.numeric_share == 1


def _marks_shown(column: Column) -> set[DecimalMark]:
    numbers = list(filter(None, column.numbers.values()))
    marks: set[DecimalMark] = {"point"} if any(one.comma is None for one in numbers) else set()
    return marks | {"comma"} if any(one.point is None for one in numbers) else marks


def _marks_by_sense(column: Column) -> set[DecimalMark]:
    """No count is 4.096, and no one writes a life of 50 hours as 50,000."""
    is_life = column.name == "mtbf" and hours_in(column.header.unit or "h") == 1
    marks: set[DecimalMark] = set()
    for written in filter(None, column.numbers.values()):
        if written.point != written.comma and len(readings := written.readings) == 2:
            in_hours = is_life and hours_in(written.unit or "h") == 1
            if in_hours if readings[0] == int(readings[0]) else column.holds is Holds.COUNT:
                marks.add("point" if written.point == readings[1] else "comma")
    return marks


def _confirming_mark(column: Column, reading: Reading) -> Reading:
    """Thousands on evidence from elsewhere are a guess, and so is a life of 50.000 hours."""
    for row, written in column.numbers.items() if column.holds is not Holds.PROBABILITY else ():
        if written and written.point != written.comma and len(written.readings) == 2:
            value, other = (written.point, written.comma)[:: 1 if column.mark == "point" else -1]
            assert value and other
            if value > other or (column.name == "mtbf" and value == int(value)):
                marks = ("point", "comma")[:: 1 if column.mark == "point" else -1]
                said = (
                    f"{show(column.text(row))} was read as {show(float(value))}, and others alike"
                )
                changing = Remedy("decimal_mark", marks[1], f"if it is {show(float(other))}")
                text = f"row {row}, {column.heading}: {said}"
                notice = Notice(text, [changing], column.heading.letter)
                return reading.guessing(
                    notice, Remedy("decimal_mark", marks[0], "if that is right")
                )
    return reading


def gives_units(column: Column) -> bool:
    """Return whether the column holds each row's unit, for a figure beside it."""
    if column.header.is_prose or column.header.key in ("label", "labels"):
        return False
    texts = [plain(cell.text[:40]) for cell in column.cells.sample]
    # A value such as "1000 h" would pass for a unit too.
    units = [text for text in texts if rate_per_hour(text) or (hours_in(text) and text.isalpha())]
    if _UNIT_WORD.search(column.header.label):
        return 2 * len(units) >= len(texts) > 0 or all(map(is_of_a_resource, texts))
    return not column.header.field and len(units) == len(texts) and min(map(len, texts)) > 1


def settle_units(reading: Reading) -> Reading:
    """Return the reading with a unit for every figure whose header and cell give none."""
    for units in reading.filling("unit"):
        takers = [
            replace(column, row_units=units).noting(f"takes each row's unit from {units.heading}")
            for column in _takers(units, reading)
        ]
        used = replace(units, note=f"the unit of {listing(one.heading.text for one in takers)}")
        unused = units.left_out("it holds units, but of no measure that lacks one")
        reading = reading.with_columns(*takers, used if takers else unused)
    fields = [column for column in reading.columns if column.role == "field"]
    return reading.with_columns(*(_with_unit(column, reading) for column in fields))


def _takers(units: Column, reading: Reading) -> list[Column]:
    named, at = {plain(cell.text) for cell in units.cells.sample}, units.heading.position
    free = [column for column in reading.columns if not column.row_units]
    if all(map(is_of_a_resource, named)):
        # A currency is that of the costs, and any other unit that of the resource before it.
        resources = [column for column in free if column.role == "resource"]
        costs = [one for one in resources if COST.search(one.header.words)]
        if costs and all(map(is_currency, named)):
            return costs
        return [one for one in resources if one.heading.position == at - 1 and one not in costs]
    timed = [
        column
        for column in free
        if column.holds in ((Holds.RATE,) if any(map(rate_per_hour, named)) else USUAL_UNITS)
        and units.header.field in (None, "units", column.header.field)
        and not (column.header.is_chosen and column.unit)
    ]
    is_of_repair = "repair" in units.header.words
    bare = [one for one in timed if not one.unit and (one.fills("mttr") or not is_of_repair)]
    # Where every measure has a unit in its header, the two must at least agree.
    neighbours = [one for one in timed if one.heading.position == at - 1]
    return [one for one in bare if one.heading.position < at] or bare or neighbours


def _with_unit(column: Column, reading: Reading) -> Column:
    header, heading = column.header, column.heading
    if column.fills("running_cost") and not header.period:
        yearly = heading.read_as("Running cost per year", "if it is per year")
        hourly = header._replace(period="hour")
        return column.guessing("was read as a cost per hour", yearly, header=hourly)
    if column.holds in (Holds.WORD, Holds.COUNT, Holds.AMOUNT):
        return column
    beside = column.row_units or replace(column, cells=type(column.cells)(()))
    written = {one.unit or plain(beside.text(row)) for row, one in column.numbers.items() if one}
    if "" not in written:
        return column
    if header.named_unit == "1/year" == (header.unit or "1/year") and not header.is_chosen:
        return column.guessing(
            "was read as failures a year", heading.read_as("AFR (%)", "if it is in percent")
        )
    if column.unit or re.search(r"%|\bpct\b|percent", header.words):
        return column
    if unit := _in_captions(column, reading):
        return column.guessing(
            f"gives no unit, so it was read in {unit}, as the text by the table says",
            bare_unit=unit,
        )
    if column.holds is Holds.PROBABILITY:
        # Only a duty cycle is guessed at: a reliability of 95 may be a slip.
        is_large = any(
            one.readings[0] > 1 for one in column.numbers.values() if one and not one.unit
        )
        is_percent = header.field == "duty_cycle" and is_large
        return replace(column, bare_unit="%", is_guessed=True) if is_percent else column
    factor_of = rate_per_hour if column.holds is Holds.RATE else hours_in
    if any(factor_of(unit) != 1 for unit in written - {""}):
        return column
    hourly_unit, *others = USUAL_UNITS[column.holds]
    said = "per hour" if column.holds is Holds.RATE else "in hours"
    remedy = column.option(
        f"for another unit, such as {' or '.join(spelled(one) for one in others[:3])}", unit="UNIT"
    )
    note = f"no unit is given, so read {said}"
    return column.guessing(
        f"gives no unit, and was read {said}", remedy, bare_unit=hourly_unit, note=note
    )


def spelled(unit: str) -> str:
    return unit.upper() if unit in ("fit", "fpmh") else unit


def _in_captions(column: Column, reading: Reading) -> str:
    """Return the one unit that the titles and notes give this column, if they give just one."""
    table = reading.table
    aside = (row for row in table.sheet.rows[:100] if row.number < table.top.number)
    notes = (row for row in table.rows if "note" in reading.left_out.get(row.number, ""))
    texts = [" ".join(cell.text for cell in row.cells.values()) for row in (*aside, *notes)]
    texts += (*table.sheet.captions, table.sheet.name or "")
    # A total often says what its column does not.
    texts += (f"units: {row.text(column.heading.position)}" for row in reading.totals)
    sentences = (one for text in texts[:100] for one in re.split(r"[.;] |[。；]", text[:400]))
    units = [unit for sentence in sentences for unit in _units_said(column, sentence)]
    factors = {rate_per_hour(unit) or hours_in(unit) for unit in units}
    return units[0] if len(factors) == 1 else ""


def _units_said(column: Column, sentence: str) -> Iterator[str]:
    field, text = column.header.field or "", plain(sentence).replace("_", " ")
    phrase = vocabulary.MEASURE_PHRASES.get(field)
    named = phrase.search(text) if phrase else None
    is_of_another = any(one.search(text) for one in vocabulary.MEASURE_PHRASES.values())
    if column.holds is Holds.RATE and field == "failure_rate":
        if named or _OF_ALL_FIGURES.search(text) or _BEFORE_A_UNIT.search(text):
            # "Fit" is a word too, and a bare "year" is no rate.
            text = text if "FIT" in sentence else re.sub(r"\bfits?\b", "", text)
            unit = longest_unit(text, field)[0]
            is_money = re.search(r"cost|price|[$€£]|hours? (?:a|per|/)", text) and not named
            if unit and unit in text and not is_money:
                yield unit
            elif named and (period := period_named(text)):
                yield f"1/{period}"
    elif start := named or (None if is_of_another else _OF_ALL_FIGURES.search(text)):
        rest = re.sub(r"(?<=^: )[\d.,' ]+", "", text[start.end() :])
        for tail in _BEFORE_A_UNIT.split(rest)[1:]:
            unit = " ".join(re.split(r"[)\]]| and ", tail)[0].split()).rstrip(".")
            if column.holds is Holds.TIME and hours_in(unit) and not unit[0].isdigit():
                yield unit
                return
            if column.holds is Holds.PROBABILITY and named and unit in ("%", "percent"):
                yield "%"
