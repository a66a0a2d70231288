"""`kofn solve`: one problem, in this process."""

import atexit
import gc
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import click

from service.commands.job_exits import Exit, Stop, plain_endings, tell
from service.commands.job_options import EXIT_CODES, TypedOptions, job_options
from service.commands.job_progress import showing_progress

if TYPE_CHECKING:
    from service.commands.job_input import JobInput


@click.command(epilog=EXIT_CODES)
@job_options
def solve(**typed: Any) -> None:
    """Solve a problem here, with no service.

    FILE is a problem or a job in JSON; a parts list in CSV, TSV, Markdown, xlsx, xls or ods; or a
    fault tree in Open-PSA XML, which may be several files and have a parts list beside it. - reads
    standard input. Options take the place of what the file says. With no goal, a list or a tree is
    evaluated as it stands.

    \b
      kofn solve examples/three-devices.json
      kofn solve parts.csv
      kofn solve parts.xlsx --budget cost=105 --report report.html
      kofn solve parts.csv --target 99.9% --mission-time 8760
      kofn solve plant.xml prices.csv --budget cost=5000
    """
    # Importing makes many objects and no garbage, so collecting then, or at the exit, is all cost.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    with plain_endings():
        from service.commands.job_input import read_job
        from service.commands.job_output import deliver

        options = TypedOptions(**typed)
        deliver(solved(read_job(options)), options)


def solved(read: "JobInput") -> dict[str, Any]:
    """The job as the API would give it."""
    result = _result(read)
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    return {**read.job, "status": "succeeded", "finished_at": now, "result": result}


def _result(read: "JobInput") -> Any:
    from kofn.core.control import Control, OutOfTime
    from kofn.core.faults import InvalidProblem
    from kofn.core.records import dump
    from kofn.formats.jobs import load_job

    try:
        request = load_job(read.job)
    except InvalidProblem as invalid:
        raise read.refusal(invalid.faults) from None
    if request.webhook_url:
        tell("Note: webhook_url is not called; only kofn submit sends webhooks.")
    seconds = request.time_limit_seconds
    try:
        with showing_progress("Solving") as progress:
            return dump(request.problem.solve(Control(seconds, on_progress=progress.advance_to)))
    except InvalidProblem as invalid:
        raise read.refusal(fault.under("problem") for fault in invalid.faults) from None
    except OutOfTime:
        raise Stop(Exit.OUT_OF_TIME, f"no answer in {seconds:g} s; raise --time-limit") from None
    except MemoryError:
        raise Stop(Exit.FAILED, "the solver ran out of memory; make the problem smaller") from None
