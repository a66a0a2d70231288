"""How `kofn solve` and `kofn submit` end: an exit code, and plain lines that say why."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

import click

_MOST_LINES = 40


class Exit(IntEnum):
    """`job_options.EXIT_CODES` says what each means."""

    ANSWERED = 0
    FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    OUT_OF_TIME = 4
    UNAVAILABLE = 5
    CANCELLED = 130


class Stop(Exception):
    """Ends the command, with one line on stderr for each reason."""

    def __init__(self, code: Exit, *reasons: str) -> None:
        super().__init__(*reasons)
        self.code = code
        self.reasons = reasons


def tell(message: str) -> None:
    """On stderr, so that stdout holds only the answer."""
    from kofn.reports.code_pages import for_stream
    from kofn.reports.pieces.wording import printable

    click.echo(for_stream(printable(message), sys.stderr), err=True)


@contextmanager
def plain_endings() -> Iterator[None]:
    """Whatever goes wrong inside becomes an exit code and a message, never a traceback."""
    try:
        yield
    except Stop as stop:
        for reason in stop.reasons[:_MOST_LINES]:
            tell(f"Error: {reason}")
        if len(stop.reasons) > _MOST_LINES:
            tell(f"There are {len(stop.reasons) - _MOST_LINES:,} more errors.")
        raise SystemExit(stop.code.value) from None
    except KeyboardInterrupt:
        click.echo("Cancelled.", err=True)  # Not `tell`: kofn may be half imported.
        raise SystemExit(Exit.CANCELLED.value) from None
    except BrokenPipeError:
        raise  # The reader has had enough, as `head` does. Click ends quietly.
    except Exception as error:
        if os.environ.get("KOFN_LOG_LEVEL", "").upper() == "DEBUG":
            traceback.print_exc()
        tell(f"Error: {error!r} is a fault in kofn; KOFN_LOG_LEVEL=DEBUG shows where.")
        raise SystemExit(Exit.FAILED.value) from None
