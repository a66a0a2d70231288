"""A plant's figures: how often it is down and for how long, and what it costs over its life."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kofn.core.control import Control
from kofn.core.years import discounted_hours
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances
from kofn.systems.design import resources_used
from kofn.systems.models.build import Build, walk
from kofn.systems.spec.system import LifeCycleCost, System
from kofn.systems.structures.logic import Logic


def has_outages(system: System, builds: Sequence[Build]) -> bool:
    """Whether a design that has an availability has a frequency of outages too."""
    return not (system.demand or system.has_negation) and all(
        unit.mttr is not None for build, _ in walk(builds) for unit, _ in build.lots
    )


def outages(
    system: System,
    builds: Sequence[Build],
    logic: Logic,
    groups: Chances,
    whole: Chances,
    control: Control,
) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The fields of `Outages` for the system and for its groups, from their availabilities.

    The system goes down when a group does at a moment when that group is critical.
    """
    own = np.array([build.outages(system.mission_time) for build in builds])
    frequency = own @ logic.birnbaum(*groups, control)[:, 0]
    figures = {
        name: float(value) for name, value in _named(frequency, whole).items() if value < math.inf
    }
    return figures, _named(own, groups.take((slice(None), 0)))


def _named(frequency: Floats, shares: Chances) -> dict[str, Floats]:
    with np.errstate(all="ignore"):
        return {
            "failure_frequency": frequency,
            "mean_up_time": shares.works / frequency,
            "mean_down_time": shares.fails / frequency,
        }


def life_cycle_cost(
    system: System, builds: Sequence[Build], unavailability: float
) -> LifeCycleCost | None:
    if (cycle := system.life_cycle) is None:
        return None
    hours = discounted_hours(cycle.horizon, cycle.discount_rate)
    hourly = (copies * build.upkeep(system.mission_time) for build, copies in walk(builds))
    purchase = resources_used(builds).get(cycle.resource, 0.0)
    kept_up, downtime = hours * math.fsum(hourly), hours * cycle.downtime_cost * unavailability
    return LifeCycleCost(
        purchase=purchase, upkeep=kept_up, downtime=downtime, total=purchase + kept_up + downtime
    )
