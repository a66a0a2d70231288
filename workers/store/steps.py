"""Jobs as workers see them: steps to claim under a lease.

Most jobs are the one step `solve`. For a problem that splits, `solve` leaves numbered parts
behind, and the last of those leaves `combine`.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from redis import Redis

from schemas.job_documents import JobError
from workers.settings import LEASE_SECONDS
from workers.store.connection import load_script
from workers.store.records import packed
from workers.store.room import FOR_EXTRAS, FOR_RESULTS, NO_CEILING, Room

SOLVE = "solve"
COMBINE = "combine"
# A result this small takes no more room than the error that would replace it.
_ERROR_BYTES = 200


class NoRoom(Exception):
    """The store is too full for what a step has produced."""


class Renewal(IntEnum):
    VOID = 0
    GO_ON = 1
    FINISH = 2
    """The owner wants the best answer so far."""


class Lease(NamedTuple):
    """The right to end a step. It lapses unless renewed, and cancelling the job voids it."""

    job_id: str
    step: str
    """`SOLVE`, `COMBINE`, or the index of a part."""
    number: int


@dataclass(frozen=True, kw_only=True)
class Claim:
    lease: Lease
    time_limit_seconds: float
    spent_seconds: float
    """By the earlier steps of a split job."""
    release: str
    """The version of kofn that validated the problem."""
    problem: bytes | None
    """Comes with `SOLVE` only."""
    is_stopped: bool

    @property
    def remaining_seconds(self) -> float:
        return max(0.0, self.time_limit_seconds - self.spent_seconds)


class Steps:
    """Each method that takes a lease does nothing, and returns false or 0, if that is void."""

    def __init__(
        self, redis: Redis, room: Room | None = None, lease_seconds: float = LEASE_SECONDS
    ) -> None:
        self._redis, self._room = redis, room or Room(redis)
        self.lease_seconds = lease_seconds
        self._lease_milliseconds = round(lease_seconds * 1000)
        self._run = load_script(redis, "steps")

    def claim(self) -> Claim | None:
        """Lease the step whose turn it is."""
        return _claim_in(self._run("claim", self._lease_milliseconds))

    def renew(self, lease: Lease, progress: float, best: bytes = b"") -> Renewal:
        """Extend the lease, and record the step's progress and its best so far."""
        reply = self._run("renew", *lease, self._lease_milliseconds, round(progress, 3), best)
        return Renewal(reply)

    def succeed(self, lease: Lease, result: bytes, headline: str = "") -> bool:
        """Raises `NoRoom`, as do `split` and `finish_part`."""
        return _stored(self._run("succeed", *lease, *self._to_store(result, headline)))

    def succeed_and_claim(
        self, lease: Lease, result: bytes, headline: str
    ) -> tuple[bool, Claim | None]:
        outcome, reply = self._run(
            "succeed_and_claim", self._lease_milliseconds, *lease, *self._to_store(result, headline)
        )
        return _stored(outcome), _claim_in(reply)

    def fail(self, lease: Lease, error: JobError) -> bool:
        return bool(self._run("fail", *lease, error.code, error.detail))

    def split(self, lease: Lease, shared: bytes, part_count: int) -> int:
        """Queue the parts of a job, and return how many steps that adds."""
        return int(self._run("split", *lease, self._fitting(shared), part_count))

    def finish_part(self, lease: Lease, output: bytes | None) -> int:
        """Keep a part's output, if there was time for one, and return how many steps that adds."""
        outputs = [] if output is None else [self._fitting(output)]
        return int(self._run("finish_part", *lease, *outputs))

    def hand_back(self, lease: Lease) -> bool:
        """Queue the step again, at no cost to it."""
        return bool(self._run("hand_back", *lease))

    def lose(self, lease: Lease) -> bool:
        """The step's process died: queue it again, or fail the job at the third time."""
        return bool(self._run("lose", *lease))

    def reclaim(self) -> list[str]:
        """Treat every lapsed lease as lost, and return the ids of their jobs."""
        return [job_id.decode() for job_id in self._run("reclaim")]

    def waiting(self) -> int:
        """How many steps are queued."""
        return int(self._run("waiting"))

    def split_inputs(self, job_id: str) -> tuple[bytes, bytes] | None:
        """The problem of a split job and what its parts share, or None if it has ended."""
        batch = self._redis.pipeline()
        batch.hget(f"kofn:job:{job_id}", "problem")
        batch.hget(f"kofn:steps:{job_id}", "shared")
        problem, shared = batch.execute()
        return None if shared is None else (problem, shared)

    def part_outputs(self, job_id: str) -> list[bytes | None] | None:
        """In order, or None if the job has ended."""
        stored: Any = self._redis.hgetall(f"kofn:steps:{job_id}")
        if not stored:
            return None
        return [stored.get(b"output:%d" % index) for index in range(int(stored[b"part_count"]))]

    def _to_store(self, result: bytes, headline: str) -> tuple[bytes, str, int, int]:
        """With the two ceilings that apply."""
        if len(stored := packed(result)) <= _ERROR_BYTES:
            return stored, headline, NO_CEILING, NO_CEILING
        ceilings = self._room.ceiling(FOR_RESULTS), self._room.ceiling(FOR_EXTRAS)
        return self._fitting(stored), headline, *ceilings

    def _fitting(self, content: bytes) -> bytes:
        """Even sending what has no room would take Redis's memory for a moment."""
        if not self._room.has(len(content), FOR_RESULTS):
            raise NoRoom
        return content


def _stored(outcome: int) -> bool:
    if outcome < 0:
        raise NoRoom
    return bool(outcome)


def _claim_in(reply: Any) -> Claim | None:
    if reply is None:
        return None
    job_id, step, number, time_limit, spent, release, problem, stop = reply
    return Claim(
        lease=Lease(job_id.decode(), step.decode(), number),
        time_limit_seconds=float(time_limit),
        spent_seconds=int(spent) / 1000,
        release=release.decode(),
        problem=problem,
        is_stopped=bool(stop),
    )
