"""Redis with a password and TLS. The embedded server has no TLS, so a relay stands before it."""

from urllib.parse import quote

import pytest
import trustme
from kombu.exceptions import OperationalError

from tests.support.processes import RedisServer, Tiers, run_kofn
from tests.support.relays import tls_relay
from tests.support.trial_jobs import trial
from workers.broker import celery_app

PASSWORD = "p@ss/w:rd%#"
LOGIN = f":{quote(PASSWORD, safe='')}@"


def test_a_job_runs_over_tls_with_a_password(tmp_path):
    authority, redis = trustme.CA(), RedisServer(tmp_path, password=PASSWORD)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with tls_relay(authority, "127.0.0.1", redis.port) as port:
        url = f"rediss://{LOGIN}127.0.0.1:{port}/3?ssl_ca_certs={tmp_path / 'ca.pem'}"
        with Tiers(tmp_path, redis, KOFN_REDIS_URL=url) as tiers:
            worker = tiers.add_worker()
            assert tiers.client.solve(trial())["status"] == "succeeded"
            assert list(redis.client.info("keyspace")) == ["db3"]
            assert "w:rd" not in worker.output + tiers.api.output


@pytest.mark.parametrize(("name", "trusted"), [("127.0.0.1", False), ("other.test", True)])
def test_the_broker_refuses_a_wrong_certificate(tmp_path, name, trusted):
    authority = trustme.CA()
    (authority if trusted else trustme.CA()).cert_pem.write_to_path(tmp_path / "ca.pem")
    with RedisServer(tmp_path) as redis, tls_relay(authority, name, redis.port) as port:
        app = celery_app(f"rediss://127.0.0.1:{port}?ssl_ca_certs={tmp_path / 'ca.pem'}")
        with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
            app.send_task("anything")


def test_a_wrong_password_gets_one_line(tmp_path):
    with RedisServer(tmp_path, password=PASSWORD) as redis:
        outcome = run_kofn("worker", KOFN_REDIS_URL=f"redis://:guess@127.0.0.1:{redis.port}")
    (line,) = outcome.stderr.splitlines()
    assert outcome.returncode == 1 and "KOFN_REDIS_URL" in line and "guess" not in line
