"""The report: one self-contained, printable page for a design review."""

import base64
import hashlib
import json
from functools import cache
from pathlib import Path

import jinja2

from service.views.lookup import summarize_job
from service.views.summary import Json, facts_text
from service.views.wording import number, printable

FOLDER = Path(__file__).parent

_MOST_ROWS = {"design": 20_000, "inputs": 2000, "other": 150}
_MOST_METADATA_ENTRIES = 20


def render_report(job: Json) -> str:
    """From the API's JSON for a job. Only `status`, `problem` and `result` are needed."""
    summary = summarize_job(job)
    metadata = job.get("metadata") or {}
    title = metadata.get("title")
    return _template().render(
        summary=summary,
        heading=printable(title) if title and isinstance(title, str) else summary.title,
        drawings=[(plot.title, plot.drawn()) for plot in summary.plots],
        record=facts_text(_record(job)),
        facts_text=facts_text,
        printable=printable,
        most_rows=_MOST_ROWS,
        stylesheet=_stylesheet(),
        policy=content_security_policy(),
    )


def content_security_policy() -> str:
    """The page runs no script and loads nothing."""
    return f"default-src 'none'; style-src {stylesheet_hash()}; base-uri 'none'; form-action 'none'"


@cache
def stylesheet_hash() -> str:
    """What a Content-Security-Policy must list for the report to keep its looks."""
    digest = hashlib.sha256(_stylesheet().encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"


def _record(job: Json) -> list[tuple[str, str | None]]:
    """What it takes to trace the report back to its job."""
    result = job.get("result") or {}
    seconds = result.get("solve_seconds")
    notes = [entry for entry in (job.get("metadata") or {}).items() if entry[0] != "title"]
    return [
        ("Job", job.get("id")),
        ("Finished", job.get("finished_at")),
        ("Solved in", None if seconds is None else f"{number(seconds, 2)} s"),
        ("kofn version", result.get("version")),
        *(
            (name, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
            for name, value in notes[:_MOST_METADATA_ENTRIES]
        ),
    ]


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
