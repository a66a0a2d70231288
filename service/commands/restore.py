"""`kofn restore`."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

import click

from service.commands.hosting import configured, data_dir_option, job_count, opened_store


@click.command()
@click.argument("file", type=click.File("rb"))
@data_dir_option
@click.option(
    "--replace-secrets",
    is_flag=True,
    help="Sign webhooks with the backup's secrets, even where the store has its own.",
)
def restore(file: IO[bytes], data_dir: Path, replace_secrets: bool) -> None:
    """Add the jobs of a backup that the store lacks. FILE may be - for standard input.

    Run it with the service's own settings and data directory. The service may be running. The whole
    file is checked before anything is written.
    """
    from workers.settings import ANONYMOUS
    from workers.store.backup import Backup
    from workers.store.restore import restore_jobs, restore_secrets
    from workers.store.room import Room

    with configured() as settings, _copy_of(file) as copy:
        backup = Backup(copy)
        with opened_store(settings, data_dir, create=True) as redis:
            for owner in restore_secrets(redis, backup, replace_secrets):
                whose = "" if owner == ANONYMOUS else f" for {owner}"
                click.echo(
                    f"The store keeps its own webhook secret{whose}, not the backup's. Give "
                    "receivers the one that kofn secret prints, or restore again with "
                    "--replace-secrets.",
                    err=True,
                )
            jobs = restore_jobs(redis, Room(redis, settings.redis_memory_mb << 20), backup)
    backed_up = backup.secrets.get(ANONYMOUS)
    if backed_up and settings.webhook_secret not in (None, backed_up):
        click.echo("KOFN_WEBHOOK_SECRET signs webhooks here, not the backup's secret.", err=True)
    click.echo(f"Restored {job_count(jobs)}.", err=True)


@contextmanager
def _copy_of(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """Yield a copy, which can be read again as a pipe cannot, and cannot change in between."""
    with ExitStack() as stack:
        try:
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, copy)
            copy.flush()
        except OSError as error:
            raise click.ClickException(
                f"cannot copy the backup to a temporary file: {error.strerror}; "
                "TMPDIR says where that is kept"
            ) from None
        yield copy
