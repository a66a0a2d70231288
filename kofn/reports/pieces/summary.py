"""What a view says about a result, for the terminal, report, CSV and workbench to render."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from kofn.reports.pieces.wording import Chance, Exact, Rounded, printable, rounded

Json = Mapping[str, Any]
Cell = str | int | float | Chance | Exact | Rounded | None
"""A plain float is an estimate, and is shown to three digits. The CSV has every digit of any."""
Breadth = Literal["narrow", "medium", "wide"]
ColumnStyle = Literal["number", "brief", "long"]
"""Flush right; flush left on one line, which lines up the nines of probabilities; or wrapped."""

LONGEST_UNBROKEN = 22
MOST_KEY_FACTS = 4
_MOST_DECIMALS_PADDED = 4

_log = logging.getLogger(__name__)


def cell_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return f"{cell:,}"
    return rounded(cell) if isinstance(cell, float) else printable(str(cell))


class Fact(NamedTuple):
    label: str
    value: Cell


class Column(NamedTuple):
    heading: str
    cells: Sequence[Cell]
    total: Cell = None


@dataclass(frozen=True)
class TableText:
    """A table ready to print."""

    title: str
    headings: list[str]
    breadth: Breadth
    styles: list[ColumnStyle]
    rows: list[list[str]]
    total: list[str] | None
    note: str


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] | None = None
    note: str = ""
    by_row: bool = False
    """Whether it is each row, and not each column, that holds one measure."""

    @classmethod
    def of_columns(cls, title: str, columns: Iterable[Column], note: str = "") -> "Table":
        """Return a table of those columns that are not empty."""
        kept = [column for column in columns if any(cell is not None for cell in column.cells)]
        total = [column.total for column in kept]
        return cls(
            title,
            [column.heading for column in kept],
            list(zip(*(column.cells for column in kept), strict=True)),
            total if any(cell is not None for cell in total) else None,
            note,
        )

    @classmethod
    def of(cls, title: str, rows: Iterable[Sequence[tuple[str, Cell]]], note: str = "") -> "Table":
        """Return a table from rows of (heading, cell), which all have the same headings."""
        columns = (
            Column(facts[0][0], [cell for _, cell in facts]) for facts in zip(*rows, strict=True)
        )
        return cls.of_columns(title, columns, note)

    def text(self, most_rows: int) -> TableText:
        rows, note = self.rows[:most_rows], self.note
        if len(rows) < len(self.rows):
            note = f"The first {len(rows):,} of {len(self.rows):,} rows. {note}".strip()
        columns = len(self.headings)
        breadth: Breadth = "narrow" if columns < 5 else "medium" if columns < 8 else "wide"
        lines = [*rows, *([] if self.total is None else [self.total])]
        if self.by_row:
            texts = list(map(_texts, lines))
        else:
            texts = list(map(list, zip(*map(_texts, zip(*lines, strict=True)), strict=True)))
        return TableText(
            printable(self.title),
            [printable(heading) for heading in self.headings],
            breadth,
            [_style(name, [row[at] for row in rows]) for at, name in enumerate(self.headings)],
            texts[: len(rows)],
            None if self.total is None else texts[-1],
            printable(note),
        )


def _texts(cells: Sequence[Cell]) -> list[str]:
    """Return the cells of one measure as text, with exact amounts to one number of decimals."""
    texts = list(map(cell_text, cells))
    padded = [at for at, cell in enumerate(cells) if isinstance(cell, Exact)]
    decimals = max((len(texts[at].partition(".")[2]) for at in padded), default=0)
    if 0 < decimals <= _MOST_DECIMALS_PADDED and not any("e" in texts[at] for at in padded):
        for at in padded:
            whole, _, fraction = texts[at].partition(".")
            texts[at] = f"{whole}.{fraction:0<{decimals}}"
    return texts


def _style(heading: str, cells: Sequence[Cell]) -> ColumnStyle:
    words = [*heading.split(), *(cell for cell in cells if isinstance(cell, str))]
    if max(map(len, words), default=0) > LONGEST_UNBROKEN:
        return "long"
    numeric = all(isinstance(cell, int | float | Exact | Rounded | None) for cell in cells)
    return "number" if numeric else "brief"


@dataclass(frozen=True)
class Drawing:
    sheets: Sequence[str]
    """SVG, each at most a printed page high. With none, the caption says why."""
    caption: str
    table: Table | None = None
    """What was worked out for the drawing and is worth reading too."""
    points: Sequence[Table] = ()
    """What stands behind each marker that can be picked, in the order drawn."""
    shares: Mapping[str, float] | None = None
    """Each subsystem's share of the system's failures, for the workbench's diagram."""


@dataclass(frozen=True)
class Plot:
    """Drawn only when asked for: it takes time, and the analysis may have more to work out."""

    title: str
    draw: Callable[[], Drawing]

    def drawn(self) -> Drawing:
        """A plot that cannot be drawn must not cost the reader the rest of the page."""
        try:
            return self.draw()
        except Exception:
            _log.exception("could not draw %r", self.title)
            return Drawing((), "This plot could not be drawn. The figures are not affected.")


@dataclass(frozen=True)
class Proof:
    """How far the answer can be relied on."""

    verdict: str
    tone: Literal["good", "caution", "bad"]
    detail: str


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What is said of a result, in the order in which it is shown."""

    title: str
    decision: str
    """One sentence: what to do and what it costs; or, with nothing to choose, what was found."""
    outcome: str = ""
    """What that buys."""
    proof: Proof
    facts: Sequence[Fact] = ()
    """The most telling first. Only the first few are shown up front."""
    warnings: Sequence[str] = ()
    design: Table | None = None
    """What to build."""
    reasons: Sequence[str] = ()
    plots: Sequence[Plot] = ()
    assumptions: Sequence[str] = ()
    settings: Sequence[Fact] = ()
    """The inputs that are single values."""
    inputs: Sequence[Table] = ()
    tables: Sequence[Table] = ()
    records: Callable[[], Table] | None = None
    """The table of the CSV file, where that has more columns than `design`."""
    baseline: str | None = None
    """What the result can be compared with by itself, such as `the smallest design`."""
    exports: Sequence[str] = ()
    """The job's further files, such as `model.mps`."""

    @property
    def answer(self) -> str:
        return f"{self.decision} {self.outcome}".strip()

    @property
    def key_facts(self) -> list[tuple[str, str]]:
        return facts_text(self.facts)[:MOST_KEY_FACTS]

    @property
    def details(self) -> list[Table]:
        """Return the further tables, led by one of the facts that are not shown up front."""
        others = facts_text(self.facts)[MOST_KEY_FACTS:]
        lead = [Table("Other figures", ["Figure", "Value"], others)] if others else []
        return [*lead, *self.tables]


def facts_text(facts: Iterable[tuple[str, Cell]]) -> list[tuple[str, str]]:
    """Return those that have a value, ready to print."""
    return [(printable(name), cell_text(value)) for name, value in facts if value is not None]
