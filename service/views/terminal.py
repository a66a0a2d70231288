"""A summary as text for the command line."""

import sys

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from service.views.lookup import summarize
from service.views.summary import LONGEST_UNBROKEN, Json, TableText, facts_text

_MOST_DESIGN_ROWS = 500
_MOST_OTHER_ROWS = 40
_COLOURS = {"good": "green", "caution": "yellow", "bad": "red"}
_GUTTER = 2
# For streams that cannot carry the signs, such as a pipe on Windows.
_ASCII = str.maketrans({"−": "-", "×": "x", "≈": "~", "±": "+/-", "–": "-", "…": "..."})


def print_result(problem: Json, result: Json) -> None:
    """Write the answer, its figures, the design, the proof status and any warnings to stdout."""
    summary = summarize(problem, result)
    console = Console(markup=False, emoji=False, highlight=False)
    with console.capture() as capture:
        console.print(summary.answer, style="bold", soft_wrap=not console.is_terminal)
        if facts := facts_text(summary.facts):
            grid = RichTable.grid(padding=(0, 2))
            grid.add_column(style="dim", overflow="fold")
            grid.add_column(overflow="fold")
            for name, value in facts:
                grid.add_row(Text(name), Text(value))
            console.print("", grid)
        if summary.design:
            _print_table(console, summary.design.text(_MOST_DESIGN_ROWS))
        for table in summary.tables:
            _print_table(console, table.text(_MOST_OTHER_ROWS))
        proof = summary.proof
        console.print()
        _print_note(console, f"{proof.verdict}.", _COLOURS[proof.tone], proof.detail)
        for warning in summary.warnings:
            _print_note(console, "Warning:", "yellow", warning)
    _write("".join(f"{line.rstrip()}\n" for line in capture.get().splitlines()))


def _print_note(console: Console, lead: str, colour: str, text: str) -> None:
    note = Text.assemble((lead, f"bold {colour}"), " ", text)
    console.print(note, soft_wrap=not console.is_terminal)


def _print_table(console: Console, table: TableText) -> None:
    """A table too wide for the terminal goes on below, with its first column repeated."""
    room = console.width if console.is_terminal else sys.maxsize
    least, widths = zip(*(_widths(table, at) for at in range(len(table.headings))), strict=True)
    parts = [[0]]
    for at in range(1, len(least)):
        if len(parts[-1]) > 1 and _span([least[one] for one in (*parts[-1], at)]) > room:
            parts.append([0])
        parts[-1].append(at)
    for columns in parts:
        console.print()
        console.print(table.title + ("" if columns is parts[0] else ", continued"), style="bold")
        fitted = _squeezed([widths[at] for at in columns], [least[at] for at in columns], room)
        console.print(_rich_table(table, columns, fitted), crop=False)
    if table.note:
        console.print(table.note, style="dim", soft_wrap=not console.is_terminal)


def _rich_table(table: TableText, columns: list[int], widths: list[int]) -> RichTable:
    shown = RichTable(box=box.SIMPLE, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    shown.show_footer, shown.width = table.total is not None, _span(widths)
    for at, width in zip(columns, widths, strict=True):
        shown.add_column(
            Text(table.headings[at]),
            Text(table.total[at] if table.total else ""),
            justify="right" if table.styles[at] == "number" else "left",
            overflow="fold",
            width=width,
        )
    for row in table.rows:
        shown.add_row(*(Text(row[at]) for at in columns))
    return shown


def _widths(table: TableText, at: int) -> tuple[int, int]:
    """The least width that breaks no number or short name in a column, and its natural width."""
    rows = [*table.rows, table.total] if table.total else table.rows
    cells, heading = max((cell_len(row[at]) for row in rows), default=1), table.headings[at]
    unbroken = max([cells, *map(cell_len, heading.split())])
    return min(LONGEST_UNBROKEN, unbroken), max(cells, cell_len(heading))


def _span(widths: list[int]) -> int:
    return sum(widths) + _GUTTER * (len(widths) - 1)


def _squeezed(widths: list[int], least: list[int], room: int) -> list[int]:
    for _ in range(_span(widths) - max(room, _span(least))):
        _, slackest = max((widths[at] - least[at], at) for at in range(len(widths)))
        widths[slackest] -= 1
    return widths


def _write(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):
        text = text.translate(_ASCII).encode(encoding, "replace").decode(encoding)
    sys.stdout.write(text)
    sys.stdout.flush()
