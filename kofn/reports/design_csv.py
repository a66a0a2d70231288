"""A job's design as a CSV file that is safe to open in a spreadsheet."""

import csv
import io
import re

from kofn.reports.pieces.summary import Cell, Fact, Json, Table
from kofn.reports.pieces.wording import Chance, Exact, Rounded, printable
from kofn.reports.views.lookup import summarize_job

# Where a spreadsheet would start a formula. One set to split on semicolons starts a cell there.
_FORMULA_START = re.compile(r'(^|(?<=;))(?=[\s"]*[=+\-@＝＋－＠])')


def design_csv(job: Json) -> str:
    """Return the design with every digit; or with none, one row of the answer and its figures."""
    # Programs find a column by its heading, so units get columns of their own, at the end.
    problem, units = _apart_from_units(job["problem"])
    summary = summarize_job({**job, "problem": problem})
    answer = [Fact("Answer", summary.answer), Fact("Status", summary.proof.verdict)]
    table = summary.records() if summary.records else summary.design
    table = table or Table.of("Answer", [[*answer, *summary.facts]])
    rows = [table.headings, *table.rows]
    if summary.design and summary.proof.tone == "bad":
        # The nearest attainable design must not pass for an answer.
        rows = [[*table.headings, "Remark"], *([*row, table.title] for row in table.rows)]
    rows = [
        [*rows[0], *(f"Unit of {name}" for name in units)],
        *([*row, *units.values()] for row in rows[1:]),
    ]
    written = io.StringIO()
    csv.writer(written).writerows(map(_value, row) for row in rows)
    text = written.getvalue()
    # Without a byte-order mark, Excel reads UTF-8 in the machine's own code page.
    return text if text.isascii() else "\ufeff" + text


def _apart_from_units(problem: Json) -> tuple[Json, Json]:
    if "problem" in problem:
        studied, units = _apart_from_units(problem["problem"])
        return {**problem, "problem": studied}, units
    return {**problem, "resource_units": None}, problem.get("resource_units") or {}


def _value(cell: Cell) -> str | float | None:
    if isinstance(cell, Chance | Exact | Rounded):
        return cell.value
    return _FORMULA_START.sub("'", printable(cell)) if isinstance(cell, str) else cell
