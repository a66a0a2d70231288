"""Finds the view of a problem's kind: `summarize` in the module of this package named after it."""

import dataclasses
from importlib import import_module
from importlib.util import find_spec

from kofn.reports.pieces.common import given, given_columns
from kofn.reports.pieces.summary import Fact, Json, Proof, Summary, Table
from kofn.reports.pieces.wording import label, printable, sentence


def summarize(problem: Json, result: Json) -> Summary:
    """The summary of a result. Its sentences are safe to print, whatever names they hold."""
    module = f"{__package__}.{problem['kind']}"
    view = import_module(module).summarize if find_spec(module) else _plain_summary
    summary: Summary = view(without_nulls(problem), result)
    return dataclasses.replace(
        summary,
        answer=printable(summary.answer),
        proof=dataclasses.replace(summary.proof, detail=printable(summary.proof.detail)),
        assumptions=[printable(text) for text in summary.assumptions],
        warnings=[printable(text) for text in result.get("warnings", ())],
    )


def headline(problem: Json, result: Json) -> str:
    """The summary's answer. A view whose tables may be long gives it without them."""
    module = f"{__package__}.{problem['kind']}"
    if quick := find_spec(module) and getattr(import_module(module), "headline", None):
        return printable(quick(without_nulls(problem), result))
    return summarize(problem, result).answer


def summarize_job(job: Json) -> Summary:
    """The summary of a job in any state, from the API's JSON for it."""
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
    return Summary(title=label(job["problem"]["kind"]), answer=answer, proof=proof)


def without_nulls(problem: Json) -> Json:
    """A null in a problem means the same as leaving the field out, so views see only the latter."""

    def strip(value: object) -> object:
        if isinstance(value, list):
            return [strip(item) for item in value]
        return without_nulls(value) if isinstance(value, dict) else value

    return {name: strip(value) for name, value in problem.items() if value is not None}


def _plain_summary(problem: Json, result: Json) -> Summary:
    """For a kind with no view: its fields as they are, with each list of objects as a table."""
    facts, tables = _facts_and_tables(result, skip=("warnings", "solve_seconds", "version"))
    settings, inputs = _facts_and_tables(problem, skip=("kind",))
    status = result.get("status", "solved")
    return Summary(
        title=label(problem["kind"]),
        answer=f"The result is {status}.",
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
