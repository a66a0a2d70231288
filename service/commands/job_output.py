"""Prints a finished job, and writes the files that were asked for."""

import json
from collections.abc import Callable
from pathlib import Path

import click

from kofn.core.faults import InvalidProblem
from kofn.formats.jobs import load_problem
from kofn.reports.pieces.summary import Json
from service.commands.job_exits import Exit, Stop, tell
from service.commands.job_options import TypedOptions

_EXITS = {"infeasible": Exit.INFEASIBLE, "unknown": Exit.OUT_OF_TIME}


def deliver(job: Json, options: TypedOptions) -> None:
    """For a job that succeeded. Raises `Stop` if its result holds no design."""
    result = job["result"]
    if options.as_json:
        click.echo(json.dumps(result, indent=2))
    else:
        from kofn.reports.terminal import print_summary
        from kofn.reports.views.lookup import summarize_job

        print_summary(summarize_job(job))
    if options.report:
        from kofn.reports.page import render_report

        write_file(options.report, render_report(job))
    if options.csv:
        from kofn.reports.design_csv import design_csv

        write_file(options.csv, design_csv(job))
    if options.mps:
        from kofn.formats.mps import to_mps

        _export(options.mps, lambda: to_mps(load_problem(job["problem"])))
    if options.open_psa:
        from kofn.formats.open_psa.writer import fault_tree_of

        _export(options.open_psa, lambda: fault_tree_of(job))
    if code := _EXITS.get(result.get("nominal", result).get("status")):
        raise Stop(code)


def _export(path: Path, text: Callable[[], str]) -> None:
    try:
        write_file(path, text())
    except InvalidProblem as refusal:
        raise Stop(Exit.FAILED, f"cannot write {path}: {refusal.faults[0].detail}") from None


def write_file(path: Path, text: str) -> None:
    try:
        path.write_bytes(text.encode())
    except OSError as error:
        raise Stop(Exit.FAILED, f"cannot write {path}: {error.strerror or error}") from None
    tell(f"Wrote {path}")
