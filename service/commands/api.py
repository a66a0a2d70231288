"""`kofn api`."""

import logging
import socket

import click

from service.commands.hosting import configured, host_option, port_option

logger = logging.getLogger(__name__)


@click.command()
@host_option
@port_option
@click.option("--listener", "descriptor", type=int, hidden=True, help="Opened by `kofn serve`.")
def api(host: str, port: int, descriptor: int | None) -> None:
    """Run the HTTP API alone, against KOFN_REDIS_URL."""
    from service.listener import local_address, open_listener

    with configured() as settings:
        settings.required_redis_url()
        if descriptor is None:
            listener = open_listener(settings, host, port)
            logger.info("listening", extra={"url": f"http://{local_address(listener)}"})
        else:
            listener = socket.socket(fileno=descriptor)
        if settings.api_keys and settings.webhook_secret:
            logger.warning("KOFN_WEBHOOK_SECRET is not used with keys: each owner has a secret")

        from service.server import serve_api

        serve_api(settings, listener)
