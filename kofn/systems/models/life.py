"""The model of one unit: what its data say about its life, its repair and its upkeep.

The models of groups read a unit's data only through these functions, so each uses all of `USES`.
"""

import math
from collections.abc import Callable
from typing import TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances
from kofn.systems.spec.subsystem import FAILURE_FIELDS, Lifetime, Unit

USES = {*FAILURE_FIELDS, "mttr", "capacity", "repair_cost", "running_cost"}

Factor = TypeVar("Factor", float, Floats)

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
    """Return whether its data say how it fails over time, with no need of a mission."""
    return unit.failure_rate is not None or unit.mtbf is not None or unit.lifetime is not None


def is_exponential(unit: Unit) -> bool:
    life = unit.lifetime
    return life is None or (life.shape == 1 and life.distribution != "lognormal")


def mission_chances(unit: Unit, mission_time: float | None) -> tuple[float, float]:
    """Return the chances that the unit survives the mission, and that it does not."""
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
    """Return 1 − p for the decimal that was written, whose last digits a float near 1 lacks."""
    rest = 1 - probability
    if rest < 1e-4 and 1 - (written := round(rest, 15)) == probability:
        return written
    return rest


def mission_hazard(unit: Unit, mission_time: float | None) -> float:
    """Return the unit's hazard over the mission."""
    if not gives_mission_chance(unit):
        return float(hazard_at(unit, np.array([mission_time]), mission_time)[0])
    works, fails = mission_chances(unit, mission_time)
    if fails < 0.5:
        return -math.log1p(-fails)
    return -math.log(works) if works else CERTAIN_HAZARD


def hazard_at(unit: Unit, times: Floats, mission_time: float | None) -> Floats:
    """Return the unit's hazard at each time."""
    if unit.lifetime is not None:
        return _lifetime_hazard(unit.lifetime, times)
    return exponential_hazard(failure_rate(unit, mission_time), times)


def exponential_hazard(rate: Floats | float, times: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.minimum(rate * times, CERTAIN_HAZARD)


def failure_rate(unit: Unit, mission_time: float | None) -> float:
    """Return the rate of an exponential life; for any other, the reciprocal of its mean."""
    if unit.failure_rate is not None:
        return unit.failure_rate
    if unit.mtbf is not None:
        return 1 / unit.mtbf
    if life := unit.lifetime:
        return 1 / (life.scale * _MEAN_OVER_SCALE[life.distribution](life.shape))
    if unit.availability is not None:  # With an `mttr`, it implies a rate too.
        up, down = steady_chances(unit, mission_time)
        return down / max(up, 1e-60) / (repair_time(unit) if unit.mttr else 1)
    assert mission_time is not None
    hazard = mission_hazard(unit, mission_time)
    return hazard / mission_time if hazard < CERTAIN_HAZARD else _FASTEST_RATE


@overload
def repair_time(unit: Unit) -> float: ...
@overload
def repair_time(unit: Unit, mttr_factor: Factor) -> Factor: ...
def repair_time(unit: Unit, mttr_factor: float | Floats = 1.0) -> float | Floats:
    """Return the mean time for which a failure keeps the unit down."""
    assert unit.mttr is not None
    return unit.mttr * mttr_factor


def steady_odds(
    unit: Unit, mission_time: float | None, speed: Factor, mttr_factor: Factor
) -> tuple[float, Factor]:
    """Return two numbers in the ratio of the unit's time up to its time down.

    It ages `speed` times as fast as its data say, and its `mttr` is `mttr_factor` times as long.
    """
    if unit.availability is not None:
        return unit.availability, complement(unit.availability) * speed
    return 1.0, failure_rate(unit, mission_time) * speed * repair_time(unit, mttr_factor)


def steady_chances(unit: Unit, mission_time: float | None) -> tuple[float, float]:
    """Return the shares of time that the unit is up and down, with a repair crew of its own."""
    up, down = steady_odds(unit, mission_time, 1.0, 1.0)
    if unit.availability is not None:
        return up, down
    return up / (up + down), down / (up + down)


def upkeep_alone(unit: Unit, mission_time: float | None) -> float:
    """Return the cost an hour of a unit that always runs, and has a crew of its own."""
    if not (unit.repair_cost and unit.mttr):
        return unit.running_cost or 0
    return (unit.running_cost or 0) + unit.repair_cost * repairs_alone(unit, mission_time)


def repairs_alone(unit: Unit, mission_time: float | None) -> float:
    """Return the repairs an hour of such a unit."""
    return steady_chances(unit, mission_time)[1] / repair_time(unit)


def capacities(unit: Unit) -> list[float]:
    """Return what the unit can deliver while it works, or in each of its states."""
    return [state.capacity for state in unit.states] if unit.states else [unit.capacity or 0.0]


def gamma_chances(shape: ArrayLike, scaled_times: Floats) -> Chances:
    """Return the chances that a gamma life of unit scale outlasts each time."""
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
