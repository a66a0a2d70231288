"""Tells the rows of parts from notes, repeated headers, and totals that are named as such."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace

from kofn.formats.notices import Notice, Remedy, refusal
from kofn.formats.parts_lists.notation.headers import read_header
from kofn.formats.parts_lists.notation.numbers import is_number
from kofn.formats.parts_lists.reading import Cells, Reading
from kofn.formats.parts_lists.sheet import Row, SheetCell, for_rows, name_rows

_TOTAL = (
    r"(?:sub-? ?|sous-)?totals?|totale|totaal|totalt|sum|suma|soma|summe|gesamt(?:summe|system)?"
    r"|insgesamt|razem|итого|всего|合計|合计|总计|總計|小计|小計|합계|σ|∑"
)
_OVERALL = r"overall|global|whole|entire|complete|combined|equivalent|resulting|general|général"
_SYSTEM = r"systems?|système|sistema|series|all|系统|系統|整机|全体"
_MEASURE = r"mt[bt]f|fit|fpmh|λ|lambda|failure|rate|reliability|availability|cost|price|weight"
_ANY = rf"(?:{_TOTAL}|{_OVERALL}|{_SYSTEM}|{_MEASURE}|grand|plant|board|parts|components|in|of|the)"
_SURE_TOTAL = re.compile(
    rf"(?:.+ )?(?:sub-? ?)?totals?|sub-? ?total .+|(?:{_TOTAL}) (?:for|of|all) .+"
    rf"|(?=(?:.* )?(?:{_TOTAL}|{_OVERALL}|{_MEASURE})(?: |$))"
    rf"(?!(?:global|general|complete|combined|weight|{_OVERALL}) (?:board|parts|components)$)"
    rf"(?!weight$|general$){_ANY}(?: {_ANY}){{0,4}}"
)
BEGINS_AS_TOTAL = re.compile(rf"(?:{_TOTAL})\b")
WHOLE_SYSTEM = re.compile(rf"(?:(?:{_SYSTEM}|in) ?)+")
_NOTE = re.compile(r"[#*]|//|notes?\b|end of|page \d|.*[:=]( |$)|(\S+ ){5}")
# The date beside a signature may stand under the failure data.
_SIGNATURE = re.compile(
    r"(?:prepared|compiled|checked|reviewed|verified|approved|issued|signed) (?:by|on)\b"
    r"|(?:date|author|revision|rev\.?|version):?$"
)
# Rows that follow a total, and are about the system that it sums up.
_OF_THE_SYSTEM = re.compile(
    rf"(?:(?:design|safety|system|{_MEASURE}) )*"
    r"(?:mission(?: (?:time|length|duration))?|operating (?:time|hours)|target|goal|requirement"
    r"|required|spec|specification|margin|budget|allocation|allocated|limit|contingency|difference"
    r"|result|confidence(?: level)?|temperature|hours per year|mttr|downtime|unavailability)"
    rf"(?: (?:system|{_MEASURE}))*"
)
_RULE = re.compile(r"[-=_+─━═ ]{3,}")
_DIGIT = re.compile(r"\d")
_OF_A_BLOCK = re.compile(r"parameters?|values?|metrics?|results?|assumptions?|inputs?")
AS_A_TOTAL = "as a total"


def bare_name(text: str) -> str:
    """Return it in lower case, without remarks in brackets or ornaments."""
    return re.sub(r"\(.*\)|[:*=]", "", text[:200].lower()).strip()


def label_of(row: Row, reading: Reading) -> str:
    """Return the row's name, or else the first words that it has."""
    named = (row.cells.get(column.heading.position) for column in reading.naming)
    cells = [cell for cell in (*named, *row.cells.values()) if cell and not cell.is_placeholder]
    return cells[0].text if cells else ""


def is_grand_total(label: str) -> bool:
    name = bare_name(label)
    return bool(re.fullmatch(rf"{_ANY}(?: {_ANY})*|.*\btotal", name)) and "sub" not in name


def is_average(label: str) -> bool:
    return bare_name(label) in ("average", "avg", "mean", "median")


def leave_out_by_words(reading: Reading, kept: Container[int]) -> Reading:
    """Return the reading without the rows whose words show that they are no parts."""
    if not reading.rows:
        top = reading.table.top.number
        raise refusal(f"there are no parts below the header in row {top}; add a row for each")
    if not any(column.header.gives_failures for column in reading.columns):
        return reading
    sorter = _RowSorter(reading)
    sorted_rows = sorter.sort(kept)
    parts, totals = sorted_rows.pop("", []), sorted_rows.get(AS_A_TOTAL, [])
    for why, rows in sorted_rows.items():
        with_data = [row.number for row in rows if sorter.has_failure_data(row)]
        keeping = [for_rows("keep_rows", with_data, "if it is a part")]
        reading = reading.without(rows, why, *(keeping if with_data and "above" not in why else ()))
    if totals and is_grand_total(label_of(totals[-1], reading)):
        late = [row.number for row in parts if row.number > totals[-1].number]
        if unsure := [row for row in late if len(late) < len(parts) and row not in kept]:
            skipping = for_rows("skip_rows", unsure, "if these are other figures")
            notice = Notice(f"parts were read below the total, in {name_rows(unsure)}", [skipping])
            reading = reading.guessing(notice, for_rows("keep_rows", unsure, "if they are parts"))
    return replace(reading, totals=totals)


def fill_blanks(reading: Reading, fills: Mapping[int, str]) -> Reading:
    """Return the reading with what the user says that the blanks of some columns stand for."""
    for column in reading.columns:
        if text := fills.get(column.heading.position):
            given = {row: cell for row, cell in column.cells.items() if not cell.is_placeholder}
            blanks = [row.number for row in reading.rows if row.number not in given]
            cells = Cells(
                (row.number, given.get(row.number, SheetCell(text))) for row in reading.rows
            )
            said = f"has no value in {name_rows(blanks)}, so {text} was used, as asked"
            filled = replace(column, cells=cells).noting(said, rows=blanks)
            reading = reading.with_columns(filled) if blanks else reading
    return reading


class _RowSorter:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._top = reading, reading.table.top
        headers = reading.table.headers.items()
        self._names = [column.heading.position for column in reading.naming]
        self._failures = [at.position for at, header in headers if header.gives_failures]
        self._data = self._failures + [
            at.position
            for at, header in headers
            if (header.field or header.is_usual_resource) and at.position not in self._names
        ]

    def sort(self, kept: Container[int]) -> dict[str, list[Row]]:
        """Return the rows by why they are left out. The parts have no reason."""
        rows = self._reading.rows
        found: dict[str, list[Row]] = defaultdict(list)
        last_with_data = next((row.number for row in reversed(rows) if self._has_data(row)), 0)
        in_footer, previous = False, self._top.number
        for place, row in enumerate(rows):
            follows_gap, previous = row.number > previous + 1, row.number
            in_footer = in_footer or (row.number > last_with_data and follows_gap)
            is_header = self._heads_a_table(row, follows_gap)
            why = ""
            if row.number in kept:
                pass
            elif self._repeats_header(row, is_header):
                why = "as a repeat of the header above"
            elif self._continues(row):
                why = "as a part of the merged row above"
            elif len(rows) > 1 and self._is_total(row):
                why, in_footer = AS_A_TOTAL, in_footer or row.number >= last_with_data
            elif in_footer or self._is_note(row):
                why = "as a note"
            elif "" in found and (follows_gap or len(found) > 1) and self._is_about_the_system(row):
                why = "as a figure of the whole system"
            elif is_header and "" in found:
                self._refuse_second_table(place)
            found[why].append(row)
        return found

    def has_failure_data(self, row: Row) -> bool:
        return _has_digits(row, self._failures)

    def _has_data(self, row: Row) -> bool:
        return _has_digits(row, self._data)

    def _continues(self, row: Row) -> bool:
        cells = [row.cells[at] for at in (*self._names, *self._data) if at in row.cells]
        return bool(cells) and all(cell.is_copy for cell in cells)

    def _heads_a_table(self, row: Row, follows_gap: bool) -> bool:
        if any(row.text(at)[:1].isdigit() for at in self._failures):
            return False
        if len(row.cells) < 2 or any(map(is_number, row.cells.values())):
            return False
        headers = [read_header(cell.text) for cell in row.cells.values()]
        known = [one for one in headers if one.is_known or _OF_A_BLOCK.fullmatch(one.words)]
        has_measure = any(header.gives_failures for header in headers[1:])
        return has_measure or len(known) > (0 if follows_gap else 1)

    def _repeats_header(self, row: Row, in_other_words: bool) -> bool:
        def meaning(text: str) -> object:
            header = read_header(text) if in_other_words else None
            return header.gives_names or header.standard if header else text.lower()

        top = self._top.cells
        is_same = all(meaning(row.text(at)) == meaning(cell.text) for at, cell in top.items())
        return bool(top) and is_same

    def _refuse_second_table(self, place: int) -> None:
        """Leaving out only its header would read its rows under the wrong one."""
        row, *below = self._reading.rows[place:]
        if any(is_number(cell) for one in below[:3] for cell in one.cells.values()):
            when = "if the rows from there on are no parts of this system"
            raise refusal(
                f"row {row.number} heads another table, with other columns than row "
                f"{self._top.number}; put all parts under one header",
                Remedy("skip_rows", f"{row.number}-{below[-1].number}", when),
                at=("rows", row.number),
            )

    def _is_about_the_system(self, row: Row) -> bool:
        return bool(_OF_THE_SYSTEM.fullmatch(bare_name(label_of(row, self._reading))))

    def _is_note(self, row: Row) -> bool:
        """A bare name is not a note: it may be a part whose data are missing."""
        first = next(iter(row.cells.values())).text
        if first.startswith("# ") or _RULE.fullmatch(first):
            return not self.has_failure_data(row)
        if _SIGNATURE.match(first[:200].lower()):
            return True
        if self._names and self.has_failure_data(row) and len(row.cells) > 1:
            return False
        if any(at in row.cells for at in self._data if at != min(row.cells)):
            return False
        is_named = any(at in row.cells for at in self._names)
        return bool(_NOTE.match(first[:200].lower())) or not (is_named or self._has_data(row))

    def _is_total(self, row: Row) -> bool:
        # Beside a name, "Total" may be the supplier.
        filled = [at for at, cell in row.cells.items() if not cell.is_placeholder] or [*row.cells]
        named = [at for at in self._names if at in filled]
        # Without failure data, a total may have its label in any column.
        if not self.has_failure_data(row) and _SURE_TOTAL.fullmatch(bare_name(row.text(filled[0]))):
            return True
        labels = [bare_name(row.cells[at].text) for at in named or filled]
        if all(map(is_average, labels)) or any(map(_SURE_TOTAL.fullmatch, labels[-1:])):
            return True
        if not named:
            return any(map(_SURE_TOTAL.fullmatch, labels))
        is_titled = BEGINS_AS_TOTAL.fullmatch(labels[0]) or labels[0].endswith("total")
        return bool(
            (is_titled and _SURE_TOTAL.fullmatch(labels[0]))
            or (BEGINS_AS_TOTAL.match(labels[0]) and not self.has_failure_data(row))
        )


def _has_digits(row: Row, positions: Iterable[int]) -> bool:
    return any(_DIGIT.search(row.text(at)) for at in positions)
