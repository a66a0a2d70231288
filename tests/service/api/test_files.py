"""Parts lists, reports and tables, and the process that makes them."""

import io
import os
import signal
from pathlib import Path

import pytest

from kofn.formats.examples import example_jobs
from service.api.errors import ApiError
from service.api.side_process import SideProcesses
from tests.kofn.formats.open_psa.trees import event, gate, model, tree

EXAMPLES = Path(__file__).parents[3] / "examples"
PARTS = b"Name,Reliability,Cost\nPump,95%,30\nValve,0.99,4\n"


def test_a_parts_list_raw_or_as_a_form(api):
    raw = api.post("/v1/imports", data=PARTS, mimetype="application/x-www-form-urlencoded").json
    assert raw["subsystems"][0] == {"name": "Pump", "reliability": 0.95, "resources": {"cost": 30}}
    assert api.post("/v1/imports", data={"file": (io.BytesIO(PARTS), "parts.csv")}).json == raw

    skipping = api.post("/v1/imports?skip_columns=Cost", data=PARTS).json
    assert "cost" not in skipping["subsystems"][0].get("resources", {})
    assert api.post("/v1/imports?decimal_mark=dot", data=PARTS).status_code == 422
    assert api.post("/v1/imports", data={}, mimetype="multipart/form-data").status_code == 400
    faulty = api.post("/v1/imports", data=PARTS.replace(b"0.99", b"high"))
    assert faulty.status_code == 422 and "row 3" in faulty.json["errors"][0]["detail"]


def test_an_import_shows_the_table_and_keeps_remedies_apart(api):
    text = b"Pumps\nPart,MTBF,Weight (kg),Price\nFan,9000,2,30\nPump,7000,9,80\nTotal,,11,110\n"
    read = api.post("/v1/imports", data=text).json
    roles = [row["read_as"] for row in read["rows"]]
    assert roles == ["left_out", "header", "part", "part", "left_out"]
    assert read["rows"][2]["cells"] == {"A": "Fan", "B": "9000", "C": "2", "D": "30"}
    assert [one["certainty"] for one in read["columns"]] == ["exact", "guessed", "exact", "exact"]
    assert (read["goal"]["money"], len(read["notices"])) == ("price", len(read["warnings"]))

    refused = api.post("/v1/imports?strict=true", data=text).json
    assert 'give the parameter column="MTBF=MTBF (h)"' in refused["detail"]
    assert refused["rows"] == read["rows"]
    remedy = refused["notices"][0]["remedies"][0]
    query = {"strict": "true", remedy["option"]: remedy["value"]}
    settled = api.post("/v1/imports", query_string=query, data=text).json
    assert settled["subsystems"] == read["subsystems"]
    assert api.post("/v1/imports?strict=maybe", data=text).status_code == 422


def test_a_refusal_offers_the_sheets_and_the_gates(api):
    table = "# {}\n\n| Part | FIT |\n|---|---|\n| A | 1 |\n\n"
    two = table.format("Old") + table.format("New")
    assert api.post("/v1/imports", data=two).json["sheets"] == ["Old", "New"]
    tops = model(tree(gate("one", "or", "a"), gate("two", "or", "a"), event("a")))
    assert api.post("/v1/imports", data=tops).json["gates"] == ["one", "two"]
    assert api.post("/v1/imports?top=two", data=tops).json["top"] == "two"


def test_columns_can_be_named_and_a_refusal_shows_them(api):
    text = b"Thing,x,y\nFan,5,2\nFan,20,2\n"
    refused = api.post("/v1/imports", data=text)
    assert [one["header"] for one in refused.json["columns"]] == ["Thing", "x", "y"]
    query = "column=x=MTBF (years)&column=y=Cost ($)&repeats=modes&kind=evaluation"
    parts = api.post(f"/v1/imports?{query}", data=text).json
    assert parts["resource_units"] == {"cost": "$"}
    assert parts["subsystems"] == [
        {"name": "Fan", "mtbf": 35040, "resources": {"cost": 2}, "units": 1}
    ]


def test_a_report_and_a_table(live_service):
    client = live_service.client
    path = f"/v1/jobs/{client.solve(example_jobs()['three-devices']['problem'])['id']}"
    report, table = client.get(f"{path}/report.html"), client.get(f"{path}/design.csv")
    assert report.headers["Content-Type"] == "text/html; charset=utf-8" and b"<svg" in report.body
    assert "default-src 'none'" in report.headers["Content-Security-Policy"]
    assert table.headers["Content-Type"] == "text/csv; charset=utf-8" and b"D3" in table.body
    assert table.headers["Content-Disposition"].startswith("attachment")


def test_jobs_are_compared(live_service):
    client, problem = live_service.client, example_jobs()["three-devices"]["problem"]
    first, second = (client.solve(problem | {"budgets": {"cost": at}})["id"] for at in (65, 105))
    both = client.get(f"/v1/comparisons/report.html?job={first}&job={second}")
    assert b"cost is 35 more" in both.body
    assert "default-src 'none'" in both.headers["Content-Security-Policy"]
    assert b"The smallest design" in client.get(f"/v1/comparisons/report.html?job={second}").body


def test_only_ones_own_results_are_compared(start_api):
    api = start_api(KOFN_API_KEYS="ann:the-token-of-ann,bob:the-token-of-bob")
    ann, bob = ({"Authorization": f"Bearer the-token-of-{name}"} for name in ("ann", "bob"))
    job = api.post("/v1/jobs", json=example_jobs()["three-devices"], headers=ann).json["id"]
    for route in "/v1/comparisons/report.html", "/workbench/comparison":
        statuses = [
            api.get(f"{route}?job={job}", headers=who).status_code for who in ({}, bob, ann)
        ]
        assert statuses == [401, 404, 409]
        for jobs in 0, 13:
            query = "&".join([f"job={job}"] * jobs)
            assert api.get(f"{route}?{query}", headers=ann).status_code == 422


def test_the_side_process_is_kept_and_is_replaced_when_it_dies():
    side = SideProcesses(owner_count=1)
    first = side.run("ann", os.getpid)
    with pytest.raises(RuntimeError, match="ValueError"):
        side.run("ann", int, "x")
    assert side.run("ann", os.getpid) == first != os.getpid()
    with pytest.raises(ApiError):
        side.run("ann", os.kill, first, signal.SIGKILL)
    assert side.run("ann", os.getpid) != first


def test_a_model_needs_no_result_and_a_409_says_why_there_is_none(api):
    def model_of(example):
        job = api.post("/v1/jobs", json=example_jobs()[example]).json
        return api.get(f"/v1/jobs/{job['id']}/model.mps")

    assert model_of("three-devices").text.endswith("ENDATA\n")
    refused = model_of("bridge-budget")
    assert (refused.status_code, "not a series" in refused.json["detail"]) == (409, True)


def test_a_fault_tree_with_its_prices_and_back(live_service, api):
    names = "cooling.xml", "cooling-prices.csv"
    files = [(io.BytesIO((EXAMPLES / name).read_bytes()), name) for name in names]
    read = api.post("/v1/imports?top=LossOfCooling&mission_time=1e3", data={"file": files}).json
    system = {name: read[name] for name in ("subsystems", "structure", "blocks")}
    goal = {"kind": "allocation", "maximize": "reliability", "budgets": {"cost": 7000}}
    job = live_service.client.solve(goal | system)
    written = live_service.client.get(f"/v1/jobs/{job['id']}/fault-tree.xml")
    assert written.headers["Content-Type"].startswith("text/xml")
    assert len(api.post("/v1/imports", data=written.body).json["subsystems"]) == 16
