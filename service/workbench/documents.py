"""What the page shows, as JSON: the fields of a part, and a job's summary and plots."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from kofn.core.declarations import rule_of
from kofn.core.rules import Choice, Flag, Number, Text
from kofn.reports.pieces.summary import Drawing, Json, Summary, Table
from kofn.reports.pieces.wording import printable
from kofn.reports.table_fitting import split_to_fit
from kofn.reports.views.comparison import compare_jobs
from kofn.reports.views.lookup import summarize_job
from kofn.systems.spec.subsystem import GROUP_DATA, UNIT_DATA, Subsystem

_MOST_ROWS = 500
_CHARACTERS_ACROSS = 92
_INPUT_TYPES = {Number: "number", Flag: "flag", Choice: "text", Text: "text"}


def part_fields() -> list[dict[str, Any]]:
    """The columns that the table of parts offers."""
    offered = []
    for field in rule_of(Subsystem).flat_fields():
        outer = field.name.partition(".")[0]
        if outer in UNIT_DATA + GROUP_DATA:
            described = {
                "name": field.name,
                "title": field.heading,
                "of_group": outer in GROUP_DATA,
                "type": _INPUT_TYPES.get(type(field.rule), "json"),
                "allowed": field.rule.allowed if isinstance(field.rule, Choice) else None,
                "default": None if field.is_required else field.default,
            }
            offered.append({key: value for key, value in described.items() if value is not None})
    return offered


def summary_document(summary: Summary) -> dict[str, Any]:
    """Return the summary as text. Its plots are only named, and are drawn on request."""
    return {
        "title": summary.title,
        "answer": summary.answer,
        "decision": summary.decision,
        "outcome": summary.outcome,
        "proof": asdict(summary.proof),
        "facts": summary.key_facts,
        "warnings": summary.warnings,
        "design": _table(summary.design),
        "reasons": summary.reasons,
        "plots": [printable(plot.title) for plot in summary.plots],
        "tables": [_table(table) for table in summary.details],
        "assumptions": summary.assumptions,
        "baseline": summary.baseline,
        "exports": summary.exports,
    }


def plot_document(job: Json, place: int) -> dict[str, Any] | None:
    """The plot at that place in the job's summary, if there is one."""
    plots = summarize_job(job).plots
    return _drawing(plots[place].drawn()) if place < len(plots) else None


def comparison_document(jobs: Sequence[Json]) -> dict[str, Any]:
    """With its plots, which are quick to draw."""
    summary = compare_jobs(jobs)
    drawings = [_drawing(plot.drawn()) for plot in summary.plots]
    return summary_document(summary) | {"drawings": drawings}


def _drawing(drawing: Drawing) -> dict[str, Any]:
    return {
        "sheets": drawing.sheets,
        "caption": printable(drawing.caption),
        "table": _table(drawing.table),
        "points": [_table(point) for point in drawing.points],
        "shares": drawing.shares,
    }


def _table(table: Table | None) -> list[dict[str, Any]]:
    """In as many parts as it takes to fit the pane."""
    if table is None:
        return []
    return [vars(part) for part in split_to_fit(table.text(_MOST_ROWS), _CHARACTERS_ACROSS)]
