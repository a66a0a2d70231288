"""`python -m benchmarks.fault_trees FOLDER`: each Open-PSA file in it, beside SCRAM.

Both read the file and find the exact probability of its top event, which must agree. SCRAM's cut
sets are limited to order 1, and it is stopped after 60 s. Its time is that of its process; kofn's
leaves out loading Python. kofn's whole evaluation adds importance and cut sets.
"""

import math
import re
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import kofn
from benchmarks.harness import duration, peak_megabytes, print_table, timed, times
from kofn.core.control import TooLarge
from kofn.systems.evaluator import basis_of, logic_of

SCRAM_SECONDS = 60
LONG_ENOUGH = 0.1


def by_kofn(path: Path) -> float:
    problem, control = kofn.read_fault_tree(path), kofn.Control()
    events = basis_of(problem, "reliability", control).unit_chances(problem.subsystems)
    return float(np.squeeze(logic_of(problem, control).chances(*events)[1]))


def by_scram(path: Path) -> float | None:
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(path)]
    try:
        report = subprocess.check_output(command, text=True, timeout=SCRAM_SECONDS)
    except subprocess.SubprocessError:
        return None
    found = re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)
    return float(found[1]) if found else None


def rows(paths: list[Path], leads: list[float]) -> Iterator[list[str]]:
    for path in paths:
        try:
            own, chance = timed(partial(by_kofn, path), repeats=3)
        except TooLarge:
            yield [path.stem, "too large", "not run", "", ""]
            continue
        peer, peer_chance = timed(partial(by_scram, path), repeats=3)
        if peer_chance is not None and not math.isclose(chance, peer_chance, rel_tol=1e-5):
            raise AssertionError(f"{path.name}: {chance} against {peer_chance}")
        if peer >= LONG_ENOUGH:
            leads.append(peer / own)
            whole = timed(kofn.read_fault_tree(path).solve, repeats=1)[0]
            over = "over " * (peer_chance is None)
            yield [
                path.stem,
                duration(own),
                over + duration(peer),
                over + times(peer / own),
                duration(whole),
            ]


def main(folder: str) -> None:
    leads: list[float] = []
    headings = ["Tree", "kofn", "SCRAM", "Lead", "kofn, whole evaluation"]
    print_table(headings, rows(sorted(Path(folder).glob("*.xml")), leads))
    print(f"Mean lead: {times(geometric_mean(leads))}. Memory: {peak_megabytes():.0f} MB.")


if __name__ == "__main__":
    main(*sys.argv[1:2]) if sys.argv[1:] else print(__doc__)
