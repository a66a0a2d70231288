"""Seeded problems small enough to enumerate, across every group model and goal."""

import random

import numpy as np

from tests.kofn import oracle


def resources(rng, style, names):
    draw = {
        "whole": lambda: rng.randint(1, 6),
        "cents": lambda: rng.randint(1, 40) / 10,
        "real": lambda: rng.uniform(0.3, 6),
    }[style]
    return {name: draw() if name == "cost" or rng.random() < 0.85 else 0 for name in names}


def unit_data(rng, index, exponential):
    if index == "demand":
        if rng.random() < 0.3:
            low = rng.choice([0.05, 0.2])
            states = [(0, low), (rng.randint(1, 3), 0.3), (rng.randint(4, 8), 0.7 - low)]
            return {"states": [{"capacity": c, "probability": p} for c, p in states]}
        return {"availability": rng.uniform(0.6, 0.99), "capacity": rng.randint(2, 9)}
    if index == "availability":
        return {"mtbf": rng.uniform(300, 900), "mttr": rng.uniform(10, 200)}
    if not exponential and rng.random() < 0.3:
        shape = rng.choice([2, 3.5])
        return {
            "lifetime": {"distribution": "gamma", "shape": shape, "scale": rng.uniform(90, 300)}
        }
    if index == "reliability" and rng.random() < 0.5:
        return {"reliability": rng.choice([0.5, 0.8, 0.9, rng.uniform(0.3, 0.99)])}
    return {"mtbf": rng.uniform(300, 900)}


def group_model(rng, index):
    if index == "demand":
        return {}
    group = {"redundancy": rng.choice(["active"] * 3 + ["standby", "mixed", "best"])}
    group["required"] = rng.choice([1, 1, 2])
    if group["redundancy"] != "active" and rng.random() < 0.4:
        group["dormant_ratio"] = rng.choice([0.1, 0.6, 1])
    if group["redundancy"] == "mixed" and rng.random() < 0.5:
        group["active_units"] = group["required"] + 1
    if index == "availability":
        return group | ({"repair_crews": rng.randint(1, 2)} if rng.random() < 0.5 else {})
    if rng.random() < 0.4:
        mode = rng.choice(["continuous", "per_demand"])
        group["switch"] = {"reliability": rng.uniform(0.7, 1), "mode": mode}
    if group["redundancy"] in ("active", "best") and rng.random() < 0.25:
        group["common_cause"] = 0.1
    return group


def subsystem(rng, name, index, style, names):
    group = {"name": name, **group_model(rng, index)}
    group["max_units"] = group.get("required", 1) + rng.randint(1, 3)
    if rng.random() < 0.15:
        group["min_units"] = group.get("required", 1) + 1
    exponential = group.get("redundancy") == "mixed" or "dormant_ratio" in group
    units = [
        {**unit_data(rng, index, exponential), "resources": resources(rng, style, names)}
        for _ in range(rng.choice([1, 1, 2, 3]))
    ]
    if len(units) == 1:
        return group | units[0]
    can_mix = (
        group.get("redundancy", "active") in ("active", "best")
        and not group.keys() & {"common_cause", "repair_crews"}
        and group.get("switch", {}).get("mode") != "continuous"
    )
    choices = [{"name": f"T{place}", **unit} for place, unit in enumerate(units)]
    return group | {"choices": choices, "mixing": can_mix and rng.random() < 0.6}


def random_problem(seed, index):
    """The problem, and the totals and the index of every design."""
    rng = random.Random(f"{index} {seed}")
    names = ["cost", "weight", "volume"][: rng.choice([1, 1, 2, 3])]
    style = rng.choice(["whole", "cents", "real"])
    groups = [
        subsystem(rng, f"S{place}", index, style, names) for place in range(rng.randint(1, 3))
    ]
    groups += [groups[0] | {"name": "twin"}] * (rng.random() < 0.4 and len(groups) < 3)
    problem = {"kind": "allocation", "subsystems": groups}
    if index == "reliability":
        problem["mission_time"] = 200
    if index == "demand":
        levels = [{"level": rng.randint(1, 12), "weight": rng.randint(1, 5)} for _ in range(3)]
        problem["performance"] = {"demand": levels}
        index = rng.choice(["availability", "availability", "mean_performance"])
    return with_a_goal(problem, index, names, rng)


def with_a_goal(problem, index, names, rng):
    groups = problem["subsystems"]
    totals, values = oracle.every_design(problem | {"maximize": index})

    def somewhere(numbers):
        return float(np.quantile(numbers, rng.uniform(0.02, 0.9), method="nearest"))

    goal = rng.choice(["maximize", "target", "loss"])
    if goal == "maximize":
        problem["maximize"] = index
    elif goal == "loss" and index in ("reliability", "availability") and not all_states(groups):
        problem |= {"minimize": "cost", "failure_loss": 10 ** rng.uniform(0, 3.5)}
    else:
        problem |= {"minimize": "cost", "target": {index: max(somewhere(values) * 0.99999, 1e-3)}}
    limited = names if "maximize" in problem or rng.random() < 0.3 else names[1:]
    problem["budgets"] = {name: round(somewhere(totals[name]), 13) for name in limited}
    return problem, totals, values


def all_states(groups):
    return all("states" in unit for group in groups for unit in group.get("choices", [group]))
