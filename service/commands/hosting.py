"""What the commands that run or manage a service have in common."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from redis import Redis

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


def _core_count(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """Within a container's limit, as either version of control groups gives it."""
    usable = getattr(os, "sched_getaffinity", None)
    cores = len(usable(0)) if usable else os.cpu_count() or 1
    for names in ["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]:
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((cgroup / one).read_text() for one in names).split())
            return min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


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


def job_count(count: int) -> str:
    return "1 job" if count == 1 else f"{count:,} jobs"


@contextmanager
def opened_store(settings: "Settings", data_dir: Path, create: bool = False) -> Iterator["Redis"]:
    """Yield the service's Redis. An embedded one is started for the while if it is not running."""
    from redis import RedisError

    from service.launcher.embedded_redis import DataDirInUse, embedded_redis, running_url
    from workers.store.connection import connect

    if settings.redis_url is None and not create and not data_dir.is_dir():
        raise click.ClickException(f"{data_dir} does not exist; give the service's --data-dir")
    with ExitStack() as stack:
        try:
            embedded = embedded_redis(data_dir, settings.redis_memory_mb, settings.redis_server)
            url = settings.redis_url or stack.enter_context(embedded).url
        except DataDirInUse:
            url = running_url(data_dir)
        try:
            yield connect(url)
        except RedisError as error:
            raise click.ClickException(f"Redis is unavailable: {error}") from None
