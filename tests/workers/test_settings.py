import dataclasses

import pytest

from tests.support.processes import ROOT
from workers.broker import broker_settings
from workers.settings import Settings, SetupError, read_settings

VARIABLES = [f"KOFN_{field.name.upper()}" for field in dataclasses.fields(Settings)]


def test_an_owner_may_hold_several_tokens():
    settings = read_settings({"KOFN_API_KEYS": " ann:old, ann:new:er ,bob:b,"})
    assert settings.api_keys == {"old": "ann", "new:er": "ann", "b": "bob"}
    assert "new:er" not in repr(settings)


def test_an_empty_variable_is_not_set():
    settings = read_settings(dict.fromkeys(VARIABLES, ""))
    assert (settings.api_keys, settings.retention_days) == ({}, 30)
    assert settings.max_unfinished_jobs >= 10_000


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("KOFN_API_KEYS", "hush"),
        ("KOFN_API_KEYS", ","),
        ("KOFN_API_KEYS", ":hush"),
        ("KOFN_API_KEYS", "ann:"),
        ("KOFN_API_KEYS", "ann:hush,bob:hush"),
        ("KOFN_REDIS_URL", "hush@localhost"),
        ("KOFN_REDIS_URL", "redis://:hush/x@localhost"),
        ("KOFN_WEBHOOK_SECRET", "hush"),
        ("KOFN_WEBHOOK_SECRET", "whsec_hush!"),
        ("KOFN_WEBHOOK_ALLOW", "http://localhost"),
        ("KOFN_WEBHOOK_ALLOW", "localhost:9000"),
        ("KOFN_CORS_ORIGINS", "example.com"),
        ("KOFN_CORS_ORIGINS", "https://*.example.com"),
        ("KOFN_RETENTION_DAYS", "nan"),
        ("KOFN_LEASE_SECONDS", "1"),
        ("KOFN_LEASE_SECONDS", "1e300"),
        ("KOFN_MAX_UNFINISHED_JOBS", "0"),
        ("KOFN_ALLOW_ANONYMOUS", "perhaps"),
        ("KOFN_PUBLISHED_ON", "everywhere"),
        ("KOFN_LOG_LEVEL", "loud"),
    ],
)
def test_a_bad_value_names_its_variable_and_no_secret(variable, value):
    with pytest.raises(SetupError, match=variable) as error:
        read_settings({variable: value})
    assert "hush" not in str(error.value)


@pytest.mark.parametrize("variable", VARIABLES)
def test_every_setting_is_documented_and_passed_on_by_compose(variable):
    assert f"`{variable}`" in (ROOT / "docs/operations.md").read_text()
    # Compose has an image for its Redis.
    assert variable == "KOFN_REDIS_SERVER" or variable in (ROOT / "docker-compose.yml").read_text()


@pytest.mark.parametrize(
    ("redis_url", "broker_url"),
    [
        ("redis://store", "redis://store:6379/0"),
        ("redis://u:p%40ss@[::1]:7000?db=2", "redis://u:p%40ss@[::1]:7000/2"),
        ("unix://:pw@/run/redis.sock?db=1", "redis+socket://:pw@/run/redis.sock?virtual_host=1"),
    ],
)
def test_the_broker_is_the_same_redis(redis_url, broker_url):
    assert broker_settings(redis_url) == {"broker_url": broker_url}
