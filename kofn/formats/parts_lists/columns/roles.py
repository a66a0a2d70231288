"""Decides what each column is read as, by its header and by what it holds."""

import re
from collections import defaultdict
from collections.abc import Callable

from kofn.core.faults import listing, show
from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.columns.count_columns import read_k_and_n, settle_counts
from kofn.formats.parts_lists.columns.names import Naming, counts_rows
from kofn.formats.parts_lists.columns.row_units import apply_units, gives_units
from kofn.formats.parts_lists.findings import refusal
from kofn.formats.parts_lists.notation import vocabulary
from kofn.formats.parts_lists.notation.redundancy import read_scheme
from kofn.formats.parts_lists.notation.vocabulary import (
    CHOICE_HEADERS,
    FAILURE_MEASURES,
    INVERSES,
    Holds,
)
from kofn.formats.parts_lists.table.layout import SheetTable

Uses = Callable[[str], bool]
"""Whether the question uses the resource or the field of this name."""

# Headers that name a field, but that parts lists also use for text: "pcs", "round", "1:50".
_ALSO_TEXT = ("units", "shape", "scale", "switch")
# These stay resources where a goal or a budget names them.
_ALSO_RESOURCES = ("repair_cost", "running_cost")
_OF_A_DOCUMENT = re.compile("page|sheet|drawing|dwg|step|lot|batch|box")
_DATE_SERIALS = range(20_000, 70_000)


def columns_of(table: SheetTable) -> list[SheetColumn]:
    columns = []
    for heading, header in table.headers.items():
        at = heading.position
        cells = {row.number: row.cells[at] for row in table.rows if at in row.cells}
        columns.append(column := SheetColumn(heading, header, cells))
        if header.is_chosen and header.key in ("ignore", "skip", "leftout"):
            column.leave_out("an option names it")
    return columns


def assign_roles(columns: list[SheetColumn], naming: Naming, has_modes: bool, uses: Uses) -> None:
    undecided = [column for column in columns if column.is_open and column is not naming.modes]
    read_k_and_n(undecided)
    if has_modes and (shares := _shares_of_modes(undecided, naming)):
        shares.read_as("mode_share")
    unit_columns = [column for column in undecided if gives_units(column)]
    for column in undecided:
        if column.is_open and column not in unit_columns:
            _assign(column, uses)
    for column in unit_columns:
        apply_units(column, columns)
    settle_counts(columns)
    for column in filling(columns, "lifetime.distribution"):
        if not filling(columns, "lifetime.shape", "lifetime.scale"):
            column.leave_out("without Shape and Scale, every life is taken to be exponential")


def require_failure_data(columns: list[SheetColumn], header_number: int) -> None:
    if filling(columns, *FAILURE_MEASURES):
        return
    numeric = [one for one in columns if one.role != "name" and one.numeric_share >= 0.5]
    alike = [one for one in numeric if one.header.resembled_field in FAILURE_MEASURES]
    remedy = "add one, and a header row if there is none"
    if alike:
        option = alike[0].option(field=alike[0].header.resembled_field)
        remedy = f"is it {show(alike[0].heading.text)}? Then give the option column {option}"
    elif numeric:
        remedy = (
            f"if it is one of {listing(one.heading.text for one in numeric)}, say so with "
            'the option column, as in "HEADER=MTBF (h)"'
        )
    raise refusal(
        f"row {header_number} looks most like the header, with the columns "
        f"{listing(column.heading.text for column in columns)}, but it needs a column of failure "
        "data with values (Reliability, Failure probability, Failure rate, FIT, FPMH, MTBF or "
        f"Availability); {remedy}",
        *("rows", header_number),
    )


def _assign(column: SheetColumn, uses: Uses) -> None:
    header = column.header
    if column.is_empty:
        column.leave_out("it is empty")
    elif header.is_chosen and header.words == "resource":
        column.role, column.name = "resource", header.label
    elif header.is_chosen and header.key in ("label", "labels"):
        column.read_as("labels")
    elif not (header.is_chosen or header.is_exact or uses(header.label)) and _holds_dates(column):
        column.leave_out("it holds dates")
    elif counts_rows(column):
        column.leave_out("it numbers the rows")
    elif header.field in _ALSO_RESOURCES and header.label != header.field and uses(header.label):
        column.role, column.name = "resource", header.label
    elif header.field and _suits_its_field(column):
        column.role, column.name = "field", INVERSES.get(header.field, header.field)
    elif _holds_schemes(column):
        column.read_as("redundancy")
        column.warn(
            f"was read as each part's redundancy; if it is not, give {column.heading.skipping}"
        )
    elif header.is_prose or header.field:
        column.leave_out("it holds text")
    elif header.is_identifier or header.gives_names or header.key in (*CHOICE_HEADERS, "label"):
        column.read_as("labels")
    else:
        _assign_resource(column, uses)


def _assign_resource(column: SheetColumn, uses: Uses) -> None:
    header = column.header
    reasons = vocabulary.NOT_RESOURCES.items()
    why_not = next((why for words, why in reasons if re.fullmatch(words, header.words)), None)
    if not header.label or vocabulary.COUNTER.fullmatch(header.words):
        why_not = "it holds identifiers"
    elif not header.is_usual_resource and column.numeric_share < 0.5:
        why_not = "it holds text"
    elif not why_not and _holds_chances(column):
        why_not = "its figures are just under 1 or 100%, like an availability, and do not add up"
    if why_not and not uses(header.label):
        column.leave_out(why_not)
        return
    column.role, column.name = "resource", header.label
    if field := header.resembled_field:
        meaning = "counts parts that are all needed" if field == "quantity" else f"is {field}"
        option = column.option(field=field)
        column.warn(f"was read as a resource; if it {meaning}, give the option column {option}")


def _suits_its_field(column: SheetColumn) -> bool:
    """Any header but a field's own may mean something else, so the cells must bear it out."""
    header = column.header
    if header.field in ("failure_mode", "mode_share"):
        return False
    if header.is_chosen or (header.is_exact and header.key not in _ALSO_TEXT):
        return True
    if header.holds is Holds.WORD:
        return 2 * sum(bool(read_scheme(cell.text)) for cell in column.sample) > len(column.sample)
    return column.numeric_share > 0 if header.is_exact else column.numeric_share >= 0.5


def _holds_schemes(column: SheetColumn) -> bool:
    """Under any header, such as Voting. But 1/4 may be a size, and 2x a count."""
    texts = [cell.text for cell in column.sample if not cell.is_placeholder]
    is_telling = any(re.search(r"\doo\d|\d (?:out )?of \d|N ?\+ ?\d|^\dN$", one) for one in texts)
    known = sum(bool(read_scheme(text)) for text in texts)
    header = column.header
    is_other = header.is_prose or header.is_identifier or _OF_A_DOCUMENT.search(header.key)
    return is_telling and not is_other and 2 * known > len(texts)


def _holds_chances(column: SheetColumn) -> bool:
    """Under any header that names no amount, such as Uptime, SLA or a bare symbol."""
    header = column.header
    if header.is_usual_resource or vocabulary.COST.fullmatch(header.label):
        return False
    numbers = [one for one in column.numbers.values() if one]
    units = {one.unit or header.unit for one in numbers}
    wholes = [100 if (one.unit or header.unit) == "%" else 1 for one in numbers]
    shares = [one.readings[0] / whole for one, whole in zip(numbers, wholes, strict=True)]
    has_nines = any(0.98 < share < 1 for share in shares)
    return has_nines and units <= {"", "%", "fraction"} and 0.9 <= min(shares) <= max(shares) <= 1


def _holds_dates(column: SheetColumn) -> bool:
    if vocabulary.DATE.search(column.header.words):
        return True
    if column.header.unit or not vocabulary.DATED.search(column.header.words):
        return False
    if column.header.gives_failures or re.search(r"cost|price|hours|life", column.header.words):
        return False
    days = [cell.text.partition(".")[0] for cell in column.sample if not cell.is_placeholder]
    return all(
        day.isascii() and day.isdigit() and len(day) <= 5
        and (int(day) in _DATE_SERIALS or 1950 <= int(day) <= 2100)
        for day in days
    )  # fmt: skip


def _shares_of_modes(columns: list[SheetColumn], naming: Naming) -> SheetColumn | None:
    """By its header, or else because it adds up to the whole in each part."""

    def adds_up(column: SheetColumn) -> bool:
        totals: dict[tuple[str, ...], float] = defaultdict(float)
        part: tuple[str, ...] = ()
        for row, written in column.numbers.items():
            texts = tuple(one.text(row) for one in naming.columns)
            part = texts if any(texts) else part
            totals[part] += float(written.readings[0]) if written else 0
        is_whole = (abs(total - 1) < 0.02 or abs(total - 100) < 2 for total in totals.values())
        return len(totals) < len(column.numbers) and all(is_whole)

    def merit(column: SheetColumn) -> tuple[bool, bool, bool]:
        header = column.header
        words = f"{header.words} {header.unit}".strip()
        is_named = bool(vocabulary.SHARE.search(words) or re.search(r"mode\b.*%", words))
        return header.field == "mode_share", adds_up(column), is_named

    candidates = [
        column
        for column in columns
        if column.header.field in (None, "mode_share", "failure_mode", "lifetime.distribution")
        and column.numeric_share >= 0.5
        and not column.header.is_usual_resource
        and not vocabulary.NOT_A_SHARE.search(column.header.words)
    ]
    best = max(candidates, key=merit, default=None)
    return best if best and any(merit(best)) else None
