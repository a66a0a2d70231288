"""Shortcuts for tests of the job store."""

import json

from schemas.job import JobQuery
from workers.store.room import Room
from workers.store.submit import Intake, Quota, Sender, Submission

GENEROUS = Quota(per_minute=10**6, unfinished=10**6)
UNSOLVED = {"kind": "allocation", "problem": b"{}", "time_limit_seconds": 60}


def intake_of(jobs):
    return Intake(jobs._redis, Room(jobs._redis))


def submit(jobs, owner="ann", quota=GENEROUS, idempotency_key="", **fields):
    """The id of a job that nobody will try to solve."""
    return intake_of(jobs).job(
        Sender(owner, idempotency_key), Submission(**UNSOLVED | fields), quota
    )[0]


def submit_batch(jobs, count, owner="ann", quota=GENEROUS, webhook_url=None, job_webhook_url=None):
    job = Submission(**UNSOLVED, webhook_url=job_webhook_url)
    return intake_of(jobs).batch(Sender(owner), [job] * count, quota, webhook_url)[0]


def listed(jobs, owner="ann", **query):
    """The summaries on a page."""
    page = json.loads(jobs.page(owner, JobQuery(limit=1000, **query)))
    return [jobs.summary(row["id"], owner) for row in page["jobs"]]


def let_leases_lapse(redis):
    for step in redis.zrange("kofn:leases", 0, -1):
        redis.zadd("kofn:leases", {step: 0})
