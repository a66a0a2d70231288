"""Shows on stderr how long work is going. Quick work shows nothing."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from service.commands.job_exits import tell

_SECONDS_BEFORE_BAR = 0.5
_SECONDS_BEFORE_LINE = 2.0
_MOST_SECONDS_BETWEEN_LINES = 30.0


@dataclass
class Progress:
    """The work sets these as often as it likes; another thread does the showing."""

    activity: str
    fraction: float = 0.0

    def advance_to(self, fraction: float) -> None:
        self.fraction = fraction


@contextmanager
def showing_progress(activity: str) -> Iterator[Progress]:
    """A bar on a terminal, or else a line now and then, as suits a log."""
    progress, ended = Progress(activity), threading.Event()
    show = _show_bar if sys.stderr.isatty() else _show_lines
    shower = threading.Thread(target=show, args=(progress, ended), daemon=True)
    shower.start()
    try:
        yield progress
    finally:
        ended.set()
        shower.join()


def _show_bar(progress: Progress, ended: threading.Event) -> None:
    if ended.wait(_SECONDS_BEFORE_BAR):
        return
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        "{task.description}",
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(progress.activity, total=1)
        while not ended.wait(0.1):
            bar.update(task, description=progress.activity, completed=progress.fraction)


def _show_lines(progress: Progress, ended: threading.Event) -> None:
    started, pause = time.monotonic(), _SECONDS_BEFORE_LINE
    while not ended.wait(pause):
        seconds = time.monotonic() - started
        tell(f"{progress.activity}: {progress.fraction:.0%} after {seconds:.0f} s")
        pause = min(2 * pause, _MOST_SECONDS_BETWEEN_LINES)
