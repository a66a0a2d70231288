"""Release 1.0.0 as a baseline: its source is taken from the repository's own history."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

COMMIT = "83e7bd2"
CHECKOUT = Path(__file__).parents[1]


@contextmanager
def first_release() -> Iterator[Path]:
    """A folder that holds it, compiled as an installed package would be."""
    with TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=CHECKOUT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        yield Path(folder)


def run_python(folder: Path, *arguments: str) -> str:
    """What Python prints when run in `folder`, whose packages then hide the installed ones."""
    return subprocess.check_output([sys.executable, *arguments], cwd=folder, text=True)
