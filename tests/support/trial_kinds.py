"""Kinds of problem that are slow, or misbehave, on request. Only services under test know them."""

import base64
import ctypes
import math
import os
import signal
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Literal

from kofn.core.problem import Problem, Result, Split, SplitProblem


def _note(diary, entry):
    if diary:
        with Path(diary).open("a") as file:
            file.write(f"{entry}\n")


def _idle(control, seconds, gate):
    """Behave like a solver, for this long and then until the file `gate` exists."""
    started = time.monotonic()
    while (spent := time.monotonic() - started) < seconds or (gate and not Path(gate).exists()):
        control.check()
        control.report(spent / (spent + 1))
        time.sleep(0.01)


@dataclass(frozen=True, kw_only=True)
class TrialResult(Result):
    pid: int
    padding: str


@dataclass(frozen=True, kw_only=True)
class Trial(Problem[TrialResult]):
    kind: ClassVar[str] = "trial"

    seconds: float = 0.0
    gate: str | None = None
    diary: str | None = None
    """A file that gets the solver's process id at each start."""
    then: Literal["answer", "die", "raise", "hang", "swell"] = "answer"
    padding: int = 0
    """The size of the result, which hardly compresses."""
    ballast: str = ""
    """Makes the problem large."""

    def _faults(self):
        return ()

    def _solve(self, control) -> TrialResult:
        _note(self.diary, os.getpid())
        _idle(control, self.seconds, self.gate)
        if self.then == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.then == "raise":
            raise ZeroDivisionError("a private detail")
        if self.then == "hang":
            ctypes.PyDLL(None).sleep(3600)  # Native code that keeps the GIL.
        hoard = []
        while self.then == "swell" and len(hoard) < 100:
            hoard.append(b"x" * 10_000_000)
            time.sleep(0.02)
        return TrialResult(
            pid=os.getpid(),
            padding=base64.b64encode(os.urandom(self.padding)).decode()[: self.padding],
        )


@dataclass(frozen=True, kw_only=True)
class SplitTrialResult(Result):
    outputs: Sequence[str | None]
    pids: Sequence[int]


@dataclass(frozen=True, kw_only=True)
class SplitTrial(SplitProblem[SplitTrialResult]):
    kind: ClassVar[str] = "split_trial"

    parts: int
    seconds: float = 0.0
    """For each part."""
    diary: str | None = None
    """A file that gets each part's index as it starts."""
    fatal_part: int | None = None
    endless_from: int | None = None
    """The first of the parts that go on until they are stopped."""

    def _faults(self):
        return ()

    def split(self, control):
        return Split(b"part", self.parts)

    def solve_part(self, shared, index, control):
        _note(self.diary, index)
        if index == self.fatal_part:
            os.kill(os.getpid(), signal.SIGKILL)
        is_endless = self.endless_from is not None and index >= self.endless_from
        _idle(control, math.inf if is_endless else self.seconds, None)
        return b"%s %d/%d" % (shared, index, os.getpid())

    def combine(self, shared, parts, control) -> SplitTrialResult:
        return SplitTrialResult(
            outputs=[part and part.decode().split("/")[0] for part in parts],
            pids=sorted({int(part.split(b"/")[1]) for part in parts if part}),
        )
