"""Reading a parts list, beside release 1.0.0.

The list is a seeded CSV file of ten columns, seven of them numbers. Each reading runs in a fresh
process, the two releases take turns, and only the reading is timed. The median of three is shown.
Files whose size misleads are set against a plain workbook: the processor time of a fresh process,
and the most memory that a second reading allocates.
"""

import io
import random
import zipfile
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import openpyxl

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
COST = """
import contextlib, sys, time, tracemalloc
from kofn import InvalidProblem, read_parts_list
def read():
    with contextlib.suppress(InvalidProblem):
        read_parts_list(sys.argv[1])
read()
seconds = time.process_time()
tracemalloc.start()
read()
print(seconds, tracemalloc.get_traced_memory()[1] / 1e6)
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


def workbook(filler: bytes) -> bytes:
    """Return a workbook of 100 parts, with this XML after their rows."""
    book, saved, filled = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for line in parts_list(100).splitlines():
        book.worksheets[0].append(line.split(","))
    book.save(saved)
    with (
        zipfile.ZipFile(saved) as source,
        zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            end = b"</sheetData>"
            target.writestr(name, source.read(name).replace(end, filler + end))
    return filled.getvalue()


def print_misleading_sizes(folder: Path) -> None:
    empty_rows = (b'<row r="%d" ht="20" customHeight="1"/>' % row for row in range(102, 10**6))
    far_cells = (b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (row, row) for row in range(102, 1000))
    files = {
        "A workbook of 100 parts": workbook(b""),
        "With formatted cells far to the right": workbook(b"".join(far_cells)),
        "With a million empty rows of a set height": workbook(b"".join(empty_rows)),
        "A CSV file of a million rows, refused": b"Part,FIT\n" + b"Relay,90\n" * 10**6,
    }
    costs = []
    for content in files.values():
        (file := folder / "list").write_bytes(content)
        costs.append([float(one) for one in run_python(CHECKOUT, "-c", COST, str(file)).split()])
    rows = (
        [name, duration(seconds), times(seconds / costs[0][0]), f"{megabytes:.0f} MB"]
        for name, (seconds, megabytes) in zip(files, costs, strict=True)
    )
    print_table(["File", "Time", "Beside the first", "Memory"], rows)


def main() -> None:
    seconds = {}
    with first_release() as baseline, TemporaryDirectory() as folder:
        for rows in SIZES:
            (file := Path(folder, "parts.csv")).write_text(parts_list(rows))
            seconds[rows] = measure(file, baseline)
        print_misleading_sizes(Path(folder))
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
