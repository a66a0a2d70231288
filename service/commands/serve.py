"""`kofn serve`."""

from pathlib import Path

import click

from service.commands.hosting import (
    concurrency_option,
    configured,
    data_dir_option,
    host_option,
    port_option,
)


@click.command()
@host_option
@port_option
@data_dir_option
@concurrency_option("--workers")
@click.option("--demo", is_flag=True, help="Send an example through the API and show its answer.")
def serve(host: str, port: int, data_dir: Path, workers: int, demo: bool) -> None:
    """Run everything on this machine: Redis, the API and workers.

    Set KOFN_REDIS_URL to use your own Redis in place of the embedded one.
    """
    from service.launcher.supervisor import supervise
    from service.listener import local_address, open_listener

    with configured() as settings:
        listener = open_listener(settings, host, port)
        address = local_address(listener)

        def announce() -> None:
            if demo:
                from service.launcher.demo import run_demo

                run_demo(address, settings)
            click.echo(f"\nkofn is serving on http://{address} (API at /docs). Ctrl-C stops it.")

        supervise(settings, listener, data_dir, workers, announce)
