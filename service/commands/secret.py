"""`kofn secret`."""

from pathlib import Path

import click

from service.commands.hosting import configured, data_dir_option, opened_store


@click.command()
@click.option("--owner", help="Whose secret, where the service has API keys.")
@data_dir_option
def secret(owner: str | None, data_dir: Path) -> None:
    """Print the secret that signs webhooks.

    Run it with the service's own settings and data directory. The service need not be running.
    """
    from workers.settings import ANONYMOUS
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
        with opened_store(settings, data_dir) as redis:
            click.echo(Outbox(redis).secret(owner or ANONYMOUS))
