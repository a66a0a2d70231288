"""Solves problems through a running service, and outlasts its restarts."""

import uuid
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, Literal, NamedTuple, overload
from urllib.parse import quote

from kofn.connection import Connection, Json, ServiceError, ServiceUnavailable, as_sent
from kofn.core.faults import Fault, InvalidProblem
from kofn.core.problem import Problem, ResultT
from kofn.formats.jobs import load_problem
from kofn.formats.results import read_result

__all__ = ["Client", "JobFailed", "ServiceError", "ServiceUnavailable", "result_of"]

# Common proxies refuse a body of more than 1 MB.
_MOST_BATCH_BYTES = 990_000
# Several batches are in the service's hands at once, so that large jobs can fill many workers.
_MOST_BYTES_IN_HAND = 4 << 20
_MOST_JOBS_IN_HAND = 10_000


class JobFailed(Exception):
    """A job ended with no result. `code` is that of its error, or `cancelled`."""

    def __init__(self, detail: str, job_id: str = "", code: str = "") -> None:
        super().__init__(detail)
        self.job_id, self.code = job_id, code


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
        """Return the problem's result. Ctrl-C cancels its job."""
        job_id = self.submit(problem, time_limit_seconds=time_limit_seconds)
        try:
            job = self._ended(job_id)
        except KeyboardInterrupt:
            self._connection.abandon("jobs", job_id)
            raise
        return read_result(problem, result_of(job))

    @overload
    def solve_many(
        self,
        problems: Iterable[Problem[ResultT]],
        return_exceptions: Literal[False] = False,
        *,
        time_limit_seconds: float = 300,
    ) -> list[ResultT]: ...

    @overload
    def solve_many(
        self,
        problems: Iterable[Problem[ResultT]],
        return_exceptions: bool,
        *,
        time_limit_seconds: float = 300,
    ) -> list[ResultT | Exception]: ...

    def solve_many(
        self,
        problems: Iterable[Problem[ResultT]],
        return_exceptions: bool = False,
        *,
        time_limit_seconds: float = 300,
    ) -> list[Any]:
        """Return the results in order. The time limit is for each problem.

        With `return_exceptions`, a problem that gets no result has its exception in its place.
        Otherwise that is raised, and the unfinished jobs are cancelled.
        """
        asked = list(problems)
        jobs = [
            {"problem": one.to_dict(), "time_limit_seconds": time_limit_seconds} for one in asked
        ]
        outcomes = _Sweep(self._connection, jobs, return_exceptions).run()
        return [
            outcome if isinstance(outcome, Exception) else read_result(problem, outcome)
            for problem, outcome in zip(asked, outcomes, strict=True)
        ]

    def submit(
        self,
        problem: Problem[Any],
        *,
        time_limit_seconds: float = 300,
        webhook_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> str:
        """Return the id of a new job at once. A key that was used before gives that job's."""
        job = {"problem": problem.to_dict(), "time_limit_seconds": time_limit_seconds}
        if webhook_url is not None:
            job["webhook_url"] = webhook_url
        if metadata is not None:
            job["metadata"] = dict(metadata)
        key = str(uuid.uuid4()) if idempotency_key is None else idempotency_key
        return str(self._connection.submit("jobs", job, key)["id"])

    def result(self, job_id: str) -> Any:
        """Return the job's result, once it has ended. Any process of its owner may ask."""
        job = self._ended(job_id)
        result = result_of(job)
        return read_result(load_problem(job["problem"]), result)

    def stop(self, job_id: str) -> None:
        """Have the job end as at its time limit. `result` then gives its best answer so far."""
        self._connection.call("POST", f"{_path_of(job_id)}/stop")

    def cancel(self, job_id: str) -> None:
        """End the job with no result. A job that has ended is left as it is."""
        self._connection.call("POST", f"{_path_of(job_id)}/cancel")

    def _ended(self, job_id: str) -> Json:
        job = self._connection.call("GET", _path_of(job_id), {"Prefer": "wait=1"})
        return self._connection.await_end("jobs", job)


def result_of(job: Json) -> Json:
    """Return the result of a job that has ended, or raise `JobFailed`."""
    if job["status"] == "cancelled":
        raise JobFailed(f"the job {job['id']} was cancelled", job["id"], "cancelled")
    if error := job["error"]:
        raise JobFailed(f"the job {job['id']} failed: {error['detail']}", job["id"], error["code"])
    result: Json = job["result"]
    return result


def _path_of(job_id: str) -> str:
    # In a path, these would name the list of jobs or something above it.
    if job_id in ("", ".", ".."):
        raise ServiceError(f"there is no job with the id {job_id!r}", 404)
    return f"jobs/{quote(job_id, safe='')}"


class _Sent(NamedTuple):
    batch: Json
    places: list[int]
    """Of its jobs, among all those of the sweep."""


class _Sweep:
    """Sends many jobs in batches, and gathers what comes of each."""

    def __init__(self, connection: Connection, jobs: Sequence[Json], keep_errors: bool) -> None:
        self._connection, self._jobs, self._keep_errors = connection, jobs, keep_errors
        self._sizes = [len(as_sent(job)) + len(",") for job in jobs]
        self._most_batch_bytes = _MOST_BATCH_BYTES
        self._unsent = deque(range(len(jobs)))
        self._in_hand: deque[_Sent] = deque()
        self._outcomes: dict[int, Json | Exception] = {}

    def run(self) -> list[Json | Exception]:
        """Return each job's result, or the error that took its place."""
        try:
            while self._unsent or self._in_hand:
                if (places := self._next_batch()) and self._has_room_for(places):
                    self._send(places)
                else:
                    self._collect(self._in_hand[0])
                    self._in_hand.popleft()
        finally:
            for sent in self._in_hand:
                self._connection.abandon("batches", sent.batch["id"])
        return [self._outcomes[place] for place in range(len(self._jobs))]

    def _next_batch(self) -> list[int]:
        """Return as many unsent jobs as fit one batch, and at least one if any is left."""
        places: list[int] = []
        size = 0
        for place in islice(self._unsent, _MOST_JOBS_IN_HAND):
            size += self._sizes[place]
            if places and size > self._most_batch_bytes:
                break
            places.append(place)
        return places

    def _has_room_for(self, places: list[int]) -> bool:
        together = places + [place for sent in self._in_hand for place in sent.places]
        fits = len(together) <= _MOST_JOBS_IN_HAND and self._size(together) <= _MOST_BYTES_IN_HAND
        return fits or not self._in_hand

    def _size(self, places: list[int]) -> int:
        return sum(self._sizes[place] for place in places)

    def _send(self, places: list[int]) -> None:
        body = {"jobs": [self._jobs[place] for place in places]}
        try:
            batch = self._connection.submit("batches", body, str(uuid.uuid4()))
        except InvalidProblem as invalid:
            self._refuse(places, invalid)
        except ServiceUnavailable as outage:
            self._fail(self._unsent, outage)
        except ServiceError as error:
            if error.status == 413 and len(places) > 1:
                self._most_batch_bytes = self._size(places) // 2
            else:
                self._fail(places, error)
        else:
            self._in_hand.append(_Sent(batch, places))
            for _ in places:
                self._unsent.popleft()
        self._unsent = deque(place for place in self._unsent if place not in self._outcomes)

    def _refuse(self, places: list[int], invalid: InvalidProblem) -> None:
        """Fail the jobs that have faults. The rest of their batch is sent again."""
        faults: dict[int, list[Fault]] = defaultdict(list)
        for fault in invalid.faults:
            match fault.path:
                case ("jobs", int(index), *inside):
                    place = places[index]
                    faults[place].append(Fault(("jobs", place, *inside), fault.detail))
        if not faults:
            self._fail(places, invalid)
        elif not self._keep_errors:
            raise InvalidProblem([fault for own in faults.values() for fault in own]) from None
        for place, own in faults.items():
            self._fail([place], InvalidProblem(own))

    def _collect(self, sent: _Sent) -> None:
        try:
            ended = self._ended_jobs(sent.batch)
        except ServiceError as error:
            self._fail(sent.places, error)
            return
        for place, job_id in zip(sent.places, sent.batch["jobs"], strict=True):
            try:
                if job_id not in ended:
                    raise ServiceError(f"the job {job_id} was deleted before it was read", 404)
                self._outcomes[place] = result_of(ended[job_id])
            except (JobFailed, ServiceError) as error:
                self._fail([place], error)

    def _ended_jobs(self, batch: Json) -> dict[str, Json]:
        """Return the batch's jobs by their ids, once all have ended."""
        self._connection.await_end("batches", batch)
        by_id, cursor = dict[str, Json](), ""
        while cursor is not None:
            query = f"batch={batch['id']}&include=result&limit=1000&cursor={cursor}"
            page = self._connection.call("GET", f"jobs?{query}")
            by_id |= {job["id"]: job for job in page["jobs"]}
            cursor = page["next"]
        return by_id

    def _fail(self, places: Iterable[int], error: Exception) -> None:
        if not self._keep_errors:
            raise error
        self._outcomes |= dict.fromkeys(places, error)
