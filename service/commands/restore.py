"""`kofn restore`."""

import shutil
import tempfile
from pathlib import Path
from typing import IO

import click

from service.commands.hosting import configured, data_dir_option, opened_store


@click.command()
@click.argument("file", type=click.File("rb"))
@data_dir_option
def restore(file: IO[bytes], data_dir: Path) -> None:
    """Add the jobs of a backup that the store lacks. FILE may be - for standard input.

    Run it with the service's own settings and data directory. The service may be running.
    """
    from workers.store.backup import restore as restore_into
    from workers.store.room import Room

    with configured() as settings, tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(file, copy)  # It is read twice, which a pipe does not allow.
        if settings.redis_url is None:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        with opened_store(settings, data_dir) as redis:
            jobs = restore_into(redis, Room(redis, settings.redis_memory_mb << 20), copy)
    click.echo(f"Restored {jobs:,} jobs.", err=True)
