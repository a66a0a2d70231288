"""`kofn submit`: one problem, through a running service."""

from __future__ import annotations

import uuid
from typing import TYPE_CHECKING, Any

import click

from service.commands.job_exits import Exit, Stop, plain_endings, tell
from service.commands.job_options import EXIT_CODES, TypedOptions, job_options
from service.commands.job_progress import showing_progress

if TYPE_CHECKING:
    from kofn.connection import Connection, ServiceError
    from kofn.reports.pieces.summary import Json

# An accepted job outlives a restart of the service, so it is worth waiting for one.
_LONGEST_OUTAGE_SECONDS = 120


@click.command(epilog=EXIT_CODES)
@click.option(
    "--url",
    envvar="KOFN_URL",
    default="http://127.0.0.1:8000",
    show_default=True,
    show_envvar=True,
    metavar="URL",
    help="The service's address.",
)
@click.option(
    "--api-key", envvar="KOFN_API_KEY", show_envvar=True, metavar="KEY", help="If it needs one."
)
@job_options
def submit(url: str, api_key: str | None, **typed: Any) -> None:
    """Solve a problem through a running service.

    FILE and the options are those of kofn solve. Ctrl-C cancels the job.

    \b
      kofn submit examples/three-devices.json
      kofn submit parts.xlsx --budget cost=105 --url https://kofn.example.com
    """
    with plain_endings():
        from kofn.client import JobFailed, result_of
        from kofn.connection import Connection, ServiceError
        from kofn.core.faults import InvalidProblem
        from service.commands.job_input import read_job
        from service.commands.job_output import deliver

        options = TypedOptions(**typed)
        read = read_job(options)
        try:
            job = _run(Connection(url, api_key, patience_seconds=0), read.job)
            result_of(job)
        except InvalidProblem as invalid:
            raise read.refusal(invalid.faults) from None
        except ValueError as error:
            raise Stop(Exit.BAD_INPUT, str(error).replace("the url", "--url")) from None
        except ServiceError as error:
            raise _explained(error, url, api_key) from None
        except JobFailed as failed:
            codes = {"cancelled": Exit.CANCELLED, "time_limit": Exit.OUT_OF_TIME}
            raise Stop(codes.get(failed.code, Exit.FAILED), str(failed)) from None
        deliver(job, options)


def _run(connection: Connection, request: Json) -> Json:
    from kofn.connection import ServiceError
    from kofn.core.faults import InvalidProblem

    key, job = str(uuid.uuid4()), None
    try:
        job = connection.submit("jobs", request, key)
        return _await_end(connection, job)
    except KeyboardInterrupt:
        connection.patience_seconds = 0
        try:
            # If the reply to the submission was cut off, sending it again gives the job's id.
            job = job or connection.submit("jobs", request, key)
            connection.call("POST", f"jobs/{job['id']}/cancel")
        except (ServiceError, InvalidProblem):
            tell("The service did not confirm the cancellation.")
        raise


def _await_end(connection: Connection, job: Json) -> Json:
    from kofn.connection import ServiceUnavailable

    connection.patience_seconds = _LONGEST_OUTAGE_SECONDS
    with showing_progress("Queued") as progress:

        def show(latest: Json | None) -> None:
            progress.activity = (
                latest["status"].capitalize() if latest else "Waiting for the service"
            )
            progress.fraction = latest["progress"] if latest else progress.fraction

        try:
            return connection.await_end("jobs", job, show)
        except ServiceUnavailable:
            tell(f"The job goes on as {connection.url}/v1/jobs/{job['id']}")
            raise


def _explained(error: ServiceError, url: str, api_key: str | None) -> Stop:
    from kofn.connection import ServiceUnavailable

    if error.status == 401:
        trouble = "does not know this API key" if api_key else "needs an API key"
        return Stop(Exit.UNAVAILABLE, f"{url} {trouble}; set KOFN_API_KEY")
    is_away = isinstance(error, ServiceUnavailable) and not error.status
    remedy = "; start kofn serve, or give --url" if is_away else ""
    return Stop(Exit.BAD_INPUT if error.status == 413 else Exit.UNAVAILABLE, f"{error}{remedy}")
