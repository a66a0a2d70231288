"""The steps of a proposal, each from one reading to the next."""

from collections.abc import Callable, Iterator

from kofn.formats.parts_lists.proposing import (
    checks,
    names,
    rivals,
    roles,
    rows,
    terms,
    totals,
    units,
)
from kofn.formats.parts_lists.reading import Cells, Column, Reading
from kofn.formats.parts_lists.result import Uses
from kofn.formats.parts_lists.table.edits import Edits
from kofn.formats.parts_lists.table.layout import Table


def propose(table: Table, edits: Edits, uses: Uses, needs_failures: bool) -> Iterator[Reading]:
    """Yield ever fuller readings, so that a refusal can show the latest. The last is whole."""
    columns = []
    for heading, header in table.headers.items():
        at = heading.position
        cells = Cells((row.number, row.cells[at]) for row in table.rows if at in row.cells)
        column = Column(heading, header, cells)
        is_skipped = header.is_chosen and header.key in ("ignore", "skip", "leftout")
        columns.append(column.left_out("that was asked for") if is_skipped else column)
    reading = Reading(table, edits.asked, uses, needs_failures, columns, table.rows)
    steps: list[Callable[[Reading], Reading]] = [
        lambda reading: reading.noting(*table.notices),
        roles.claim_special_columns,
        names.find_names,
        lambda reading: rows.leave_out_by_words(reading, edits.kept_rows),
        roles.assign_roles,
        units.settle_marks,
        units.settle_units,
        lambda reading: totals.leave_out_by_figures(reading, edits.kept_rows),
        lambda reading: rows.fill_blanks(reading, edits.fills(table.top)),
        terms.find_units_by_rivals,
        checks.check_totals,
        terms.join_terms,
        rivals.settle_rivals,
        terms.without_idle_repairs,
        checks.check_figures,
        names.settle_repeats,
        roles.leave_out_unused,
    ]
    for step in steps:
        yield (reading := step(reading))
