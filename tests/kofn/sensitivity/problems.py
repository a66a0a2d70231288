"""Inner problems that between them use every model, each with inputs to vary."""

from kofn.formats.jobs import load_problem


def unit(name, cost, weight=1, **fields):
    return {"name": name, "resources": {"cost": cost, "weight": weight}, **fields}


def allocation(*subsystems, **fields):
    return {"kind": "allocation", "subsystems": list(subsystems), **fields}


def study(problem, vary, **fields):
    return load_problem({"kind": "sensitivity", "problem": problem, "vary": vary, **fields})


def cheapest_for(**target):
    return {"minimize": "cost", "target": target}


def best(index, **budgets):
    return {"maximize": index, "budgets": budgets}


def life(distribution, shape, scale):
    return {"lifetime": {"distribution": distribution, "shape": shape, "scale": scale}}


SIX_UNITS = [
    unit(f"U{number}", cost, reliability=reliability)
    for number, (reliability, cost) in enumerate(3 * [(0.8, 5)] + 3 * [(0.9, 1)], 1)
]
USHAKOV = allocation(*SIX_UNITS, **cheapest_for(reliability=0.99))
ONE_UNIT = allocation(unit("A", 1, reliability=0.9), **cheapest_for(reliability=0.99))
THREE = [unit("A", 3, 2, reliability=0.9), unit("B", 2, 5, reliability=0.8)]
THREE.append(unit("C", 4, 1, failure_probability=0.3))
CHOICES = [unit("x", 2, 3, reliability=0.8), unit("y", 3, 2, reliability=0.9)]
SWITCH = {"reliability": 0.98, "mode": "per_demand"}
BOTH = {"failure_probability": 0.3, "cost": 0.2}
RATES = {"failure_rate": 0.3, "cost": 0.2}

# Those whose runs are solved together.
SMALL_SERIES = {
    "target": (USHAKOV, BOTH),
    "only failures vary": (USHAKOV, {"failure_probability": 0.5}),
    "only costs vary": (allocation(*SIX_UNITS, **best("reliability", cost=75)), {"cost": 0.2}),
    "two budgets": (
        allocation(*THREE, **best("reliability", cost=30, weight=24)),
        BOTH | {"weight": 0.2},
    ),
    "target and budget, often infeasible": (
        allocation(*THREE, **cheapest_for(reliability=0.97), budgets={"weight": 25}),
        BOTH | {"weight": 0.2},
    ),
    "infeasible as given": (allocation(*THREE, **best("reliability", cost=8.9)), BOTH),
    "rare failures": (allocation(*THREE, **cheapest_for(unreliability=1e-14)), BOTH),
    "clipped": (
        allocation(unit("A", 1, reliability=0.2), THREE[1], **best("reliability", cost=20)),
        BOTH,
    ),
    "choices, k of n and fixed counts": (
        allocation(
            {"name": "A", "choices": CHOICES, "required": 2},
            {"name": "B", "choices": CHOICES, "choice_units": {"y": 3}},
            unit("C", 1, reliability=0.7, min_units=2, max_units=5),
            method="dp",
            **best("reliability", cost=28),
        ),
        BOTH,
    ),
    "standby, switches and common cause": (
        allocation(
            unit("A", 3, mtbf=400, redundancy="standby", dormant_ratio=0.2),
            unit("B", 2, failure_rate=0.003, redundancy="best", switch=SWITCH),
            unit("C", 2, reliability=0.7, redundancy="mixed", switch=SWITCH, max_units=5),
            unit("D", 1, mtbf=900, common_cause=0.001),
            mission_time=100,
            **best("reliability", cost=24),
        ),
        RATES,
    ),
    "weibull and gamma": (
        allocation(
            unit("A", 3, **life("weibull", 2, 200)),
            unit("B", 2, **life("gamma", 3, 50), redundancy="standby"),
            unit("C", 2, **life("weibull", 1.5, 150), redundancy="standby", max_units=4),
            mission_time=100,
            **cheapest_for(reliability=0.98),
        ),
        BOTH,
    ),
    "availability": (
        allocation(
            unit("A", 3, mtbf=100, mttr=10),
            unit("B", 2, availability=0.9, required=2),
            **cheapest_for(unavailability=1e-3),
        ),
        BOTH | {"mttr": 0.4},
    ),
}

_BRIDGE = [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]
_LINKS = [{"from": a, "to": b, "subsystem": a + b} for a, b in _BRIDGE]
_STATES = [{"capacity": c, "probability": p} for c, p in [(0, 0.05), (5, 0.15), (10, 0.8)]]
_PLANT = [unit("A", 3, states=_STATES), unit("B", 2, capacity=6, mtbf=90, mttr=10)]
_DEMAND = {"demand": [{"level": 10, "weight": 2}, {"level": 15, "weight": 1}]}
_SUPPLIERS = [{"name": "S", "full_size_cost": 1, "launch_cost": 0.5}]
_SUPPLIERS.append({"name": "T", "full_size_cost": 1.6})


def total_cost(model, *failure_data, **fields):
    suppliers = [one | data for one, data in zip(_SUPPLIERS, failure_data, strict=True)]
    return {"kind": "total_cost", "model": model, "suppliers": suppliers, "max_units": 20, **fields}


_CHANCES = {"reliability": 0.8}, {"reliability": 0.9}
_LIVES = {"mtbf": 400}, {"failure_rate": 0.001}
_DEGRADING = {"critical_output": 0.5, "critical_loss": 30}

# Those solved one run at a time.
OTHERS = {
    "descent": (USHAKOV | {"method": "descent", "explain": True}, BOTH),
    "mixing": (
        allocation(
            {"name": "A", "choices": CHOICES, "mixing": True},
            THREE[2],
            frontier="cost",
            **best("reliability", cost=24, weight=11),
        ),
        BOTH | {"weight": 0.3},
    ),
    "failure loss": (
        allocation(*THREE, minimize="cost", failure_loss=300),
        BOTH | {"failure_loss": 0.5},
    ),
    "repair crews": (
        allocation(
            unit("A", 3, mtbf=100, mttr=10, repair_crews=1),
            unit("B", 2, mtbf=50, mttr=10, redundancy="standby"),
            **cheapest_for(availability=0.995),
        ),
        RATES | {"mttr": 0.4},
    ),
    "mttf": (
        allocation(
            unit("A", 3, mtbf=100, max_units=5),
            unit("B", 2, **life("weibull", 2, 90), max_units=5),
            **cheapest_for(mttf=85),
        ),
        RATES,
    ),
    "network": (
        allocation(
            *(unit(a + b, 2, reliability=0.7) for a, b in _BRIDGE),
            structure={"network": {"links": _LINKS, "terminals": ["s", "t"]}},
            **best("reliability", cost=16),
        ),
        BOTH,
    ),
    "demand": (
        allocation(*_PLANT, performance=_DEMAND, **cheapest_for(availability=0.95)),
        BOTH | {"failure_rate": 0.3},
    ),
    "expected capacity": (
        allocation(*_PLANT, performance=_DEMAND, **best("mean_performance", cost=14)),
        BOTH,
    ),
    "branching": (
        allocation(
            *THREE,
            performance={
                "outputs": [{"series": ["A", "B"]}, {"series": ["A", "C"]}],
                "levels": [10, 4, 0],
            },
            **cheapest_for(mean_performance=9),
        ),
        BOTH,
    ),
    "model 1": (total_cost(1, *_CHANCES, required=2, failure_loss=100), {"failure_rate": 0.5}),
    "model 2": (
        total_cost(2, *_CHANCES, failure_loss=100, risk_tolerance=80),
        {"failure_probability": 0.3, "launch_cost": 0.5, "failure_loss": 0.3},
    ),
    "model 3": (
        total_cost(
            3,
            *_CHANCES,
            failure_loss=100,
            critical_output=0.4,
            partial_loss=[{"below": 0.7, "loss": 40}, {"below": 1, "loss": 10}],
        ),
        {"partial_loss": 0.9, "full_size_cost": 0.2},
    ),
    "model 4": (
        total_cost(4, *_LIVES, mission_time=100, **_DEGRADING),
        {"failure_rate": 0.5, "critical_loss": 0.5},
    ),
    "model 5": (
        total_cost(5, *_LIVES, mission_time=100, failure_loss=90, **_DEGRADING),
        {"failure_probability": 0.5, "failure_loss": 0.5},
    ),
}


def figures(result):
    """A dumped result without its timings."""
    return result | {"solve_seconds": 0, "nominal": result["nominal"] | {"solve_seconds": 0}}
