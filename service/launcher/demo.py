"""`kofn serve --demo`: one example, through the HTTP API like any other job."""

import http.client
import json
from contextlib import closing

import click

from kofn.formats.examples import example_jobs
from kofn.reports.terminal import print_summary
from kofn.reports.views.lookup import summarize
from workers.settings import Settings

_EXAMPLE = "three-devices"
_PATIENCE_SECONDS = 30


def run_demo(address: str, settings: Settings) -> None:
    """Trouble here is reported, and the service goes on."""
    example = example_jobs()[_EXAMPLE]
    headers = {"Content-Type": "application/json", "Prefer": f"wait={_PATIENCE_SECONDS}"}
    if settings.api_keys:
        headers["Authorization"] = f"Bearer {next(iter(settings.api_keys))}"
    try:
        with closing(http.client.HTTPConnection(address, timeout=2 * _PATIENCE_SECONDS)) as client:
            client.request("POST", "/v1/jobs", json.dumps(example), headers)
            answer = json.load(client.getresponse())
    except (OSError, http.client.HTTPException) as error:
        answer = {"detail": str(error)}
    click.echo(f"\n{example['metadata']['title']}\nPOST http://{address}/v1/jobs\n")
    if answer.get("result"):
        print_summary(summarize(answer["problem"], answer["result"]))
    else:
        reason = (answer.get("error") or answer).get("detail", "other jobs are ahead of it")
        click.echo(f"The example has no answer: {reason}")
