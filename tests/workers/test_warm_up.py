import json
import subprocess
import sys

import pytest

from tests.support.processes import ROOT

WARM_UP_AND_SOLVE = """
import json, sys
import workers.tasks
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_job
from kofn.kinds import KINDS
from workers import warm_up

warm_up.import_solvers()
warm = set(sys.modules)
for kind in KINDS.values():
    load_job(example_jobs()[kind.example_name]).problem.solve()
print(json.dumps([sorted(warm), sorted(sys.modules.keys() - warm)]))
"""


@pytest.mark.slow
def test_a_warm_worker_has_the_solvers_and_nothing_that_draws_or_reads_workbooks():
    printed = subprocess.check_output([sys.executable, "-c", WARM_UP_AND_SOLVE], cwd=ROOT)
    warm, later = json.loads(printed)
    assert {"kofn.allocation.solver", "scipy.special._ufuncs", "highspy"} <= set(warm)
    assert not {"matplotlib", "openpyxl"} & set(warm)
    assert [name for name in later if name.startswith(("kofn", "scipy", "highspy"))] == []
