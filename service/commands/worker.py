"""`kofn worker`."""

import sys

import click

from service.commands.hosting import configured, core_count


@click.command()
@click.option(
    "--concurrency",
    default=core_count,
    show_default="one for each core",
    type=click.IntRange(1),
    help="How many jobs are solved at once.",
)
def worker(concurrency: int) -> None:
    """Solve jobs and send webhooks, against KOFN_REDIS_URL."""
    from workers.worker import Worker

    with configured() as settings:
        sys.exit(Worker(settings, concurrency).run())
