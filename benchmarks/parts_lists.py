"""Reading a parts list, beside release 1.0.0.

The list is a seeded CSV file of ten columns, seven of them numbers. Each reading runs in a fresh
process, the two releases take turns, and only the reading is timed. The median of three is shown.
"""

import random
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.first_release import CHECKOUT, first_release, run_python
from benchmarks.harness import duration, print_table, print_targets, times

SIZES = (2500, 5000, 10_000, 20_000)
HEADER = (
    "Subsystem,Part No,Qty,Failure rate (FIT),MTTR (h),Cost ($),Weight (kg),Power (W),Max units,"
    "Supplier"
)
TIMED_READING = """
import sys, time
from {package}.parts_lists.reader import read_parts_list
content = open(sys.argv[1], "rb").read()
started = time.perf_counter()
subsystems = read_parts_list(content).subsystems
print(time.perf_counter() - started, sum(one["failure_rate"] for one in subsystems))
"""


def parts_list(rows: int) -> str:
    draw = random.Random(1).uniform
    lines = (
        f"Part {row},PN-{row:06},{draw(1, 4):.0f},{draw(1, 900):.2f},{draw(1, 48):.1f},"
        f"{draw(1, 5000):.2f},{draw(0.01, 9):.3f},{draw(0.1, 90):.1f},8,Acme"
        for row in range(rows)
    )
    return "\n".join([HEADER, *lines])


def measure(file: Path, baseline: Path) -> tuple[float, float]:
    """The seconds that this release takes, and those of the first."""
    turns = [
        run_python(folder, "-c", TIMED_READING.format(package=package), str(file)).split()
        for _ in range(3)
        for folder, package in ((CHECKOUT, "kofn.formats"), (baseline, "schemas"))
    ]
    assert len({total_rate for _, total_rate in turns}) == 1
    seconds = [float(taken) for taken, _ in turns]
    return median(seconds[::2]), median(seconds[1::2])


def main() -> None:
    seconds = {}
    with first_release() as baseline, TemporaryDirectory() as folder:
        for rows in SIZES:
            (file := Path(folder, "parts.csv")).write_text(parts_list(rows))
            seconds[rows] = measure(file, baseline)
    print_table(
        ["Rows", "Now", "Release 1.0.0", "Ratio"],
        (
            [f"{rows:,}", duration(now), duration(then), times(then / now)]
            for rows, (now, then) in seconds.items()
        ),
    )
    now, then = seconds[SIZES[-1]]
    growth = now / seconds[SIZES[0]][0]
    print_targets(
        ("20,000 rows 3× faster than release 1.0.0", times(then / now), then >= 3 * now),
        ("8× the rows in at most 12× the time", times(growth), growth <= 12),
    )


if __name__ == "__main__":
    main()
