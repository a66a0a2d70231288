"""Jobs of the kinds in trial_kinds.py, for tests that break things while a job runs."""

from pathlib import Path

import kofn
from tests.kofn.systems.structures.systems import grid
from tests.support.client import PATIENCE_SECONDS, eventually

RECOVERY_SECONDS = 30


def trial(kind="trial", **fields):
    plain = {
        name: str(value) if isinstance(value, Path) else value for name, value in fields.items()
    }
    return {"kind": kind, **plain}


def long_search():
    """Return a real allocation that soon has a good design, but no proof."""
    return kofn.Allocation(
        subsystems=[
            kofn.Subsystem(name=f"S{n}", reliability=0.7 + n / 400, resources={"cost": 3 + n % 7})
            for n in range(60)
        ],
        structure=grid(6, 6).structure,
        maximize="reliability",
        budgets={"cost": 600},
    )


def read_diary(path):
    return [int(line) for line in path.read_text().split()] if path.exists() else []


class GatedJob:
    """A job with a webhook, which runs until it is let through."""

    def __init__(self, client, folder, receiver, **fields):
        self.client = client
        self.receiver = receiver
        self.gate = folder / "gate"
        self.diary = folder / "diary"
        problem = trial(gate=self.gate, diary=self.diary, **fields)
        self.id = client.submit(problem, webhook_url=receiver.url)

    @property
    def starts(self):
        """The process id of each attempt so far."""
        return read_diary(self.diary)

    def await_start(self, attempt=1, seconds=PATIENCE_SECONDS):
        eventually(lambda: len(self.starts) >= attempt, seconds)
        return self.starts[attempt - 1]

    def assert_ends_once(self, attempts):
        """It succeeds with the last attempt's result, and every webhook says just that."""
        self.gate.touch()
        job = self.client.finished(self.id)
        assert (job["status"], job["attempts"]) == ("succeeded", attempts)
        assert len(self.starts) == attempts
        assert job["result"]["pid"] == self.starts[-1]
        for webhook in self.receiver.await_webhooks(self.id):
            assert webhook.event["type"] == "job.succeeded"
            assert webhook.event["data"]["result"] == job["result"]
        return job
