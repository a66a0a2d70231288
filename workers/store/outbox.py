"""The webhooks still to be sent, and the secrets that sign them."""

import base64
import secrets
from collections.abc import Mapping
from typing import NamedTuple

from redis import Redis

from schemas.job_documents import WebhookAttempt, WebhookStatus, to_json
from workers.settings import ANONYMOUS
from workers.store.connection import load_script

# Longer than an attempt can take, and short enough to resend within 30 s of a sender's death.
_LEASE_MILLISECONDS = 22_000


class Delivery(NamedTuple):
    job_id: str
    owner: str
    receiver: str
    """The host and port, and the owner: each owner's webhooks wait in a line of their own."""
    failures: int
    """How many attempts have failed since the webhook was queued."""


class Outbox:
    def __init__(self, redis: Redis, anonymous_secret: str | None = None) -> None:
        self._anonymous_secret = anonymous_secret
        self._run = load_script(redis, "outbox")

    def claim(self, free: int, in_flight: Mapping[str, int]) -> list[Delivery]:
        """Return up to `free` due webhooks, leased. Receivers with many in flight get no more."""
        rows = self._run("claim", free, _LEASE_MILLISECONDS, to_json(dict(in_flight)))
        return [
            Delivery(job_id.decode(), owner.decode(), receiver.decode(), int(failures))
            for job_id, owner, receiver, failures in rows
        ]

    def record(
        self, job_id: str, attempt: WebhookAttempt, status: WebhookStatus, retry_seconds: float
    ) -> None:
        """Add an attempt to the job's record, and set when the next is due, if there is one."""
        self._run("record", job_id, to_json(attempt), status, round(retry_seconds * 1000))

    def resend(self, job_id: str) -> None:
        """Send an ended job's webhook now, with a fresh round of retries."""
        self._run("resend", job_id)

    def secret(self, owner: str) -> str:
        """The owner's signing secret, which is made and kept on first use."""
        if owner == ANONYMOUS and self._anonymous_secret:
            return self._anonymous_secret
        candidate = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        return str(self._run("secret", owner, candidate).decode())
