"""Finds the columns that say which part a row is, and what rows with one name are."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import groupby

from kofn.core.faults import listing, show
from kofn.formats.notices import Notice, Remedy, refusal
from kofn.formats.parts_lists.notation import vocabulary
from kofn.formats.parts_lists.notation.redundancy import read_scheme
from kofn.formats.parts_lists.notation.units import is_unit, name_key, plain
from kofn.formats.parts_lists.notation.vocabulary import CHOICE_HEADERS, NAME_HEADERS
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.systems.spec.system import MOST_SUBSYSTEMS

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
    of_modes = (column for column in usable if column.header.field == "failure_mode")
    modes = next((one for one in of_modes if one.header.is_chosen or one.numeric_share < 0.5), None)
    others = [column for column in usable if column is not modes]
    names = _by_header(others) or _by_content(others, rows, has_modes=bool(modes))
    if names is None:
        names, modes = modes, None
    if names is None:
        text = "no column holds names, so each part is named after its row"
        return reading.noting(Notice(text, [_OTHER_NAMES]))
    # Far past the limit, no rows that are left out will help, and the later steps are dear.
    if len({cell.text for cell in names.cells.values()}) > 2 * MOST_SUBSYSTEMS:
        raise refusal(f"the list has far more subsystems than the limit of {MOST_SUBSYSTEMS:,}")
    others = [column for column in others if column is not names]
    choices = [column for column in others if column.header.key in CHOICE_HEADERS]
    second = min(choices, key=lambda one: CHOICE_HEADERS.index(one.header.key), default=None)
    second = second or _second(names, others, rows, bool(modes))
    if not (names.header.gives_names or names.header.is_chosen):
        names = names.guessing("was taken for the names, as it tells the rows apart", _OTHER_NAMES)
    found = {"names": names, "second": second, "modes": modes}
    places = {place: column.heading.position for place, column in found.items() if column}
    reading = reading.having(replace(names, role="name"))
    return replace(reading, places={**reading.places, **places})


def _by_header(columns: list[Column]) -> Column | None:
    ranked = []
    for column in (one for one in columns if one.header.gives_names):
        key, is_chosen = column.header.key, column.header.is_chosen
        repeats = len({cell.text for cell in column.cells.values()}) < len(column.cells)
        is_poor = column.numeric_share == 1 if key == "item" else key == "description" and repeats
        # Beside Part, Item is a line number or a tag, unless it repeats and so makes groups.
        makes_groups = key == "item" and repeats and column.numeric_share == 0
        rank = NAME_HEADERS.index("part") - 0.5 if makes_groups else NAME_HEADERS.index(key)
        if is_chosen or not is_poor:
            ranked.append(((rank, not is_chosen), column))
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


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


def _second(names: Column, pool: list[Column], rows: list[int], modes: bool) -> Column | None:
    """Return the column that best tells apart the rows with one name."""

    def distinct(column: Column) -> int:
        return len({(names.text(row).casefold(), column.text(row)) for row in rows})

    alone = distinct(names)
    if alone == len(rows) and all(row in names.cells for row in rows):
        return None
    candidates = [column for column in pool if _standing(column) and distinct(column) > alone]
    if modes:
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
    is_long = sum(map(len, texts)) > _LONGEST_USUAL_NAME * len(texts)
    if is_long or (header.is_prose and not header.words.endswith("description")):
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
    if not (repeated := [rows for rows in by_name.values() if rows[1:]]) and not reading.is_safety:
        return reading
    reading, second = _with_repeats(reading, repeated), reading.column("second")
    if second and reading.repeats == "choices":
        return reading.having(replace(second, role="choice", name="", note=""))
    stands_alone = second and second.header.gives_names and not second.header.is_prose
    if stands_alone:
        reading = reading.having(reading.naming[0].as_field("labels"))
    if second and (stands_alone or not second.fills("labels")):
        return reading.having(replace(second, role="name", name="", note=""))
    return reading


def _with_repeats(reading: Reading, repeated: list[list[int]]) -> Reading:
    second, as_choices = reading.column("second"), replace(reading, repeats="choices")
    key, asked = second.header.key if second else "", reading.asked.repeats
    if reading.is_safety or asked in ("choices", "parts"):
        return reading if asked == "parts" and not reading.is_safety else as_choices
    if key.startswith("choice") or reading.filling("choice_units"):
        return as_choices
    names = [reading.names[rows[0]][0] for rows in repeated[:3]]
    said = f"rows with one name, as with {listing(names)}, were read as"
    is_to_choose = reading.asked.kind == "allocation" and not reading.modes
    if is_to_choose and key in CHOICE_HEADERS:
        notice = Notice(f"{said} alternatives, of which one is chosen", [_AS_PARTS])
        return as_choices.noting(notice, confirmed_by=_AS_CHOICES)
    if is_to_choose and not (second and _names_parts(second)):
        (first, again, *_), heading = repeated[0], reading.naming[0].heading
        cause = f"{show(names[0])} is also in row {first}"
        return reading.asking(heading.fault(again, cause, _AS_CHOICES, _AS_PARTS, _AS_MODES))
    notice = Notice(f"{said} parts that are all needed", [_AS_CHOICES, _AS_MODES])
    return reading.noting(notice, confirmed_by=None if reading.modes else _AS_PARTS)


def _with_modes(reading: Reading) -> Reading:
    """Return the reading with the rows of each part, as an FMEDA has them."""
    modes, shares = reading.column("modes"), reading.numbers("mode_share")
    rates = {row: rate for column in reading.measures for row, rate in column.hazards.items()}
    whole = 100 if max(shares.values(), default=0) > 1 else 1

    def is_whole(rows: list[int]) -> bool:
        return abs(sum(shares.get(row, 0) for row in rows) / whole - 1) <= 0.02

    by_part, groups = defaultdict(list), []
    for row, (name, second) in reading.names.items():
        # Without a column of modes, the second name is that of the mode.
        by_part[name_key(name), second if modes else ""].append(row)
    for rows in by_part.values():
        # Two parts of one name show as two rates, the shares of each making a whole.
        runs = [list(run) for _, run in groupby(rows, key=rates.get)]
        for run in runs if all(map(is_whole, runs)) else [rows]:
            totals = [row for row in run if modes and _EVERY_MODE.fullmatch(modes.text(row))]
            groups.append([row for row in totals if row in rates] or run)
    if len(groups) == len(reading.rows):
        return reading
    reading = replace(reading, modes=groups)
    reading = reading.having(modes.as_field("failure_mode")) if modes else reading
    several, how = [rows for rows in groups if rows[1:]], "their rates were added"
    alike = [rows for rows in several if len({rates[row] for row in rows if row in rates}) < 2]
    # One rate beside unequal shares is the part's. Otherwise any sign to the contrary counts.
    is_proved = any(len(set(map(shares.get, rows))) > 1 for rows in alike)
    says_mode = any("mode" in column.header.words for column in reading.measures)
    if shares and (is_proved or (alike == several and not says_mode)):
        how = "the shares show that each repeats the part's whole rate, which counts once"
        odd = [reading.names[rows[0]][0] for rows in groups if not is_whole(rows)]
        how += f"; they do not add up to 100% for {listing(odd)}" if odd else ""
        reading = replace(reading, whole_share=whole)
    elif not shares and alike == several and any(rows[1] in rates for rows in several):
        how += ", although they are equal (but a merged cell only once)"
    if sum(map(len, groups)) < len(reading.rows):
        how += "; a row for all modes was read in place of the others"
    names = listing(reading.names[rows[0]][0] for rows in (several or groups)[:3])
    text = f"rows with one name were read as failure modes of one part, as with {names}, and {how}"
    return reading.noting(Notice(text, [_AS_PARTS]))
