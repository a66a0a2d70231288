"""Settles how each column writes its numbers: its decimal mark, and any unit that it lacks."""

import re
from dataclasses import replace

from kofn.core.faults import listing, show
from kofn.core.resource_units import COST
from kofn.formats.notices import Remedy
from kofn.formats.parts_lists.notation import headers, units
from kofn.formats.parts_lists.notation.numbers import DecimalMark
from kofn.formats.parts_lists.notation.units import hours_in, plain, rate_per_hour
from kofn.formats.parts_lists.notation.vocabulary import MEASURE_PHRASES, TABLES, USUAL_UNITS, Holds
from kofn.formats.parts_lists.reading import Column, Reading

_UNIT_WORD = re.compile(r"unit|uom|einheit|unidad|единиц|单位|単位|curr|ccy|währung|devise|moneda")
_OF_ALL = re.compile(r"\b(?:values|figures|numbers|data|units?|times|rates)\b|单位|単位|einheit")
_BEFORE_A_UNIT = re.compile(r"\b(?:in|en|в)\b|[(\[:,]|(?=\bper\b)")


def settle_marks(reading: Reading) -> Reading:
    """Return the reading with the mark that settles numbers such as 1,234 in each column."""
    numeric = [column for column in reading.columns if column.is_numeric]
    if asked := reading.asked.decimal_mark:
        columns = (*numeric, *reading.filling(*TABLES))
        return reading.having(*(replace(one, mark=asked, mark_is_given=True) for one in columns))
    # Percentages show the decimal mark even where they are left out.
    shown = {one: _marks_shown(one) for one in (*numeric, *filter(_in_percent, reading.columns))}
    # Where the comma is the decimal mark, spreadsheets separate cells by something else.
    by_separator: set[DecimalMark] = {"point"} if reading.table.sheet.separator == "," else set()
    in_file = set().union(*shown.values()) or by_separator
    for column in numeric:
        if len(evidence := shown[column] or in_file or _marks_by_sense(column)) == 1:
            reading = reading.having(marked := replace(column, mark=min(evidence)))
            is_sure = shown[column] or column.holds is Holds.PROBABILITY
            reading = reading if is_sure else _noting_mark(marked, reading)
    return reading


def _in_percent(column: Column) -> bool:
    has_signs = all(cell.text.endswith("%") for cell in column.cells.sample)
    return (has_signs or column.header.unit == "%") and column.numeric_share == 1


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


def _noting_mark(column: Column, reading: Reading) -> Reading:
    """Thousands on evidence from elsewhere are a guess, and so is a life of 50.000 hours."""
    own, other = ("point", "comma") if column.mark == "point" else ("comma", "point")
    for row, written in column.numbers.items():
        if written and written.point != written.comma and len(written.readings) == 2:
            value, rival = float(getattr(written, own)), float(getattr(written, other))
            if value > rival or (column.name == "mtbf" and value.is_integer()):
                text = f"{show(column.text(row))} was read as {show(value)}, and others alike"
                changing = Remedy("decimal_mark", other, f"if it is {show(rival)}")
                notice = replace(column.heading.fault(row, text, changing).notice, rows=None)
                return reading.noting(notice, confirmed_by=Remedy("decimal_mark", own))
    return reading


def gives_units(column: Column) -> bool:
    """Return whether the column holds each row's unit, for a figure beside it."""
    texts = [plain(cell.text[:40]) for cell in column.cells.sample]
    # A value such as "1000 h" would pass for a unit too.
    known = [text for text in texts if rate_per_hour(text) or (hours_in(text) and text.isalpha())]
    if column.header.is_prose:
        return False
    if _UNIT_WORD.search(column.header.label):
        return 2 * len(known) >= len(texts) > 0 or all(map(units.is_of_a_resource, texts))
    return not column.header.field and len(known) == len(texts) and min(map(len, texts)) > 1


def settle_units(reading: Reading) -> Reading:
    """Return the reading with a unit for every figure whose header and cell give none."""
    for given in reading.filling("unit"):
        takers, text = _takers(given, reading), f"takes each row's unit from {given.heading}"
        reading = reading.having(*(replace(one, row_units=given).noting(text) for one in takers))
        used = replace(given, note=f"the unit of {listing(one.heading.text for one in takers)}")
        reading = reading.having(used if takers else given.left_out("no measure lacks a unit"))
    fields = [column for column in reading.columns if column.role == "field"]
    return reading.having(*(_with_unit(column, reading) for column in fields))


def _takers(given: Column, reading: Reading) -> list[Column]:
    named, at = {plain(cell.text) for cell in given.cells.sample}, given.heading.position
    free = [one for one in reading.columns if not (one.unit and one.header.is_chosen)]
    free = [one for one in free if not one.row_units]
    if all(map(units.is_of_a_resource, named)):
        # A currency is that of the costs, and any other unit that of the resource before it.
        resources = [column for column in free if column.role == "resource"]
        costs = [one for one in resources if COST.search(one.header.words)]
        before = [one for one in resources if one.heading.position == at - 1 and one not in costs]
        return costs if costs and all(map(units.is_currency, named)) else before
    kinds = (Holds.RATE,) if any(map(rate_per_hour, named)) else (Holds.RATE, Holds.TIME)
    field = "mttr" if "repair" in given.header.words else given.header.field
    timed = [one for one in free if one.holds in kinds and field in (None, "units", one.name)]
    bare = [one for one in timed if not one.unit]
    # Where every measure has a unit in its header, the two must at least agree.
    neighbours = [one for one in timed if one.heading.position == at - 1]
    return [one for one in bare if one.heading.position < at] or bare or neighbours


def _with_unit(column: Column, reading: Reading) -> Column:
    header, heading = column.header, column.heading
    if column.fills("running_cost") and not header.period:
        yearly = heading.read_as("Running cost per year", "if it is per year")
        return column.guessing("was read per hour", yearly, header=header._replace(period="hour"))
    if column.holds not in (Holds.PROBABILITY, *USUAL_UNITS) or column.says_percent:
        return column
    written = {column.unit_in(row, one) for row, one in column.numbers.items() if one}
    if "" in written and header.named_unit == column.unit == "1/year" and not header.is_chosen:
        as_percent = heading.read_as("AFR (%)", "if it is in percent")
        return column.guessing("was read as failures a year", as_percent)
    if "" not in written or column.unit:
        return column
    if unit := _in_captions(column, reading):
        text = f"gives no unit, so it was read in {unit}, as the text by the table says"
        return column.guessing(text, bare_unit=unit)
    if column.holds is Holds.PROBABILITY:
        # Only a duty cycle is guessed at: a reliability of 95 may be a slip.
        bare = (one.readings[0] for one in column.numbers.values() if one and not one.unit)
        is_percent = header.field == "duty_cycle" and max(bare, default=0) > 1
        return replace(column, bare_unit="%", is_guessed=True) if is_percent else column
    if any((rate_per_hour(unit) or hours_in(unit)) != 1 for unit in written - {""}):
        return column
    hourly, *others = USUAL_UNITS[column.holds]
    said = "per hour" if column.holds is Holds.RATE else "in hours"
    remedy = column.option(f"for another unit ({', '.join(others)})", unit="UNIT")
    return column.guessing(f"gives no unit, and was read {said}", remedy, bare_unit=hourly)


def _in_captions(column: Column, reading: Reading) -> str:
    """Return the unit that the titles, notes and totals give this column, if they give just one."""
    table, at = reading.table, column.heading.position
    titles = (row for row in table.sheet.rows[:100] if row.number < table.top.number)
    notes = (row for row in table.rows if "note" in reading.left_out.get(row.number, ""))
    texts = [" ".join(cell.text for cell in row.cells.values()) for row in (*titles, *notes)]
    texts += (*table.sheet.captions, table.sheet.name or "")
    texts += ("units: " + re.sub(r"^[\d.,' ]+", "", row.text(at)) for row in reading.totals)
    sentences = (one for text in texts[:100] for one in re.split(r"[.;](?: |$)|[。；]", text[:400]))
    said = [unit for sentence in sentences if (unit := _unit_said(column, sentence))]
    return said[0] if len({rate_per_hour(one) or hours_in(one) for one in said}) == 1 else ""


def _unit_said(column: Column, sentence: str) -> str:
    field, text = column.header.field or "", plain(sentence).replace("_", " ")
    named = MEASURE_PHRASES[field].search(text) if field in MEASURE_PHRASES else None
    if field == "failure_rate":
        # "Fit" is a word too, and a bare "year" is no rate.
        text = re.sub(":" if "FIT" in sentence else r":|\bfits?\b", " ", text)
        unit, period = headers.longest_unit(text, field)[0], headers.period_named(text)
        # The sentence must be about the rates, and must not just quote one figure.
        is_about = named or _OF_ALL.search(text) or re.search(r"fail|fit|fpmh", unit)
        is_quoted = re.search(rf"cost|price|\d ?(?:[a-z]+ )?{re.escape(unit)}", text)
        if unit and unit in text:
            return unit if is_about and not is_quoted else ""
        return f"1/{period}" if named and period else ""
    is_of_another = any(one.search(text) for one in MEASURE_PHRASES.values())
    start = named or (None if is_of_another else _OF_ALL.search(text))
    tails = _BEFORE_A_UNIT.split(text[start.end() :])[1:] if start else []
    said = [re.split(r"[)\]]| and ", tail)[0].strip(" .") for tail in tails]
    if column.holds is Holds.PROBABILITY:
        return "%" if named and {"%", "percent"} & set(said) else ""
    times = (one for one in said if hours_in(one) and not re.match(r"10{0,2} ", one))
    return next(times, "") if column.holds is Holds.TIME else ""
