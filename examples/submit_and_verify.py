"""Submit a job, receive its webhook, and verify the signature.

The receiver here listens on loopback, so the service has to be allowed to call it:

    KOFN_WEBHOOK_ALLOW=127.0.0.1 kofn serve
    KOFN_WEBHOOK_SECRET=$(kofn secret) python examples/submit_and_verify.py

KOFN_URL and KOFN_API_KEY say where the service is and who you are, if it needs to know.
"""

import json
import os
import sys
import uuid
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from standardwebhooks import Webhook, WebhookVerificationError

SERVICE = os.environ.get("KOFN_URL", "http://127.0.0.1:8000")
VERIFIER = Webhook(os.environ["KOFN_WEBHOOK_SECRET"])

# By job id, because a webhook can arrive more than once.
ended_jobs = {}


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        try:
            # The signature covers the bytes as they came, so verify before parsing.
            job = VERIFIER.verify(body, dict(self.headers))["data"]
        except WebhookVerificationError:
            self.send_response(401)
        else:
            ended_jobs[job["id"]] = job
            self.send_response(204)
        self.end_headers()


def submit(job):
    # If the answer is lost, sending the same key and body again cannot make a second job.
    headers = {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())}
    if token := os.environ.get("KOFN_API_KEY"):
        headers["Authorization"] = f"Bearer {token}"
    try:
        with urlopen(Request(f"{SERVICE}/v1/jobs", json.dumps(job).encode(), headers)) as reply:
            return json.load(reply)["id"]
    except HTTPError as refusal:
        sys.exit(json.load(refusal)["detail"])


def main():
    job = json.loads(Path(__file__).with_name("three-devices.json").read_text())
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        job_id = submit({**job, "webhook_url": f"http://127.0.0.1:{server.server_port}/"})
        while job_id not in ended_jobs:
            server.handle_request()

    ended = ended_jobs[job_id]
    if ended["status"] != "succeeded":
        sys.exit(f"The job is {ended['status']}: {ended['error']}")
    # A result too large for a webhook is left out of it; GET /v1/jobs/{id} always has it.
    result = ended["result"]
    units = {group["name"]: group["units"] for group in result["design"]}
    print(f"Verified: {units} has reliability {result['reliability']:.3f}")


if __name__ == "__main__":
    main()
