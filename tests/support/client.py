"""A small HTTP client for the API. It never raises for a status, and uses no proxy."""

import http.client
import json
import time
from contextlib import closing
from dataclasses import dataclass
from urllib.parse import urlsplit

PATIENCE_SECONDS = 90


def eventually(probe, seconds=PATIENCE_SECONDS):
    """The first true value that `probe` gives."""
    deadline = time.monotonic() + seconds
    while not (value := probe()):
        assert time.monotonic() < deadline, f"still {value!r} after {seconds} s"
        time.sleep(0.05)
    return value


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def pointers(self):
        assert self.status == 422, self.body
        return [fault["pointer"] for fault in self.json["errors"]]


class Client:
    def __init__(self, url, token=None):
        self.url = url
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def request(self, method, path, body=None, headers=None):
        """A dict or a list is sent as JSON, and anything else as it is."""
        headers = {**self.headers, **(headers or {})}
        if isinstance(body, dict | list):
            body = json.dumps(body).encode()
            headers.setdefault("Content-Type", "application/json")
        address = urlsplit(self.url).netloc
        with closing(http.client.HTTPConnection(address, timeout=2 * PATIENCE_SECONDS)) as link:
            link.request(method, path, body, headers)
            response = link.getresponse()
            return Reply(response.status, response.headers, response.read())

    def get(self, path, headers=None):
        return self.request("GET", path, headers=headers)

    def post(self, path, body=None, headers=None):
        return self.request("POST", path, body, headers)

    def submit(self, problem, **options):
        """The id of a new job."""
        reply = self.post("/v1/jobs", {"problem": problem, **options})
        assert reply.status == 202, reply.body
        return reply.json["id"]

    def job(self, job_id):
        reply = self.get(f"/v1/jobs/{job_id}")
        assert reply.status == 200, reply.body
        return reply.json

    def job_when(self, job_id, condition, seconds=PATIENCE_SECONDS):
        return eventually(lambda: condition(job := self.job(job_id)) and job, seconds)

    def running(self, job_id):
        return self.job_when(job_id, lambda job: job["status"] == "running")

    def finished(self, job_id):
        reply = self.get(f"/v1/jobs/{job_id}", {"Prefer": f"wait={PATIENCE_SECONDS}"})
        assert reply.status == 200 and reply.json["finished_at"], reply.body
        return reply.json

    def solve(self, problem, **options):
        """The job once it has ended, however it ended."""
        return self.finished(self.submit(problem, **options))

    def metrics(self):
        """Each sample's value by its name and labels, as written."""
        lines = self.get("/metrics").body.decode().splitlines()
        samples = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name: float(value) for name, value in samples}

    def status_of(self, path):
        """None while nothing answers."""
        try:
            return self.get(path).status
        except (OSError, http.client.HTTPException):
            return None
