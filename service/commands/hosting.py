"""What the commands that run or manage a service have in common."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from workers.settings import Settings

host_option = click.option(
    "--host", default="127.0.0.1", show_default=True, help="The address to listen on."
)
port_option = click.option(
    "--port",
    default=8000,
    show_default=True,
    type=click.IntRange(0, 65535),
    help="The port to listen on; 0 takes any that is free.",
)
data_dir_option = click.option(
    "--data-dir",
    default="kofn-data",
    show_default=True,
    type=click.Path(path_type=Path),
    help="Where the embedded Redis keeps the jobs.",
)


def _core_count() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


concurrency_option = partial(
    click.option,
    default=_core_count,
    show_default="one for each core",
    type=click.IntRange(1),
    help="How many jobs are solved at once.",
)


@contextmanager
def configured() -> Iterator["Settings"]:
    """The settings, with logging started. A fault in the set-up ends the command with one line."""
    if os.name != "posix":
        raise click.ClickException("the service needs Linux or macOS; use docker-compose.yml")
    from workers.logs import start_logging
    from workers.settings import SetupError, read_settings

    try:
        settings = read_settings()
        start_logging(settings.log_level)
        yield settings
    except SetupError as error:
        raise click.ClickException(str(error)) from None
