"""Backups, a full store, a failover, an ACL, a full disk and an upgrade, on real servers."""

import gzip
import json
import shutil

import pytest

from benchmarks.first_release import first_release
from kofn.formats.examples import example_jobs
from service.commands.hosting import _core_count
from service.launcher.embedded_redis import embedded_redis
from tests.support.client import eventually
from tests.support.processes import KOFN, TRIAL, Process, RedisServer, Service, Tiers, run_kofn
from tests.support.relays import endpoint
from tests.support.store import submit
from tests.support.trial_jobs import trial
from workers.settings import SetupError
from workers.store.health import ACL
from workers.store.jobs import Jobs
from workers.store.outbox import Outbox

SMALL = example_jobs()["three-devices"]["problem"]
WAIT = {"Prefer": "wait=60"}


def folder(tmp_path, name):
    (tmp_path / name).mkdir()
    return tmp_path / name


def test_a_backup_of_one_running_service_is_restored_into_another(tmp_path, receiver):
    file, gate, hooks = tmp_path / "jobs.gz", tmp_path / "gate", {"KOFN_WEBHOOK_ALLOW": "127.0.0.1"}
    with Service(folder(tmp_path, "old"), workers=1, **TRIAL, **hooks) as old:
        done = old.client.solve(trial(padding=50_000))
        jobs = [{"problem": one} for one in (SMALL, trial(gate=gate), SMALL)]
        batch = old.client.post("/v1/batches", {"jobs": jobs, "webhook_url": receiver.url}).json
        old.client.running(batch["jobs"][1])
        assert "Backed up 4 jobs" in run_kofn("backup", file, "--data-dir", old.data_dir).stderr
    gate.touch()
    with Tiers(folder(tmp_path, "new"), **hooks) as new:
        own = new.client.submit(SMALL)
        (cut := tmp_path / "cut.gz").write_bytes(file.read_bytes()[:-30])
        for source, said in (cut, "not a whole file"), (file, "Restored 4"), (file, "Restored 0"):
            assert said in run_kofn("restore", source, **new.settings).stderr
        new.add_worker()
        assert new.client.job(done["id"]) == done
        assert new.client.get(f"/v1/batches/{batch['id']}", WAIT).json["counts"]["succeeded"] == 3
        assert receiver.await_webhooks(batch["id"])
        ids, cursor = [], ""
        while cursor is not None:
            page = new.client.get(f"/v1/jobs?limit=1&cursor={cursor}").json
            ids, cursor = [*ids, page["jobs"][0]["id"]], page["next"]
        assert sorted(ids) == sorted([own, done["id"], *batch["jobs"]])
        assert len(new.client.get(f"/v1/jobs?batch={batch['id']}").json["jobs"]) == 3
    assert "Restored 4" in run_kofn("restore", file, "--data-dir", tmp_path / "fresh").stderr


def test_a_damaged_backup_leaves_the_store_untouched(tmp_path, redis_server, redis):
    file, store = tmp_path / "jobs.gz", {"KOFN_REDIS_URL": redis_server.url}
    submit(Jobs(redis), problem=b'{"budgets":{"cost":25924}}')
    secret = Outbox(redis).secret("ann")
    assert "Backed up 1 job." in run_kofn("backup", file, **store).stderr
    redis.flushall()

    # Uncompressed, so that the flipped bit leaves sound JSON, and only the sum can tell.
    whole = gzip.compress(gzip.decompress(file.read_bytes()), compresslevel=0)
    (damaged := tmp_path / "damaged.gz").write_bytes(whole.replace(b"25924", b"35924"))
    with damaged.open("rb") as piped:
        from_input = run_kofn("restore", "-", stdin=piped, **store)
    for refused in from_input, run_kofn("restore", damaged, "--data-dir", tmp_path / "new"):
        (line,) = refused.stderr.splitlines()
        assert refused.returncode == 1 and "damaged" in line and "nothing was restored" in line
    assert redis.dbsize() == 0 and not (tmp_path / "new").exists()

    own = Outbox(redis).secret("ann")
    with file.open("rb") as piped:
        said = run_kofn("restore", "-", stdin=piped, **store).stderr
    assert "keeps its own webhook secret for ann" in said and "Restored 1 job." in said
    assert "whsec_" not in said and Outbox(redis).secret("ann") == own
    assert run_kofn("restore", file, "--replace-secrets", **store).stderr == "Restored 0 jobs.\n"
    assert Outbox(redis).secret("ann") == secret


def test_results_keep_the_store_within_its_limit_and_a_full_one_restarts(tmp_path):
    with Tiers(tmp_path, RedisServer(tmp_path, "--maxmemory", "24mb")) as tiers:
        ids = [tiers.client.submit(trial(padding=1_500_000)) for _ in range(40)]
        worker = tiers.add_worker(concurrency=2)
        jobs = list(map(tiers.client.finished, ids))
        assert tiers.redis.client.info()["used_memory"] < 1.05 * (24 << 20)
        assert jobs[0]["status"] == "succeeded"
        assert "no room" in jobs[-1]["error"]["detail"]

        worker.kill()
        tiers.redis.client.config_set("maxmemory", "8mb")
        tiers.redis.client.delete("kofn:workers")
        tiers.add_worker(KOFN_RETENTION_DAYS=1000)
        tiers.await_status("/readyz")
        assert tiers.client.job(ids[0])["result"] == jobs[0]["result"]
        for job_id in ids:
            assert tiers.client.request("DELETE", f"/v1/jobs/{job_id}").status == 204
        eventually(lambda: tiers.client.post("/v1/jobs", {"problem": SMALL}, WAIT).status == 200)


def test_a_failover_needs_no_restart(tmp_path):
    old = RedisServer(folder(tmp_path, "old"), "--repl-diskless-sync-delay", "0")
    new = RedisServer(folder(tmp_path, "new"), "--replicaof", "127.0.0.1", old.port)
    ports = [old.port]
    with (
        endpoint(ports) as port,
        Tiers(tmp_path, old, KOFN_REDIS_URL=f"redis://127.0.0.1:{port}") as tiers,
        new,
    ):
        tiers.add_worker()
        before = tiers.client.solve(SMALL)
        running = tiers.client.submit(trial(gate=tmp_path / "gate"))
        eventually(lambda: new.client.hget(f"kofn:job:{running}", "status") == b"running")
        new.client.replicaof("NO", "ONE")
        ports.append(new.port)
        old.client.replicaof("127.0.0.1", new.port)
        (tmp_path / "gate").touch()
        assert tiers.client.finished(running)["status"] == "succeeded"
        assert [tiers.client.solve(SMALL)["status"] for _ in range(4)] == ["succeeded"] * 4
        assert tiers.client.job(before["id"]) == before


@pytest.mark.parametrize("acl", [ACL, ACL.removesuffix(" +info")])
def test_a_user_with_only_kofns_prefix(tmp_path, acl):
    users = [
        "--user",
        "kofn",
        "on",
        ">x",
        *acl.split(),
        "--user",
        "deaf",
        "on",
        ">x",
        "~kofn:*",
        "+@all",
    ]
    redis = RedisServer(tmp_path, *users)
    with Tiers(tmp_path, redis, KOFN_REDIS_URL=redis.url.replace("//", "//kofn:x@")) as tiers:
        tiers.add_worker()
        assert tiers.client.solve(trial("split_trial", parts=3))["status"] == "succeeded"
        assert {entry["object"] for entry in redis.client.acl_log()} <= {"info"}
        assert all(key.startswith(b"kofn:") for key in redis.client.scan_iter())
        refused = run_kofn("worker", KOFN_REDIS_URL=redis.url.replace("//", "//deaf:x@"))
        assert (refused.returncode, ACL in refused.stderr) == (1, True)


def test_a_full_disk_is_named(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(SetupError, match="is full"), embedded_redis(tmp_path, 64):
        pass


def test_a_containers_share_of_the_cores(tmp_path):
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    assert _core_count(tmp_path) == 1
    (tmp_path / "cpu.max").write_text("max 100000\n")
    assert _core_count(tmp_path) == _core_count(tmp_path / "absent")


def test_the_work_of_a_live_first_release_goes_on(tmp_path, receiver):
    """It is killed with a job running, jobs queued, and a webhook owed."""
    long = {**example_jobs()["sensitivity-six-units"]["problem"], "runs": 30_000}
    tiers = Tiers(tmp_path, KOFN_WEBHOOK_ALLOW="127.0.0.1", KOFN_API_PROCESSES=1)
    settings = {name: value for name, value in tiers.settings.items() if name.startswith("KOFN")}
    with first_release() as source, tiers.redis:
        old = [
            Process([*KOFN, *role.split()], tmp_path / f"old-{role[:3]}.log", settings, source)
            for role in (f"api --port {tiers.port}", "worker --concurrency 1")
        ]
        with old[0]:
            tiers.await_status("/healthz")
            with old[1]:
                done = tiers.client.solve(SMALL)
                tiers.client.running(running := tiers.client.submit(long))
            queued, owing = (tiers.client.submit(SMALL, webhook_url=receiver.url) for _ in "12")
            tiers.client.post(f"/v1/jobs/{owing}/cancel")
        assert (done["result"]["version"], tiers.redis.client.get("kofn:format")) == ("1.0.0", b"1")
        for step in tiers.redis.client.zrange("kofn:leases", 0, -1):
            tiers.redis.client.zadd("kofn:leases", {step: 0})
        with tiers.api:
            tiers.await_status("/healthz")
            # The queues have been moved, and the records not yet measured.
            tiers.redis.kill()
            tiers.redis.start()
            with Process([*KOFN, "worker"], tmp_path / "new.log", tiers.settings):
                eventually(lambda: tiers.client.status_of("/readyz") == 200)
                assert tiers.client.job(done["id"]).items() >= done.items()
                for job_id in running, queued:
                    assert tiers.client.finished(job_id)["status"] == "succeeded"
                assert receiver.await_webhooks(owing)[0].event["type"] == "job.cancelled"
                eventually(lambda: not tiers.redis.client.exists("kofn:upgrade_cursor"))
                rows = json.loads(tiers.client.get("/v1/jobs?status=succeeded").body)["jobs"]
                assert all(row["headline"] for row in rows)
