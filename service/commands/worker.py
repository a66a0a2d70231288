"""`kofn worker`."""

import sys

import click

from service.commands.hosting import concurrency_option, configured


@click.command()
@concurrency_option("--concurrency")
def worker(concurrency: int) -> None:
    """Solve jobs and send webhooks, against KOFN_REDIS_URL."""
    from workers.worker import Worker

    with configured() as settings:
        sys.exit(Worker(settings, concurrency).run())
