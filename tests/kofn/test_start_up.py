"""The library starts without the packages that load slowly."""

import subprocess
import sys
from pathlib import Path

SCRIPT = """
import sys
import kofn
assert kofn.load("examples/three-devices.json").solve().status == "optimal"
print(*sys.modules)
"""


def test_a_small_allocation_needs_neither_scipy_nor_networkx():
    root = Path(__file__).parents[2]
    loaded = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=root, text=True).split()
    assert "numpy" in loaded
    assert not {"scipy", "networkx"}.intersection(loaded)
