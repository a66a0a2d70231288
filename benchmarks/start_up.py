"""How long the `kofn` command takes from start to finish, beside release 1.0.0.

The two take turns, so that whatever else the machine does slows both alike.
"""

from compileall import compile_dir
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.first_release import CHECKOUT, first_release, run_python
from benchmarks.harness import duration, print_table, print_targets, timed, times

SOLVE = "solve examples/three-devices.json"
REPEATS = 11


def _seconds(command: str, *folders: Path) -> list[float]:
    """The median for each folder's kofn."""
    runs = [partial(run_python, folder, "-m", "service", *command.split()) for folder in folders]
    rounds = [[timed(run, repeats=1)[0] for run in runs] for _ in range(REPEATS)]
    return [median(seconds) for seconds in zip(*rounds, strict=True)]


def main() -> None:
    for package in ("kofn", "schemas", "workers", "service"):
        compile_dir(CHECKOUT / package, quiet=1)
    with first_release() as baseline:
        measured = {command: _seconds(command, CHECKOUT, baseline) for command in ("--help", SOLVE)}
    print_table(
        ["Command", "Now", "Release 1.0.0", "Speed-up"],
        (
            (f"`kofn {command}`", duration(now), duration(before), times(before / now))
            for command, (now, before) in measured.items()
        ),
    )
    now, before = measured[SOLVE]
    print_targets(("A small solve in half the time", times(before / now), now <= before / 2))


if __name__ == "__main__":
    main()
