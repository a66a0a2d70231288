import pytest

from service.app import create_app
from workers.settings import read_settings


@pytest.fixture
def start_api(redis_server, redis):
    """Makes test clients of the Flask app, on a real and empty Redis with no worker."""

    def start(**variables):
        settings = read_settings({"KOFN_REDIS_URL": redis_server.url, **variables})
        return create_app(settings).test_client()

    return start


@pytest.fixture
def api(start_api):
    return start_api()
