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
    shown = RichTable(box=box.SIMPLE, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    shown.show_footer = table.total is not None
    widths = _column_widths(table, console.width if console.is_terminal else sys.maxsize)
    for at, heading in enumerate(table.headings):
        shown.add_column(
            Text(heading),
            Text(table.total[at] if table.total else ""),
            justify="right" if table.styles[at] == "number" else "left",
            overflow="fold",
            width=widths[at],
        )
    for row in table.rows:
        shown.add_row(*map(Text, row))
    shown.width = sum(widths) + _GUTTER * (len(widths) - 1)
    console.print()
    console.print(table.title, style="bold")
    console.print(shown, crop=False)
    if table.note:
        console.print(table.note, style="dim", soft_wrap=not console.is_terminal)


def _column_widths(table: TableText, room: int) -> list[int]:
    """Long text wraps to fit. A number is never broken: rather, the rows run long."""
    rows = [*table.rows, *([table.total] if table.total else [])]
    cells = [max(cell_len(row[at]) for row in rows) for at in range(len(table.headings))]
    widths = [max(width, cell_len(name)) for width, name in zip(cells, table.headings, strict=True)]
    least = [
        min(LONGEST_UNBROKEN, max([width, *map(cell_len, name.split())]))
        for width, name in zip(cells, table.headings, strict=True)
    ]
    for _ in range(sum(widths) + _GUTTER * (len(widths) - 1) - room):
        slack, widest = max((widths[at] - least[at], at) for at in range(len(widths)))
        if slack <= 0:
            break
        widths[widest] -= 1
    return widths


def _write(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):
        text = text.translate(_ASCII).encode(encoding, "replace").decode(encoding)
    sys.stdout.write(text)
    sys.stdout.flush()
