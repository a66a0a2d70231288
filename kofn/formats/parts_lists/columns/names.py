"""Finds the columns that say which part a row is, by their headers or else by what they hold."""

import re
from typing import NamedTuple

from kofn.formats.parts_lists.columns.column import SheetColumn
from kofn.formats.parts_lists.notation import vocabulary
from kofn.formats.parts_lists.notation.redundancy import read_scheme
from kofn.formats.parts_lists.notation.units import is_unit, plain
from kofn.formats.parts_lists.notation.vocabulary import CHOICE_HEADERS, NAME_HEADERS

# A code such as P-101 or RESC0402: one word, with a digit in it.
_TAG = re.compile(r"\S*\d\S*")
_LONGEST_USUAL_NAME = 60


class Naming(NamedTuple):
    names: SheetColumn | None
    """None where the rows go by their numbers."""
    second: SheetColumn | None
    """Tells apart the rows that have one name."""
    modes: SheetColumn | None

    @property
    def columns(self) -> list[SheetColumn]:
        return [column for column in (self.names, self.second) if column]


def find_naming(columns: list[SheetColumn]) -> Naming:
    """Gives the column of names its role. What the second is for is settled with the parts."""
    usable = [column for column in columns if column.is_open and not column.is_empty]
    measures = [column for column in usable if column.header.gives_failures]
    rows = sorted({row for column in measures or usable for row in column.cells})
    modes = next((one for one in usable if _gives_modes(one)), None)
    others = [column for column in usable if column is not modes]
    names = _by_header(others) or _by_content(others, rows, has_modes=bool(modes))
    if names is None:
        names, modes = modes, None
    if names is None:
        return Naming(None, None, None)
    names.role = "name"
    if not (names.header.gives_names or names.header.is_chosen):
        names.note = "it tells the rows apart best"
        names.warn(
            "was taken for the names, as it tells the rows apart best; to take another, give the "
            'option column "HEADER=Subsystem"'
        )
    others = [column for column in others if column is not names]
    choices = [column for column in others if column.header.key in CHOICE_HEADERS]
    second = min(choices, key=lambda one: CHOICE_HEADERS.index(one.header.key), default=None)
    return Naming(names, second or _telling_apart(names, others, rows, bool(modes)), modes)


def counts_rows(column: SheetColumn) -> bool:
    """Whether it only numbers the lines."""
    if not vocabulary.COUNTER.fullmatch(column.header.words):
        return False
    if not (numbers := column.whole_numbers):
        return False
    if column.header.field == "quantity":
        is_run = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        return is_run and len(numbers) > (1 if numbers[0] > 100 else 2 if numbers[0] == 1 else 3)
    return numbers == sorted(set(numbers)) and numbers[0] <= 1


def _gives_modes(column: SheetColumn) -> bool:
    header = column.header
    return header.field == "failure_mode" and (header.is_chosen or column.numeric_share < 0.5)


def _by_header(columns: list[SheetColumn]) -> SheetColumn | None:
    def repeats(column: SheetColumn) -> bool:
        return len({cell.text for cell in column.cells.values()}) < len(column.cells)

    def is_line_number(column: SheetColumn) -> bool:
        return column.header.key == "item" and column.numeric_share == 1

    def preference(column: SheetColumn) -> tuple[float, bool]:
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


def _by_content(
    columns: list[SheetColumn], rows: list[int], *, has_modes: bool
) -> SheetColumn | None:
    def merit(column: SheetColumn) -> tuple[float, int, int]:
        standing = _standing(column)
        told_apart = len({column.text(row) for row in rows} - {""}) / max(1, len(rows))
        # Failure modes repeat their part's name, and a real name may stand twice in a long list.
        if has_modes or (standing == 4 and told_apart >= 0.9):
            told_apart = 1
        # Remarks differ from row to row, and still are the last resort.
        return told_apart * (standing > 1), standing, -column.heading.position

    return max(filter(_standing, columns), key=merit, default=None)


def _telling_apart(
    names: SheetColumn, columns: list[SheetColumn], rows: list[int], has_modes: bool
) -> SheetColumn | None:
    def distinct(column: SheetColumn) -> int:
        return len({(names.text(row).casefold(), column.text(row)) for row in rows})

    alone = distinct(names)
    if alone == len(rows) and all(row in names.cells for row in rows):
        return None
    candidates = [column for column in columns if _standing(column) and distinct(column) > alone]
    if has_modes:
        # Among failure modes, nearly any text differs from row to row without naming a part.
        candidates = [one for one in candidates if names_parts(one) and distinct(one) < len(rows)]
    return max(candidates, key=lambda one: (distinct(one), _standing(one)), default=None)


def names_parts(column: SheetColumn) -> bool:
    """Whether rows that differ in it are different things, and not offers of the same one."""
    header = column.header
    if vocabulary.TAG.search(header.words):
        return not re.search(r"\b(?:mode|fm|failure|mechanism)\b", header.words)
    is_offer = header.is_identifier or re.search(r"\b(?:type|model)\b", header.words)
    return header.gives_names or (bool(vocabulary.NAME_WORD.search(header.words)) and not is_offer)


def _standing(column: SheetColumn) -> int:
    """How good a column of names it would be: 0 not at all, then remarks, tags, text and names."""
    header, texts = column.header, [cell.text for cell in column.sample]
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
