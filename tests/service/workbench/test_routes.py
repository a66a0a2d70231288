import pytest

from kofn.formats.examples import example_jobs
from kofn.kinds import KINDS
from tests.kofn.reports.jobs import three_devices


def test_the_page_allows_nothing_inline_or_from_elsewhere(live_service):
    reply = live_service.client.get("/")
    policy = reply.headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self';" in policy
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
