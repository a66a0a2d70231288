"""Child processes that are restarted when they die, and that never outlive their parent."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_STEADY_SECONDS = 10.0
_LONGEST_PAUSE_SECONDS = 5.0

logger = logging.getLogger(__name__)


def die_with_parent() -> None:
    """Holds even if the parent is killed outright. Only Linux offers it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Child:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        *,
        environment: Mapping[str, str] | None = None,
        folder: Path | None = None,
        inherited: Sequence[int] = (),
    ) -> None:
        self.name = name
        self._command = command
        self._environment = {**os.environ, **(environment or {})}
        self._folder = folder
        self._inherited = inherited
        self._process: subprocess.Popen[bytes] | None = None
        self._started_at = 0.0
        self._pause_seconds = 0.0

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        self._started_at = time.monotonic()
        # In a session of its own, it does not hear Ctrl-C, and can be stopped in its proper turn.
        self._process = subprocess.Popen(
            self._command,
            env=self._environment,
            cwd=self._folder,
            stdin=subprocess.DEVNULL,
            pass_fds=self._inherited,
            umask=0o077,
            start_new_session=True,
            preexec_fn=die_with_parent,
        )

    def restart_if_dead(self) -> None:
        """Pauses longer each time while it keeps dying young."""
        age = time.monotonic() - self._started_at
        if self._process is None or self.running or age < self._pause_seconds:
            return
        about = {"part": self.name, "exit_status": self._process.returncode}
        logger.warning("restarting a part that died", extra=about)
        self._kill_group()
        longer = min(2 * self._pause_seconds + 0.5, _LONGEST_PAUSE_SECONDS)
        self._pause_seconds = longer if age < _STEADY_SECONDS else 0.0
        self.start()

    def ask_to_stop(self) -> None:
        if self._process is not None:
            self._process.terminate()

    def wait_or_kill(self, seconds: float) -> None:
        """Give it this long to end, then kill it and whatever it has started."""
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(seconds)
            self._kill_group()
            self._process.wait()
            self._process = None

    def _kill_group(self) -> None:
        assert self._process is not None
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
