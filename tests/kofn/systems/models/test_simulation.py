"""The group formulas against simulations that follow each unit's life."""

import math
import random

import pytest

from kofn.formats.jobs import load_problem

MISSION = 1000
RUNS = 6000
WEIBULL = {"distribution": "weibull", "shape": 2.2, "scale": 700}
EARLY = {"distribution": "weibull", "shape": 0.6, "scale": 500}
GAMMA = {"distribution": "gamma", "shape": 2.5, "scale": 250}
PER_DEMAND = {"reliability": 0.8, "mode": "per_demand"}
CONTINUOUS = {"reliability": 0.8}
STANDBY = {"redundancy": "standby", "units": 5, "required": 2}
MIXED = {"redundancy": "mixed", "units": 6, "required": 2, "active_units": 3, "mtbf": 700}


def evaluate(group):
    subsystems = [{"name": "G", **group}]
    return load_problem(
        {"kind": "evaluation", "mission_time": MISSION, "subsystems": subsystems}
    ).solve()


def draw_life(rng, group):
    if life := group.get("lifetime"):
        if life["distribution"] == "weibull":
            return rng.weibullvariate(life["scale"], life["shape"])
        return rng.gammavariate(life["shape"], life["scale"])
    return rng.expovariate((1 - group.get("common_cause", 0)) / group["mtbf"])


def simulated_life(rng, group):
    required, switch = group.get("required", 1), group.get("switch", {"reliability": 1})
    running_count = group.get("active_units", required) if "redundancy" in group else group["units"]
    running = sorted(draw_life(rng, group) for _ in range(running_count))
    dormant_rate = group.get("dormant_ratio", 0) / group.get("mtbf", 1)
    spares = [
        rng.expovariate(dormant_rate) if dormant_rate else math.inf
        for _ in range(group["units"] - running_count)
    ]
    per_demand = switch.get("mode") == "per_demand"
    switch_works = per_demand or rng.random() < switch["reliability"]
    if "redundancy" not in group and not switch_works:
        return min(draw_life(rng, group) for _ in range(required))
    while True:
        now = running.pop(0)
        spares = [end for end in spares if end > now]
        if per_demand and rng.random() >= switch["reliability"]:
            if "redundancy" not in group:
                return now
            switch_works = False
        if spares and switch_works:
            spares.pop()
            running = sorted([*running, now + draw_life(rng, group)])
        if len(running) < required:
            share = group.get("common_cause")
            return min(now, rng.expovariate(share / group["mtbf"])) if share else now


def assert_within_sampling_error(value, samples):
    mean = sum(samples) / len(samples)
    variance = sum((sample - mean) ** 2 for sample in samples) / (len(samples) - 1)
    assert value == pytest.approx(mean, abs=4 * math.sqrt(variance / len(samples)))


@pytest.mark.parametrize(
    "group",
    [
        {"mtbf": 1200, "units": 4, "required": 2},
        {"mtbf": 1200, "units": 4, "common_cause": 0.2},
        {"mtbf": 1200, "units": 4, "required": 2, "switch": CONTINUOUS},
        {"mtbf": 1200, "units": 4, "required": 2, "switch": PER_DEMAND},
        {"lifetime": WEIBULL, "units": 5},
        STANDBY | {"mtbf": 700},
        STANDBY | {"mtbf": 700, "dormant_ratio": 0.3},
        STANDBY | {"mtbf": 700, "dormant_ratio": 0.3, "switch": CONTINUOUS},
        STANDBY | {"mtbf": 700, "dormant_ratio": 0.3, "switch": PER_DEMAND},
        STANDBY | {"lifetime": WEIBULL},
        STANDBY | {"lifetime": EARLY, "switch": CONTINUOUS},
        STANDBY | {"lifetime": GAMMA, "required": 3, "units": 7, "switch": PER_DEMAND},
        MIXED,
        MIXED | {"dormant_ratio": 0.4, "switch": CONTINUOUS},
        MIXED | {"dormant_ratio": 0.4, "switch": PER_DEMAND},
    ],
)
def test_reliability_and_mttf(group):
    rng = random.Random(7)
    lives = [simulated_life(rng, group) for _ in range(RUNS)]
    result = evaluate(group)
    assert_within_sampling_error(result.reliability, [life > MISSION for life in lives])
    assert_within_sampling_error(result.mttf, lives)
    assert result.reliability + result.unreliability == pytest.approx(1, abs=1e-9)


def simulated_repairs(rng, group, horizon):
    """The share of the horizon that the group is up, and when it is first down."""
    units, required = group["units"], group.get("required", 1)
    running_count = group.get("active_units", required) if "redundancy" in group else units
    now, up, failed, first_outage = 0.0, 0.0, 0, None
    while now < horizon or first_outage is None:
        good = units - failed
        running = min(good, running_count)
        failing = (running + group.get("dormant_ratio", 0) * (good - running)) / group["mtbf"]
        repairing = min(failed, group.get("repair_crews", units)) / group["mttr"]
        wait = rng.expovariate(failing + repairing)
        up += max(min(wait, horizon - now), 0) * (good >= required)
        now += wait
        failed += 1 if rng.random() * (failing + repairing) < failing else -1
        if units - failed < required and first_outage is None:
            first_outage = now
    return up / horizon, first_outage


@pytest.mark.parametrize(
    "group",
    [
        {"units": 4, "required": 2},
        {"units": 4, "required": 2, "repair_crews": 1},
        STANDBY | {"dormant_ratio": 0.5, "repair_crews": 2},
        MIXED | {"repair_crews": 1},
    ],
)
def test_availability_and_the_first_outage(group):
    group = group | {"mtbf": 400, "mttr": 250}
    rng = random.Random(11)
    result = evaluate(group)
    shares = [simulated_repairs(rng, group, 400_000)[0] for _ in range(20)]
    outages = [simulated_repairs(rng, group, 1)[1] for _ in range(2000)]
    assert_within_sampling_error(result.availability, shares)
    assert_within_sampling_error(result.mttf_with_repair, outages)
    assert_within_sampling_error(result.reliability_with_repair, [t > MISSION for t in outages])
