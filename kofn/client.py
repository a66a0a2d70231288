"""Solves problems through a running service, and outlasts its restarts."""

import json
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import urllib3

from kofn.core.faults import Fault, InvalidProblem
from kofn.core.problem import Problem, ResultT
from kofn.formats.results import read_result

Json = Mapping[str, Any]

_TIMEOUT = urllib3.Timeout(connect=5, read=60)
_WAIT = {"Prefer": "wait=1"}
_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 4
_MOST_BATCH_JOBS = 10_000
_MOST_BATCH_BYTES = 4 << 20


class ServiceError(Exception):
    """The service refused a request. `status` is that of HTTP, or None if nothing answered."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


class ServiceUnavailable(ServiceError):
    """The service stayed away, full or too busy for as long as the client would wait."""

    retry_seconds = 0


class JobFailed(Exception):
    """A job ended with no result. `code` is that of its error, or `cancelled`."""

    def __init__(self, detail: str, job_id: str = "", code: str = "") -> None:
        super().__init__(detail)
        self.job_id, self.code = job_id, code


class Connection:
    """The requests of a `Client`, and of `kofn submit`."""

    def __init__(self, url: str, api_key: str | None, patience_seconds: float) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self.patience_seconds = patience_seconds
        self._headers = {"Content-Type": "application/json"}
        if api_key:
            if not (api_key.isascii() and api_key.strip().isprintable()):
                raise ValueError("the API key holds characters that no key has")
            self._headers["Authorization"] = f"Bearer {api_key.strip()}"
        self._pool = urllib3.PoolManager(timeout=_TIMEOUT)

    def submit(self, route: str, body: Json, key: str) -> Json:
        """Stores one job or batch, however often it is sent with this key."""
        text = json.dumps(body, ensure_ascii=False, separators=(",", ":")).encode()
        return self.call("POST", route, {"Idempotency-Key": key}, text)

    def await_end(
        self, route: str, record: Json, watch: Callable[[Json | None], None] = lambda _: None
    ) -> Json:
        """`watch` gets the job or batch as it goes, or None while the service is away."""
        while record["status"] in ("queued", "running"):
            path = f"{route}/{record['id']}"
            watch(record := self.call("GET", path, _WAIT, on_outage=lambda: watch(None)))
        return record

    def call(
        self,
        method: str,
        path: str,
        headers: Mapping[str, str] | None = None,
        body: bytes | None = None,
        on_outage: Callable[[], None] = lambda: None,
    ) -> Json:
        gives_up_at, pause = time.monotonic() + self.patience_seconds, _FIRST_PAUSE_SECONDS
        while True:
            try:
                return self._call_once(method, path, {**self._headers, **(headers or {})}, body)
            except ServiceUnavailable as outage:
                if time.monotonic() + (seconds := max(pause, outage.retry_seconds)) > gives_up_at:
                    raise
            on_outage()
            time.sleep(seconds)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _call_once(
        self, method: str, path: str, headers: dict[str, str], body: bytes | None
    ) -> Json:
        try:
            # Redirects are not followed, so the key goes nowhere but where it was meant to.
            response = self._pool.request(
                method, f"{self.url}/v1/{path}", body=body, headers=headers, retries=False
            )
        except urllib3.exceptions.LocationValueError:
            raise ValueError(f"the url is {self.url!r}, which is no http address") from None
        except urllib3.exceptions.HTTPError as error:
            cause = getattr(error.__cause__, "strerror", None) or error
            raise ServiceUnavailable(f"cannot reach {self.url} ({cause})") from None
        answer, status = _object_in(response.data), response.status
        if status < 300 and ("jobs" in answer or {"id", "status"} <= answer.keys()):
            return answer
        if status == 422 and "errors" in answer:
            raise InvalidProblem(
                [_fault(one["pointer"], one["detail"]) for one in answer["errors"]]
            )
        detail = answer.get("detail", "is this the address of a kofn service?")
        if status not in (429, 502, 503, 504):
            raise ServiceError(f"{self.url} answered {status}: {detail}", status)
        outage = ServiceUnavailable(f"{self.url} answered {status}: {detail}", status)
        with suppress(KeyError, ValueError):
            outage.retry_seconds = int(response.headers["Retry-After"])
        raise outage


class Client:
    """Gives the same results as a problem's own `solve`.

    A request is repeated for up to `patience_seconds` while the service is away or busy, and never
    makes a second job. Raises `InvalidProblem`, `JobFailed` or a `ServiceError`.
    """

    def __init__(
        self, url: str, api_key: str | None = None, *, patience_seconds: float = 120
    ) -> None:
        self._connection = Connection(url, api_key, patience_seconds)

    def solve(self, problem: Problem[ResultT], *, time_limit_seconds: float = 300) -> ResultT:
        job = {"problem": problem.to_dict(), "time_limit_seconds": time_limit_seconds}
        return read_result(problem, result_of(self._run("jobs", job)))

    def solve_many(
        self, problems: Iterable[Problem[ResultT]], *, time_limit_seconds: float = 300
    ) -> list[ResultT]:
        """In order, sent in batches. The time limit is for each."""
        asked = list(problems)
        jobs = [
            {"problem": one.to_dict(), "time_limit_seconds": time_limit_seconds} for one in asked
        ]
        ended = (job for some in _batches(jobs) for job in self._ended_jobs(some))
        return [read_result(one, result_of(job)) for one, job in zip(asked, ended, strict=True)]

    def _run(self, route: str, body: Json) -> Json:
        record = self._connection.submit(route, body, str(uuid.uuid4()))
        try:
            return self._connection.await_end(route, record)
        except KeyboardInterrupt:
            with suppress(ServiceError):
                self._connection.call("POST", f"{route}/{record['id']}/cancel")
            raise

    def _ended_jobs(self, jobs: Sequence[Json]) -> list[Json]:
        batch, by_id, cursor = self._run("batches", {"jobs": jobs}), dict[str, Json](), ""
        while cursor is not None:
            query = f"batch={batch['id']}&include=result&limit=1000&cursor={cursor}"
            page = self._connection.call("GET", f"jobs?{query}")
            by_id |= {job["id"]: job for job in page["jobs"]}
            cursor = page["next"]
        if len(by_id) < len(jobs):
            raise ServiceError(
                f"a job of the batch {batch['id']} was deleted before it was read", 404
            )
        return [by_id[job_id] for job_id in batch["jobs"]]


def result_of(job: Json) -> Json:
    if job["status"] == "cancelled":
        raise JobFailed(f"the job {job['id']} was cancelled", job["id"], "cancelled")
    if error := job["error"]:
        raise JobFailed(f"the job {job['id']} failed: {error['detail']}", job["id"], error["code"])
    result: Json = job["result"]
    return result


def _batches(jobs: Iterable[Json]) -> Iterator[list[Json]]:
    batch: list[Json] = []
    size = 0
    for job in jobs:
        own = len(json.dumps(job))
        if batch and (size + own > _MOST_BATCH_BYTES or len(batch) == _MOST_BATCH_JOBS):
            yield batch
            batch, size = [], 0
        batch.append(job)
        size += own
    if batch:
        yield batch


def _fault(pointer: str, detail: str) -> Fault:
    steps = (step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:])
    return Fault(
        tuple(int(step) if step.isascii() and step.isdigit() else step for step in steps), detail
    )


def _object_in(body: bytes) -> dict[str, Any]:
    try:
        data = json.loads(body)
    except ValueError:
        return {}
    return data if isinstance(data, dict) else {}
