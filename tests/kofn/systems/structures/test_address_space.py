"""Clusters and shared hosts limit a process's address space, with `ulimit -v`."""

import os
import subprocess
import sys

import pytest

SOLVE = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
import kofn
pairs = [{"series": pair} for pair in (["a", "b"], ["b", "c"], ["c", "d"], ["d", "e"], ["e", "a"])]
problem = kofn.load({
    "kind": "evaluation",
    "subsystems": [{"name": name, "reliability": 0.5, "units": 1} for name in "abcde"],
    "structure": {"parallel": pairs},
})
print(*{problem.solve().reliability for _ in range(30)})
"""


def solve(**settings):
    kept = {name: value for name, value in os.environ.items() if name != "OXIDD_STACK_SIZE"}
    environment = kept | {"OPENBLAS_NUM_THREADS": "1", **settings}
    command = [sys.executable, "-c", SOLVE]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_decision_diagrams_are_built_within_one_gibibyte():
    # A ring of five has 11 subsets with no two neighbours.
    assert solve().stdout == f"{1 - 11 / 32}\n"
    assert "thread pool" in solve(OXIDD_STACK_SIZE=str(1 << 30)).stderr
