"""Decides what each column is read as, by its header and by what it holds."""

import re
from collections import defaultdict
from dataclasses import replace

from kofn.core.faults import listing, show
from kofn.core.resource_units import COST
from kofn.formats.notices import Notice, Remedy, refusal
from kofn.formats.parts_lists.notation import units, vocabulary
from kofn.formats.parts_lists.notation.redundancy import read_scheme
from kofn.formats.parts_lists.notation.vocabulary import CHOICE_HEADERS, SAFETY_HEADERS, Holds
from kofn.formats.parts_lists.proposing.units import gives_units
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.systems.spec.subsystem import MOST_LABELS, MOST_RESOURCES

# Headers that name a field, but that parts lists also use for text: "pcs", "round", "1:50".
_ALSO_TEXT = ("units", "shape", "scale", "switch")
# These stay resources where a goal or a budget names them.
_ALSO_RESOURCES = ("repair_cost", "running_cost")
_OF_A_DOCUMENT = re.compile("page|sheet|drawing|dwg|step|lot|batch|box")
# A year, or the serial number of a day from 1954 to 2091.
_DATE = re.compile(r"(?:19[5-9]\d|20\d\d|[2-6]\d{4})(?:\..*)?")
_PLACE = r"(?:bus|node|site|station|end|point)?(?:id|no|number|name)?"
_ENDS = {"from": rf"(?:from|von|f(?=bus)){_PLACE}", "to": rf"(?:to|nach|t(?=bus)){_PLACE}"}
_SPELLED_OUT = {"dangerous undetected": "du", "dangerous detected": "dd", "safe": "s"}
_COUNTS = ("quantity", "required", "units")
_ALL_NEEDED = "if it counts parts that are all needed"


def claim_special_columns(reading: Reading) -> Reading:
    """Return the reading with the columns of a safety function, or the two ends of a link."""
    free = [column for column in reading.columns if column.is_open]
    found = [(at, one) for at in _ENDS for one in free if re.fullmatch(_ENDS[at], one.header.key)]
    ends = {} if reading.is_safety else dict(reversed(found))
    if len(ends) < 2 and reading.asked.terminals:
        naming = Remedy("column", None, "to name them", "HEADER=From")
        raise refusal("a network needs the columns From and To", naming, at=("terminals",))
    if len(ends) < 2:
        return reading.having(*map(_of_a_device, free)) if reading.is_safety else reading
    if not reading.asked.terminals:
        joining = Remedy("terminals", None, "for a network that joins some nodes", "A,B")
        text = "the list has From and To, but every row is taken to be needed"
        reading = reading.noting(Notice(text, [joining]))
    reading = reading.having(*(column.as_field("labels") for column in ends.values()))
    return replace(reading, places={end: column.heading.position for end, column in ends.items()})


def _of_a_device(column: Column) -> Column:
    header = column.header._replace(is_exact=True, is_bare=True)
    if portion := _SPELLED_OUT.get(header.words):
        return replace(column, header=header._replace(field="failure_rate", portion=portion))
    for field, names in SAFETY_HEADERS.items():
        if re.fullmatch(names, header.words) and column.cells.sample:
            return replace(column, header=header).as_field(field)
    return column


def assign_roles(reading: Reading) -> Reading:
    """Return the reading with a role for every column."""
    free = [one for one in reading.columns if one.is_open and one is not reading.column("modes")]
    changed = [_with_role(column, reading) for column in free]
    by_key = {column.header.key: column for column in free if column.numeric_share == 1}
    # Each letter alone may mean much else, but together they are k-out-of-n.
    for key, field in (("k", "required"), ("n", "units")) if {*"kn"} <= by_key.keys() else ():
        changed.append(by_key[key].as_field(field).guessing(f"was read as {field}"))
    if reading.has_modes and (shares := _shares_of_modes(free, reading)):
        changed.append(shares.as_field("mode_share", is_guessed=not shares.header.is_exact))
    reading = reading.having(*changed)
    for column in reading.columns:
        reading = reading if column.header.is_chosen else reading.having(_among(column, reading))
    if reading.needs_failures and not reading.measures:
        raise _without_failure_data(reading)
    return reading


def _with_role(column: Column, reading: Reading) -> Column:
    header, is_used = column.header, reading.uses(column.header.label)
    as_resource = replace(column, role="resource", name=header.label)
    if not column.cells.sample:
        return column.left_out("it is empty")
    is_named = header.field in _ALSO_RESOURCES and header.label != header.field and is_used
    if is_named or (header.is_chosen and header.words == "resource"):
        return as_resource
    if header.is_chosen and header.key in ("label", "labels"):
        return column.as_field("labels")
    if gives_units(column):
        return column.as_field("unit")
    if not (header.is_chosen or header.is_exact or is_used) and _holds_dates(column):
        return column.left_out("it holds dates")
    if _counts_rows(column):
        return column.left_out("it numbers the rows")
    if header.field and _suits_its_field(column):
        return column.as_field(header.field, is_guessed=not (header.is_bare or header.is_chosen))
    if _holds_schemes(column):
        return _guessed(column, "votes" if reading.is_safety else "redundancy", "the redundancy")
    if header.is_prose or header.field:
        return column.left_out("it holds text")
    if header.is_identifier or header.gives_names or header.key in (*CHOICE_HEADERS, "label"):
        return column.as_field("labels")
    why_not = "" if is_used else _why_no_resource(column)
    return column.left_out(why_not) if why_not else as_resource


def _guessed(column: Column, field: str, what: str) -> Column:
    skipping = column.heading.skipping("if it is not")
    return column.as_field(field).guessing(f"was read as {what}", skipping)


def _why_no_resource(column: Column) -> str:
    header, numbers = column.header, list(filter(None, column.numbers.values()))
    if not header.label or vocabulary.COUNTER.fullmatch(header.words):
        return "it holds identifiers"
    if header.is_usual_resource or column.numeric_share < 0.5:
        return "" if header.is_usual_resource else "it holds text"
    for words, why in vocabulary.NOT_RESOURCES.items():
        if re.fullmatch(words, header.words):
            return why
    # Under a header that names no amount, such as Uptime, SLA or a bare symbol.
    wholes = {"": 1, "fraction": 1, "%": 100}
    shares = [float(one.readings[0]) / wholes.get(one.unit or header.unit, -1) for one in numbers]
    is_chance = any(0.98 < one < 1 for one in shares) and 0.9 <= min(shares) <= max(shares) <= 1
    why = "its figures are just under 1 or 100%, like an availability, and do not add up"
    return why if is_chance and not COST.fullmatch(header.label) else ""


def _among(column: Column, reading: Reading) -> Column:
    """Return the column with the role that it has beside the others."""
    header, heading = column.header, column.heading
    is_bare = column.role != "name" and re.fullmatch(r"(?:no|nr|num|#|n°)\.?", header.words)
    numbers = column.cells.whole_numbers if is_bare or header.key == "duty" else []
    if column.fills("spares") and not re.search("installed|hot|cold|stand|redund", header.words):
        fitted = heading.read_as("Installed spares", "if they are fitted")
        return column.left_out("spares may be on the shelf", fitted)
    if column.fills("duty_cycle") and header.key == "duty" and numbers and not header.unit:
        # In a plant's list, the duty units are those that run, beside those on standby.
        if reading.filling("spares"):
            return column.as_field("required")
        if not 10 <= max(numbers) <= 100:
            percent = heading.read_as("Duty cycle (%)", "if it is the share of time running")
            needed = heading.read_as("Required", _ALL_NEEDED)
            return column.left_out("it may mean several things", needed, percent)
    is_shaped = reading.filling("lifetime.shape", "lifetime.scale")
    if column.fills("lifetime.distribution") and not is_shaped:
        return column.left_out("without Shape and Scale, every life is taken to be exponential")
    if column.role == "resource" and _holds_repair_times(column, reading):
        return _guessed(column, "mttr", "the repair time")
    is_count = bool(is_bare and _may_count(column) and numbers != sorted(set(numbers)))
    if column.role == "resource" and not (header.unit or reading.uses(header.label)):
        are_whole = (float(one.readings[-1]).is_integer() for one in column.numbers.values() if one)
        is_count |= bool(vocabulary.COUNT_OF_THINGS.fullmatch(header.words)) and all(are_whole)
    is_count &= not reading.filling(*_COUNTS)
    return _guessed(column, "quantity", "the count of each part") if is_count else column


def _holds_repair_times(column: Column, reading: Reading) -> bool:
    """Power systems give λ and r, but their lines also have a resistance R beside a reactance X."""
    if column.header.key != "r" or column.unit:
        return column.header.key == "r" and bool(units.hours_in(column.unit))
    is_long = any(one.readings[0] > 1 for one in column.numbers.values() if one)
    is_wanted = reading.filling("failure_rate", "mtbf") and not reading.filling("mttr")
    return bool(is_wanted and is_long) and all(one.header.key != "x" for one in reading.columns)


def _may_count(column: Column) -> bool:
    numbers = [] if column.unit or column.header.is_usual_resource else column.cells.whole_numbers
    return bool(numbers) and min(numbers) >= 1 and 1 < max(numbers) <= 100


def _without_failure_data(reading: Reading) -> Exception:
    columns, top = reading.columns, reading.table.top.number
    numeric = [one for one in columns if one.role != "name" and one.numeric_share >= 0.5]
    alike = [one for one in numeric if one.header.resembled_field in vocabulary.FAILURE_MEASURES]
    remedies = [_remedy_for(one, one.header.resembled_field or "") for one in alike[:3]]
    if numeric and not alike:
        when = f"if it is one of {listing(one.heading.text for one in numeric)}"
        remedies = [Remedy("column", None, when, "HEADER=MTBF (h)")]
    text = (
        f"row {top} looks most like the header, with the columns "
        f"{listing(column.heading.text for column in columns)}, but it needs a column of failure "
        "data with values (Reliability, Failure probability, Failure rate, FIT, FPMH, MTBF or "
        "Availability); add one, and a header row if there is none"
    )
    return refusal(text, *remedies, at=("rows", top))


def _remedy_for(column: Column, field: str) -> Remedy:
    """Return the remedy that reads an unknown column as this field. It guesses at no unit."""
    if field == "test_intervals":
        return Remedy("kind", "safety_function", "if the list is of a safety function")
    has_unit = column.unit or any(one and one.unit for one in column.numbers.values())
    lacks_unit = vocabulary.FIELDS[field] in vocabulary.USUAL_UNITS and not has_unit
    when = _ALL_NEEDED if field == "quantity" else f"if {show(column.heading.text)} is {field}"
    return column.option(when, field=field, unit="UNIT" if lacks_unit else column.unit)


def _counts_rows(column: Column) -> bool:
    is_counter = vocabulary.COUNTER.fullmatch(column.header.words)
    numbers = column.cells.whole_numbers if is_counter else []
    if numbers and column.header.field == "quantity":
        is_run = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        return is_run and len(numbers) > (1 if numbers[0] > 100 else 2 if numbers[0] == 1 else 3)
    return bool(numbers) and numbers == sorted(set(numbers)) and numbers[0] <= 1


def _suits_its_field(column: Column) -> bool:
    """Any header but a field's own may mean something else, so the cells must bear it out."""
    header, sample = column.header, column.cells.sample
    if header.field in ("failure_mode", "mode_share"):
        return False
    if header.is_chosen or (header.is_exact and header.key not in _ALSO_TEXT):
        return True
    if header.holds is Holds.WORD:
        return 2 * sum(bool(read_scheme(cell.text)) for cell in sample) > len(sample)
    return column.numeric_share > 0 if header.is_exact else column.numeric_share >= 0.5


def _holds_schemes(column: Column) -> bool:
    """Under any header, such as Voting. But 1/4 may be a size, and 2x a count."""
    header, texts = column.header, [cell.text for cell in column.cells.sample]
    is_telling = any(re.search(r"\doo\d|\d (?:out )?of \d|N ?\+ ?\d|^\dN$", one) for one in texts)
    is_other = header.is_prose or header.is_identifier or _OF_A_DOCUMENT.search(header.key)
    return is_telling and not is_other and 2 * sum(map(bool, map(read_scheme, texts))) > len(texts)


def _holds_dates(column: Column) -> bool:
    header, words = column.header, column.header.words
    is_other = column.unit or header.gives_failures or re.search("cost|price|hours|life", words)
    are_days = all(_DATE.fullmatch(cell.text) for cell in column.cells.sample) and not is_other
    return bool(vocabulary.DATE.search(words) or (are_days and vocabulary.DATED.search(words)))


def _shares_of_modes(columns: list[Column], reading: Reading) -> Column | None:
    """Return the column of shares: by its header, or because it makes a whole in each part."""

    def merit(column: Column) -> tuple[bool, bool, bool]:
        totals: dict[tuple[str, str], float] = defaultdict(float)
        for row, written in column.numbers.items():
            totals[reading.names[row]] += float(written.readings[0]) if written else 0
        is_whole = all(abs(total - 1) < 0.02 or abs(total - 100) < 2 for total in totals.values())
        is_named = vocabulary.SHARE.search(f"{column.header.words} {column.header.unit}".strip())
        adds_up = is_whole and len(totals) < len(column.numbers)
        return column.header.field == "mode_share", adds_up, bool(is_named)

    fields = (None, "mode_share", "failure_mode", "lifetime.distribution")
    numeric = [one for one in columns if one.header.field in fields and one.numeric_share >= 0.5]
    fitting = [one for one in numeric if not vocabulary.NOT_A_SHARE.search(one.header.words)]
    best = max(fitting, key=merit, default=None)
    return best if best and any(merit(best)) else None


def leave_out_unused(reading: Reading) -> Reading:
    """Return the reading without the columns that are in the way, and with unknown ones named."""
    reading = reading.having(*(_unless_unused(column, reading) for column in reading.columns))
    for one in reading.resources if len(reading.resources) > MOST_RESOURCES else ():
        if not (reading.uses(one.name) or one.header.is_usual_resource or one.header.is_chosen):
            reading = reading.having(one.left_out(f"a part has at most {MOST_RESOURCES} resources"))
    # One place stays free for the subsystem of a part.
    for one in reading.filling("labels")[MOST_LABELS - 1 :]:
        reading = reading.having(one.left_out(f"a part has at most {MOST_LABELS} labels"))
    prices = [one for one in reading.resources if COST.fullmatch(one.name)]
    if reading.is_safety and prices and "cost" not in (one.name for one in prices):
        reading = reading.having(replace(prices[0], name="cost"))
    unknown = [one for one in reading.columns if one.certainty == "unknown" and one.cells.sample]
    for one in unknown if reading.is_safety and not reading.filling("test_intervals") else ():
        if _resembled(one, reading) == "test_intervals":
            cause = "it may give the test intervals, and to take a year could flatter the answer"
            remedies = one.option("if so", field="test_intervals"), one.heading.skipping("if not")
            reading = reading.asking(one.heading.fault(reading.table.top.number, cause, *remedies))
    return reading.having(*(_as_unknown(column, reading) for column in unknown))


def _unless_unused(column: Column, reading: Reading) -> Column:
    if reading.is_safety and column.role == "field":
        is_of_use = column.fills(*vocabulary.SAFETY_FIELDS, "labels", "unit")
        return column if is_of_use else column.left_out("a safety function has no use for it")
    is_optional = column.role == "resource" or column.fills("mttr", "capacity", *_ALSO_RESOURCES)
    if not is_optional or reading.needs(column):
        return column
    faults = {row: one.text.partition(";")[0] for row, one in column.converted.faults.items()}
    # A part's failure modes give its cost once.
    if column.header.is_usual_resource and not reading.modes:
        faults |= dict.fromkeys(reading.names.keys() - column.numbers, "the cell has no value")
    for rows in reading.modes if column.role == "resource" else ():
        given = {column.numbers[row]: row for row in rows if row in column.numbers}
        if len(given) > 1:
            faults[max(given.values())] = "it differs from another failure mode of the part"
    row = min(faults, default=0)
    why = f"the question does not use it, and in row {row or reading.table.top.number}"
    return column.left_out(f"{why} {faults[row]}") if faults else column


def _resembled(column: Column, reading: Reading) -> str | None:
    """Return the field that an unknown column may be meant for."""
    words = column.header.words
    if units.is_of_a_resource(column.unit) or re.search("cost|price|coverage", words):
        return None
    has_figures = any(re.search(r"\d", cell.text) for cell in column.cells.sample)
    may_count = column.role == "resource" and _may_count(column) and not reading.filling(*_COUNTS)
    otherwise = "quantity" if may_count and min(column.cells.whole_numbers) < 5 else None
    return (column.header.resembled_field or otherwise) if has_figures else None


def _as_unknown(column: Column, reading: Reading) -> Column:
    """Return the column with a warning that it is unused, and how to use what looks like data."""
    field = _resembled(column, reading)
    is_moot = field == "test_intervals" and reading.is_safety
    remedies = [_remedy_for(column, field)] if field and not is_moot else []
    if column.role != "resource":
        return replace(column, remedies=[*column.remedies, *remedies])
    text = f"is not known, and is unused unless a goal or a budget names {show(column.name)}"
    return column if reading.needs(column) else column.noting(text, *remedies)
