"""A job's summary and plots as JSON, with every figure already written out."""

from dataclasses import asdict
from typing import Any

from kofn.reports.pieces.summary import Json, Table, facts_text
from kofn.reports.pieces.wording import printable
from kofn.reports.views.lookup import summarize_job

_MOST_ROWS = 500


def summary_document(job: Json) -> dict[str, Any]:
    summary = summarize_job(job)
    return {
        "title": summary.title,
        "answer": summary.answer,
        "proof": asdict(summary.proof),
        "facts": facts_text(summary.facts),
        "warnings": summary.warnings,
        "design": _table(summary.design),
        "plots": [printable(plot.title) for plot in summary.plots],
        "tables": [_table(table) for table in summary.tables],
        "assumptions": summary.assumptions,
    }


def plot_document(job: Json, place: int) -> dict[str, Any] | None:
    """The plot at that place in the summary, if there is one."""
    plots = summarize_job(job).plots
    if place >= len(plots):
        return None
    drawing = plots[place].drawn()
    return {
        "sheets": drawing.sheets,
        "caption": printable(drawing.caption),
        "table": _table(drawing.table),
        "points": [_table(point) for point in drawing.points],
    }


def _table(table: Table | None) -> dict[str, Any] | None:
    return None if table is None else vars(table.text(_MOST_ROWS))
