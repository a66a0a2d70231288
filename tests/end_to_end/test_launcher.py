"""`kofn serve`."""

import os
import shutil
import signal
import socket
from pathlib import Path

import pytest
from standardwebhooks import Webhook

from service.launcher.embedded_redis import embedded_redis
from tests.support.client import eventually
from tests.support.processes import TRIAL, RedisServer, Service, is_alive, run_kofn
from tests.support.store import submit
from tests.support.trial_jobs import GatedJob, trial
from workers.settings import ANONYMOUS
from workers.store.connection import connect
from workers.store.jobs import Jobs

SETTINGS = {**TRIAL, "KOFN_WEBHOOK_ALLOW": "127.0.0.1", "KOFN_SHUTDOWN_GRACE_SECONDS": 0.5}


def assert_one_line(outcome, *words):
    assert (outcome.returncode, outcome.stdout) == (1, "")
    (line,) = outcome.stderr.splitlines()
    assert all(word in line for word in words), line


def test_the_demo_prints_a_design_and_ctrl_c_leaves_nothing_behind(tmp_path):
    with Service(tmp_path, "--demo") as service:
        assert "0.648" in service.output and "D3" in service.output
        assert service.url.startswith("http://127.0.0.1:")
        assert len(service.client.get("/v1/jobs?status=succeeded").json["jobs"]) == 1
        assert service.data_dir.stat().st_mode & 0o077 == 0
        family = service.family()
        assert service.stop(signal.SIGINT) == 0
        assert not any(map(is_alive, family))
        assert {entry["level"] for entry in service.log_entries} == {"info"}


def test_a_restart_keeps_results_cancellations_and_the_queue(tmp_path, receiver):
    deep = tmp_path.joinpath(*["a long näme, with %20 and ?"] * 6)
    with Service(tmp_path, workers=1, data_dir=deep, **SETTINGS) as service:
        done = service.client.solve(trial())
        interrupted = GatedJob(service.client, tmp_path, receiver)
        interrupted.await_start()
        queued, cancelled = service.client.submit(trial()), service.client.submit(trial())
        service.client.post(f"/v1/jobs/{cancelled}/cancel")
        secret = run_kofn("secret", "--data-dir", deep).stdout
        assert secret.startswith("whsec_")
        assert_one_line(run_kofn("serve", "--port", 0, "--data-dir", deep), "in use", "--data-dir")

        family = service.family()
        assert service.stop() == 0
        assert not any(map(is_alive, family))
        assert run_kofn("secret", "--data-dir", deep).stdout == secret
        interrupted.client = service.start().client

        assert service.client.job(done["id"]) == done
        interrupted.await_start(2)
        interrupted.assert_ends_once(attempts=2)
        assert service.client.finished(queued)["status"] == "succeeded"
        job = service.client.job(cancelled)
        assert (job["status"], job["attempts"]) == ("cancelled", 0)
        service.stop()


def test_each_part_that_dies_is_restarted_and_none_outlives_the_launcher(tmp_path):
    with Service(tmp_path, workers=1, **SETTINGS) as service:
        done = service.client.solve(trial())
        for role in ("redis", "api", "worker"):
            victim = service.part(role)
            victim.kill()
            victim.wait(60)
            eventually(lambda: service.client.status_of("/readyz") == 200)
            assert service.client.solve(trial())["status"] == "succeeded"

        family = service.family()
        family[0].kill()
        eventually(lambda: not any(map(is_alive, family)))
        assert service.start().client.job(done["id"]) == done


def test_the_settings_for_redis_the_secret_and_retention(tmp_path, receiver):
    secret = "whsec_" + "k" * 44
    settings = {**SETTINGS, "KOFN_WEBHOOK_SECRET": secret, "KOFN_RETENTION_DAYS": 1e-5}
    with (
        RedisServer(tmp_path) as redis,
        Service(tmp_path, workers=1, KOFN_REDIS_URL=redis.url, **settings) as service,
    ):
        job_id = service.client.submit(trial(), webhook_url=receiver.url)
        unfinished = service.client.submit(trial(seconds=600))
        assert redis.client.exists(f"kofn:job:{unfinished}") and not service.data_dir.exists()

        (webhook,) = receiver.await_webhooks(job_id)
        assert Webhook(secret).verify(webhook.body, webhook.headers)["type"] == "job.succeeded"
        eventually(lambda: service.client.status_of(f"/v1/jobs/{job_id}") == 404)
        assert service.client.running(unfinished)["attempts"] == 1


def test_another_server_program_takes_over_the_jobs_by_a_backup(tmp_path):
    if not (program := shutil.which("redis-server")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("redis-server is not installed")
    old, new, file = tmp_path / "old", tmp_path / "new", tmp_path / "jobs.gz"
    embedded, redis = {"KOFN_REDIS_SERVER": ""}, {"KOFN_REDIS_SERVER": "redis-server"}
    with embedded_redis(old, 64) as server:
        job_id = submit(
            Jobs(connect(server.url)), ANONYMOUS, kind="trial", problem=b'{"kind":"trial"}'
        )
    assert_one_line(run_kofn("secret", "--data-dir", old, **redis), "do not repair", "kofn backup")
    assert "1 job" in run_kofn("backup", file, "--data-dir", old, **embedded).stderr
    with Service(tmp_path, workers=1, data_dir=new, **TRIAL, **redis) as service:
        assert Path(service.part("redis").exe()).samefile(program)
        assert "1 job" in run_kofn("restore", file, "--data-dir", new, **redis).stderr
        assert service.client.finished(job_id)["status"] == "succeeded"


def test_a_taken_port(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        outcome = run_kofn("serve", "--port", port, "--data-dir", tmp_path / "data")
    assert_one_line(outcome, str(port), "--port")
    assert not (tmp_path / "data").exists()


def test_a_data_directory_that_is_a_file(tmp_path):
    (tmp_path / "file").touch()
    assert_one_line(
        run_kofn("serve", "--port", 0, "--data-dir", tmp_path / "file"), "data directory"
    )


@pytest.mark.parametrize(
    ("arguments", "settings", "named"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "KOFN_API_KEYS"),
        (["api", "--host", "::"], {"KOFN_REDIS_URL": "unix:///unused"}, "KOFN_API_KEYS"),
        (["serve"], {"KOFN_RETENTION_DAYS": "a month"}, "KOFN_RETENTION_DAYS"),
        (["serve", "--port", "0"], {"KOFN_REDIS_SERVER": "no-such-server"}, "KOFN_REDIS_SERVER"),
        (["api"], {}, "KOFN_REDIS_URL"),
        (["worker"], {}, "KOFN_REDIS_URL"),
    ],
)
def test_a_faulty_set_up_gets_one_line(arguments, settings, named):
    assert_one_line(run_kofn(*arguments, **settings), named)
