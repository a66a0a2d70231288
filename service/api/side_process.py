"""Processes beside the API, for reading files, checking problems and drawing reports.

Each of these can hold the GIL for seconds, which would stall every other request of an API process.
"""

import os
import pickle
import select
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from kofn.core.faults import InvalidProblem
from service.api.errors import retry_later
from service.api.turns import Turns

T = TypeVar("T")

_PATIENCE_SECONDS = 60
_MOST_PROCESSES = 4
_MOST_WAITING_EACH = 32


class SideProcesses:
    """An owner has one process at a time, so that slow work holds up only their own."""

    def __init__(self, owner_count: int) -> None:
        count = min(max(owner_count, 1), _MOST_PROCESSES)
        self._turns = Turns(count, places_each=1, most_waiting=_MOST_WAITING_EACH)
        # The last one used is taken first, so no more start than owners overlap, and one spare.
        self._idle = [SideProcess() for _ in range(count)]
        self._lock = threading.Lock()

    @contextmanager
    def turn(self, owner: str) -> Iterator["SideProcess"]:
        """Yield a process in this owner's turn. Load large inputs only then."""
        with self._turns.of(owner):
            with self._lock:
                # Starting takes a second, which the next owner need not wait for.
                for upcoming in reversed(self._idle[-2:]):
                    upcoming.start()
                process = self._idle.pop()
            try:
                yield process
            finally:
                with self._lock:
                    self._idle.append(process)

    def run(self, owner: str, function: Callable[..., T], *arguments: Any) -> T:
        """Return what the function gives in a process, in this owner's turn."""
        with self.turn(owner) as process:
            return process.run(function, *arguments)


class SideProcess:
    """Starts when it is needed, and ends when its parent does."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, function: Callable[..., T], *arguments: Any) -> T:
        """Return what a module-level function gives there. Only `InvalidProblem` keeps its type."""
        succeeded, value = self._exchange((function, arguments))
        if not succeeded:
            raise value
        result: T = value
        return result

    def start(self) -> subprocess.Popen[bytes]:
        """Return the process, started if it was not running."""
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", "-m", __name__]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        return self._process

    def _exchange(self, call: Any) -> Any:
        process = self.start()
        assert process.stdin and process.stdout
        try:
            pickle.dump(call, process.stdin)
            process.stdin.flush()
            # select.select cannot take the high descriptors of a busy server.
            answer = select.poll()
            answer.register(process.stdout, select.POLLIN)
            if answer.poll(_PATIENCE_SECONDS * 1000):
                return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            pass
        process.kill()
        process.wait()
        raise retry_later(503, "this took too long or too much memory, and was stopped", 30)


def _serve() -> None:
    os.nice(5)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        outcome: tuple[bool, Any]
        try:
            outcome = True, function(*arguments)
        except InvalidProblem as invalid:
            outcome = False, invalid
        except Exception:
            outcome = False, RuntimeError(traceback.format_exc())
        pickle.dump(outcome, answers)
        answers.flush()


if __name__ == "__main__":
    try:
        _serve()
    except (EOFError, BrokenPipeError, KeyboardInterrupt):
        os._exit(0)
