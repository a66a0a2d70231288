"""Decides what each column is read as, by its header and by what it holds."""

import re
from collections import defaultdict
from dataclasses import replace

from kofn.core.faults import listing, show
from kofn.core.resource_units import COST, KNOWN_RESOURCE
from kofn.formats.notices import Notice, Remedy, refusal
from kofn.formats.parts_lists.notation import vocabulary
from kofn.formats.parts_lists.notation.redundancy import read_scheme
from kofn.formats.parts_lists.notation.units import hours_in, is_of_a_resource
from kofn.formats.parts_lists.notation.vocabulary import (
    CHOICE_HEADERS,
    FAILURE_MEASURES,
    SAFETY_FIELDS,
    SAFETY_HEADERS,
    Holds,
)
from kofn.formats.parts_lists.proposing.units import gives_units
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.sheet import name_rows
from kofn.formats.parts_lists.values import HEADER, converted
from kofn.systems.spec.subsystem import MOST_LABELS, MOST_RESOURCES

# Headers that name a field, but that parts lists also use for text: "pcs", "round", "1:50".
_ALSO_TEXT = ("units", "shape", "scale", "switch")
# These stay resources where a goal or a budget names them.
_ALSO_RESOURCES = ("repair_cost", "running_cost")
_OF_A_DOCUMENT = re.compile("page|sheet|drawing|dwg|step|lot|batch|box")
_DATE_SERIALS = range(20_000, 70_000)
_PLACE = r"(?:bus|node|site|station|end|point)?(?:id|no|number|name)?"
_ENDS = {"from": rf"(?:from|von|f(?=bus)){_PLACE}", "to": rf"(?:to|nach|t(?=bus)){_PLACE}"}
_SPELLED_OUT = {"dangerous undetected": "du", "dangerous detected": "dd", "safe": "s"}
_COUNTS = ("quantity", "required", "units")
_LARGEST_USUAL_COUNT = 100
_ALL_NEEDED = "if it counts parts that are all needed"


def claim_special_columns(reading: Reading) -> Reading:
    """Return the reading with the columns of a safety function, or the two ends of a link."""
    free = [column for column in reading.columns if column.is_open]
    if reading.asked.kind == "safety_function":
        if reading.asked.terminals:
            raise refusal(
                "a safety function is no network, so name no terminals", at=("terminals",)
            )
        return reading.with_columns(*map(_of_a_device, free))
    ends = {
        end: column
        for end, pattern in _ENDS.items()
        for column in reversed(free)
        if re.fullmatch(pattern, column.header.key)
    }
    if len(ends) < 2 and reading.asked.terminals:
        naming = Remedy("column", None, "to name them", "HEADER=From")
        raise refusal("a network needs the columns From and To", naming, at=("terminals",))
    if len(ends) < 2:
        return reading
    if not reading.asked.terminals:
        joining = Remedy("terminals", None, "for a network that joins some nodes", "A,B")
        text = "the list has From and To, but every row is taken to be needed"
        reading = reading.noting(Notice(text, [joining]))
    reading = reading.with_columns(*(column.as_field("labels") for column in ends.values()))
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
    modes = reading.column("modes")
    by_key = {one.header.key: one for one in reading.columns if one.is_open and one is not modes}
    if all(key in by_key and by_key[key].numeric_share == 1 for key in "kn"):
        # Each letter alone may mean much else, but together they are k-out-of-n.
        for key, field in (("k", "required"), ("n", "units")):
            reading = reading.with_columns(
                by_key[key].as_field(field).guessing(f"was read as {field}")
            )
    if reading.has_modes and (shares := _shares_of_modes(reading)):
        is_guessed = shares.header.field != "mode_share"
        reading = reading.with_columns(shares.as_field("mode_share", is_guessed=is_guessed))
    free = [column for column in reading.columns if column.is_open and column is not modes]
    reading = reading.with_columns(*(_with_role(column, reading) for column in free))
    for column in reading.columns:
        reading = reading.with_columns(_beside_others(column, reading))
    if reading.needs_failures and not reading.measures:
        raise _without_failure_data(reading)
    return reading


def _with_role(column: Column, reading: Reading) -> Column:
    header, is_used = column.header, reading.uses(column.header.label)
    if not column.cells.sample:
        return column.left_out("it is empty")
    if header.is_chosen and header.words == "resource":
        return replace(column, role="resource", name=header.label)
    if gives_units(column):
        return column.as_field("unit")
    if not (header.is_chosen or header.is_exact or is_used) and _holds_dates(column):
        return column.left_out("it holds dates")
    if _counts_rows(column):
        return column.left_out("it numbers the rows")
    if header.field in _ALSO_RESOURCES and header.label != header.field and is_used:
        return replace(column, role="resource", name=header.label)
    if header.field and _suits_its_field(column):
        return column.as_field(header.field, is_guessed=not (header.is_bare or header.is_chosen))
    if _holds_schemes(column):
        skipping = column.heading.skipping("if it is not")
        return column.as_field("redundancy").guessing(
            "was read as each part's redundancy", skipping
        )
    if header.is_prose or header.field:
        return column.left_out("it holds text")
    is_label = header.key in (*CHOICE_HEADERS, "label", "labels")
    if header.is_identifier or header.gives_names or is_label:
        return column.as_field("labels")
    return _as_resource(column, is_used)


def _as_resource(column: Column, is_used: bool) -> Column:
    header = column.header
    reasons = vocabulary.NOT_RESOURCES.items()
    why_not = next((why for words, why in reasons if re.fullmatch(words, header.words)), None)
    if not header.label or vocabulary.COUNTER.fullmatch(header.words):
        why_not = "it holds identifiers"
    elif not header.is_usual_resource and column.numeric_share < 0.5:
        why_not = "it holds text"
    elif not why_not and _holds_chances(column):
        why_not = "its figures are just under 1 or 100%, like an availability, and do not add up"
    if why_not and not is_used:
        return column.left_out(why_not)
    return replace(column, role="resource", name=header.label)


def _beside_others(column: Column, reading: Reading) -> Column:
    """Return the column with the role that it has in this company."""
    header, heading, numbers = column.header, column.heading, column.cells.whole_numbers
    if header.is_chosen:
        return column
    if column.fills("spares") and not re.search(
        "installed|hot|cold|stand ?by|redundant", header.words
    ):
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
    if column.fills("lifetime.distribution") and not reading.filling(
        "lifetime.shape", "lifetime.scale"
    ):
        return column.left_out("without Shape and Scale, every life is taken to be exponential")
    if header.key == "r" and column.role == "resource" and _holds_repair_times(column, reading):
        return column.as_field("mttr").guessing(
            "was read as the repair time", heading.skipping("if it is not")
        )
    is_bare = column.role != "name" and re.fullmatch(r"(?:no|nr|num|#|n°)\.?", header.words)
    is_of_things = column.role == "resource" and vocabulary.COUNT_OF_THINGS.fullmatch(header.words)
    is_count = (is_bare and _may_count(column) and numbers != sorted(set(numbers))) or is_of_things
    if (
        is_count
        and numbers
        and not (header.unit or reading.filling(*_COUNTS) or reading.uses(header.label))
    ):
        text = "was read as the count of each part"
        return column.as_field("quantity").guessing(text, heading.skipping("if it is not"))
    return column


def _holds_repair_times(column: Column, reading: Reading) -> bool:
    """Power systems give λ and r, but their lines also have a resistance R beside a reactance X."""
    if hours_in(column.header.unit):
        return True
    keys = {one.header.key for one in reading.columns}
    is_long = any(one.readings[0] > 1 for one in column.numbers.values() if one)
    is_wanted = reading.filling("failure_rate", "mtbf") and not reading.filling("mttr")
    return bool(is_wanted and is_long and not column.header.unit and "x" not in keys)


def _may_count(column: Column) -> bool:
    numbers = column.cells.whole_numbers
    is_plain = numbers and not (column.header.unit or column.header.is_usual_resource)
    return bool(is_plain and min(numbers) >= 1 and 1 < max(numbers) <= _LARGEST_USUAL_COUNT)


def _without_failure_data(reading: Reading) -> Exception:
    columns, top = reading.columns, reading.table.top.number
    numeric = [one for one in columns if one.role != "name" and one.numeric_share >= 0.5]
    alike = [one for one in numeric if one.header.resembled_field in FAILURE_MEASURES]
    remedies = [_remedy_for(one, one.header.resembled_field or "", named=True) for one in alike[:3]]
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


def _remedy_for(column: Column, field: str, *, named: bool = False) -> Remedy:
    """Return the remedy that reads an unknown column as this field. It guesses at no unit."""
    if field == "test_intervals":
        return Remedy("kind", "safety_function", "if the list is of a safety function")
    is_timed = vocabulary.FIELDS[field] in (Holds.TIME, Holds.RATE)
    has_unit = column.unit or any(one and one.unit for one in column.numbers.values())
    subject = show(column.heading.text) if named else "it"
    when = _ALL_NEEDED if field == "quantity" else f"if {subject} is {field}"
    return column.option(
        when, field=field, unit="UNIT" if is_timed and not has_unit else column.unit
    )


def _counts_rows(column: Column) -> bool:
    if not vocabulary.COUNTER.fullmatch(column.header.words):
        return False
    if not (numbers := column.cells.whole_numbers):
        return False
    if column.header.field == "quantity":
        is_run = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        return is_run and len(numbers) > (1 if numbers[0] > 100 else 2 if numbers[0] == 1 else 3)
    return numbers == sorted(set(numbers)) and numbers[0] <= 1


def _suits_its_field(column: Column) -> bool:
    """Any header but a field's own may mean something else, so the cells must bear it out."""
    header = column.header
    if header.field in ("failure_mode", "mode_share"):
        return False
    if header.is_chosen or (header.is_exact and header.key not in _ALSO_TEXT):
        return True
    if header.holds is Holds.WORD:
        return 2 * sum(bool(read_scheme(cell.text)) for cell in column.cells.sample) > len(
            column.cells.sample
        )
    return column.numeric_share > 0 if header.is_exact else column.numeric_share >= 0.5


def _holds_schemes(column: Column) -> bool:
    """Under any header, such as Voting. But 1/4 may be a size, and 2x a count."""
    texts = [cell.text for cell in column.cells.sample]
    is_telling = any(re.search(r"\doo\d|\d (?:out )?of \d|N ?\+ ?\d|^\dN$", one) for one in texts)
    known = sum(bool(read_scheme(text)) for text in texts)
    header = column.header
    is_other = header.is_prose or header.is_identifier or _OF_A_DOCUMENT.search(header.key)
    return is_telling and not is_other and 2 * known > len(texts)


def _holds_chances(column: Column) -> bool:
    """Under any header that names no amount, such as Uptime, SLA or a bare symbol."""
    header = column.header
    if header.is_usual_resource or COST.fullmatch(header.label):
        return False
    numbers = [one for one in column.numbers.values() if one]
    units = {one.unit or header.unit for one in numbers}
    wholes = [100 if (one.unit or header.unit) == "%" else 1 for one in numbers]
    shares = [one.readings[0] / whole for one, whole in zip(numbers, wholes, strict=True)]
    has_nines = any(0.98 < share < 1 for share in shares)
    return has_nines and units <= {"", "%", "fraction"} and 0.9 <= min(shares) <= max(shares) <= 1


def _holds_dates(column: Column) -> bool:
    if vocabulary.DATE.search(column.header.words):
        return True
    if column.header.unit or not vocabulary.DATED.search(column.header.words):
        return False
    if column.header.gives_failures or re.search(r"cost|price|hours|life", column.header.words):
        return False
    days = [cell.text.partition(".")[0] for cell in column.cells.sample]
    return all(
        day.isascii() and day.isdigit() and len(day) <= 5
        and (int(day) in _DATE_SERIALS or 1950 <= int(day) <= 2100)
        for day in days
    )  # fmt: skip


def _shares_of_modes(reading: Reading) -> Column | None:
    """Return the column of shares: by its header, or because it makes a whole in each part."""
    naming, modes = reading.naming, reading.column("modes")

    def adds_up(column: Column) -> bool:
        totals: dict[tuple[str, ...], float] = defaultdict(float)
        part: tuple[str, ...] = ()
        for row, written in column.numbers.items():
            texts = tuple(one.text(row) for one in naming)
            part = texts if any(texts) else part
            totals[part] += float(written.readings[0]) if written else 0
        is_whole = (abs(total - 1) < 0.02 or abs(total - 100) < 2 for total in totals.values())
        return len(totals) < len(column.numbers) and all(is_whole)

    def merit(column: Column) -> tuple[bool, bool, bool]:
        header = column.header
        words = f"{header.words} {header.unit}".strip()
        is_named = bool(vocabulary.SHARE.search(words) or re.search(r"mode\b.*%", words))
        return header.field == "mode_share", adds_up(column), is_named

    candidates = [
        column
        for column in reading.columns
        if column.is_open
        and column is not modes
        and column.header.field in (None, "mode_share", "failure_mode", "lifetime.distribution")
        and column.numeric_share >= 0.5
        and not column.header.is_usual_resource
        and not vocabulary.NOT_A_SHARE.search(column.header.words)
    ]
    best = max(candidates, key=merit, default=None)
    return best if best and any(merit(best)) else None


def leave_out_unused(reading: Reading) -> Reading:
    """Return the reading without the columns that are in the way, and with unknown ones named."""
    reading = reading.with_columns(*(_unless_unused(column, reading) for column in reading.columns))
    surplus = reading.resources if len(reading.resources) > MOST_RESOURCES else []
    why = f"a part has at most {MOST_RESOURCES} resources"
    changed = [
        one.left_out(why)
        for one in surplus
        if not (reading.uses(one.name) or one.header.is_usual_resource or one.header.is_chosen)
    ]
    # One place stays free for the subsystem of a part.
    why = f"a part has at most {MOST_LABELS} labels"
    changed += (one.left_out(why) for one in reading.filling("labels")[MOST_LABELS - 1 :])
    reading = reading.with_columns(*changed)
    prices = [one for one in reading.resources if COST.fullmatch(one.name)]
    if reading.asked.kind == "safety_function" and "cost" not in (one.name for one in prices):
        reading = reading.with_columns(*(replace(one, name="cost") for one in prices[:1]))
    unknown = [one for one in reading.columns if not is_known(one) and one.cells.sample]
    return reading.with_columns(*(_as_unknown(column, reading) for column in unknown))


def _unless_unused(column: Column, reading: Reading) -> Column:
    is_safety = reading.asked.kind == "safety_function"
    if is_safety and column.role == "field" and not column.fills(*SAFETY_FIELDS, "labels", "unit"):
        return column.left_out("a safety function has no use for it")
    is_optional = column.fills("mttr", "capacity", "repair_cost", "running_cost") and not is_safety
    if not (is_optional or column.role == "resource") or reading.uses(column.name):
        return column
    faults = {row: fault.text.partition(";")[0] for row, fault in converted(column).faults.items()}
    if column.header.is_usual_resource:
        gaps = (row.number for row in reading.rows if row.number not in column.numbers)
        # A part's failure modes give its cost once.
        faults |= {} if reading.modes else dict.fromkeys(gaps, "the cell has no value")
    if not faults:
        return column
    where = "" if (row := min(faults)) == HEADER else f"in {name_rows([row])} "
    return column.left_out(f"the question does not use it, and {where}{faults[row]}")


def is_known(column: Column) -> bool:
    """Return whether the header says what the column is, or kofn has guessed it."""
    header = column.header
    if column.role != "resource" and (column.name or column.role != "left_out"):
        return True
    is_resource = KNOWN_RESOURCE.fullmatch(header.label) or COST.fullmatch(header.label)
    is_aside = header.is_prose or header.is_identifier or header.is_known
    return bool(column.is_guessed or header.is_chosen or is_resource or is_aside)


def _as_unknown(column: Column, reading: Reading) -> Column:
    """Return the column with a warning that it is unused, and how to use what looks like data."""
    if column.role == "resource" and reading.uses(column.name):
        return column
    is_amount = is_of_a_resource(column.unit) or re.search("cost|price", column.header.words)
    field = column.header.resembled_field if column.numeric_share >= 0.5 and not is_amount else None
    if re.fullmatch(
        "|".join(SAFETY_HEADERS[one] for one in ("votes", "test_intervals")), column.header.words
    ):
        field = "test_intervals"
    numbers = column.cells.whole_numbers
    may_count = column.role == "resource" and _may_count(column) and min(numbers) <= 4
    if not field and may_count and not reading.filling(*_COUNTS):
        field = "quantity"
    is_moot = field == "test_intervals" and reading.asked.kind == "safety_function"
    remedies = [_remedy_for(column, field)] if field and not is_moot else []
    if column.role != "resource":
        return replace(column, remedies=(*column.remedies, *remedies))
    text = f"is not known, and is unused unless a goal or a budget names {show(column.name)}"
    return column.noting(text, *remedies)
