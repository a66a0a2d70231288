"""Tells the rows of parts from notes, repeated headers, and totals that are named as such."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from kofn.formats.notices import Notice, Remedy, refusal
from kofn.formats.parts_lists.notation.headers import read_header
from kofn.formats.parts_lists.notation.numbers import is_number
from kofn.formats.parts_lists.reading import Reading
from kofn.formats.parts_lists.sheet import Row, SheetCell, for_rows, name_rows
from kofn.formats.parts_lists.source import Cells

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
_DIGIT, _ORNAMENTS = re.compile(r"\d"), re.compile(r"\(.*\)|[:*=]")
AVERAGE = re.compile(r"\b(?:average|avg|mean|median)$", re.IGNORECASE)
_OF_A_BLOCK = re.compile(r"parameters?|values?|metrics?|results?|assumptions?|inputs?")
AS_A_TOTAL = "as a total"


def bare_name(text: str) -> str:
    """Return it in lower case, without remarks in brackets or ornaments."""
    return _ORNAMENTS.sub("", text[:200].lower()).strip()


def label_of(row: Row, reading: Reading) -> str:
    """Return the row's name, or else the first words that it has."""
    named = (row.cells.get(column.heading.position) for column in reading.naming)
    return next((cell.text for cell in named if cell and not cell.is_placeholder), row.first_words)


def is_grand_total(label: str) -> bool:
    name = bare_name(label)
    return bool(re.fullmatch(rf"{_ANY}(?: {_ANY})*|.*\btotal", name)) and "sub" not in name


def leave_out_by_words(reading: Reading) -> Reading:
    """Return the reading without the rows whose words show that they are no parts."""
    if not (reading.rows and any(column.header.gives_failures for column in reading.columns)):
        return reading.without([], "")
    sorted_rows = (sorter := _RowSorter(reading)).sort()
    parts, totals = sorted_rows.pop("", []), sorted_rows.get(AS_A_TOTAL, [])
    for why, rows in sorted_rows.items():
        with_data = [row.number for row in rows if sorter.is_rated(row) and "above" not in why]
        keeping = [for_rows("keep_rows", with_data, "if it is a part")] if with_data else []
        reading = reading.without(rows, why, *keeping)
    if totals and is_grand_total(label_of(totals[-1], reading)):
        late = [row.number for row in parts if row.number > totals[-1].number]
        unsure = [row for row in late if row not in reading.table.edits.kept_rows]
        if unsure and len(late) < len(parts):
            skipping = for_rows("skip_rows", unsure, "if these are other figures")
            notice = Notice(f"parts were read below the total, in {name_rows(unsure)}", [skipping])
            reading = reading.noting(notice, confirmed_by=for_rows("keep_rows", unsure))
    return replace(reading, totals=totals)


def fill_blanks(reading: Reading) -> Reading:
    """Return the reading with what the user says that the blanks of some columns stand for."""
    fills = reading.table.edits.fills(reading.table.top)
    for column in (one for one in reading.columns if one.heading.position in fills):
        given = {row: cell for row, cell in column.cells.items() if not cell.is_placeholder}
        blank = SheetCell(fills[column.heading.position])
        filled = replace(column, cells=Cells((row, given.get(row, blank)) for row in reading.names))
        if rows := [row for row in reading.names if row not in given]:
            text = f"has no value in {name_rows(rows)}, so {blank.text} was used, as asked"
            reading = reading.having(filled.noting(text, rows=rows))
    return reading


class _RowSorter:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._top = reading, reading.table.top
        headers = {heading.position: header for heading, header in reading.table.headers.items()}
        self._names = [column.heading.position for column in reading.naming]
        self._failures = [at for at, header in headers.items() if header.gives_failures]
        self._data = [at for at, one in headers.items() if one.field or one.is_usual_resource]
        self._data = [at for at in self._data if at in self._failures or at not in self._names]
        self._telling = self._data + [at for at, header in headers.items() if header.gives_names]

    def sort(self) -> dict[str, list[Row]]:
        """Return the rows by why they are left out. The parts have no reason."""
        rows, in_footer, previous = self._reading.rows, False, self._top.number
        found: dict[str, list[Row]] = defaultdict(list)
        last = next((row.number for row in reversed(rows) if _has_digits(row, self._data)), 0)
        for place, row in enumerate(rows):
            follows_gap, previous = row.number > previous + 1, row.number
            in_footer = in_footer or (row.number > last and follows_gap)
            is_header, why = self._heads_a_table(row, follows_gap), ""
            if row.number in self._reading.table.edits.kept_rows:
                pass
            elif self._repeats_header(row, in_other_words=is_header):
                why = "as a repeat of the header above"
            elif self._reading.table.sheet.merged and self._continues(row):
                why = "as a part of the merged row above"
            elif len(rows) > 1 and self._is_total(row):
                why, in_footer = AS_A_TOTAL, in_footer or row.number >= last
            elif in_footer or self._is_note(row):
                why = "as a note"
            elif "" in found and (follows_gap or len(found) > 1) and self._is_of_system(row):
                why = "as a figure of the whole system"
            elif is_header and "" in found:
                self._refuse_second_table(row, rows[place + 1 : place + 4])
            found[why].append(row)
        return found

    def is_rated(self, row: Row) -> bool:
        return _has_digits(row, self._failures)

    def _continues(self, row: Row) -> bool:
        cells = [row.cells[at] for at in (*self._telling, *self._names[:1]) if at in row.cells]
        choices = (one for one in self._reading.naming if one.header.key.startswith("choice"))
        cells += (one.cells[row.number] for one in choices if row.number in one.cells)
        return bool(cells) and all(cell.is_copy for cell in cells)

    def _heads_a_table(self, row: Row, follows_gap: bool) -> bool:
        has_figures = any(row.text(at)[:1].isdigit() for at in self._failures)
        if has_figures or len(row.cells) < 2 or any(map(is_number, row.cells.values())):
            return False
        headers = [read_header(cell.text) for cell in row.cells.values()]
        known = [one for one in headers if one.is_known or _OF_A_BLOCK.fullmatch(one.words)]
        return any(one.gives_failures for one in headers[1:]) or len(known) > (not follows_gap)

    def _repeats_header(self, row: Row, in_other_words: bool) -> bool:
        def meaning(text: str) -> object:
            header = read_header(text) if in_other_words else None
            return header.gives_names or header.standard if header else text.lower()

        top = self._top.cells
        return bool(top) and all(meaning(row.text(at)) == meaning(top[at].text) for at in top)

    def _refuse_second_table(self, row: Row, below: Sequence[Row]) -> None:
        """Leaving out only its header would read its rows under the wrong one."""
        if any(is_number(cell) for one in below for cell in one.cells.values()):
            rest = f"{row.number}-{self._reading.rows[-1].number}"
            skipping = Remedy("skip_rows", rest, "if those rows are no parts of this system")
            text = f"row {row.number} heads another table; put all parts under one header"
            raise refusal(text, skipping, at=("rows", row.number))

    def _is_of_system(self, row: Row) -> bool:
        return bool(_OF_THE_SYSTEM.fullmatch(bare_name(label_of(row, self._reading))))

    def _is_note(self, row: Row) -> bool:
        """A bare name is not a note: it may be a part whose data are missing."""
        first = next(iter(row.cells.values())).text[:200].lower()
        if first.startswith("# ") or _RULE.fullmatch(first):
            return not self.is_rated(row)
        has_more = any(at in row.cells for at in self._data if at != min(row.cells))
        if has_more or (self._names and self.is_rated(row) and len(row.cells) > 1):
            return bool(_SIGNATURE.match(first))
        is_part = any(at in row.cells for at in self._names) or _has_digits(row, self._data)
        return bool(_SIGNATURE.match(first) or _NOTE.match(first)) or not is_part

    def _is_total(self, row: Row) -> bool:
        cells = (row.cells[at] for at in self._names if at in row.cells)
        named = [cell.text for cell in cells if not cell.is_placeholder]
        labels = list(map(bare_name, named or (cell.text for cell in row.cells.values())))
        # Beside a name, "Total" may be the supplier. Without failure data it may be in any column.
        telling = labels[-1:] if named else labels
        if labels[1:] and (BEGINS_AS_TOTAL.fullmatch(labels[0]) or labels[0].endswith("total")):
            telling = [*telling, labels[0]]
        if not (is_rated := self.is_rated(row)):
            telling = [*telling, bare_name(row.first_words)]
        if any(map(_SURE_TOTAL.fullmatch, telling)) or all(map(AVERAGE.fullmatch, labels)):
            return True
        return not is_rated and bool(BEGINS_AS_TOTAL.match(labels[0]) or AVERAGE.search(labels[0]))


def _has_digits(row: Row, positions: Sequence[int]) -> bool:
    return any(map(_DIGIT.search, map(row.text, positions)))
