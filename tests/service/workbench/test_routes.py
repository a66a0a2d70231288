import re
from pathlib import Path

import pytest

from kofn.formats.examples import example_jobs
from kofn.kinds import KINDS
from tests.kofn.reports.jobs import three_devices


def test_the_page_allows_nothing_inline_or_from_elsewhere(live_service):
    reply = live_service.client.get("/")
    policy = reply.headers["Content-Security-Policy"]
    assert re.match(r"default-src 'none'; script-src 'self' 'sha256-[\w+/=]+';", policy)
    assert "unsafe" not in policy
    assert b"//" not in reply.body


def test_the_catalog_lists_every_kind_and_example(live_service):
    catalog = live_service.client.get("/workbench/catalog").json
    assert [kind["name"] for kind in catalog["kinds"]] == list(KINDS)
    assert (catalog["examples"], catalog["needs_key"]) == (example_jobs(), False)


@pytest.mark.parametrize("path", ["assets/none.js", "assets/..%2Froutes.py", "jobs/none/summary"])
def test_what_is_not_there_is_a_404(live_service, path):
    assert live_service.client.get(f"/workbench/{path}").status == 404


def test_a_summary_lists_its_plots_and_no_more(live_service):
    client = live_service.client
    path = f"/workbench/jobs/{client.solve(three_devices())['id']}"
    plots = client.get(f"{path}/summary").json["plots"]
    assert client.get(f"{path}/plots/{len(plots) - 1}").json["sheets"][0].startswith("<svg")
    assert client.get(f"{path}/plots/{len(plots)}").status == 404


def test_typed_values_and_a_goal_are_given_and_a_bad_request_is_refused(live_service):
    post = live_service.client.post
    typed = [{"text": "2 days", "holds": "time"}]
    assert post("/workbench/values", {"values": typed}).json["readings"][0]["value"] == 48
    assert post("/workbench/values", {"values": [{"text": 2}]}).status == 422
    assert post("/workbench/values", {"values": [{"text": "1" * 200_000}]}).status == 413
    pump = {"mttr": 8, "resources": {"weight": 9, "price": 5}}
    goal = post("/workbench/goal", {"subsystems": [pump, 3]}).json
    assert (goal["index"], goal["money"]) == ("availability", "price")


@pytest.mark.parametrize(
    ("package", "name"),
    [
        ("@dagrejs/dagre", "dist/dagre.esm.js"),
        ("preact", "dist/preact.mjs"),
        ("preact", "hooks/dist/hooks.mjs"),
        ("htm", "dist/htm.mjs"),
    ],
)
def test_a_library_ships_unchanged_with_its_licence(node_modules, package, name):
    vendor = Path(__file__).parents[3] / "service/workbench/assets/vendor" / Path(package).name
    for file in name, "LICENSE":
        shipped = (vendor / Path(file).name).read_bytes()
        assert shipped == (node_modules / package / file).read_bytes()
