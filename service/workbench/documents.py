"""What the page shows, as JSON: the fields of a part, and a job's summary and plots."""

from dataclasses import asdict
from typing import Any

from kofn.core.declarations import rule_of
from kofn.core.rules import Choice, Flag, Number, Text
from kofn.reports.pieces.summary import Json, Table, facts_text
from kofn.reports.pieces.wording import printable
from kofn.reports.views.lookup import summarize_job
from kofn.systems.spec.subsystem import GROUP_DATA, UNIT_DATA, Subsystem

_MOST_ROWS = 500
_INPUT_TYPES = {Number: "number", Flag: "flag", Choice: "text", Text: "text"}


def part_fields() -> list[dict[str, Any]]:
    """The columns that the table of parts offers."""
    offered = []
    for field in rule_of(Subsystem).flat_fields():
        outer = field.name.partition(".")[0]
        if outer in UNIT_DATA + GROUP_DATA:
            described = {
                "name": field.name,
                "of_group": outer in GROUP_DATA,
                "type": _INPUT_TYPES.get(type(field.rule), "json"),
                "allowed": field.rule.allowed if isinstance(field.rule, Choice) else None,
                "default": None if field.is_required else field.default,
            }
            offered.append({key: value for key, value in described.items() if value is not None})
    return offered


def summary_document(job: Json) -> dict[str, Any]:
    """A job's summary as text. Its plots are only named, and are drawn on request."""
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
        "exports": summary.exports,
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
