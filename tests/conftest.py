import os
import signal

import pytest

from tests.support.processes import RedisServer, Service
from tests.support.receiver import Receiver
from workers.store.connection import connect


def pytest_configure():
    # A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Tests reach only loopback, and set the proxies that they are about.
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        del os.environ[name]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as slow what needs a service or a browser, and start with the files that have it."""
    long_files = set()
    for item in items:
        uses = getattr(item, "fixturenames", ())
        if item.path.parent.name == "end_to_end" or "live_service" in uses or "browser" in uses:
            item.add_marker(pytest.mark.slow)
            long_files.add(item.path)
    # The short files then fill the gaps, and the workers of xdist finish together.
    items.sort(key=lambda item: item.path not in long_files)


@pytest.fixture(scope="session")
def live_service(tmp_path_factory):
    """A real `kofn serve` with two workers and no keys. Tests share it and its jobs."""
    with Service(tmp_path_factory.mktemp("live"), KOFN_WEBHOOK_ALLOW="127.0.0.1") as service:
        yield service


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running


@pytest.fixture(scope="session")
def redis_server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis"), "--appendfsync", "no") as server:
        yield server


@pytest.fixture
def redis(redis_server):
    """An empty one."""
    with connect(redis_server.url) as client:
        client.flushall()
        yield client
