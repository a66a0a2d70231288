import pytest

from tests.support.processes import RedisServer, Service
from tests.support.receiver import Receiver
from workers.store.connection import connect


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
