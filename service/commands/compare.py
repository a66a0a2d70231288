"""`kofn compare`: several problems, solved in this process and shown side by side."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from service.commands.job_exits import Exit, Stop, plain_endings
from service.commands.job_options import TypedOptions, job_options
from service.commands.solve import solved

_OF_ONE_RESULT = ("as_json", "csv", "mps", "open_psa")


@click.command()
@job_options
def compare(**typed: Any) -> None:
    """Solve problems, and show what changes, what it costs and what it buys.

    Each FILE is one problem, as for kofn solve, and is set against the first. One allocation alone
    is set against the design as it stands. The options apply to every FILE, and so does a fault
    tree that is given beside parts lists.

    \b
      kofn compare parts.csv --budget cost=105
      kofn compare vendor-a.csv vendor-b.csv --target 99.9% --report both.html
      kofn compare today.json planned.json
    """
    with plain_endings():
        from kofn.core.faults import InvalidProblem
        from kofn.reports.page import comparison_page
        from kofn.reports.terminal import print_summary
        from kofn.reports.views.comparison import compare_jobs
        from service.commands.job_input import read_job, refuse_overwriting_input
        from service.commands.job_output import write_file

        options = TypedOptions(**typed, as_json=False, csv=None, mps=None, open_psa=None)
        refuse_overwriting_input(options)
        problems = _problems(options.files)
        read = [read_job(replace(options, files=files)) for files in problems]
        jobs = [_titled(solved(one), files[-1]) for one, files in zip(read, problems, strict=True)]
        try:
            summary = compare_jobs(jobs)
        except InvalidProblem as refusal:
            raise Stop(Exit.BAD_INPUT, refusal.faults[0].detail) from None
        print_summary(summary)
        if options.report:
            write_file(options.report, comparison_page(summary))


compare.params = [option for option in compare.params if option.name not in _OF_ONE_RESULT]


def _problems(files: tuple[str, ...]) -> list[tuple[str, ...]]:
    """The files of each. With no parts list to share them, trees are compared with each other."""
    trees = [name for name in files if name.lower().endswith(".xml")]
    lists = [name for name in files if name not in trees]
    return [(*trees, name) for name in lists] or [(name,) for name in trees]


def _titled(job: dict[str, Any], file: str) -> dict[str, Any]:
    return job | {"metadata": {"title": Path(file).name, **(job.get("metadata") or {})}}
