"""The report: one self-contained, printable page for a design review."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache, partial
from itertools import islice
from pathlib import Path

import jinja2

from kofn.reports.pieces.summary import Json, Summary, TableText, facts_text
from kofn.reports.pieces.wording import printable, rounded
from kofn.reports.table_fitting import split_to_fit
from kofn.reports.views.comparison import compare_jobs
from kofn.reports.views.lookup import summarize_job
from kofn.systems.spec.system import MOST_SUBSYSTEMS
from kofn.version import VERSION

FOLDER = Path(__file__).parent

_CHARACTERS_ACROSS = 134
_MOST_ROWS_UP_FRONT = 40
_MOST_INPUT_ROWS = 2000
_MOST_OTHER_ROWS = 150
_MOST_METADATA_ENTRIES = 20


def render_report(job: Json) -> str:
    """Return the page of a job. Of the API's JSON it needs `status`, `problem` and `result`."""
    metadata = dict(job.get("metadata") or {})
    title = metadata.pop("title") if isinstance(metadata.get("title"), str) else ""
    notes = metadata.pop("notes") if isinstance(metadata.get("notes"), list) else []
    summary = summarize_job(job)
    return _page(summary, title, _record(job, metadata), notes, _placed_tables(summary))


def render_comparison(jobs: Sequence[Json]) -> str:
    """Return the page that compares jobs that succeeded, from the API's JSON for them."""
    return comparison_page(compare_jobs(jobs), [job.get("id") for job in jobs])


def comparison_page(summary: Summary, job_ids: Sequence[str | None] = ()) -> str:
    """Return the page of `compare_jobs`. What changes is as much its point as the figures are."""
    tables = [table.text(_MOST_INPUT_ROWS) for table in (summary.design, *summary.tables) if table]
    placed = {"design": tables, "inputs": [], "postponed": [], "others": []}
    record = [("Job", job_id) for job_id in job_ids] + [("kofn", VERSION)]
    return _page(summary, "", record, [], placed)


def _page(
    summary: Summary,
    title: str,
    record: Sequence[tuple[str, str | None]],
    notes: Sequence[object],
    tables: Mapping[str, list[TableText]],
) -> str:
    return _template().render(
        summary=summary,
        heading=printable(title) or summary.title,
        record=facts_text(record),
        notes=[printable(_text(note)) for note in notes],
        drawings=[(plot.title, plot.drawn()) for plot in summary.plots],
        **tables,
        most_rows=_MOST_OTHER_ROWS,
        facts_text=facts_text,
        to_page_width=partial(split_to_fit, room=_CHARACTERS_ACROSS),
        printable=printable,
        stylesheet=_stylesheet(),
        policy=content_security_policy(),
    )


def _placed_tables(summary: Summary) -> dict[str, list[TableText]]:
    """Return the tables by their place. Those that would take pages wait until the end."""
    placed: dict[str, list[TableText]] = {"design": [], "inputs": [], "postponed": []}
    design = [summary.design] if summary.design else []
    for place, tables, most_rows in [
        ("design", design, MOST_SUBSYSTEMS),
        ("inputs", summary.inputs, _MOST_INPUT_ROWS),
    ]:
        for table in tables:
            is_short = len(table.rows) <= _MOST_ROWS_UP_FRONT
            placed[place if is_short else "postponed"].append(table.text(most_rows))
    return placed | {"others": [table.text(_MOST_OTHER_ROWS) for table in summary.details]}


def content_security_policy() -> str:
    """The page runs no script and loads nothing."""
    return f"default-src 'none'; style-src {stylesheet_hash()}; base-uri 'none'; form-action 'none'"


@cache
def stylesheet_hash() -> str:
    """What a Content-Security-Policy must list for the report to keep its looks."""
    digest = hashlib.sha256(_stylesheet().encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"


def _record(job: Json, metadata: Json) -> list[tuple[str, str | None]]:
    """What it takes to trace the report back to its job."""
    result = job.get("result") or {}
    seconds, finished = result.get("solve_seconds"), job.get("finished_at")
    return [
        ("Job", job.get("id")),
        ("Finished", finished and f"{datetime.fromisoformat(finished):%Y-%m-%d %H:%M %Z}"),
        ("Solved in", None if seconds is None else f"{rounded(seconds, 2)} s"),
        ("kofn", result.get("version")),
        *((name, _text(value)) for name, value in islice(metadata.items(), _MOST_METADATA_ENTRIES)),
    ]


def _text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


@cache
def _stylesheet() -> str:
    return "".join((FOLDER / name).read_text("utf-8") for name in ("summary.css", "report.css"))


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html")
