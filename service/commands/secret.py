"""`kofn secret`."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click

from service.commands.hosting import configured, data_dir_option


@click.command()
@click.option("--owner", help="Whose secret, where the service has API keys.")
@data_dir_option
def secret(owner: str | None, data_dir: Path) -> None:
    """Print the secret that signs webhooks.

    Run it with the service's own settings and data directory. The service need not be running.
    """
    from redis import RedisError

    from workers.settings import ANONYMOUS
    from workers.store.connection import connect
    from workers.store.outbox import Outbox

    with configured() as settings:
        owners = sorted(set(settings.api_keys.values()))
        if owner is None and len(owners) == 1:
            (owner,) = owners
        if owners and owner not in owners:
            raise click.UsageError(f"give --owner as one of: {', '.join(owners)}")
        if owner is None and settings.webhook_secret:
            click.echo(settings.webhook_secret)
            return
        try:
            with _redis_url(settings.redis_url, data_dir, settings.redis_memory_mb) as url:
                click.echo(Outbox(connect(url)).secret(owner or ANONYMOUS))
        except RedisError as error:
            raise click.ClickException(f"Redis is unavailable: {error}") from None


@contextmanager
def _redis_url(given: str | None, data_dir: Path, memory_mb: int) -> Iterator[str]:
    from service.launcher.embedded_redis import DataDirInUse, embedded_redis, running_url

    if given is None and not data_dir.is_dir():
        raise click.ClickException(f"{data_dir} does not exist; give the service's --data-dir")
    with ExitStack() as stack:
        try:
            url = given or stack.enter_context(embedded_redis(data_dir, memory_mb)).url
        except DataDirInUse:
            url = running_url(data_dir)
        yield url
