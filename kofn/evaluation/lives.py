"""A design against time: its reliability curve and its mean life, without repair and with."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from kofn.core.control import Control
from kofn.core.faults import show
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances, hazard_of
from kofn.numerics.markov import sum_chances, sum_survival
from kofn.numerics.mean_life import integrate
from kofn.systems.evaluator import probability_evaluator, typical_life
from kofn.systems.models.build import Build, chances_of
from kofn.systems.models.measures import Survival
from kofn.systems.models.model import NoFormula
from kofn.systems.spec.system import System
from kofn.systems.structures.logic import Logic

_MOST_CELLS = 4_000_000


def mean_lives(
    system: System, builds: Sequence[Build], logic: Logic, control: Control, tolerance: float = 1e-6
) -> tuple[float, Floats]:
    """The MTTF of the system and of each group; infinite for what never fails."""

    def curves(times: Floats) -> Floats:
        groups = chances_of(builds, Survival(system.mission_time, control, times))
        return np.vstack([logic.chances(*groups, control)[0], groups.works])

    means = integrate(curves, typical_life(system.subsystems, system.mission_time), tolerance).means
    return float(means[0]), means[1:]


def reliability_curve(
    system: System, builds: Sequence[Build], logic: Logic, times: Floats, control: Control
) -> Chances:
    """The system's chances at each of `times`, without repair."""
    pieces = []
    # A demand curve uses the points for its levels, so it takes one time at a time.
    batch = 1 if system.demand else max(1, _MOST_CELLS // len(builds))
    for first in range(0, len(times), batch):
        control.check()
        survival = Survival(system.mission_time, control, times[first : first + batch])
        evaluator = probability_evaluator(system, "reliability", survival, logic)
        piece = np.array(logic.chances(*chances_of(builds, evaluator.measure), control))
        pieces.append(piece @ evaluator.weights[:, None] if system.demand else piece)
    return Chances(*np.minimum(np.hstack(pieces), 1))


def repair_figures(system: System, builds: Sequence[Build], control: Control) -> dict[str, float]:
    """Return the figures of a series until a group is first down. Raises `NoFormula`."""
    alike = Counter(_outage_rates(build, system.mission_time) for build in builds)
    chains = [(np.array(rates), count) for rates, count in alike.items()]

    def curves(times: Floats) -> Floats:
        survival = np.ones((1, len(times)))
        for rates, count in chains:
            control.check()
            survival *= sum_survival(rates, times, control) ** count
        return survival

    outages_per_hour = sum(count * float(rates.min()) for rates, count in chains)
    mean = float(integrate(curves, 1 / min(max(outages_per_hour, 1e-200), 1e200)).means[0])
    figures = {"mttf_with_repair": mean} if mean < np.inf else {}
    if system.mission_time is not None:
        end = np.array([system.mission_time])
        hazard = sum(
            count * hazard_of(*sum_chances(rates, end, control)) for rates, count in chains
        )
        works, fails = Chances.from_hazard(np.asarray(hazard))
        figures |= {
            "reliability_with_repair": works.item(),
            "unreliability_with_repair": fails.item(),
        }
    return figures


def _outage_rates(build: Build, mission_time: float | None) -> tuple[float, ...]:
    try:
        return tuple(build.model.first_outage_rates(build.used_counts, mission_time).tolist())
    except NoFormula as why:
        raise NoFormula(f"{show(build.group.name)} {why}") from None
