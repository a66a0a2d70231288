"""Timing and reporting, shared by the benchmarks."""

import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from typing import TypeVar

T = TypeVar("T")


def timed(work: Callable[[], T], repeats: int = 5, enough_seconds: float = 0.5) -> tuple[float, T]:
    """The median wall time of `work`, and its result. Slow work is not repeated."""
    seconds: list[float] = []
    while True:
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
        if len(seconds) == repeats or sum(seconds) >= enough_seconds:
            return median(seconds), result


def peak_megabytes() -> float:
    """The most memory that this process has held so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2f}×"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row at a time, so that a long run shows its progress."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def print_targets(*targets: tuple[str, str, bool]) -> None:
    """Print each (target, what was measured, whether it is met)."""
    rows = ((target, measured, "met" if met else "**missed**") for target, measured, met in targets)
    print_table(["Target", "Measured", "Verdict"], rows)
