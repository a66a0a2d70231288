"""A study that release 1.0.0 began can be finished after an upgrade.

`stored_by_1.0.0` holds what that release made of each study: the shared bytes, then each part.
"""

from pathlib import Path

import pytest

from kofn import Control
from tests.kofn.sensitivity.problems import allocation, cheapest_for, study

GROUPS = [
    {"name": "A", "mtbf": 300, "resources": {"cost": 3}},
    {"name": "B", "mtbf": 200, "redundancy": "standby", "resources": {"cost": 2}},
    {"name": "C", "mtbf": 250, "redundancy": "mixed", "active_units": 2, "resources": {"cost": 1}},
]
SERIES = allocation(*GROUPS, mission_time=100, **cheapest_for(reliability=0.95))
PUMP = {"name": "pump", "reliability": 0.8, "full_size_cost": 3}
MODULES = {"kind": "total_cost", "model": 2, "failure_loss": 100, "suppliers": [PUMP]}
STUDIES = {
    "allocation": study(SERIES, {"failure_rate": 0.5}, runs=20, confidence=0.9),
    "total_cost": study(MODULES, {"failure_probability": 0.9}, runs=20),
}


def outline(result):
    rivals = [(rival.runs, rival.is_nominal, rival.objective) for rival in result.designs]
    robust = result.robust and result.robust.design
    return result.nominal_optimal_share, result.subsystems, rivals, robust


@pytest.mark.parametrize("name", STUDIES)
def test_stored_bytes_give_the_answer_that_fresh_ones_do(name):
    files = sorted((Path(__file__).parent / "stored_by_1.0.0").glob(f"{name}-*.npz"))
    shared, *parts = (file.read_bytes() for file in files)
    problem = STUDIES[name]
    resumed = [*parts[:-1], problem.solve_part(shared, len(parts) - 1, Control())]
    expected = outline(problem.solve())
    assert outline(problem.combine(shared, parts, Control())) == expected
    assert outline(problem.combine(shared, resumed, Control())) == expected
