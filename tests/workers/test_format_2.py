"""Every release must open the store that release 1.1.0 left in format_2.json, and carry on."""

import json
from pathlib import Path

import pytest

from tests.support.client import Client
from tests.support.processes import Tiers
from tests.workers.test_format_1 import SETTINGS, write


@pytest.mark.slow
def test_a_batch_with_a_packed_result_and_a_queued_job(tmp_path):
    keys = json.loads(Path(__file__).with_name("format_2.json").read_text())
    for fields in keys["hashes"].values():
        if "result" in fields:
            fields["result"] = bytes.fromhex(fields["result"])
    with Tiers(tmp_path, **SETTINGS) as tiers:
        write(tiers.redis.client, keys)
        client = Client(tiers.url, "token")
        queued, done = client.get("/v1/jobs?include=result").json["jobs"]
        assert (queued["status"], done["result"]["status"]) == ("queued", "optimal")
        assert "cost 150" in done["headline"]
        tiers.add_worker()
        batch = client.get(f"/v1/batches/{done['batch']}", {"Prefer": "wait=60"}).json
        assert (batch["status"], batch["jobs"]) == ("succeeded", [done["id"], queued["id"]])
