"""A small request that implies a huge computation is refused, or ends within its limits."""

import pytest

from tests.support.processes import Service


def allocation(count, group=None, **goal):
    subsystems = [
        {"name": f"S{place}", "reliability": 0.01, "resources": {"cost": 1 + place / 7}}
        | (group or {})
        for place in range(count)
    ]
    return {"kind": "allocation", "maximize": "reliability", "subsystems": subsystems, **goal}


HUGE = {
    "a budget of 1e18": allocation(20, budgets={"cost": 1e18}),
    "its whole frontier": allocation(20, budgets={"cost": 1e18}, method="dp", frontier="cost"),
    "a million units": allocation(
        3, {"required": 500_000, "max_units": 10**6}, budgets={"cost": 1e9}
    ),
    "a table of a million units": {
        "kind": "total_cost",
        "model": 2,
        "failure_loss": 1e9,
        "max_units": 10**6,
        "explain": True,
        "suppliers": [{"name": "A", "reliability": 0.5, "full_size_cost": 1}],
    },
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("huge"), workers=1, KOFN_JOB_MEMORY_MB=1024) as service:
        yield service.client


@pytest.mark.parametrize("name", HUGE)
def test_it_is_refused_or_answered(client, name):
    reply = client.post("/v1/jobs", {"problem": HUGE[name], "time_limit_seconds": 2})
    if reply.status != 422:
        job = client.finished(reply.json["id"])
        assert (job["status"], job["error"], job["attempts"]) == ("succeeded", None, 1)


def test_both_sides_of_the_limit_on_subsystems(client):
    def series(count):
        return allocation(count, {"reliability": 0.9999, "max_units": 2}, budgets={"cost": 1e9})

    assert len(client.solve(series(20_000))["result"]["design"]) == 20_000
    assert client.post("/v1/jobs", {"problem": series(20_001)}).pointers == ["/problem/subsystems"]


def test_both_sides_of_the_limit_on_nesting(client):
    def nested(depth):
        structure = "S0"
        for _ in range(depth):
            structure = {"series": [structure]}
        return allocation(1, budgets={"cost": 3}, structure=structure)

    assert client.solve(nested(32))["status"] == "succeeded"
    (pointer,) = client.post("/v1/jobs", {"problem": nested(33)}).pointers
    assert pointer.startswith("/problem/structure")
