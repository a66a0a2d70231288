"""A second process for drawing plots and reading workbooks.

Either can hold the GIL for seconds, which would stall every other request of an API process.
"""

import os
import pickle
import select
import subprocess
import sys
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from kofn.core.faults import InvalidProblem
from service.api.errors import retry_later
from service.api.turns import Turns

T = TypeVar("T")

_PATIENCE_SECONDS = 60


class SideProcess:
    """Starts on first use, and ends when its parent does."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self.turns = Turns()

    def run(self, owner: str, function: Callable[..., T], *arguments: Any) -> T:
        """Call a module-level function there. Of its errors, `InvalidProblem` keeps its type."""
        with self.turns.of(owner):
            return self.run_in_turn(function, *arguments)

    def run_in_turn(self, function: Callable[..., T], *arguments: Any) -> T:
        succeeded, value = self._exchange((function, arguments))
        if not succeeded:
            raise value
        result: T = value
        return result

    def _exchange(self, call: Any) -> Any:
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", "-m", __name__]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        process = self._process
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
