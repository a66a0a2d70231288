"""A command imports only what it needs."""

import json
import subprocess
import sys

import pytest

from kofn.version import VERSION
from tests.support.processes import ROOT, environment, run_kofn

WATCHED_COMMAND = """
import json, os, sys

threads = []

def watch(event, details):
    if event == "import" and details[0] == "numpy":
        threads.append(os.environ.get("OPENBLAS_NUM_THREADS"))

sys.addaudithook(watch)
from service.cli import main
main(standalone_mode=False)
print(json.dumps([sorted(sys.modules), threads[:1]]))
"""
SOLVE = ("solve", "examples/three-devices.json")
SERVICE = {"celery", "flask", "gunicorn", "marshmallow", "redis", "urllib3"}
FILES = {"matplotlib", "openpyxl", "jinja2"}


def watched(*arguments):
    """The modules that the command imports, and the BLAS threads that NumPy is told of."""
    unset = {name: value for name, value in environment().items() if "_THREADS" not in name}
    command = [sys.executable, "-c", WATCHED_COMMAND, *arguments]
    printed = subprocess.check_output(command, cwd=ROOT, env=unset)
    modules, threads = json.loads(printed.splitlines()[-1])
    return set(modules), threads


@pytest.mark.parametrize("command", [[], ["solve"], ["serve"]])
def test_help_imports_nothing_heavy(command):
    modules, _ = watched(*command, "--help")
    assert not modules & {"kofn", "numpy", "scipy", *SERVICE, *FILES}


def test_a_plain_solve_imports_no_service_and_gives_numpy_one_thread():
    modules, threads = watched(*SOLVE)
    assert not modules & {*SERVICE, *FILES}
    assert threads == ["1"]


def test_the_version():
    assert run_kofn("--version").stdout == f"kofn, version {VERSION}\n"
