"""The connection to Redis, and the Lua scripts that run there."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any

from redis import BlockingConnectionPool, Redis

TIMEOUT_SECONDS = 4

Script = Callable[..., Any]


def connect(url: str) -> Redis:
    """Opens nothing until first used, reconnects by itself, and is safe across a fork."""
    pool = BlockingConnectionPool.from_url(
        url,
        max_connections=32,
        timeout=TIMEOUT_SECONDS,
        socket_timeout=TIMEOUT_SECONDS,
        socket_connect_timeout=TIMEOUT_SECONDS,
        protocol=2,
    )
    return Redis(connection_pool=pool)


def load_script(redis: Redis, name: str) -> Script:
    """A function that takes the name of an operation in `<name>.lua`, and its arguments."""
    folder = files(__package__)
    script = redis.register_script(
        # A full Redis must still let jobs end and be deleted. Submitting checks memory itself.
        "#!lua flags=allow-oom\n"
        + (folder / "common.lua").read_text()
        + (folder / f"{name}.lua").read_text()
        + "return operations[ARGV[1]](unpack(ARGV, 2))"
    )
    return lambda *arguments: script(args=arguments)
