"""What a unit's data say about its life and its repair."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from kofn.numerics.arrays import Floats
from kofn.systems.groups.chances import Chances
from kofn.systems.spec.subsystem import Lifetime, Unit

# exp(-x) is zero well before this, and a finite hazard can be multiplied by zero.
CERTAIN_HAZARD = 1e7
_FASTEST_RATE = 1e200
_MEAN_OVER_SCALE: dict[str, Callable[[float], float]] = {
    "weibull": lambda shape: math.gamma(1 + 1 / shape),
    "gamma": lambda shape: shape,
    "lognormal": lambda shape: math.exp(min(shape**2 / 2, 200)),
}


def gives_mission_chance(unit: Unit) -> bool:
    return unit.reliability is not None or unit.failure_probability is not None


def gives_life(unit: Unit) -> bool:
    """Whether its data say how it fails over time, with no need of a mission."""
    return unit.failure_rate is not None or unit.mtbf is not None or unit.lifetime is not None


def is_exponential(unit: Unit) -> bool:
    life = unit.lifetime
    return life is None or (life.shape == 1 and life.distribution != "lognormal")


def mission_chances(unit: Unit, mission_time: float | None) -> tuple[float, float]:
    """The chances that the unit survives the mission, and that it does not."""
    if unit.reliability is not None:
        return unit.reliability, complement(unit.reliability)
    if unit.failure_probability is not None:
        return 1 - unit.failure_probability, unit.failure_probability
    assert mission_time is not None
    if unit.lifetime is None:
        hazard = failure_rate(unit, mission_time) * mission_time
    else:
        hazard = float(_lifetime_hazard(unit.lifetime, np.array([mission_time]))[0])
    return math.exp(-hazard), -math.expm1(-hazard)


def complement(probability: float) -> float:
    """1 − p for the decimal that was written, whose last digits a float near 1 does not hold."""
    rest = 1 - probability
    if rest < 1e-4 and 1 - (written := round(rest, 15)) == probability:
        return written
    return rest


def mission_hazard(unit: Unit, mission_time: float | None) -> float:
    """The unit's hazard over the mission."""
    if not gives_mission_chance(unit):
        return float(hazard_at(unit, np.array([mission_time]), mission_time)[0])
    works, fails = mission_chances(unit, mission_time)
    if fails < 0.5:
        return -math.log1p(-fails)
    return -math.log(works) if works else CERTAIN_HAZARD


def hazard_at(unit: Unit, times: Floats, mission_time: float | None) -> Floats:
    """The unit's hazard at each time."""
    if unit.lifetime is not None:
        return _lifetime_hazard(unit.lifetime, times)
    return exponential_hazard(failure_rate(unit, mission_time), times)


def exponential_hazard(rate: Floats | float, times: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.minimum(rate * times, CERTAIN_HAZARD)


def failure_rate(unit: Unit, mission_time: float | None) -> float:
    """Of an exponential life; for any other, the reciprocal of its mean."""
    if unit.failure_rate is not None:
        return unit.failure_rate
    if unit.mtbf is not None:
        return 1 / unit.mtbf
    if life := unit.lifetime:
        return 1 / (life.scale * _MEAN_OVER_SCALE[life.distribution](life.shape))
    if unit.availability is not None:  # With an `mttr`, it implies a rate too.
        up, down = steady_chances(unit, mission_time)
        return down / max(up, 1e-60) / (unit.mttr or 1)
    assert mission_time is not None
    hazard = mission_hazard(unit, mission_time)
    return hazard / mission_time if hazard < CERTAIN_HAZARD else _FASTEST_RATE


def steady_chances(unit: Unit, mission_time: float | None) -> tuple[float, float]:
    """The shares of time that the unit is up and down, with a repair crew of its own."""
    if unit.availability is not None:
        return unit.availability, complement(unit.availability)
    assert unit.mttr is not None
    down_per_up = failure_rate(unit, mission_time) * unit.mttr
    return 1 / (1 + down_per_up), down_per_up / (1 + down_per_up)


def gamma_chances(shape: ArrayLike, scaled_times: Floats) -> Chances:
    """The chances that a gamma life of unit scale outlasts each time."""
    from scipy import special  # SciPy loads slowly, and most problems do without it.

    return Chances(special.gammaincc(shape, scaled_times), special.gammainc(shape, scaled_times))


def _lifetime_hazard(life: Lifetime, times: Floats) -> Floats:
    with np.errstate(over="ignore", divide="ignore"):
        scaled = times / life.scale
        if life.distribution == "weibull":
            hazard = scaled**life.shape
        elif life.distribution == "lognormal":
            from scipy import special

            hazard = -special.log_ndtr(-np.log(scaled) / life.shape)
        else:
            works, fails = gamma_chances(life.shape, scaled)
            hazard = np.where(fails < 0.5, -np.log1p(-fails), -np.log(works))
    return np.minimum(hazard, CERTAIN_HAZARD)
