"""Finds the view of a problem's kind: `summarize` in the module of this package named after it."""

import dataclasses
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from kofn.analysis.account import Analysis
from kofn.formats.results import analysis_of
from kofn.reports.pieces.common import given, given_columns
from kofn.reports.pieces.summary import Fact, Json, Proof, Summary, Table
from kofn.reports.pieces.wording import label, printable, sentence


def summarize(problem: Json, result: Json) -> Summary:
    """Return the summary of a result, from the API's JSON for it and for its problem."""
    if _view(problem["kind"]) is None:
        return _printable(_plain_summary(problem, result), result.get("warnings", ()))
    return summary_of(analysis_of(problem, result))


def summary_of(analysis: Analysis[Any, Any]) -> Summary:
    """Return the summary of an analysis. It is safe to print, whatever names it holds."""
    view = _view(analysis.problem.kind)
    if view is None:
        return summarize(analysis.problem.to_dict(), analysis.result.to_dict())
    summary: Summary = view.summarize(analysis)
    if analysis.doubt and summary.proof.verdict.startswith("Proved"):
        summary = dataclasses.replace(summary, proof=Proof("Not proved", "caution", analysis.doubt))
    return _printable(summary, analysis.warnings)


def headline(analysis: Analysis[Any, Any]) -> str:
    """Return the start of the summary's answer, with no more work than that takes."""
    quick = getattr(_view(analysis.problem.kind), "headline", None)
    text = printable(quick(analysis)) if quick else summary_of(analysis).answer
    # It is read with no proof beside it.
    is_unproved = getattr(analysis.result, "status", None) == "feasible"
    return f"{text} Not proved optimal." if is_unproved else text


def summarize_job(job: Json) -> Summary:
    """Return the summary of a job in any state, from the API's JSON for it."""
    if job["status"] == "succeeded":
        return summarize(job["problem"], job["result"])
    if job["status"] == "failed":
        answer = printable(sentence(f"the job failed: {job['error']['detail']}"))
        proof = Proof("Failed", "bad", f"There is no result. Error code: {job['error']['code']}.")
    elif job["status"] == "cancelled":
        answer = "The job was cancelled before it had an answer."
        proof = Proof("Cancelled", "caution", "There is no result.")
    else:
        answer = f"The job is still {job['status']}."
        proof = Proof(label(job["status"]), "caution", "There is no result yet.")
    return Summary(title=label(job["problem"]["kind"]), decision=answer, proof=proof)


@cache
def _view(kind: str) -> ModuleType | None:
    name = f"{__package__}.{kind}"
    return import_module(name) if find_spec(name) else None


def _printable(summary: Summary, warnings: Iterable[str]) -> Summary:
    return dataclasses.replace(
        summary,
        decision=printable(summary.decision),
        outcome=printable(summary.outcome),
        proof=dataclasses.replace(summary.proof, detail=printable(summary.proof.detail)),
        warnings=list(map(printable, warnings)),
        reasons=list(map(printable, summary.reasons)),
        assumptions=list(map(printable, summary.assumptions)),
    )


def _plain_summary(problem: Json, result: Json) -> Summary:
    """Return the fields of a kind with no view as they are, each list of objects as a table."""
    facts, tables = _facts_and_tables(result, skip=("warnings", "solve_seconds", "version"))
    settings, inputs = _facts_and_tables(problem, skip=("kind",))
    status = result.get("status", "solved")
    return Summary(
        title=label(problem["kind"]),
        decision=f"The result is {status}.",
        proof=Proof(label(status), "caution", "As the solver reports it."),
        facts=facts,
        design=tables[0] if tables else None,
        tables=tables[1:],
        settings=settings,
        inputs=inputs,
    )


def _facts_and_tables(record: Json, skip: tuple[str, ...]) -> tuple[list[Fact], list[Table]]:
    facts, tables = [], []
    for name, value in record.items():
        if name in skip:
            continue
        if value and isinstance(value, list) and all(isinstance(row, dict) for row in value):
            fields = dict.fromkeys(field for row in value for field in row)
            tables.append(Table.of_columns(label(name), given_columns(value, fields)))
        else:
            facts.append(Fact(label(name), given(value)))
    return facts, tables
