"""What a factor on `failure_probability` or on `failure_rate` does to each form of failure data.

Both come down to a *speed*: how many times faster the unit ages. A factor on the rate is that
speed. A factor on the probability gives the speed at which the unit's chance of failing is that
many times greater: over the mission, or as its share of time down if the index is a long-run one.
"""

import dataclasses
import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from kofn.core.limits import LARGEST, SMALLEST
from kofn.numerics.arrays import Bools, Floats
from kofn.sensitivity.inputs.draws import FAILURE_PROBABILITY, FAILURE_RATE
from kofn.systems.models import life
from kofn.systems.spec.subsystem import Unit, UnitState

BOTH_FAILURE_NAMES = (
    "failure_probability and failure_rate are both given, but every unit here gives its failure "
    "data as only one of the two; keep one"
)

# No finite speed makes failure certain, so a probability above 1 is clipped to this.
_NEARLY_CERTAIN = 1 - 2.0**-53


def name_for(unit: Unit, names: Collection[str]) -> str | None:
    """Which name in `vary` moves this unit. Given both, each unit takes the one that it gives."""
    if FAILURE_RATE in names and (FAILURE_PROBABILITY not in names or life.gives_life(unit)):
        return FAILURE_RATE
    return FAILURE_PROBABILITY if FAILURE_PROBABILITY in names else None


def why_not(unit: Unit, name: str, mission_time: float | None, repaired: bool) -> str | None:
    """The reason that `name` cannot be varied for this unit, with the remedy."""
    if name == FAILURE_RATE and unit.states is not None:
        return "gives states, which have no rate; vary failure_probability"
    if name == FAILURE_PROBABILITY and life.gives_life(unit) and not (repaired or mission_time):
        return "has none without a mission_time; vary failure_rate"
    return None


class ProbabilityScaling:
    """Turns factors on the failure probabilities of some units into speeds."""

    def __init__(self, units: Sequence[Unit], mission_time: float | None, repaired: bool) -> None:
        """`repaired` says that the index is a long-run one."""
        lives = [unit.lifetime for unit in units]
        self._has_states = np.array([unit.states is not None for unit in units], dtype=bool)
        distributions = np.array([one.distribution if one else "" for one in lives])
        self._is_gamma = distributions == "gamma"
        self._is_lognormal = distributions == "lognormal"
        self._shapes = np.array([one.shape if one else 1.0 for one in lives])
        self._repaired = repaired
        chances = [_chances(unit, mission_time, repaired) for unit in units]
        self._works, self._fails = np.array(chances, dtype=float).reshape(-1, 2).T
        self._hazards = np.array(
            [
                1.0 if repaired or unit.states else life.mission_hazard(unit, mission_time)
                for unit in units
            ]
        )
        self._ages = np.array([(mission_time or 1) / one.scale if one else 1.0 for one in lives])

    def speeds(self, factors: Floats) -> tuple[Floats, Bools]:
        """Takes a column for each unit. Also gives where the probability would have passed 1."""
        from scipy import special  # SciPy loads slowly, and `import kofn` comes through here.

        clipped = self._fails * factors > 1
        fails = np.minimum(self._fails * factors, _NEARLY_CERTAIN)
        with np.errstate(all="ignore"):
            if self._repaired:
                speeds = fails / (1 - fails) * self._works / self._fails
            else:
                speeds = (-np.log1p(-fails) / self._hazards) ** (1 / self._shapes)
                gamma = self._is_gamma
                ages = special.gammaincinv(self._shapes[gamma], fails[:, gamma])
                speeds[:, gamma] = ages / self._ages[gamma]
                lognormal = self._is_lognormal
                ages = np.exp(self._shapes[lognormal] * special.ndtri(fails[:, lognormal]))
                speeds[:, lognormal] = ages / self._ages[lognormal]
            speeds = np.where(self._has_states, fails / self._fails, speeds)
        unmoved = (self._fails == 0) | (factors == 1) | (clipped & (speeds < 1))
        return np.where(unmoved, 1, np.clip(speeds, SMALLEST, LARGEST)), clipped


def aged(unit: Unit, speed: float) -> dict[str, Any]:
    """The fields that change when the unit ages that much faster.

    For a multi-state unit, the speed multiplies the chance of each state below full output.
    """
    if speed == 1:
        return {}
    if unit.states is not None:
        return {"states": _degraded(unit.states, speed)}
    if unit.availability is not None:
        up, down = unit.availability, life.complement(unit.availability)
        return {"availability": up / (up + down * speed)}
    if life.gives_mission_chance(unit):
        hazard = life.mission_hazard(unit, None) * speed
        if hazard > 1:
            return {"reliability": math.exp(-hazard), "failure_probability": None}
        return {"reliability": None, "failure_probability": -math.expm1(-hazard)}
    if unit.lifetime is not None:
        scale = min(max(unit.lifetime.scale / speed, SMALLEST), LARGEST)
        return {"lifetime": dataclasses.replace(unit.lifetime, scale=scale)}
    if unit.mtbf is not None:
        return {"mtbf": min(max(unit.mtbf / speed, SMALLEST), LARGEST)}
    return {"failure_rate": min((unit.failure_rate or 0) * speed, LARGEST)}


def _chances(unit: Unit, mission_time: float | None, repaired: bool) -> tuple[float, float]:
    if unit.states is not None:
        degraded = sum(state.probability for state in _below_full(unit.states))
        return 1 - degraded, degraded
    return (life.steady_chances if repaired else life.mission_chances)(unit, mission_time)


def _below_full(states: Sequence[UnitState]) -> list[UnitState]:
    full = max(state.capacity for state in states)
    return [state for state in states if state.capacity < full]


def _degraded(states: Sequence[UnitState], factor: float) -> list[UnitState]:
    lower = [
        UnitState(capacity=state.capacity, probability=min(state.probability * factor, 1))
        for state in _below_full(states)
    ]
    rest = max(1 - sum(state.probability for state in lower), 0)
    return [UnitState(capacity=max(state.capacity for state in states), probability=rest), *lower]
