"""The options that name columns and rows, as edits of a reading."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from kofn.core.faults import show, suggest
from kofn.formats.notices import refusal
from kofn.formats.parts_lists.notation.headers import Header, read_header, with_weibull_pair
from kofn.formats.parts_lists.notation.units import hours_in, rate_per_hour
from kofn.formats.parts_lists.notation.vocabulary import Holds
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.sheet import Row, column_at, tidy

MOST_COLUMNS = 200
_EXAMPLES = {"column": "lambda=Failure rate (1/year)", "fill": "Qty=1"}


class RowNumbers:
    """Such as `4,9-12`."""

    def __init__(self, text: str | None, option: str) -> None:
        runs = []
        for entry in filter(None, re.split(r"[,\s]+", text or "")):
            found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", entry)
            if not found or int(found[2] or found[1]) < int(found[1]):
                raise refusal(f"{show(entry)} must be row numbers, such as 4,9-12", at=(option,))
            runs.append((int(found[1]), int(found[2] or found[1])))
        self._firsts = sorted(first for first, _ in runs)
        self._lasts = list(accumulate((last for _, last in sorted(runs)), max, initial=0))

    def __contains__(self, number: int) -> bool:
        return number <= self._lasts[bisect_right(self._firsts, number)]


class Edits:
    """What the user has settled. A proposal starts from it, and never overrules it."""

    def __init__(self, asked: ReadOptions) -> None:
        self.asked = asked
        self.skipped_rows = RowNumbers(asked.skip_rows, "skip_rows")
        self.kept_rows = RowNumbers(asked.keep_rows, "keep_rows")
        skipped = filter(None, map(tidy, (asked.skip_columns or "").split(",")))
        # For each column that is named: the option, its name there, and what is said of it.
        self._columns = [("skip_columns", name, "Ignore") for name in skipped][:MOST_COLUMNS]
        self._columns += _entries("column", asked.column)
        self._fills = _entries("fill", asked.fill)

    def headers(self, row: Row) -> dict[int, Header]:
        """Return what this row would say as the header, by position."""
        texts = {at: cell.text for at, cell in list(row.cells.items())[:MOST_COLUMNS]}
        own = {at: read_header(text) for at, text in texts.items() if not text.isdigit()}
        headers = {at: own.get(at, Header(text, words=text)) for at, text in texts.items()}
        for _, name, read_as in self._columns:
            headers |= {at: _read_as(read_as, own.get(at)) for at in _positions(name, row)}
        return with_weibull_pair(headers)

    def fills(self, top: Row) -> dict[int, str]:
        """Return what the blanks of each column stand for, by position."""
        return {at: text for _, name, text in self._fills for at in _positions(name, top)}

    def check(self, top: Row, below: list[Row]) -> None:
        """Refuse a name that is no column, and a column that is to be read in two ways."""
        read: dict[tuple[int, bool], str] = {}
        for option, name, said in self._columns + self._fills:
            positions = _positions(name, top)
            if not any(at in row.cells for at in positions for row in (top, *below[:100])):
                remedy = suggest(name, (cell.text for cell in top.cells.values()))
                raise refusal(f"{show(name)} is not a column; {remedy}", at=(option,))
            if any(read.setdefault((at, option == "fill"), said) != said for at in positions):
                raise refusal(f"{show(name)} is named twice; keep one reading", at=(option,))


def _entries(option: str, entries: Sequence[str] | None) -> list[tuple[str, str, str]]:
    split = []
    for entry in entries or ():
        name, _, said = map(tidy, entry.rpartition("="))
        if not (name and said):
            text = f'{show(entry)} must be a header, = and its reading, as in "{_EXAMPLES[option]}"'
            raise refusal(text, at=(option,))
        split.append((option, name, said))
    return split


def _positions(name: str, row: Row) -> list[int]:
    """Return the columns with this header; else that with this letter, also written `column B`."""
    name = name.lower()
    texts = {at: cell.text for at, cell in list(row.cells.items())[:MOST_COLUMNS]}
    if by_text := [at for at, text in texts.items() if text.lower() == name]:
        return by_text
    if by_label := [at for at, text in texts.items() if read_header(text).label == name]:
        return by_label
    letters = re.fullmatch(r"column ([a-z]{1,3})|([a-z]{1,2})", name)
    return [column_at(letters[1] or letters[2])] if letters else []


def _read_as(text: str, given: Header | None) -> Header:
    """Return the new header, with what the file's own says and the new one does not contradict."""
    header, own = read_header(text)._replace(is_chosen=True), given or Header("")
    header = header._replace(is_base=own.is_base, is_voted=header.is_voted or own.is_voted)
    if header.key in ("resource", "totalresource"):
        chosen = Header(own.label or "resource", header.unit or own.unit, "resource")
        return chosen._replace(is_chosen=True, is_total=header.key != "resource")
    own_unit = own.unit or own.named_unit
    fits = {Holds.TIME: hours_in, Holds.RATE: rate_per_hour}.get(header.holds)
    if fits and not (header.unit or header.named_unit) and fits(own_unit):
        return header._replace(unit=own_unit)
    return header
