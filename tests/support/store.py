"""Shortcuts for tests of the job store."""

from workers.store.jobs import Quota, Submission

GENEROUS = Quota(per_minute=10**6, unfinished=10**6)


def submit(jobs, owner="ann", quota=GENEROUS, **fields):
    """The id of a job that nobody will try to solve."""
    given = {"kind": "allocation", "problem": b"{}", "time_limit_seconds": 60, **fields}
    return jobs.submit(Submission(owner=owner, **given), quota)[0].id


def let_leases_lapse(redis):
    for step in redis.zrange("kofn:leases", 0, -1):
        redis.zadd("kofn:leases", {step: 0})
