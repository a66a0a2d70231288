import json
import signal
import subprocess

import pytest
from click.testing import CliRunner

from kofn.connection import Connection, ServiceUnavailable
from service.cli import main
from tests.kofn.reports.jobs import three_devices
from tests.support.client import Client
from tests.support.processes import KOFN, TRIAL, Service, environment, free_port

pytestmark = pytest.mark.slow

TOKEN = "a-token-for-the-tests"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("submit")
    with Service(folder, workers=1, KOFN_API_KEYS=f"ann:{TOKEN}", **TRIAL) as running:
        yield running


def submit(url, problem, *options, key=TOKEN):
    settings = {"KOFN_URL": url, "KOFN_API_KEY": key}
    arguments = ["submit", "-", *map(str, options)]
    return CliRunner().invoke(
        main, arguments, json.dumps(problem), settings, catch_exceptions=False
    )


def test_the_answer_is_printed_and_the_report_names_the_job(service, tmp_path):
    ran = submit(service.url, three_devices(), "--report", tmp_path / "r.html")
    assert ran.exit_code == 0
    assert "1 × D1, 2 × D2 and 2 × D3" in ran.stdout
    newest = Client(service.url, TOKEN).get("/v1/jobs").json["jobs"][0]
    assert newest["id"] in (tmp_path / "r.html").read_text("utf-8")


def test_json_is_the_result_alone_even_when_infeasible(service):
    ran = submit(
        service.url.removeprefix("http://") + "/", three_devices(), "--budget=cost=1", "--json"
    )
    assert (ran.exit_code, json.loads(ran.stdout)["status"]) == (3, "infeasible")


def test_the_faults_that_the_service_finds_are_listed(service):
    ran = submit(service.url, three_devices(maximize="speed"))
    assert ran.exit_code == 2
    assert "standard input: /maximize: maximize is 'speed'" in ran.stderr


@pytest.mark.parametrize(
    ("key", "message"), [(None, "needs an API key"), ("wrong", "does not know")]
)
def test_a_missing_or_wrong_key_names_the_setting(service, key, message):
    ran = submit(service.url, three_devices(), key=key)
    assert ran.exit_code == 5
    assert message in ran.stderr
    assert "KOFN_API_KEY" in ran.stderr


def test_a_failed_job_and_one_out_of_time_differ(service):
    failed = submit(service.url, {"kind": "trial", "then": "raise"})
    assert (failed.exit_code, "ZeroDivisionError" in failed.stderr) == (1, True)
    late = submit(service.url, {"kind": "trial", "seconds": 100}, "--time-limit", 0.05)
    assert late.exit_code == 4


def test_an_address_with_no_service_gets_one_line(service):
    closed = submit(f"http://127.0.0.1:{free_port()}", three_devices())
    assert (closed.exit_code, len(closed.stderr.splitlines())) == (5, 1)
    assert "Connection refused" in closed.stderr
    assert "answered 404" in submit(f"{service.url}/elsewhere", three_devices()).stderr
    assert submit("ftp://127.0.0.1", three_devices()).exit_code == 2


def test_an_outage_while_waiting_is_ridden_out(service, monkeypatch):
    call, outages = Connection._call_once, [ServiceUnavailable("away")] * 2

    def flaky(connection, method, *rest):
        if method == "GET" and outages:
            raise outages.pop()
        return call(connection, method, *rest)

    monkeypatch.setattr(Connection, "_call_once", flaky)
    assert (submit(service.url, three_devices()).exit_code, outages) == (0, [])


def test_ctrl_c_before_the_reply_to_the_submission_leaves_no_job_running(service, monkeypatch):
    send, accepted = Connection.submit, []

    def interrupted_once(*arguments):
        accepted.append(send(*arguments))
        if len(accepted) == 1:
            raise KeyboardInterrupt
        return accepted[-1]

    monkeypatch.setattr(Connection, "submit", interrupted_once)
    assert submit(service.url, {"kind": "trial", "seconds": 100}).exit_code == 130
    assert Client(service.url, TOKEN).job(accepted[0]["id"])["status"] == "cancelled"


def test_ctrl_c_cancels_the_job(service, tmp_path):
    (tmp_path / "slow.json").write_text('{"kind": "trial", "seconds": 100}')
    command = [*KOFN, "submit", tmp_path / "slow.json", "--url", service.url, "--api-key", TOKEN]
    with subprocess.Popen(command, env=environment(), stderr=subprocess.PIPE, text=True) as process:
        assert "% after" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith("Cancelled.\n")
    assert process.returncode == 130
    assert Client(service.url, TOKEN).get("/v1/jobs").json["jobs"][0]["status"] == "cancelled"
