"""The docs stay true: their problems solve, their Python runs, and their links lead somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kofn
from kofn.formats.jobs import load_job

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def blocks(language):
    for page in PAGES:
        for number, text in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)
        ):
            yield pytest.param(text, id=f"{page.relative_to(ROOT)}:{number}")


def jobs():
    for block in blocks("json"):
        if block.values[0].lstrip("{ \n").startswith(('"kind"', '"problem"')):
            yield block


@pytest.mark.parametrize("text", list(jobs()))
def test_a_documented_problem_solves(text):
    data = json.loads(text)
    result = load_job(data if "kind" not in data else {"problem": data}).problem.solve()
    assert result.version == kofn.__version__
    assert getattr(result, "status", None) not in ("infeasible", "unknown")


@pytest.mark.parametrize(
    "text", [block for block in blocks("python") if "from kofn " in block.values[0]]
)
def test_documented_python_runs(text):
    assert "assert " in text
    exec(text, {})


def test_the_library_page_names_every_export():
    page = (ROOT / "docs/library.md").read_text()
    assert [name for name in kofn.__all__ if not re.search(rf"`{name}\b", page)] == []


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize(
    "command", re.findall(r"```sh\n(.*?)\n```", (ROOT / "docs/tutorial.md").read_text(), re.S)
)
def test_the_tutorials_commands_run_in_a_plain_shell(command, live_service, tmp_path):
    if command.startswith("curl") and not shutil.which("curl", path=os.defpath):
        pytest.skip("this command needs curl")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    command = command.replace("http://127.0.0.1:8000/", live_service.url.rstrip("/") + "/")
    plain = {"PATH": os.defpath, "HOME": str(tmp_path)}
    ran = subprocess.run(command, shell=True, cwd=tmp_path, env=plain, capture_output=True)
    assert ran.returncode == 0, ran.stderr
    assert b"down" in ran.stdout.lower()
