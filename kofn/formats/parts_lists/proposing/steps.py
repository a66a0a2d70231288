"""The steps of a proposal, each from one reading to the next."""

from collections.abc import Iterator
from itertools import accumulate

from kofn.formats.parts_lists.notation.vocabulary import USUAL_RESOURCE
from kofn.formats.parts_lists.proposing import checks, names, rivals, roles, rows, terms, totals
from kofn.formats.parts_lists.proposing.units import settle_marks, settle_units
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.result import Uses
from kofn.formats.parts_lists.source import Cells
from kofn.formats.parts_lists.table.layout import Table

_STEPS = (
    roles.claim_special_columns,
    names.find_names,
    rows.leave_out_by_words,
    roles.assign_roles,
    settle_marks,
    settle_units,
    totals.leave_out_by_figures,
    rows.fill_blanks,
    terms.find_units_by_rivals,
    checks.check_totals,
    terms.join_terms,
    rivals.settle_rivals,
    checks.check_figures,
    names.settle_repeats,
    roles.leave_out_unused,
)


def propose(table: Table, uses: Uses | None, needs_failures: bool) -> Iterator[Reading]:
    """Return ever fuller readings, so that a refusal can show the latest. The last is whole."""
    asked, has_goal, columns = table.edits.asked, table.edits.asked.kind != "evaluation", []

    def is_usual(name: str) -> bool:
        return bool(name == "mttr" or (has_goal and USUAL_RESOURCE.fullmatch(name)))

    for heading, header in table.headers.items():
        at = heading.position
        cells = Cells((row.number, row.cells[at]) for row in table.rows if at in row.cells)
        is_skipped = header.is_chosen and header.key in ("ignore", "skip", "leftout")
        columns.append(Column(heading, header, cells, note="as asked" if is_skipped else ""))
    first = Reading(table, asked, uses or is_usual, needs_failures, columns, table.rows)
    return accumulate(_STEPS, lambda last, step: step(last), initial=first.noting(*table.notices))
