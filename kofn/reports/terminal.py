"""A summary as text for the command line."""

import io
import sys
from functools import partial

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from kofn.reports.code_pages import for_stream
from kofn.reports.pieces.summary import Summary, TableText
from kofn.reports.table_fitting import column_widths, span, split_to_fit

_MOST_DESIGN_ROWS = 500
_MOST_OTHER_ROWS = 40
_COLOURS = {"good": "green", "caution": "yellow", "bad": "red"}
# A user's text stays text.
_plain_console = partial(Console, markup=False, emoji=False, highlight=False)


def print_summary(summary: Summary) -> None:
    """Write the answer, its proof, its figures, the design and any warnings to stdout."""
    _write(_rendered(summary, _plain_console()))


def summary_text(summary: Summary) -> str:
    """What `print_summary` writes to a file or a pipe."""
    console = _plain_console(
        file=io.StringIO(), force_terminal=False, force_jupyter=False, color_system=None
    )
    return _rendered(summary, console).rstrip("\n")


def _rendered(summary: Summary, console: Console) -> str:
    with console.capture() as capture:
        answer = Text.assemble((summary.decision, "bold"), " ", summary.outcome)
        console.print(answer, soft_wrap=not console.is_terminal)
        proof = summary.proof
        _print_note(console, f"{proof.verdict}.", _COLOURS[proof.tone], proof.detail)
        if summary.key_facts:
            grid = RichTable.grid(padding=(0, 2))
            grid.add_column(style="dim", overflow="fold")
            grid.add_column(overflow="fold")
            for name, value in summary.key_facts:
                grid.add_row(Text(name), Text(value))
            console.print("", grid)
        if summary.design:
            _print_table(console, summary.design.text(_MOST_DESIGN_ROWS))
        if summary.reasons:
            console.print("", *summary.reasons, sep="\n", soft_wrap=not console.is_terminal)
        for table in summary.details:
            _print_table(console, table.text(_MOST_OTHER_ROWS))
        # They come last, where they are still on the screen after long tables.
        if summary.warnings:
            console.print()
        for warning in summary.warnings:
            _print_note(console, "Warning:", "yellow", warning)
    return "".join(f"{line.rstrip()}\n" for line in capture.get().splitlines())


def _print_note(console: Console, lead: str, colour: str, text: str) -> None:
    note = Text.assemble((lead, f"bold {colour}"), " ", text)
    console.print(note, soft_wrap=not console.is_terminal)


def _print_table(console: Console, table: TableText) -> None:
    room = console.width if console.is_terminal else sys.maxsize
    for part in split_to_fit(table, room):
        console.print()
        console.print(part.title, style="bold")
        console.print(_rich_table(part, column_widths(part, room)), crop=False)
    if table.note:
        console.print(table.note, style="dim", soft_wrap=not console.is_terminal)


def _rich_table(table: TableText, widths: list[int]) -> RichTable:
    shown = RichTable(box=box.SIMPLE, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    shown.show_footer, shown.width = table.total is not None, span(widths)
    for at, width in enumerate(widths):
        shown.add_column(
            Text(table.headings[at]),
            Text(table.total[at] if table.total else ""),
            justify="right" if table.styles[at] == "number" else "left",
            overflow="fold",
            width=width,
        )
    for row in table.rows:
        shown.add_row(*map(Text, row))
    return shown


def _write(text: str) -> None:
    sys.stdout.write(for_stream(text, sys.stdout))
    sys.stdout.flush()
