"""A fresh `kofn serve` for a benchmark to talk to."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def live_service(workers: int = 1, **settings: str) -> Iterator[str]:
    """The URL of a ready service with no jobs, on default settings but for `KOFN_NAME=value`."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("KOFN_")}
    with tempfile.TemporaryDirectory(prefix="kofn-") as folder:
        log = Path(folder, "service.log")
        options = ["--port", "0", "--data-dir", folder, "--workers", str(workers)]
        with (
            log.open("wb") as errors,
            subprocess.Popen(
                [sys.executable, "-m", "service", "serve", *options],
                env=inherited | settings,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            ) as process,
        ):
            try:
                assert process.stdout is not None
                urls = (re.search(r"http://\S+", line) for line in process.stdout)
                if (url := next(filter(None, urls), None)) is None:
                    raise RuntimeError(f"kofn serve did not start:\n{log.read_text()}")
                yield url[0]
            finally:
                process.terminate()
