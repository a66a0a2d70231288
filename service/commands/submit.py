"""`kofn submit`: one problem, through a running service."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any

import click

from service.commands.job_exits import Exit, Stop, plain_endings, tell
from service.commands.job_options import EXIT_CODES, TypedOptions, job_options
from service.commands.job_progress import showing_progress

if TYPE_CHECKING:
    from kofn.reports.pieces.summary import Json
    from service.commands.job_client import JobClient

# An accepted job outlives a restart of the service, so it is worth waiting for one.
_LONGEST_OUTAGE_SECONDS = 120
_RETRY_SECONDS = 1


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
        from service.commands.job_client import JobClient, Rejected
        from service.commands.job_input import read_job
        from service.commands.job_output import deliver

        options = TypedOptions(**typed)
        read = read_job(options)
        client = JobClient(url, api_key)
        job = None
        try:
            job = client.submit(read.job)
            job = _await_end(client, job)
        except Rejected as rejected:
            raise read.refusal(rejected.faults) from None
        except KeyboardInterrupt:
            try:
                # If the reply to the submission was cut off, sending it again gives the job's id.
                client.cancel((job or client.submit(read.job))["id"])
            except (Stop, Rejected):
                tell("The service did not confirm the cancellation.")
            raise
        _require_success(job)
        deliver(job, options)


def _await_end(client: JobClient, job: Json) -> Json:
    from service.commands.job_client import Outage

    last_heard = time.monotonic()
    with showing_progress("Queued") as progress:
        while job["status"] in ("queued", "running"):
            try:
                job = client.poll(job["id"])
            except Outage:
                if time.monotonic() - last_heard > _LONGEST_OUTAGE_SECONDS:
                    tell(f"The job goes on as {client.url}/v1/jobs/{job['id']}")
                    raise
                progress.activity = "Waiting for the service"
                time.sleep(_RETRY_SECONDS)
                continue
            last_heard = time.monotonic()
            progress.activity, progress.fraction = job["status"].capitalize(), job["progress"]
    return job


def _require_success(job: Json) -> None:
    if job["status"] == "cancelled":
        raise Stop(Exit.CANCELLED, f"the job {job['id']} was cancelled")
    if job["status"] == "failed":
        code = Exit.OUT_OF_TIME if job["error"]["code"] == "time_limit" else Exit.FAILED
        raise Stop(code, f"the job {job['id']} failed: {job['error']['detail']}")
