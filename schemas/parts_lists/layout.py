"""Tells the rows of parts from titles, units, totals and notes."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from kofn.faults import listing, show
from schemas.parts_lists.findings import Findings, Heading, name_rows, refusal
from schemas.parts_lists.header_row import MOST_COLUMNS, HeaderRow
from schemas.parts_lists.headers import FAILURE_MEASURES, GROUP_HEADERS, Header, read_header
from schemas.parts_lists.numbers import read_number
from schemas.parts_lists.sheet import Row, Sheet
from schemas.parts_lists.units import is_unit, plain

_TOTAL_WORD = r"(?:sub-? ?)?totals?|totale|totaal|sum|summe|gesamt|gesamtsumme|итого|合計|合计|σ|∑"
_SURE_TOTAL = re.compile(
    rf"(?:.+ )?(?:sub-? ?)?totals?|sub-? ?total .+|(?:{_TOTAL_WORD})"
    r"(?: (?:cost|price|weight|system|général|(?:for|of|all) .+))?"
)
_WHOLE_SYSTEM = re.compile(r"system|overall|all")
_AVERAGES = frozenset({"average", "avg", "mean"})
_BEGINS_AS_TOTAL = re.compile(rf"(?:{_TOTAL_WORD})\b")
_NOTE = re.compile(r"[#*]|//|notes?\b|end of|page \d|.*:( |$)|(\S+ ){5}")


@dataclass(frozen=True)
class Table:
    header_number: int
    headers: dict[Heading, Header]
    rows: list[Row]
    """One for each unit."""


def find_table(sheet: Sheet, found: HeaderRow, findings: Findings) -> Table:
    top = found.row
    if len(top.cells) > MOST_COLUMNS:
        raise refusal(
            f"row {top.number} names {len(top.cells):,} columns; keep at most {MOST_COLUMNS}",
            *("rows", top.number),
        )
    titles = [row for row in sheet.rows if row.number < top.number]
    _warn_left_out(titles, "above the header", findings)
    below = sheet.rows[len(titles) + 1 :]
    headers = {
        Heading(column, cell.text): read_header(cell.text) for column, cell in top.cells.items()
    }
    if below and _gives_units(below[0], headers):
        headers = _with_units(headers, below.pop(0), findings)
    rows = _RowSorter(top, headers).parts_among(below, findings)
    if not rows:
        raise refusal(
            f"there are no parts below the header in row {top.number}; add a row for each"
        )
    return Table(top.number, headers, rows)


def _warn_left_out(rows: list[Row], why: str, findings: Findings) -> None:
    if rows:
        texts = listing(next(iter(row.cells.values())).text for row in rows)
        findings.warn(f"left out {why}: {name_rows([row.number for row in rows])} ({texts})")


def _unit_in(row: Row, column: int) -> str:
    return plain(row.text(column)[:80]).strip("()[]-–— ")


def _gives_units(row: Row, headers: dict[Heading, Header]) -> bool:
    names = (
        _unit_in(row, at.position) for at, head in headers.items() if head.key in GROUP_HEADERS
    )
    texts = [_unit_in(row, column) for column in row.cells]
    numbers = (read_number(cell) for cell in row.cells.values())
    return (
        all(name in ("", "unit", "units", "text") for name in names)
        and all(
            number is None or is_unit(text) for number, text in zip(numbers, texts, strict=True)
        )
        and (len(texts) > 1 or is_unit(texts[0]) or texts[0] == "" or min(row.cells) > 0)
    )


def _with_units(
    headers: dict[Heading, Header], row: Row, findings: Findings
) -> dict[Heading, Header]:
    joined = {}
    for heading, header in headers.items():
        unit = _unit_in(row, heading.position)
        if unit and header.unit not in ("", unit):
            cause = f"the unit is {show(unit)} here but {show(header.unit)} above; keep one"
            findings.fault(row.number, heading, cause)
        joined[heading] = header._replace(unit=header.unit or unit)
    findings.warn(f"row {row.number} was read as the units of the columns")
    return joined


class _RowSorter:
    def __init__(self, top: Row, headers: dict[Heading, Header]) -> None:
        self._top = top
        self._names = [at.position for at, head in headers.items() if head.key in GROUP_HEADERS]
        self._choices = [at.position for at, head in headers.items() if head.key == "choice"]
        self._failures = [
            at.position for at, head in headers.items() if head.field in FAILURE_MEASURES
        ]
        self._data = [
            at.position for at, head in headers.items() if head.field or head.is_usual_resource
        ]
        self._parts: list[Row] = []
        self._sums = _RunningSums(
            [
                at.position
                for at, head in headers.items()
                if head.field in FAILURE_MEASURES or head.is_usual_resource
            ]
        )

    def parts_among(self, rows: list[Row], findings: Findings) -> list[Row]:
        last_with_data = next((row.number for row in reversed(rows) if self._has_data(row)), 0)
        left_out = defaultdict(list)
        in_footer = False
        previous = self._top.number
        for row in rows:
            in_footer = in_footer or (row.number > last_with_data and row.number > previous + 1)
            previous = row.number
            if self._repeats_header(row):
                left_out["as a repeat of the header"].append(row)
            elif self._is_total(row, findings):
                left_out["as a total"].append(row)
                in_footer = in_footer or row.number >= last_with_data
            elif in_footer or self._is_note(row):
                left_out["as a note"].append(row)
            else:
                self._parts.append(row)
        for why, others in left_out.items():
            _warn_left_out(others, why, findings)
        if len(self._parts) > 2 and self._sums.matches(self._parts[-1], self._parts[:-1]) > 1:
            findings.warn(
                f"row {self._parts[-1].number} was read as a part, though its numbers are the sums "
                "of those above; if it is a total, name it Total"
            )
        return self._parts

    def _has_data(self, row: Row, columns: Iterable[int] | None = None) -> bool:
        return any(re.search(r"\d", row.text(column)) for column in columns or self._data)

    def _repeats_header(self, row: Row) -> bool:
        cells = self._top.cells.items()
        return all(row.text(column).lower() == cell.text.lower() for column, cell in cells)

    def _is_note(self, row: Row) -> bool:
        """A bare name is not a note: it may be a part whose data are missing."""
        first = next(iter(row.cells.values())).text
        if first.startswith("# ") and not self._has_data(row, self._failures):
            return True
        if any(column in row.cells for column in self._data if column != min(row.cells)):
            return False
        is_named = any(column in row.cells for column in self._names + self._choices)
        return bool(_NOTE.match(first[:200].lower())) or not (is_named or self._has_data(row))

    def _is_total(self, row: Row, findings: Findings) -> bool:
        named = [at for at in self._names + self._choices if at in row.cells]
        # Beside a name, "Total" may be the supplier.
        labels = {
            at: re.sub(r"\(.*\)|[:*=]", "", row.text(at)[:200].lower()).strip()
            for at in named or row.cells
        }
        if any(map(_SURE_TOTAL.fullmatch, labels.values())) or _AVERAGES.issuperset(
            labels.values()
        ):
            return True
        if not named or all(map(_WHOLE_SYSTEM.fullmatch, labels.values())):
            return self._adds_up(row)
        if not _BEGINS_AS_TOTAL.match(labels[named[0]]):
            return False
        if not self._has_data(row, self._failures):
            return True
        if self._adds_up(row):
            findings.fault(
                row.number,
                Heading(named[0], self._top.text(named[0])),
                f"{show(row.text(named[0]))} may be a part or the sum of those above; name it "
                "just Total, or begin its name otherwise",
            )
        return False

    def _adds_up(self, row: Row) -> bool:
        return len(self._parts) > 1 and self._sums.matches(row, self._parts) > 0


class _RunningSums:
    """Column sums over a list of rows that only grows."""

    def __init__(self, columns: list[int]) -> None:
        self._columns = columns
        self._counted = 0
        self._sums: dict[tuple[int, str], Fraction] = defaultdict(Fraction)

    def matches(self, row: Row, above: list[Row]) -> int:
        """In how many columns `row` holds the sum of `above`, under either decimal mark."""
        for earlier in above[self._counted :]:
            for place, value in self._values(earlier):
                self._sums[place] += value
        self._counted = len(above)
        close = (
            column
            for (column, mark), value in self._values(row)
            if value and abs(self._sums[column, mark] - value) <= abs(value) / 10**6
        )
        return len(set(close))

    def _values(self, row: Row) -> Iterable[tuple[tuple[int, str], Fraction]]:
        for column in self._columns:
            if column in row.cells and (written := read_number(row.cells[column])):
                yield from (((column, mark), value) for mark, value in written.values.items())
