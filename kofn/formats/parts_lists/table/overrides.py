"""The options that name columns and rows, made ready to apply."""

import re
from bisect import bisect_right

from kofn.core.faults import show, suggest
from kofn.formats.parts_lists.findings import refusal
from kofn.formats.parts_lists.notation.headers import Header, read_header
from kofn.formats.parts_lists.notation.units import hours_in, rate_per_hour
from kofn.formats.parts_lists.notation.vocabulary import Holds
from kofn.formats.parts_lists.notation.weibull import with_weibull_pair
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.sheet import Row, tidy

MOST_COLUMNS = 200
_LEFT_OUT = "Ignore"


class RowNumbers:
    """Such as `4,9-12`."""

    def __init__(self, text: str | None, option: str) -> None:
        runs = []
        for entry in filter(None, re.split(r"[,\s]+", text or "")):
            found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", entry)
            if not found or int(found[2] or found[1]) < int(found[1]):
                detail = f"{option} has {show(entry)}, but must list row numbers, such as 4,9-12"
                raise refusal(detail, option)
            runs.append((int(found[1]), int(found[2] or found[1])))
        self._firsts: list[int] = []
        self._lasts = [0]
        for first, last in sorted(runs):
            self._firsts.append(first)
            self._lasts.append(max(last, self._lasts[-1]))

    def __contains__(self, number: object) -> bool:
        assert isinstance(number, int)
        return number <= self._lasts[bisect_right(self._firsts, number)]


class Overrides:
    def __init__(self, asked: ReadOptions) -> None:
        self.skipped_rows = RowNumbers(asked.skip_rows, "skip_rows")
        self.kept_rows = RowNumbers(asked.keep_rows, "keep_rows")
        # For each column that is named: the option, its name there, and the header to read it as.
        self._columns = [
            ("skip_columns", name, _LEFT_OUT)
            for name in filter(None, map(tidy, (asked.skip_columns or "").split(",")))
        ][:MOST_COLUMNS]
        for entry in asked.column or ():
            name, _, read_as = map(tidy, entry.rpartition("="))
            if not (name and read_as):
                raise refusal(
                    f"column is {show(entry)}, but must be a header, = and the header to read it "
                    'as, such as "lambda=Failure rate (1/year)"',
                    "column",
                )
            self._columns.append(("column", name, read_as))

    def headers(self, row: Row) -> dict[int, Header]:
        """What this row would say as the header, by position."""
        cells = list(row.cells.items())[:MOST_COLUMNS]
        own = {at: read_header(cell.text) for at, cell in cells if not cell.text.isdigit()}
        own = {at: own.get(at, Header(cell.text, words=cell.text)) for at, cell in cells}
        chosen = {
            at: _read_as(read_as, own.get(at, Header("")))
            for _, name, read_as in self._columns
            for at in _positions(name, row, own)
        }
        return with_weibull_pair(own | chosen)

    def check(self, top: Row, below: list[Row]) -> None:
        """Refuses a name that is no column, and a column that is to be read in two ways."""
        own = {at: read_header(cell.text) for at, cell in top.cells.items()}
        read: dict[int, str] = {}
        for option, name, read_as in self._columns:
            positions = _positions(name, top, own)
            if not any(at in row.cells for at in positions for row in (top, *below[:100])):
                remedy = suggest(name, (cell.text for cell in top.cells.values()))
                detail = f"{option} names {show(name)}, which is not a column; {remedy}"
                raise refusal(detail, option)
            if any(read.setdefault(at, read_as) != read_as for at in positions):
                raise refusal(f"the options name {show(name)} twice; keep one reading", option)


def _positions(name: str, row: Row, headers: dict[int, Header]) -> list[int]:
    """By header; else by letter, which is also written `column B`."""
    name = name.lower()
    if by_text := [at for at in headers if row.text(at).lower() == name]:
        return by_text
    if by_label := [at for at, header in headers.items() if header.label == name]:
        return by_label
    letters = re.fullmatch(r"column ([a-z]{1,3})|([a-z]{1,2})", name)
    position = 0
    for letter in letters[1] or letters[2] if letters else "":
        position = 26 * position + ord(letter) - ord("a") + 1
    return [position - 1] if position else []


def _read_as(text: str, own: Header) -> Header:
    header = read_header(text)._replace(is_chosen=True)
    if header.key == "resource":
        return Header(own.label or "resource", header.unit or own.unit, "resource", is_chosen=True)
    # A new header that gives no unit does not throw away the one that the file gives.
    own_unit = own.unit or own.named_unit
    fits = {Holds.TIME: hours_in, Holds.RATE: rate_per_hour}.get(header.holds)
    if fits and not (header.unit or header.named_unit) and fits(own_unit):
        return header._replace(unit=own_unit)
    return header
