import pytest

from kofn.total_cost.problem import TotalCost
from kofn.total_cost.spec import LossStep, Supplier
from tests.kofn.refusals import refused_at


def offer(**changes):
    return Supplier(**{"name": "S", "reliability": 0.9, "full_size_cost": 1, **changes})


PLAIN = {"model": 2, "failure_loss": 10, "suppliers": [offer()]}
PARTIAL = {"model": 3, "critical_output": 0.5}
STEPS = [LossStep(below=0.8, loss=2), LossStep(below=0.7, loss=1)]


@pytest.mark.parametrize(
    ("changes", "pointers"),
    [
        ({"model": 1}, ["/required"]),
        ({"failure_loss": None}, ["/failure_loss"]),
        ({"timing": "accrued", "critical_loss": 1}, ["/critical_loss", "/timing"]),
        ({"units": 3, "required": 4}, ["/required"]),
        ({"required": 201}, ["/required"]),
        ({"units": 3, "max_units": 5}, ["/max_units"]),
        ({"explain": True, "max_units": 800}, ["/explain"]),
        (PARTIAL, ["/critical_loss"]),
        ({**PARTIAL, "partial_loss": STEPS}, ["/partial_loss/1/below"]),
        ({**PARTIAL, "partial_loss": [LossStep(below=0.5, loss=1)]}, ["/partial_loss/0/below"]),
        (
            {"model": 4, "critical_output": 0.1, "critical_loss": 1},
            [
                "/failure_loss",
                "/mission_time",
                "/suppliers/0/failure_rate",
                "/suppliers/0/reliability",
            ],
        ),
        ({"suppliers": [offer(), offer()]}, ["/suppliers/1/name"]),
    ],
)
def test_problem_faults_name_their_field(changes, pointers):
    assert refused_at(TotalCost, **PLAIN | changes) == pointers


@pytest.mark.parametrize(
    ("changes", "required", "field"),
    [
        ({"reliability": None}, None, "reliability"),
        ({"mtbf": 5}, None, "mtbf"),
        ({"full_size_cost": None}, None, "full_size_cost"),
        ({"full_size_cost": None, "module_cost": 1}, None, "module_cost"),
        ({"module_cost": 1}, 2, "module_cost"),
        ({"full_size_cost": None, "module_cost": 1, "cost_exponent": 1}, 2, "cost_exponent"),
        ({"cost_factors": [1, 2], "cost_exponent": 1}, None, "cost_exponent"),
        ({"cost_factors": [1, 2]}, 3, "cost_factors"),
        ({"launch_factors": [1, 2]}, None, "launch_factors"),
    ],
)
def test_supplier_faults_name_their_field(changes, required, field):
    fields = PLAIN | {"suppliers": [offer(**changes)], "required": required}
    assert refused_at(TotalCost, **fields) == [f"/suppliers/0/{field}"]


def test_an_option_that_cannot_apply_may_hold_its_default():
    problem = TotalCost(
        **PLAIN, time_weights=[1.0, -1.0], timing="published", units=250, max_units=200
    )
    assert problem.solve().best.units == 250


@pytest.mark.parametrize(
    ("changes", "subject"),
    [
        ({**PARTIAL, "critical_loss": 1, "partial_loss": STEPS[:1]}, "critical_loss is not used"),
        ({**PARTIAL, "critical_loss": 1, "critical_output": 0}, "failure_loss is never borne"),
        ({**PARTIAL, "critical_loss": 1, "critical_output": 1}, "critical_loss is never borne"),
        ({"failure_loss": 1e12}, "common cause"),
        (
            {
                **PARTIAL,
                "model": 5,
                "critical_loss": 1,
                "mission_time": 1,
                "time_weights": [1, -5, 5],
                "suppliers": [offer(reliability=None, mtbf=5)],
            },
            "time_weights is negative",
        ),
    ],
)
def test_what_may_mislead_is_warned_of(changes, subject):
    (warning,) = TotalCost(**PLAIN | changes).solve().warnings
    assert subject in warning
