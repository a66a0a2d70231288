"""Finds the columns that say which part a row is, and what rows with one name are."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from kofn.core.faults import listing, show
from kofn.formats.notices import Notice, Remedy
from kofn.formats.parts_lists.hazards import hazards, numbers_in
from kofn.formats.parts_lists.notation import vocabulary
from kofn.formats.parts_lists.notation.redundancy import read_scheme
from kofn.formats.parts_lists.notation.units import is_unit, plain
from kofn.formats.parts_lists.notation.vocabulary import CHOICE_HEADERS, NAME_HEADERS
from kofn.formats.parts_lists.reading import Column, Reading, name_key

# A code such as P-101 or RESC0402: one word, with a digit in it.
_TAG = re.compile(r"\S*\d\S*")
_LONGEST_USUAL_NAME = 60
_EVERY_MODE = re.compile(r"all(?: (?:failure )?modes)?|(?:sub)?total|sum|overall", re.IGNORECASE)
_OTHER_NAMES = Remedy("column", None, "to take the names from a column", "HEADER=Subsystem")
_AS_CHOICES = Remedy("repeats", "choices", "if they are alternatives")
_AS_PARTS = Remedy("repeats", "parts", "if they are parts that are all needed")
_AS_MODES = Remedy("repeats", "modes", "if they are failure modes of one part")


def find_names(reading: Reading) -> Reading:
    """Return the reading with its columns of names, by their headers or else by what they hold."""
    usable = [column for column in reading.columns if column.is_open and column.cells.sample]
    measures = [column for column in usable if column.header.gives_failures]
    rows = sorted({row for column in measures or usable for row in column.cells})
    modes = next(filter(_gives_modes, usable), None)
    others = [column for column in usable if column is not modes]
    names = _by_header(others) or _by_content(others, rows, has_modes=bool(modes))
    if names is None:
        names, modes = modes, None
    if names is None:
        text = "no column holds names, so each part is named after its row"
        return reading.noting(Notice(text, [_OTHER_NAMES]))
    others = [column for column in others if column is not names]
    choices = [column for column in others if column.header.key in CHOICE_HEADERS]
    second = min(choices, key=lambda one: CHOICE_HEADERS.index(one.header.key), default=None)
    second = second or _telling_apart(names, others, rows, bool(modes))
    if not (names.header.gives_names or names.header.is_chosen):
        why = "it tells the rows apart best"
        names = names.guessing(f"was taken for the names, as {why}", _OTHER_NAMES, note=why)
    found = {"names": names, "second": second, "modes": modes}
    places = {place: column.heading.position for place, column in found.items() if column}
    reading = reading.with_columns(replace(names, role="name"))
    return replace(reading, places={**reading.places, **places})


def _gives_modes(column: Column) -> bool:
    header = column.header
    return header.field == "failure_mode" and (header.is_chosen or column.numeric_share < 0.5)


def _by_header(columns: list[Column]) -> Column | None:
    def repeats(column: Column) -> bool:
        return len({cell.text for cell in column.cells.values()}) < len(column.cells)

    def is_line_number(column: Column) -> bool:
        return column.header.key == "item" and column.numeric_share == 1

    def preference(column: Column) -> tuple[float, bool]:
        rank: float = NAME_HEADERS.index(column.header.key)
        # Beside Part, Item is a line number or a tag, unless it repeats and so makes groups.
        if column.header.key == "item" and repeats(column) and column.numeric_share == 0:
            rank = NAME_HEADERS.index("part") - 0.5
        return rank, not column.header.is_chosen

    known = [
        column
        for column in columns
        if column.header.gives_names
        and (column.header.is_chosen or not is_line_number(column))
        and (column.header.is_chosen or column.header.key != "description" or not repeats(column))
    ]
    return min(known, key=preference, default=None)


def _by_content(columns: list[Column], rows: list[int], *, has_modes: bool) -> Column | None:
    def merit(column: Column) -> tuple[float, int, int]:
        standing = _standing(column)
        told_apart = len({column.text(row) for row in rows} - {""}) / max(1, len(rows))
        # Failure modes repeat their part's name, and a real name may stand twice in a long list.
        if has_modes or (standing == 4 and told_apart >= 0.9):
            told_apart = 1
        # Remarks differ from row to row, and still are the last resort.
        return told_apart * (standing > 1), standing, -column.heading.position

    return max(filter(_standing, columns), key=merit, default=None)


def _telling_apart(
    names: Column, columns: list[Column], rows: list[int], has_modes: bool
) -> Column | None:
    def distinct(column: Column) -> int:
        return len({(names.text(row).casefold(), column.text(row)) for row in rows})

    alone = distinct(names)
    if alone == len(rows) and all(row in names.cells for row in rows):
        return None
    candidates = [column for column in columns if _standing(column) and distinct(column) > alone]
    if has_modes:
        # Among failure modes, nearly any text differs from row to row without naming a part.
        candidates = [one for one in candidates if _names_parts(one) and distinct(one) < len(rows)]
    return max(candidates, key=lambda one: (distinct(one), _standing(one)), default=None)


def _names_parts(column: Column) -> bool:
    """Return whether rows that differ in it are different things, and not offers of one."""
    header = column.header
    if vocabulary.TAG.search(header.words):
        return not re.search(r"\b(?:mode|fm|failure|mechanism)\b", header.words)
    is_offer = header.is_identifier or re.search(r"\b(?:type|model)\b", header.words)
    return header.gives_names or (bool(vocabulary.NAME_WORD.search(header.words)) and not is_offer)


def _standing(column: Column) -> int:
    """Return how well it would name the parts: 0 not at all, then remarks, tags, text, names."""
    header, texts = column.header, [cell.text for cell in column.cells.sample]
    has_name_word = bool(vocabulary.NAME_WORD.search(header.words))
    is_numeric = column.numeric_share >= 0.5
    if header.is_chosen or (header.field and (is_numeric or header.is_exact)):
        return 0
    if header.is_usual_resource or vocabulary.DATE.search(header.words):
        return 0
    if is_numeric or not any(map(str.isalpha, "".join(texts))):
        is_tag = header.is_identifier or vocabulary.COUNTER.fullmatch(header.words)
        return 2 if is_tag or vocabulary.NAME_WORD.fullmatch(header.words) else 0
    if all(len(text) > 1 and (is_unit(plain(text[:40])) or read_scheme(text)) for text in texts):
        return 0
    if header.is_prose and not header.words.endswith("description"):
        return 1
    if sum(map(len, texts)) > _LONGEST_USUAL_NAME * len(texts):
        return 1
    if header.is_identifier and header.key != "model":
        return 2
    return 4 if has_name_word else 2 if all(map(_TAG.fullmatch, texts)) else 3


def settle_repeats(reading: Reading) -> Reading:
    """Return the reading with rows of one name as failure modes, alternatives or separate parts."""
    reading = _with_modes(reading) if reading.has_modes else reading
    by_name = defaultdict(list)
    for row in [rows[0] for rows in reading.modes] or reading.names:
        by_name[name_key(reading.names[row][0])].append(row)
    repeated = [rows for rows in by_name.values() if len(rows) > 1]
    is_safety = reading.asked.kind == "safety_function"
    if is_safety:
        reading = replace(reading, repeats="choices")
    elif repeated:
        reading = _with_repeats(reading, repeated)
    if not ((repeated or is_safety) and (second := reading.column("second"))):
        return reading
    if reading.repeats == "choices":
        return reading.with_columns(replace(second, role="choice", name="", note=""))
    if second.header.gives_names and not second.header.is_prose:
        groups = reading.naming[0].as_field("labels")
        return reading.with_columns(groups, replace(second, role="name", name="", note=""))
    if second.fills("labels"):
        return reading
    note = "it tells rows with one name apart"
    return reading.with_columns(replace(second, role="name", name="", note=note))


def _with_repeats(reading: Reading, repeated: list[list[int]]) -> Reading:
    second = reading.column("second")
    key = second.header.key if second else ""
    if reading.asked.repeats in ("choices", "parts"):
        return replace(reading, repeats=reading.asked.repeats)
    if key.startswith("choice") or reading.first("choice_units"):
        return replace(reading, repeats="choices")
    names = [reading.names[rows[0]][0] for rows in repeated[:3]]
    said = f"rows with one name, as with {listing(names)}, were read as"
    is_to_choose = reading.asked.kind == "allocation" and not reading.first("failure_mode")
    if is_to_choose and key in CHOICE_HEADERS:
        notice = Notice(f"{said} alternatives, of which one is chosen", [_AS_PARTS])
        return replace(reading, repeats="choices").guessing(notice, _AS_CHOICES)
    if is_to_choose and not (second and _names_parts(second)):
        first, again, *_ = repeated[0]
        cause = f"{show(names[0])} is also in row {first}"
        heading = reading.naming[0].heading
        return reading.asking(heading.fault(again, cause, _AS_CHOICES, _AS_PARTS, _AS_MODES))
    notice = Notice(f"{said} parts that are all needed", [_AS_CHOICES, _AS_MODES])
    return reading.noting(notice) if reading.modes else reading.guessing(notice, _AS_PARTS)


def _with_modes(reading: Reading) -> Reading:
    """Return the reading with the rows of each part, as an FMEDA has them."""
    modes, shares = reading.column("modes"), numbers_in(reading, "mode_share")
    rates = {row: rate for column in reading.measures for row, rate in hazards(column).items()}
    whole = 100 if max(shares.values(), default=0) > 1 else 1

    def is_whole(rows: Sequence[int]) -> bool:
        return abs(sum(shares.get(row, 0) for row in rows) / whole - 1) <= 0.02

    by_part = defaultdict(list)
    for row, (name, second) in reading.names.items():
        # Without a column of modes, the second name is that of the mode.
        by_part[name_key(name), second if modes else ""].append(row)
    groups = []
    for rows in by_part.values():
        # Two parts of one name show as two rates, the shares of each making a whole.
        runs = [list(run) for _, run in groupby(rows, key=rates.get)]
        for run in runs if all(map(is_whole, runs)) else [rows]:
            totals = [row for row in run if modes and _EVERY_MODE.fullmatch(modes.text(row))]
            groups.append([row for row in totals if row in rates] or run)
    if len(groups) == len(reading.rows):
        return reading
    reading = replace(reading, modes=groups)
    if modes:
        reading = reading.with_columns(modes.as_field("failure_mode"))
    several = [rows for rows in groups if len(rows) > 1]
    with_one_rate = [rows for rows in several if len({rates.get(row) for row in rows} - {None}) < 2]
    how = "their rates were added"
    if (column := reading.first("mode_share")) and _repeat_the_rate(
        reading, with_one_rate, several
    ):
        how = f"{column.heading} shows that each repeats the part's whole rate, which counts once"
        if odd := [reading.names[rows[0]][0] for rows in groups if not is_whole(rows)]:
            column = column.noting(f"does not add up to 100% for {listing(odd)}")
        reading = replace(reading.with_columns(column), whole_share=whole)
    elif not shares and with_one_rate == several and any(rows[1] in rates for rows in several):
        how += ", although they are equal; a merged cell counts once"
    if sum(map(len, groups)) < len(reading.rows):
        how += "; a row for all modes was read in place of the others"
    names = listing(reading.names[rows[0]][0] for rows in (several or groups)[:3])
    text = f"rows with one name were read as failure modes of one part, as with {names}, and {how}"
    return reading.noting(Notice(text, [_AS_PARTS]))


def _repeat_the_rate(reading: Reading, alike: list[list[int]], several: list[list[int]]) -> bool:
    """One rate beside unequal shares proves it. Otherwise any sign to the contrary counts."""
    shares = numbers_in(reading, "mode_share")
    if any(len({shares.get(row) for row in rows}) > 1 for rows in alike):
        return True
    return alike == several and not any("mode" in one.header.words for one in reading.measures)
