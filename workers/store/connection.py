"""The connection to Redis, and the Lua scripts that run there."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any

from redis import BlockingConnectionPool, ReadOnlyError, Redis

TIMEOUT_SECONDS = 4

Script = Callable[..., Any]


class _FollowingThePrimary(Redis):
    """After a failover an open connection leads to a replica, and a new one to the primary."""

    def parse_response(self, connection: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return super().parse_response(connection, *arguments, **options)  # type: ignore[no-untyped-call]
        except ReadOnlyError:
            connection.disconnect()
            raise

    def execute_command(self, *arguments: Any, **options: Any) -> Any:
        execute: Callable[..., Any] = super().execute_command
        try:
            return execute(*arguments, **options)
        except ReadOnlyError:
            return execute(*arguments, **options)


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
    return _FollowingThePrimary(connection_pool=pool)


def load_script(redis: Redis, name: str) -> Script:
    """A function that takes the name of an operation in `<name>.lua`, and its arguments."""
    folder = files(__package__)
    script = redis.register_script(
        # A full Redis must still let jobs end and be deleted. What adds much asks `Room`.
        "#!lua flags=allow-oom\n"
        + (folder / "common.lua").read_text()
        + (folder / f"{name}.lua").read_text()
        + "return operations[ARGV[1]](unpack(ARGV, 2, math.min(#ARGV, 200)))"
    )
    return lambda *arguments: script(args=arguments)
