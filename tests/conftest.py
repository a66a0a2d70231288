import pytest

from tests.support.processes import Service
from tests.support.receiver import Receiver


@pytest.fixture(scope="session")
def live_service(tmp_path_factory):
    """A real `kofn serve` with two workers and no keys. Tests share it and its jobs."""
    with Service(tmp_path_factory.mktemp("live"), KOFN_WEBHOOK_ALLOW="127.0.0.1") as service:
        yield service


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running
