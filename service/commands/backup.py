"""`kofn backup`."""

import os
import sys
import tempfile
from pathlib import Path

import click

from service.commands.hosting import configured, data_dir_option, job_count, opened_store


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@data_dir_option
def backup(file: Path, data_dir: Path) -> None:
    """Write every job, result and webhook secret to FILE, or with - to standard output.

    Run it with the service's own settings and data directory. The service may be running.
    """
    from workers.store.backup import back_up

    with configured() as settings, opened_store(settings, data_dir) as redis:
        try:
            if str(file) == "-":
                jobs = back_up(redis, sys.stdout.buffer)
            else:
                # An earlier backup stays until this one is whole, and only its owner may read it.
                with tempfile.TemporaryDirectory(dir=file.parent) as folder:
                    (whole := Path(folder, "backup")).touch(mode=0o600)
                    with whole.open("wb") as written:
                        jobs = back_up(redis, written)
                        written.flush()
                        os.fsync(written.fileno())
                    whole.replace(file)
        except OSError as error:
            raise click.ClickException(f"cannot write {file}: {error.strerror}") from None
    click.echo(f"Backed up {job_count(jobs)}.", err=True)
