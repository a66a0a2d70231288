"""Group formulas and optima worked out the slow, plain way, sharing no code with kofn's solvers."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy import linalg, special


def unit_survival(unit, time, mission_time):
    if "lifetime" in unit:
        shape, scale = unit["lifetime"]["shape"], unit["lifetime"]["scale"]
        if unit["lifetime"]["distribution"] == "weibull":
            return math.exp(-((time / scale) ** shape))
        return special.gammaincc(shape, time / scale)
    if "mtbf" in unit:
        return math.exp(-time / unit["mtbf"])
    return unit["reliability"] ** (time / mission_time if mission_time else 1)


def working_counts(chances):
    """The chance of each number of working units."""
    distribution = np.ones(1)
    for chance in chances:
        distribution = np.convolve(distribution, [1 - chance, chance])
    return distribution


def active_survival(group, chances):
    required, share = group.get("required", 1), group.get("common_cause", 0)
    own = [chance ** (1 - share) for chance in chances]
    counts = working_counts(own)
    switch = group.get("switch") if group.get("redundancy", "active") == "active" else None
    survival = counts[required:].sum()
    if switch and switch.get("mode") == "per_demand":
        failures = len(own) - np.arange(len(own) + 1)
        survival = (counts * switch["reliability"] ** failures)[required:].sum()
    elif switch:
        survival = own[0] ** required + switch["reliability"] * (survival - own[0] ** required)
    return chances[0] ** share * survival


def waiting_survival(group, unit, units, running, time, mission_time):
    required, switch = group.get("required", 1), group.get("switch", {"reliability": 1})
    chance, per_demand = switch["reliability"], switch.get("mode") == "per_demand"
    alone = working_counts([unit_survival(unit, time, mission_time)] * running)[required:].sum()
    if "lifetime" in unit:
        shape, scaled = unit["lifetime"]["shape"], time / unit["lifetime"]["scale"]
        lasting = special.gammaincc(shape * np.arange(1, units + 2), scaled)
        failures = np.ones(1)
        for _ in range(required):
            failures = np.convolve(failures, np.diff(lasting, prepend=0))
        failures = failures[: units - required + 1]
        survival = failures @ (chance if per_demand else 1) ** np.arange(len(failures))
    else:
        generator = np.zeros((units + 1, units + 1))
        for good in range(1, units + 1):
            waiting = max(good - running, 0)
            switched = chance if per_demand and waiting else 1
            generator[good, good - 1] += min(good, running) * switched
            generator[good, good - 1] += group.get("dormant_ratio", 0) * waiting
            generator[good, running - 1] += min(good, running) * (1 - switched)
            generator[good, good] = -generator[good].sum()
        hazard = -math.log(max(unit_survival(unit, time, mission_time), 1e-300))
        survival = linalg.expm(generator * hazard)[units, required:].sum()
    return survival if per_demand else alone + chance * (survival - alone)


def steady_counts(group, members, running):
    """The long-run chance of each number of working units."""
    ups = [u.get("availability") or u["mtbf"] / (u["mtbf"] + u["mttr"]) for u in members]
    if len(set(ups)) > 1:
        return working_counts(ups)
    units, weights = len(members), [1.0]
    for failed in range(units):
        good = units - failed
        failing = min(good, running) + group.get("dormant_ratio", 0) * max(good - running, 0)
        repairing = min(failed + 1, group.get("repair_crews", units))
        weights.append(weights[-1] * (1 / ups[0] - 1) * failing / repairing)
    return np.array(weights[::-1]) / sum(weights)


def group_chance(group, members, running, index, time, mission_time):
    """`running` is None for an active group."""
    if index == "availability":
        counts = steady_counts(group, members, running or len(members))
        return counts[group.get("required", 1) :].sum()
    if running is None:
        return active_survival(group, [unit_survival(unit, time, mission_time) for unit in members])
    return waiting_survival(group, members[0], len(members), running, time, mission_time)


def capacities(members):
    totals = {0: 1.0}
    for unit in members:
        states = unit.get("states") or [
            {"capacity": unit["capacity"], "probability": unit["availability"]},
            {"capacity": 0, "probability": 1 - unit["availability"]},
        ]
        grown = defaultdict(float)
        for (total, chance), state in product(totals.items(), states):
            grown[total + state["capacity"]] += chance * state["probability"]
        totals = grown
    return totals


def ways_to_build(group):
    """Each (units, running), where `units` lists every unit bought."""
    choices, required = group.get("choices", [group]), group.get("required", 1)
    redundancy, most = group.get("redundancy", "active"), group["max_units"]
    for counts in product(range(most + 1), repeat=len(choices)):
        members = [unit for unit, count in zip(choices, counts, strict=True) for _ in range(count)]
        is_mixture = max(counts) < len(members)
        if not group.get("min_units", required) <= len(members) <= most:
            continue
        if redundancy in ("active", "best") and (group.get("mixing") or not is_mixture):
            yield members, None
        if is_mixture or redundancy == "active":
            continue
        for running in range(required, len(members) + 1 if redundancy == "mixed" else required + 1):
            if group.get("active_units", running) == running:
                yield members, running


def index_of(problem):
    return problem.get("maximize") or next(iter(problem.get("target", ["reliability"])))


def every_design(problem):
    """For a series: each resource's total, and the index, for every design."""
    index, mission_time = index_of(problem), problem.get("mission_time")
    points, weights = _points(problem, index)
    names = ["cost", "weight", "volume"]
    totals, chances = np.zeros((1, len(names))), np.ones((1, len(points)))
    for group in problem["subsystems"]:
        ways = list(ways_to_build(group))
        usage = [
            [sum(u["resources"].get(name, 0) for u in way) for name in names] for way, _ in ways
        ]
        if "performance" in problem:
            outputs = [capacities(members) for members, _ in ways]
            own = [[sum(p for c, p in out.items() if c >= x) for x in points] for out in outputs]
        else:
            own = [
                [group_chance(group, *way, index, t, mission_time) for t in points] for way in ways
            ]
        totals = (totals[:, None] + np.array(usage)).reshape(-1, len(names))
        chances = (chances[:, None] * np.array(own)).reshape(-1, len(points))
    return dict(zip(names, totals.T, strict=True)), chances @ weights


def _points(problem, index):
    if index == "mean_performance":
        return np.arange(1, 41), np.ones(40)
    if "performance" in problem:
        demand = problem["performance"]["demand"]
        weights = np.array([level["weight"] for level in demand])
        return [level["level"] for level in demand], weights / weights.sum()
    if index == "mttf":
        nodes, weights = special.roots_legendre(90)
        return 40_000 * ((nodes + 1) / 2) ** 3, 60_000 * weights * ((nodes + 1) / 2) ** 2
    return [problem.get("mission_time", 1)], np.ones(1)


def within_budgets(problem, totals):
    fits = np.ones(len(totals["cost"]), dtype=bool)
    for name, limit in problem.get("budgets", {}).items():
        fits &= totals[name] <= limit + 1e-11
    return fits


def optimum(problem, totals, index):
    """The best (objective, index), or None if no design is allowed."""
    allowed = within_budgets(problem, totals)
    if "target" in problem:
        allowed &= index >= next(iter(problem["target"].values()))
    if not allowed.any():
        return None
    index = index[allowed]
    if "maximize" in problem:
        return index.max(), index.max()
    cost = totals[problem["minimize"]][allowed] + problem.get("failure_loss", 0) * (1 - index)
    return cost.min(), index[cost <= cost.min() + 1e-11].max()
