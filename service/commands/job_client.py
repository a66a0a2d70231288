"""Talks to a running service on behalf of `kofn submit`."""

import json
import uuid
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import urllib3

from kofn.reports.pieces.summary import Json
from service.commands.job_exits import Exit, Stop

_POLL_SECONDS = 1
_TIMEOUT = urllib3.Timeout(connect=5, read=60)


class Rejected(Exception):
    """The service found faults in the job, each given as a pointer and a detail."""

    def __init__(self, faults: list[tuple[str, str]]) -> None:
        super().__init__(faults)
        self.faults = faults


class Outage(Stop):
    """The service is away, and may come back."""


class JobClient:
    """For one job. Each call returns it as it stands, or raises `Rejected` or `Stop`."""

    def __init__(self, url: str, api_key: str | None) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._headers = {"Content-Type": "application/json"}
        if api_key:
            if not (api_key.isascii() and api_key.strip().isprintable()):
                raise Stop(Exit.BAD_INPUT, "the API key holds characters that no key has")
            self._headers["Authorization"] = f"Bearer {api_key.strip()}"
        self._pool = urllib3.PoolManager(timeout=_TIMEOUT)
        self._idempotency_key = str(uuid.uuid4())

    def submit(self, job: Json) -> Json:
        """Calling it again gives the same job, not another."""
        body = json.dumps(job, ensure_ascii=False, separators=(",", ":")).encode()
        return self._call("POST", "", {"Idempotency-Key": self._idempotency_key}, body)

    def poll(self, job_id: str) -> Json:
        """Returns as soon as the job ends, or after a moment."""
        return self._call("GET", f"/{quote(job_id)}", {"Prefer": f"wait={_POLL_SECONDS}"})

    def cancel(self, job_id: str) -> Json:
        return self._call("POST", f"/{quote(job_id)}/cancel", {})

    def _call(
        self, method: str, path: str, headers: Mapping[str, str], body: bytes | None = None
    ) -> Json:
        try:
            # Redirects are not followed, so the key goes nowhere but where it was meant to.
            response = self._pool.request(
                method,
                f"{self.url}/v1/jobs{path}",
                body=body,
                headers={**self._headers, **headers},
                retries=False,
            )
        except urllib3.exceptions.LocationValueError:
            raise Stop(Exit.BAD_INPUT, f"--url is {self.url!r}, which is no http address") from None
        except urllib3.exceptions.HTTPError as error:
            cause = getattr(error.__cause__, "strerror", None) or error
            reason = f"cannot reach {self.url} ({cause}); start kofn serve, or give --url"
            raise Outage(Exit.UNAVAILABLE, reason) from None
        answer = _object_in(response.data)
        if response.status < 300 and {"id", "status"} <= answer.keys():
            return answer
        raise self._refusal(response.status, answer)

    def _refusal(self, status: int, answer: Json) -> Exception:
        if status == 422 and "errors" in answer:
            return Rejected([(fault["pointer"], fault["detail"]) for fault in answer["errors"]])
        if status == 401:
            wrong = "Authorization" in self._headers
            trouble = "does not know this API key" if wrong else "needs an API key"
            return Stop(Exit.UNAVAILABLE, f"{self.url} {trouble}; set KOFN_API_KEY")
        detail = answer.get("detail", "is this the address of a kofn service?")
        ending = Outage if status in (502, 503, 504) else Stop
        code = Exit.BAD_INPUT if status == 413 else Exit.UNAVAILABLE
        return ending(code, f"{self.url} answered {status}: {detail}")


def _object_in(body: bytes) -> dict[str, Any]:
    try:
        data = json.loads(body)
    except ValueError:
        return {}
    return data if isinstance(data, dict) else {}
