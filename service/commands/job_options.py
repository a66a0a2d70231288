"""The argument and options that `kofn solve`, `kofn compare` and `kofn submit` share."""

import math
import string
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

EXIT_CODES = """\b
Exit codes:
    0  there is an answer
    1  the job failed, or a file could not be written
    2  the input or an option is wrong
    3  it is proved that no design is possible
    4  time ran out with no answer
    5  the service cannot be reached, or refuses (submit only)
  130  cancelled"""

Pair = tuple[str, float]


@dataclass(frozen=True, kw_only=True)
class TypedOptions:
    """What was typed. Each field is the option of that name."""

    files: tuple[str, ...]
    as_json: bool
    report: Path | None
    csv: Path | None
    mps: Path | None
    open_psa: Path | None
    budget: tuple[Pair, ...]
    maximize: str | None
    target: Pair | None
    failure_loss: float | None
    minimize: str | None
    horizon: float | None
    downtime_cost: float | None
    discount_rate: float | None
    trip_cost: float | None
    max_spurious_trip_rate: float | None
    mission_time: float | None
    method: str | None
    frontier: tuple[str, ...]
    explain: bool
    time_limit: float | None
    vary: tuple[Pair, ...]
    runs: int | None
    seed: int | None
    confidence: float | None
    column: tuple[str, ...]
    fill: tuple[str, ...]
    strict: bool
    repeats: str | None
    decimal_mark: str | None
    encoding: str | None
    sheet: str | None
    skip_columns: str | None
    skip_rows: str | None
    keep_rows: str | None
    terminals: str | None
    top: str | None

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.report, self.csv, self.mps, self.open_psa) if path]


def _number(text: str) -> float:
    """Raises `ValueError`, which click reports as a wrong option."""
    try:
        value = Decimal(text.strip().removesuffix("%"))
        number = float(value.scaleb(-2) if text.strip().endswith("%") else value)
    except ArithmeticError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{text!r} is not a number such as 105, 0.99, 99% or 1e-6")
    return number


def _hours(text: str) -> float:
    from kofn.formats.parts_lists.notation.units import hours_in  # It loads slowly.

    amount = text.strip().lower().rstrip(string.ascii_letters)
    if (size := hours_in(text.strip().lower().removeprefix(amount) or "h")) is None:
        raise ValueError(f"{text!r} is not a time such as 8760, 6 months or 15y")
    return _number(amount) * float(size)


def _pair(text: str) -> Pair:
    name, _, value = text.rpartition("=")
    if not name.strip():
        raise ValueError(f"{text!r} has no name; write it like cost={value or 105}")
    return name.strip(), _number(value)


def _target(text: str) -> Pair:
    """With no name, it is for whichever index the parts give."""
    return _pair(text) if "=" in text else ("", _number(text))


def _once_each(_: click.Context, __: click.Parameter, pairs: tuple[Pair, ...]) -> tuple[Pair, ...]:
    names = [name for name, _ in pairs]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise click.BadParameter(f"{repeated!r} is given twice; give it once")
    return pairs


def _output(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Found out before the work, not after it."""
    if path and not path.parent.is_dir():
        raise click.BadParameter(f"there is no folder {str(path.parent)!r}")
    return path


def _report(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() in (".pdf", ".doc", ".docx", ".xlsx"):
        raise click.BadParameter(
            f"a report is a web page; name it {path.stem}.html, and print it to PDF from a browser"
        )
    return _output(context, option, path)


def _option(name: str, metavar: str, help_text: str, **settings: Any) -> Any:
    return click.option(name, metavar=metavar, help=help_text, **settings)


_OUTPUT = {"type": click.Path(dir_okay=False, writable=True, path_type=Path), "callback": _output}
_PAIRS = {"type": _pair, "multiple": True, "callback": _once_each}
_INDICES = click.Choice(["reliability", "availability", "mttf", "mean_performance"])
_PARAMETERS = [
    click.argument("files", nargs=-1, required=True, metavar="FILE..."),
    click.option("--json", "as_json", is_flag=True, help="Print the result alone, as JSON."),
    _option(
        "--report", "FILE", "Write a printable HTML report.", **_OUTPUT | {"callback": _report}
    ),
    _option("--csv", "FILE", "Write the design as a table.", **_OUTPUT),
    _option("--mps", "FILE", "Write the problem for another solver to prove.", **_OUTPUT),
    _option("--open-psa", "FILE", "Write the design as a fault tree.", **_OUTPUT),
    _option("--budget", "NAME=LIMIT", "A limit on a resource. May be repeated.", **_PAIRS),
    _option(
        "--maximize", "INDEX", "reliability, availability, mttf or mean_performance.", type=_INDICES
    ),
    _option("--target", "[INDEX=]VALUE", "Find the cheapest design this good.", type=_target),
    _option("--failure-loss", "LOSS", "Find the least cost plus expected loss.", type=_number),
    _option("--minimize", "NAME", "The resource that is the cost, units or life_cycle_cost."),
    _option("--horizon", "TIME", "Add the life-cycle cost over this, such as 15y.", type=_hours),
    _option(
        "--downtime-cost", "COST", "An hour down: find the least life-cycle cost.", type=_number
    ),
    _option("--discount-rate", "SHARE", "A yearly rate, such as 7%.", type=_number),
    _option("--trip-cost", "COST", "For a safety function: a spurious trip.", type=_number),
    _option("--max-spurious-trip-rate", "RATE", "For a safety function: an hour.", type=_number),
    _option("--mission-time", "HOURS", "Turns rates and lives into reliabilities.", type=_hours),
    _option(
        "--method", "NAME", "auto, dp or descent.", type=click.Choice(["auto", "dp", "descent"])
    ),
    _option(
        "--frontier",
        "NAME",
        "Add the best design for every amount of a resource. May be given twice.",
        multiple=True,
    ),
    click.option("--explain", is_flag=True, help="Add the working."),
    _option("--time-limit", "SECONDS", "Then give the best answer so far.", type=_number),
    _option(
        "--vary", "NAME=SHARE", "Study sensitivity, as in cost=20%. May be repeated.", **_PAIRS
    ),
    _option("--runs", "COUNT", "How many runs the study has.", type=int),
    _option("--seed", "NUMBER", "The study's seed.", type=int),
    _option(
        "--confidence", "SHARE", "Add a design that holds in this share of runs.", type=_number
    ),
    _option(
        "--column",
        '"HEADER=READ AS"',
        "For a parts list: read a column as if it had the second header. May be repeated.",
        multiple=True,
    ),
    _option(
        "--fill",
        '"HEADER=VALUE"',
        "For a parts list: what a column's blanks stand for. May be repeated.",
        multiple=True,
    ),
    click.option("--strict", is_flag=True, help="For a parts list: refuse what would be guessed."),
    _option("--repeats", "WHAT", "Rows with one name are: choices, parts or modes."),
    _option("--decimal-mark", "MARK", "For a parts list: point or comma."),
    _option("--encoding", "NAME", "For a parts list: its code page, such as cp1251."),
    _option("--sheet", "NAME", "The sheet of a workbook, or the table of a document."),
    _option("--skip-columns", "LIST", "For a parts list: headers or letters to leave out."),
    _option("--skip-rows", "LIST", "For a parts list: rows to leave out, such as 4,9-12."),
    _option("--keep-rows", "LIST", "For a parts list: rows that only look like totals."),
    _option("--terminals", "A,B", "For a list of links: the nodes that must stay joined."),
    _option("--top", "GATE", "For a fault tree: the top event."),
]


def job_options(command: Callable[..., None]) -> Callable[..., None]:
    """Decorates a command with them. It gets the fields of `TypedOptions` as keywords."""
    for parameter in reversed(_PARAMETERS):
        command = parameter(command)
    return command
