import pytest

from workers.store.jobs import Jobs
from workers.store.outbox import Outbox
from workers.store.steps import Steps


@pytest.fixture
def jobs(redis):
    return Jobs(redis)


@pytest.fixture
def steps(redis):
    return Steps(redis)


@pytest.fixture
def outbox(redis):
    return Outbox(redis)
