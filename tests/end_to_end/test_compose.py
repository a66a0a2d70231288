"""docker-compose.yml without a Docker engine: validated, and its commands run as processes."""

import os
import shutil
import subprocess
from contextlib import ExitStack

import pytest
import yaml
from redis import Redis

from kofn.formats.examples import example_jobs
from service.launcher.embedded_redis import server_binary
from tests.support.client import Client, eventually
from tests.support.processes import KOFN, ROOT, Process, environment, free_port


@pytest.fixture
def resolve(tmp_path):
    """Gives the services as Compose reads them, with these variables set."""
    if not shutil.which("docker-compose"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("docker-compose is not installed")
    # Away from the checkout, where a developer's .env would be read.
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)

    def services(**variables):
        text = subprocess.check_output(
            ["docker-compose", "config"], cwd=tmp_path, env=environment(**variables), text=True
        )
        return yaml.safe_load(text)["services"]

    return services


def as_process(service, log, replacements):
    """A container's command and settings, with the ports of this test."""

    def here(text):
        for theirs, ours in replacements.items():
            text = text.replace(theirs, str(ours))
        return text

    program, *arguments = map(here, service["command"])
    settings = {name: here(value) for name, value in service.get("environment", {}).items()}
    start = {"kofn": KOFN, "redis-server": [server_binary()]}[program]
    return Process([*start, *arguments], log, settings, log.parent)


def test_the_file_is_safe_and_scales(resolve):
    services = resolve()
    assert [name for name in services if "ports" in services[name]] == ["api"]
    assert "127.0.0.1" in str(services["api"]["ports"])
    assert services["redis"]["volumes"] and services["redis"]["healthcheck"]
    assert "container_name" not in services["worker"]
    assert "\nUSER 10001\n" in (ROOT / "Dockerfile").read_text()


def test_its_commands_and_settings_make_a_working_service(resolve, tmp_path):
    services, redis_port, api_port = resolve(), free_port(), free_port()
    ports = {"redis:6379": f"127.0.0.1:{redis_port}", "8000": api_port, "0.0.0.0": "127.0.0.1"}
    services["redis"]["command"] += ["--bind", "127.0.0.1", "--port", str(redis_port)]
    with ExitStack() as stack:
        for number, name in enumerate(["redis", "api", "worker", "worker"]):
            stack.enter_context(as_process(services[name], tmp_path / f"{number}.log", ports))
        client = Client(f"http://127.0.0.1:{api_port}")
        eventually(lambda: client.status_of("/readyz") == 200)
        eventually(lambda: client.metrics()["kofn_workers"] == 2)

        job = client.solve(example_jobs()["three-devices"]["problem"])
        assert job["result"]["reliability"] == pytest.approx(0.648)
        with Redis("127.0.0.1", redis_port) as redis:
            durable = redis.config_get("appendonly", "appendfsync", "maxmemory-policy")
        assert set(durable.values()) == {"yes", "always", "noeviction"}
        _, _, *check = services["api"]["healthcheck"]["test"]
        subprocess.check_call([KOFN[0], *(word.replace("8000", str(api_port)) for word in check)])


def test_published_beyond_loopback_it_demands_keys(resolve, tmp_path):
    api = resolve(KOFN_PUBLISHED_ON="0.0.0.0")["api"]
    with as_process(api, tmp_path / "api.log", {"redis:6379": "127.0.0.1:0"}) as process:
        assert process.popen.wait(60) == 1
        assert "KOFN_API_KEYS" in process.output
