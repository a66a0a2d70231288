"""Starts the parts, restarts those that die, and stops them in order."""

import http.client
import logging
import signal
import socket
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from service.launcher.children import Child
from service.launcher.embedded_redis import disk_fault, embedded_redis
from service.listener import local_address
from workers.settings import Settings, SetupError

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PATROL_SECONDS = 0.2
_STOP_SECONDS = 10.0

logger = logging.getLogger(__name__)


class _Stop(BaseException):
    """A signal asked the service to stop."""


def supervise(
    settings: Settings,
    listener: socket.socket,
    data_dir: Path,
    workers: int,
    on_ready: Callable[[], None],
) -> None:
    """Run until a signal says to stop. No process is left behind."""
    with ExitStack() as stack:
        try:
            _on_stop_signals(_raise_stop)
            children = []
            if (redis_url := settings.redis_url) is None:
                redis = stack.enter_context(
                    embedded_redis(data_dir, settings.redis_memory_mb, settings.redis_server)
                )
                redis_url = redis.url
                children.append(redis.child)
            tiers = _tiers(redis_url, listener, workers)
            stack.callback(_stop, tiers, settings.shutdown_grace_seconds + _STOP_SECONDS)
            for tier in tiers:
                tier.start()
            _await_readiness(listener, [*children, *tiers])
            on_ready()
            while True:
                if not all(child.running for child in children):
                    _await_disk_space(data_dir)
                for child in [*children, *tiers]:
                    child.restart_if_dead()
                time.sleep(_PATROL_SECONDS)
        except _Stop:
            pass
        finally:
            _on_stop_signals(signal.SIG_IGN)
            listener.close()


def _await_disk_space(data_dir: Path) -> None:
    if fault := disk_fault(data_dir):
        logger.error(fault)
    while disk_fault(data_dir):
        time.sleep(_PATROL_SECONDS)


def _on_stop_signals(handler: Any) -> None:
    for number in _STOP_SIGNALS:
        # Under nohup, a hang-up stays ignored.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def _raise_stop(*_: Any) -> None:
    _on_stop_signals(signal.SIG_IGN)
    raise _Stop


def _tiers(redis_url: str, listener: socket.socket, workers: int) -> list[Child]:
    # -P keeps a folder named `service` or `workers` in the current directory from shadowing ours.
    kofn = [sys.executable, "-P", "-m", "service"]
    environment = {"KOFN_REDIS_URL": redis_url}
    # The port stays open here, so clients wait out a restart of the API instead of being refused.
    descriptor = listener.fileno()
    api = [*kofn, "api", "--listener", str(descriptor)]
    return [
        Child("api", api, environment=environment, inherited=[descriptor]),
        Child("worker", [*kofn, "worker", "--concurrency", str(workers)], environment=environment),
    ]


def _await_readiness(listener: socket.socket, children: Sequence[Child]) -> None:
    while not _is_ready(local_address(listener)):
        for child in children:
            if not child.running:
                raise SetupError(f"the {child.name} process stopped while starting; see its log")
        time.sleep(0.05)


def _is_ready(address: str) -> bool:
    try:
        with closing(http.client.HTTPConnection(address, timeout=1)) as connection:
            connection.request("GET", "/readyz")
            return connection.getresponse().status == http.HTTPStatus.OK
    except (OSError, http.client.HTTPException):
        return False


def _stop(tiers: Sequence[Child], seconds: float) -> None:
    for tier in tiers:
        tier.ask_to_stop()
    deadline = time.monotonic() + seconds
    for tier in tiers:
        tier.wait_or_kill(max(0.0, deadline - time.monotonic()))
