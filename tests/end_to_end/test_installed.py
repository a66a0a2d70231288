"""An installed kofn works outside the checkout. Its dependencies are those of this environment."""

import re
import shutil
import subprocess
import sys

import pytest

from tests.support.processes import ROOT, Service
from tests.support.seeds import further


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of just what the Dockerfile copies."""
    folder = tmp_path_factory.mktemp("source")
    for line in re.findall(r"^COPY (.+) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE):
        for name in line.split():
            assert f"!{name}\n" in (ROOT / ".dockerignore").read_text()
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in ("init -q", "add .", "commit -q --no-gpg-sign --no-verify -m source"):
        subprocess.check_call([*git, *command.split()], cwd=folder)
    return folder


def python(*arguments):
    subprocess.check_call([sys.executable, "-m", *map(str, arguments)])


def wheel(source, folder):
    python("build", "--no-isolation", "--wheel", "--outdir", folder / "dist", source)
    return next((folder / "dist").glob("*.whl"))


def repository(source, _):
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, further(repository)])
def test_the_demo_and_the_pages(source, tmp_path, package):
    site = tmp_path / "site"
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    python("pip", "install", "--quiet", *offline, "--target", site, package(source, tmp_path))
    # A user's own folder may well be called this.
    (tmp_path / "service").mkdir()
    (tmp_path / "service/__init__.py").write_text("raise SystemExit('the wrong package')")

    kofn = [sys.executable, site / "bin/kofn"]
    with Service(tmp_path, "--demo", workers=1, kofn=kofn, PYTHONPATH=site) as service:
        assert "0.648" in service.output
        (job,) = service.client.get("/v1/jobs").json["jobs"]
        for path in ("/", "/docs", "/openapi.json", f"/v1/jobs/{job['id']}/report.html"):
            assert service.client.get(path).status == 200, path
