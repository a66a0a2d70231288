"""docker-compose.yml without a Docker engine: validated, and its commands run as processes."""

import os
import re
import shutil
import subprocess
from contextlib import ExitStack

import pytest
import yaml
from redis import Redis

from kofn.formats.examples import example_jobs
from tests.support.client import Client, eventually
from tests.support.processes import KOFN, REDIS_SERVER, ROOT, Process, environment, free_port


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
    start = {"kofn": KOFN, "redis-server": [REDIS_SERVER]}[program]
    return Process([*start, *arguments], log, settings, log.parent)


def documented_commands():
    """Return the lines that back up, and those that restore."""
    page = (ROOT / "docs/operations.md").read_text()
    block = re.search(r"```sh\n(docker compose exec.*?)```", page, re.S)[1]
    # Shells differ in what they do with anything else.
    assert re.fullmatch(r"[\w\s./:-]+", block)
    return [part.splitlines() for part in block.split("\n\n")]


def run_as_compose_would(lines, folder, settings):
    """A folder stands for the API's container, whose working directory the Dockerfile gives."""
    workdir = re.findall(r"^WORKDIR /(.+)", (ROOT / "Dockerfile").read_text(), re.M)[-1]
    (inside := folder / "api" / workdir).mkdir(parents=True)
    for line in lines:
        match line.split():
            case ["docker", "compose", "cp", *paths]:
                shutil.copy(*(folder / path.replace("api:", "api/") for path in paths))
            case ["docker", "compose", "exec", *_, "api", "kofn", command, file]:
                subprocess.check_call(
                    [*KOFN, command, file], cwd=inside, env=environment(**settings)
                )
            case _:
                pytest.fail(line)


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

        settings = as_process(services["api"], tmp_path / "exec.log", ports).settings
        back_up, restore = documented_commands()
        run_as_compose_would(back_up, tmp_path, settings)
        client.request("DELETE", f"/v1/jobs/{job['id']}")
        shutil.rmtree(tmp_path / "api")
        run_as_compose_would(restore, tmp_path, settings)
        assert client.job(job["id"]) == job


def test_published_beyond_loopback_it_demands_keys(resolve, tmp_path):
    api = resolve(KOFN_PUBLISHED_ON="0.0.0.0")["api"]
    with as_process(api, tmp_path / "api.log", {"redis:6379": "127.0.0.1:0"}) as process:
        assert process.popen.wait(60) == 1
        assert "KOFN_API_KEYS" in process.output
