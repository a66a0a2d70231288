"""Fits a table into the width of a terminal or a page, counted in characters."""

import dataclasses
from collections.abc import Sequence

from rich.cells import cell_len

from kofn.reports.pieces.summary import LONGEST_UNBROKEN, TableText

_GUTTER = 2


def span(widths: Sequence[int]) -> int:
    return sum(widths) + _GUTTER * (len(widths) - 1)


def split_to_fit(table: TableText, room: int) -> list[TableText]:
    """Columns that do not fit go on in a further table, which repeats the first column."""
    least, _ = _measure(table)
    parts = [[0]]
    for at in range(1, len(least)):
        if len(parts[-1]) > 1 and span([least[column] for column in (*parts[-1], at)]) > room:
            parts.append([0])
        parts[-1].append(at)
    return [
        dataclasses.replace(
            table,
            title=table.title if columns is parts[0] else f"{table.title}, continued",
            headings=[table.headings[at] for at in columns],
            styles=[table.styles[at] for at in columns],
            rows=[[row[at] for at in columns] for row in table.rows],
            total=table.total and [table.total[at] for at in columns],
            note=table.note if columns is parts[-1] else "",
        )
        for columns in parts
    ]


def column_widths(table: TableText, room: int) -> list[int]:
    """Long text and headings wrap to fit. Numbers and short names never do."""
    least, widths = _measure(table)
    for _ in range(span(widths) - max(room, span(least))):
        _, slackest = max((widths[at] - least[at], at) for at in range(len(widths)))
        widths[slackest] -= 1
    return widths


def _measure(table: TableText) -> tuple[list[int], list[int]]:
    """The least width of each column, and its width with nothing wrapped."""
    rows = [*table.rows, table.total] if table.total else table.rows
    least, natural = [], []
    for at, heading in enumerate(table.headings):
        cells = max((cell_len(row[at]) for row in rows), default=1)
        least.append(min(LONGEST_UNBROKEN, max([cells, *map(cell_len, heading.split())])))
        natural.append(max(cells, cell_len(heading)))
    return least, natural
