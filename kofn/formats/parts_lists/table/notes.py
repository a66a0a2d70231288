"""Tells the rows of parts from notes, repeated headers, and totals that are named as such."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable

from kofn.formats.parts_lists.findings import Findings, name_rows, row_option
from kofn.formats.parts_lists.sheet import Row
from kofn.formats.parts_lists.table.layout import SheetTable, warn_left_out
from kofn.formats.parts_lists.table.odd_headers import (
    heads_a_table,
    means_the_same,
    refuse_second_table,
)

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
_AVERAGES = frozenset({"average", "avg", "mean", "median"})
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


def bare_name(text: str) -> str:
    """In lower case, without remarks in brackets or ornaments."""
    return re.sub(r"\(.*\)|[:*=]", "", text[:200].lower()).strip()


def rows_of_parts(
    table: SheetTable, names: list[int], kept: Container[int], findings: Findings
) -> tuple[list[Row], list[Row]]:
    """The parts and the totals. `names` has the positions of the columns that name a part."""
    sorter = _RowSorter(table, names)
    last_with_data = next((row.number for row in reversed(table.rows) if sorter.has_data(row)), 0)
    parts: list[Row] = []
    totals: list[Row] = []
    left_out = defaultdict(list)
    in_footer = False
    previous, last = table.top.number, table.rows[-1].number if table.rows else 0
    for place, row in enumerate(table.rows):
        follows_gap, previous = row.number > previous + 1, row.number
        in_footer = in_footer or (row.number > last_with_data and follows_gap)
        is_header = sorter.has_words_for_failures(row) and heads_a_table(row, follows_gap)
        if row.number in kept:
            parts.append(row)
        elif sorter.repeats_header(row) or (is_header and means_the_same(row, table.top)):
            left_out["as a repeat of the header"].append(row)
        elif len(table.rows) > 1 and sorter.is_total(row):
            totals.append(row)
            in_footer = in_footer or row.number >= last_with_data
        elif in_footer or sorter.is_note(row):
            left_out["as a note"].append(row)
        elif parts and (totals or follows_gap or left_out) and sorter.is_about_the_system(row):
            left_out["as a figure of the whole system"].append(row)
        else:
            if is_header and parts:
                refuse_second_table(row, table.top, table.rows[place + 1 : place + 4], last)
            parts.append(row)
    for why, rows in {**left_out, "as a total": totals}.items():
        with_data = [row.number for row in rows if sorter.has_failure_data(row)]
        warn_left_out(rows, why, findings, "" if "header" in why else keeping(with_data))
    if totals and parts and sorter.is_grand_total(totals[-1]):
        late = [row.number for row in parts if row.number > totals[-1].number]
        if unsure := [row for row in late if len(late) < len(parts) and row not in kept]:
            findings.warn(
                f"parts were read below the total, in {name_rows(unsure)}; if these are other "
                f"figures, give the option skip_rows {row_option(unsure)}"
            )
    return parts, totals


def keeping(rows: list[int]) -> str:
    return f"; to read it as a part, give the option keep_rows {row_option(rows)}" if rows else ""


class _RowSorter:
    def __init__(self, table: SheetTable, names: list[int]) -> None:
        headers = table.headers.items()
        self._top = [(at, cell.text.lower()) for at, cell in table.top.cells.items()]
        self._names = names
        self._failures = [at.position for at, header in headers if header.gives_failures]
        self._data = self._failures + [
            at.position
            for at, header in headers
            if (header.field or header.is_usual_resource) and at.position not in names
        ]

    def has_data(self, row: Row) -> bool:
        return _has_digits(row, self._data)

    def has_failure_data(self, row: Row) -> bool:
        return _has_digits(row, self._failures)

    def repeats_header(self, row: Row) -> bool:
        return bool(self._top) and all(row.text(at).lower() == text for at, text in self._top)

    def has_words_for_failures(self, row: Row) -> bool:
        return not any(row.text(at)[:1].isdigit() for at in self._failures)

    def is_about_the_system(self, row: Row) -> bool:
        return bool(_OF_THE_SYSTEM.fullmatch(self._name(row)))

    def is_grand_total(self, row: Row) -> bool:
        name = self._name(row)
        return bool(re.fullmatch(rf"{_ANY}(?: {_ANY})*", name)) and "sub" not in name

    def _name(self, row: Row) -> str:
        named = (at for at in self._names if at in row.cells)
        return bare_name(row.text(next(named, min(row.cells))))

    def is_note(self, row: Row) -> bool:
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
        return bool(_NOTE.match(first[:200].lower())) or not (is_named or self.has_data(row))

    def is_total(self, row: Row) -> bool:
        # Beside a name, "Total" may be the supplier.
        named = [at for at in self._names if at in row.cells]
        labels = [bare_name(row.cells[at].text) for at in named or row.cells]
        if _AVERAGES.issuperset(labels) or any(map(_SURE_TOTAL.fullmatch, labels[-1:])):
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
